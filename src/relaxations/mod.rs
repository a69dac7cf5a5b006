//! Relaxations of the problem. Their prices prove lower bounds, and guide the search for schedules.

pub(crate) mod area;
mod ascent;
pub(crate) mod modes;
pub(crate) mod price_pass;
