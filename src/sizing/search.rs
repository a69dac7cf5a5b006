//! The search for the fewest machines that meet a deadline.
//!
//! A run at one count meets the deadline, refutes it, or uses up its effort. Quick runs first raise
//! the proved count as far as the solver's first bound goes. The main run then tries the count that
//! would end the search. If that stays undecided, hedges close in on it from both sides, and the
//! next round tries again with more effort.

use std::time::Duration;

use super::fleet::{Fleet, Goal, bound, makespan};
use super::start::{self, Start};
use super::trend::{Sample, Trend};
use super::{Error, Evidence, Options, Sizing, in_bulk};
use crate::base::observer::Observer;
use crate::model::instance::Instance;
use crate::proof::outcome::Status;

/// The first main run may take so many times as long as its first schedule.
const FIRST_EFFORT: f64 = 12.0;
/// Each round has so many times the effort of the last.
const EFFORT_GROWTH: f64 = 4.0;
/// A hedge gets this share of the main run's effort.
const HEDGE_SHARE: f64 = 0.2;
/// A run that is cut off starts anew. So once this share of the time limit is spent, the next main
/// run gets most of the rest, and each hedge half of what is then left.
const RESTART_SHARE: f64 = 0.02;
const LAST_MAIN_SHARE: f64 = 0.85;
/// The eps of a quick run, which sets how precise its bound is.
const QUICK_EPS: f64 = 0.002;
/// Other runs get this share of the eps that would just meet the deadline, and so aim below it.
const EPS_SHARE: f64 = 0.9;
/// After so many runs in a round, every other one bisects, in case the estimates are poor.
const TRUSTED_ESTIMATES: usize = 6;
/// With few jobs the exact count is often cheap, so it is sought for a while even within eps.
const GRACE: Duration = Duration::from_secs(1);
const MOST_JOBS_WITH_GRACE: usize = 10_000;

/// Finds the fewest machines of type `kind` with which the makespan is at most `deadline` ticks.
/// The instance's own count of that type plays no part. The `observer` gets a note on each run,
/// and may stop the search.
pub fn fewest_machines(
    instance: &Instance,
    kind: usize,
    deadline: u64,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Sizing, Error> {
    let fleet = &Fleet::new(instance, kind, options, observer)?;
    let mut found = Sizing {
        machines: None,
        at_least: if instance.jobs() == 0 { 0 } else { fleet.least() },
        is_impossible: false,
        reason: None,
        solution: None,
        proof: None,
        seconds: 0.0,
    };
    // No makespan is `u64::MAX`, which stands for no schedule.
    let deadline = deadline.min(u64::MAX - 1);
    match start::any_count(fleet, deadline)? {
        // Negative sizes were read as 0, and might have made room.
        Start::Refuted(reason) => {
            (found.is_impossible, found.reason) = (instance.bound_discount() == 0, Some(reason));
        }
        Start::Undecided => found.reason = fleet.ending().map(str::to_owned),
        Start::Met(batches) => {
            fleet.keep(batches, &mut found)?;
            in_bulk::narrow(fleet, deadline, options.eps, &mut found)?;
            let trend = Trend::new(deadline, fleet.other_machines(), start::guess(fleet, deadline));
            Search { fleet, deadline, trend, found: &mut found, beyond_quick: usize::MAX }.run()?;
        }
    }
    found.seconds = fleet.elapsed().as_secs_f64();
    Ok(found)
}

struct Search<'a> {
    fleet: &'a Fleet<'a>,
    deadline: u64,
    trend: Trend,
    found: &'a mut Sizing,
    /// From this count on, a quick run is known to refute nothing.
    beyond_quick: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Ends with its first schedule.
    Quick,
    Main,
    Hedge,
}

/// One round's effort, and its runs that have stayed undecided.
struct Round {
    effort: f64,
    is_last: bool,
    runs: usize,
    undecided: Vec<Sample>,
}

