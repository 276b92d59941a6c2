//! The module `awaystep._core`, on which the package in `python/` is built. It holds no mathematics: Python's values
//! become a spec with supplied data, and Python's functions implement the traits that the built-in ones do.

// Each module uses only those above it.
mod guard;

mod arrays;

mod callback;
mod computing;
mod document;

mod black_box;
mod objective;
mod polytope;

mod problem;

mod certificate;
mod functions;
mod history;

mod check;
mod experiment;
mod solve;

mod falsify;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use pyo3::prelude::*;

use crate::experiment::keys::{KEYS, Key, Type};

/// A row of the table of keys, as the fields of `awaystep._keys.Key`.
fn key_fields(key: &Key) -> (String, &'static str, bool, bool, Vec<String>) {
    let families = key.families.iter().map(ToString::to_string).collect();
    (key.section.to_string(), key.name, key.is_swept(), matches!(key.value_type, Type::Data | Type::Written), families)
}

/// Runs the command line as the whole work of this process, and returns its exit status.
#[pyfunction]
fn command(py: Python, script: PathBuf, arguments: Vec<OsString>) -> u8 {
    py.detach(|| {
        let status = crate::cli::command(Some(script), ["awaystep".into()].into_iter().chain(arguments).collect());
        let _ = std::io::stdout().flush();
        status
    })
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("KEYS", KEYS.iter().map(key_fields).collect::<Vec<_>>())?;
    module.add_class::<black_box::BlackBox>()?;
    module.add_class::<certificate::Replay>()?;
    module.add_class::<experiment::Experiment>()?;
    module.add_class::<functions::Step>()?;
    module.add_class::<problem::Posed>()?;
    module.add_function(wrap_pyfunction!(check::check, module)?)?;
    module.add_function(wrap_pyfunction!(falsify::falsify, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)
}
