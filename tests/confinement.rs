//! A host's permissions, time limits and cancellations.

use std::io::sink;
use std::sync::mpsc;
use std::time::Duration;
use symjit::{Cancellation, Compiler, ErrorKind, Language, Permissions, Program};
use symjit_frontend::sym::standard::MODULES;

const REFUSAL: &str = "the host of this script has not allowed it to";

/// Each use of a file, where `F` is a file, `D` its folder and `N` a name that is free.
const FILE_USES: [&str; 15] = [
    "read_file(F)",
    "write_file(N, \"\")",
    "file_exists(F)",
    "files.append(F, \"\")",
    "files.read_bytes(F)",
    "files.write_bytes(N, [])",
    "files.each_line(F, len)",
    "files.list(D)",
    "files.walk(D)",
    "files.is_folder(D)",
    "files.size(F)",
    "files.modified(F)",
    "files.make_folder(N)",
    "files.rename(F, N)",
    "files.remove(F)",
];

fn all_but_c() -> Permissions {
    Permissions::default().processes(true)
}

fn with_c(permissions: Permissions, is_allowed: bool) -> Permissions {
    // SAFETY: the scripts here call only `abs`, under its true prototype.
    unsafe { permissions.c(is_allowed) }
}

/// The source works with every permission, and fails for lack of one with `lacking`.
#[track_caller]
fn assert_needs(source: &str, lacking: Permissions, what: &str) {
    let program = Compiler::new().permissions(lacking).compile(source).unwrap();
    let error = program.runner().run().expect_err(source);
    assert!(error.messages()[0].text().starts_with(&format!("{REFUSAL} {what}")), "{error}");
    program.runner().permissions(with_c(all_but_c(), true)).run().unwrap();
    assert_eq!(program.runner().permissions(lacking).load().unwrap_err().kind(), ErrorKind::Run);
}

#[test]
fn each_use_of_a_file_needs_the_permission() {
    for call in FILE_USES {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("file"), "text").unwrap();
        let source = format!("+/ files; D = {:?}; F = D + \"/file\"; N = D + \"/new\"; {call}", folder.path());
        assert_needs(&source, all_but_c().files(false), "use files");
    }
    let files = MODULES.iter().find(|module| module.name == "files").unwrap();
    for (name, _) in files.text.lines().filter_map(|line| line.strip_prefix("$/")?.split_once('(')) {
        let is_exempt = name.starts_with('_') || ["input_bytes", "print_bytes"].contains(&name);
        assert!(is_exempt || FILE_USES.iter().any(|call| call.starts_with(&format!("files.{name}("))), "{name}");
    }
}

#[test]
fn the_environment_processes_and_c_need_theirs() {
    for source in ["env(\"HOME\")", "+/ time; time.format(0, \"%Y\")", "+/ time; time.parse(\"2000\", \"%Y\")"] {
        assert_needs(source, all_but_c().environment(false), "read the environment");
    }
    assert_needs("+/ process; process.run([\"true\"])", Permissions::default(), "use `process`");
    assert_needs("%/ \"libc.so.6\"; int abs(int); \\%; abs(1)", all_but_c(), "call C");
    let declares = Program::compile("%/ \"libc.so.6\"; int abs(int); \\%").unwrap();
    assert_eq!(declares.runner().permissions(with_c(all_but_c(), true)).load().unwrap().functions().count(), 0);
    Program::compile("env(\"HOME\"); file_exists(\"/\")").unwrap().runner().run().unwrap();
}

#[test]
fn a_script_with_no_permissions_can_handle_a_refusal_and_use_the_standard_modules() {
    let source = r#"+/ json; +/ time
        !/; read_file("/etc/hostname"); \!/ e; << e; \!
        << json.parse("[1]"), time.format(0, "%H", "Asia/Tokyo")"#;
    let (program, mut output) = (Compiler::new().permissions(Permissions::NONE).compile(source).unwrap(), Vec::new());
    program.runner().output(&mut output).run().unwrap();
    assert_eq!(String::from_utf8(output).unwrap(), format!("{REFUSAL} use files\n[1] 09\n"));
}

#[test]
fn without_files_the_compiler_looks_at_none() {
    let folder = tempfile::tempdir().unwrap();
    let (main, confined) = (folder.path().join("main"), Compiler::new().permissions(Permissions::NONE));
    std::fs::write(folder.path().join("there.sym"), "x = 1").unwrap();
    std::fs::write(folder.path().join("actions.cfg"), "no table").unwrap();
    for form in ["+/ \"{}.sym\"", "+/ m = \"{}.sym\""] {
        Compiler::new().compile_as(Language::Sym, &main, &form.replace("{}", "there")).unwrap();
        for name in ["there", "absent"] {
            let error = confined.compile_as(Language::Sym, &main, &form.replace("{}", name)).unwrap_err();
            assert_eq!(error.messages()[0].text(), format!("{REFUSAL} use files"));
        }
    }
    let actions = include_str!("../examples/loan.act");
    assert!(Compiler::new().compile_as(Language::Actions, &main, actions).is_err());
    confined.compile_as(Language::Actions, &main, actions).unwrap();
    let game = confined
        .compile_as(Language::Gameparser, &main, "event Yard { init { } run { } }\nload(Yard, \"map.png\")")
        .unwrap();
    assert!(game.warnings()[0].text().ends_with(&format!("{REFUSAL} use files")));
}

