//! Our search for a guess, which is not in the paper.
//!
//! The greedy rule, a dive in the configuration LP, and branch and price each give a *draft*. The
//! paper's guess is read off it, and goes through the paper's Slot-LP and rounding. Each round ends
//! with a search over all guesses, for a growing number of steps; the guarantee rests on that.

mod draft;
pub(super) mod makespan;
pub(super) mod norm;
