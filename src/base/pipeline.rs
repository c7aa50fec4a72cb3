//! Runs a stream of jobs on several threads, and gives the results back in order.
//!
//! Unlike [`parallel::map`](super::parallel::map), it never waits for a batch to end: the caller goes on
//! making the next job while others run. The caller counts as one of the threads, and whenever it would wait
//! for a result it takes a job itself. So with one thread, a job simply runs when it is pushed.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

/// Saying so as a constant keeps the code for threads out of a build that has none.
const IS_SERIAL: bool = cfg!(not(feature = "parallel"));

/// One thread's scratch space, which must leave no trace in a result.
pub(crate) trait Worker: Send + 'static {
    type Job: Send;
    type Output: Send;

    fn work(&mut self, job: Self::Job) -> Self::Output;

    /// One like it, for another thread.
    fn another(&self) -> Self;
}

pub(crate) struct Pipeline<W: Worker> {
    /// The caller's.
    pub(crate) worker: W,
    threads: usize,
    /// `None` until a job has had to wait.
    shared: Option<Open<W>>,
    helpers: usize,
    pushed: usize,
    popped: usize,
}

struct Shared<W: Worker> {
    state: Mutex<State<W>>,
    changed: Condvar,
}

/// Jobs and results go by their number.
struct State<W: Worker> {
    waiting: VecDeque<(usize, W::Job)>,
    done: BTreeMap<usize, thread::Result<W::Output>>,
    is_closed: bool,
}

impl<W: Worker> Shared<W> {
    fn lock(&self) -> MutexGuard<'_, State<W>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs waiting jobs until `wanted` finds something.
    fn work_until<T>(&self, worker: &mut W, wanted: impl Fn(&mut State<W>) -> Option<T>) -> T {
        let mut state = self.lock();
        loop {
            if let Some(found) = wanted(&mut state) {
                return found;
            }
            let Some((number, job)) = state.waiting.pop_front() else {
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            drop(state);
            let result = catch_unwind(AssertUnwindSafe(|| worker.work(job)));
            state = self.lock();
            state.done.insert(number, result);
            self.changed.notify_all();
        }
    }
}

impl<W: Worker> Pipeline<W> {
    pub(crate) fn new(worker: W, threads: usize) -> Self {
        Self { worker, threads, shared: None, helpers: 0, pushed: 0, popped: 0 }
    }

    /// Adds a job. Once there are enough in hand to keep every thread busy, returns the oldest's result.
    pub(crate) fn push(&mut self, job: W::Job) -> Option<W::Output> {
        if IS_SERIAL || self.threads == 1 {
            return Some(self.worker.work(job));
        }
        let Open(shared) = self.shared.get_or_insert_with(|| {
            let state = State { waiting: VecDeque::new(), done: BTreeMap::new(), is_closed: false };
            Open(Arc::new(Shared { state: Mutex::new(state), changed: Condvar::new() }))
        });
        shared.lock().waiting.push_back((self.pushed, job));
        shared.changed.notify_one();
        self.pushed += 1;
        let in_hand = self.pushed - self.popped;
        if self.helpers + 1 < self.threads.min(in_hand) {
            let (shared, mut worker) = (shared.clone(), self.worker.another());
            // If the system has no thread to give, the others do its share.
            _ = thread::Builder::new().spawn(move || {
                shared.work_until(&mut worker, |state| state.is_closed.then_some(()))
            });
            self.helpers += 1;
        }
        if in_hand > self.threads + 1 { self.pop() } else { None }
    }

    /// The oldest job's result, or `None` if all have been taken.
    pub(crate) fn pop(&mut self) -> Option<W::Output> {
        let Open(shared) =
            self.shared.as_ref().filter(|_| !IS_SERIAL && self.popped < self.pushed)?;
        let result = shared.work_until(&mut self.worker, |state| state.done.remove(&self.popped));
        self.popped += 1;
        Some(result.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

/// The caller's hold on what is shared. Dropping it sends the helpers home.
struct Open<W: Worker>(Arc<Shared<W>>);

impl<W: Worker> Drop for Open<W> {
    fn drop(&mut self) {
        self.0.lock().is_closed = true;
        self.0.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Squarer;

    impl Worker for Squarer {
        type Job = u64;
        type Output = u64;

        fn work(&mut self, job: u64) -> u64 {
            thread::sleep(std::time::Duration::from_micros(job * 37 % 200));
            job.checked_mul(job).expect("the square fits")
        }

        fn another(&self) -> Self {
            Self
        }
    }

    fn run(threads: usize, jobs: impl Iterator<Item = u64>) -> Vec<u64> {
        let mut pipeline = Pipeline::new(Squarer, threads);
        let mut results: Vec<_> = jobs.filter_map(|job| pipeline.push(job)).collect();
        results.extend(std::iter::from_fn(|| pipeline.pop()));
        results
    }

    #[test]
    fn results_come_in_order_for_any_number_of_threads() {
        for threads in [1, 2, 7] {
            assert!(run(threads, 0..200).into_iter().eq((0..200).map(|job| job * job)));
        }
    }

    #[test]
    #[should_panic = "the square fits"]
    fn a_panic_in_a_job_reaches_the_caller_and_hangs_nothing() {
        run(3, [1, 2, 1 << 40, 3, 4, 5, 6, 7, 8].into_iter());
    }
}
