//! With few groups of equal jobs, the bulk LP minimises the price itself.

use super::boxes::{Boxes, Place};
use super::search::Search;
use crate::algorithms::auto::finish_in_bulk;
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run};
use crate::methods::bulk::{Bracket, BulkDive, Question};
use crate::proof::certificate::{Counts, ProofNode};
use crate::proof::outcome::largest_within;
use crate::relaxations::configuration::{Aim, BulkMaster, Market, Order, Solution, Verdict};
use crate::sizing::tuning;

impl Search<'_> {
    /// The jobs on a mix in a box that costs at most `price`.
    fn order_in(&self, counts: &Counts, price: u64) -> Order {
        let prices = self.shop.offers.iter().map(|offer| offer.price).collect();
        let is_free = |kind: usize| self.shop.offers[kind].price == 0;
        let owned = |kind| if is_free(kind) { counts.high[kind] } else { counts.low[kind] };
        let owned = (0..counts.low.len()).map(owned).collect();
        let budget = price - self.shop.price(&counts.low);
        let market = Market::new(prices, owned, budget, self.shop.typical_price());
        let order = Order::whole(self.run.instance, Aim::within(self.run, self.shop.room));
        Order { machines: counts.high.clone(), market: Some(market), ..order }
    }

    /// Solves a box's LP, raises its bound to that, and gives it the counts. Returns whether it has either.
    pub(super) fn settle_in_bulk(&mut self, place: Place, steps: usize) -> Result<bool, Halt> {
        let before = self.boxes.node(place).bound;
        let (counts, mut at) = (self.boxes.node(place).counts.clone(), self.enough() - 1);
        for _ in 0..tuning::BUDGETS {
            let mut master = BulkMaster::new(self.run, self.order_in(&counts, at), &self.patterns);
            let verdict = master.decide(steps, &mut self.random)?;
            (self.patterns, self.work) = (master.solution(), self.work + master.work);
            match verdict {
                Verdict::Refuted(leaf) => {
                    self.add_cut(place, self.on_all_types(leaf, &counts))?;
                    break;
                }
                Verdict::OutOfSteps => break,
                Verdict::Stands => {}
            }
            let (spent, node) = (self.lowered(at, &self.patterns), self.boxes.node(place));
            node.settled = Some(self.patterns.machines(counts.low.len()));
            if spent <= node.bound {
                break;
            }
            at = spent - 1;
        }
        let node = self.boxes.node(place);
        Ok(node.bound > before || node.settled.is_some())
    }

    /// A cut needs every type that can be had. One that a box lacks may earn all that the jobs pay.
    fn on_all_types(&self, mut leaf: ProofNode, counts: &Counts) -> ProofNode {
        let by_group = leaf.group_prices.iter().zip(self.run.instance.distinct_jobs());
        let pay = by_group
            .map(|(price, (_, count))| price * count as u128)
            .chain(leaf.prices.clone())
            .sum();
        for (pool, &high) in leaf.pools.iter_mut().zip(&counts.high) {
            pool.earns = if high == 0 { pay } else { pool.earns.min(pay) };
        }
        leaf
    }

    /// Tries to fill one mix.
    pub(super) fn dive_on(
        &mut self,
        counts: &[usize],
        effort: Effort,
        steps: usize,
    ) -> Result<(), Halt> {
        let (run, room, random) = (self.run, self.shop.room, &mut self.random);
        let order = Order {
            machines: counts.to_vec(),
            ..Order::whole(run.instance, Aim::within(run, room))
        };
        let mut master = BulkMaster::new(run, order.clone(), &self.patterns);
        let stands = matches!(master.decide(steps, random)?, Verdict::Stands);
        self.work += master.work;
        if stands {
            let dive =
                BulkDive::new(run, order, master.solution(), tuning::dive_steps(steps), random)?;
            self.work += dive.work;
            self.work += self.finish(0, dive, effort, &mut self.random.clone())?;
        }
        Ok(())
    }
}

impl Question for Search<'_> {
    fn bracket(&self) -> Bracket {
        let bound = self.boxes.bound();
        let wanted = largest_within(bound, self.shop.runner.options.eps);
        Bracket { bound, wanted, best: self.shop.best_price() }
    }

    fn order(&self, at: u64) -> Order {
        self.order_in(&self.shop.all, at)
    }

    fn estimate(&self, at: u64, lack: f64) -> f64 {
        at as f64 + (lack - 1e-6) * self.shop.typical_price()
    }

    fn lowered(&self, at: u64, solution: &Solution) -> u64 {
        (self.estimate(at, solution.value).ceil() as u64).min(at)
    }

    fn refute(&mut self, _: u64, leaf: ProofNode) -> Result<(), Halt> {
        self.add_cut(Boxes::ROOT, self.on_all_types(leaf, &self.shop.all)).map(drop)
    }

    fn finish(
        &mut self,
        _: u64,
        dive: BulkDive,
        effort: Effort,
        random: &mut Random,
    ) -> Result<usize, Halt> {
        self.shop.complete(dive.fixed.clone(), dive.rest.open(self.run.instance));
        // The methods that go job by job need to know their machines.
        if dive.rest.is_done() || dive.rest.market.is_some() {
            return Ok(0);
        }
        let (observer, room) = (self.shop.runner.silent(), Some(self.shop.room));
        let mut counts = dive.rest.machines.clone();
        dive.fixed.iter().for_each(|batch| counts[batch.kind] += batch.machines);
        let Ok(instance) = self.run.instance.with_machines(&counts) else { return Ok(0) };
        let run = Run::new(&instance, self.shop.runner.settings(), &observer);
        finish_in_bulk(&run, dive, room, effort, random, |batches| Ok(self.shop.offer(batches)))
    }
}
