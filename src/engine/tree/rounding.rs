//! From a node's LP to a schedule.

use std::cmp::Reverse;

use crate::base::tuning::TUNING;
use crate::engine::columns::ColumnPool;
use crate::engine::problem::{Goal, Pool, Problem};
use crate::model::batch::Batch;
use crate::model::index::Group;
use crate::model::schedule::Schedule;
use crate::model::ticks;
use crate::proof::check::evaluate;

/// The schedule of the most used patterns, if the jobs that they leave fit in between and it is a gain.
pub(super) fn rounded(problem: &Problem, columns: &ColumnPool) -> Option<Schedule> {
    let (run, instance) = (problem.run, problem.run.instance);
    let mut open = Vec::from_iter(instance.groups().map(|group| problem.demand_of(group)));
    // For each pool and machine: its jobs, and its room.
    let machines = |pool: &Pool| {
        let batch = Batch { kind: pool.kind, machines: 1, jobs: pool.placed.clone() };
        vec![(batch, pool.room.clone()); pool.machines.min(instance.jobs())]
    };
    let mut machines = Vec::from_iter(problem.pools.iter().map(machines));
    let take = |(batch, room): &mut (Batch, Vec<u64>), group: Group, count: usize| {
        batch.jobs.push((group, count));
        let cost = instance.cost_of(group, batch.kind).expect("the job can run there");
        room.iter_mut()
            .zip(cost)
            .for_each(|(room, cost)| *room = room.saturating_sub(count as u64 * cost));
    };
    let (mut used, mut filled) = (Vec::from_iter(columns.used()), vec![0; machines.len()]);
    used.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    for column in used {
        let (pool, amount) = (column.pattern.pool, column.amount);
        let jobs = problem.fitting(pool, column.pattern.open(problem));
        for machine in
            machines[pool].iter_mut().skip(filled[pool]).take(amount.round().max(1.0) as usize)
        {
            if amount < TUNING.tree.least_amount_to_trim
                && jobs.iter().any(|&(group, _)| open[group] == 0)
            {
                break;
            }
            for &(group, count) in &jobs {
                let count = count.min(open[group]);
                open[group] -= count;
                take(machine, group, count);
            }
            filled[pool] += 1;
        }
    }
    let mut left =
        Vec::from_iter(instance.groups().flat_map(|group| std::iter::repeat_n(group, open[group])));
    left.sort_by_cached_key(|&group| Reverse(instance.length(instance.first_job(group))));
    for group in left {
        let fitting = machines.iter_mut().flatten().filter_map(|machine| {
            let cost = instance
                .cost_of(group, machine.0.kind)
                .filter(|cost| ticks::fits(cost, &machine.1))?;
            Some(((ticks::peak(cost), machine.1.iter().sum::<u64>()), machine))
        });
        take(fitting.min_by_key(|(tightness, _)| *tightness)?.1, group, 1);
    }
    let batches = Vec::from_iter(machines.into_iter().flatten().map(|(batch, _)| batch));
    // Patterns keep to a target, but say nothing about a norm.
    Some(Schedule::of_batches(instance, &batches)).filter(|schedule| {
        let value = || evaluate(instance, schedule, run.settings.objective);
        matches!(problem.goal, Goal::Makespan(_))
            || problem.is_done()
            || value().is_ok_and(|value| value.real_ticks() < run.objective())
    })
}
