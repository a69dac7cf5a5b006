//! The search for the least value, such as a count or a time, at which the jobs meet a deadline.
//!
//! A run at one value meets the deadline, refutes it, or uses up its effort and leaves the value *undecided*. Each
//! round makes the runs of each [`Role`] in turn, and the next tries again with more effort.

use std::ops::Range;

use super::runner::{Goal, Runner, bound, makespan};
use super::trend::{Sample, Trend};
use super::{Error, Evidence, tuning};
use crate::model::instance::Instance;
use crate::proof::outcome::{Status, largest_within};

/// What is minimised. Jobs that meet the deadline at one value do so at every higher one.
pub(super) trait Axis {
    /// Every lower value is refuted.
    fn at_least(&self) -> usize;
    /// The least that is met.
    fn best(&self) -> Option<usize>;
    /// The highest that can be asked.
    fn most(&self) -> usize;
    /// The instance and the deadline at a value.
    fn problem(&mut self, at: usize) -> Result<(Instance, u64), Error>;
    /// Takes a run of the last problem that has met its deadline.
    fn meet(&mut self, at: usize, run: Evidence);
    /// Takes one whose bound is above it. Returns whether that will do as a proof.
    fn refute(&mut self, at: usize, run: Evidence) -> bool;
    /// How it is best searched.
    fn tactics(&self) -> Tactics;
}

/// What differs between the searches on two axes.
#[derive(Clone, Copy, Default)]
pub(super) struct Tactics {
    /// The least value is often cheap, so it is sought for a while even within eps.
    pub seeks_least: bool,
    /// The bound is mostly tight, so one main run soon gets most of the time. Otherwise it is hard to foresee which
    /// run decides, and the effort grows in rounds to the end.
    pub trusts_bound: bool,
    /// Runs go straight for the exact search.
    pub has_exact_runs: bool,
    /// A value just below the best would gain next to nothing, so side runs keep to the lower half of the way there.
    pub has_fine_values: bool,
}

/// Hands a run that has decided its value to the axis. Returns whether it has.
pub(super) fn record(axis: &mut dyn Axis, at: usize, deadline: u64, run: Evidence) -> bool {
    if makespan(&run.outcome) <= deadline {
        axis.meet(at, run);
        return true;
    }
    bound(&run.outcome) > deadline && axis.refute(at, run)
}

/// Why a run is made.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Ends with its first schedule. Its bound is cheap, and each value that it refutes lets the main run aim higher,
    /// where a schedule is easier to find.
    Quick,
    /// Tries the highest value at which a schedule would end the search.
    Main,
    /// Tries an easier value beside the undecided ones, so that the gap is small even if no main run succeeds.
    Side,
}

/// What the runs of a round may spend.
#[derive(Clone, Copy, PartialEq)]
enum Budget {
    /// Each ends with its first schedule, and none is a side run.
    FirstSchedule,
    /// The first effort and never more, as another method is yet to have its turn.
    Brief,
    Effort(f64),
    /// Shares of the time that is left.
    TimeLeft,
}

struct Round {
    budget: Budget,
    runs: usize,
    undecided: Vec<Sample>,
}

impl Round {
    /// The value from `low` to `high` that is nearest an `estimate`. A long round shows that the estimates are poor,
    /// so then every other run bisects.
    fn pick(&self, estimate: usize, low: usize, high: usize) -> usize {
        let bisects = self.runs >= tuning::TRUSTED_ESTIMATES && self.runs.is_multiple_of(2);
        if bisects { low.midpoint(high) } else { estimate.clamp(low, high) }
    }

    fn is_beyond_first_effort(&self) -> bool {
        match self.budget {
            Budget::FirstSchedule | Budget::Brief => false,
            Budget::Effort(effort) => effort > tuning::FIRST_EFFORT,
            Budget::TimeLeft => true,
        }
    }
}

pub(super) struct Search<'a> {
    runner: &'a Runner<'a>,
    axis: &'a mut dyn Axis,
    trend: &'a mut Trend,
}

impl<'a> Search<'a> {
    pub fn new(runner: &'a Runner<'a>, axis: &'a mut dyn Axis, trend: &'a mut Trend) -> Self {
        Search { runner, axis, trend }
    }

