//! Clp and CBC behind safe types: the only foreign calls of the library.

mod simplex;

pub(crate) use simplex::{Lp, LpStatus};
