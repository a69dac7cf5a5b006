//! Where the search for the fewest machines starts: whether any count will do, and a first guess.

use super::Error;
use super::fleet::{Fleet, Goal, bound, makespan};
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::model::schedule::{Machine, Schedule};
use crate::model::ticks;

pub(super) enum Start {
    /// A schedule that meets the deadline on so many machines.
    Met(usize, Schedule),
    /// Why no count does.
    Refuted(String),
    Undecided,
}

/// With machines to spare, every job that fits on one is no obstacle. So some count meets the
/// deadline exactly if the other jobs fit on the other types.
pub(super) fn any_count(fleet: &Fleet, deadline: u64) -> Result<Start, Error> {
    let (instance, varied) = (&fleet.instance, fleet.kind);
    let shown = |ticks| Value::from_ticks(instance, ticks);
    let longest = (0..instance.jobs()).rev().max_by_key(|&job| instance.length(job));
    if let Some(job) = longest.filter(|&job| instance.length(job) > deadline) {
        let name = instance.job_name(job).map(|name| format!(" ({name:?})")).unwrap_or_default();
        let length = shown(instance.length(job));
        return Ok(Start::Refuted(format!(
            "job {job}{name} alone needs {length}, on its best type"
        )));
    }
    let fitting = |job| instance.cost(job, varied).filter(|cost| ticks::peak(cost) <= deadline);
    let others: Vec<usize> = (0..instance.jobs()).filter(|&job| fitting(job).is_none()).collect();
    let mut elsewhere = Vec::new();
    if !others.is_empty() {
        let goal = Goal { deadline: Some(deadline), ..Goal::default() };
        let outcome = fleet.run(without_varied(fleet, &others), goal)?.outcome;
        if bound(&outcome) > deadline {
            return Ok(Start::Refuted(format!(
                "{} jobs cannot run on {:?} within the deadline, and on the other machines they \
                 need at least {}",
                others.len(),
                instance.types()[varied].name,
                shown(bound(&outcome))
            )));
        }
        match &outcome.schedule {
            Some(schedule) if makespan(&outcome) <= deadline => {
                elsewhere.extend(schedule.assignment())
            }
            _ => return Ok(Start::Undecided),
        }
    }
    // Next fit: a new machine whenever the last one is full.
    let (mut elsewhere, mut machines) = (elsewhere.into_iter(), 0);
    let mut load = vec![0; instance.dimensions()];
    let place = |job| {
        let Some(cost) = fitting(job) else { return elsewhere.next() };
        if machines == 0 || ticks::peak_with(&load, cost) > deadline {
            load.fill(0);
            machines += 1;
        }
        ticks::add(&mut load, cost);
        Some(Machine { kind: varied, index: machines - 1 })
    };
    let schedule = (0..instance.jobs()).filter_map(place).collect();
    Ok(Start::Met(machines, schedule))
}

/// Some of the jobs, each of which can run on another type, without the varied one.
fn without_varied(fleet: &Fleet, jobs: &[usize]) -> Instance {
    let instance = &fleet.instance;
    let types = instance.types().iter().enumerate();
    let types =
        types.map(|(kind, of)| (&of.name, if kind == fleet.kind { 0 } else { of.machines }));
    let mut builder = Instance::builder(types, instance.dimensions()).expect("a job runs there");
    builder.decimals(instance.decimals());
    for &job in jobs {
        let costs: Vec<_> = (0..instance.types().len()).map(|k| instance.cost(job, k)).collect();
        builder.job(&costs).expect("the job has another type, and was within the limits");
    }
    builder.build()
}

/// Roughly the count at which the work fills all machines. The other types, each as one pool, take
/// the jobs that gain least from the varied one. It only guides the search.
pub(super) fn guess(fleet: &Fleet, deadline: u64) -> f64 {
    let (instance, varied) = (&fleet.instance, fleet.kind);
    let work = |cost: &[u64]| cost.iter().sum::<u64>() as f64;
    let others = |job| instance.options_within(job, deadline).filter(|(kind, _)| *kind != varied);
    let own = |job| instance.cost(job, varied).filter(|cost| ticks::peak(cost) <= deadline);
    let gain = |job| {
        let elsewhere = others(job).map(|(_, cost)| work(cost)).fold(f64::INFINITY, f64::min);
        own(job).map_or(0.0, |cost| elsewhere / work(cost).max(1.0))
    };
    let mut jobs: Vec<(f64, usize)> = (0..instance.jobs()).map(|job| (gain(job), job)).collect();
    jobs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let pool =
        |machines: usize| vec![deadline.saturating_mul(machines as u64); instance.dimensions()];
    let mut rooms: Vec<Vec<u64>> = instance.machine_counts().into_iter().map(pool).collect();
    let mut load = vec![0; instance.dimensions()];
    for (_, job) in jobs {
        let fitting = others(job).filter(|(kind, cost)| ticks::fits(cost, &rooms[*kind]));
        match (fitting.min_by(|a, b| work(a.1).total_cmp(&work(b.1))), own(job)) {
            (Some((kind, cost)), _) => ticks::subtract(&mut rooms[kind], cost),
            (None, Some(cost)) => ticks::add(&mut load, cost),
            (None, None) => {}
        }
    }
    ticks::peak(&load) as f64 / deadline.max(1) as f64
}
