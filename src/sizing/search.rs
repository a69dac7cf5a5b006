//! The search for the least value, such as a count or a time, at which the jobs meet a deadline.
//!
//! A run at one value meets the deadline, refutes it, or uses up its effort. Quick runs first raise
//! the proved value as far as the solver's first bound goes. The main run then tries the value that
//! would end the search. If that stays undecided, hedges close in on it from both sides, and the
//! next round tries again with more effort.

use std::time::Duration;

use super::runner::{EFFORT_GROWTH, FIRST_EFFORT, Goal, Runner, bound, makespan};
use super::trend::{Sample, Trend};
use super::{Error, Evidence};
use crate::model::instance::Instance;
use crate::proof::outcome::{Status, largest_within};

/// A hedge gets this share of the main run's effort.
const HEDGE_SHARE: f64 = 0.2;
/// Hedges end once they could close less than this part of the gap.
const HEDGE_PARTS: usize = 4;
/// A run that is cut off starts anew. So once this share of the time limit is spent, the next main
/// run gets most of the rest, and each hedge half of what is then left.
const RESTART_SHARE: f64 = 0.02;
const LAST_MAIN_SHARE: f64 = 0.85;
/// Other runs get this share of the eps that would just meet the deadline, and so aim below it.
const EPS_SHARE: f64 = 0.9;
/// After so many runs in a round, every other one bisects, in case the estimates are poor.
const TRUSTED_ESTIMATES: usize = 6;
/// How long the exact value is sought even within eps, where it is often cheap.
const GRACE: Duration = Duration::from_secs(1);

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
}

/// How a search spends its time.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// The bound is mostly tight, so one run gets most of the time. With grace it first tries for the least value.
    Counts { has_grace: bool },
    /// Which run decides is hard to foresee, so the effort grows in rounds to the end. With few jobs, runs go
    /// straight for the exact search.
    Times { has_few_jobs: bool },
}

impl<'a> Search<'a> {
    pub fn new(
        runner: &'a Runner<'a>,
        axis: &'a mut dyn Axis,
        trend: &'a mut Trend,
        style: Style,
    ) -> Self {
        Search { runner, axis, trend, style }
    }

    /// One round, in which no run has more than `effort`. At 0 it raises the bound as far as quick runs do, and then
    /// gives one the value that would end the search.
    pub fn briefly(mut self, effort: f64) -> Result<(), Error> {
        self.round(Round { effort, stage: Stage::Brief, runs: 0, undecided: Vec::new() }).map(drop)
    }

    /// Returns whether the best value is proved within eps.
    pub fn narrow(mut self) -> Result<bool, Error> {
        let (mut effort, mut stage) = (FIRST_EFFORT, Stage::Early);
        while self.round(Round { effort, stage, runs: 0, undecided: Vec::new() })? {
            effort *= EFFORT_GROWTH;
            let limit = self
                .runner
                .options
                .time_limit
                .filter(|_| matches!(self.style, Style::Counts { .. }));
            if limit.is_some_and(|limit| self.runner.elapsed() > limit.mul_f64(RESTART_SHARE)) {
                stage = Stage::Last;
            }
        }
        Ok(self.is_within(self.runner.options.eps))
    }
}

/// Hands a run that has decided its value to the axis. Returns whether it has.
pub(super) fn record(axis: &mut dyn Axis, at: usize, deadline: u64, run: Evidence) -> bool {
    if makespan(&run.outcome) <= deadline {
        axis.meet(at, run);
        return true;
    }
    bound(&run.outcome) > deadline && axis.refute(at, run)
}

pub(super) struct Search<'a> {
    runner: &'a Runner<'a>,
    axis: &'a mut dyn Axis,
    trend: &'a mut Trend,
    style: Style,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Ends with its first schedule.
    Quick,
    Main,
    Hedge,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// Another method is yet to have its turn.
    Brief,
    Early,
    /// Its runs share the time that is left.
    Last,
}

/// One round's effort, and its runs that have stayed undecided.
struct Round {
    effort: f64,
    stage: Stage,
    runs: usize,
    undecided: Vec<Sample>,
}

