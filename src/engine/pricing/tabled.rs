//! Exact pricing in integers, for one dimension and short rooms. Every round is a bound, and may be a leaf.

use std::cell::RefCell;
use std::iter::repeat_n;

use crate::base::run::Halt;
use crate::base::steps::{self, StepLimit};
use crate::base::tuning::TUNING;
use crate::engine::columns::{Duals, Pattern};
use crate::engine::problem::{Pool, Problem};
use crate::model::index::{Group, PoolId};
use crate::proof::certificate::{OddSet, PoolPrices, ProofNode};
use crate::proof::knapsack::table::{Bin, Charges, MAX_PIECE_PRICE, Piece, Table};

/// A dual of 1 in whole numbers.
const SCALE: f64 = (1 << 30) as f64;
/// A known pattern may be worth this much more in whole numbers.
const ROUNDING: i64 = 16;
/// A node of the table's search is about so many steps, and a step fills so many cells.
const STEPS_PER_NODE: usize = 20;
const CELLS_PER_STEP: usize = 3;

thread_local! {
    /// Its memory serves all nodes of a tree.
    static TABLE: RefCell<Table> = RefCell::default();
}

pub(in crate::engine) struct Priced {
    /// Patterns that are worth more than their pool's dual.
    pub patterns: Vec<Pattern>,
    /// For each pool, the most that a machine is worth.
    pub machines: Vec<f64>,
    /// By how much the jobs are worth more than all machines and cuts.
    pub excess: f64,
    /// If that is above 0.
    pub leaf: Option<ProofNode>,
}

/// Duals as a leaf has them. Groups go by their index.
struct WholeDuals<'p> {
    problem: &'p Problem<'p>,
    groups: Vec<i64>,
    /// For each pool and odd set: whether the pool has an odd number of its jobs.
    parities: Vec<Vec<bool>>,
    /// Those with a dual.
    odd_sets: Vec<(Vec<usize>, i64)>,
    charges: Charges,
}

/// Prices all pools.
pub(in crate::engine) fn price<'s>(
    problem: &Problem,
    duals: &Duals,
    odd_sets: impl Iterator<Item = (&'s [Group], f64)>,
) -> Result<Priced, Halt> {
    let (whole, run) = (WholeDuals::new(problem, duals, odd_sets), problem.run);
    let floor = |id: PoolId| (duals.machines[id] * SCALE) as i64 + ROUNDING;
    let (mut machines, mut patterns) = (vec![0; problem.pools.len()], Vec::new());
    let stop = &mut run.stopper_within(StepLimit::after(usize::MAX), STEPS_PER_NODE);
    for kind in run.instance.kinds() {
        let pools =
            Vec::from_iter(problem.usable_pools().filter(|&id| problem.pools[id].kind == kind));
        let apart = |&id: &PoolId| {
            Vec::from_iter(problem.pools[id].conflicts.iter().map(|[a, b]| (a.index(), b.index())))
        };
        let apart = Vec::from_iter(pools.iter().map(apart));
        let bins = pools.iter().zip(&apart).map(|(&id, apart)| whole.bin(id, apart, floor(id)));
        let bins = Vec::from_iter(bins);
        let pieces = problem.open().filter_map(|(group, count)| {
            let (id, size) = (group.index(), run.instance.cost_of(group, kind)?[0]);
            let size = size.min(problem.goal.unit() as u64 + 1) as usize;
            Some(repeat_n(Piece { id, size, price: whole.groups[id] }, count))
        });
        TABLE.with_borrow_mut(|table| {
            let cells = table.fill(pieces.flatten().collect(), &bins);
            steps::spend(cells / CELLS_PER_STEP + (3 + 2 * bins.len()) * whole.groups.len());
            for (&id, mut bin) in pools.iter().zip(bins) {
                let most = TUNING.pricing.tabled_patterns + problem.pools[id].machines;
                let mut best = BestSets { floor: bin.floor, most, sets: Vec::new() };
                for (worth, set) in table.traces(&bin, &whole.charges, most) {
                    (_, bin.floor) = best.keep(&set, worth);
                    steps::spend(whole.groups.len());
                }
                let visit = &mut |set: &[usize], worth| Some(best.keep(set, worth));
                if !table.search(bin, &whole.charges, stop, visit) {
                    return Err(run.checkpoint().err().unwrap_or(Halt::TimeLimit));
                }
                machines[id] = best.sets.first().map_or(best.floor, |first| first.0);
                let jobs = |set: Vec<usize>| set.into_iter().map(|id| (Group::new(id), 1));
                patterns
                    .extend(best.sets.into_iter().map(|it| Pattern::new(problem, id, jobs(it.1))));
            }
            Ok(())
        })?;
    }
    let excess = whole.excess(&machines);
    let leaf = (excess > 0).then(|| whole.leaf(&machines));
    let machines = machines.into_iter().map(|value| value as f64 / SCALE).collect();
    Ok(Priced { patterns, machines, excess: excess as f64 / SCALE, leaf })
}

