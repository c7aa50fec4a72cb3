//! How the loops of a job learn that they are to end early. It is the part of a `Control` that the codecs see.
//!
//! A search asks whether the stop [is due](Stop::is_due), and then makes do with what it has. Other work asks
//! whether the job [is abandoned](Stop::is_abandoned), and then leaves its output unfinished. That is safe because
//! an abandoned job stays so, and every job makes a last [`check`](Stop::check) before it returns a result.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::error::{Error, ErrorKind, Result};

/// By default it never comes, and reads no clock.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stop {
    /// Abandons the job.
    pub(crate) cancelled: Option<Arc<AtomicBool>>,
    /// Is asked whether to set that flag.
    pub(crate) cancel_check: Option<CancelCheck>,
    /// Ends its searches, and nothing else.
    pub(crate) hurried: Option<Arc<AtomicBool>>,
    /// Ends its searches, and abandons it unless it `outlasts_deadline`.
    pub(crate) deadline: Option<Instant>,
    pub(crate) outlasts_deadline: bool,
    /// How many more times it may be asked before it sets a flag, so that a test can stop a job at any point.
    #[cfg(test)]
    pub(crate) countdown: Option<(Arc<std::sync::atomic::AtomicI64>, Arc<AtomicBool>)>,
}

/// A job that its panic has ended is not taken up again, so nothing sees what that left half done.
#[derive(Clone)]
pub(crate) struct CancelCheck(Arc<AssertUnwindSafe<Box<dyn Fn() -> bool + Send + Sync>>>);

impl CancelCheck {
    pub(crate) fn new(check: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self(Arc::new(AssertUnwindSafe(Box::new(check))))
    }
}

impl fmt::Debug for CancelCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CancelCheck")
    }
}

fn is_set(flag: &Option<Arc<AtomicBool>>) -> bool {
    flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
}

impl Stop {
    fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(crate) fn is_due(&self) -> bool {
        self.is_abandoned() || is_set(&self.hurried) || self.is_late()
    }

    #[inline]
    pub(crate) fn is_abandoned(&self) -> bool {
        #[cfg(test)]
        if let Some((countdown, flag)) = &self.countdown {
            flag.fetch_or(countdown.fetch_sub(1, Ordering::Relaxed) <= 0, Ordering::Relaxed);
        }
        if let (Some(CancelCheck(check)), Some(flag)) = (&self.cancel_check, &self.cancelled)
            && (check.0)()
        {
            flag.store(true, Ordering::Relaxed);
        }
        is_set(&self.cancelled) || (!self.outlasts_deadline && self.is_late())
    }

    #[inline]
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_abandoned() { Err(self.error()) } else { Ok(()) }
    }

    #[cold]
    fn error(&self) -> Error {
        if is_set(&self.cancelled) {
            return Error::new(ErrorKind::Cancelled, "the job was cancelled");
        }
        Error::new(ErrorKind::TimedOut, "the deadline passed before the job was done")
            .remedy("allow more time, or lower the effort")
    }

    /// The `items` of a tight loop, which end early if the job is abandoned.
    pub(crate) fn watch<I: IntoIterator>(&self, items: I) -> impl Iterator<Item = I::Item> {
        /// Our choice: few enough for the slowest loop, and enough that reading the clock costs nothing.
        const BETWEEN_LOOKS: usize = 1 << 10;
        let goes_on = |&(count, _): &(usize, _)| {
            !count.is_multiple_of(BETWEEN_LOOKS) || count == 0 || !self.is_abandoned()
        };
        items.into_iter().enumerate().take_while(goes_on).map(|(_, item)| item)
    }
}
