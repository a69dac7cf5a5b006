//! From a node's LP to a schedule.

use super::tuning;
use crate::model::schedule::{Machine, Schedule};
use crate::relaxations::with_cuts::{Node, Sizes};

/// The schedule of the most used patterns, if the jobs that they leave fit in between.
pub(super) fn rounded(sizes: &Sizes, node: &Node) -> Option<Schedule> {
    let (pools, mut open) = (&node.case.pools, node.case.open.clone());
    let jobs: usize = sizes.members.iter().map(Vec::len).sum();
    // For each pool and machine: its room, and the groups of its jobs.
    let mut machines = Vec::from_iter(
        pools.iter().map(|pool| vec![(pool.room, pool.placed.clone()); pool.machines.min(jobs)]),
    );
    let (mut used, mut filled) = (Vec::from_iter(node.used()), vec![0; pools.len()]);
    used.sort_by(|a, b| b.1.total_cmp(&a.1));
    for (pattern, amount) in used {
        let idle = machines[pattern.pool].iter_mut().skip(filled[pattern.pool]);
        for (room, groups) in idle.take(amount.round().max(1.0) as usize) {
            if amount < tuning::LEAST_AMOUNT_TO_TRIM
                && pattern.further.iter().any(|&group| open[group] == 0)
            {
                break;
            }
            for &group in pattern.further.iter() {
                if open[group] > 0 {
                    open[group] -= 1;
                    *room -= sizes.of[pools[pattern.pool].kind][group]?;
                    groups.push(group);
                }
            }
            filled[pattern.pool] += 1;
        }
    }
    let mut left =
        Vec::from_iter((0..open.len()).flat_map(|group| std::iter::repeat_n(group, open[group])));
    left.sort_by_key(|&group| std::cmp::Reverse(sizes.of.iter().filter_map(|of| of[group]).min()));
    for group in left {
        let all = machines
            .iter_mut()
            .zip(pools)
            .flat_map(|(own, pool)| own.iter_mut().map(|machine| (machine, pool.kind)));
        let fitting = all.filter_map(|(machine, kind)| {
            Some((sizes.of[kind][group].filter(|&size| size <= machine.0)?, machine))
        });
        let (size, (room, groups)) = fitting.min_by_key(|(size, machine)| (*size, machine.0))?;
        *room -= size;
        groups.push(group);
    }
    let (mut assignment, mut next) = (vec![None; jobs], vec![0; sizes.machines.len()]);
    let mut members = Vec::from_iter(sizes.members.iter().map(|jobs| jobs.iter()));
    for (own, pool) in machines.iter().zip(pools) {
        for (_, groups) in own {
            for &group in groups {
                assignment[*members[group].next()?] =
                    Some(Machine { kind: pool.kind, index: next[pool.kind] });
            }
            next[pool.kind] += 1;
        }
    }
    assignment.into_iter().collect()
}
