//! The problem and its answers, free of any algorithm.

pub(crate) mod check;
pub(crate) mod instance;
pub mod limits;
pub(crate) mod objective;
pub(crate) mod outcome;
pub(crate) mod schedule;
pub(crate) mod stats;
pub(crate) mod ticks;
