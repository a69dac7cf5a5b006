//! The two approximation schemes of Bonifaci and Wiese.
//!
//! ```text
//! classify and round → guess the patterns → Slot-LP → iterative rounding → schedule
//!                      ptas:      dive in the configuration LP; if that fails, search
//!                      ptas-enum: enumerate
//! ```
//! Every schedule comes out of [`slot_lp::SlotLp::round`]. `docs/makespan-proof.md` and
//! `docs/norm-proof.md` derive the factors.

mod back_half;
mod dive;
mod enumeration;
mod fill;
mod guess;
mod guess_space;
pub(crate) mod makespan;
pub(crate) mod norm;
mod rounding;
mod slot_lp;

use crate::model::objective::Objective;
use crate::solver::run::{Halt, Run};

/// `ptas`.
pub(crate) fn guided(run: &Run) -> Result<(), Halt> {
    match run.options.objective {
        Objective::Makespan => makespan::guided(run),
        Objective::Norm(p) => norm::guided(run, p),
    }
}

/// `ptas-enum`.
pub(crate) fn enumerating(run: &Run) -> Result<(), Halt> {
    match run.options.objective {
        Objective::Makespan => makespan::enumerating(run),
        Objective::Norm(p) => norm::enumerating(run, p),
    }
}

/// The inner precision δ of each round: ε/2 at first, then halved down to a floor.
#[derive(Debug, Clone, Copy)]
struct Precision {
    delta: f64,
    /// The δ at which the worst-case analysis gives 1 + ε/2, unless the user has fixed δ.
    floor: f64,
}

impl Precision {
    fn new(run: &Run, worst_case: f64) -> Precision {
        let first = run.options.delta.unwrap_or((run.eps() / 2.0).min(0.5));
        Precision { delta: first, floor: run.options.delta.unwrap_or(worst_case.min(first)) }
    }

    /// Halves δ; `false` if it is at its floor already.
    fn refine(&mut self) -> bool {
        let old = self.delta;
        self.delta = (old / 2.0).max(self.floor);
        self.delta < old
    }

    /// Ends a run whose search has closed at the floor. Only a fixed δ may leave eps unproved.
    fn conclude(self, run: &Run) -> Result<(), Halt> {
        run.checkpoint()?;
        let fault =
            format!("the search closed at the worst-case δ = {} without a proof", self.delta);
        if run.options.delta.is_some() { Ok(()) } else { Err(Halt::Invalid(fault)) }
    }
}
