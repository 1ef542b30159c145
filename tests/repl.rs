//! `symjit repl`, on a pipe and on a terminal.

mod support;

use std::fs;
use support::terminal::Terminal;
use support::{Ran, Sandbox, files_in};
use symjit_frontend::Language;

fn enter(language: &str, lines: &str) -> Ran {
    Sandbox::new().given(lines).symjit(&["repl", "--lang", language])
}

/// In a file of `tests/dialogues`, a line after `#> ` is output, and one after `#! ` is part of a message.
#[test]
fn dialogues() {
    let is_heading = |line: &str| line.starts_with("<entry") || !line.starts_with(' ') && line.contains(".sym:");
    for path in files_in("tests/dialogues") {
        let (text, language) = (fs::read_to_string(&path).unwrap(), Language::of(&path).unwrap().name);
        let marked = |mark| text.lines().filter_map(move |line| line.strip_prefix(mark)).map(str::trim);
        let entries: String = text.split_inclusive('\n').filter(|line| !line.starts_with('#')).collect();
        for stress in ["0", "1"] {
            let sandbox = Sandbox::new().set("SYMJIT_GC_STRESS", stress).given(&*entries);
            let ran = sandbox.symjit(&["repl", "--lang", language]);
            let messages: Vec<&str> = ran.stderr.lines().filter(|line| is_heading(line)).collect();
            let fits = |(message, part): (&&str, &str)| message.contains(part);
            let is_expected = messages.len() == marked("#!").count() && messages.iter().zip(marked("#!")).all(fits);
            assert!(is_expected, "{}:\n{}", path.display(), ran.stderr);
            assert_eq!(Vec::from_iter(ran.output().lines().map(str::trim)), Vec::from_iter(marked("#>")));
        }
    }
}

#[test]
fn ways_to_end() {
    enter("sym", "\u{feff}1\r\n2").prints("1\n2\n");
    assert_eq!(enter("sym", "exit(4)\n1\n").status, Some(4));
    for word in ["quit", "exit", " bye "] {
        enter("gameparser", &format!("1\n{word}\n2\n")).prints("=> 1\n");
    }
    enter("sym", "?/ true\n<< 1\n").fails(0, "this `?/` block is never closed");
    assert!(enter("sym", "help\nquit()\n1\n").output().ends_with("`quit`\n"));
    enter("sym", "help = 3\nhelp\n").prints("3\n");
    enter("ifj21", "").fails(2, "possible values: sym, gameparser, eval6");
}

#[test]
fn an_included_file_can_be_loaded_again() {
    let sandbox = Sandbox::with("lib.sym", "N = 1; $/f(); return N; \\$");
    let lines =
        "+/ \"lib.sym\"\nf()\nwrite_file(\"lib.sym\", \"N = 2; $/f(); return -N; \\\\$\")\n+/ \"lib.sym\"\nf()\n";
    sandbox.given(lines).symjit(&["repl"]).prints("1\n-2\n");
}

#[test]
fn a_full_heap_is_survived() {
    let lines = "kept = [7]\n$/hog(); xs = []; |/ true; push(xs, [1]); \\|; \\$\nhog()\nkept + [8]\n";
    let ran = Sandbox::new().set("SYMJIT_MAX_HEAP", "16M").given(lines).symjit(&["repl"]);
    ran.fails(0, "out of memory");
    ran.prints("[7, 8]\n");
}

/// Types at the next prompt, and waits for a line of output.
#[track_caller]
fn answers(terminal: &mut Terminal, keys: &str, line: &str) {
    terminal.until("sym> ");
    terminal.press(keys).until(&format!("\n{line}\r\n"));
}

#[test]
fn editing_completion_and_history() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, &[]);
    answers(&mut terminal, "* 7\x016 \r", "42");
    answers(&mut terminal, "\x1b[A\x7f9\r", "54");
    terminal.until("sym> ");
    terminal.press("12 xo\t 5\r").until("\n9\r\n");
    terminal.until("sym> ");
    terminal.press("$/triple_it(n)\r").until("... ");
    terminal.press("\treturn 3 * n\r\\$\rtripl\t(sqr\t(4))\r").until("\n6.0\r\n");
    terminal.until("sym> ");
    assert_eq!(terminal.press("\x04").status(), Some(0));

    let mut again = Terminal::open(&sandbox, &["repl"]);
    answers(&mut again, "\x1b[A\x1b[A\rtriple_it(5)\r", "15");
    assert!(sandbox.read(".local/state/symjit/sym.history").contains("$/triple_it(n)\\n    return 3 * n"));
}

