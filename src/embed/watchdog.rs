//! A thread that sets a flag at a deadline.
//!
//! A script may be called millions of times a second, each time with a new deadline, and waking a thread takes far
//! longer than such a call. So the thread is woken only for a deadline that comes before it would wake anyway.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Instant;

/// Owns the thread, which ends when this is dropped.
pub struct Watchdog {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    has_changed: Condvar,
}

#[derive(Default)]
struct State {
    deadline: Option<Instant>,
    /// When the thread looks at the deadline next, unless it waits to be woken.
    next_look: Option<Instant>,
    is_dismissed: bool,
}

impl Shared {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn watch(&self, flag: &AtomicBool) {
        let mut state = self.state();
        while !state.is_dismissed {
            let now = Instant::now();
            if state.deadline.take_if(|deadline| *deadline <= now).is_some() {
                flag.store(true, Relaxed);
            }
            state.next_look = state.deadline.or(state.next_look.filter(|&look| look > now));
            state = match state.next_look {
                Some(look) => {
                    self.has_changed.wait_timeout(state, look - now).unwrap_or_else(PoisonError::into_inner).0
                }
                None => self.has_changed.wait(state).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }
}

impl Watchdog {
    pub fn start(flag: Arc<AtomicBool>) -> io::Result<Watchdog> {
        let shared = Arc::<Shared>::default();
        let watched = shared.clone();
        let thread = thread::Builder::new().name("symjit time limit".into()).spawn(move || watched.watch(&flag))?;
        Ok(Watchdog { shared, thread: Some(thread) })
    }

    /// Replaces the deadline. Once this has returned, the old one can no longer set the flag.
    pub fn set_deadline(&self, deadline: Option<Instant>) {
        let mut state = self.shared.state();
        state.deadline = deadline;
        if deadline.is_some_and(|deadline| state.next_look.is_none_or(|look| deadline < look)) {
            state.next_look = deadline;
            self.shared.has_changed.notify_one();
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.shared.state().is_dismissed = true;
        self.shared.has_changed.notify_one();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
