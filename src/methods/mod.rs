//! The methods that `ptas` and `auto` are made of.

pub(crate) mod bounds;
pub(crate) mod bulk;
pub(crate) mod dive;
pub(crate) mod exact;
pub(crate) mod greedy;
pub(crate) mod local_search;
