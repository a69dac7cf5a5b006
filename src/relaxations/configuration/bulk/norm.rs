//! Column generation for a norm, and the leaf of its prices.

use super::master::BulkMaster;
use super::order::Aim;
use super::tuning;
use crate::base::figures::Phase;
use crate::base::run::Halt;
use crate::model::batch::Batch;
use crate::model::jobs::Group;
use crate::proof::certificate::{Certificate, NORM_SCALE, PoolPrices, ProofNode};
use crate::proof::knapsack::{LoadItem, LoadKnapsack};
use crate::proof::powers::{Tangent, margin};
use crate::relaxations::configuration::certify::Steps;

/// A node of the search takes a power, and so about this many steps.
const STEPS_PER_NODE: usize = 8;

impl BulkMaster<'_> {
    fn power(&self) -> (f64, f64) {
        match self.order.aim {
            Aim::PowerSum { p, unit } => (p, unit),
            Aim::Fit { .. } => unreachable!("rooms have no norm"),
        }
    }

    /// One machine's problem at these prices, with loads in `unit` ticks. Its items stand for `open`.
    fn knapsack(
        &self,
        kind: usize,
        open: &[(Group, usize)],
        prices: &[f64],
        unit: f64,
    ) -> LoadKnapsack {
        let item = |(id, &(group, copies)): (usize, &(Group, usize))| {
            let length = self.run.instance.cost_of(group, kind)?[0] as f64;
            Some(LoadItem { id, copies, length, price: prices[group.index()] })
        };
        let items = open.iter().enumerate().filter_map(item);
        LoadKnapsack::new(items, Tangent::at(0.0, self.power().0), unit, 0)
    }

    fn pattern_of(&self, kind: usize, open: &[(Group, usize)], set: &[LoadItem]) -> Option<Batch> {
        let jobs = set.iter().map(|item| (open[item.id].0, item.copies));
        self.order.pattern(self.run.instance, kind, jobs)
    }

    /// Generates columns for about `steps`, until the sum of powers seems within the share `gap` of its least.
    /// Returns whether there is a solution.
    pub fn minimise(&mut self, gap: f64, steps: usize) -> Result<bool, Halt> {
        let (limit, mut nodes) = (self.work + steps, tuning::FIRST_NODES);
        let open = self.order.open(self.run.instance);
        while self.solve()? {
            let (found, bound) = self.run.timed(Phase::Pricing, || self.fill(&open, nodes));
            let (added, value) = (self.add_best(found, usize::MAX), self.solution.value);
            let is_settled = value - bound <= gap * value;
            if self.work > limit || is_settled && (added > 0 || nodes > tuning::FIRST_NODES) {
                return Ok(true);
            } else if added == 0 {
                nodes = (tuning::NODE_GROWTH * nodes).min(tuning::MOST_NODES);
            }
        }
        Ok(false)
    }

    /// The best patterns of short searches, and the Lagrangian bound if they have missed none.
    fn fill(&mut self, open: &[(Group, usize)], most_nodes: usize) -> (Vec<Batch>, f64) {
        let (mut found, mut bound) = (Vec::new(), self.pay());
        for kind in self.order.kinds() {
            let mut knapsack = self.knapsack(kind, open, &self.solution.prices, self.power().1);
            let mut best = self.solution.earns[kind];
            for _ in 0..tuning::PATTERNS {
                let mut nodes = 0;
                let (set, _) = knapsack.best(self.solution.earns[kind], &mut || {
                    nodes += 1;
                    nodes > most_nodes + 20 * open.len()
                });
                self.work += STEPS_PER_NODE * nodes + 20 * open.len();
                let Some((set, earned)) = set.filter(|(set, _)| !set.is_empty()) else { break };
                best = best.max(earned);
                found.extend(self.pattern_of(kind, open, &set));
                knapsack.remove(&set[..1]);
            }
            bound -= self.order.machines[kind] as f64 * best;
        }
        (found, bound)
    }

    /// The certificate of the last prices, if searches of about `steps` complete. It gives up the share `gap`
    /// of the sum of powers, which shortens them. The order must be the whole instance.
    pub fn certificate(&mut self, gap: f64, steps: usize) -> Option<Certificate> {
        let (instance, (p, unit)) = (self.run.instance, self.power());
        let (open, mut steps) = (self.order.open(instance), Steps::new(self.run, steps));
        let (mut earns, mut is_complete) = (self.solution.earns.clone(), true);
        let relief = gap * self.solution.value / self.order.all_machines() as f64;
        let mut searched = 0.0;
        for kind in self.order.kinds() {
            let knapsack = self.knapsack(kind, &open, &self.solution.prices, unit);
            let search =
                || knapsack.best(earns[kind] + relief, &mut || steps.spend(STEPS_PER_NODE));
            let (better, complete) = self.run.timed(Phase::Certify, search);
            earns[kind] = better.map_or(earns[kind] + relief, |(_, earned)| earned);
            searched += self.order.machines[kind] as f64 * knapsack.total_price();
            is_complete &= complete;
        }
        self.work += steps.spent;
        // Prices are rounded down and earnings up, by parts of the scale. The checker's margin is left twice.
        let machines = self.order.all_machines();
        let earn: f64 = earns.iter().zip(&self.order.machines).map(|(e, &m)| e * m as f64).sum();
        let terms = 32 * open.len() + earns.len();
        let lost = margin(2.0 * (1.0 + self.pay() + earn + searched), terms, p)
            + (instance.jobs() + 3 * machines) as f64 / NORM_SCALE * self.solution.value;
        let sum = self.pay() - earn - lost;
        // A machine above the unit was not looked at.
        let sum = Some(sum.min(1.0)).filter(|&sum| sum > 1e-3 && is_complete)?;
        let whole = |share: f64| (share / sum * NORM_SCALE) as u128;
        let pool = |&earns: &f64| PoolPrices {
            earns: whole(earns) + 2,
            rates: vec![0],
            ..PoolPrices::default()
        };
        let prices = self.solution.prices.iter().copied().map(whole).collect();
        let leaf = ProofNode::by_group(instance, prices, earns.iter().map(pool).collect());
        Some(Certificate::on_norm(p, unit * sum.powf(p.recip()), vec![leaf]))
    }
}