    /// Takes what first bounds and first schedules show.
    pub fn glance(mut self) -> Result<(), Error> {
        self.round(Budget::FirstSchedule).map(drop)
    }

    /// Makes one round of short runs.
    pub fn briefly(mut self) -> Result<(), Error> {
        self.round(Budget::Brief).map(drop)
    }

    /// Makes rounds for as long as they can help. Returns whether the best value is proved within eps.
    pub fn narrow(mut self) -> Result<bool, Error> {
        let limit = self.runner.options.time_limit.filter(|_| self.axis.tactics().trusts_bound);
        let time_for_rounds = limit.map(|limit| limit.mul_f64(tuning::ROUNDS_TIME_SHARE));
        let mut effort = tuning::FIRST_EFFORT;
        let mut budget = Budget::Effort(effort);
        while self.round(budget)? {
            effort *= tuning::EFFORT_GROWTH;
            let is_spent = time_for_rounds.is_some_and(|time| self.runner.elapsed() > time);
            budget = if is_spent { Budget::TimeLeft } else { Budget::Effort(effort) };
        }
        Ok(self.is_within(self.runner.options.eps))
    }

    /// Returns whether a round with more effort could help.
    fn round(&mut self, budget: Budget) -> Result<bool, Error> {
        let (mut round, mut was_cut_short) =
            (Round { budget, runs: 0, undecided: Vec::new() }, false);
        while !self.is_over() {
            let open = self.open();
            round.undecided.retain(|sample| open.contains(&sample.at));
            let Some((role, at)) = self.next(&round, open.start, open.end - 1) else {
                return Ok(was_cut_short);
            };
            was_cut_short |= self.try_value(&mut round, role, at)? == Status::TimeLimit;
        }
        Ok(false)
    }

    /// The run to make next, at a value from `low` to `high`; `None` ends the round.
    fn next(&self, round: &Round, low: usize, high: usize) -> Option<(Role, usize)> {
        if let Some(at) = self.quickly_refuted(round, low, high) {
            return Some((Role::Quick, at));
        }
        let good_enough = low.saturating_add(self.slack(low));
        let main_run = |high| Some((Role::Main, round.pick(good_enough, low, high)));
        match round.undecided.iter().map(|sample| sample.at).min() {
            None => main_run(high),
            Some(_) if round.budget == Budget::FirstSchedule => None,
            Some(undecided) if undecided > good_enough => main_run(undecided - 1),
            Some(undecided) => {
                let above = self.above_undecided(round, low, high);
                let at = above.or_else(|| self.below_undecided(round, low, undecided))?;
                self.runner
                    .observer
                    .allows("runs beside an undecided count")
                    .then_some((Role::Side, at))
            }
        }
    }

    /// Nearly the highest value that a first bound is likely to refute, if that gains enough for a run.
    fn quickly_refuted(&self, round: &Round, low: usize, high: usize) -> Option<usize> {
        let ceiling = self.trend.beyond_quick.min(high + 1);
        let unrefuted = (self.trend.where_bounds_meet().ceil() as usize).min(ceiling);
        let margin = tuning::quick_margin(self.slack(unrefuted));
        // The run gives up one margin, and must gain another.
        (unrefuted > low.saturating_add(2 * margin) && low < high)
            .then(|| round.pick(unrefuted - 1 - margin, low, ceiling - 1))
    }

    /// A value at which a schedule like that of the highest undecided run would meet the deadline.
    fn above_undecided(&self, round: &Round, low: usize, high: usize) -> Option<usize> {
        let (last, slack) =
            (round.undecided.iter().max_by_key(|sample| sample.at)?, self.slack(low));
        let negligible =
            tuning::negligible_values(slack).max(tuning::negligible_beside(last.at - low));
        (high - last.at > negligible).then(|| {
            let sufficient = self.trend.where_met(last.at, last.makespan).ceil() as usize;
            let high = if self.axis.tactics().has_fine_values {
                (last.at + 1).midpoint(high)
            } else {
                high
            };
            round.pick(sufficient.saturating_add(tuning::side_margin(slack)), last.at + 1, high)
        })
    }

