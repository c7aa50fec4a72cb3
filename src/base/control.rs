//! What a caller keeps in hand while a job runs: progress, cancelling, a deadline and memory.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::limits::{Limits, Spooling};
use super::options::DecodeOptions;
use super::stop::{CancelCheck, Stop};

/// Watches a job and can end it. Every job's options take one, through `with_control`.
///
/// Its clones share one cancel flag, so a job gets one clone and the caller keeps another.
///
/// ```
/// use pixwring::convert::{OutputOptions, OutputType, convert};
/// use pixwring::{Control, ErrorKind, Input};
///
/// let control = Control::new();
/// let handle = control.clone();
/// let control = control.with_progress(move |progress| {
///     if progress.frame == 3 {
///         handle.cancel();
///     }
/// });
/// let writing = OutputOptions::new(OutputType::Gif).with_control(control);
/// let result = convert([Input::from_path("fixtures/bounce.apng")], &Default::default(), &writing, Vec::new());
/// assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled);
/// ```
#[derive(Clone)]
pub struct Control {
    pub(crate) stop: Stop,
    /// A job that a watcher's panic has ended is not taken up again, so nothing sees what that left half done.
    watcher: Option<Arc<AssertUnwindSafe<Box<Watcher>>>>,
    max_memory: Option<u64>,
    spooling: Option<Spooling>,
}

type Watcher = dyn Fn(&Progress<'_>) + Send + Sync;

impl Default for Control {
    fn default() -> Self {
        Self::new()
    }
}

impl Control {
    /// One that leaves a job alone until it is cancelled.
    pub fn new() -> Self {
        let stop = Stop { cancelled: Some(Arc::default()), ..Stop::default() };
        Self { stop, watcher: None, max_memory: None, spooling: None }
    }

    /// Ends every job that has this or a clone of it, within about a tenth of a second, and any that gets one
    /// later. They fail with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled). It cannot break into a reader
    /// or writer that blocks, nor into the decoding of one JPEG, WebP, BMP or TIFF picture.
    pub fn cancel(&self) {
        if let Some(flag) = &self.stop.cancelled {
            flag.store(true, Ordering::Relaxed);
        }
    }

    /// Has the job ask `check` whether to [`cancel`](Self::cancel) itself, which suits a caller with no thread to
    /// spare for that. All of the job's threads ask, up to many thousand times a second, so it must be quick.
    #[must_use]
    pub fn with_cancel_check(self, check: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { stop: Stop { cancel_check: Some(CancelCheck::new(check)), ..self.stop }, ..self }
    }

    /// Calls `watcher` as the job goes on, on the thread that called the job.
    #[must_use]
    pub fn with_progress(self, watcher: impl Fn(&Progress<'_>) + Send + Sync + 'static) -> Self {
        Self { watcher: Some(Arc::new(AssertUnwindSafe(Box::new(watcher)))), ..self }
    }

    /// Sets when the job must end. The optimiser, and a search for a size that has found a fit, then finish with
    /// their best so far. Any other job fails with [`ErrorKind::TimedOut`](crate::ErrorKind::TimedOut).
    #[must_use]
    pub fn with_deadline(self, deadline: Instant) -> Self {
        Self { stop: Stop { deadline: Some(deadline), ..self.stop }, ..self }
    }

    /// Sets the bytes that the job may hold, over all its threads, in place of what its [`Limits`] say.
    #[must_use]
    pub fn with_max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Sets where the job keeps what it must read again, such as a pipe or the frames of a search for a size.
    ///
    /// With `true`, all but a little goes to temporary files, as it does in the command. With `false`, no file is
    /// made, and a job that needs over half its memory limit for this is refused. If this is not set, it stays in
    /// memory too, and a file is made only where the job would otherwise be refused.
    #[must_use]
    pub fn with_temporary_files(self, wanted: bool) -> Self {
        Self { spooling: Some(if wanted { Spooling::File } else { Spooling::Memory }), ..self }
    }

    pub(crate) fn limits(&self, mut limits: Limits) -> Limits {
        if let Some(bytes) = self.max_memory {
            limits = limits.with_max_memory(bytes);
        }
        limits.spooling = self.spooling.unwrap_or(limits.spooling);
        limits
    }

    /// The job's `decoding`, with what this has to say about it.
    pub(crate) fn govern(&self, decoding: &DecodeOptions) -> DecodeOptions {
        DecodeOptions { limits: self.limits(decoding.limits), stop: self.stop.clone(), ..*decoding }
    }

    /// For a job within a job, which has its limits already, and whose progress is not the caller's business.
    pub(crate) fn inner(&self) -> Self {
        Self { stop: self.stop.clone(), watcher: None, max_memory: None, spooling: None }
    }

    /// As [`inner`](Self::inner), for a stage whose progress is the job's.
    pub(crate) fn stage(&self) -> Self {
        Self { watcher: self.watcher.clone(), ..self.inner() }
    }

    pub(crate) fn tell(&self, progress: Progress<'_>) {
        if let Some(watcher) = &self.watcher {
            (watcher.0)(&progress);
        }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control").field("deadline", &self.stop.deadline).finish_non_exhaustive()
    }
}

/// What a job is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Reading an input, to describe it or to learn what its output will need.
    Reading,
    /// Writing an output.
    Encoding,
    /// Searching for a smaller file.
    Optimizing,
    /// Setting two files or several coders against each other.
    Comparing,
}

impl Stage {
    /// A name for reports that never changes, such as `encoding`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reading => "reading",
            Self::Encoding => "encoding",
            Self::Optimizing => "optimizing",
            Self::Comparing => "comparing",
        }
    }
}

/// How far a job has got. A search for a size goes through its stages several times.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What it is doing.
    pub stage: Stage,
    /// The share of this stage that is done, from 0 to 1, if that is known.
    pub fraction: Option<f64>,
    /// The frame that it is working on, counting from 0.
    pub frame: u64,
    /// How many frames there are, if that is known.
    pub frames: Option<u64>,
    /// The row that a comparison of sizes is working on.
    pub method: Option<&'a str>,
    /// The first row of the frame that is still to be done.
    pub(crate) y: u32,
}

impl Progress<'_> {
    /// Within a stage whose length is not known.
    pub(crate) fn of(stage: Stage) -> Self {
        Self { stage, fraction: None, frame: 0, frames: None, method: None, y: 0 }
    }

    /// At row `y` of a frame with so many rows in all.
    pub(crate) fn at(
        stage: Stage,
        (frame, frames): (u64, Option<u32>),
        (y, height): (u32, u32),
    ) -> Self {
        let done = frame as f64 + f64::from(y) / f64::from(height);
        let fraction = frames.map(|frames| (done / f64::from(frames.max(1))).min(1.0));
        Self { fraction, frame, frames: frames.map(u64::from), y, ..Self::of(stage) }
    }
}
