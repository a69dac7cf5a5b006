//! Pricing: the search for patterns that are worth more than their machine. Only `tabled` is complete; where
//! that matters otherwise, `certify` searches.

pub(super) mod norm;
pub(super) mod refill;
pub(super) mod tabled;
