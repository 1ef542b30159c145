//! Programs that state their own results, in comments:
//!
//! ```text
//! # stdin: a line of input        # exit: 1
//! # stdout: a line of output      # stderr: a part of the message
//! # flags: --unbounded
//! ```

use super::Ran;

/// The text of a program that states its own results.
pub struct Case<'a>(pub &'a str);

impl Case<'_> {
    fn directives(&self, key: &str) -> Vec<&str> {
        let comments = self.0.lines().filter_map(|line| line.strip_prefix("# ").or(line.strip_prefix("-- ")));
        let values = comments.filter_map(|comment| comment.strip_prefix(key)?.strip_prefix(':'));
        values.map(|value| value.strip_prefix(' ').unwrap_or(value)).collect()
    }

    /// A file that expects nothing is there for other cases to use.
    pub fn expects_something(&self) -> bool {
        ["stdout", "stderr", "exit"].iter().any(|key| !self.directives(key).is_empty())
    }

    pub fn flags(&self) -> Vec<&str> {
        self.directives("flags")
    }

    pub fn lines(&self, key: &str) -> String {
        self.directives(key).iter().map(|line| format!("{line}\n")).collect()
    }

    #[track_caller]
    pub fn verify(&self, ran: &Ran) {
        let status = self.directives("exit").first().map_or(0, |status| status.parse().unwrap());
        assert_eq!((ran.status, &ran.stdout), (Some(status), &self.lines("stdout")), "{}", ran.stderr);
        // A message quotes the source, which must not count.
        let is_quote = |line: &&str| line.split_once(" | ").is_some_and(|it| it.0.trim().parse::<u32>().is_ok());
        let message = ran.stderr.lines().filter(|line| !is_quote(line)).collect::<String>().to_lowercase();
        for part in self.directives("stderr") {
            assert!(message.contains(&part.to_lowercase()), "no `{part}` in: {}", ran.stderr);
        }
    }
}
