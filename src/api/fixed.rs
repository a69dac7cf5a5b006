//! Hosts that have a load or pinned jobs, as an instance of idle machines.
//!
//! The machines of a type are alike, so fixed jobs need only be on different ones. A further dimension sees to that:
//! each has a *mark* there of just over half the makespan that is to be beaten. The engine knows nothing of it.

use std::time::Instant;

use super::algorithm::Algorithm;
use super::{Restoring, solve_with};
use crate::base::figures::{Figure, ScheduleSource};
use crate::base::observer::Observer;
use crate::base::run::{Run, Settings};
use crate::methods::greedy;
use crate::model::batch::Batch;
use crate::model::grid::Grid;
use crate::model::index::TypeId;
use crate::model::instance::{Instance, InstanceError};
use crate::model::objective::{Objective, Value};
use crate::model::schedule::{Machine, Schedule};
use crate::model::stats::Stat;
use crate::proof::certificate::{Certificate, ProofNode};
use crate::proof::check::evaluate;
use crate::proof::outcome::{Outcome, Status};

/// A mark is at most two thirds of the makespan to beat. So a run that ends within this of its mark has beaten it.
const COARSEST_EPS: f64 = 0.4;

pub(super) fn solve(
    instance: &Instance,
    algorithm: Algorithm,
    settings: Settings,
    observer: &dyn Observer,
) -> Outcome {
    let unsupported =
        |reason: String| Outcome { reason: Some(reason), ..Outcome::new(Status::Unsupported) };
    if algorithm != Algorithm::AUTO || settings.objective != Objective::Makespan {
        return unsupported(
            "only auto plans for busy hosts and pinned jobs, and only for the makespan".into(),
        );
    }
    search(instance, settings, observer)
        .unwrap_or_else(|why| unsupported(format!("busy hosts take a dimension, and {why}")))
}

fn search(
    instance: &Instance,
    settings: Settings,
    observer: &dyn Observer,
) -> Result<Outcome, InstanceError> {
    let start = Instant::now();
    let all = |count: usize| Vec::from_iter(0..count);
    let unit = Grid::of(instance)
        .divisor(&all(instance.types().len()), &all(instance.dimensions()))
        .max(1);
    let mut best = first(instance, settings)?;
    loop {
        best.seconds = start.elapsed().as_secs_f64();
        observer.improved(&best);
        let upper = ticks(best.objective);
        if upper == 0 || settings.deadline.is_some_and(|deadline| upper <= deadline) {
            return Ok(best);
        }
        let target = settings.deadline.unwrap_or(u64::MAX).min(upper - 1) / unit;
        let mark = unit * target.min(target / 2 + 1);
        let time_limit = settings.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
        let inner =
            Settings { eps: settings.eps.map(|eps| eps.min(COARSEST_EPS)), time_limit, ..settings };
        let restore = &|found: Outcome| Outcome {
            seconds: start.elapsed().as_secs_f64(),
            ..unmarked(instance, &best, found, mark, settings.eps)
        };
        let found = solve_with(
            &instance.marked(mark)?,
            Algorithm::AUTO,
            inner,
            true,
            &Restoring { restore, observer },
        );
        let has_ended_at_mark = ticks(found.lower_bound) <= mark
            && matches!(found.status, Status::Optimal | Status::WithinEps);
        best = restore(found);
        if !has_ended_at_mark || ticks(best.objective) == upper {
            return Ok(best);
        }
    }
}

fn ticks(value: Option<Value>) -> u64 {
    value.and_then(Value::ticks).unwrap_or(0)
}

