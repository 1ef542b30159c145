//! The one writer of files, through each command that uses it, and the names by which files are found.

mod support;

use std::ffi::OsStr;
use std::fs::{self, OpenOptions, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::CommandExt;
use support::{ENGINES, Engine, SYMJIT, Sandbox};

/// The three commands that write, each to `out.sym`.
const WRITERS: [&[&str]; 3] = [&["run", "a.sym"], &["fmt", "out.sym"], &["build", "a.sym", "-o", "out.sym"]];
/// `fmt` has something to change in this.
const OLD: &str = "x=1\n";

fn with_old_file() -> Sandbox {
    let sandbox = Sandbox::with("a.sym", r#"write_file("out.sym", "x = 1\n" * 2000)"#);
    sandbox.write("out.sym", OLD.repeat(2000));
    sandbox
}

fn has_been_written(sandbox: &Sandbox, name: &str) -> bool {
    let bytes = fs::read(sandbox.path(name)).unwrap();
    bytes == "x = 1\n".repeat(2000).as_bytes() || bytes.starts_with(b"\x7fELF")
}

fn count_files(sandbox: &Sandbox) -> usize {
    fs::read_dir(sandbox.path("")).unwrap().count()
}

fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

#[test]
fn a_write_that_does_not_fit_leaves_the_old_file_or_none() {
    for (words, has_twin) in WRITERS.into_iter().flat_map(|words| [(words, false), (words, true)]) {
        let mut sandbox = with_old_file();
        if has_twin {
            fs::hard_link(sandbox.path("out.sym"), sandbox.path("twin")).unwrap();
        }
        sandbox.limits.push((libc::RLIMIT_FSIZE, 4096));
        let ran = sandbox.symjit(words);
        assert!(ran.status > Some(0) && ran.stderr.contains("too large"), "{ran:?}");
        assert_eq!((sandbox.read("out.sym"), count_files(&sandbox)), (OLD.repeat(2000), 2 + usize::from(has_twin)));
    }
    let mut sandbox = Sandbox::with("a.sym", r#"write_file("new", "x" * 100000)"#);
    sandbox.limits.push((libc::RLIMIT_FSIZE, 4096));
    sandbox.run(Engine::Jit, "a.sym").fails(1, "cannot write");
    assert_eq!(count_files(&sandbox), 1);
}

#[test]
fn permissions_and_attributes_are_kept() {
    /// The binary form of `user::rw- user:5003:rw- group::--- mask::rw- other::---`.
    const ACCESS_LIST: &[u8] =
        b"\x02\0\0\0\x01\0\x06\0\xff\xff\xff\xff\x02\0\x06\0\x8b\x13\0\0\x04\0\0\0\xff\xff\xff\xff\
        \x10\0\x06\0\xff\xff\xff\xff\x20\0\0\0\xff\xff\xff\xff";
    for words in WRITERS {
        let (sandbox, mut value) = (with_old_file(), [0; 100]);
        let path = sandbox.path("out.sym");
        let set = |&(name, value): &(&str, &[u8])| {
            rustix::fs::setxattr(&path, name, value, rustix::fs::XattrFlags::empty()).is_ok()
        };
        let kept: Vec<_> =
            [("user.origin", &b"here"[..]), ("system.posix_acl_access", ACCESS_LIST)].into_iter().filter(set).collect();
        if kept.len() < 2 {
            eprintln!("partly skipped: this file system lacks extended attributes or access lists");
        }
        fs::set_permissions(&path, Permissions::from_mode(0o760)).unwrap();
        let mut attributes = || -> Vec<Vec<u8>> {
            kept.iter()
                .map(|&(name, _)| {
                    rustix::fs::getxattr(&path, name, &mut value).map(|size| value[..size].into()).unwrap()
                })
                .collect()
        };
        let (before, inode) = (attributes(), fs::metadata(&path).unwrap().ino());
        sandbox.symjit(words).prints("");
        let after = fs::metadata(&path).unwrap();
        assert_eq!((attributes(), after.mode() & 0o777), (before, 0o760));
        assert!(has_been_written(&sandbox, "out.sym") && after.ino() != inode);
    }
}

#[test]
fn another_user_s_file_stays_theirs() {
    if !is_root() {
        return eprintln!("skipped: only root can set up other users");
    }
    let folder = Sandbox::new();
    fs::set_permissions(folder.path(""), Permissions::from_mode(0o755)).unwrap();
    fs::copy(SYMJIT, folder.path("symjit")).unwrap();
    for (words, user) in WRITERS.into_iter().flat_map(|words| [(words, 0), (words, 5002)]) {
        let sandbox = with_old_file();
        for (name, mode) in [("", 0o777), ("a.sym", 0o644), ("out.sym", 0o770)] {
            fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
        }
        chown(sandbox.path("out.sym"), Some(5001), Some(6000)).unwrap();
        sandbox.finish(sandbox.command(folder.path("symjit")).args(words).uid(user).gid(6000)).prints("");
        let after = fs::metadata(sandbox.path("out.sym")).unwrap();
        assert_eq!((after.uid(), after.gid(), count_files(&sandbox)), (5001, 6000, 2));
        assert!(has_been_written(&sandbox, "out.sym"));
    }
}

#[test]
fn links_are_followed_and_only_a_build_parts_a_file_from_its_twin() {
    for words in WRITERS {
        let sandbox = with_old_file();
        fs::rename(sandbox.path("out.sym"), sandbox.path("real")).unwrap();
        fs::hard_link(sandbox.path("real"), sandbox.path("twin")).unwrap();
        symlink("real", sandbox.path("out.sym")).unwrap();
        sandbox.symjit(words).prints("");
        assert!(has_been_written(&sandbox, "real") && sandbox.path("out.sym").is_symlink());
        assert_eq!(has_been_written(&sandbox, "twin"), words[0] != "build");
    }
    let sandbox = Sandbox::with("a.sym", r#"write_file("link", "longer"); write_file("link", "new")"#);
    symlink("absent", sandbox.path("link")).unwrap();
    sandbox.run(Engine::Jit, "a.sym").prints("");
    assert_eq!(sandbox.read("absent"), "new");
}

#[test]
fn the_system_s_own_files_are_written_in_place() {
    let source =
        r#"write_file("/dev/null", "x"); write_file("/proc/self/comm", "renamed"); <<< read_file("/proc/self/comm")"#;
    Sandbox::with("a.sym", source).run_everywhere("a.sym").prints("renamed\n");
}

#[test]
fn a_built_program_may_replace_a_plain_file_or_a_running_one() {
    let sandbox = Sandbox::with("a.sym", "<< read_line()");
    sandbox.write("program", "");
    let mut running = sandbox.launcher(Engine::Build, "a.sym").stdin(std::process::Stdio::piped()).spawn().unwrap();
    fs::hard_link(sandbox.path("program"), sandbox.path("twin")).unwrap();
    sandbox.write("a.sym", "<< 2");
    sandbox.run(Engine::Build, "a.sym").prints("2\n");
    running.kill().and_then(|()| running.wait()).unwrap();
}

#[test]
fn the_names_of_the_standard_streams_add_to_them_in_order() {
    let source = r#"
        << 1; write_file("/dev/stdout", "2\n"); << 3; write_file("/dev/stderr", "4\n")
        write_file("/dev/fd/1", "5\n"); write_file("alias", "6\n"); eprint(7)
        >> wrongly_guessed; << wrongly_guessed + 1"#;
    let sandbox = Sandbox::with("a.sym", source);
    symlink("/dev/stdout", sandbox.path("alias")).unwrap();
    sandbox.write("input", "7.5\n");
    for engine in ENGINES {
        sandbox.write("log", "old\n");
        let log = || OpenOptions::new().append(true).open(sandbox.path("log")).unwrap();
        let input = fs::File::open(sandbox.path("input")).unwrap();
        assert!(sandbox.launcher(engine, "a.sym").stdin(input).stdout(log()).stderr(log()).status().unwrap().success());
        assert_eq!(sandbox.read("log"), "old\n1\n2\n3\n4\n5\n6\n7\n8.5\n");
    }
}

#[test]
fn a_name_that_is_not_utf8_still_finds_its_file() {
    let source = r#"../ name : args() + [env("NAME")]; write_file(name + ".bak", read_file(name)); << name, file_exists(name); \.."#;
    let sandbox = Sandbox::with("a.sym", source);
    let names = [&b"Ume\xe5"[..], b"Ume\xe4", b"\xff"].map(OsStr::from_bytes);
    let path = |name: &OsStr| sandbox.path("").join(name);
    (0..).zip(names).for_each(|(number, name)| fs::write(path(name), [b'0' + number]).unwrap());
    for engine in ENGINES {
        let ran = sandbox.finish(sandbox.launcher(engine, "a.sym").args(&names[..2]).env("NAME", names[2]));
        ran.prints("Ume\u{fffd} true\nUme\u{fffd} true\n\u{fffd} true\n");
        assert_eq!(names.map(|name| fs::read(path(name).with_extension("bak")).unwrap()), [b"0", b"1", b"2"]);
    }
}

#[test]
fn a_script_that_is_a_link_also_looks_beside_its_target() {
    let sandbox = Sandbox::with("tool/main.sym", "+/ \"first.sym\"\n+/ \"second.sym\"");
    sandbox.write("tool/first.sym", "<< \"target's first\"");
    sandbox.write("tool/second.sym", "<< \"target's second\"");
    sandbox.write("bin/first.sym", "<< \"link's first\"");
    symlink("../tool/main.sym", sandbox.path("bin/tool")).unwrap();
    sandbox.run_everywhere("bin/tool").prints("link's first\ntarget's second\n");
}
