//! Works on many files side by side, and reports on them in order.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{PoisonError, RwLock, RwLockWriteGuard, mpsc};

use pixwring::{ErrorKind, InputOptions};

use crate::base::parallel::thread_count;
use crate::cli::status::{Failure, Result};

/// How many of `files` to work on at once, and with how many threads each. Whole files share out better than
/// the parts of one.
pub(crate) fn share_threads(wanted: usize, files: usize) -> (usize, usize) {
    let threads = thread_count(wanted);
    let workers = threads.min(files).max(1);
    (workers, threads / workers)
}

/// One memory limit for all the files that are worked on at once.
pub(crate) struct SharedMemory {
    workers: u64,
    /// Held in common by the files that make do with a share, and alone by one that needs it all.
    lock: RwLock<()>,
}

impl SharedMemory {
    pub(crate) fn among(workers: usize) -> Self {
        Self { workers: workers as u64, lock: RwLock::new(()) }
    }

    /// Runs `job` within one share of the limit. If it is refused, or its result does not pass `had_enough`, it is
    /// run again alone.
    pub(crate) fn run<T>(
        &self,
        reading: &InputOptions,
        job: impl Fn(&InputOptions) -> Result<T>,
        had_enough: impl Fn(&T) -> bool,
    ) -> Result<T> {
        if self.workers > 1 {
            let _shared = self.lock.read().unwrap_or_else(PoisonError::into_inner);
            let others = reading.decode.limits.max_memory() / self.workers * (self.workers - 1);
            match job(&reading.beside(others)) {
                Err(Failure::Library(error)) if error.kind() == ErrorKind::Limit => {}
                Ok(result) if !had_enough(&result) => {}
                result => return result,
            }
        }
        let _alone = self.alone();
        job(reading)
    }

    /// No other file is worked on while this is held.
    pub(crate) fn alone(&self) -> RwLockWriteGuard<'_, ()> {
        self.lock.write().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Does the `work` of each job on one of so many `workers`, and hands `take` the results in the jobs' order.
pub(crate) fn run_in_order<J: Sync, T: Send>(
    jobs: &[J],
    workers: usize,
    work: impl Fn(&J) -> T + Sync,
    mut take: impl FnMut(&J, T),
) {
    let (next, (sender, receiver)) = (AtomicUsize::new(0), mpsc::channel());
    let claim = || {
        let place = next.fetch_add(1, Ordering::Relaxed);
        Some((place, jobs.get(place)?))
    };
    std::thread::scope(|scope| {
        for sender in vec![sender; if workers > 1 { workers } else { 0 }] {
            let (claim, work) = (&claim, &work);
            // If the system has no thread to give, the others do its share.
            _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                std::iter::from_fn(claim)
                    .try_for_each(|(place, job)| sender.send((place, work(job))).ok())
            });
        }
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (place, result) in receiver {
            waiting.insert(place, result);
            while let Some(result) = waiting.remove(&due) {
                take(&jobs[due], result);
                due += 1;
            }
        }
    });
    // With no other thread, all of it is left for this one.
    std::iter::from_fn(claim).for_each(|(_, job)| take(job, work(job)));
}
