//! A way to end a long search early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// Once it is due it stays so, and searches make do with what they have. By default it never is.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stop {
    pub(crate) deadline: Option<Instant>,
    pub(crate) flag: Option<Arc<AtomicBool>>,
    /// How many more times it may be asked before it is due, so that a test can stop a search at any point.
    #[cfg(test)]
    pub(crate) countdown: Option<Arc<std::sync::atomic::AtomicI64>>,
}

impl Stop {
    pub(crate) fn is_due(&self) -> bool {
        #[cfg(test)]
        if let Some(countdown) = &self.countdown {
            return countdown.fetch_sub(1, Ordering::Relaxed) <= 0;
        }
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}
