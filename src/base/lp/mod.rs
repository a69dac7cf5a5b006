//! Clp behind a safe type: the library's only direct foreign calls.

mod by_index;
mod clp;
mod simplex;

pub(crate) use by_index::IndexedLp;
pub(crate) use simplex::{Column, Lp, LpStatus, Row};
