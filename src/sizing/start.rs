//! Where a search over counts starts: whether any will do, and a first guess.

use super::Error;
use super::fleet::Fleet;
use super::runner::{Goal, Runner, bound, makespan, refuting};
use crate::model::batch::Batch;
use crate::model::index::Group;
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::model::ticks;
use crate::proof::certificate::{Refutation, Remainder};

pub(super) enum Start {
    /// Machines of the limited types that meet the deadline, and the other jobs, which each fit an unlimited one.
    Met(Vec<Batch>, Vec<(Group, usize)>),
    /// Why no count does, and the proof unless it is too large to keep.
    Refuted(String, Option<Refutation>),
    Undecided,
}

/// Whether the jobs meet a deadline on so many `machines` of each type, where `None` is any number.
pub(super) fn any_count(
    runner: &Runner,
    instance: &Instance,
    deadline: u64,
    machines: Vec<Option<usize>>,
) -> Result<Start, Error> {
    let remainder = Remainder::new(instance, deadline, &machines);
    let shown = |ticks| Value::from_ticks(instance, ticks);
    if let Some(job) = remainder.misfit {
        let name = instance.job_name(job).map(|name| format!(" ({name:?})")).unwrap_or_default();
        let reason = format!(
            "job {job}{name} alone needs {}, on its best type",
            shown(instance.length(job))
        );
        return Ok(Start::Refuted(reason, Some(Refutation { machines, certificate: None })));
    } else if remainder.remaining.is_empty() {
        return Ok(Start::Met(Vec::new(), remainder.fitting));
    }
    let too_many = || Error::Failed("the counts exceed the limit on machines".to_owned());
    let (about, part) = remainder.instance(instance).ok_or_else(too_many)?;
    let outcome = runner.run(about.clone(), Goal::decide(deadline))?.outcome;
    if bound(&outcome) > deadline {
        let unlimited = instance.types().iter().zip(&machines).filter(|(_, count)| count.is_none());
        let reason = format!(
            "{} jobs cannot run on {} within the deadline, and on the other machines they need at least {}",
            about.jobs(),
            Vec::from_iter(unlimited.map(|(kind, _)| format!("{:?}", kind.name))).join(" or "),
            shown(bound(&outcome))
        );
        let proof =
            refuting(&outcome, deadline).map(|c| Refutation { machines, certificate: Some(c) });
        return Ok(Start::Refuted(reason, proof));
    }
    Ok(match &outcome.schedule {
        Some(schedule) if makespan(&outcome) <= deadline => {
            let batches =
                part.map_or_else(|| schedule.batches(instance), |part| part.batches(schedule));
            Start::Met(batches, remainder.fitting)
        }
        _ => Start::Undecided,
    })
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
