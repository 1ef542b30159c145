//! The interface between compiled code and the runtime.
//!
//! Compiled code keeps the address of the [`Runtime`] in a register. Behind the runtime lie the
//! statics, 16 bytes each: the program's globals, then its constants. A builtin takes its arguments
//! as pairs of words and the runtime last, and gives a pair whose tag is [`FAILED`] after a fault.

mod helpers;
pub mod layout;

pub use helpers::Helper;

use crate::image::Image;
use crate::journal::Journal;
use crate::{Failure, Fault, Host, Machine, Runtime, Settings, StandardStreams, Stream, Tag, platform, report};
use std::ffi::{CStr, OsStr, c_char};
use std::os::unix::ffi::OsStrExt;

/// The exit status of a built program whose environment has a setting that makes no sense.
const MISUSE: i32 = 2;

/// The tag word of a builtin's result after a fault. It differs from every tag, but its low byte
/// is that of [`Tag::Unset`], so the result is still a valid [`crate::Value`].
pub const FAILED: u64 = 0x100 | Tag::Unset as u64;

/// A way into compiled code. It gives zero when it reaches its end.
pub type Entry = unsafe extern "C" fn(&mut Runtime) -> u8;

/// A compiled program.
pub struct Version {
    pub entry: Entry,
    pub image: Image,
}

/// Runs a compiled program. `general` is there if `first` makes guesses; see `journal`.
///
/// # Safety
/// Each entry was compiled for its image and for this runtime.
pub unsafe fn run(
    first: Version,
    general: Option<impl FnOnce() -> Result<Version, Fault>>,
    settings: Settings,
    host: Box<dyn Host + '_>,
) -> Result<(), Failure> {
    let mut machine = Machine::new(settings, host).map_err(|fault| Failure::new(fault, &[], &first.image))?;
    // SAFETY: the caller vouches for the versions, and each starts on a runtime without an image.
    let attempt = |machine: &mut Machine, version| unsafe { run_version(machine, version) };
    let Some(general) = general else { return attempt(&mut machine, first) };

    let rt = machine.runtime();
    let random = rt.random.clone();
    rt.heap.fit_address_space();
    rt.journal = Journal::recording(rt.heap.max_bytes(), rt.settings.has_tiny_limits);
    match attempt(&mut machine, first) {
        Err(failure) if machine.runtime().can_restart_after(failure.cause) => {
            let rt = machine.runtime();
            // SAFETY: the first version has stopped, and its statics are about to be replaced.
            unsafe { rt.restart(random) };
            let general = general().inspect_err(|_| _ = rt.console.finish())?;
            attempt(&mut machine, general)
        }
        outcome => outcome,
    }
}

/// Runs a program's top level.
///
/// # Safety
/// The entry was compiled for its image and for this runtime, which is new or has just restarted.
pub unsafe fn run_version(machine: &mut Machine, Version { entry, image }: Version) -> Result<(), Failure> {
    let global_count = image.globals as usize;
    // SAFETY: the caller vouches for the image, and compiled code keeps the contract for handles.
    let constants = unsafe { machine.load(image) }.to_vec();
    match machine.replace_statics(global_count + constants.len()) {
        Ok(statics) => statics[global_count..].copy_from_slice(&constants),
        Err(fault) => return Err(Failure::new(fault, &[], &machine.runtime().image)),
    }
    let globals = machine.globals();
    // SAFETY: the statics stay mapped until the next version, and the caller vouches for the entry.
    unsafe { machine.run(globals, |rt| entry(rt) == 0) }
}

/// Runs `body` on the state that a program's top level and earlier calls have left. It says whether it has
/// reached its end; if not, it has raised a fault.
///
/// # Safety
/// [`run_version`] has run on this machine, and `body` is as [`Machine::run`] needs it.
#[inline]
pub unsafe fn resume(machine: &mut Machine, body: impl FnOnce(&mut Runtime) -> bool) -> Result<(), Failure> {
    let globals = machine.globals();
    // SAFETY: the statics are those of the top level, and the caller vouches for the body.
    unsafe { machine.run_again(globals, body) }
}

/// Reports a failure on standard error, and gives the exit status.
pub fn conclude(outcome: Result<(), Failure>) -> u8 {
    let Err(failure) = outcome else { return 0 };
    let report = failure.render(StandardStreams::wants_colour());
    let _ = StandardStreams.write(Stream::Errors, report.as_bytes());
    failure.status
}

/// A [`Version`] as it lies in an object file.
#[repr(C)]
pub struct StoredVersion {
    entry: Entry,
    image: *const u8,
    image_size: usize,
}

/// The body of a built program's `main`.
///
/// # Safety
/// The first two arguments are those of `main`, and the versions are as [`run`] needs them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn symjit_main(
    count: i32,
    words: *const *const c_char,
    first: &StoredVersion,
    general: Option<&StoredVersion>,
) -> i32 {
    platform::signals::ignore_write_signals();
    // SAFETY: `main` receives that many C strings.
    let word = |index| OsStr::from_bytes(unsafe { CStr::from_ptr(*words.add(index)) }.to_bytes()).into();
    let settings = match Settings::from_environment((1..count as usize).map(word).collect()) {
        Ok(settings) => settings,
        Err(message) => {
            let report = report::render(report::Level::Error, &message, None, None, false);
            let _ = StandardStreams.write(Stream::Errors, report.as_bytes());
            return MISUSE;
        }
    };
    let decode = |stored: &StoredVersion| {
        // SAFETY: the object file holds that many bytes of image.
        let bytes = unsafe { std::slice::from_raw_parts(stored.image, stored.image_size) };
        Version { entry: stored.entry, image: Image::decode(bytes) }
    };
    let general = general.map(|stored| || Ok(decode(stored)));
    // SAFETY: the caller vouches for the versions.
    conclude(unsafe { run(decode(first), general, settings, Box::new(StandardStreams)) }).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ops::io::guess_int;
    use crate::{Cause, Str};

    /// Makes a right guess and then a wrong one, in a program that claims to make `TOTAL`.
    extern "C" fn guess_twice<const TOTAL: i64>(rt: &mut Runtime) -> u8 {
        let outcome = ["12", "2.5"].into_iter().try_for_each(|line| {
            let line = Str::new(rt, line)?;
            guess_int(rt, line, TOTAL).map(drop)
        });
        outcome.map_err(|fault| rt.raise(fault)).is_err().into()
    }

    extern "C" fn finish(_: &mut Runtime) -> u8 {
        0
    }

    fn run_guessing<const TOTAL: i64>() -> Result<(), Failure> {
        let first = Version { entry: guess_twice::<TOTAL>, image: Image::default() };
        let general = || Ok(Version { entry: finish, image: Image::default() });
        // SAFETY: neither entry needs anything of its image, or keeps a handle.
        unsafe { run(first, Some(general), Settings::default(), Box::new(StandardStreams)) }
    }

    #[test]
    fn a_wrong_guess_restarts_only_while_the_journal_is_open() {
        assert!(run_guessing::<2>().is_ok());
        let failure = run_guessing::<1>().unwrap_err();
        assert_eq!(failure.cause, Cause::WrongGuess);
        assert!(failure.message.starts_with("internal error"));
    }
}
