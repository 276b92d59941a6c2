//! Work without the GIL, which Ctrl-C or a user's failing function can end.

use pyo3::exceptions::{PyRecursionError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::action::compute::{MOST_THREADS, default_threads};
use crate::experiment::Error;
use crate::stop::{self, Ended};

/// How deeply calls may nest. A solve takes so much stack that Python's own limit on recursion would come too late.
const DEEPEST: usize = 12;

impl From<Error> for PyErr {
    fn from(Error(message): Error) -> Self {
        PyValueError::new_err(message)
    }
}

/// Does the work on this thread, with the GIL released. Whatever ends it comes back as an exception.
pub fn guarded<T: Send>(py: Python, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
    guarded_with(py, |_| Ok(()), work)
}

/// The same, where `now_and_then` is called with the GIL, some twenty times a second.
pub fn guarded_with<T: Send>(
    py: Python,
    now_and_then: impl Fn(Python) -> PyResult<()> + Send + 'static,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    if stop::depth() >= DEEPEST {
        let message = format!("calls of awaystep are nested {DEEPEST} deep; a function calls itself");
        return Err(PyRecursionError::new_err(message));
    }
    let ask = move || Ok(Python::attach(|py| py.check_signals().and_then(|()| now_and_then(py)))?);
    match py.detach(|| stop::guard(ask, work)) {
        Ok(result) => Ok(result?),
        Err(Ended::Stopped(reason)) => {
            Err(reason.downcast().map_or_else(|other| PyValueError::new_err(other.to_string()), |error| *error))
        }
        Err(Ended::Panicked(text)) => {
            Err(PyRuntimeError::new_err(format!("an internal error; please report it: {text}")))
        }
    }
}

/// The number of threads that the user gave, or else one for each core.
pub fn threads(given: Option<i64>) -> PyResult<usize> {
    // Asking the system reads files, which would slow each small solve.
    static CORES: std::sync::LazyLock<usize> = std::sync::LazyLock::new(default_threads);
    match given {
        None => Ok(*CORES),
        Some(count @ 1..=MOST_THREADS) => Ok(count as usize),
        Some(count) => Err(PyValueError::new_err(format!("`threads` must be from 1 to {MOST_THREADS}, not {count}"))),
    }
}
