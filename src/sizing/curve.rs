//! The makespan against the number of machines of one type.

use super::fleet::Fleet;
use super::greedy_curve::{Row, greedy_rows};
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
    let mut rows = greedy_rows(&fleet, &counts)?;
    let is_flat = |row: &Row| {
        plenty.is_some_and(|(own, least, _)| {
            let is_near = row.makespan as f64 <= (1.0 + options.eps) * floor as f64;
            row.machines >= own && (row.makespan <= least || is_near)
        })
    };
    // The first pass keeps time for counts that may not be needed, so the unproved ones get a second run.
    for _ in 0..2 {
        rows.truncate(rows.iter().position(is_flat).map_or(usize::MAX, |at| at + 1));
        let so_far = points(instance, &rows, floor, options.eps);
        let open =
            Vec::from_iter((0..rows.len()).filter(|&at| so_far[at].status == Status::TimeLimit));
        for (done, &at) in open.iter().enumerate().take_while(|_| fleet.runner.ending().is_none()) {
            let outcome = solve(rows[at].machines, open.len() - done)?;
            rows[at].improve(makespan(&outcome), bound(&outcome));
            if is_flat(&rows[at]) {
                rows.truncate(at + 1);
                break;
            }
        }
    }
    Ok(points(instance, &rows, floor, options.eps))
}

/// Schedules carry upwards, and bounds downwards.
fn points(instance: &Instance, rows: &[Row], floor: u64, eps: f64) -> Vec<Point> {
    let mut rows = rows.to_vec();
    for at in (1..rows.len()).rev() {
        rows[at - 1].bound = rows[at - 1].bound.max(rows[at].bound);
    }
    let mut best = u64::MAX;
    let point = |row: Row| {
        best = best.min(row.makespan);
        let makespan = (best < u64::MAX).then(|| Value::from_ticks(instance, best));
        let lower_bound = Value::from_ticks(instance, row.bound.max(floor));
        let status = makespan.and_then(|found| Status::proved(found, lower_bound, Some(eps)));
        let status = status.unwrap_or(Status::TimeLimit);
        Point { machines: row.machines, makespan, lower_bound, status }
    };
    rows.into_iter().map(point).collect()
}
