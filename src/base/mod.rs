//! What every algorithm stands on: its run, the plan and the tuning, a clock of steps, threads, and the simplex method.

pub(crate) mod effort;
pub(crate) mod figures;
mod formulas;
pub(crate) mod lp;
pub(crate) mod observer;
pub(crate) mod parallel;
pub(crate) mod plan;
pub(crate) mod run;
pub(crate) mod search;
pub(crate) mod steps;
pub(crate) mod tuning;
