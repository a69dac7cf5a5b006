//! What a run claims, and the checkers of those claims.
//!
//! The schedule checker shares no code with the algorithms. The certificate checker shares its knapsack with the
//! search for prices, which is why `scripts/check.py` has one of its own.

pub(crate) mod account;
pub(crate) mod certificate;
pub(crate) mod check;
pub(crate) mod knapsack;
pub(crate) mod outcome;
pub(crate) mod powers;
