//! The engine for one run's makespan: its bound, its dives, and the makespan as an axis.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::axis::Axis;
use super::columns::ColumnPool;
use super::dive::{Dive, Packing, Repair};
use super::generation::Verdict;
use super::guide::Guide;
use super::master::Aim;
use super::parametric::{Bracket, Relaxation, Relaxed, Search};
use super::problem::{Goal, Problem};
use super::root::Root;
use crate::base::effort::Effort;
use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::model::batch;
use crate::proof::certificate::ProofNode;
use crate::relaxations::area::Area;
use crate::relaxations::modes;

/// Threads may share it.
pub(crate) struct MakespanEngine<'a> {
    pub root: Root<'a>,
    learnt: Mutex<Learnt>,
}

#[derive(Default)]
struct Learnt {
    /// About the least target at which the LP is feasible.
    feasible: Option<u64>,
    /// The target that the last dive would have needed, if it has failed.
    needed: Option<u64>,
    /// The highest target at which the LP has seemed clearly infeasible, and no proof was found.
    unproved: u64,
    /// How many turns have ended so. Each makes more jobs fluid in the later ones, which shortens their proofs.
    setbacks: u32,
    /// For a coarse bound: the level of the fluid share.
    fineness: Effort,
}

impl<'a> MakespanEngine<'a> {
    /// Raises the bound by modes first, and starts from their duals if they are better than the area's.
    pub fn new(run: &'a Run<'a>, area: &Area) -> Result<Self, Halt> {
        let duals = modes::raise_bound(run, area, TUNING.bound.mode_resolution.of(run.eps()))?;
        run.checkpoint()?;
        let mut guide = Guide::for_makespan(run.instance, area, run.makespan_bound());
        if let Some(duals) = duals {
            (guide.duals, guide.bound) = (duals, run.makespan_bound() as f64);
        }
        Ok(MakespanEngine { root: Root::new(run, guide), learnt: Mutex::default() })
    }

