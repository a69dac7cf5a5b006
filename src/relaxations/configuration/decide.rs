//! Column generation until the LP is refuted, or is seen to have a solution.

use super::certify::Attempt;
use super::master::Master;
use crate::base::run::{Halt, Random};
use crate::proof::certificate::ProofNode;

/// The proximal step: at first, its factor for each round, and at least. A longer one finds the
/// prices sooner, and leaves them noisier.
const FIRST_STEP: f64 = 0.4;
const STEP_DECAY: f64 = 0.95;
const LEAST_STEP: f64 = 0.1;
/// With less slack than this, steps and margins shrink in proportion, down to this share.
const AMPLE_SLACK: f64 = 0.003;
const FINEST: f64 = 0.005;
/// A dual bound from this on survives the rounding of its prices.
const REFUTABLE: f64 = 1.0 + 1e-5;
/// A proof is tried once the dual bound has this share of the primal side's margin, and the residual
/// is below this. Waiting longer shortens the proof's search.
const MARGIN_SHARE: f64 = 0.2;
const HIGHEST_RESIDUAL: f64 = 0.5;
/// With this share of that margin the prices are as good as they get. Before, a trial has this part of the steps.
const CLEAR_SHARE: f64 = 0.7;
const TRIAL_PART: usize = 5;
/// The pause after a failed proof grows to so many rounds.
const LONGEST_PAUSE: usize = 4;
/// The LP stands once it has looked feasible for so many rounds in a row, with a residual below this.
const CALM_ROUNDS: usize = 3;
const CALM_RESIDUAL: f64 = 0.25;
/// It must look so even if its value went on rising for so many rounds.
const DRIFT_ROUNDS: f64 = 10.0;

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
    /// `pinned` are the open jobs that are not in the LP. A proof may take `proof_steps`.
    pub fn decide(
        &mut self,
        pinned: &[usize],
        tolerance: f64,
        (steps, proof_steps): (usize, usize),
        random: &mut Random,
    ) -> Result<Verdict, Halt> {
        let fineness = (self.formulation.slack() / AMPLE_SLACK).clamp(FINEST, 1.0);
        let run = self.formulation.run;
        let fineness = if fineness < 1.0 && run.uses("fineness") { fineness } else { 1.0 };
        let (limit, mut step) = (self.work + steps, FIRST_STEP);
        let (mut calm, mut pause, mut waiting) = (0, 0, 0_usize);
        // With many dimensions a proof at rough prices can take far longer than better prices do. So one that
        // runs long is cut short once, and the next waits until this work, or for a clear margin.
        let (mut is_hasty, mut not_before) =
            (self.formulation.run.instance.dimensions() > 2 && run.uses("trial proof"), 0);
        let magnified = |value: f64| 1.0 + (value - 1.0) / fineness;
        while self.work <= limit {
            let before = magnified(self.primal_bound());
            self.improve(fineness * step, random)?;
            let (primal, dual, residual) =
                (magnified(self.primal_bound()), magnified(self.dual_bound()), self.residual());
            let is_promising = dual > REFUTABLE && dual - 1.0 > MARGIN_SHARE * (primal - 1.0);
            waiting = waiting.saturating_sub(1);
            let is_clear = dual - 1.0 > CLEAR_SHARE * (primal - 1.0);
            let is_due = waiting == 0 && (is_clear || self.work >= not_before);
            if is_promising && residual < HIGHEST_RESIDUAL && is_due {
                let is_trial = is_hasty && !is_clear;
                let (start, allowed) = (
                    self.work,
                    if is_trial { proof_steps.min(steps / TRIAL_PART) } else { proof_steps },
                );
                match self.certify(1.0, pinned, allowed)? {
                    Attempt::Proved(leaf) => return Ok(Verdict::Refuted(leaf)),
                    _ if is_trial && self.work >= start + allowed => {
                        (is_hasty, not_before) = (false, self.work + steps / 3)
                    }
                    Attempt::Corrected => pause = (pause + 1).min(LONGEST_PAUSE),
                    Attempt::OutOfSteps => break,
                }
                waiting = if pause > 0 && run.uses("pause") { pause } else { 0 };
            }
            // The rows' shortfalls can hide about this much of the LP's value.
            let hidden = if run.uses("hidden") { 0.5 * residual * (residual + step) } else { 0.0 };
            let drift = if run.uses("drift") { DRIFT_ROUNDS } else { 0.0 };
            calm = if !(is_promising && dual > primal)
                && residual < CALM_RESIDUAL
                && primal + hidden + drift * (primal - before).max(0.0) < 1.0 + tolerance
            {
                calm + 1
            } else {
                0
            };
            if calm == CALM_ROUNDS {
                return Ok(Verdict::Stands);
            }
            step =
                (step * STEP_DECAY).max(if not_before > 0 { 0.3 * LEAST_STEP } else { LEAST_STEP });
        }
        Ok(Verdict::OutOfSteps)
    }
}
