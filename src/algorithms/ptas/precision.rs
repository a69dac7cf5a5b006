//! How δ falls from round to round.

use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;

/// No cost has so many ticks that a δ below this leaves a job small or rounded.
const LEAST_DELTA: f64 = 1e-18;

/// The inner precision δ of each round: coarse at first, and then finer down to the worst-case value.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Precision {
    pub delta: f64,
    /// The δ at which the analysis gives 1 + ε/2 on every input.
    worst_case: f64,
    pub is_fixed: bool,
}

impl Precision {
    pub fn new(run: &Run, worst_case: f64) -> Precision {
        let delta = run.settings.delta.unwrap_or(TUNING.ptas.first_delta.of(run.eps()));
        Precision { delta, worst_case, is_fixed: run.settings.delta.is_some() }
    }

    /// Goes one step towards the worst-case δ; `false` if δ is there, or fixed.
    pub fn halve(&mut self) -> bool {
        let may_fall = !self.is_fixed && self.delta > self.worst_case;
        if may_fall {
            self.delta = (self.delta / 2.0).max(self.worst_case);
        }
        may_fall
    }

    /// Moves on to the next round; `false` if there is none. `closed` says that an exhaustive
    /// search has ended without a proof of eps.
    ///
    /// At the worst-case δ that can happen only where eps is below the LPs' tolerance. Then δ falls
    /// further, until nothing is small or rounded.
    pub fn refine(&mut self, closed: bool) -> Result<bool, Halt> {
        if self.is_fixed {
            return Ok(!closed);
        } else if self.halve() || !closed {
            return Ok(true);
        } else if self.delta < LEAST_DELTA {
            return Err(Halt::Invalid("the search has closed without a proof".to_owned()));
        }
        self.delta /= TUNING.ptas.delta_divisor_below_worst_case;
        Ok(true)
    }
}
