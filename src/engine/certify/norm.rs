//! Leaves for a norm. Each leaves twice the margin that the checker asks for.

use super::{Attempt, Prover};
use crate::base::steps;
use crate::engine::pricing::norm::STEPS_PER_NODE;
use crate::engine::problem::Problem;
use crate::model::index::{Group, PoolId};
use crate::proof::certificate::{NORM_SCALE, PoolPrices, ProofNode};
use crate::proof::knapsack::{LoadItem, LoadKnapsack, bundles};
use crate::proof::powers::{Tangent, level_at, margin};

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

/// A leaf without duals for the norm `unit`: at no levels, or at those of the area LP.
pub(super) fn leaf_of_levels(problem: &Problem, p: f64, unit: f64) -> Option<ProofNode> {
    let pools = &problem.pools;
    let is_proof = |levels: &Vec<PoolPrices>| {
        let tangents = tangents(levels, p);
        let cost = |pool: PoolId, more: u64| {
            tangents[pool].of((pools[pool].load[0] + more) as f64 / unit).min(HIGHEST_COST)
        };
        let rise = |(group, count): (Group, usize)| {
            let rise = |pool| cost(pool, problem.cost(group, pool)[0]) - cost(pool, 0);
            count as f64 * problem.pools_for(group).map(rise).fold(HIGHEST_COST, f64::min)
        };
        let usable = problem.usable_pools();
        let worth: f64 =
            usable.clone().map(|id| pools[id].machines as f64 * tangents[id].earns).sum();
        let sum: f64 = usable.map(|pool| cost(pool, 0)).chain(problem.open().map(rise)).sum();
        let terms = problem.open().map(|(_, count)| count).sum::<usize>() + pools.len();
        sum - worth - margin(2.0 * terms as f64 * (1.0 + sum + worth), terms, p) >= 1.0
    };
    let of_area = |id: PoolId| at_level(level_at(problem.guide.rates[pools[id].kind][0] * unit, p));
    let candidates = [vec![at_level(0.0); pools.len()], problem.pool_ids().map(of_area).collect()];
    Some(ProofNode { pools: candidates.into_iter().find(is_proof)?, ..ProofNode::default() })
}

impl Prover<'_> {
    /// Tries to prove that no norm is below `bound`.
    pub(super) fn exceed(&mut self, p: f64, bound: f64) -> Attempt {
        let (problem, duals, unit) = (self.problem, self.duals, self.problem.goal.unit());
        let sum = (bound / unit).powf(p);
        let level = |pool| at_level(duals.level(pool, problem.goal) * unit / bound);
        let mut pools = Vec::from_iter(problem.pool_ids().map(level));
        let tangents = tangents(&pools, p);
        let value = |&(group, _, dual): &(Group, usize, Option<f64>)| {
            let as_fluid = self
                .fluid_costs(group, dual.is_none())
                .map(|(pool, cost)| tangents[pool].rate * cost[0] as f64 / bound * (1.0 - 1e-9));
            whole(as_fluid.chain(dual.map(|dual| dual / sum)).reduce(f64::min).unwrap_or(0.0))
        };
        let values = Vec::from_iter(self.open.iter().map(value));
        let jobs = self.open.iter().zip(&values).map(|(open, &value)| open.1 as f64 * value as f64);
        let (jobs, mut unsearched) = (jobs.sum::<f64>() / NORM_SCALE, problem.machines() as f64);
        let terms =
            self.open.iter().map(|open| bundles(open.1).count()).sum::<usize>() + pools.len();
        let reserve = margin((4.0 + 2.0 * unsearched) * (jobs + p), terms, p);
        let machines = problem.highest_worth(&duals.machines) - problem.placed_cost();
        let mut slack = jobs - machines / sum - 1.0 - reserve;
        for id in self.pools_to_search() {
            let (pool, known) = (&problem.pools[id], duals.machines[id] / sum);
            let (machines, placed) = (pool.machines as f64, (pool.load[0] as f64 / bound).powf(p));
            let item =
                |(at, (&(group, copies, _), &value)): (usize, (&(Group, usize, _), &u128))| {
                    let length = problem.cost_in(group, id)?[0] as f64;
                    Some(LoadItem { id: at, copies, length, price: value as f64 / NORM_SCALE })
                };
            let items = self.open.iter().zip(&values).enumerate().filter_map(item);
            let knapsack = LoadKnapsack::new(items, tangents[id], bound, pool.load[0]);
            steps::spend(10 * self.open.len());
            let mut value = known + (0.99 * slack / unsearched - 3.0 / NORM_SCALE).max(0.0);
            let mut stop = problem.run.stopper_within(self.limit, STEPS_PER_NODE);
            let (found, is_complete) = knapsack.best(value - placed, &mut stop);
            if let Some((set, best)) = found {
                value = best + placed;
                self.miss(id, set.iter().map(|item| (item.id, item.copies)));
            } else if !is_complete {
                return Attempt::OutOfSteps;
            }
            pools[id].earns = whole(value) + 2;
            slack -= machines * (pools[id].earns as f64 / NORM_SCALE - known);
            unsearched -= machines;
            if slack.is_nan() || slack < 0.0 || !is_complete {
                return Attempt::Corrected;
            }
        }
        Attempt::Proved(self.leaf(values, pools))
    }
}
