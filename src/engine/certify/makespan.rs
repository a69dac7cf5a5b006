//! A leaf for the makespan.
//!
//! The *slack* is what the jobs are worth above the machines. Part of it raises the machines' values, which shortens
//! the searches. The rest makes up for each pattern that they find above those values: by raising them further, or
//! where the duals are rough and the machines many, by lowering the values of the pattern's jobs.

use super::{Attempt, Prover, multipliers};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::model::index::{Group, PoolId};
use crate::model::ticks;
use crate::proof::certificate::{MAX_RATE, PoolPrices};
use crate::proof::knapsack::{Item, Knapsack};

/// A node of a search is about this many steps, and one more for so many dimensions.
const STEPS_PER_NODE: usize = 2;
const DIMENSIONS_PER_STEP: usize = 2;

/// The leaf so far.
struct Draft {
    /// For each open group.
    values: Vec<u128>,
    pools: Vec<PoolPrices>,
    /// In floating point, as it only guides. With a catalogue it is not kept up.
    slack: f64,
    are_exact: bool,
}

impl Prover<'_> {
    pub(super) fn refute(&mut self, target: u64, are_exact: bool) -> Attempt {
        let problem = self.problem;
        let mut draft = self.rounded(target, are_exact);
        draft.slack = self.slack(&draft);
        let mut unsearched = self.machines_worth(&draft);
        if are_exact && draft.slack <= 0.0 {
            return Attempt::Corrected;
        } else if are_exact {
            // Pools that are worth nothing still get a little, for what rounding has cost.
            let least = 1e-6 * draft.pools.iter().map(|pool| pool.earns).fold(1, u128::max) as f64;
            let shares = Vec::from_iter(draft.pools.iter().map(|pool| pool.earns as f64 + least));
            let relief = TUNING.proof.exact_generosity * draft.slack
                / problem.highest_worth(&shares).max(1.0);
            problem
                .usable_pools()
                .for_each(|id| self.raise(&mut draft, id, (relief * shares[id]) as u128));
        }
        let mut is_complete = true;
        for id in self.pools_to_search() {
            let (machines, value) = (problem.pools[id].machines, draft.pools[id].earns as f64);
            if !are_exact {
                let share = (draft.slack / unsearched.max(1.0)).clamp(0.0, 1.0);
                unsearched -= machines as f64 * value;
                let generosity = if machines == 1 { 0.999 } else { TUNING.proof.generosity };
                self.raise(&mut draft, id, (value * share * generosity) as u128);
            }
            is_complete &= self.search(id, &mut draft);
            if !are_exact && (draft.slack < 0.0 || !is_complete) || self.limit.is_reached() {
                is_complete &= Some(&id) == self.pools_to_search().last();
                break;
            }
        }
        match (self.slack(&draft) > 0.0, is_complete) {
            (true, true) => Attempt::Proved(self.leaf(draft.values, draft.pools)),
            (false, _) if !self.missed.is_empty() || !self.limit.is_reached() => Attempt::Corrected,
            _ => Attempt::OutOfSteps,
        }
    }

    /// The duals in whole numbers.
    fn rounded(&self, target: u64, are_exact: bool) -> Draft {
        let (problem, duals) = (self.problem, self.duals);
        // Rates need many digits. Where there are none, short numbers keep a tree small.
        let is_fine =
            duals.rooms.iter().any(|room| !room.is_empty()) || are_exact && problem.is_root();
        let digits = if is_fine { 2_f64.powi(24) } else { 2_f64.powi(10) };
        let of_groups = duals.groups.iter().filter(|_| are_exact).map(|(_, dual)| dual);
        let highest = duals.machines.iter().chain(of_groups).fold(1e-12, |a, &b| b.max(a));
        let scale = (target as f64 * digits).max(2_f64.powi(27)) / highest;
        let rate = |rate: f64| ((rate * scale) as u64).min(MAX_RATE);
        let whole = |id: PoolId| {
            let of_tick = |d: usize| rate(duals.rooms[id].get(d).copied().unwrap_or(0.0));
            PoolPrices {
                rates: (0..problem.run.instance.dimensions()).map(of_tick).collect(),
                earns: (duals.machines[id] * scale).ceil() as u128,
                ..PoolPrices::default()
            }
        };
        let pools = Vec::from_iter(problem.pool_ids().map(whole));
        let value = |&(group, _, dual): &(Group, usize, Option<f64>)| {
            let as_fluid = self.fluid_costs(group, dual.is_none());
            let as_fluid = as_fluid.map(|(pool, cost)| pools[pool].of_room(cost));
            as_fluid.chain(dual.map(|dual| (dual * scale).min(1e29) as u128)).min().unwrap_or(0)
        };
        Draft { values: self.open.iter().map(value).collect(), pools, slack: 0.0, are_exact }
    }

    fn machines_worth(&self, draft: &Draft) -> f64 {
        self.problem
            .highest_worth(&Vec::from_iter(draft.pools.iter().map(|pool| pool.earns as f64)))
    }

    /// Less what floating point could hide. The checker has the last word.
    fn slack(&self, draft: &Draft) -> f64 {
        let jobs = self.open.iter().zip(&draft.values).map(|(open, value)| open.1 as u128 * value);
        jobs.sum::<u128>() as f64 * (1.0 - 1e-12) - self.machines_worth(draft)
    }

    fn raise(&self, draft: &mut Draft, id: PoolId, amount: u128) {
        draft.pools[id].earns += amount;
        draft.slack -= self.problem.pools[id].machines as f64 * amount as f64;
    }

    /// Searches and mends until no pattern of the pool is worth more than a machine; `false` if it gives up.
    fn search(&mut self, id: PoolId, draft: &mut Draft) -> bool {
        let (problem, pool) = (self.problem, &self.problem.pools[id]);
        let (room, of_room) = (&pool.room[..], draft.pools[id].of_room(&pool.room) as i128);
        let enough = self.missed.len()
            + match draft.are_exact {
                true => TUNING.proof.exact_patterns,
                false => TUNING.proof.patterns_per_machine * (pool.machines + 1),
            };
        let (mut known_multipliers, mut patience) = (None, TUNING.proof.visits_per_item);
        loop {
            let item =
                |(at, (&(group, count, _), &value)): (usize, (&(Group, usize, _), &u128))| {
                    let size = problem.cost_in(group, id)?;
                    let (price, gain) =
                        (value as i128, value as i128 - draft.pools[id].of_room(size) as i128);
                    let copies =
                        if count > 1 { count.min(ticks::copies_within(size, room)) } else { 1 };
                    (gain > 0).then_some(Item { id: at, copies, price, gain, size })
                };
            let items =
                Vec::from_iter(self.open.iter().zip(&draft.values).enumerate().filter_map(item));
            let (floor, is_first) =
                (draft.pools[id].earns as i128 - of_room, known_multipliers.is_none());
            let hints = known_multipliers.get_or_insert_with(|| {
                multipliers::choose(
                    problem,
                    id,
                    &items,
                    floor,
                    draft.are_exact && problem.is_root(),
                )
            });
            steps::spend(self.open.len() + 20 * items.len());

            // In one dimension a search finds only the best pattern, so lowering values is slow.
            let raises = draft.are_exact || pool.machines == 1 || room.len() == 1 && !is_first;
            let (known, mut visits) = (self.missed.len(), 0);
            let most_visits = TUNING.proof.fewest_visits + patience * items.len();
            let per_node = STEPS_PER_NODE + room.len().saturating_sub(1) / DIMENSIONS_PER_STEP;
            let mut stop = problem.run.stopper_within(self.limit, per_node);
            let mut visit = |set: &[Item]| {
                self.mend(draft, id, set, raises);
                visits += 1;
                let has_enough =
                    (draft.are_exact || draft.slack < 0.0) && self.missed.len() >= enough;
                let is_stale = !raises && visits >= most_visits && self.missed.len() > known;
                (!has_enough && !is_stale).then_some(draft.pools[id].earns as i128 - of_room)
            };
            let is_complete = Knapsack { items, room, hints }.search(floor, &mut stop, &mut visit);
            steps::spend(3 * STEPS_PER_NODE * visits);
            // The search skips sets that are no better than one that it has visited, at the old values.
            if raises || self.missed.len() == known {
                draft.pools[id].hints = known_multipliers.unwrap_or_default();
                return is_complete;
            } else if draft.slack < 0.0
                || self.limit.is_reached()
                || problem.run.checkpoint().is_err()
            {
                return false;
            } else if !is_complete {
                let relief = TUNING.proof.relief * draft.slack / pool.machines as f64;
                self.raise(draft, id, relief as u128);
                patience *= 2;
            }
        }
    }

    /// Sees to it that a set, with the room that it leaves, is worth no more than a machine of the pool.
    fn mend(&mut self, draft: &mut Draft, id: PoolId, set: &[Item], raises: bool) {
        let (pool, whole) = (&self.problem.pools[id], &draft.pools[id]);
        let mut left = pool.room.clone();
        set.iter().for_each(|item| ticks::subtract_times(&mut left, item.size, item.copies));
        let jobs: u128 = set.iter().map(|item| item.copies as u128 * draft.values[item.id]).sum();
        let excess @ 1.. = (jobs + whole.of_room(&left)).saturating_sub(whole.earns) else {
            return;
        };
        self.miss(id, set.iter().map(|item| (item.id, item.copies)));
        let gain = |item: &Item| draft.values[item.id].saturating_sub(whole.of_room(item.size));
        let total: u128 = set.iter().map(|item| item.copies as u128 * gain(item)).sum();
        let cut = |item: &Item| {
            let share = 1.001 * excess as f64 / total as f64;
            (item.id, ((share * gain(item) as f64) as u128 + 1).min(gain(item)))
        };
        let mut cuts = Vec::from_iter(set.iter().filter(|_| !raises).map(cut));
        cuts.sort_unstable();
        cuts.dedup();
        let cost: f64 = cuts.iter().map(|&(at, cut)| self.open[at].1 as f64 * cut as f64).sum();
        if raises || total < excess || cost > pool.machines as f64 * excess as f64 {
            return self.raise(draft, id, excess);
        }
        cuts.into_iter().for_each(|(at, cut)| draft.values[at] -= cut);
        draft.slack -= cost;
    }
}
