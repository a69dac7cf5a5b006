//! Where the search for the fewest machines starts: whether any count will do, and a first guess.

use super::Error;
use super::first_fit;
use super::fleet::{Fleet, Goal, bound, makespan};
use crate::model::batch::{Batch, Part};
use crate::model::jobs::Group;
use crate::model::objective::Value;
use crate::model::ticks;

pub(super) enum Start {
    /// Machines that meet the deadline.
    Met(Vec<Batch>),
    /// Why no count does.
    Refuted(String),
    Undecided,
}

/// With machines to spare, every job that fits on one is no obstacle. So some count meets the
/// deadline exactly if the other jobs fit on the other types.
pub(super) fn any_count(fleet: &Fleet, deadline: u64) -> Result<Start, Error> {
    let (instance, varied) = (&fleet.instance, fleet.kind);
    let shown = |ticks| Value::from_ticks(instance, ticks);
    let firsts = instance.distinct_jobs().map(|(job, _)| job);
    let longest = firsts.min_by_key(|&job| std::cmp::Reverse(instance.length(job)));
    if let Some(job) = longest.filter(|&job| instance.length(job) > deadline) {
        let name = instance.job_name(job).map(|name| format!(" ({name:?})")).unwrap_or_default();
        let length = shown(instance.length(job));
        return Ok(Start::Refuted(format!(
            "job {job}{name} alone needs {length}, on its best type"
        )));
    }
    let fits = |&(group, _): &(Group, usize)| {
        instance.cost_of(group, varied).is_some_and(|cost| ticks::peak(cost) <= deadline)
    };
    let (fitting, others): (Vec<_>, Vec<_>) = instance.counted_groups().into_iter().partition(fits);
    let mut batches = Vec::new();
    if !others.is_empty() {
        let mut machines = instance.machine_counts();
        machines[varied] = 0;
        let part = Part::new(instance, others, &machines).expect("each job has another type");
        let goal = Goal { deadline: Some(deadline), ..Goal::default() };
        let outcome = fleet.run(part.instance.clone(), goal)?.outcome;
        if bound(&outcome) > deadline {
            return Ok(Start::Refuted(format!(
                "{} jobs cannot run on {:?} within the deadline, and on the other machines they \
                 need at least {}",
                part.instance.jobs(),
                instance.types()[varied].name,
                shown(bound(&outcome))
            )));
        }
        match &outcome.schedule {
            Some(schedule) if makespan(&outcome) <= deadline => batches = part.batches(schedule),
            _ => return Ok(Start::Undecided),
        }
    }
    batches.extend(first_fit::decreasing(instance, varied, deadline, fitting, &|| {
        fleet.ending().is_some()
    }));
    Ok(Start::Met(batches))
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
    let mut jobs =
        Vec::from_iter(instance.distinct_jobs().map(|(job, count)| (gain(job), job, count)));
    jobs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let pool =
        |machines: usize| vec![deadline.saturating_mul(machines as u64); instance.dimensions()];
    let mut rooms: Vec<Vec<u64>> = instance.machine_counts().into_iter().map(pool).collect();
    let mut load = vec![0; instance.dimensions()];
    for (_, job, mut count) in jobs {
        let mut options: Vec<_> = others(job).collect();
        options.sort_by(|a, b| work(a.1).total_cmp(&work(b.1)));
        for (kind, cost) in options {
            let fitting = ticks::copies_within(cost, &rooms[kind]).min(count);
            ticks::subtract_times(&mut rooms[kind], cost, fitting);
            count -= fitting;
        }
        own(job).inspect(|cost| ticks::add_times(&mut load, cost, count));
    }
    ticks::peak(&load) as f64 / deadline.max(1) as f64
}
