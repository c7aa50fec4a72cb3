//! Measures time for the jobs that report it. No other code reads the clock unless it is given a deadline.

use std::time::{Duration, Instant};

/// In bare WebAssembly, asking for the time is a trap.
pub(crate) const HAS_CLOCK: bool = cfg!(not(all(target_family = "wasm", target_os = "unknown")));

/// Adds up the time that is spent in some work. By default it is off, and stays at zero.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stopwatch {
    is_on: bool,
    pub(crate) total: Duration,
}

impl Stopwatch {
    /// One that runs, if there is a clock.
    pub(crate) const ON: Self = Self { is_on: HAS_CLOCK, total: Duration::ZERO };

    pub(crate) fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let start = self.is_on.then(Instant::now);
        let result = work();
        self.total += start.map_or(Duration::ZERO, |start| start.elapsed());
        result
    }
}

/// What `work` gives, and how long it took.
pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let mut stopwatch = Stopwatch::ON;
    (stopwatch.time(work), stopwatch.total)
}
