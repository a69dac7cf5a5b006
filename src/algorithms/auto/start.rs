//! The schedules that `auto` starts from.

use std::cmp::Reverse;
use std::ops::Range;

use crate::algorithms::baselines::lpt;
use crate::base::figures::{Phase, ScheduleSource};
use crate::base::parallel;
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::methods::greedy;
use crate::model::schedule::{Machine, Schedule};
use crate::model::ticks;
use crate::relaxations::area::Allotment;

const JOBS_PER_CHECKPOINT: usize = 64;

/// A schedule before all else: `lpt` if that is quick, or else the jobs dealt out on their shortest types.
pub(super) fn at_once(run: &Run) -> Result<(), Halt> {
    let instance = run.instance;
    if run.plan().starts_with_lpt {
        return lpt::greedy(run);
    }
    let mut dealt = vec![0; instance.types().len()];
    let next = |kind: usize| {
        dealt[kind] += 1;
        Machine { kind, index: dealt[kind] % instance.types()[kind].machines }
    };
    let schedule = lpt::shortest_types(instance).into_iter().map(next).collect();
    run.offer(schedule, ScheduleSource::RoundRobin).map(drop)
}

/// LPT on the area LP's types.
pub(super) fn on_types(run: &Run, allotment: &Allotment) -> Result<(), Halt> {
    run.checkpoint()?;
    if run.plan().starts_with_lpt {
        lpt::on_types(run, allotment)?;
    } else {
        let kinds = allotment.kinds(run.instance);
        let place = || within_types(run, |job| (kinds[job], None));
        run.offer(run.timed(Phase::LocalSearch, place)?, ScheduleSource::LptLp)?;
    }
    // A run with a slice of time may be stopped from here on.
    run.announce();
    run.checkpoint()
}

/// LPT in linear time, where each job's type is `given`, and perhaps its machine.
pub(super) fn within_types(
    run: &Run,
    given: impl Fn(usize) -> (usize, Option<usize>) + Sync,
) -> Result<Schedule, Halt> {
    let instance = run.instance;
    let cost = |job: usize| instance.cost(job, given(job).0).expect("a job can run on its type");
    let mut by_type = vec![Vec::new(); instance.types().len()];
    (0..instance.jobs()).for_each(|job| by_type[given(job).0].push(job));
    let place = |jobs: &Vec<usize>| {
        let Some(&first) = jobs.first() else { return Ok(Vec::new()) };
        let machines = instance.types()[given(first).0].machines;
        let length = |job: usize| given(job).1.map_or(ticks::peak(cost(job)), |_| u64::MAX);
        let mut order: Vec<(Reverse<u64>, usize)> =
            jobs.iter().map(|&job| (Reverse(length(job)), job)).collect();
        order.sort_unstable();
        // Gathered in one go, so that the loop below does not wait for memory.
        let costs: Vec<u64> = order.iter().flat_map(|&(_, job)| cost(job)).copied().collect();
        let (mut loads, mut places) = (vec![0; machines * instance.dimensions()], Vec::new());
        for (&(Reverse(length), job), cost) in
            order.iter().zip(costs.chunks_exact(instance.dimensions()))
        {
            if places.len() % JOBS_PER_CHECKPOINT == JOBS_PER_CHECKPOINT - 1 {
                run.checkpoint_after(
                    JOBS_PER_CHECKPOINT * (1 + TUNING.auto.window.min(machines) / 4),
                )?;
            }
            let parts = greedy::wrapping_window(machines, TUNING.auto.window, places.len());
            let lowest = || parts.map(|part| lowest_peak(&loads, cost, part)).into_iter().min();
            let index = if length == u64::MAX { given(job).1 } else { lowest().map(|best| best.1) };
            let index = index.expect("the type has a machine");
            ticks::add(&mut loads[index * cost.len()..], cost);
            places.push((job, index));
        }
        Ok(places)
    };
    let mut assignment = vec![Machine { kind: 0, index: 0 }; instance.jobs()];
    let placed = parallel::map(&by_type, run.settings.threads, 20 * instance.jobs(), place);
    for (kind, places) in placed.into_iter().enumerate() {
        places?.into_iter().for_each(|(job, index)| assignment[job] = Machine { kind, index });
    }
    Ok(assignment.into_iter().collect())
}

/// The lowest that the largest load of one of `machines` can be with `cost`, and the first such machine.
fn lowest_peak(loads: &[u64], cost: &[u64], machines: Range<usize>) -> (u64, usize) {
    let loads = loads[machines.start * cost.len()..].chunks_exact(cost.len());
    let peaks = loads.map(|load| ticks::peak_with(load, cost));
    greedy::lowest(peaks.zip(machines)).unwrap_or((u64::MAX, 0))
}
