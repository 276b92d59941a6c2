//! `Outcome.certificate`.

use std::path::PathBuf;

use pyo3::prelude::*;

use super::guard::guarded;
use super::problem::Posed;
use crate::experiment::Error;
use crate::experiment::certificate::Certificate;
use crate::experiment::output::{spare_inputs, write_whole};
use crate::theory::Options;

/// What an outcome keeps so that its run can be made again. Recording the steps at once would slow every run.
#[pyclass(frozen, module = "awaystep._core")]
pub struct Replay {
    /// The problem is kept only if a certificate can cover the run. Otherwise this is the reason that none can.
    pub run: Result<(Py<Posed>, Options), String>,
}

#[pymethods]
impl Replay {
    /// Writes the certificate, and returns what its author should know of it.
    fn certificate(&self, py: Python, path: PathBuf) -> PyResult<Vec<String>> {
        guarded(py, || {
            let refusal = |why: &String| Error(format!("the run has no certificate: {why}"));
            let (posed, options) = self.run.as_ref().map_err(refusal)?;
            spare_inputs([&path], &posed.get().spec.files)?;
            let made = Certificate::of(posed.get().instance()?, options, "A run of Problem.check");
            let Certificate { text, notices } = made.map_err(|why| refusal(&why))?;
            write_whole(&path, text.as_bytes()).map(|()| notices)
        })
    }
}
