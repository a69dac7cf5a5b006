//! The search for a least count or time by runs of the solver.
//!
//! A run at one value meets its deadline, refutes it, or uses up its steps. Short runs are the relaxation, and long
//! ones the attempts. Each round gives both more steps.

use super::runner::{Goal, Runner, bound, failed, makespan, unless_late};
use super::trend::{Sample, Trend};
use super::{Error, Evidence};
use crate::base::effort::Effort;
use crate::base::run::Halt;
use crate::base::steps::StepLimit;
use crate::base::tuning::TUNING;
use crate::engine::{Attempts, Bracket, Relaxation, Relaxed, Search};
use crate::model::instance::Instance;
use crate::proof::outcome::Status;

/// What is minimised, as an instance for each value.
pub(super) trait Instances {
    /// Without a schedule, its best value is just above the highest that can be asked.
    fn bracket_within(&self, eps: f64) -> Bracket;
    /// The instance and the deadline at a value.
    fn instance(&mut self, at: u64) -> Result<(Instance, u64), Error>;
    /// Takes a run of the last instance that has met its deadline.
    fn meet(&mut self, at: u64, run: Evidence);
    /// Takes one whose bound is above it.
    fn refute(&mut self, at: u64, run: Evidence);
}

/// Hands over a run, if it has decided its value.
pub(super) fn record(instances: &mut dyn Instances, at: u64, deadline: u64, run: Evidence) {
    if makespan(&run.outcome) <= deadline {
        instances.meet(at, run);
    } else if bound(&run.outcome) > deadline {
        instances.refute(at, run);
    }
}

pub(super) struct RunSearch<'a> {
    runner: &'a Runner<'a>,
    search: Search,
    trend: Trend,
    pub eps: f64,
    pub limit: StepLimit,
    /// Whether runs go straight for the optimum, and so for the tree.
    pub are_exact: bool,
}

struct Round<'r> {
    runner: &'r Runner<'r>,
    instances: &'r mut dyn Instances,
    trend: &'r mut Trend,
    eps: f64,
    limit: StepLimit,
    are_exact: bool,
    /// Those of a main attempt and of a relaxation. The last open value may get any number.
    steps: usize,
    relaxing_steps: usize,
    may_go_on: bool,
    was_cut_short: bool,
}

impl<'a> RunSearch<'a> {
    /// `guess` is about where the first bound meets the deadline.
    pub fn new(runner: &'a Runner<'a>, trend: Trend, guess: f64) -> Self {
        let (eps, limit) = (runner.options.eps, StepLimit::after(usize::MAX));
        RunSearch { runner, search: Search::near(guess), trend, eps, limit, are_exact: false }
    }

    /// One round whose runs get so many steps beyond their first schedules.
    pub fn briefly(&mut self, instances: &mut dyn Instances, steps: usize) -> Result<(), Error> {
        self.round(instances, steps, 0, false).map(drop)
    }

    /// Makes rounds for as long as they can help.
    pub fn finish(&mut self, instances: &mut dyn Instances, jobs: usize) -> Result<(), Error> {
        for effort in Effort::levels() {
            let steps = Goal::steps(jobs, effort);
            // With more steps the relaxation is stronger, so what was feasible may no longer be.
            let relaxing_steps =
                if effort.level() > 0 { steps / TUNING.sizing.side_part } else { 0 };
            self.search.feasible.take_if(|_| relaxing_steps > 0);
            if !self.round(instances, steps, relaxing_steps, true)? && effort.level() > 0 {
                break;
            }
        }
        Ok(())
    }

    /// Returns whether a round with more steps could help.
    fn round(
        &mut self,
        instances: &mut dyn Instances,
        steps: usize,
        relaxing_steps: usize,
        may_go_on: bool,
    ) -> Result<bool, Error> {
        let &mut RunSearch { runner, ref mut search, ref mut trend, eps, limit, are_exact } = self;
        let was_cut_short = false;
        let mut round = Round {
            runner,
            instances,
            trend,
            eps,
            limit,
            are_exact,
            steps,
            relaxing_steps,
            may_go_on,
            was_cut_short,
        };
        Ok(unless_late(search.turn(&mut round, usize::MAX))?.is_some() && round.was_cut_short)
    }
}

