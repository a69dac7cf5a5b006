//! `fewtypes._native`: what the Python package needs from Rust. Defaults, conversions and
//! documentation are in the package. Answers cross as the JSON that the command line prints.

mod costs;
mod errors;
mod instance;
mod runs;
mod watch;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::costs::{from_array, from_lists};
    #[pymodule_export]
    use super::errors::VerifyError;
    #[pymodule_export]
    use super::instance::{Instance, generate, parse, read, unescape_cell};
    #[pymodule_export]
    use super::runs::{Claims, algorithms, curve, mix, size, solve, verify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
