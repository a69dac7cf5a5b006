//! What every algorithm stands on: its run, a budget of steps, threads, and the simplex method.

pub(crate) mod effort;
pub(crate) mod figures;
pub(crate) mod lp;
pub(crate) mod observer;
pub(crate) mod parallel;
pub(crate) mod run;
pub(crate) mod search;
