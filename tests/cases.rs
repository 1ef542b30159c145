//! Runs each program in `tests/cases` on all three engines, with and without collector stress, and
//! in the checking mode. Also runs each benchmark at its small size. To add a test, add a file.

mod support;

use libtest_mimic::{Arguments, Trial};
use std::fs;
use std::path::{Path, PathBuf};
use support::case::Case;
use support::{ENGINES, Engine, Sandbox, files_in, project};

fn trial(path: PathBuf, check: impl FnOnce(&str) + Send + 'static) -> Trial {
    Trial::test(path.strip_prefix(project()).unwrap().display().to_string(), move || {
        check(path.to_str().unwrap());
        Ok(())
    })
}

fn case(path: PathBuf) -> Option<Trial> {
    let text = fs::read_to_string(&path).ok().filter(|text| Case(text).expects_something())?;
    Some(trial(path, move |file| {
        let case = Case(&text);
        // Each run has a folder of its own, since a case may write files.
        let fresh = || Sandbox::new().given(case.lines("stdin")).flagged(&case.flags());
        let runs = ENGINES.map(|engine| fresh().run(engine, file));
        case.verify(&runs[0]);
        assert!(runs.iter().all(|ran| *ran == runs[0]), "the engines differ: {runs:#?}");
        for limits in ["0", "all"] {
            let checked = fresh().set("SYMJIT_CHECKED", "1").set("SYMJIT_TINY_LIMITS", limits);
            assert_eq!(checked.run(Engine::Jit, file), runs[0], "the checking mode differs, with limits {limits}");
        }
        for engine in ENGINES {
            case.verify(&fresh().set("SYMJIT_GC_STRESS", "1").run(engine, file));
        }
    }))
}

fn benchmark(path: PathBuf) -> Option<Trial> {
    symjit_frontend::Language::of(&path)?;
    Some(trial(path, |file| {
        let beside = |name| fs::read_to_string(Path::new(file).with_file_name(name));
        let sandbox = Sandbox::new().given(beside("small.in").unwrap_or_default());
        match beside("small.out") {
            Ok(expected) => {
                sandbox.run_everywhere(file).prints(&expected);
                sandbox.set("SYMJIT_CHECKED", "1").run(Engine::Jit, file).prints(&expected);
            }
            Err(_) => sandbox.symjit(&["check", file]).prints(""),
        }
    }))
}

fn main() {
    let cases = files_in("tests/cases").into_iter().filter_map(case);
    let benchmarks = files_in("benches").into_iter().filter_map(benchmark);
    libtest_mimic::run(&Arguments::from_args(), cases.chain(benchmarks).collect()).exit();
}
