//! The process that compiles and runs programs. It catches nothing: a panic, an abort or a signal
//! ends it, and the runner blames the request that went unanswered.

use crate::patience;
use crate::protocol::{Mode, Reply, Request, Script, Tiny};
use crate::support::captured::Captured;
use crate::support::grammar;
use std::io;
use std::sync::atomic::AtomicBool;
use std::time::Duration;
use symjit_frontend::{Dialect, Input};
use symjit_interp::Interpreter;
use symjit_ir::{Builtin, Function, Op, Program};
use symjit_jit::Native;
use symjit_runtime::{Cause, Failure, Host, Permissions, Settings, platform};

/// The argument that makes this executable a worker.
pub const FLAG: &str = "--worker";
/// Of processor time. Only a hang takes this long, since the baseline has a far smaller budget.
pub const PATIENCE: Duration = Duration::from_secs(20);

/// Many mutants never end, so they must be cheap to give up on.
const MUTANT_BUDGET: Duration = Duration::from_millis(8);
const GENERATED_BUDGET: Duration = Duration::from_millis(100);
/// Engines run out of memory at different points. The others get so much more than the baseline
/// that they have no excuse for it.
const BASELINE_HEAP: usize = 8 << 20;
pub const RIVAL_HEAP: usize = 256 << 20;
/// A mutant could wait for any time, print the time, name any file, or misuse C.
const BARRED_FROM_MUTANTS: [Builtin; 7] = [
    Builtin::OpenLibrary,
    Builtin::Clock,
    Builtin::Now,
    Builtin::Sleep,
    Builtin::ReadFile,
    Builtin::WriteFile,
    Builtin::FileExists,
];
/// All the builtins of these modules are barred too.
const BARRED_MODULES: [&str; 2] = ["files.", "process."];
/// The only file that generated programs write.
const NOTE: &str = "note.txt";

/// A script as the front end leaves it.
struct Compiled {
    program: Program,
    warnings: String,
}

/// The machine code of the last script, which also serves for its run under collector stress.
struct Cached {
    script: Script,
    mode: Mode,
    native: Native,
    warnings: String,
}

/// Answers requests until standard input ends.
pub fn serve() {
    platform::on_large_stack(|| {
        let mut cache = None;
        for line in io::stdin().lines() {
            let reply = match serde_json::from_str(&line.unwrap()).unwrap() {
                Request::Baseline(script) => patience::or_die(PATIENCE, || baseline(&script)),
                Request::Rival { script, is_jit, mode, is_stressed, patience } => {
                    let settings = Settings {
                        max_heap: Some(RIVAL_HEAP),
                        stress_collector: is_stressed,
                        has_tiny_limits: mode.tiny != Tiny::None,
                        permissions: Permissions::ALL,
                        ..Settings::default()
                    };
                    patience::or_die(patience, || match is_jit {
                        true => on_jit(&script, mode, settings, &mut cache),
                        false => on_interpreter(&script, mode, settings),
                    })
                }
            };
            println!("{}", serde_json::to_string(&reply.unwrap_or_else(Reply::Rejected)).unwrap());
        }
    })
}

/// Gives the messages if there are errors.
fn compile(script: &Script, mode: Mode) -> Result<Compiled, String> {
    let dialect = Dialect { is_unbounded: script.is_variant, writes_as_ic21int: script.is_variant };
    let checked = Input { options: mode.options(), dialect, ..grammar::input(&script.file, &*script.source) }.compile();
    let messages = checked.diagnostics.iter().map(|found| found.render(&checked.sources, false)).collect();
    match checked.value {
        Some(program) => Ok(Compiled { program, warnings: messages }),
        None => Err(messages),
    }
}

/// Gives what `symjit run` would show, and why the program stopped early, if it did.
fn capture(
    script: &Script,
    warnings: &str,
    run: impl FnOnce(Box<dyn Host + '_>) -> Result<(), Failure>,
) -> (Reply, Option<Cause>) {
    let mut streams = Captured::new(&script.input);
    let (failure, time) = patience::timed(|| run(Box::new(&mut streams)).err());
    // The next run must not find the file.
    let _ = std::fs::remove_file(NOTE);
    let ran = streams.into_ran(warnings, failure.as_ref());
    (Reply::Ran(ran, time), failure.map(|failure| failure.cause))
}

fn baseline(script: &Script) -> Result<Reply, String> {
    let Compiled { program, warnings } = compile(script, Mode::default())?;
    let is_of_barred_module =
        |builtin: Builtin| BARRED_MODULES.iter().any(|it| builtin.declaration().name.starts_with(it));
    let is_barred = |op| matches!(op, Op::Builtin(it) if BARRED_FROM_MUTANTS.contains(&it) || is_of_barred_module(it));
    if script.is_mutant && program.functions.values().flat_map(Function::ops).any(is_barred) {
        return Ok(Reply::Unfit);
    }
    let budget = if script.is_mutant { MUTANT_BUDGET } else { GENERATED_BUDGET };
    let settings = Settings { max_heap: Some(BASELINE_HEAP), permissions: Permissions::ALL, ..Settings::default() };
    let (reply, cause) = capture(script, &warnings, |host| {
        let mut interpreter = Interpreter::new(settings, host)?;
        // SAFETY: the program comes straight from a front end.
        patience::with_budget(budget, |interrupt| unsafe { interpreter.run(&program, interrupt) })
    });
    Ok(match cause {
        Some(Cause::Interrupted | Cause::OutOfMemory | Cause::StackOverflow | Cause::Output) => Reply::Unfit,
        _ => reply,
    })
}

fn on_interpreter(script: &Script, mode: Mode, settings: Settings) -> Result<Reply, String> {
    let Compiled { program, warnings } = compile(script, mode)?;
    let never = AtomicBool::new(false);
    // SAFETY: the program comes straight from a front end.
    Ok(capture(script, &warnings, |host| unsafe { Interpreter::new(settings, host)?.run(&program, &never) }).0)
}

fn on_jit(script: &Script, mode: Mode, settings: Settings, cache: &mut Option<Cached>) -> Result<Reply, String> {
    let cached = match cache.take().filter(|cached| cached.script == *script && cached.mode == mode) {
        Some(cached) => cached,
        None => {
            let Compiled { program, warnings } = compile(script, mode)?;
            // SAFETY: the program comes straight from a front end.
            let native = unsafe { Native::new(program) }.map_err(|error| error.to_string())?;
            Cached { script: script.clone(), mode, native, warnings }
        }
    };
    let Cached { native, warnings, .. } = cache.insert(cached);
    Ok(capture(script, warnings, |host| native.run(settings, host)).0)
}