impl Search<'_> {
    /// Returns whether a round with more effort could help.
    fn round(&mut self, mut round: Round) -> Result<bool, Error> {
        let mut was_cut_short = false;
        loop {
            let open = self.axis.at_least()..self.axis.best().unwrap_or(self.axis.most() + 1);
            if open.is_empty() || self.is_within(self.tolerance()) || self.runner.ending().is_some()
            {
                return Ok(false);
            }
            round.undecided.retain(|sample| open.contains(&sample.at));
            let Some((role, at)) = self.next(open.start, open.end - 1, &round) else {
                return Ok(was_cut_short);
            };
            let (instance, deadline) = self.axis.problem(at)?;
            let goal = match role {
                Role::Quick => Goal::quick(deadline),
                _ => self.goal(
                    role,
                    &round,
                    open.len(),
                    self.eps_at(at, &instance, deadline),
                    deadline,
                ),
            };
            let run = self.runner.run(instance, self.within_grace(goal))?;
            was_cut_short |= run.outcome.status == Status::TimeLimit;
            round.runs += 1;
            let sample = Sample::new(at, deadline, &run.outcome);
            self.trend.add(sample);
            match record(self.axis, at, deadline, run) {
                true => {}
                false if role == Role::Quick => self.trend.beyond_quick = at,
                false => round.undecided.push(sample),
            }
        }
    }

    fn goal(&self, role: Role, round: &Round, open_values: usize, eps: f64, deadline: u64) -> Goal {
        let of_time_left = |share: f64| self.runner.time_left().map(|left| left.mul_f64(share));
        let (effort, slice) = match role {
            Role::Main if open_values == 1 && round.stage != Stage::Brief => (None, None),
            Role::Main if round.stage == Stage::Last => (None, of_time_left(LAST_MAIN_SHARE)),
            Role::Main => (Some(round.effort), None),
            _ if round.stage == Stage::Last => (None, of_time_left(0.5)),
            _ => (Some(round.effort * HEDGE_SHARE), None),
        };
        let eps = if self.style == (Style::Times { has_few_jobs: true }) { 0.0 } else { eps };
        Goal { eps, deadline: Some(deadline), effort, slice }
    }

    fn within_grace(&self, goal: Goal) -> Goal {
        let grace_left = GRACE.saturating_sub(self.runner.elapsed());
        let slice = self.is_within(self.runner.options.eps).then_some(grace_left).or(goal.slice);
        Goal { slice, ..goal }
    }

    fn eps_at(&self, at: usize, instance: &Instance, deadline: u64) -> f64 {
        // The solver works to its bound before the discount.
        let discount = instance.bound_discount() as f64;
        let room = |bound: f64| (deadline as f64 - bound - discount).floor() / (bound + discount);
        let bound = self.trend.bound_at(at).map(|share| share * deadline.max(1) as f64);
        bound
            .filter(|bound| bound.is_normal())
            .map_or(0.0, |b| (EPS_SHARE * room(b)).clamp(0.0, 1.0))
    }

    fn tolerance(&self) -> f64 {
        if self.style == (Style::Counts { has_grace: true }) && self.runner.elapsed() < GRACE {
            0.0
        } else {
            self.runner.options.eps
        }
    }

    fn is_within(&self, eps: f64) -> bool {
        let enough = largest_within(self.axis.at_least() as u64, eps);
        self.axis.best().is_some_and(|best| best as u64 <= enough)
    }

    /// The run to do next, at a value from `low` to `high`; `None` ends the round.
    fn next(&self, low: usize, high: usize, round: &Round) -> Option<(Role, usize)> {
        let bisects = round.runs >= TRUSTED_ESTIMATES && round.runs.is_multiple_of(2);
        let pick = |estimate: usize, low: usize, high: usize| {
            if bisects { low.midpoint(high) } else { estimate.clamp(low, high) }
        };
        // Values that differ by a small part of the tolerated slack are not worth a run each.
        let slack = |at: usize| (largest_within(at as u64, self.tolerance()) - at as u64) as usize;
        let ceiling = self.trend.beyond_quick.min(high + 1);
        let unrefuted = (self.trend.where_bounds_meet().ceil() as usize).min(ceiling);
        let margin = slack(unrefuted) / 16;
        if unrefuted > low.saturating_add(2 * margin) && low < high {
            return Some((Role::Quick, pick(unrefuted - 1 - margin, low, ceiling - 1)));
        }
        let (slack, by_value) = (slack(low), |sample: &&Sample| sample.at);
        let good_enough = low.saturating_add(slack);
        let Some(first) = round.undecided.iter().min_by_key(by_value) else {
            return Some((Role::Main, pick(good_enough, low, high)));
        };
        if round.effort == 0.0
            || first.at <= good_enough
                && !self.runner.observer.allows("runs beside an undecided count")
        {
            return None;
        } else if first.at > good_enough {
            return Some((Role::Main, pick(good_enough, low, first.at - 1)));
        }
        let last = round.undecided.iter().max_by_key(by_value)?;
        if high - last.at > (slack / 2).max((last.at - low) / HEDGE_PARTS) {
            let sufficient = self.trend.where_met(last.at, last.makespan).ceil() as usize;
            // A time just below the best would gain next to nothing.
            let is_time = matches!(self.style, Style::Times { .. });
            let high = if is_time { (last.at + 1).midpoint(high) } else { high };
            return Some((
                Role::Hedge,
                pick(sufficient.saturating_add(slack / 4), last.at + 1, high),
            ));
        }
        // Only a stronger bound than the first can refute more, and that takes effort.
        let may_refute = round.effort > FIRST_EFFORT && first.at - low > slack / 2;
        may_refute.then(|| (Role::Hedge, low.midpoint(first.at - 1)))
    }
}
