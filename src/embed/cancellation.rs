//! Stops scripts from another thread.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A switch that stops the runs and calls which have been given it. Its clones are the same switch, and any
/// thread may throw it. It stays thrown, so later work needs a new one.
///
/// ```
/// let cancellation = symjit::Cancellation::new();
/// let endless = symjit::Program::compile("|/ true; \\|")?;
/// let runner = endless.runner().cancellation(&cancellation);
/// std::thread::spawn(move || cancellation.cancel());
/// assert_eq!(runner.run().unwrap_err().kind(), symjit::ErrorKind::Cancelled);
/// # Ok::<(), symjit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    is_cancelled: AtomicBool,
    /// The flag of each script that it stops. A script has a flag of its own, since its time limit sets that too.
    flags: Mutex<Vec<Arc<AtomicBool>>>,
}

impl Cancellation {
    /// A switch that has not been thrown.
    pub fn new() -> Cancellation {
        Cancellation::default()
    }

    /// Stops whatever is running with this switch, and refuses whatever starts with it later. It does not wait.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, SeqCst);
        self.flags().iter().for_each(|flag| flag.store(true, SeqCst));
    }

    /// Whether [`Cancellation::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(SeqCst)
    }

    fn flags(&self) -> MutexGuard<'_, Vec<Arc<AtomicBool>>> {
        self.0.flags.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Has a cancellation set a flag, until it is dropped.
pub(super) struct Subscription {
    pub cancellation: Cancellation,
    flag: Arc<AtomicBool>,
}

impl Subscription {
    pub fn new(cancellation: &Cancellation, flag: &Arc<AtomicBool>) -> Subscription {
        cancellation.flags().push(flag.clone());
        Subscription { cancellation: cancellation.clone(), flag: flag.clone() }
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        // The flag is there twice while one subscription replaces another.
        let mut flags = self.cancellation.flags();
        let position = flags.iter().position(|flag| Arc::ptr_eq(flag, &self.flag));
        flags.swap_remove(position.expect("it has subscribed"));
    }
}
