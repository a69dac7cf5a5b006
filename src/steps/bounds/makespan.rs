//! The search on the target T, in which each refuted LP raises the bound on the makespan.

use std::sync::OnceLock;

use super::{Bounding, fluid_share};
use crate::base::effort::Effort;
use crate::base::figures::{BoundSource, Figure};
use crate::base::run::{Halt, Random, Run};
use crate::proof::certificate::Certificate;
use crate::relaxations::area::Area;
use crate::relaxations::configuration::{Goal, Guide, Master, Verdict};
use crate::relaxations::modes;

/// An LP that covers 1% too little has a solution at a target about this many percent higher.
const TARGET_PER_COVERAGE: f64 = 0.8;
/// The next target goes this share of the way to that estimate. The rest is the proof's margin.
const APPROACH: f64 = 0.6;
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
        let (mut work, mut open, mut estimate) = (0, u64::MAX, bounding.standing());
        // An LP can miss by a hair at every target of a long range, so the least step grows.
        let mut stride = resolution;
        while work < steps {
            run.checkpoint()?;
            let bound = run.makespan_bound();
            if open <= bound + (resolution * bound as f64) as u64 {
                break;
            }
            let least = (bound + (stride * bound as f64) as u64).min(bound.midpoint(open));
            let decisive = run.decisive_target().unwrap_or(u64::MAX).max(bound);
            let aim = estimate.unwrap_or(decisive.min(bound + bound / 20)).min(open);
            let target = bound + (APPROACH * aim.saturating_sub(bound) as f64) as u64;
            let is_decisive = estimate.is_none() && decisive == aim;
            let target = if is_decisive { decisive } else { target.max(least).min(decisive) };

            // After a target that was too hard, one that leaves its proof more margin.
            let hard = bounding.learnt().undecided.take().filter(|&hard| hard > bound);
            let target = hard.map_or(target, |hard| target.min(bound.midpoint(hard)));
            run.count(Figure::DecisionCalls, 1);
            let fluid_below = (fluid_share(effort) * target as f64) as u64;
            let formulation = bounding.formulation(Goal::Capacity(target), |_| fluid_below);
            let (root, pinned) = formulation.root(effort);
            let mut master = Master::new(formulation, root, bounding.last().as_deref());
            let verdict = master.decide(&pinned, 0.5 * resolution, steps, random)?;
            let (primal, dual) = (master.primal_bound(), master.dual_bound());
            run.note(format_args!(
                "T = {target} ticks: {verdict}, LP near [{dual:.4}, {primal:.4}]"
            ));
            let value =
                if matches!(verdict, Verdict::Refuted(_)) { primal.max(dual) } else { primal };
            let change = TARGET_PER_COVERAGE * (value.clamp(0.8, 1.3) - 1.0);
            estimate = Some((target as f64 * (1.0 + change)) as u64);
            work += master.work;
            bounding.keep(master);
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
            } else if is_refuted {
                stride = (STRIDE_GROWTH * stride).max(1.0 / bound as f64).min(1.0);
            } else {
                open = target;
            }
        }
        Ok(work)
    }
}
