//! The search on the target T, in which each refuted LP raises the bound on the makespan.

use std::sync::OnceLock;

use super::{Bounding, tuning};
use crate::base::effort::Effort;
use crate::base::figures::{BoundSource, Figure};
use crate::base::run::{Halt, Random, Run};
use crate::proof::certificate::Certificate;
use crate::relaxations::area::Area;
use crate::relaxations::configuration::{Goal, Guide, Master, Verdict};
use crate::relaxations::modes;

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
                modes::raise_bound(self.run, self.area, tuning::mode_resolution(self.run.eps()))?;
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
        // The least target that has not been refuted, and the share by which the next lies above the bound at least.
        let (mut unrefuted, mut stride) = (u64::MAX, resolution);
        let (mut work, mut has_stood) = (0, false);
        let (fluid_share, steps) = match self.has_many_jobs() {
            true => (
                tuning::coarse_fluid_share(bounding.learnt().fineness.min(effort)),
                steps.saturating_mul(tuning::PATIENCE_FOR_MANY),
            ),
            false => (tuning::fluid_share(effort), steps),
        };
        while work < steps {
            run.checkpoint()?;
            let bound = run.makespan_bound();
            let above_bound = |share: f64| bound + (share * bound as f64) as u64;
            if unrefuted <= above_bound(resolution) {
                break;
            }
            let least = above_bound(stride).min(bound.midpoint(unrefuted));
            let estimate = bounding.learnt().standing;
            let target = self.next_target(estimate, least, unrefuted);

            run.count(Figure::DecisionCalls, 1);
            let fluid_below = (fluid_share * target as f64) as u64;
            let formulation = bounding.formulation(Goal::Capacity(target), |_| fluid_below);
            let (root, pinned) = formulation.root(effort);
            let mut master = Master::new(formulation, root, bounding.last().as_deref());
            let tolerance = tuning::TOLERANCE_SHARE * resolution;
            let verdict = master.decide(&pinned, tolerance, steps, random)?;
            work += master.work;
            has_stood |= matches!(verdict, Verdict::Stands);

            let rise = self.learn(bounding, master, target, &verdict);
            if !self.is_refuted(target, verdict)? {
                unrefuted = target;
            } else if enough.is_some_and(|enough| rise <= enough) {
                break;
            } else if run.uses("growing stride of targets") {
                // An LP can miss by a hair at every target of a long range.
                stride = (tuning::STRIDE_GROWTH * stride).max(1.0 / bound as f64).min(1.0);
            }
        }
        if has_stood {
            let mut learnt = bounding.learnt();
            learnt.fineness = learnt.fineness.next();
        }
        Ok(work)
    }

    fn has_many_jobs(&self) -> bool {
        self.run.instance.groups().len() >= tuning::MANY_JOBS
            && self.run.uses("coarse bound for many jobs")
    }

    /// A target from `least` on and below `unrefuted`, given an `estimate` of where the LP starts to stand. None
    /// is above the one whose refutation would end the run.
    fn next_target(&self, estimate: Option<u64>, least: u64, unrefuted: u64) -> u64 {
        let (run, bound) = (self.run, self.run.makespan_bound());
        let decisive = run.decisive_target().unwrap_or(u64::MAX).max(bound);
        let first_estimate = (bound + bound / tuning::FIRST_RISE_PART).min(unrefuted);
        let towards =
            |aim: u64| bound + (tuning::APPROACH * aim.saturating_sub(bound) as f64) as u64;
        let target = match estimate.map(|estimate| estimate.min(unrefuted)) {
            Some(estimate) => {
                let margin = (tuning::APPROACH * run.eps()).max(tuning::LEAST_MARGIN);
                towards(estimate).max((estimate as f64 / (1.0 + margin)) as u64)
            }
            None if self.has_many_jobs() => towards(
                decisive.min(unrefuted).min(bound + bound / tuning::FIRST_RISE_PART_FOR_MANY),
            ),
            None if decisive <= first_estimate => decisive,
            None => towards(first_estimate),
        };
        target.max(least).min(decisive)
    }

    /// Keeps an LP for the next to start from. Returns the share by which its target seems too low to stand.
    fn learn(
        &self,
        bounding: &Bounding<'a>,
        master: Master<'a>,
        target: u64,
        verdict: &Verdict,
    ) -> f64 {
        let (primal, dual) = (master.primal_bound(), master.dual_bound());
        self.run
            .note(format_args!("T = {target} ticks: {verdict}, LP near [{dual:.4}, {primal:.4}]"));
        let value = if matches!(verdict, Verdict::Refuted(_)) { primal.max(dual) } else { primal };
        let rise = tuning::rise_to_stand(value);
        bounding.keep(master);
        bounding.learnt().standing = Some((target as f64 * (1.0 + rise)) as u64);
        rise
    }

    /// Raises the bound, if the verdict's leaf passes its check.
    fn is_refuted(&self, target: u64, verdict: Verdict) -> Result<bool, Halt> {
        let Verdict::Refuted(leaf) = verdict else { return Ok(false) };
        self.run
            .certify(Certificate::on_makespan(target + 1, vec![leaf]), BoundSource::ConfigurationLp)
    }
}
