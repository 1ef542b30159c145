//! The signals that end a process.

use libc::c_int;
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

/// The signals by which a user, a terminal, a supervisor or a limit asks a process to end.
const ENDINGS: [c_int; 5] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT, libc::SIGXCPU];
/// Shells report a death by signal as this plus the number of the signal.
pub const SIGNAL_STATUS_BASE: c_int = 128;

/// Makes a closed pipe or a file-size limit fail the write instead of killing the process.
pub fn ignore_write_signals() {
    extern "C" fn do_nothing(_: c_int) {}
    // The programs that this one starts would inherit an ignored signal. Rust restores only the first for them.
    set_action(libc::SIGPIPE, libc::SIG_IGN);
    set_action(libc::SIGXFSZ, do_nothing as *const () as usize);
}

/// Has `handler` called for each signal that would end the process now. One that is ignored, as
/// under `nohup`, stays so.
pub(crate) fn catch_endings(handler: extern "C" fn(c_int)) {
    for signal in ENDINGS {
        // SAFETY: `sigaction` is plain data, and without a new action the call only fills it.
        let current = unsafe {
            let mut current: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut current);
            current
        };
        if current.sa_sigaction == libc::SIG_DFL {
            set_action(signal, handler as usize);
        }
    }
}

/// Ends the process as `signal` would have without a handler.
pub(crate) fn end_by(signal: c_int) -> ! {
    set_action(signal, libc::SIG_DFL);
    change_mask(libc::SIG_UNBLOCK, &set_of(&[signal]));
    // SAFETY: neither call has preconditions. The second is for the first process of a container,
    // which survives its own signals.
    unsafe {
        libc::raise(signal);
        libc::_exit(SIGNAL_STATUS_BASE + signal)
    }
}

/// Calls [`end_by`] in so many seconds, whatever the process is doing then.
pub(crate) fn end_by_after(signal: c_int, seconds: u32) {
    static DUE: AtomicI32 = AtomicI32::new(0);
    extern "C" fn expire(_: c_int) {
        end_by(DUE.load(SeqCst));
    }
    DUE.store(signal, SeqCst);
    set_action(libc::SIGALRM, expire as *const () as usize);
    change_mask(libc::SIG_UNBLOCK, &set_of(&[libc::SIGALRM]));
    // SAFETY: `alarm` has no preconditions.
    unsafe { libc::alarm(seconds) };
}

/// Runs `body`, and keeps any signal that would end the process waiting until it has returned.
pub(crate) fn without_endings<T>(body: impl FnOnce() -> T) -> T {
    let before = change_mask(libc::SIG_BLOCK, &set_of(&ENDINGS));
    let result = body();
    change_mask(libc::SIG_SETMASK, &before);
    result
}

fn set_action(signal: c_int, action: libc::sighandler_t) {
    // SAFETY: the callers pass `SIG_DFL`, `SIG_IGN` or a function that is fit to be a handler.
    unsafe { libc::signal(signal, action) };
}

fn set_of(signals: &[c_int]) -> libc::sigset_t {
    // SAFETY: all zeroes are the empty set, and `sigaddset` only writes to it.
    unsafe {
        let mut set = std::mem::zeroed();
        signals.iter().for_each(|&signal| _ = libc::sigaddset(&mut set, signal));
        set
    }
}

/// Changes which signals this thread blocks, and gives the set from before.
fn change_mask(how: c_int, set: &libc::sigset_t) -> libc::sigset_t {
    let mut before = set_of(&[]);
    // SAFETY: the call reads one set and fills the other.
    unsafe { libc::pthread_sigmask(how, set, &mut before) };
    before
}
