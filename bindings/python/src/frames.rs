//! The frames of an input, one at a time.
//!
//! The crate's job hands its frames to a callback, and Python wants to ask for them. So the job runs on a thread of
//! its own, which works only while Python is waiting for a frame.

use std::io;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use pixwring::convert::{Array, read_arrays};
use pixwring::{Control, Delay, Diagnostic, Metadata};
use pyo3::prelude::*;

use crate::call::{
    Call, Callbacks, Outcome, SIGNAL_INTERVAL, exception, guarded, refusal, warnings,
};
use crate::options::Conversion;
use crate::reading::{Parts, in_order};
use crate::sources::Source;

enum Answer {
    Frame(Array),
    End(Outcome<Vec<Diagnostic>>),
}

struct Job {
    ask: Sender<()>,
    answers: Mutex<Receiver<Answer>>,
    thread: JoinHandle<()>,
    /// Whether it is waiting to be asked, or has ended.
    is_idle: bool,
}

#[pyclass(module = "pixwring._native")]
pub(crate) struct Frames {
    job: Option<Job>,
    /// A child of `fork` has this object without its thread.
    process: u32,
    control: Control,
    callbacks: Callbacks,
    /// What the last frame had.
    metadata: Metadata,
}

#[pymethods]
impl Frames {
    #[new]
    fn new(
        source: Source<'_>,
        conversion: &Conversion,
        is_bgr: bool,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let (Call { control, callbacks }, settings) =
            (Call::new(progress), conversion.settings.clone());
        let input = source.open(&callbacks, Delay::ZERO)?;
        let options = settings.options.with_control(control.clone());
        let ((ask, asked), (answer, answers)) = (channel(), channel());
        let work = move || {
            let wait =
                || asked.recv().map_err(|_| io::Error::other("no more frames are wanted").into());
            let outcome = guarded(|| {
                wait()?;
                let said = read_arrays(input, &settings.reading, &options, |picture| {
                    _ = answer.send(Answer::Frame(in_order(picture, is_bgr)));
                    wait()
                })?;
                Ok([settings.diagnostics, said].concat())
            });
            _ = answer.send(Answer::End(outcome));
        };
        let thread = thread::Builder::new().name("pixwring frames".into()).spawn(work)?;
        let job = Some(Job { ask, answers: Mutex::new(answers), thread, is_idle: true });
        Ok(Self {
            job,
            process: std::process::id(),
            control,
            callbacks,
            metadata: Metadata::default(),
        })
    }

    /// The next frame, with its metadata if that has changed. At the end there is none, and perhaps warnings.
    fn next<'py>(&mut self, py: Python<'py>) -> PyResult<(Option<Parts<'py>>, Option<String>)> {
        let job = self.job.as_mut().filter(|_| self.process == std::process::id());
        let job = job.ok_or_else(|| {
            refusal(py, "argument", "these frames were begun before a fork", "call frames() again")
        })?;
        job.is_idle = false;
        _ = job.ask.send(());
        let answer = loop {
            let answers = job.answers.get_mut().expect("it is never locked");
            match py.detach(move || answers.recv_timeout(Duration::from_millis(SIGNAL_INTERVAL))) {
                Ok(answer) => break answer,
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => return Ok((None, None)),
            }
        };
        job.is_idle = true;
        match answer {
            Answer::Frame(picture) => {
                let is_new = picture.metadata != self.metadata;
                self.metadata.clone_from(&picture.metadata);
                Ok((Some(Parts::of(py, picture, is_new)?), None))
            }
            Answer::End(outcome) => Ok((None, warnings(&self.callbacks.settle(py, outcome)?))),
        }
    }

    /// Ends the job. Unless that is in the middle of a frame, it has let go of its input on return.
    fn close(&mut self, py: Python<'_>) {
        self.control.cancel();
        match self.job.take() {
            Some(job) if self.process != std::process::id() => std::mem::forget(job),
            Some(Job { ask, thread, is_idle: true, .. }) => {
                drop(ask);
                _ = py.detach(|| thread.join());
            }
            _ => {}
        }
    }
}

/// The frames of a PNG or GIF and how often it plays, from a skim that decodes no pixels.
#[pyfunction]
pub(crate) fn summarize(py: Python<'_>, file: &[u8]) -> PyResult<(u64, u32)> {
    let summary = Call::new(None).run(py, |_| pixwring::summarize(file, &Default::default()))?;
    Ok((summary.frames.max(1), summary.plays))
}

/// The seconds for which a browser shows a frame whose file asks for these.
#[pyfunction]
pub(crate) fn shown_delay(py: Python<'_>, seconds: (u32, u32)) -> PyResult<(u32, u32)> {
    let delay = Delay::new(seconds.0, seconds.1).map_err(|error| exception(py, &error))?;
    Ok(delay.as_shown().as_fraction())
}
