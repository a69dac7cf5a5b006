//! A leaf for the makespan.
//!
//! The *slack* is what the jobs pay above the machines' earnings. Part of it raises the earnings,
//! which shortens the searches. The rest pays for each pattern that they find above those: with one
//! machine by raising its earnings, and with several by lowering the prices of the pattern's jobs.

use super::hints::hints;
use super::{Attempt, OpenJob, Steps};
use crate::model::ticks;
use crate::proof::certificate::{MAX_RATE, PoolPrices, ProofNode};
use crate::proof::knapsack::{Item, Knapsack};
use crate::relaxations::configuration::master::Master;
use crate::relaxations::configuration::proximal::Row;
use crate::relaxations::configuration::subproblem::Pool;
use crate::relaxations::configuration::tuning;

/// A node of a search is about this many steps.
const STEPS_PER_NODE: usize = 2;

/// The leaf so far.
struct Draft<'a> {
    jobs: &'a [OpenJob],
    prices: Vec<u128>,
    slack: i128,
    /// The patterns that the present pool's search has found above its earnings.
    missed: Vec<Vec<Row>>,
}

impl Master<'_> {
    pub(super) fn refute(&mut self, target: u64, jobs: &[OpenJob], steps: &mut Steps) -> Attempt {
        let (mut pools, scale) = self.whole_room_prices(target);
        let price = |job: &OpenJob| {
            let as_fluid = self.fluid_costs(job).map(|(pool, cost)| pools[pool].of_room(cost));
            as_fluid
                .chain(job.price.map(|price| (price * scale).min(1e29) as u128))
                .min()
                .unwrap_or(0)
        };
        let prices: Vec<u128> = jobs.iter().map(price).collect();
        let earn = |pool: &Pool, prices: &PoolPrices| pool.machines as i128 * prices.earns as i128;
        let mut to_earn: i128 =
            self.problem.pools.iter().zip(&pools).map(|(a, b)| earn(a, b)).sum();
        let slack = prices.iter().sum::<u128>() as i128 - 1 - to_earn;
        let mut draft = Draft { jobs, prices, slack, missed: Vec::new() };
        for index in self.pools_to_search() {
            let (pool, whole) = (&self.problem.pools[index], &mut pools[index]);
            let share = (draft.slack.max(0) as f64 / to_earn.max(1) as f64).min(1.0);
            to_earn -= earn(pool, whole);
            let generosity = if pool.machines == 1 { 0.999 } else { tuning::GENEROSITY };
            draft.raise_earnings(pool, whole, (whole.earns as f64 * share * generosity) as u128);
            let is_complete = self.search_pool(pool, whole, &mut draft, steps);
            let is_too_dear = draft.slack < 0 && (is_complete || !draft.missed.is_empty());
            self.add_patterns(index, std::mem::take(&mut draft.missed));
            if is_too_dear {
                return Attempt::Corrected;
            } else if !is_complete {
                return Attempt::OutOfSteps;
            }
        }
        Attempt::Proved(ProofNode { prices: draft.prices, pools, ..ProofNode::default() })
    }

    /// The pools' integer prices, and the factor that has made them whole.
    fn whole_room_prices(&self, target: u64) -> (Vec<PoolPrices>, f64) {
        // Rates need many digits, but only where there is fluid; short prices keep a tree small.
        let has_fluid = self.sides.iter().any(|side| !side.fluid_rows.is_empty());
        let digits = if has_fluid { 2_f64.powi(24) } else { 2_f64.powi(10) };
        let highest = self.sides.iter().map(|side| side.earns).fold(1e-12, f64::max);
        let scale = (target as f64 * digits).max(2_f64.powi(27)) / highest;
        let rate = |rate: f64| ((rate * scale) as u64).min(MAX_RATE);
        let whole = |(index, pool): (usize, &Pool)| {
            let room = self.room_price(index);
            let earns = self.sides[index].assumed_earnings(self.formulation.goal, pool);
            PoolPrices {
                rates: room.rates.into_iter().map(rate).collect(),
                minima: room.minima.iter().map(|&(a, x, b, y)| (a, rate(x), b, rate(y))).collect(),
                earns: (earns * scale).ceil() as u128,
                ..PoolPrices::default()
            }
        };
        (self.problem.pools.iter().enumerate().map(whole).collect(), scale)
    }

    /// Searches and mends until no pattern of the pool is above its earnings; `false` if it gives up.
    fn search_pool(
        &self,
        pool: &Pool,
        whole: &mut PoolPrices,
        draft: &mut Draft,
        steps: &mut Steps,
    ) -> bool {
        let room = self.formulation.room(pool);
        let (of_room, mut left) = (whole.of_room(&room) as i128, room.clone());
        let (mut hinted, mut patience) = (None, tuning::VISITS_PER_ITEM);
        loop {
            let item = |(id, (job, &price)): (usize, (&OpenJob, &u128))| {
                let size = self.formulation.cost_in(job.job, pool)?;
                let gain = price as i128 - whole.of_room(size) as i128;
                (gain > 0).then_some(Item { id, copies: 1, price: price as i128, gain, size })
            };
            let items: Vec<Item> =
                draft.jobs.iter().zip(&draft.prices).enumerate().filter_map(item).collect();
            let (floor, is_first) = (whole.earns as i128 - of_room, hinted.is_none());
            let rates = &self.formulation.guide.rates[pool.kind];
            let hints = hinted.get_or_insert_with(|| {
                if self.formulation.run.uses("multipliers for a proof") {
                    hints(&items, &room, floor, rates)
                } else {
                    Vec::new()
                }
            });
            steps.spend(
                draft.jobs.len() + 20 * items.len() * (1 + usize::from(is_first) * hints.len()),
            );

            // In one dimension a search finds only the best pattern, so lowering prices is slow.
            let raises = pool.machines == 1 || room.len() == 1 && !is_first;
            let (known, most_visits) =
                (draft.missed.len(), tuning::FEWEST_VISITS + patience * items.len());
            let mut visits = 0;
            let mut visit = |set: &[Item]| {
                left.copy_from_slice(&room);
                set.iter().for_each(|item| ticks::subtract(&mut left, item.size));
                draft.mend(pool, whole, set, whole.of_room(&left), raises);
                visits += 1;
                let has_enough = draft.slack < 0
                    && draft.missed.len() >= tuning::PATTERNS_PER_MACHINE * (pool.machines + 1);
                let is_stale = !raises
                    && visits >= most_visits
                    && draft.missed.len() > known
                    && self.formulation.run.uses("fresh search after many mends");
                (!has_enough && !is_stale).then_some(whole.earns as i128 - of_room)
            };
            let knapsack = Knapsack { items, room: &room, hints };
            let is_complete =
                knapsack.search(floor, &mut || steps.spend(STEPS_PER_NODE), &mut visit);
            let is_out_of_steps = steps.spend(3 * STEPS_PER_NODE * visits);
            // The search skips sets that are no better than one that it has visited, at the old prices.
            if raises || draft.missed.len() == known {
                whole.hints = hinted.unwrap_or_default();
                return is_complete;
            } else if draft.slack < 0 || is_out_of_steps {
                return false;
            } else if !is_complete {
                let relief = tuning::RELIEF * draft.slack as f64 / pool.machines as f64;
                draft.raise_earnings(pool, whole, relief as u128);
                patience *= 2;
            }
        }
    }
}

