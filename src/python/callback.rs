//! A Python function that Rust calls.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use super::arrays::{Fault, type_name};
use crate::stop;

#[derive(Debug)]
pub struct Callback {
    function: Py<PyAny>,
    /// What messages call it, as in "the method `mine`".
    role: String,
}

impl Callback {
    pub fn new(function: &Bound<PyAny>, role: String) -> PyResult<Self> {
        if !function.is_callable() {
            return Err(PyTypeError::new_err(format!("{role} must be a function, not a {}", type_name(function))));
        }
        Ok(Self { function: function.clone().unbind(), role })
    }

    /// The function that is an attribute of `owner`. Messages call it by the attribute's name, followed by the
    /// function's own name if that differs.
    pub fn of(owner: &Bound<PyAny>, attribute: &str) -> PyResult<Self> {
        let function = owner.getattr(attribute)?;
        let own = function.getattr("__name__").ok().and_then(|name| name.extract::<String>().ok());
        let own = own.filter(|own| own != attribute && own != "<lambda>").map(|own| format!(" (`{own}`)"));
        Self::new(&function, format!("`{attribute}`{}", own.unwrap_or_default()))
    }

    /// The same, unless the attribute is None.
    pub fn optional(owner: &Bound<PyAny>, attribute: &str) -> PyResult<Option<Self>> {
        (!owner.getattr(attribute)?.is_none()).then(|| Self::of(owner, attribute)).transpose()
    }

    /// Takes the GIL for `call`. A fault stops the computation, and names the function and the iteration, which is
    /// `k` if that is given.
    pub fn with<T>(&self, k: Option<u64>, call: impl FnOnce(&Bound<PyAny>) -> Result<T, Fault>) -> T {
        let place = || format!("{}, at {}", self.role, stop::place(k));
        let result = Python::attach(|py| {
            call(self.function.bind(py)).map_err(|fault| match fault {
                // The user's exception is passed on unchanged, with a note. Before Python 3.11 adding a note fails.
                Fault::Raised(error) => {
                    let _ = error.value(py).call_method1("add_note", (format!("awaystep: in {}", place()),));
                    error
                }
                fault => fault.after(|| format!("{}: it returned", place())),
            })
        });
        result.unwrap_or_else(|error| stop::with(error.into()))
    }
}