/// The free jobs go longest first beside the fixed ones, whatever the time limit.
fn first(instance: &Instance, settings: Settings) -> Result<Outcome, InstanceError> {
    // With a mark, no fixed job is equal to a free one.
    let marked = &instance.marked(1)?;
    let (mut idle, mut machines) = (instance.machine_counts(), Vec::new());
    for (job, machine) in (instance.free_jobs()..).zip(instance.fixed()) {
        idle[machine.kind] = idle[machine.kind].saturating_sub(1);
        machines.push(Batch {
            kind: TypeId::new(machine.kind),
            machines: 1,
            jobs: vec![(marked.group_of(job), 1)],
        });
    }
    let mut free = marked.counted_groups();
    free.retain(|&(group, _)| marked.first_job(group) < instance.free_jobs());
    let run = Run::new(marked, Settings { time_limit: None, ..settings }, &());
    let batches = greedy::quickly(
        &run,
        machines.into_iter().chain(Batch::idle(&idle)),
        greedy::anywhere(free),
    );
    let schedule =
        renamed(instance, &Schedule::of_batches(marked, &batches.expect("nothing stops it")));
    let mut outcome = Outcome::new(Status::TimeLimit);
    outcome.objective = evaluate(instance, &schedule, Objective::Makespan).ok();
    outcome.lower_bound = Some(Value::from_ticks(instance, 0));
    outcome.certificate = Some(Certificate::on_makespan(0, vec![ProofNode::default()]));
    outcome.stats.set(Figure::ScheduleFrom.name(), Stat::Text(ScheduleSource::Lpt.name().into()));
    let status = if ticks(outcome.objective) == 0 { Status::Optimal } else { outcome.status };
    Ok(Outcome { status, schedule: Some(schedule), ..outcome })
}

/// What an outcome on the marked instance adds to the `best` so far.
fn unmarked(
    instance: &Instance,
    best: &Outcome,
    found: Outcome,
    mark: u64,
    eps: Option<f64>,
) -> Outcome {
    if matches!(found.status, Status::Invalid | Status::Crashed | Status::Unsupported) {
        return Outcome { reason: found.reason, ..Outcome::new(found.status) };
    }
    let mut next = Outcome { stats: found.stats, reason: found.reason, ..best.clone() };
    let schedule = found.schedule.map(|schedule| renamed(instance, &schedule));
    let objective =
        schedule.as_ref().and_then(|it| evaluate(instance, it, Objective::Makespan).ok());
    if objective.is_some() && ticks(objective) < ticks(best.objective) {
        (next.schedule, next.objective) = (schedule, objective);
    } else if let Some(source) = best.stats.get(Figure::ScheduleFrom.name()) {
        next.stats.set(Figure::ScheduleFrom.name(), source.clone());
    }
    if ticks(found.lower_bound) > mark {
        next.lower_bound = found.lower_bound;
        next.certificate = found.certificate.and_then(|it| it.for_fixed_jobs(mark));
    }
    let proved = next
        .objective
        .zip(next.lower_bound)
        .and_then(|(upper, lower)| Status::proved(upper, lower, eps));
    Outcome { status: proved.unwrap_or(Status::TimeLimit), ..next }
}

/// With the machines of each type renamed so that each fixed job is on its own. Of two on one machine, the later leaves it.
fn renamed(instance: &Instance, schedule: &Schedule) -> Schedule {
    let (free, fixed) = schedule.assignment().split_at(instance.free_jobs());
    let counts = instance.machine_counts();
    let mut names = Vec::from_iter(counts.iter().map(|&count| Vec::from_iter(0..count)));
    let mut holders = names.clone();
    let mut is_settled = Vec::from_iter(counts.iter().map(|&count| vec![false; count]));
    for (&Machine { kind, index }, own) in fixed.iter().zip(instance.fixed()) {
        if own.index < counts[kind] && !std::mem::replace(&mut is_settled[kind][index], true) {
            let (name, other) = (names[kind][index], holders[kind][own.index]);
            names[kind].swap(index, other);
            holders[kind].swap(name, own.index);
        }
    }
    let free =
        free.iter().map(|&Machine { kind, index }| Machine { kind, index: names[kind][index] });
    free.chain(instance.fixed().iter().copied()).collect()
}
