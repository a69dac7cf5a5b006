//! Column generation until the LP is refuted, or is seen to have a solution.

use super::certify::Attempt;
use super::master::Master;
use super::tuning;
use crate::base::run::{Halt, Random};
use crate::proof::certificate::ProofNode;

/// A dual bound from this on survives the rounding of its prices.
const REFUTABLE: f64 = 1.0 + 1e-5;

pub(crate) enum Verdict {
    Refuted(ProofNode),
    /// The LP has a solution, or misses one by less than the tolerance.
    Stands,
    OutOfSteps,
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Verdict::Refuted(_) => "refuted",
            Verdict::Stands => "stands",
            Verdict::OutOfSteps => "undecided",
        })
    }
}

impl Master<'_> {
    /// Generates columns for about `steps`. An LP value below 1 + `tolerance` is not worth proving.
    /// `pinned` are the open jobs that are not in the LP.
    pub fn decide(
        &mut self,
        pinned: &[usize],
        tolerance: f64,
        steps: usize,
        random: &mut Random,
    ) -> Result<Verdict, Halt> {
        let run = self.formulation.run;
        let (limit, mut step_size, mut calm_rounds) =
            (self.work + steps, tuning::FIRST_STEP_SIZE, 0);
        let fineness = self.fineness();
        // With many dimensions a proof at rough prices can take far longer than better prices do. Once such a trial
        // has run out of steps, this is the work that the next waits for.
        let mut wait_until = None;
        while self.work <= limit {
            self.improve(fineness * step_size, random)?;
            let seen = Reading::of(self, fineness);
            if seen.looks_refutable() && (seen.is_clear() || wait_until <= Some(self.work)) {
                let is_trial = wait_until.is_none()
                    && !seen.is_clear()
                    && run.instance.dimensions() >= tuning::TRIAL_DIMENSIONS
                    && run.uses("short first proof");
                let allowed = if is_trial { steps / tuning::TRIAL_PART } else { steps };
                let end = self.work + allowed;
                match self.certify(1.0, pinned, allowed)? {
                    Attempt::Proved(leaf) => return Ok(Verdict::Refuted(leaf)),
                    _ if is_trial && self.work >= end => {
                        wait_until = Some(self.work + steps / tuning::WAITING_PART)
                    }
                    Attempt::Corrected => {}
                    Attempt::OutOfSteps => break,
                }
            }
            calm_rounds = if seen.looks_feasible(tolerance) { calm_rounds + 1 } else { 0 };
            if calm_rounds == tuning::CALM_ROUNDS {
                return Ok(Verdict::Stands);
            }
            let least =
                wait_until.map_or(tuning::LEAST_STEP_SIZE, |_| tuning::LEAST_STEP_SIZE_AFTER_TRIAL);
            step_size = (step_size * tuning::STEP_SIZE_DECAY).max(least);
        }
        Ok(Verdict::OutOfSteps)
    }

    /// Where next to nothing may be wasted, prices must be finer than that waste. Step sizes and margins shrink by this.
    fn fineness(&self) -> f64 {
        let fineness = (self.formulation.slack() / tuning::AMPLE_SLACK).max(tuning::FINEST);
        let is_tight = fineness < 1.0 && self.formulation.run.uses("finer prices for little slack");
        if is_tight { fineness } else { 1.0 }
    }
}

/// The LP's value after a round, from both sides. Neither is a bound yet; above 1, the jobs do not fit.
struct Reading {
    primal: f64,
    dual: f64,
    residual: f64,
}

impl Reading {
    fn of(master: &Master, fineness: f64) -> Reading {
        let magnified = |value: f64| 1.0 + (value - 1.0) / fineness;
        Reading {
            primal: magnified(master.primal_bound()),
            dual: magnified(master.dual_bound()),
            residual: master.residual(),
        }
    }

    fn has_margin(&self, share: f64) -> bool {
        self.dual > REFUTABLE && self.dual - 1.0 > share * (self.primal - 1.0)
    }

    fn looks_refutable(&self) -> bool {
        self.has_margin(tuning::MARGIN_SHARE) && self.residual < tuning::HIGHEST_RESIDUAL
    }

    fn is_clear(&self) -> bool {
        self.has_margin(tuning::CLEAR_SHARE)
    }

    /// Not while the dual side is ahead, as the primal side is then still rising.
    fn looks_feasible(&self, tolerance: f64) -> bool {
        !self.has_margin(1.0)
            && self.residual < tuning::CALM_RESIDUAL
            && self.primal < 1.0 + tolerance
    }
}
