//! The dive: fix the patterns that the LP uses most, and solve it again for the rest.
//!
//! The simplex master knows when the rest no longer fits, so its dive backtracks. The proximal master does not, so
//! its dive goes to the end, and is repaired from there.

mod packing;
mod reopening;
mod repair;

use std::cmp::Reverse;
use std::sync::Arc;

use rand::RngExt;

use super::columns::ColumnPool;
use super::generation::{Verdict, generate};
use super::master::Aim;
use super::problem::{Goal, Problem};
use crate::base::effort::Effort;
use crate::base::figures::Phase;
use crate::base::plan::Method;
use crate::base::run::{Halt, Random, Run};
use crate::base::steps::{self, StepLimit};
use crate::base::tuning::{Geometric, TUNING};
use crate::methods::greedy;
use crate::model::batch::Batch;
use crate::model::index::Group;
pub(crate) use packing::{Packing, Place};
pub(super) use repair::Repair;

/// How carefully a dive goes. It works in *stages*, each of which fixes some machines.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pace {
    method: Method,
    /// The share of the open machines that a stage fixes, and that by which patterns' amounts are raised at random.
    share: f64,
    noise: f64,
    /// For the simplex master, the dive's steps.
    steps: usize,
    /// For the proximal master: the rounds before each stage, their step size, and the effort of a repair.
    rounds: usize,
    step_size: f64,
    effort: Effort,
}

impl Pace {
    pub fn exact(steps: usize) -> Pace {
        let (share, noise, effort) =
            (TUNING.dive.exact_share, TUNING.dive.exact_noise, Effort::default());
        Pace { method: Method::Simplex, share, noise, steps, rounds: 0, step_size: 0.0, effort }
    }

    pub(super) fn proximal(problem: &Problem, effort: Effort) -> Pace {
        let tuning = &TUNING.dive;
        let is_quick = effort.level() == 0
            && matches!(problem.goal, Goal::Makespan(_))
            && problem.run.plan().has_quick_first_dive;
        Pace {
            method: Method::Proximal,
            share: if is_quick { tuning.first_share } else { tuning.share.by(effort) },
            noise: tuning.noise,
            steps: usize::MAX,
            rounds: if is_quick { tuning.first_rounds } else { tuning.rounds.by(effort) as usize },
            step_size: tuning.step_size.of(problem.guide.slack(problem.goal.unit())),
            effort,
        }
    }

    fn is_exact(&self) -> bool {
        self.method != Method::Proximal
    }
}

/// Machines with fixed patterns, and the rest.
#[derive(Clone)]
pub(crate) struct Dive<'a> {
    /// In the order in which they were fixed.
    pub fixed: Vec<Batch>,
    pub rest: Problem<'a>,
    /// The groups that are pinned to their favourite types.
    pub(super) pinned: Vec<Group>,
    /// Those of the last LP that was feasible.
    columns: Arc<ColumnPool>,
    pace: Pace,
    machines: usize,
    limit: StepLimit,
}