impl Draft<'_> {
    fn raise_earnings(&mut self, pool: &Pool, whole: &mut PoolPrices, amount: u128) {
        whole.earns += amount;
        self.slack -= pool.machines as i128 * amount as i128;
    }

    /// Sees to it that a set, whose room is worth `of_room`, pays no more than the pool's earnings.
    fn mend(
        &mut self,
        pool: &Pool,
        whole: &mut PoolPrices,
        set: &[Item],
        of_room: u128,
        raises: bool,
    ) {
        let paid: u128 = set.iter().map(|item| self.prices[item.id]).sum();
        let excess @ 1.. = (paid + of_room).saturating_sub(whole.earns) else { return };
        self.missed.push(set.iter().filter_map(|item| self.jobs[item.id].row).collect());
        let gain = |item: &Item| self.prices[item.id].saturating_sub(whole.of_room(item.size));
        let gains: Vec<u128> = set.iter().map(gain).collect();
        let total: u128 = gains.iter().sum();
        if raises || total < excess {
            return self.raise_earnings(pool, whole, excess);
        }
        for (item, gain) in set.iter().zip(gains) {
            let cut = ((1.001 * excess as f64 * gain as f64 / total as f64) as u128 + 1).min(gain);
            self.prices[item.id] -= cut;
            self.slack -= cut as i128;
        }
    }
}
