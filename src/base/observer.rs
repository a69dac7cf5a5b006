//! How a caller follows a run.

use crate::proof::outcome::Outcome;

/// Follows a run, and may stop it. Every method does nothing unless overridden.
pub trait Observer: Sync {
    /// The schedule or the bound has improved. `best` is what stopping now would return.
    fn improved(&self, best: &Outcome) {
        let _ = best;
    }

    /// A line about the search, for people to read.
    fn note(&self, line: std::fmt::Arguments<'_>) {
        let _ = line;
    }

    /// Asked often; `true` ends the run as its time limit would.
    fn should_stop(&self) -> bool {
        false
    }
}

impl Observer for () {}
