//! Longest processing time first, in three variants that differ in how a job's type is chosen.

use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::model::schedule::{Machine, Schedule};
use crate::solver::run::{Halt, Run};

/// `lpt`: any type.
pub(crate) fn greedy(run: &Run) -> Result<(), Halt> {
    run.offer(schedule(run, None)?, "lpt").map(drop)
}

/// Places the jobs, longest first, each where it does least harm: on the machine whose largest
/// load is then lowest, or where it adds least to the norm. `kinds` fixes each job's type.
pub(crate) fn schedule(run: &Run, kinds: Option<&[usize]>) -> Result<Schedule, Halt> {
    let instance = run.instance;
    let dimensions = instance.dimensions();
    let allowed = |job: usize| {
        instance.options(job).filter(move |(kind, _)| kinds.is_none_or(|kinds| kinds[job] == *kind))
    };
    let length = |job: usize| allowed(job).map(|(_, cost)| longest(cost)).min();
    let mut order: Vec<usize> = (0..instance.jobs()).collect();
    order.sort_by_cached_key(|&job| std::cmp::Reverse(length(job)));

    let mut loads = idle_loads(instance);
    let mut assignment = vec![Machine { kind: 0, index: 0 }; instance.jobs()];
    for job in order {
        run.checkpoint()?;
        let candidates = allowed(job).map(|(kind, cost)| {
            let after = loads[kind].chunks_exact(dimensions).map(|load| peak_with(load, cost));
            let (index, peak) = after.enumerate().min_by_key(|&(_, peak)| peak).expect("a machine");
            (harm(run.options.objective, peak, cost), Machine { kind, index }, cost)
        });
        let (_, machine, cost) = candidates.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a type");
        let load = &mut loads[machine.kind][machine.index * dimensions..];
        load.iter_mut().zip(cost).for_each(|(load, cost)| *load += cost);
        assignment[job] = machine;
    }
    Ok(assignment.into_iter().collect())
}

fn idle_loads(instance: &Instance) -> Vec<Vec<u64>> {
    instance.types().iter().map(|kind| vec![0; kind.machines * instance.dimensions()]).collect()
}

fn longest(cost: &[u64]) -> u64 {
    cost.iter().copied().max().unwrap_or(0)
}

fn peak_with(load: &[u64], cost: &[u64]) -> u64 {
    load.iter().zip(cost).map(|(load, cost)| load + cost).max().unwrap_or(0)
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
