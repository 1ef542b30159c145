//! Links an object file and the runtime into an executable, with the system's C compiler.

use crate::Error;
use std::ffi::OsString;
use std::process::{Command, Stdio};
use symjit_runtime::describe_io_error;

/// What follows the object file and the runtime archive on the command line.
pub const LINK_FLAGS: [&str; 5] = ["-Wl,--gc-sections", "-Wl,--strip-debug", "-lm", "-lpthread", "-ldl"];

/// `$CC` may hold options, unless the whole of it names a file.
fn compiler() -> Vec<OsString> {
    let chosen = std::env::var_os("CC").filter(|value| !value.to_string_lossy().trim().is_empty());
    match chosen {
        Some(value) if std::path::Path::new(&value).is_file() => vec![value],
        Some(value) => value.to_string_lossy().split_whitespace().map(OsString::from).collect(),
        None => vec!["cc".into()],
    }
}

/// Works in a folder of its own, so the linker never sees a name that the user chose.
pub fn link(object: &[u8], runtime: &[u8]) -> Result<Vec<u8>, Error> {
    let scratch = |error| Error::Link(format!("cannot use a temporary folder: {}", describe_io_error(&error)));
    let folder = tempfile::Builder::new().prefix("symjit-").tempdir().map_err(scratch)?;
    let [object_path, runtime_path, output] =
        ["program.o", "runtime.a", "program"].map(|name| folder.path().join(name));
    std::fs::write(&object_path, object).and_then(|()| std::fs::write(&runtime_path, runtime)).map_err(scratch)?;
    let words = compiler();
    let name = words[0].to_string_lossy();
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args([&object_path, &runtime_path]).args(LINK_FLAGS).arg("-o").arg(&output);
    let finished = command.stdin(Stdio::null()).output().map_err(|error| {
        let why = describe_io_error(&error);
        Error::Link(format!("cannot run the linker `{name}`: {why}; install a C compiler, or name one in CC"))
    })?;
    let complaints = String::from_utf8_lossy(&finished.stderr);
    let executable = std::fs::read(&output).ok().filter(|_| finished.status.success());
    executable.ok_or_else(|| Error::Link(format!("the linker `{name}` failed\n{complaints}").trim_end().to_owned()))
}
