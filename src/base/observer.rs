//! How a caller follows a run.

use crate::proof::outcome::Outcome;

/// Follows a run, and may stop it. No method has an effect unless overridden.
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

    /// Asked whenever the solver is about to use one of its mechanisms, such as `"mode bound"`; `false` makes
    /// it go on without. That is for measuring what each is worth: answers stay correct, but may take far
    /// longer. Which names there are may change.
    fn allows(&self, mechanism: &'static str) -> bool {
        let _ = mechanism;
        true
    }
}

impl Observer for () {}
