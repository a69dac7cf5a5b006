//! Leaves for a norm. Each leaves twice the margin that the checker asks for.

use super::{Attempt, OpenJob, Steps};
use crate::proof::certificate::{NORM_SCALE, PoolPrices, ProofNode};
use crate::proof::knapsack::{LoadItem, LoadKnapsack};
use crate::proof::powers::{Tangent, level_at, margin};
use crate::relaxations::configuration::master::Master;
use crate::relaxations::configuration::subproblem::Pool;

/// A node of the search takes a power, and so about this many steps.
const STEPS_PER_NODE: usize = 8;
/// Stands for an infinite cost, without making a sum so.
const HIGHEST_COST: f64 = 1e100;

/// A share of the bound, or of its p-th power, as a certificate writes it.
fn whole(share: f64) -> u128 {
    (share * NORM_SCALE).min(1e29) as u128
}

fn at_level(level: f64) -> PoolPrices {
    PoolPrices { rates: vec![whole(level.min(1.0)) as u64], ..PoolPrices::default() }
}

fn tangents(pools: &[PoolPrices], p: f64) -> Vec<Tangent> {
    pools.iter().map(|pool| Tangent::at(pool.rates[0] as f64 / NORM_SCALE, p)).collect()
}

impl Master<'_> {
    /// A leaf without prices for the norm `unit`: at no levels, or at those of the area LP.
    pub(super) fn leaf_of_levels(&self, p: f64, unit: f64) -> Option<ProofNode> {
        let pools = &self.problem.pools;
        let is_proof = |levels: &Vec<PoolPrices>| {
            let tangents = tangents(levels, p);
            let open = || pools.iter().zip(&tangents).filter(|(pool, _)| pool.machines > 0);
            let cost =
                |tangent: &Tangent, load: u64| tangent.of(load as f64 / unit).min(HIGHEST_COST);
            let price = |&job: &usize| {
                let rise = |(pool, tangent): (&Pool, _)| {
                    let length = self.formulation.cost_in(job, pool)?[0];
                    Some(cost(tangent, pool.load[0] + length) - cost(tangent, pool.load[0]))
                };
                open().filter_map(rise).fold(HIGHEST_COST, f64::min)
            };
            let earn: f64 =
                open().map(|(pool, tangent)| pool.machines as f64 * tangent.earns).sum();
            let placed: f64 = open().map(|(pool, tangent)| cost(tangent, pool.load[0])).sum();
            let sum = placed + self.problem.jobs.iter().map(price).sum::<f64>();
            let terms = self.problem.jobs.len() + pools.len();
            sum - earn - margin(2.0 * terms as f64 * (1.0 + sum + earn), terms, p) >= 1.0
        };
        let of_area =
            |pool: &Pool| at_level(level_at(self.formulation.guide.rates[pool.kind][0] * unit, p));
        let candidates = [vec![at_level(0.0); pools.len()], pools.iter().map(of_area).collect()];
        Some(ProofNode { pools: candidates.into_iter().find(is_proof)?, ..ProofNode::default() })
    }

    /// Tries to prove that the sum of powers is above `sum`. The leaf is for the norm with that sum.
    pub(super) fn exceed(
        &mut self,
        (p, unit): (f64, f64),
        sum: f64,
        jobs: &[OpenJob],
        steps: &mut Steps,
    ) -> Attempt {
        let (formulation, bound) = (self.formulation.clone(), unit * sum.powf(p.recip()));
        let level = |pool: usize| at_level(self.level(pool) * unit / bound);
        let mut pools: Vec<PoolPrices> = (0..self.sides.len()).map(level).collect();
        let tangents = tangents(&pools, p);
        let price = |job: &OpenJob| {
            let as_fluid = self
                .fluid_costs(job)
                .map(|(pool, cost)| tangents[pool].rate * cost[0] as f64 / bound * (1.0 - 1e-9));
            whole(
                as_fluid.chain(job.price.map(|price| price / sum)).reduce(f64::min).unwrap_or(0.0),
            )
        };
        let prices: Vec<u128> = jobs.iter().map(price).collect();
        let pay = prices.iter().sum::<u128>() as f64 / NORM_SCALE;
        let mut open = self.problem.machines() as f64;
        let earn = self
            .sides
            .iter()
            .zip(&self.problem.pools)
            .map(|(side, pool)| pool.machines as f64 * side.earns);
        let reserve = margin((4.0 + 2.0 * open) * (pay + p), jobs.len() + pools.len(), p);
        let mut slack = pay + (self.fixed_cost() - earn.sum::<f64>()) / sum - 1.0 - reserve;
        for index in self.pools_to_search() {
            let (pool, known) = (&self.problem.pools[index], self.sides[index].earns / sum);
            let (machines, load) = (pool.machines as f64, pool.load[0] as f64 / bound);
            let item = |(id, (job, &price)): (usize, (&OpenJob, &u128))| {
                let length = formulation.cost_in(job.job, pool)?[0] as f64;
                Some(LoadItem { id, copies: 1, length, price: price as f64 / NORM_SCALE })
            };
            let items = jobs.iter().zip(&prices).enumerate().filter_map(item);
            let knapsack = LoadKnapsack::new(items, tangents[index], bound, pool.load[0]);
            steps.spend(10 * jobs.len());
            let mut earns = known + 0.99 * slack.max(0.0) / open;
            let (found, is_complete) =
                knapsack.best(earns - load.powf(p), &mut || steps.spend(STEPS_PER_NODE));
            if let Some((set, value)) = found {
                earns = value + load.powf(p);
                self.add_patterns(
                    index,
                    vec![set.iter().filter_map(|item| jobs[item.id].row).collect()],
                );
            } else if !is_complete {
                return Attempt::OutOfSteps;
            }
            pools[index].earns = whole(earns) + 2;
            slack -= machines * (pools[index].earns as f64 / NORM_SCALE - known);
            open -= machines;
            if slack.is_nan() || slack < 0.0 || !is_complete {
                return Attempt::Corrected;
            }
        }
        Attempt::Proved(ProofNode { prices, pools, ..ProofNode::default() })
    }
}