impl Round<'_> {
    /// Halts once the search is over.
    fn run(&mut self, at: u64, eps: Option<f64>, steps: usize) -> Result<Sample, Halt> {
        if self.bracket().is_closed() || self.limit.is_reached() || self.runner.ending().is_some() {
            return Err(Halt::TimeLimit);
        }
        let (instance, deadline) = self.instances.instance(at).map_err(failed)?;
        let eps = eps.unwrap_or_else(|| self.eps_at(at, &instance, deadline));
        let goal = Goal { eps, steps: steps.min(self.limit.left()), ..Goal::decide(deadline) };
        let run = self.runner.run(instance, goal).map_err(failed)?;
        let sample = Sample::new(at, deadline, &run.outcome);
        self.was_cut_short |= run.outcome.status == Status::TimeLimit;
        self.trend.add(sample);
        record(self.instances, at, deadline, run);
        Ok(sample)
    }

    /// The eps for a run: a makespan that is so close to its likely bound meets the deadline.
    fn eps_at(&self, at: u64, instance: &Instance, deadline: u64) -> f64 {
        // The solver works to its bound before the discount.
        let discount = instance.bound_discount() as f64;
        let room = |bound: f64| (deadline as f64 - bound - discount).floor() / (bound + discount);
        let bound = self.trend.bound_at(at).map(|share| share * deadline.max(1) as f64);
        bound
            .filter(|bound| bound.is_normal() && !self.are_exact)
            .map_or(0.0, |bound| (TUNING.sizing.eps_share * room(bound)).clamp(0.0, 1.0))
    }

    fn is_last_value(&self) -> bool {
        self.bracket().best == self.bracket().bound + 1
    }
}

impl Relaxation for Round<'_> {
    fn bracket(&self) -> Bracket {
        self.instances.bracket_within(self.eps)
    }

    fn margin(&self) -> u64 {
        let Bracket { bound, best, .. } = self.bracket();
        let of_gap = if self.relaxing_steps > 0 { best.saturating_sub(bound) } else { 0 };
        self.bracket().slack().max(of_gap) / TUNING.sizing.margin_part
    }

    fn relax(&mut self, at: u64) -> Result<Relaxed, Halt> {
        if self.is_last_value() && self.steps > 0 {
            return Ok(Relaxed { feasible: Some(at), estimate: at as f64 });
        }
        let eps = (self.relaxing_steps == 0).then_some(TUNING.sizing.quick_eps);
        self.run(at, eps, self.relaxing_steps)?;
        let (estimate, bound) = (self.trend.where_bounds_meet(), self.bracket().bound);
        // A run that shows only that the relaxation is feasible just above the bound is not worth its time.
        let is_near = estimate <= (bound + self.margin()) as f64;
        Ok(Relaxed { feasible: (bound <= at || is_near).then_some(at.max(bound)), estimate })
    }
}

impl Attempts for Round<'_> {
    const PATIENCE: usize = TUNING.sizing.undecided_runs;

    fn attempt(&mut self, at: u64, is_main: bool) -> Result<f64, Halt> {
        let steps = match is_main {
            true if self.may_go_on && self.is_last_value() => usize::MAX,
            true => self.steps,
            false if self.steps == 0 => return Ok(at as f64),
            false => self.steps / TUNING.sizing.side_part,
        };
        let sample = self.run(at, (steps == 0).then_some(TUNING.sizing.quick_eps), steps)?;
        let margin = self.bracket().slack() / TUNING.sizing.side_margin_part;
        Ok(self.trend.where_met(at, sample.makespan) + margin as f64)
    }
}
