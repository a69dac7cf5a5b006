//! Rust's refusals as Python's exceptions.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(fewtypes, VerifyError, PyValueError, "A solution makes a false claim.");

pub fn value_error(error: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}
