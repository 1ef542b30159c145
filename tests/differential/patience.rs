//! A worker's timers. They count processor time, so a busy machine does not set them off.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::Duration;

/// The status of a worker whose interpreter was inside one long builtin when its budget ran out.
pub const STUCK_IN_BUILTIN: i32 = 75;
/// The signal that ends a worker which has used up its patience.
pub const OUT_OF_PATIENCE: i32 = libc::SIGVTALRM;
/// How many more budgets the interpreter gets to notice an interrupt. Starting a worker costs about as much.
const GRACE: u32 = 3;
/// A deadlock uses no processor time, so the clock on the wall limits a run too, in seconds.
const LONGEST_WAIT: u32 = 300;

static INTERRUPT: AtomicBool = AtomicBool::new(false);
static BUDGETS_SPENT: AtomicU32 = AtomicU32::new(0);

/// Makes a timer go off at each multiple of `period`. Zero stops it.
fn set_timer(timer: i32, period: Duration) {
    let time = libc::timeval { tv_sec: period.as_secs() as _, tv_usec: period.subsec_micros().into() };
    // SAFETY: `setitimer` only reads the new setting, and accepts null for the old one.
    unsafe { libc::setitimer(timer, &libc::itimerval { it_interval: time, it_value: time }, std::ptr::null_mut()) };
}

/// Runs `body`, and has the process killed if that takes longer than `patience`.
pub fn or_die<T>(patience: Duration, body: impl FnOnce() -> T) -> T {
    set_timer(libc::ITIMER_VIRTUAL, patience);
    // SAFETY: `alarm` has no preconditions.
    unsafe { libc::alarm(LONGEST_WAIT) };
    let result = body();
    // SAFETY: as above.
    unsafe { libc::alarm(0) };
    set_timer(libc::ITIMER_VIRTUAL, Duration::ZERO);
    result
}

/// Runs `body` with a flag that is set once `budget` is spent.
pub fn with_budget<T>(budget: Duration, body: impl FnOnce(&AtomicBool) -> T) -> T {
    extern "C" fn on_budget_spent(_: i32) {
        INTERRUPT.store(true, Relaxed);
        if BUDGETS_SPENT.fetch_add(1, Relaxed) == GRACE {
            // SAFETY: `_exit` is safe to call in a signal handler.
            unsafe { libc::_exit(STUCK_IN_BUILTIN) };
        }
    }
    INTERRUPT.store(false, Relaxed);
    BUDGETS_SPENT.store(0, Relaxed);
    // SAFETY: the handler only uses atomics and `_exit`.
    unsafe { libc::signal(libc::SIGPROF, on_budget_spent as *const () as libc::sighandler_t) };
    set_timer(libc::ITIMER_PROF, budget);
    let result = body(&INTERRUPT);
    set_timer(libc::ITIMER_PROF, Duration::ZERO);
    result
}

/// Runs `body`, and also gives the processor time that this thread spent on it.
pub fn timed<T>(body: impl FnOnce() -> T) -> (T, Duration) {
    let now = || {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: `time` is valid for writing.
        unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
        Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
    };
    let start = now();
    (body(), now() - start)
}
