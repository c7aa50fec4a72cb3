//! One call into the crate: it runs without the GIL, heeds signals, and ends in a result or a Python exception.

use std::any::Any;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Instant;

use pixwring::report::json;
use pixwring::{Control, Diagnostic, Error, Progress, Severity};
use pyo3::prelude::*;

/// Our choice of the milliseconds between two looks for a signal. Each takes the GIL, which may mean waiting for it.
pub(crate) const SIGNAL_INTERVAL: u64 = 100;

/// Lets another thread end a call.
#[pyclass(frozen, module = "pixwring._native")]
pub(crate) struct Canceller(Control);

#[pymethods]
impl Canceller {
    #[new]
    fn new() -> Self {
        Self(Control::new())
    }

    fn cancel(&self) {
        self.0.cancel();
    }
}

/// Calls back into Python from within a job. The first exception ends the job, and is the one that the call raises.
#[derive(Clone, Default)]
pub(crate) struct Callbacks(Arc<Mutex<Option<PyErr>>>);

impl Callbacks {
    pub(crate) fn call<T>(&self, work: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
        if self.0.lock().unwrap_or_else(PoisonError::into_inner).is_none() {
            match Python::try_attach(work) {
                Some(Ok(value)) => return Ok(value),
                Some(Err(error)) => {
                    *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(error)
                }
                None => {}
            }
        }
        Err(io::Error::other("Python raised an exception"))
    }

    /// What a job came to, as Python is to see it.
    pub(crate) fn settle<T>(&self, py: Python<'_>, outcome: Outcome<T>) -> PyResult<T> {
        let raised = self.0.lock().unwrap_or_else(PoisonError::into_inner).take();
        match (raised, outcome) {
            (Some(raised), _) => Err(raised),
            (None, Ok(result)) => result.map_err(|error| exception(py, &error)),
            (None, Err(panic)) => Err(panic_exception(py, &*panic)),
        }
    }
}

/// A job's result, or its panic.
pub(crate) type Outcome<T> = thread::Result<pixwring::Result<T>>;

/// Nothing that a job held is used after it has panicked.
pub(crate) fn guarded<T>(job: impl FnOnce() -> pixwring::Result<T>) -> Outcome<T> {
    catch_unwind(AssertUnwindSafe(job))
}

pub(crate) struct Call {
    pub(crate) control: Control,
    pub(crate) callbacks: Callbacks,
}

impl Call {
    pub(crate) fn new(progress: Option<Py<PyAny>>) -> Self {
        Self::cancellable(progress, None)
    }

    pub(crate) fn cancellable(progress: Option<Py<PyAny>>, by: Option<&Canceller>) -> Self {
        let callbacks = Callbacks::default();
        let mut control = by.map_or_else(Control::new, |canceller| canceller.0.clone());
        if let Some(progress) = progress {
            let (callbacks, handle) = (callbacks.clone(), control.clone());
            control = control.with_progress(move |now| {
                let Progress { stage, fraction, frame, frames, method, .. } = *now;
                let fields = (stage.name(), fraction, frame, frames, method);
                if callbacks.call(|py| progress.call1(py, fields).map(drop)).is_err() {
                    handle.cancel();
                }
            });
        }
        Self { control: control.with_cancel_check(signal_check(callbacks.clone())), callbacks }
    }

    /// Runs `job` on this thread, without the GIL.
    pub(crate) fn run<T: Send>(
        self,
        py: Python<'_>,
        job: impl FnOnce(Control) -> pixwring::Result<T> + Send,
    ) -> PyResult<T> {
        let Self { control, callbacks } = self;
        callbacks.settle(py, py.detach(|| guarded(|| job(control))))
    }
}

/// Runs Python's signal handlers now and then, and says whether one raised an exception. Only the main thread can.
fn signal_check(callbacks: Callbacks) -> impl Fn() -> bool + Send + Sync {
    let (caller, start, due) =
        (thread::current().id(), Instant::now(), AtomicU64::new(SIGNAL_INTERVAL));
    let look = |py: Python<'_>| {
        py.check_signals()?;
        let threading = py.import("threading")?;
        threading
            .call_method0("main_thread")?
            .getattr("ident")?
            .eq(threading.call_method0("get_ident")?)
    };
    move || {
        let now = || start.elapsed().as_millis() as u64;
        if thread::current().id() != caller || now() < due.load(Ordering::Relaxed) {
            return false;
        }
        let Ok(is_main) = callbacks.call(look) else { return true };
        due.store(if is_main { now() + SIGNAL_INTERVAL } else { u64::MAX }, Ordering::Relaxed);
        false
    }
}

/// The list as JSON, if it has any warning. Most calls have none, and so spend nothing on it.
pub(crate) fn warnings(said: &[Diagnostic]) -> Option<String> {
    said.iter().any(|said| said.severity() == Severity::Warning).then(|| json::diagnostics(said))
}

pub(crate) fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let os_error = error.io_error().map(|error| match error.raw_os_error() {
        Some(code) => PyErr::from(io::Error::from_raw_os_error(code)),
        None => PyErr::from(io::Error::from(error.kind())),
    });
    let (kind, cause, remedy) = (error.kind().name(), error.cause(), error.command_remedy());
    made_in_python(py, |make| {
        make.call1((kind, cause, remedy, error.file(), error.offset(), os_error))
    })
}

fn panic_exception(py: Python<'_>, panic: &(dyn Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
    let cause = format!("pixwring has a bug: {}", text.unwrap_or("it panicked"));
    refusal(py, "internal", &cause, "please report it, with the input")
}

/// One of the package's exceptions, for a fault that is not the crate's to find.
pub(crate) fn refusal(py: Python<'_>, kind: &str, cause: &str, remedy: &str) -> PyErr {
    made_in_python(py, |make| make.call1((kind, cause, remedy)))
}

fn made_in_python<'py>(
    py: Python<'py>,
    call: impl FnOnce(Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>>,
) -> PyErr {
    let make = py.import("pixwring._errors").and_then(|errors| errors.getattr("from_native"));
    make.and_then(call).map_or_else(|failure| failure, PyErr::from_value)
}

/// Panics within a job. No input is known to, so this is how the tests reach that path.
#[pyfunction]
pub(crate) fn provoke_panic(py: Python<'_>) -> PyResult<()> {
    Call::new(None).run(py, |_| panic!("it was asked to panic"))
}
