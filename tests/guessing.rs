//! A program that restarts, after a wrong guess about its input or on giving one up, must behave
//! as it does in the interpreter, which never guesses.

mod support;

use std::fs::File;
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};
use support::terminal::pseudo_terminal;
use support::{ENGINES, Sandbox};

/// With tiny limits a guess is given up after two answers from the world, wherever that may be.
fn with_each_limit(source: &str) -> [Sandbox; 2] {
    ["0", "1"].map(|is_tiny| Sandbox::with("a.sym", source).set("SYMJIT_TINY_LIMITS", is_tiny))
}

fn on_each_engine_and_limit(source: &str, check: impl Fn(&Sandbox, Command)) {
    for engine in ENGINES {
        for sandbox in with_each_limit(source) {
            check(&sandbox, sandbox.launcher(engine, "a.sym"));
        }
    }
}

#[test]
fn ends_of_input_on_a_terminal_are_replayed() {
    let source = r"
        count = 0
        |/ read_line() != NULL; count++; \|
        unfinished = read_line()
        rest = read_all()
        >> amount
        << count, unfinished, len(rest), amount * 2";
    on_each_engine_and_limit(source, |_, mut command| {
        let [mut keyboard, terminal] = pseudo_terminal();
        // The last ends of input make a program that has lost its place fail, rather than wait.
        keyboard.write_all(b"one\n\x04two\x04\x04three\n\x042.5\n\x04\x04\x04\x04").unwrap();
        let ran = command.stdin(terminal).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&ran.stdout), "1 two 6 5.0\n");
    });
}

#[test]
fn a_read_error_is_replayed() {
    let source = r#"
        outcome = "read"
        !/; read_line(); \!/ message; outcome = "refused"; \!
        ../ 1 3; clock(); \..
        amount = 2
        ?/ len(args()) > 0; >> amount; \?
        << outcome, amount * 2"#;
    on_each_engine_and_limit(source, |_, mut command| {
        // A socket whose peer has left with data unread fails one read, and then just ends.
        let (mut input, peer) = UnixStream::pair().unwrap();
        input.write_all(b"unread").unwrap();
        drop(peer);
        let ended = command.stdin(OwnedFd::from(input)).output().unwrap();
        assert_eq!((ended.status.code(), &*ended.stdout), (Some(0), &b"refused 4\n"[..]));
    });
}

#[test]
fn a_pending_guess_does_not_count_input_against_the_heap() {
    let source = r"
        limit = 0
        ?/ len(args()) > 0; >> limit; \?
        count = 0
        |/ read_line() != NULL; count++; \|
        << count + limit";
    for sandbox in with_each_limit(source) {
        let sandbox = sandbox.given(format!("{}\n", "x".repeat(99)).repeat(100_000)).set("SYMJIT_MAX_HEAP", "4M");
        sandbox.run_everywhere("a.sym").prints("100000\n");
    }
}

#[test]
fn what_is_kept_for_a_replay_is_bounded() {
    const MEBIBYTES: usize = 256;
    let source = r#"
        count = 0
        |/ read_line() != "end"; count++; \|
        >> amount
        << count, amount * 2
        ../ line : lines(read_file("/proc/self/status"))
            ?/ starts_with(line, "VmHWM:"); << split(line)[1]; \?
        \.."#;
    let sandbox = Sandbox::with("a.sym", source);
    let mebibyte = format!("{}\n", "x".repeat(1023)).repeat(1024);
    for engine in ENGINES {
        let mut child = sandbox.launcher(engine, "a.sym").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut feed = child.stdin.take().unwrap();
        (0..MEBIBYTES).for_each(|_| feed.write_all(mebibyte.as_bytes()).unwrap());
        feed.write_all(b"end\n2.5\n").unwrap();
        let shown = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
        let (result, peak) = shown.trim_end().split_once('\n').unwrap();
        assert_eq!(result, format!("{} 5.0", MEBIBYTES * 1024));
        assert!(peak.parse::<usize>().unwrap() < MEBIBYTES * 1024 / 2, "{engine:?} peaked at {peak} KiB");
    }
}