impl Search<'_> {
    fn run(&mut self) -> Result<(), Error> {
        let (mut effort, mut is_last) = (FIRST_EFFORT, false);
        while self.round(Round { effort, is_last, runs: 0, undecided: Vec::new() })? {
            effort *= EFFORT_GROWTH;
            let limit = self.fleet.options.time_limit;
            is_last =
                limit.is_some_and(|limit| self.fleet.elapsed() > limit.mul_f64(RESTART_SHARE));
        }
        self.found.reason = match self.fleet.ending() {
            _ if self.is_within(self.fleet.options.eps) => None,
            Some(ending) => Some(ending),
            None if self.found.at_least > self.fleet.most() => {
                Some("the count exceeds the limit on machines")
            }
            None => Some("bounds were lowered for negative sizes, and cannot settle the count"),
        }
        .map(str::to_owned);
        Ok(())
    }

    /// Returns whether a round with more effort could help.
    fn round(&mut self, mut round: Round) -> Result<bool, Error> {
        let mut was_cut_short = false;
        loop {
            let open = self.found.at_least..self.found.machines.unwrap_or(self.fleet.most() + 1);
            if open.is_empty() || self.is_within(self.tolerance()) || self.fleet.ending().is_some()
            {
                return Ok(false);
            }
            round.undecided.retain(|sample| open.contains(&sample.machines));
            let Some((role, machines)) = self.next(open.start, open.end - 1, &round) else {
                return Ok(was_cut_short);
            };
            let goal = self.goal(role, machines, &round, open.len());
            let run = self.fleet.run(self.fleet.with(machines)?, goal)?;
            was_cut_short |= run.outcome.status == Status::TimeLimit;
            round.runs += 1;
            match self.record(machines, run) {
                Some(_) if role == Role::Quick => self.beyond_quick = machines,
                undecided => round.undecided.extend(undecided),
            }
        }
    }

    fn goal(&self, role: Role, machines: usize, round: &Round, open_counts: usize) -> Goal {
        let of_time_left = |share: f64| self.fleet.time_left().map(|left| left.mul_f64(share));
        let (effort, slice) = match role {
            Role::Quick => (Some(0.0), None),
            Role::Main if open_counts == 1 => (None, None),
            Role::Main if round.is_last => (None, of_time_left(LAST_MAIN_SHARE)),
            Role::Hedge if round.is_last => (None, of_time_left(0.5)),
            Role::Main => (Some(round.effort), None),
            Role::Hedge => (Some(round.effort * HEDGE_SHARE), None),
        };
        let grace_left = GRACE.saturating_sub(self.fleet.elapsed());
        Goal {
            eps: if role == Role::Quick { QUICK_EPS } else { self.eps_at(machines) },
            deadline: Some(self.deadline),
            effort,
            slice: self.is_within(self.fleet.options.eps).then_some(grace_left).or(slice),
        }
    }

    fn eps_at(&self, machines: usize) -> f64 {
        // The solver works to its bound before the discount.
        let discount = self.fleet.instance.bound_discount() as f64;
        let room =
            |bound: f64| (self.deadline as f64 - bound - discount).floor() / (bound + discount);
        let bound = self.trend.bound_at(machines).filter(|bound| bound.is_normal());
        bound.map_or(0.0, |bound| (EPS_SHARE * room(bound)).clamp(0.0, 1.0))
    }

    /// Keeps a run that has decided its count, and returns the sample of one that has not.
    fn record(&mut self, machines: usize, mut run: Evidence) -> Option<Sample> {
        let sample =
            Sample { machines, bound: bound(&run.outcome), makespan: makespan(&run.outcome) };
        self.trend.add(sample);
        // The run was stopped on purpose, and its eps is not the user's.
        if run.outcome.status != Status::Optimal && run.outcome.schedule.is_some() {
            (run.outcome.status, run.outcome.reason) = (Status::Feasible, None);
        }
        if sample.makespan <= self.deadline {
            (self.found.machines, self.found.solution) = (Some(machines), Some(run));
        } else if sample.bound > self.deadline {
            (self.found.at_least, self.found.proof) = (machines + 1, Some(run));
        } else {
            return Some(sample);
        }
        None
    }

    fn tolerance(&self) -> f64 {
        let has_grace =
            self.fleet.instance.jobs() <= MOST_JOBS_WITH_GRACE && self.fleet.elapsed() < GRACE;
        if has_grace { 0.0 } else { self.fleet.options.eps }
    }

    fn is_within(&self, eps: f64) -> bool {
        let at_least = self.found.at_least;
        self.found
            .machines
            .is_some_and(|found| found - at_least <= (eps * at_least as f64) as usize)
    }

    /// The run to do next, at a count from `low` to `high`; `None` ends the round.
    fn next(&self, low: usize, high: usize, round: &Round) -> Option<(Role, usize)> {
        let bisects = round.runs >= TRUSTED_ESTIMATES && round.runs.is_multiple_of(2);
        let pick = |estimate: usize, low: usize, high: usize| {
            if bisects { low.midpoint(high) } else { estimate.clamp(low, high) }
        };
        // Counts that differ by a small part of the tolerated slack are not worth a run each.
        let slack = |count: usize| (self.tolerance() * count as f64) as usize;
        let ceiling = self.beyond_quick.min(high + 1);
        let unrefuted = (self.trend.where_bounds_meet().ceil() as usize).min(ceiling);
        let margin = slack(unrefuted) / 16;
        if unrefuted > low.saturating_add(2 * margin) && low < high {
            return Some((Role::Quick, pick(unrefuted - 1 - margin, low, ceiling - 1)));
        }
        let (slack, by_count) = (slack(low), |sample: &&Sample| sample.machines);
        let good_enough = low.saturating_add(slack);
        let Some(first) = round.undecided.iter().min_by_key(by_count) else {
            return Some((Role::Main, pick(good_enough, low, high)));
        };
        if first.machines > good_enough {
            return Some((Role::Main, pick(good_enough, low, first.machines - 1)));
        }
        let last = round.undecided.iter().max_by_key(by_count)?;
        if high - last.machines > slack / 2 {
            let sufficient = self.trend.where_met(last.machines, last.makespan).ceil() as usize;
            return Some((
                Role::Hedge,
                pick(sufficient.saturating_add(slack / 4), last.machines + 1, high),
            ));
        }
        // Only a stronger bound than the first can refute more, and that takes effort.
        let may_refute = round.effort > FIRST_EFFORT && first.machines - low > slack / 2;
        may_refute.then(|| (Role::Hedge, low.midpoint(first.machines - 1)))
    }
}
