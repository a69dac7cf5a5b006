//! The problem and its schedules, free of any algorithm.

pub(crate) mod batch;
pub(crate) mod decimal;
pub(crate) mod exact;
pub(crate) mod fraction;
pub(crate) mod grid;
pub(crate) mod index;
pub(crate) mod instance;
pub(crate) mod jobs;
pub mod limits;
pub(crate) mod objective;
pub(crate) mod parts;
pub(crate) mod schedule;
pub(crate) mod stats;
pub(crate) mod ticks;
