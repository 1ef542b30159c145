//! Turns Ctrl-C into a flag.

use std::sync::atomic::{AtomicBool, Ordering};

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// A signal that comes just before a read or a sleep does not wake it, so it is repeated.
extern "C" fn note(_: libc::c_int) {
    IS_INTERRUPTED.store(true, Ordering::Relaxed);
    set_alarm(1);
}

/// Zero cancels it.
fn set_alarm(seconds: u32) {
    // SAFETY: `alarm` has no preconditions, and a handler may call it.
    unsafe { libc::alarm(seconds) };
}

/// From now on Ctrl-C sets the flag that `run` is given, and wakes a read or a sleep. The handler
/// is set each time, because the line editor has one of its own.
pub fn catching<T>(run: impl FnOnce(&AtomicBool) -> T) -> T {
    set_alarm(0);
    IS_INTERRUPTED.store(false, Ordering::Relaxed);
    for signal in [libc::SIGALRM, libc::SIGINT] {
        // SAFETY: all zeroes are an empty mask and no flags, and `note` is fit to be a handler.
        unsafe {
            let action = libc::sigaction { sa_sigaction: note as *const () as usize, ..std::mem::zeroed() };
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
    let result = run(&IS_INTERRUPTED);
    set_alarm(0);
    result
}
