//! Methods that place jobs without an LP.

pub(crate) mod greedy;
pub(crate) mod local_search;
