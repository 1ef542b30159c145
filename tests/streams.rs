//! The standard streams and data files: encodings, signals, and pipes that are slow or closed.

mod support;

use rustix::fs::{OFlags, fcntl_setfl};
use rustix::process::{Pid, Signal, kill_process};
use std::io::{Read, Write, pipe};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};
use support::{ENGINES, Engine, Ran, Sandbox, wait_until};

/// The ways to read data, each of which prints its lines as a list.
const READERS: [&str; 3] = [
    r#"<< lines(read_file("data")); read_file("data")"#,
    "<< lines(read_all())",
    r"all = []; line = read_line(); |/ line != NULL; push(all, line); line = read_line(); \|; << all",
];

fn read_each_way(data: &[u8], check: impl Fn(Ran)) {
    for source in READERS {
        let sandbox = Sandbox::with("a.sym", source).given(data);
        sandbox.write("data", data);
        [Engine::Interp, Engine::Jit].into_iter().for_each(|engine| check(sandbox.run(engine, "a.sym")));
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

#[test]
fn data_is_decoded_as_source_is() {
    for text in ["Umeå\n€🦀\n", "Umeå\r\n€🦀\r\n", "Umeå\r€🦀\r", "Umeå\r€🦀"] {
        for data in [
            text.into(),
            format!("\u{feff}{text}").into(),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
        ] {
            read_each_way(&data, |ran| assert_eq!((&*ran.stdout, &*ran.stderr), ("[Umeå, €🦀]\n", "")));
        }
    }
    read_each_way(b"a\rb\nc\0\n", |ran| ran.prints("[a\rb, c\0]\n"));
}

#[test]
fn a_doubtful_encoding_gets_one_warning() {
    let warns = |ran: Ran, output, warning| {
        ran.prints(output);
        assert!(ran.stderr.contains(warning) && ran.stderr.lines().count() == 1, "{}", ran.stderr);
    };
    read_each_way(b"Ume\xe5\r\n\x80\r\n", |ran| warns(ran, "[Umeå, €]\n", "read as Windows-1252"));
    read_each_way(b"\xff\xfea\0\x00\xd8", |ran| warns(ran, "[a\u{fffd}]\n", "not valid UTF-16"));
    let restarted = Sandbox::with("a.sym", "<< read_line(); >> x; << x + 1").given(*b"\xe5\n0.5\n");
    warns(restarted.run_everywhere("a.sym"), "å\n1.5\n", "the input is not valid UTF-8");
}

#[test]
fn binary_data_is_refused_except_by_ifj21() {
    let (gzip, png, utf32) = (b"\x1f\x8b\x08\0\0\n", b"\x89PNG\r\n\x1a\n\0\0", b"\xff\xfe\0\0a\0\0\0");
    for data in [&gzip[..], png, utf32] {
        read_each_way(data, |ran| ran.fails(1, "it is binary"));
    }
    let bytes = Sandbox::with("a.tl", "require \"ifj21\" write(#reads())").given(*b"\xff\xfea\0\r\xe5");
    bytes.run_everywhere("a.tl").prints("6");
}

#[test]
fn the_name_of_standard_input_goes_on_where_the_program_is() {
    let sandbox = Sandbox::with("a.sym", r#"read_line(); <<< read_file("/dev/stdin")"#);
    let mut child =
        sandbox.launcher(Engine::Jit, "a.sym").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"header\nrest\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"rest\n");
}

/// Whether the process has set up its handlers and is now waiting, or has used so many clock ticks.
fn has_settled(child: &Child, ticks: u64) -> bool {
    let status = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
    let fields: Vec<&str> = status.rsplit(") ").next().unwrap().split(' ').collect();
    let [user_ticks, caught] = [11, 31].map(|index| fields[index].parse::<u64>().unwrap());
    caught >> (libc::SIGTERM - 1) & 1 == 1 && (fields[0] == "S" || user_ticks >= ticks)
}

#[test]
fn what_was_printed_survives_a_signal() {
    // The file tells the test that the loop is near. Writing it flushes only the first line.
    let source = r#"<< "early"; write_file("ready", ""); << "late"; n = 0; |/ n >= 0; n = n xor 1; \|"#;
    for (engine, signal) in ENGINES.into_iter().zip([Signal::HUP, Signal::INT, Signal::TERM]) {
        let sandbox = Sandbox::with("a.sym", source);
        let mut command = sandbox.launcher(engine, "a.sym");
        // SAFETY: `signal` is safe to call between fork and exec. Whatever runs the tests may ignore the signal.
        unsafe {
            command.pre_exec(move || {
                libc::signal(signal.as_raw(), libc::SIG_DFL);
                Ok(())
            })
        };
        let child = command.stdout(Stdio::piped()).spawn().unwrap();
        wait_until(|| sandbox.path("ready").exists() && has_settled(&child, 30));
        kill_process(Pid::from_child(&child), signal).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.signal(), &*ended.stdout), (Some(signal.as_raw()), &b"early\nlate\n"[..]));
    }
}

#[test]
fn a_signal_during_a_write_repeats_nothing_and_needs_no_reader() {
    let sandbox = Sandbox::with("a.sym", r"../ 1 1000000000 i; << i; \..");
    for is_read in [true, false] {
        let mut child = sandbox.launcher(Engine::Jit, "a.sym").stdout(Stdio::piped()).spawn().unwrap();
        wait_until(|| has_settled(&child, u64::MAX));
        kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
        if is_read {
            let mut printed = String::new();
            child.stdout.take().unwrap().read_to_string(&mut printed).unwrap();
            assert!(printed.ends_with('\n') && printed.lines().zip(1..).all(|(line, i)| line == i.to_string()));
        }
        assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    }
}

#[test]
fn pipes_that_do_not_block_are_waited_for() {
    let sandbox = Sandbox::with("a.sym", r"<< read_line(); ../ 1 100000; << 1; \..");
    for engine in ENGINES {
        let ((input, mut feed), (mut printed, output)) = (pipe().unwrap(), pipe().unwrap());
        fcntl_setfl(&input, OFlags::NONBLOCK).and_then(|()| fcntl_setfl(&output, OFlags::NONBLOCK)).unwrap();
        let mut child = sandbox.launcher(engine, "a.sym").stdin(input).stdout(output).spawn().unwrap();
        wait_until(|| has_settled(&child, u64::MAX));
        feed.write_all(b"late\n").unwrap();
        wait_until(|| rustix::io::ioctl_fionread(&printed).unwrap() > 0 && has_settled(&child, u64::MAX));
        let mut text = String::new();
        printed.read_to_string(&mut text).unwrap();
        assert!(child.wait().unwrap().success() && text == format!("late\n{}", "1\n".repeat(100000)));
    }
}

#[test]
fn the_work_goes_on_without_standard_error() {
    let sandbox = Sandbox::with("a.sym", r#"../ 1 100000 i; eprint(i); \..; << "done""#);
    for engine in ENGINES {
        let (_, closed) = pipe().unwrap();
        let ended = sandbox.launcher(engine, "a.sym").stderr(closed).output().unwrap();
        assert_eq!((ended.status.code(), &*ended.stdout), (Some(0), &b"done\n"[..]));
    }
}