#[test]
fn ctrl_c_keeps_the_state() {
    let mut terminal = Terminal::open(&Sandbox::new(), &["repl"]);
    answers(&mut terminal, "x = 41; x\r", "41");
    for endless in ["|/ true; !/; y = 1; \\!/; \\!; \\|", "sleep(1000)", "read_line()"] {
        answers(&mut terminal, &format!("<< 100 + 1; {endless}\r"), "101");
        terminal.press("\x03").until("interrupted");
    }
    terminal.until("sym> ");
    terminal.press("?/ x = 0\r").until("... ");
    terminal.press("x = 1\x03");
    answers(&mut terminal, "x + 1\r", "42");
    answers(&mut terminal, "<< 5; >> name; name + name\r", "5");
    terminal.press("ab\r").until("\"abab\"\r\n");
}

#[test]
fn a_long_operation_can_be_abandoned() {
    let mut terminal = Terminal::open(&Sandbox::new(), &["repl"]);
    answers(&mut terminal, "<< 5; q = long(7) ** 1000000000\r", "5");
    terminal.press("\x03").until("press Ctrl-C again");
    assert_eq!(terminal.press("\x03").status(), Some(130));
}

#[test]
fn the_prompt_erases_no_output() {
    let mut terminal = Terminal::open(&Sandbox::new(), &["repl"]);
    answers(&mut terminal, "<<< 6 * 7\r", "42");
}

#[test]
fn colour_can_be_turned_off() {
    for (no_colour, is_coloured) in [("", true), ("1", false)] {
        let mut terminal = Terminal::open(&Sandbox::new().set("NO_COLOR", no_colour), &["repl"]);
        terminal.until("sym> ");
        let shown = terminal.press("<< \"é\" + \"b\"\r").until("éb\r\n");
        assert_eq!(shown.contains("\x1b[32m\"é\"\x1b[0m"), is_coloured, "{shown:?}");
    }
}

#[test]
fn gameparser_answers_on_a_terminal() {
    let mut terminal = Terminal::open(&Sandbox::new(), &["repl", "--lang", "gameparser"]);
    terminal.until("gameparser> ");
    terminal.press("[1 + 1, 'a']\r").until("=> [2, \"a\"]\r\n");
    terminal.until("gameparser> ");
    assert_eq!(terminal.press("bye\r").status(), Some(0));
}

#[test]
fn a_long_entry_ends_where_a_short_one_would() {
    let entries = [
        ("sym", "xs = [\n", "[1,\n2], {\"a\":\n[3]},\n", "]\nlen(xs)", "600\n"),
        ("sym", "xs = [[\n", "1], [\n", "]]\nlen(xs)", "301\n"),
        ("sym", "$/f(n)\n", "?/ n > 0\nn += 1 +\n1\n\\*\nn--\n\\?\n", "return n\n\\$\nf(1)", "601\n"),
        ("sym", "text = \"\n", "] \\\" \\$ words\n", "\"\nlen(lines(text))", "301\n"),
        ("gameparser", "def f(n) {\n", "n = n +\n1\nif n >\n0 {\nn = n + 1\n}\n", "n }\nf(0)", "=> \n=> 600\n"),
        ("gameparser", "prop P {\ninit() {\nif true {\n", "    x = 1\n", "}\n}\n}\n1 + 1", "=> \n=> 2\n"),
        ("eval6", "loop\n", "if 1 > 0 then\nx += 1\nendif\n", "exit\nendloop\nx", "300\n"),
    ];
    for (language, start, middle, end, expected) in entries {
        let ran = enter(language, &[start, &middle.repeat(300), end].concat());
        assert_eq!((&*ran.stdout, &*ran.stderr), (expected, ""));
    }
}