impl<'a> Dive<'a> {
    pub fn new(mut rest: Problem<'a>, columns: Arc<ColumnPool>, pace: Pace) -> Dive<'a> {
        debug_assert!(rest.is_root(), "a dive knows no branches");
        rest.start_dive();
        let (machines, limit) = (rest.machines(), StepLimit::after(pace.steps.saturating_mul(2)));
        Dive { fixed: Vec::new(), rest, pinned: Vec::new(), columns, pace, machines, limit }
    }

    /// Solves the LP of the rest, with the rounds of so many `stages`. Keeps its columns if it is feasible.
    pub(super) fn solve(&mut self, stages: usize, random: &mut Random) -> Result<bool, Halt> {
        let (Pace { method, steps, rounds, step_size, .. }, open) =
            (self.pace, self.rest.machines());
        if self.pace.is_exact() && open == 0 {
            return Ok(false);
        }
        // Late in a long dive, each stage unsettles the LP more than the one before, and rounds are cheap.
        let tuning = &TUNING.dive;
        let shrunk = self.machines.min(tuning.late_machines.end) as f64
            / open.max(tuning.late_machines.start) as f64;
        let is_long = self.machines > 2 * tuning.late_machines.start
            && self.rest.run.uses("more rounds late in a dive");
        let most_rounds = if is_long { (tuning.late_rounds * shrunk.sqrt()) as usize } else { 0 };
        let aim = Aim::Patterns {
            rounds: stages * rounds,
            most_rounds,
            step_size: Geometric::constant(step_size),
        };
        let (verdict, columns) =
            generate(&self.rest, method, aim, &self.columns, steps / tuning.lp_part, random)?;
        let is_feasible = matches!(verdict, Verdict::Feasible);
        if is_feasible {
            self.columns = Arc::new(columns);
        }
        Ok(is_feasible)
    }

    /// Goes on until all jobs have a place, nothing can be fixed, or a stage of one machine leaves the LP infeasible.
    pub fn descend(&mut self, random: &mut Random) -> Result<(), Halt> {
        let (run, mut share) = (self.rest.run, self.pace.share);
        while !self.rest.is_done() && !self.limit.is_reached() {
            let before = self.fixed.len();
            run.timed(Phase::Search, || self.fix_stage(share, random));
            let fixed = self.fixed.len() - before;
            if fixed == 0 || !self.rest.is_done() && !self.solve(1, random)? {
                self.fixed.split_off(before).iter().for_each(|batch| self.rest.release(batch));
                if fixed < 2 || share * (self.rest.machines() as f64) < 2.0 {
                    break;
                }
                // Whole parts may have failed too, if the LP counted on them for jobs that are not there.
                let columns = Arc::make_mut(&mut self.columns).columns.iter_mut();
                columns.for_each(|column| column.amount = column.amount.min(0.99));
                share /= TUNING.dive.slowing;
            }
        }
        Ok(())
    }

    /// Fixes the whole parts of exact amounts. If there are none, it fixes the most used patterns.
    fn fix_stage(&mut self, share: f64, random: &mut Random) {
        let (rest, is_exact, before) = (&mut self.rest, self.pace.is_exact(), self.fixed.len());
        let ColumnPool { columns, duals, .. } = Arc::make_mut(&mut self.columns);
        if let Goal::PowerSum { unit, .. } = rest.goal {
            for id in rest.pool_ids() {
                rest.pools[id].room[0] = (duals.level(id, rest.goal) * unit).round() as u64;
            }
        }
        let useful = columns.iter_mut().filter(|it| it.amount > 0.0 && !it.pattern.jobs.is_empty());
        let mut used = Vec::from_iter(useful);
        // Positive floats order as their bits do.
        used.sort_by_cached_key(|column| {
            Reverse((column.amount * (1.0 + self.pace.noise * random.random::<f64>())).to_bits())
        });
        steps::spend(100 + 20 * used.len());
        let open = rest.machines();
        let hasty = open.saturating_sub(TUNING.dive.careful_machines) / TUNING.dive.hasty_part;
        let is_hasty = !is_exact && hasty > 0 && rest.run.uses("large early stages of a dive");
        let stage = ((share * open as f64) as usize).max(if is_hasty { hasty } else { 1 });
        let whole_parts = is_exact.then_some((true, usize::MAX));
        for (are_whole, mut wanted) in whole_parts.into_iter().chain([(false, stage)]) {
            if self.fixed.len() > before {
                break;
            }
            for column in &mut used {
                let rounded =
                    if are_whole { column.amount + 1e-4 } else { column.amount.round().max(1.0) };
                let machines = (rounded as usize).min(wanted);
                if machines > 0
                    && let machines @ 1.. =
                        machines.min(rest.repeats(column.pattern.pool, &column.pattern.jobs))
                {
                    let batch = column.pattern.batch(rest, machines);
                    rest.fix(&batch);
                    self.fixed.push(batch);
                    wanted -= machines;
                    // The next proximal master starts from what is left of the amounts.
                    column.amount =
                        (column.amount - f64::from(!is_exact) * machines as f64).max(0.0);
                }
            }
        }
        rest.demand.retain(|&(_, count)| count > 0);
    }

    /// Descends, and whenever that fails, gives machines back and descends again. If the steps run out, the rest is
    /// the smallest whose LP was feasible.
    pub fn backtracking(mut self, random: &mut Random) -> Result<Dive<'a>, Halt> {
        let (limit, mut deepest) = (StepLimit::after(self.pace.steps), self.clone());
        for failures in 0.. {
            self.descend(random)?;
            if self.rest.is_done() || self.rest.machines() <= deepest.rest.machines() {
                deepest = self.clone();
            }
            if self.rest.is_done() || limit.is_reached() {
                break;
            }
            self.rest.run.checkpoint_after(1000)?;
            let most = (TUNING.dive.given_back + failures) as f64;
            self.give_back(most.powf(random.random()) as usize, random);
            self.solve(1, random)?;
        }
        Ok(deepest)
    }

    /// Opens so many machines again: mostly the last ones, and some at random.
    pub fn give_back(&mut self, machines: usize, random: &mut Random) {
        for _ in 0..machines {
            let Some(last) = self.fixed.len().checked_sub(1) else { return };
            let is_last =
                self.fixed[last].machines == 1 && random.random_bool(TUNING.dive.last_first);
            let index = if is_last { last } else { random.random_range(0..=last) };
            let one = Batch { machines: 1, ..self.fixed[index].clone() };
            self.fixed[index].machines -= 1;
            if self.fixed[index].machines == 0 {
                self.fixed.remove(index);
            }
            self.rest.release(&one);
            Arc::make_mut(&mut self.columns).add(&Batch { machines: 0, ..one });
        }
    }

    /// The open machines of each type.
    pub fn idle(&self) -> Vec<usize> {
        self.rest.pools.iter().map(|pool| pool.machines).collect()
    }

    /// All machines, with the open jobs placed greedily, whether they fit or not. The `run` has the same groups.
    pub fn completed(&self, run: &Run) -> Result<Vec<Batch>, Halt> {
        let idle = self.idle();
        let machines = self.fixed.iter().cloned().chain(Batch::idle(&idle));
        greedy::fill(run, machines, greedy::anywhere(self.rest.open().collect()))
    }
}
