//! Shares out memory among the files that are being worked on at once.

use std::sync::{Condvar, Mutex, PoisonError};

pub(crate) struct Budget {
    total: u64,
    claimed: Mutex<u64>,
    freed: Condvar,
    /// Only one file at a time may hold memory while it waits for more, so that none waits for ever.
    door: Mutex<()>,
}

/// Dropping it gives the memory back.
pub(crate) struct Claim<'a>(&'a Budget, u64);

impl Budget {
    pub(crate) fn new(total: u64) -> Self {
        Self { total, claimed: Mutex::new(0), freed: Condvar::new(), door: Mutex::new(()) }
    }

    /// Waits for room to `read` a file of `len` bytes, and then for all the memory that it `needs`.
    pub(crate) fn admit<E>(
        &self,
        len: u64,
        read: impl FnOnce() -> Result<Vec<u8>, E>,
        needs: impl FnOnce(&[u8]) -> u64,
    ) -> Result<(Vec<u8>, Claim<'_>), E> {
        let _door = self.door.lock().unwrap_or_else(PoisonError::into_inner);
        let mut claim = Claim(self, 0);
        claim.grow_to(len);
        let file = read()?;
        claim.grow_to(needs(&file));
        Ok((file, claim))
    }
}

impl Claim<'_> {
    /// Waits until so many bytes are its own. A claim on more than there is waits to have all of it.
    fn grow_to(&mut self, bytes: u64) {
        let Self(budget, own) = self;
        let more = bytes.min(budget.total).saturating_sub(*own);
        let claimed = budget.claimed.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = budget.freed.wait_while(claimed, |claimed| more > budget.total - *claimed);
        *waited.unwrap_or_else(PoisonError::into_inner) += more;
        *own += more;
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        *self.0.claimed.lock().unwrap_or_else(PoisonError::into_inner) -= self.1;
        self.0.freed.notify_all();
    }
}
