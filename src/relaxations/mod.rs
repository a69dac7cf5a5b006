//! Relaxations of the problem. Their prices prove lower bounds, and guide the search for schedules.

pub(crate) mod area;
pub(crate) mod configuration;
