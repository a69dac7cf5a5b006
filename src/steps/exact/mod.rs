//! Searches that see every case, so that a failure is a proof.

pub(crate) mod guesses;
pub(crate) mod norm;
