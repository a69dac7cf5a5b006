//! Clp behind a safe type: the library's only direct foreign calls.

mod clp;
mod simplex;

pub(crate) use simplex::{Column, Lp, LpStatus, Row};
