//! Checks the claims in a file against their instance. Its public names are in [`crate::formats`].

mod as_given;
mod claims;
mod failure;
mod limits;
mod mix;
mod plan;
mod sizing;
mod solution;

pub use claims::Claims;
pub use solution::{Verified, VerifyError, verify, verify_until};