impl<'p> WholeDuals<'p> {
    fn new<'s>(
        problem: &'p Problem<'p>,
        duals: &Duals,
        odd_sets: impl Iterator<Item = (&'s [Group], f64)>,
    ) -> Self {
        let whole = |dual: f64| ((dual * SCALE) as i64).clamp(0, MAX_PIECE_PRICE);
        let mut groups = vec![0; problem.run.instance.groups().len()];
        duals.groups.iter().for_each(|&(group, dual)| groups[group] = whole(dual));
        let indices = |set: &[Group]| Vec::from_iter(set.iter().map(|group| group.index()));
        let odd_sets = odd_sets.filter(|&(_, dual)| whole(dual) > 0);
        let odd_sets = Vec::from_iter(odd_sets.map(|(set, dual)| (indices(set), whole(dual))));
        let charges =
            Charges::new(groups.len(), odd_sets.iter().map(|(set, dual)| (&set[..], *dual)));
        let parities = |pool: &Pool| {
            let placed =
                pool.placed.iter().flat_map(|&(group, count)| repeat_n(group.index(), count));
            charges.parities(&Vec::from_iter(placed))
        };
        let parities = problem.pools.iter().map(parities).collect();
        WholeDuals { problem, groups, parities, odd_sets, charges }
    }

    fn bin<'b>(&self, id: PoolId, apart: &'b [(usize, usize)], floor: i64) -> Bin<'b> {
        let (pool, mut bars) = (&self.problem.pools[id], vec![0; self.groups.len()]);
        pool.banned.iter().for_each(|&group| bars[group] = 1);
        let (room, is_odd) = (pool.room[0] as usize, self.parities[id].clone());
        Bin { room, bars, apart, is_odd, floor: floor.max(0) }
    }

    fn excess(&self, machines: &[i64]) -> i128 {
        let (problem, times) =
            (self.problem, |count: usize, value: i64| count as i128 * i128::from(value));
        let jobs = problem.open().map(|(group, count)| times(count, self.groups[group]));
        let cut = |(set, (groups, dual)): (usize, &(Vec<usize>, i64))| {
            let open: usize = groups.iter().map(|&id| problem.demand_of(Group::new(id))).sum();
            times((open + self.parities.iter().filter(|is_odd| is_odd[set]).count()) / 2, *dual)
        };
        let machines =
            problem.pools.iter().zip(machines).map(|(pool, &value)| times(pool.machines, value));
        jobs.sum::<i128>() - machines.chain(self.odd_sets.iter().enumerate().map(cut)).sum::<i128>()
    }

    fn leaf(&self, machines: &[i64]) -> ProofNode {
        let pool = |&value: &i64| PoolPrices {
            earns: value as u128,
            rates: vec![0],
            ..PoolPrices::default()
        };
        let set = |(groups, dual): &(Vec<usize>, i64)| OddSet {
            jobs: groups
                .iter()
                .map(|&id| self.problem.run.instance.first_job(Group::new(id)))
                .collect(),
            charge: *dual as u128,
        };
        ProofNode {
            group_prices: self.groups.iter().map(|&value| value as u128).collect(),
            pools: machines.iter().map(pool).collect(),
            odd_sets: self.odd_sets.iter().map(set).collect(),
            ..ProofNode::default()
        }
    }
}

/// The best few sets of a search, no two of which have the same longest job.
struct BestSets {
    floor: i64,
    most: usize,
    sets: Vec<(i64, Vec<usize>)>,
}

impl BestSets {
    /// Returns what a set must be worth from now on: with the same longest job, and with another.
    fn keep(&mut self, set: &[usize], worth: i64) -> (i64, i64) {
        let rival =
            self.sets.iter().find(|(_, kept)| kept[0] == set[0]).map_or(i64::MIN, |rival| rival.0);
        if worth > rival {
            self.sets.retain(|(_, kept)| kept[0] != set[0]);
            let at = self.sets.partition_point(|&(kept, _)| kept >= worth);
            self.sets.insert(at, (worth, set.to_vec()));
            self.sets.truncate(self.most);
        }
        (worth.max(rival), self.sets.get(self.most - 1).map_or(self.floor, |last| last.0))
    }
}
