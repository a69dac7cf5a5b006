//! The two approximation schemes of Bonifaci and Wiese.
//!
//! ```text
//! classify and round → guess the patterns → Slot-LP → iterative rounding → schedule
//!                      ptas:      dive in the configuration LP; if that fails, search
//!                      ptas-enum: enumerate
//! ```
//! Every schedule comes out of `SlotLp::round`. `docs/makespan-proof.md` and
//! `docs/norm-proof.md` derive the factors.

mod enumeration;
mod guess_space;
pub(crate) mod makespan;
pub(crate) mod norm;
#[cfg(test)]
mod tests;

use crate::base::run::{Halt, Run};
use crate::model::objective::Objective;

/// `ptas`.
pub(crate) fn guided(run: &Run) -> Result<(), Halt> {
    match run.settings.objective {
        Objective::Makespan => makespan::guided(run),
        Objective::Norm(p) => norm::guided(run, p),
    }
}

/// `ptas-enum`.
pub(crate) fn enumerating(run: &Run) -> Result<(), Halt> {
    match run.settings.objective {
        Objective::Makespan => makespan::enumerating(run),
        Objective::Norm(p) => norm::enumerating(run, p),
    }
}

/// The inner precision δ of each round: ε/2 at first, then halved down to the worst-case value.
#[derive(Debug, Clone, Copy)]
struct Precision {
    delta: f64,
    /// The δ at which the analysis gives 1 + ε/2 on every input.
    worst_case: f64,
    is_fixed: bool,
}

impl Precision {
    fn new(run: &Run, worst_case: f64) -> Precision {
        let delta = run.settings.delta.unwrap_or((run.eps() / 2.0).min(0.5));
        Precision { delta, worst_case, is_fixed: run.settings.delta.is_some() }
    }

    /// Moves on to the next round; `false` if there is none. `closed` says that an exhaustive
    /// search has ended without a proof of eps.
    ///
    /// At the worst-case δ that can happen only where eps is below the LPs' tolerance. Then δ falls
    /// further, until nothing is small or rounded.
    fn refine(&mut self, closed: bool) -> Result<bool, Halt> {
        if self.is_fixed {
            return Ok(!closed);
        } else if self.delta > self.worst_case {
            self.delta = (self.delta / 2.0).max(self.worst_case);
        } else if closed && self.delta < 1e-18 {
            return Err(Halt::Invalid("the search has closed without a proof".to_owned()));
        } else if closed {
            self.delta /= 16.0;
        }
        Ok(true)
    }
}