    fn learnt(&self) -> MutexGuard<'_, Learnt> {
        self.learnt.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Raises the bound with the proximal master, until a target within `resolution` of it is feasible, or
    /// `steps` are spent. Each LP may take that many.
    pub fn raise_bound(
        &self,
        resolution: f64,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<(), Halt> {
        let (is_coarse, tuning) = (self.root.run.plan().has_coarse_bound, &TUNING.bound);
        let (fluid_share, steps) = match is_coarse {
            true => (
                tuning.coarse_fluid_share.by(self.learnt().fineness.min(effort)),
                steps.saturating_mul(tuning.coarse_patience),
            ),
            false => (tuning.fluid_share.by(effort), steps),
        };
        let coarser = fluid_share * tuning.setback.powi(self.learnt().setbacks as i32);
        let fluid_share = coarser.min(tuning.most_fluid_share);
        let (engine, stride) = (self, resolution);
        let mut targets =
            Targets { engine, is_coarse, fluid_share, resolution, stride, effort, steps, random };
        Search::default().narrow(&mut targets, steps)
    }

    /// Whether the LP seems to bound the makespan far better than could be proved.
    pub fn lacks_proof(&self) -> bool {
        let run = self.root.run;
        self.learnt().unproved as f64
            > (1.0 + run.eps().max(TUNING.bound.least_margin)) * run.lower_bound()
    }

    /// The target for a dive: `wanted`, unless the LP or the last dive shows that it is too low. It is below the
    /// best makespan.
    pub fn target_for_dive(&self, wanted: u64) -> u64 {
        let (run, mut learnt) = (self.root.run, self.learnt());
        let better = run.makespan().saturating_sub(1);
        let needed = learnt.needed.take().filter(|&needed| needed < better);
        let with_margin = |target: u64| target + (run.plan().dive_margin * target as f64) as u64;
        let roomy = learnt.feasible.map(with_margin).filter(|&roomy| roomy < better);
        let least = learnt.feasible.max(roomy).max(needed).unwrap_or(0);
        wanted.max(least).max(with_margin(learnt.unproved)).min(better)
    }

    /// Dives with the proximal master, and repairs that for about `steps`; where this stalls, the target gives way.
    pub fn dive(
        &self,
        target: u64,
        fluid_below: u64,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<Packing, Halt> {
        let (run, goal) = (self.root.run, Goal::Makespan(target));
        let mut repair =
            Repair::after(self.root.dive(goal, |_| fluid_below, effort, random)?, random)?;
        run.note(format_args!(
            "a dive within {target} ticks lacks {:.2} machines",
            repair.shortfall()
        ));
        if repair.is_hopeful() {
            repair.give_way(steps, run.makespan().saturating_sub(1), random)?;
        } else {
            self.learnt().needed = Some(repair.sufficient_target());
        }
        Ok(repair.packing)
    }
}

/// One turn of the proximal master's bound.
struct Targets<'t, 'a> {
    engine: &'t MakespanEngine<'a>,
    is_coarse: bool,
    fluid_share: f64,
    resolution: f64,
    /// The share by which the next target lies above the bound at least. It grows, as an LP can miss by a hair at
    /// every target of a long range.
    stride: f64,
    effort: Effort,
    steps: usize,
    random: &'t mut Random,
}

impl Relaxation for Targets<'_, '_> {
    /// No target is above the one whose infeasibility would end the run.
    fn bracket(&self) -> Bracket {
        let run = self.engine.root.run;
        let (bound, decisive) =
            (run.makespan_bound(), run.decisive_target().unwrap_or(u64::MAX - 1));
        Bracket { bound, wanted: bound, best: decisive.max(bound) + 1 }
    }

    fn margin(&self) -> u64 {
        (self.resolution * self.bracket().bound as f64) as u64
    }

    /// Rough duals prove a target only with room to spare, so the estimate is approached from below.
    fn next(&self, open: &Range<u64>) -> Option<u64> {
        let (bound, last, tuning) = (open.start, open.end - 1, &TUNING.bound);
        let towards =
            |aim: u64| bound + (tuning.approach * aim.saturating_sub(bound) as f64) as u64;
        let first_estimate = bound + bound / tuning.first_rise_part;
        let is_decisive = open.end == self.bracket().best;
        let target = match self.engine.learnt().feasible {
            Some(estimate) => {
                let estimate = if is_decisive { estimate } else { estimate.min(open.end) };
                let margin =
                    (tuning.approach * self.engine.root.run.eps()).max(tuning.least_margin);
                towards(estimate).max((estimate as f64 / (1.0 + margin)) as u64)
            }
            None if self.is_coarse => {
                towards(last.min(bound + bound / tuning.coarse_first_rise_part))
            }
            None if last <= first_estimate => last,
            None => towards(first_estimate),
        };
        let least = bound + (self.stride * bound as f64) as u64;
        Some(target.max(if is_decisive { least } else { least.min(bound.midpoint(open.end)) }))
    }

    fn relax(&mut self, at: u64) -> Result<Relaxed, Halt> {
        let (engine, run, tuning) = (self.engine, self.engine.root.run, &TUNING.bound);
        run.checkpoint()?;
        let aim = Aim::Decide { tolerance: tuning.tolerance_share * self.resolution };
        let fluid_below = |_| (self.fluid_share * at as f64) as u64;
        let (verdict, lp) = engine.root.bound(
            (Goal::Makespan(at), aim),
            fluid_below,
            self.effort,
            self.steps,
            self.random,
        )?;
        run.note(format_args!("proximal LP at {at}: {verdict}, {:.4} machines lack", lp.value));
        let is_infeasible = matches!(verdict, Verdict::Infeasible(..));
        let lack = if is_infeasible { lp.value.max(lp.dual_value) } else { lp.value };
        let rise = tuning.rise.of(lack / run.instance.machines() as f64);
        let estimate = at as f64 * (1.0 + rise);
        engine.learnt().feasible = Some(estimate as u64);
        let is_refuted = match verdict {
            Verdict::Infeasible(goal, leaf) => {
                run.certify(goal.certificate(vec![leaf]), BoundSource::ConfigurationLp)?
            }
            Verdict::Feasible => {
                let mut learnt = engine.learnt();
                learnt.fineness = learnt.fineness.max(learnt.fineness.min(self.effort).next());
                false
            }
            Verdict::Undecided | Verdict::LpFailed => {
                let mut learnt = engine.learnt();
                if lp.dual_value > 0.0 {
                    learnt.unproved = learnt.unproved.max(at);
                    // Listed patterns try their own choices of fluid jobs, and need this LP as it is.
                    learnt.setbacks += u32::from(!run.plan().has_cover);
                }
                false
            }
        };
        if is_refuted {
            self.stride = (tuning.stride_growth * self.stride).max(1.0 / at.max(1) as f64).min(1.0);
        }
        Ok(Relaxed { feasible: (!is_refuted).then_some(at), estimate })
    }
}

pub(crate) struct LeastMakespan<'e, 'a, Finish> {
    pub engine: &'e MakespanEngine<'a>,
    /// As [`Axis::finish`].
    pub finish: Finish,
}

impl<'a, Finish> Axis<'a> for LeastMakespan<'_, 'a, Finish>
where
    Finish: FnMut(u64, Dive<'a>, Effort, &mut Random) -> Result<(), Halt>,
{
    fn bracket(&self) -> Bracket {
        let run = self.engine.root.run;
        let (bound, best) = (run.makespan_bound(), run.makespan());
        Bracket { bound, wanted: run.good_enough().min(2 * bound), best }
    }

    fn problem(&self, at: u64) -> Problem<'a> {
        self.engine.root.problem(Goal::Makespan(at))
    }

    /// As if the jobs were fluid.
    fn estimate(&self, at: u64, lack: f64) -> f64 {
        let share = lack / self.engine.root.run.instance.machines() as f64;
        at as f64 * (1.0 + share).min(TUNING.search.most_growth)
    }

    fn feasible(&self, at: u64, solution: &ColumnPool, is_feasible: bool) -> Option<u64> {
        let problem = self.problem(at);
        let batches = Vec::from_iter(solution.used().map(|it| it.pattern.batch(&problem, 1)));
        is_feasible.then(|| batch::makespan(problem.run.instance, &batches))
    }

    fn refute(&mut self, at: u64, leaf: ProofNode) -> Result<(), Halt> {
        let certificate = Goal::Makespan(at).certificate(vec![leaf]);
        self.engine.root.run.certify(certificate, BoundSource::ConfigurationLp).map(drop)
    }

    fn finish(
        &mut self,
        at: u64,
        dive: Dive<'a>,
        effort: Effort,
        random: &mut Random,
    ) -> Result<(), Halt> {
        (self.finish)(at, dive, effort, random)
    }
}
