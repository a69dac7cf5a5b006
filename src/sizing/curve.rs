//! The makespan against the number of machines of one type.

use std::time::Duration;

use super::fleet::Fleet;
use super::runner::{Goal, bound, makespan};
use super::{Error, Options};
use crate::base::observer::Observer;
use crate::base::tuning::TUNING;
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::proof::outcome::Status;

/// What is known at one count.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// The machines of the varied type.
    pub machines: usize,
    /// The best makespan found with so many machines or fewer.
    pub makespan: Option<Value>,
    /// The best bound proved with so many machines or more.
    pub lower_bound: Value,
    /// What the two prove, or else `TimeLimit`.
    pub status: Status,
}

/// Solves for each of these `counts` of type `kind`. Without any, it goes from the fewest machines
/// on which all jobs can run, to the instance's own count and on until more machines do not help.
/// The runs share the time limit. The `observer` gets a note on each, and may stop them.
pub fn curve(
    instance: &Instance,
    kind: usize,
    counts: &[usize],
    options: &Options,
    observer: &dyn Observer,
) -> Result<Vec<Point>, Error> {
    let fleet = Fleet::new(instance, kind, options, observer)?;
    let solve = |machines: usize, runs_left: usize| {
        let slice = fleet.runner.time_left().map(|left| left.div_f64(runs_left as f64));
        let goal = Goal { eps: options.eps, slice, deadline: None, ..Goal::decide(0) };
        fleet.runner.run(fleet.with(machines)?, goal).map(|run| run.outcome)
    };
    let mut counts = counts.to_vec();
    counts.sort_unstable();
    counts.dedup();
    // The makespan and the bound with a machine for each job, which no count can beat.
    let mut plenty = None;
    if counts.is_empty() {
        let jobs = (0..instance.jobs()).filter(|&job| instance.cost(job, kind).is_some()).count();
        let (most, own) = (jobs.clamp(1, fleet.most()), instance.types()[kind].machines);
        let (dense, part) = (TUNING.sizing.dense_counts, TUNING.sizing.count_growth_part);
        let next = |&count: &usize| Some(count + if count < dense { 1 } else { count / part });
        counts.extend(std::iter::successors(Some(fleet.least()), next).take_while(|&c| c < most));
        counts.push(most);
        let outcome = solve(most, counts.len() + 1)?;
        plenty = Some((own, makespan(&outcome), bound(&outcome)));
    }

    let floor = plenty.map_or(0, |(.., bound)| bound);
    let mut runs = Vec::new();
    for (done, &machines) in counts.iter().enumerate() {
        // Even a run without time takes a pass over the jobs. Its neighbours' results hold for this count too.
        if done > 0 && fleet.runner.time_left() == Some(Duration::ZERO) {
            if plenty.is_some_and(|(own, ..)| machines > own) {
                break;
            }
            fleet.with(machines)?;
            runs.push((machines, u64::MAX, 0));
            continue;
        }
        let outcome = solve(machines, counts.len() - done)?;
        let found = makespan(&outcome);
        runs.push((machines, found, bound(&outcome)));
        let is_flat = |(own, least, _): (usize, u64, u64)| {
            machines >= own
                && (found <= least || found as f64 <= (1.0 + options.eps) * floor as f64)
        };
        if plenty.is_some_and(is_flat) || observer.should_stop() {
            break;
        }
    }

    // Time was kept for counts that were not needed, so the unproved ones get a second run.
    let first_points = points(instance, &runs, floor, options.eps);
    let is_unproved = |&at: &usize| first_points[at].status == Status::TimeLimit;
    let unproved: Vec<usize> = (0..runs.len()).filter(is_unproved).collect();
    for (done, &at) in unproved.iter().enumerate().take_while(|_| fleet.runner.ending().is_none()) {
        let (machines, found, proved) = runs[at];
        let outcome = solve(machines, unproved.len() - done)?;
        runs[at] = (machines, found.min(makespan(&outcome)), proved.max(bound(&outcome)));
    }
    Ok(points(instance, &runs, floor, options.eps))
}

/// From each run's count, makespan and bound. Schedules carry upwards, and bounds downwards.
fn points(instance: &Instance, runs: &[(usize, u64, u64)], floor: u64, eps: f64) -> Vec<Point> {
    let point = |at: usize| {
        let best = runs[..=at].iter().map(|run| run.1).min().filter(|&best| best < u64::MAX);
        let makespan = best.map(|best| Value::from_ticks(instance, best));
        let proved = runs[at..].iter().map(|run| run.2).fold(floor, u64::max);
        let lower_bound = Value::from_ticks(instance, proved);
        let status = makespan.and_then(|found| Status::proved(found, lower_bound, Some(eps)));
        let status = status.unwrap_or(Status::TimeLimit);
        Point { machines: runs[at].0, makespan, lower_bound, status }
    };
    (0..runs.len()).map(point).collect()
}
