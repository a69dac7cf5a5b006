//! Machines for sale, and the money for them.

use super::problem::Problem;
use crate::model::index::{PoolId, TypeId};

#[derive(Debug, Clone)]
pub(crate) struct Catalogue {
    /// For each type: its price in whole units, and how many more can be bought.
    pub prices: Vec<u64>,
    for_sale: Vec<usize>,
    pub money: u64,
    /// About what a machine of a good mix costs. The LP counts money in this unit.
    pub typical: f64,
    /// Set in a dive: the machines of each type that it has bought.
    bought: Option<Vec<usize>>,
}

impl Catalogue {
    /// A type that is for sale needs a price above 0.
    pub fn new(prices: Vec<u64>, for_sale: Vec<usize>, money: u64, typical: f64) -> Catalogue {
        debug_assert!(prices.iter().zip(&for_sale).all(|(&price, &count)| price > 0 || count == 0));
        Catalogue { prices, for_sale, money, typical, bought: None }
    }

    /// About the money with which an LP is feasible, if with so much it lacks so many typical machines.
    pub fn sufficient_money(money: u64, lack: f64, typical: f64) -> f64 {
        // The simplex master's perturbation hides less than this.
        const TOLERANCE: f64 = 1e-4;
        money as f64 + (lack - TOLERANCE) * typical
    }

    pub(super) fn typical_purchase(&self) -> usize {
        ((self.money as f64 / self.typical).ceil() as usize).min(self.for_sale.iter().sum())
    }

    /// How many machines of a type can be bought, if the money goes to no other.
    pub(super) fn affordable(&self, kind: TypeId) -> usize {
        self.for_sale[kind].min(self.money.checked_div(self.prices[kind]).unwrap_or(0) as usize)
    }

    pub(super) fn buy(&mut self, kind: TypeId, machines: usize) {
        self.bought.as_mut().expect("only a dive buys machines")[kind] += machines;
        self.for_sale[kind] -= machines;
        self.money -= machines as u64 * self.prices[kind];
    }

    /// Takes back up to so many machines that were bought. Returns how many.
    pub(super) fn sell(&mut self, kind: TypeId, machines: usize) -> usize {
        let bought = &mut self.bought.as_mut().expect("only a dive buys machines")[kind];
        let sold = machines.min(*bought);
        *bought -= sold;
        self.for_sale[kind] += sold;
        self.money += sold as u64 * self.prices[kind];
        sold
    }
}

impl Problem<'_> {
    /// Where only one type is for sale, this spends the money on it.
    pub(super) fn start_dive(&mut self) {
        let Some(catalogue) = &mut self.catalogue else { return };
        catalogue.bought = Some(vec![0; catalogue.prices.len()]);
        if catalogue.for_sale.iter().filter(|&&count| count > 0).count() < 2 {
            self.pools.iter_mut().for_each(|pool| pool.machines += catalogue.affordable(pool.kind));
            self.catalogue = None;
        }
    }

    /// How many machines the LP may buy for a pool. A proof must hold whatever the money is; a dive gains by
    /// knowing that parts of machines are not for sale.
    pub(super) fn on_sale(&self, pool: PoolId) -> usize {
        match (&self.catalogue, self.pools[pool].kind) {
            (None, _) => 0,
            (Some(Catalogue { bought: None, for_sale, .. }), kind) => for_sale[kind],
            (Some(catalogue), kind) => catalogue.affordable(kind),
        }
    }

    /// The most that all machines are worth together, if one of each pool has these values.
    pub(super) fn highest_worth(&self, values: &[f64]) -> f64 {
        let mut money = self.catalogue.as_ref().map_or(0.0, |catalogue| catalogue.money as f64);
        let mut worth = self.worth_of_owned(values);
        for (value, price) in self.best_buys(values) {
            worth += value * (money / price).min(1.0);
            money = (money - price).max(0.0);
        }
        worth
    }

    /// The least money with which the machines are worth so much.
    pub(super) fn least_money(&self, values: &[f64], worth: f64) -> f64 {
        let (mut short, mut money) = (worth - self.worth_of_owned(values), 0.0);
        for (value, price) in self.best_buys(values) {
            money += price * (short / value).clamp(0.0, 1.0);
            short -= value;
        }
        if short > 0.0 { f64::INFINITY } else { money }
    }

    fn worth_of_owned(&self, values: &[f64]) -> f64 {
        self.pools.iter().zip(values).map(|(pool, value)| pool.machines as f64 * value).sum()
    }

    /// For each pool with a value: what all its machines on sale are worth and cost. The best buys come first.
    fn best_buys(&self, values: &[f64]) -> Vec<(f64, f64)> {
        let offer = |pool: PoolId| {
            let (count, catalogue) = (self.on_sale(pool) as f64, self.catalogue.as_ref()?);
            let price = catalogue.prices[self.pools[pool].kind] as f64;
            (count * values[pool] > 0.0).then(|| (count * values[pool], count * price))
        };
        let mut offers = Vec::from_iter(self.pool_ids().filter_map(offer));
        offers.sort_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
        offers
    }
}
