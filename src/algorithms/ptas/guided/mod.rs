//! Our search for a guess, which is not in the paper.
//!
//! Greedy rules, local search, dives in the configuration LP and exact searches each give a *draft*.
//! The paper's guess is read off it, and goes through the paper's Slot-LP and rounding. Each round ends
//! with a search over all guesses, for a growing number of steps; the guarantee rests on that.

pub(super) mod makespan;
pub(super) mod norm;
