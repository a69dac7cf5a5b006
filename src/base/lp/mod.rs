//! Linear programs: Clp behind a safe type, with the library's only direct foreign calls, and a dense simplex method.

mod clp;
mod dense;
mod kernels;
mod simplex;

pub(crate) use dense::{DenseLp, DenseStatus};
pub(crate) use simplex::{Column, Lp, LpStatus, Row};