#[test]
fn files_are_written_once_and_read_as_they_were() {
    let source = r#"
        was_there = file_exists("new")
        problem = ""
        !/; read_file("new"); \!/ message; problem = message; \!
        write_file("new", "made")
        before = read_file("log")
        write_file("log", before + "x")
        >> amount
        << was_there, problem, before, read_file("log"), amount * 2"#;
    on_each_engine_and_limit(source, |sandbox, mut command| {
        sandbox.write("log", "o");
        sandbox.write("input", "2.5\n");
        let ran = command.stdin(File::open(sandbox.path("input")).unwrap()).output().unwrap();
        let expected = "false cannot read \"new\": No such file or directory o ox 5.0\n";
        assert_eq!((&*String::from_utf8_lossy(&ran.stdout), &*sandbox.read("log")), (expected, "ox"));
    });
}

#[test]
fn a_file_too_large_for_the_journal_is_read_once() {
    // A pipe gives its contents only once.
    let source = r#"
        limit = 0
        text = read_file("/dev/stdin")
        ?/ len(text) == 0; >> limit; \?
        << len(text) + limit"#;
    on_each_engine_and_limit(source, |_, mut command| {
        command.env("SYMJIT_MAX_HEAP", "8M").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(&vec![b'x'; 2_000_000]).unwrap();
        assert_eq!(child.wait_with_output().unwrap().stdout, b"2000000\n");
    });
}

#[test]
fn the_clock_and_random_numbers_give_the_same_values_again() {
    let source = r#"
        seen = [clock(), random(), env("EMPTY"), env("MISSING")]
        sleep(0.001)
        push(seen, clock())
        eprint(seen)
        >> amount
        << seen
        << amount * 2, clock() >= seen[4]"#;
    for sandbox in with_each_limit(source) {
        let sandbox = sandbox.given("2.5\n").set("EMPTY", "");
        for engine in ENGINES {
            let ran = sandbox.run(engine, "a.sym");
            assert!(ran.stderr.contains(", , NULL, "), "{}", ran.stderr);
            ran.prints(&format!("{}5.0 true\n", ran.stderr));
        }
    }
}

#[test]
fn both_streams_are_written_once_and_in_order() {
    let source = r#"
        << "out"
        eprint("err")
        << "x" * 100000
        >> first
        << first + 1
        eprint("between")
        << "pending"
        >> second
        eprint(second * 2)"#;
    on_each_engine_and_limit(source, |sandbox, mut command| {
        sandbox.write("input", "\u{feff}1\n2.5\n");
        let both = File::create(sandbox.path("both")).unwrap();
        command.stdin(File::open(sandbox.path("input")).unwrap()).stdout(both.try_clone().unwrap()).stderr(both);
        assert!(command.status().unwrap().success());
        assert_eq!(sandbox.read("both"), format!("out\nerr\n{}\n2\nbetween\npending\n5.0\n", "x".repeat(100_000)));
    });
}

#[test]
fn a_restart_does_not_flush_output_early() {
    let source = r#"
        >> first
        << first + 1
        >> second
        eprint([len(read_file("output")), second * 2])"#;
    on_each_engine_and_limit(source, |sandbox, mut command| {
        sandbox.write("input", "1\n2.5\n");
        command.stdin(File::open(sandbox.path("input")).unwrap());
        let ran = command.stdout(File::create(sandbox.path("output")).unwrap()).output().unwrap();
        assert_eq!((&*String::from_utf8_lossy(&ran.stderr), &*sandbox.read("output")), ("[0, 5.0]\n", "2\n"));
    });
}

#[test]
fn a_program_may_end_or_fail_before_its_guess() {
    let endings = [("exit(3)", 3, ""), ("error(\"too soon\")", 1, "too soon"), ("read_all()", 1, "end of input")];
    for (ending, status, message) in endings {
        let source = format!(
            r#"<< "start"; ../ 1 5; clock(); \..
            ?/ len(args()) == 0; {ending}; \?
            >> amount
            << amount * 2"#
        );
        for sandbox in with_each_limit(&source) {
            let ran = sandbox.given("2.5\n").run_everywhere("a.sym");
            ran.fails(status, message);
            assert_eq!(ran.stdout, "start\n");
        }
    }
}

#[test]
fn no_handler_sees_a_restart() {
    let source = r#"
        !/
            ../ 1 5; clock(); \..
            >> amount
            << amount * 2
        \!/ message
            << "caught", message
        \!"#;
    for sandbox in with_each_limit(source) {
        sandbox.given("2.5\n").run_everywhere("a.sym").prints("5.0\n");
    }
}
