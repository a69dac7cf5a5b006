//! The search on the target T, in which each refuted LP raises the bound on the makespan.

use std::sync::OnceLock;

use super::{Bounding, TARGET_PER_COVERAGE, fluid_share};
use crate::base::effort::Effort;
use crate::base::figures::{BoundSource, Figure};
use crate::base::run::{Halt, Random, Run};
use crate::proof::certificate::Certificate;
use crate::relaxations::area::Area;
use crate::relaxations::configuration::{Goal, Guide, Master, Verdict};
use crate::relaxations::modes;

/// The next target goes this share of the way to that estimate. The rest is the proof's margin.
const APPROACH: f64 = 0.6;
/// From afar it goes to within this share of the estimate, or a like part of eps.
const LEAST_MARGIN: f64 = 0.008;
/// From so many distinct jobs on, jobs below the coarse share are fluid at first, which leaves a machine few others
/// to search. Later a proof with fewer fluid jobs is tried, with this part of the steps, until one runs out of them.
const MANY_JOBS: usize = 5000;
const TRIAL_PART: usize = 8;
const COARSE_SHARE: f64 = 0.4;
/// The least step grows by this factor with each refutation.
const STRIDE_GROWTH: f64 = 1.3;

pub(crate) struct MakespanBounding<'a> {
    run: &'a Run<'a>,
    area: &'a Area,
    prepared: OnceLock<Result<Bounding<'a>, Halt>>,
}

impl<'a> MakespanBounding<'a> {
    pub fn new(run: &'a Run<'a>, area: &'a Area) -> Self {
        MakespanBounding { run, area, prepared: OnceLock::new() }
    }

    /// The first call raises the bound by modes, whose prices the configuration LP then starts from.
    pub fn prepared(&self) -> Result<&Bounding<'a>, Halt> {
        let prepare = || {
            let job_prices =
                modes::raise_bound(self.run, self.area, self.run.eps().clamp(4e-3, 1.0) / 8.0)?;
            self.run.checkpoint()?;
            let mut guide =
                Guide::for_makespan(self.run.instance, self.area, self.run.makespan_bound());
            if let Some(job_prices) = job_prices {
                (guide.job_prices, guide.bound) = (job_prices, self.run.makespan_bound() as f64);
            }
            Ok(Bounding::new(self.run, guide))
        };
        self.prepared.get_or_init(prepare).as_ref().map_err(Halt::clone)
    }

    /// Refutes targets until one within `resolution` of the bound stands, the LP seems to have a
    /// solution within `enough` of it, or `steps` are spent. Each LP may take that many. Returns the work.
    pub fn raise(
        &self,
        resolution: f64,
        enough: Option<f64>,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<usize, Halt> {
        let (run, bounding) = (self.run, self.prepared()?);
        let (mut work, mut open, mut estimate) = (0, u64::MAX, bounding.learnt().standing);
        // An LP can miss by a hair at every target of a long range, so the least step grows.
        let mut stride = resolution;
        let has_many_jobs = run.instance.groups().len() >= MANY_JOBS && run.uses("coarse bound");
        // An LP that is cut off has cost much and proved nothing, and here takes more rounds to settle.
        let steps =
            if has_many_jobs && run.uses("double steps") { steps.saturating_mul(2) } else { steps };
        while work < steps {
            run.checkpoint()?;
            let bound = run.makespan_bound();
            if open <= bound + (resolution * bound as f64) as u64 {
                break;
            }
            let least = (bound + (stride * bound as f64) as u64).min(bound.midpoint(open));
            let target = self.next_target(estimate, least, open);
            // After a target that was too hard, one that leaves its proof more margin.
            let hard = bounding
                .learnt()
                .undecided
                .take()
                .filter(|&hard| hard > bound && run.uses("easier target"));
            let target = hard.map_or(target, |hard| target.min(bound.midpoint(hard)));

            run.count(Figure::DecisionCalls, 1);
            let is_coarse = has_many_jobs && (effort.level() == 0 || bounding.learnt().is_coarse);
            let is_coarse = is_coarse || has_many_jobs && !run.uses("finer trial");
            let is_trial = has_many_jobs && !is_coarse;
            let share = if is_coarse { COARSE_SHARE } else { fluid_share(effort) };
            let fluid_below = (share * target as f64) as u64;
            let formulation = bounding.formulation(Goal::Capacity(target), |_| fluid_below);
            let (root, pinned) = formulation.root(effort);
            let mut master = Master::new(formulation, root, bounding.last().as_deref());
            let verdict = master.decide(
                &pinned,
                0.5 * resolution,
                (steps, if is_trial { steps / TRIAL_PART } else { steps }),
                random,
            )?;
            let (primal, dual) = (master.primal_bound(), master.dual_bound());
            run.note(format_args!(
                "T = {target} ticks: {verdict}, LP near [{dual:.4}, {primal:.4}]"
            ));
            let value =
                if matches!(verdict, Verdict::Refuted(_)) { primal.max(dual) } else { primal };
            let change = TARGET_PER_COVERAGE * (value.clamp(0.8, 1.3) - 1.0);
            let has_failed_trial =
                is_trial && matches!(verdict, Verdict::OutOfSteps) && master.work < steps;
            work += master.work;
            bounding.keep(master);
            if has_failed_trial {
                bounding.learnt().is_coarse = true;
                continue;
            }
            estimate = Some((target as f64 * (1.0 + change)) as u64);
            bounding.learnt().standing = estimate;
            bounding.learnt().undecided = matches!(verdict, Verdict::OutOfSteps).then_some(target);
            let is_refuted = match verdict {
                Verdict::Refuted(leaf) => {
                    let certificate = Certificate::on_makespan(target + 1, vec![leaf]);
                    run.certify(certificate, BoundSource::ConfigurationLp)?
                }
                _ => false,
            };
            if is_refuted && enough.is_some_and(|enough| change <= enough) {
                break;
            } else if is_refuted && !run.uses("growing stride") {
            } else if is_refuted {
                stride = (STRIDE_GROWTH * stride).max(1.0 / bound as f64).min(1.0);
            } else {
                open = target;
            }
        }
        Ok(work)
    }

    /// A target from `least` on and below `open`, given an `estimate` of where the LP starts to stand.
    fn next_target(&self, estimate: Option<u64>, least: u64, open: u64) -> u64 {
        let (run, bound) = (self.run, self.run.makespan_bound());
        let decisive = run.decisive_target().unwrap_or(u64::MAX).max(bound);
        let towards =
            |aim: u64| bound + (APPROACH * aim.min(open).saturating_sub(bound) as f64) as u64;
        let target = match estimate {
            Some(estimate) => {
                let margin = (APPROACH * run.eps()).max(LEAST_MARGIN);
                towards(estimate).max((estimate.min(open) as f64 / (1.0 + margin)) as u64)
            }
            // With many jobs an LP is dear, and the best schedule is the best estimate.
            None if run.instance.groups().len() >= MANY_JOBS && run.uses("bold first target") => {
                towards(decisive.min(bound + bound / 5))
            }
            None if decisive <= open.min(bound + bound / 20) => decisive,
            None => towards(bound + bound / 20),
        };
        target.max(least).min(decisive)
    }
}
