//! Keeps the host's panics out of compiled code, through which nothing can unwind.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};

/// Where a panic waits until the script has stopped.
#[derive(Default)]
pub struct HeldPanic(RefCell<Option<Box<dyn Any + Send>>>);

impl HeldPanic {
    /// Runs some of the host's code, unless a panic is held already. Without a result, the script must stop.
    #[inline]
    pub fn guard<T>(&self, act: impl FnOnce() -> T) -> Option<T> {
        if self.0.borrow().is_some() {
            return None;
        }
        panic::catch_unwind(AssertUnwindSafe(act)).map_err(|payload| self.0.replace(Some(payload))).ok()
    }

    /// Lets any panic carry on.
    #[inline]
    pub fn resume(&self) {
        if let Some(payload) = self.0.take() {
            panic::resume_unwind(payload);
        }
    }
}
