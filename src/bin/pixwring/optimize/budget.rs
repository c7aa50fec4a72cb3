//! Shares out memory among the files that are being worked on at once.

use std::sync::{Condvar, Mutex, PoisonError};

pub struct Budget {
    total: u64,
    claimed: Mutex<u64>,
    freed: Condvar,
}

/// Dropping it gives the memory back.
pub struct Claim<'a>(&'a Budget, u64);

impl Budget {
    pub fn new(total: u64) -> Self {
        Self { total, claimed: Mutex::new(0), freed: Condvar::new() }
    }

    /// Waits until so many bytes are free. A claim on more than there is waits to have all of it.
    pub fn claim(&self, bytes: u64) -> Claim<'_> {
        let (bytes, claimed) =
            (bytes.min(self.total), self.claimed.lock().unwrap_or_else(PoisonError::into_inner));
        let waited = self.freed.wait_while(claimed, |claimed| bytes > self.total - *claimed);
        *waited.unwrap_or_else(PoisonError::into_inner) += bytes;
        Claim(self, bytes)
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        *self.0.claimed.lock().unwrap_or_else(PoisonError::into_inner) -= self.1;
        self.0.freed.notify_all();
    }
}
