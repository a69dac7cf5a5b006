//! Heuristic pricing for the simplex master. A group's jobs come in bundles, so a short one is not moved copy by copy.

use std::cmp::Reverse;

use rand::seq::SliceRandom;

use super::restricted::Restricted;
use crate::base::run::Random;
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::engine::columns::{Duals, Pattern};
use crate::engine::pricing::norm;
use crate::engine::pricing::refill::{self, Piece, Task};
use crate::engine::problem::{Goal, Problem};
use crate::model::batch::merged;
use crate::model::index::{Group, PoolId};
use crate::model::ticks;
use crate::proof::knapsack::{LoadItem, LoadKnapsack, bundles};
use crate::proof::powers::Tangent;

type Bundle<'a> = Piece<'a, (Group, usize)>;

/// Good patterns, and for each pool the most that a machine is now known to be worth.
pub(super) fn patterns(
    lp: &Restricted,
    duals: &Duals,
    patience: usize,
    random: &mut Random,
) -> (Vec<Pattern>, Vec<f64>) {
    let (problem, mut found) = (lp.problem, Vec::new());
    for pool in problem.usable_pools() {
        let sets = match problem.goal {
            Goal::Makespan(_) => by_exchanges(lp, pool, duals, patience, random),
            Goal::PowerSum { p, unit } => by_load(problem, pool, duals, patience, (p, unit)),
        };
        let allowed = sets.into_iter().map(|jobs| problem.fitting(pool, merged(jobs)));
        found.extend(allowed.map(|jobs| Pattern::new(problem, pool, jobs)));
    }
    let mut best = duals.machines.clone();
    for pattern in &found {
        best[pattern.pool] = lp.worth_of(pattern, &lp.centre).max(best[pattern.pool]);
    }
    steps::spend(50 * found.len());
    (found, best)
}

/// Improves some of the patterns in use, and two greedy ones.
fn by_exchanges(
    lp: &Restricted,
    pool: PoolId,
    duals: &Duals,
    patience: usize,
    random: &mut Random,
) -> Vec<Vec<(Group, usize)>> {
    let (problem, room) = (lp.problem, &lp.problem.pools[pool].room);
    let (mut bundled, mut sizes) = (Vec::new(), Vec::new());
    for &(group, dual) in &duals.groups {
        let Some(cost) = problem.cost_in(group, pool).filter(|_| dual > 0.0) else {
            continue;
        };
        let most = ticks::copies_within(cost, room).min(problem.demand_of(group));
        for copies in std::iter::once(1).chain(bundles(most - 1)) {
            bundled.push(((group, copies), copies as f64 * dual));
            sizes.extend(cost.iter().map(|cost| copies as u64 * cost));
        }
    }
    let piece = |(&(id, value), size)| Piece { id, size, value };
    let pieces: Vec<Bundle> = bundled.iter().zip(sizes.chunks(room.len())).map(piece).collect();
    if pieces.is_empty() {
        return Vec::new();
    }
    steps::spend(20 * pieces.len());
    let mut used = Vec::from_iter(lp.used().filter(|column| column.pattern.pool == pool));
    let used = used.partial_shuffle(random, TUNING.simplex.starts).0;
    let starts = used.iter().map(|column| in_bundles(column.pattern.open(problem), &pieces));
    let starts = starts.chain([Vec::new(), Vec::new()]).collect();
    let rates = Vec::from_iter(room.iter().map(|&room| 1.0 / room.max(1) as f64));
    let task = Task { pieces, starts, room_duals: Vec::new(), patience, are_disjoint: false };
    refill::patterns(&task, room, &rates, random)
}

/// Some jobs as bundles, with a single job of each group among them.
fn in_bundles<'a>(
    jobs: impl Iterator<Item = (Group, usize)>,
    all: &[Bundle<'a>],
) -> Vec<Bundle<'a>> {
    let mut chosen = Vec::new();
    for (group, mut left) in jobs {
        let from = all.partition_point(|bundle| bundle.id.0 < group);
        let mut own = Vec::from_iter(all[from..].iter().take_while(|bundle| bundle.id.0 == group));
        if let Some((_, others)) = own.split_first_mut() {
            others.sort_by_key(|bundle| Reverse(bundle.id.1));
        }
        for bundle in own {
            if bundle.id.1 <= left {
                left -= bundle.id.1;
                chosen.push(*bundle);
            }
        }
    }
    chosen
}

fn by_load(
    problem: &Problem,
    pool: PoolId,
    duals: &Duals,
    patience: usize,
    (p, unit): (f64, f64),
) -> Vec<Vec<(Group, usize)>> {
    let item = |&(group, price): &(Group, f64)| {
        let length = problem.cost_in(group, pool)?[0] as f64;
        Some(LoadItem { id: group.index(), copies: problem.demand_of(group), length, price })
    };
    let (items, load) = (duals.groups.iter().filter_map(item), problem.pools[pool].load[0]);
    let knapsack = LoadKnapsack::new(items, Tangent::at(0.0, p), unit, load);
    steps::spend(20 * knapsack.len());
    let nodes = TUNING.simplex.norm_nodes * patience * patience + 20 * duals.groups.len();
    let floor = duals.machines[pool] - (load as f64 / unit).powf(p);
    let jobs =
        |set: Vec<LoadItem>| set.iter().map(|item| (Group::new(item.id), item.copies)).collect();
    norm::patterns(knapsack, floor, nodes, false)
        .take(TUNING.simplex.norm_patterns)
        .map(jobs)
        .collect()
}
