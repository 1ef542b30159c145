//! The buffer of standard output, which a signal does not lose.
//!
//! A signal that ends the process may come at any instruction. The buffer never moves, and its
//! length is stored only after the bytes are, so a handler can write out what is there and then let
//! the signal take its course. The one bad moment is while the program is writing the buffer
//! itself, since the handler cannot know how much has gone. It then leaves a note, and the program
//! ends the process as soon as it has finished.

use crate::{Host, StandardStreams, Stream, platform::signals};
use std::cell::UnsafeCell;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize};

pub const CAPACITY: usize = 64 << 10;
/// A reader that has stopped reading delays the end of a signalled process by this long at most.
const SECONDS_TO_DELIVER: u32 = 2;

/// The state of a buffer that nobody is writing out. A positive state is the number of a signal.
const IDLE: i32 = 0;
const SENDING: i32 = -1;

struct Shared {
    bytes: UnsafeCell<[u8; CAPACITY]>,
    len: AtomicUsize,
    state: AtomicI32,
}

// SAFETY: only the one `Outbox` of a buffer changes its bytes, and only those past `len`. The
// length falls only in the state `SENDING`, in which the handler does not read them.
unsafe impl Sync for Shared {}

impl Shared {
    const fn new() -> Shared {
        Shared { bytes: UnsafeCell::new([0; _]), len: AtomicUsize::new(0), state: AtomicI32::new(IDLE) }
    }

    /// # Safety
    /// The length does not fall while the result is in use.
    unsafe fn contents(&self) -> &[u8] {
        // SAFETY: the bytes below the length are written and stay as they are.
        unsafe { std::slice::from_raw_parts(self.bytes.get().cast(), self.len.load(Acquire)) }
    }
}

/// The buffer that the signal handler knows.
static RESCUED: Shared = Shared::new();
static IS_RESCUED_IN_USE: AtomicBool = AtomicBool::new(false);

/// What has been printed but not yet written.
pub struct Outbox {
    /// `None` stands for [`RESCUED`].
    own: Option<Box<Shared>>,
}

impl Outbox {
    /// With `is_rescued`, a signal that ends the process first writes the buffer to standard output.
    pub fn new(is_rescued: bool) -> Outbox {
        if is_rescued && !IS_RESCUED_IN_USE.swap(true, SeqCst) {
            signals::catch_endings(rescue);
            return Outbox { own: None };
        }
        // SAFETY: zeros are an empty buffer that is idle.
        Outbox { own: Some(unsafe { Box::new_zeroed().assume_init() }) }
    }

    #[inline(always)]
    fn shared(&self) -> &Shared {
        self.own.as_deref().unwrap_or(&RESCUED)
    }

    /// How many bytes it holds. The count stays at one address as long as the buffer exists.
    #[inline(always)]
    pub fn count(&self) -> &AtomicUsize {
        &self.shared().len
    }

    /// Adds the parts, if there is room for them all.
    #[inline(always)]
    pub fn put(&mut self, parts: [&[u8]; 2]) -> bool {
        let shared = self.shared();
        let mut len = shared.len.load(Relaxed);
        if parts[0].len() + parts[1].len() > CAPACITY - len {
            return false;
        }
        for part in parts {
            // SAFETY: there is room past the length, where nothing else reads or writes.
            unsafe { crate::data::copy_bytes(part, shared.bytes.get().cast::<u8>().add(len)) };
            len += part.len();
        }
        shared.len.store(len, Release);
        true
    }

    /// Empties the buffer into `send`. A signal waits until that has returned.
    pub fn drain<T>(&mut self, send: impl FnOnce(&[u8]) -> T) -> T {
        let shared = self.shared();
        while shared.state.compare_exchange(IDLE, SENDING, SeqCst, SeqCst).is_err() {
            // The handler runs on another thread, and is about to end the process.
            std::thread::yield_now();
        }
        // SAFETY: the length falls only after the call.
        let result = send(unsafe { shared.contents() });
        shared.len.store(0, Release);
        if let Err(signal) = shared.state.compare_exchange(SENDING, IDLE, SeqCst, SeqCst) {
            signals::end_by(signal);
        }
        result
    }
}

impl Drop for Outbox {
    fn drop(&mut self) {
        if self.own.is_none() {
            self.drain(|_| ());
            IS_RESCUED_IN_USE.store(false, SeqCst);
        }
    }
}

extern "C" fn rescue(signal: i32) {
    // `timeout` sends its signal twice, and the second must not cut the first one's work short.
    let Ok(state) = RESCUED.state.try_update(SeqCst, SeqCst, |state| (state <= IDLE).then_some(signal)) else {
        return;
    };
    signals::end_by_after(signal, SECONDS_TO_DELIVER);
    if state == IDLE {
        // SAFETY: the state never returns to `IDLE`, so nothing drains the buffer any more.
        let _ = StandardStreams.write(Stream::Output, unsafe { RESCUED.contents() });
        signals::end_by(signal);
    }
}