/// Each would run for ever, or nearly, in a way of its own.
const ENDLESS: [&str; 11] = [
    "xs = range(1000000); $/up(n); return n == 0 ? 0 : up(n - 1) + len(str(xs)); \\$; up(20000)",
    "xs = range(1000000); $/up(n); !/; assert(n > 0); up(n - 1); \\!/; error(len(str(xs))); \\!; \\$; up(20000)",
    "|/ true; \\|",
    "|/ true; !/; |/ true; \\|; \\!/; \\!; \\|",
    "|/ true; !/; error(1); \\!/; -->; \\!; \\|",
    "xs = fill(1000, 0.0); |/ true; ../ 0 999 i; xs[i] += 1.0; \\..; \\|",
    "$/fib(n); return n < 2 ? n : fib(n - 1) + fib(n - 2); \\$; fib(90)",
    ">> n; |/ n > 0; \\|",
    "sleep(100000)",
    "+/ process; process.run([\"sleep\", \"100000\"])",
    "+/ process; process.run([\"sh\", \"-c\", \"exec sleep 100000 >&- 2>&-\"])",
];

const SOON: Duration = Duration::from_millis(20);
const NEVER: Duration = Duration::from_secs(100_000);

#[test]
fn a_time_limit_ends_any_endless_run() {
    for source in ENDLESS {
        let (program, mut output) = (Program::compile(&format!("<< 1; {source}")).unwrap(), Vec::new());
        let runner = program.runner().allow_process(true).input(&b"0.5"[..]).output(&mut output);
        let error = runner.time_limit(SOON).run().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TimedOut, "{source}");
        assert_eq!(error.messages()[0].text(), "the script has run for longer than its limit of 20ms");
        assert_eq!(output, b"1\n");
    }
    let game = Program::compile_as(Language::Gameparser, "a", "while true { }").unwrap();
    assert_eq!(game.runner().time_limit(SOON).run().unwrap_err().kind(), ErrorKind::TimedOut);
    assert_eq!(Program::compile("exit(4)").unwrap().runner().time_limit(Duration::MAX).run().unwrap(), 4);
}

#[test]
fn another_thread_cancels_any_endless_run() {
    for source in ENDLESS {
        let (sender, started) = mpsc::channel();
        let compiler = Compiler::new().function("started", move || sender.send(()));
        let program = compiler.compile(&format!("started(); {source}")).unwrap();
        let cancellation = Cancellation::new();
        let runner = program.runner().allow_process(true).input(&b"0.5"[..]).cancellation(&cancellation);
        let canceller = std::thread::spawn(move || started.recv().map(|()| cancellation.cancel()));
        assert_eq!(runner.time_limit(NEVER).run().unwrap_err().kind(), ErrorKind::Cancelled, "{source}");
        canceller.join().unwrap().unwrap();
    }
}

#[test]
fn nothing_follows_the_call_of_the_host_during_which_a_script_is_cancelled() {
    let (cancellation, mut output) = (Cancellation::new(), Vec::new());
    let switch = cancellation.clone();
    let program = Compiler::new().function("cancel", move || switch.cancel()).compile("<< 1; cancel(); << 2").unwrap();
    let during = program.runner().cancellation(&cancellation).output(&mut output).run().unwrap_err();
    let before = program.runner().cancellation(&cancellation).output(&mut output).run().unwrap_err();
    assert_eq!([during, before].map(|error| (error.kind(), error.status())), [(ErrorKind::Cancelled, 130); 2]);
    assert_eq!(output, b"1\n");
}

#[test]
fn a_time_limit_blames_the_loop() {
    let program =
        Program::compile("x = len(args())\n|/ true\n    x = (x * 3 + 1) % 1000003 - len(str(x))\n\\|").unwrap();
    let error = program.runner().time_limit(SOON).run().unwrap_err();
    assert_eq!(error.messages()[0].place().unwrap().line, 3);
}

#[test]
fn a_stopped_call_leaves_the_script_usable() {
    let source =
        "calls = []; $/work(is_endless); push(calls, 1); |/ is_endless; \\|; sleep(0.001); return len(calls); \\$";
    let mut script = Program::compile(source).unwrap().runner().output(sink()).load().unwrap();
    assert_eq!(script.call::<u8>("work", (false,)).unwrap(), 1);
    // The second limit is shorter than one that the timer is already waiting for.
    script.set_time_limit(Some(NEVER));
    assert_eq!(script.call::<u8>("work", (false,)).unwrap(), 2);
    script.set_time_limit(Some(10 * SOON));
    let error = script.call::<u8>("work", (true,)).unwrap_err();
    assert_eq!((error.kind(), error.messages()[0].place().map(|place| place.line)), (ErrorKind::TimedOut, Some(1)));
    script.set_time_limit(None);
    assert_eq!(script.call::<u8>("work", (false,)).unwrap(), 4);

    let cancellation = Cancellation::new();
    script.set_cancellation(Some(&cancellation));
    cancellation.cancel();
    assert_eq!(script.call::<u8>("work", (false,)).unwrap_err().kind(), ErrorKind::Cancelled);
    script.set_cancellation(Some(&Cancellation::new()));
    cancellation.cancel();
    assert_eq!(script.call::<u8>("work", (false,)).unwrap(), 5);

    let endless = Program::compile("|/ true; \\|").unwrap();
    assert_eq!(endless.runner().time_limit(SOON).load().unwrap_err().kind(), ErrorKind::TimedOut);
}
