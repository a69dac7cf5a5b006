//! The library's integration tests, in one binary so that they cost one link.

mod algorithms;
mod cbc;
mod certificates;
mod cluster;
mod equal_jobs;
mod explain;
mod formats;
mod lst;
mod many_machines;
mod mechanisms;
mod near_equal;
mod planning;
mod planted_norms;
mod presolve;
mod price_lists;
mod released_api;
mod rivals;
mod rounding;
mod schemes;
mod sizing;
mod support;
mod trees;
