//! The Rust API, as a host uses it.

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use symjit::{ErrorKind, Language, Program};

fn output(program: &Program, input: &str) -> String {
    let mut output = Vec::new();
    assert_eq!(program.runner().input(input.as_bytes()).output(&mut output).run().unwrap(), 0);
    String::from_utf8(output).unwrap()
}

#[test]
fn each_language_compiles() {
    let sources = [
        (Language::Sym, "<< 6 * 7"),
        (Language::Ifj21, "require \"ifj21\" function main() write(6 * 7, \"\\n\") end main()"),
        (Language::Gameparser, "write(6 * 7)"),
        (Language::Eval6, "print 6 * 7"),
    ];
    for (language, source) in sources {
        assert_eq!(output(&Program::compile_as(language, "a", source).unwrap(), ""), "42\n");
    }
    let loan = Program::compile_as(Language::Actions, "a", include_str!("../examples/loan.act")).unwrap();
    assert!(output(&loan, "1000\n5\n100\n").lines().count() > 1);
}

#[test]
fn runs_share_nothing() {
    let program = Program::compile("xs = []; >> x; push(xs, x + x); << xs").unwrap();
    for (input, expected) in [("4", "[8]\n"), ("ab", "[abab]\n"), ("0.25", "[0.5]\n"), ("4", "[8]\n")] {
        assert_eq!(output(&program, input), expected);
    }
}

#[test]
fn compile_errors_and_warnings_are_values() {
    let error = Program::compile_as(Language::Sym, "rules/é.sym", "<< \"é\", a\n<< b").unwrap_err();
    let places: Vec<_> = error.messages().iter().map(|it| it.place().unwrap().to_string()).collect();
    assert_eq!((error.kind(), error.status()), (ErrorKind::Compile, 1));
    assert_eq!(places, ["rules/é.sym:1:9", "rules/é.sym:2:4"]);
    assert!(error.to_string().contains(" 2 | << b"));
    assert_eq!(Program::compile_as(Language::Ifj21, "a", "require \"ifj21\" f()").unwrap_err().status(), 3);
    assert!(Program::compile(&" ".repeat(65 << 20)).unwrap_err().to_string().contains("too large"));

    let program = Program::compile("$/f(); x = 1; \\$; x = 2; f()").unwrap();
    assert!(program.warnings()[0].text().contains("never read"));
}

#[test]
fn output_comes_before_an_error_or_an_exit() {
    for (ending, expected) in [("exit(7)", Ok(7)), ("error(\"no\")", Err("no".to_owned()))] {
        let program = Program::compile(&format!("<<< 1; eprint(2); {ending}")).unwrap();
        let (mut output, mut errors) = (Vec::new(), Vec::new());
        let outcome = program.runner().output(&mut output).errors(&mut errors).run();
        assert_eq!(outcome.map_err(|error| error.messages()[0].text().to_owned()), expected);
        assert_eq!((&*output, &*errors), (&b"1"[..], &b"2\n"[..]));
    }
}

#[test]
fn small_threads_can_compile_and_recurse_deeply() {
    let work = || {
        let nested = format!(">> x; << {}x + x{}", "(".repeat(990), ")".repeat(990));
        assert_eq!(output(&Program::compile(&nested).unwrap(), "a"), "aa\n");
        let endless = Program::compile("$/f(n); return f(n + 1) + 1; \\$; f(0)").unwrap();
        assert_eq!(endless.runner().run().unwrap_err().kind(), ErrorKind::StackOverflow);
        Program::compile("n = 0; ../ 1 300000 i; n += len([str(i)]); \\..; << n").unwrap()
    };
    let threads = [(); 3].map(|()| std::thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap());
    for thread in threads {
        assert_eq!(output(&thread.join().unwrap(), ""), "300000\n");
    }
}

struct Faulty(fn() -> io::Result<usize>);

impl Read for Faulty {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0()
    }
}

impl Write for Faulty {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        self.0()
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_failed_write_is_an_error() {
    let closed = Faulty(|| Err(io::ErrorKind::BrokenPipe.into()));
    let error = Program::compile("<< 1").unwrap().runner().output(closed).run().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Output);
}

#[test]
fn a_panic_in_a_stream_reaches_the_host() {
    let program = Program::compile("|/ true; !/; << 1; read_line(); \\!/; \\!; \\|").unwrap();
    let broken = || Faulty(|| std::panic::panic_any(17));
    let runners = [program.runner().input(broken()).output(io::sink()), program.runner().output(broken())];
    for runner in runners {
        let payload = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| runner.run())).unwrap_err();
        assert_eq!(payload.downcast_ref(), Some(&17));
    }
}

#[test]
fn a_host_s_signal_handler_does_not_end_a_sleep() {
    extern "C" fn ignore(_: libc::c_int) {}
    let program = Program::compile("sleep(0.3); << clock() >= 0.3").unwrap();
    // SAFETY: the handler does nothing, and `pthread_self` has no preconditions.
    let sleeper = unsafe {
        libc::signal(libc::SIGUSR1, ignore as *const () as usize);
        libc::pthread_self()
    };
    let is_done = AtomicBool::new(false);
    let printed = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Relaxed) {
                // SAFETY: the sleeper outlives this scope.
                unsafe { libc::pthread_kill(sleeper, libc::SIGUSR1) };
                std::thread::sleep(std::time::Duration::from_millis(10));
            }
        });
        let mut printed = Vec::new();
        let outcome = program.runner().output(&mut printed).run();
        is_done.store(true, Relaxed);
        outcome.map(|_| printed)
    });
    assert_eq!(printed.unwrap(), b"true\n");
}

#[test]
fn the_names_of_the_standard_streams_lead_to_the_run_s_own() {
    let program = Program::compile(r#"<< 1; write_file("/dev/stdout", "2"); write_file("/dev/stderr", "3")"#).unwrap();
    let (mut output, mut errors) = (Vec::new(), Vec::new());
    program.runner().output(&mut output).errors(&mut errors).run().unwrap();
    assert_eq!((&*output, &*errors), (&b"1\n2"[..], &b"3"[..]));
}