    /// A value to refute. Only a stronger bound than the first can do that, and it takes effort.
    fn below_undecided(&self, round: &Round, low: usize, undecided: usize) -> Option<usize> {
        let is_wide = undecided - low > tuning::negligible_values(self.slack(low));
        (is_wide && round.is_beyond_first_effort()).then(|| low.midpoint(undecided - 1))
    }

    /// Makes a run, and tells the trend, the axis and the round. Returns how it has ended.
    fn try_value(&mut self, round: &mut Round, role: Role, at: usize) -> Result<Status, Error> {
        let (instance, deadline) = self.axis.problem(at)?;
        let mut goal =
            self.goal(round.budget, role, self.eps_at(at, &instance, deadline), deadline);
        if self.is_within(self.runner.options.eps) {
            // Only the least value is still sought.
            goal.slice = Some(tuning::TIME_FOR_LEAST.saturating_sub(self.runner.elapsed()));
        }
        let run = self.runner.run(instance, goal)?;
        let (status, sample) = (run.outcome.status, Sample::new(at, deadline, &run.outcome));
        round.runs += 1;
        self.trend.add(sample);
        match record(self.axis, at, deadline, run) {
            true => {}
            false if role == Role::Quick => self.trend.beyond_quick = at,
            false => round.undecided.push(sample),
        }
        Ok(status)
    }

    fn goal(&self, budget: Budget, role: Role, eps: f64, deadline: u64) -> Goal {
        let (effort_share, time_share) = match role {
            Role::Quick => return Goal::quick(deadline),
            Role::Main => (1.0, tuning::MAIN_TIME_SHARE),
            Role::Side => (tuning::SIDE_EFFORT_SHARE, tuning::SIDE_TIME_SHARE),
        };
        let (effort, slice) = match budget {
            Budget::FirstSchedule => (Some(0.0), None),
            Budget::Brief => (Some(tuning::FIRST_EFFORT * effort_share), None),
            // No other value is left to save time for.
            _ if role == Role::Main && self.open().len() == 1 => (None, None),
            Budget::Effort(effort) => (Some(effort * effort_share), None),
            Budget::TimeLeft => {
                (None, self.runner.time_left().map(|left| left.mul_f64(time_share)))
            }
        };
        Goal { eps, deadline: Some(deadline), effort, slice }
    }

    /// The eps for a run: a makespan that is so close to its likely bound meets the deadline.
    fn eps_at(&self, at: usize, instance: &Instance, deadline: u64) -> f64 {
        // The solver works to its bound before the discount.
        let discount = instance.bound_discount() as f64;
        let room = |bound: f64| (deadline as f64 - bound - discount).floor() / (bound + discount);
        let bound = self.trend.bound_at(at).map(|share| share * deadline.max(1) as f64);
        bound
            .filter(|bound| bound.is_normal() && !self.axis.tactics().has_exact_runs)
            .map_or(0.0, |bound| (tuning::EPS_SHARE * room(bound)).clamp(0.0, 1.0))
    }

    /// The values that are neither refuted nor met.
    fn open(&self) -> Range<usize> {
        self.axis.at_least()..self.axis.best().unwrap_or(self.axis.most() + 1)
    }

    fn is_over(&self) -> bool {
        self.open().is_empty() || self.is_within(self.tolerance()) || self.runner.ending().is_some()
    }

    /// The eps that would end the search now.
    fn tolerance(&self) -> f64 {
        let seeks_least =
            self.axis.tactics().seeks_least && self.runner.elapsed() < tuning::TIME_FOR_LEAST;
        if seeks_least { 0.0 } else { self.runner.options.eps }
    }

    /// How many values above a bound are within the tolerance.
    fn slack(&self, bound: usize) -> usize {
        (largest_within(bound as u64, self.tolerance()) - bound as u64) as usize
    }

    fn is_within(&self, eps: f64) -> bool {
        let enough = largest_within(self.axis.at_least() as u64, eps);
        self.axis.best().is_some_and(|best| best as u64 <= enough)
    }
}
