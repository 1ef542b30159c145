//! Turns Ctrl-C into a flag.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use symjit_runtime::platform::signals::SIGNAL_STATUS_BASE;
use symjit_runtime::{Host, StandardStreams, Stream};

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);
static IS_RUNNING: AtomicBool = AtomicBool::new(false);
/// The seconds that have passed since Ctrl-C was pressed.
static SECONDS: AtomicU32 = AtomicU32::new(0);

/// An entry that takes this long to stop is in one long operation, such as a huge power, which
/// never looks at the flag.
const SECONDS_TO_STOP: u32 = 2;
const STUCK: &str = "\nThis operation cannot be interrupted. Wait for it, or press Ctrl-C again to end symjit.\n";

extern "C" fn handle_signal(signal: libc::c_int) {
    if !IS_RUNNING.load(Relaxed) {
        return;
    }
    if signal == libc::SIGALRM {
        if SECONDS.fetch_add(1, Relaxed) + 1 == SECONDS_TO_STOP {
            let _ = StandardStreams.write(Stream::Errors, STUCK.as_bytes());
        }
        set_alarm(1);
    } else if SECONDS.load(Relaxed) >= SECONDS_TO_STOP {
        // SAFETY: `_exit` has no preconditions, and a handler may call it.
        unsafe { libc::_exit(SIGNAL_STATUS_BASE + signal) };
    } else if !IS_INTERRUPTED.swap(true, Relaxed) {
        // A signal that comes just before a read or a sleep does not wake it, but the alarm will.
        set_alarm(1);
    }
}

/// Whether Ctrl-C has been pressed during the entry that is running.
pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Relaxed)
}

/// Asks for `SIGALRM` after so many seconds. Zero cancels the alarm.
fn set_alarm(seconds: u32) {
    // SAFETY: `alarm` has no preconditions, and a handler may call it.
    unsafe { libc::alarm(seconds) };
}

/// From now on Ctrl-C sets the flag that `run` is given, and wakes a read or a sleep. The handler
/// is set each time, because the line editor has one of its own.
pub fn catching<T>(run: impl FnOnce(&AtomicBool) -> T) -> T {
    IS_INTERRUPTED.store(false, Relaxed);
    SECONDS.store(0, Relaxed);
    IS_RUNNING.store(true, Relaxed);
    for signal in [libc::SIGALRM, libc::SIGINT] {
        // SAFETY: all zeroes are an empty mask and no flags, and `handle_signal` is fit to be a handler.
        unsafe {
            let action = libc::sigaction { sa_sigaction: handle_signal as *const () as usize, ..std::mem::zeroed() };
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
    let result = run(&IS_INTERRUPTED);
    IS_RUNNING.store(false, Relaxed);
    set_alarm(0);
    result
}
