//! Applies a time limit and a cancellation to a run or a call.

use super::cancellation::Subscription;
use super::watchdog::Watchdog;
use super::{Cancellation, Error, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use symjit_runtime::{Cause, Failure, Fault};

/// The two ways in which a host can stop a script. Both set the one flag that the script looks at.
#[derive(Default)]
pub struct Stopper {
    pub flag: Arc<AtomicBool>,
    pub time_limit: Option<Duration>,
    subscription: Option<Subscription>,
    /// It is started for the first time limit.
    watchdog: Option<Watchdog>,
}

impl Stopper {
    pub fn set_cancellation(&mut self, cancellation: Option<&Cancellation>) {
        self.subscription = cancellation.map(|cancellation| Subscription::new(cancellation, &self.flag));
    }

    /// Whether the script needs the code that looks at the flag.
    #[inline]
    pub fn may_stop(&self) -> bool {
        self.time_limit.is_some() || self.subscription.is_some()
    }

    #[inline]
    fn is_cancelled(&self) -> bool {
        self.subscription.as_ref().is_some_and(|it| it.cancellation.is_cancelled())
    }

    /// Does some work of the script's, during which the flag may be set.
    #[inline]
    pub fn supervise<T>(&mut self, work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Error> {
        // The flag is cleared before the cancellation is asked, so one that comes meanwhile is not lost.
        if self.flag.load(Ordering::Relaxed) {
            self.flag.store(false, Ordering::SeqCst);
        }
        if self.is_cancelled() {
            return Err(self.explain(Fault::interrupted().into()));
        }
        let deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let watchdog = deadline.map(|_| self.watchdog()).transpose()?;
        watchdog.inspect(|watchdog| watchdog.set_deadline(deadline));
        let outcome = work();
        watchdog.inspect(|watchdog| watchdog.set_deadline(None));
        outcome.map_err(|failure| self.explain(failure))
    }

    fn watchdog(&mut self) -> Result<&Watchdog, Error> {
        let refusal = |why| Error::plain(ErrorKind::Run, format!("cannot start a thread for the time limit: {why}"));
        let watchdog = self.watchdog.take().map_or_else(|| Watchdog::start(self.flag.clone()).map_err(refusal), Ok)?;
        Ok(self.watchdog.insert(watchdog))
    }

    #[cold]
    fn explain(&self, failure: Failure) -> Error {
        let (kind, message) = match (failure.cause, self.time_limit) {
            (Cause::Interrupted, _) if self.is_cancelled() => {
                (ErrorKind::Cancelled, "the script has been cancelled".to_owned())
            }
            (Cause::Interrupted, Some(limit)) if self.flag.load(Ordering::SeqCst) => {
                (ErrorKind::TimedOut, format!("the script has run for longer than its limit of {limit:?}"))
            }
            _ => return Error::failure(failure),
        };
        Error::stop(kind, Failure { message, ..failure })
    }
}
