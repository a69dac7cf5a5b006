//! What a run claims, and the checkers of those claims. They share no code with the algorithms.

pub(crate) mod certificate;
pub(crate) mod check;
pub(crate) mod knapsack;
pub(crate) mod outcome;
pub(crate) mod powers;
pub(crate) mod stats;
