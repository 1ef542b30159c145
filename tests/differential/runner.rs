//! Runs a script in one given way: in a worker, which is replaced if it dies, or as a built executable.

use crate::patience::{OUT_OF_PATIENCE, STUCK_IN_BUILTIN};
use crate::protocol::{Mode, Reply, Request, Script, Tiny};
use crate::support::grammar::ACTIONS_TABLE;
use crate::support::{Engine, Sandbox};
use crate::worker::{self, PATIENCE, RIVAL_HEAP};
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ChildStdout, Stdio};
use std::time::Duration;

/// The files that generated programs include and import. They have these paths in the project too, so a
/// failing program can be run from there.
const INCLUDED: &str = "tests/grammars/included.sym";
const IMPORTED: &str = "tests/grammars/module.sym";
const FOREIGN: &str = "tests/grammars/foreign.sym";
/// Where a worker's standard error goes.
const LAST_WORDS: &str = "worker.log";

/// A way to run a script, whose result must match the baseline's.
#[derive(Clone, Copy)]
pub struct Rival {
    pub engine: Engine,
    pub mode: Mode,
    pub is_stressed: bool,
}

impl Rival {
    /// The variables that make the real binary run in this way.
    fn environment(self) -> Vec<(&'static str, String)> {
        let mut variables = vec![("SYMJIT_MAX_HEAP", format!("{}M", RIVAL_HEAP >> 20))];
        variables.extend(self.mode.is_checked.then(|| ("SYMJIT_CHECKED", "1".to_owned())));
        match self.mode.tiny {
            Tiny::None => {}
            Tiny::Mask(mask) => variables.push(("SYMJIT_TINY_LIMITS", mask.to_string())),
            Tiny::All => variables.push(("SYMJIT_TINY_LIMITS", "all".to_owned())),
        }
        variables.extend(self.is_stressed.then(|| ("SYMJIT_GC_STRESS", "1".to_owned())));
        variables
    }

    /// The shell command that repeats this run of a script.
    pub fn command(self, script: &Script) -> String {
        let file = [script.flags(), &[&script.file]].concat().join(" ");
        let variables: String = self.environment().iter().map(|(name, value)| format!("{name}={value} ")).collect();
        match self.engine {
            Engine::Interp => format!("{variables}symjit run --engine interp {file}"),
            Engine::Jit => format!("{variables}symjit run {file}"),
            Engine::Build => format!("{variables}symjit build {file} -o program && {variables}./program"),
        }
    }
}

fn new_sandbox() -> Sandbox {
    let mut sandbox = Sandbox::with(INCLUDED, include_str!("../grammars/included.sym"));
    sandbox.write(IMPORTED, include_str!("../grammars/module.sym"));
    sandbox.write(FOREIGN, include_str!("../grammars/foreign.sym"));
    sandbox.write(ACTIONS_TABLE, include_str!("../grammars/actions.cfg"));
    sandbox.limits.push((libc::RLIMIT_CORE, 0));
    sandbox
}

/// A live worker, and the folder that it runs in.
struct Worker {
    child: Child,
    replies: BufReader<ChildStdout>,
    sandbox: Sandbox,
}

impl Worker {
    fn start() -> Worker {
        let mut sandbox = new_sandbox();
        // A worker lives for many programs, and times each of them itself.
        sandbox.limits.retain(|limit| limit.0 != libc::RLIMIT_CPU);
        let mut command = sandbox.command(std::env::current_exe().unwrap());
        command.arg(worker::FLAG).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.stderr(File::create(sandbox.path(LAST_WORDS)).unwrap()).spawn().unwrap();
        Worker { replies: BufReader::new(child.stdout.take().unwrap()), child, sandbox }
    }

    /// Gives nothing if the worker dies.
    fn ask(&mut self, request: &Request) -> Option<Reply> {
        let (question, mut answer) = (serde_json::to_string(request).unwrap() + "\n", String::new());
        self.child.stdin.as_ref()?.write_all(question.as_bytes()).ok()?;
        self.replies.read_line(&mut answer).ok()?;
        serde_json::from_str(&answer).ok()
    }

    fn cause_of_death(mut self) -> Reply {
        let status = self.child.wait().unwrap();
        match (status.code(), status.signal()) {
            (Some(STUCK_IN_BUILTIN), _) => Reply::Unfit,
            (_, Some(OUT_OF_PATIENCE | libc::SIGALRM)) => Reply::Crashed("it hangs".to_owned()),
            _ => {
                let last_words = std::fs::read(self.sandbox.path(LAST_WORDS)).unwrap();
                Reply::Crashed(format!("{status}\n{}", String::from_utf8_lossy(&last_words)))
            }
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.child.wait();
    }
}

/// Runs scripts one at a time.
pub struct Runner {
    worker: Option<Worker>,
    /// The processor time after which a rival counts as hanging.
    pub patience: Duration,
}

impl Runner {
    pub fn new() -> Runner {
        Runner { worker: None, patience: PATIENCE }
    }

    fn ask(&mut self, request: &Request) -> Reply {
        let mut worker = self.worker.take().unwrap_or_else(Worker::start);
        let Some(reply) = worker.ask(request) else { return worker.cause_of_death() };
        self.worker = Some(worker);
        reply
    }

    /// Ends the worker, whose memory a faulty program may have damaged, so that no other is blamed.
    pub fn start_afresh(&mut self) {
        self.worker = None;
    }

    pub fn baseline(&mut self, script: &Script) -> Reply {
        self.ask(&Request::Baseline(script.clone()))
    }

    pub fn rival(&mut self, script: &Script, rival: Rival) -> Reply {
        let Rival { engine, mode, is_stressed } = rival;
        if engine == Engine::Build {
            let mut sandbox = new_sandbox().given(&*script.input).flagged(script.flags());
            sandbox.write(&script.file, &script.source);
            sandbox.environment = rival.environment();
            sandbox.limits.push((libc::RLIMIT_CPU, self.patience.as_secs()));
            return Reply::Ran(sandbox.run(engine, &script.file), Duration::ZERO);
        }
        let is_jit = engine == Engine::Jit;
        self.ask(&Request::Rival { script: script.clone(), is_jit, mode, is_stressed, patience: self.patience })
    }
}
