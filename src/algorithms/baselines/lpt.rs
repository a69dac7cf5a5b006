//! Longest processing time first, in three variants that differ in how a job's type is chosen.

use crate::base::figures::ScheduleSource;
use crate::base::run::{Halt, Run};
use crate::model::objective::Objective;
use crate::model::schedule::{Machine, Schedule};
use crate::model::ticks;
use crate::relaxations::area::{Area, NormArea};

/// `lpt`: any type.
pub(crate) fn greedy(run: &Run) -> Result<(), Halt> {
    run.offer(schedule(run, None)?, ScheduleSource::Lpt).map(drop)
}

/// `lpt-fastest`: the type on which the job is shortest.
pub(crate) fn fastest(run: &Run) -> Result<(), Halt> {
    let instance = run.instance;
    let shortest = |job| instance.options(job).min_by_key(|(_, cost)| ticks::peak(cost));
    let kinds: Vec<usize> =
        (0..instance.jobs()).filter_map(shortest).map(|(kind, _)| kind).collect();
    run.offer(schedule(run, Some(&kinds))?, ScheduleSource::LptFastest).map(drop)
}

/// `lpt-lp`: the type that the area LP chooses.
pub(crate) fn lp_guided(run: &Run) -> Result<(), Halt> {
    const PRECISION: f64 = 1e-4;
    let kinds = match run.settings.objective {
        Objective::Makespan => Area::solve(run, PRECISION)?.kinds,
        Objective::Norm(p) => NormArea::solve(run, p, PRECISION)?.kinds,
    };
    run.offer(schedule(run, Some(&kinds))?, ScheduleSource::LptLp).map(drop)
}

/// Places the jobs, longest first, each where it does least harm: on the machine whose largest
/// load is then lowest, or where it adds least to the norm. `kinds` fixes each job's type.
pub(crate) fn schedule(run: &Run, kinds: Option<&[usize]>) -> Result<Schedule, Halt> {
    complete(run, |job| (kinds.map(|kinds| kinds[job]), None), usize::MAX)
}

/// As [`schedule`], where a job's type may be `given`, and with it its machine. Each job looks at
/// only `window` machines of a type.
pub(crate) fn complete(
    run: &Run,
    given: impl Fn(usize) -> (Option<usize>, Option<usize>),
    window: usize,
) -> Result<Schedule, Halt> {
    let instance = run.instance;
    let dimensions = instance.dimensions();
    let allowed = |job: usize| {
        let only = given(job).0;
        instance.options(job).filter(move |(kind, _)| only.is_none_or(|only| only == *kind))
    };
    let length = |job: usize| allowed(job).map(|(_, cost)| ticks::peak(cost)).min().unwrap_or(0);
    let mut order: Vec<usize> = (0..instance.jobs()).collect();
    order.sort_by_cached_key(|&job| {
        std::cmp::Reverse(given(job).1.map_or(length(job), |_| u64::MAX))
    });

    let counts = instance.machine_counts();
    let mut loads: Vec<Vec<u64>> = counts.iter().map(|count| vec![0; count * dimensions]).collect();
    let mut assignment = vec![Machine { kind: 0, index: 0 }; instance.jobs()];
    for (placed, job) in order.into_iter().enumerate() {
        if placed % 64 == 63 {
            run.checkpoint()?;
        }
        let candidates = allowed(job).map(|(kind, cost)| {
            // Windows wrap around, so that every machine is in equally many.
            let first = if window < counts[kind] { scatter(placed) % counts[kind] } else { 0 };
            let (first, window) = given(job).1.map_or((first, window), |index| (index, 1));
            let (before, from) = loads[kind].split_at(first * dimensions);
            let seen = from.chunks_exact(dimensions).chain(before.chunks_exact(dimensions));
            let after = seen.take(window).map(|load| ticks::peak_with(load, cost));
            let (offset, peak) =
                after.enumerate().min_by_key(|&(_, peak)| peak).expect("a machine");
            let machine = Machine { kind, index: (first + offset) % counts[kind] };
            (harm(run.settings.objective, peak, cost), machine, cost)
        });
        let (_, machine, cost) = candidates.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a type");
        ticks::add(&mut loads[machine.kind][machine.index * dimensions..], cost);
        assignment[job] = machine;
    }
    Ok(assignment.into_iter().collect())
}

/// Fibonacci hashing: consecutive numbers land far apart.
fn scatter(number: usize) -> usize {
    ((number as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize
}

/// Orders the placements of one job that bring their machines to `peak`.
fn harm(objective: Objective, peak: u64, cost: &[u64]) -> f64 {
    match objective {
        Objective::Makespan => peak as f64,
        Objective::Norm(_) if cost[0] == 0 => f64::NEG_INFINITY,
        // The logarithm of peak^p − (peak − cost)^p, which overflows for no p.
        Objective::Norm(p) => {
            let kept = p * (-(cost[0] as f64) / peak as f64).ln_1p();
            p * (peak as f64).ln() + (-kept.exp_m1()).ln()
        }
    }
}
