//! The steps that `ptas` and `auto` are made of.

pub(crate) mod bounds;
pub(crate) mod dive;
pub(crate) mod exact;
pub(crate) mod local_search;
pub(crate) mod slots;
