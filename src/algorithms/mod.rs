//! The algorithms that a user can name. `auto` may use the others; `ptas` uses none of them.

pub(crate) mod auto;
pub(crate) mod baselines;
pub(crate) mod ptas;
