//! Machines for sale, and a budget for them.

/// Of an order's machines, those that are not owned must be bought.
#[derive(Debug, Clone)]
pub(crate) struct Market {
    /// For each type, in whole units. A type whose machines are all owned needs none.
    pub prices: Vec<u64>,
    pub owned: Vec<usize>,
    pub budget: u64,
    /// About what a machine of a good mix costs. The LP counts money in this unit.
    pub typical: f64,
    /// Set in a dive: the machines of each type that it has fixed.
    fixed: Option<Vec<usize>>,
}

impl Market {
    pub fn new(prices: Vec<u64>, owned: Vec<usize>, budget: u64, typical: f64) -> Market {
        Market { prices, owned, budget, typical, fixed: None }
    }

    pub(super) fn start_dive(&mut self) {
        self.fixed = Some(vec![0; self.prices.len()]);
    }

    pub(super) fn fixed_mut(&mut self, kind: usize) -> &mut usize {
        &mut self.fixed.as_mut().expect("only a dive fixes machines")[kind]
    }

    fn fixed(&self, kind: usize) -> usize {
        self.fixed.as_ref().map_or(0, |fixed| fixed[kind])
    }

    /// The owned machines that are idle.
    pub(super) fn idle(&self, kind: usize) -> usize {
        self.owned[kind].saturating_sub(self.fixed(kind))
    }

    /// What the fixed machines have left of the budget.
    pub(super) fn money(&self) -> u64 {
        let bought = |kind: usize| self.fixed(kind).saturating_sub(self.owned[kind]) as u64;
        self.budget - (0..self.prices.len()).map(|k| bought(k) * self.prices[k]).sum::<u64>()
    }

    /// How many of a type's `machines` can be had, if the money goes to no other type.
    pub(super) fn affordable(&self, kind: usize, machines: usize) -> usize {
        let bought = self.money().checked_div(self.prices[kind]).unwrap_or(0);
        machines.min(self.idle(kind).saturating_add(bought as usize))
    }

    /// How many of a type's `machines` the LP may buy. A proof must hold whatever the budget is; a dive
    /// gains by knowing that parts of machines are not for sale.
    pub(super) fn on_sale(&self, kind: usize, machines: usize) -> usize {
        let most = if self.fixed.is_some() { self.affordable(kind, machines) } else { machines };
        most - self.idle(kind)
    }

    /// For each type that earns: what all its machines on sale earn and cost. The best buys come first.
    pub(super) fn offers(&self, machines: &[usize], earns: &[f64]) -> Vec<(f64, f64)> {
        let offer = |(kind, &earns): (usize, &f64)| {
            let count = self.on_sale(kind, machines[kind]) as f64;
            (count * earns > 0.0).then(|| (count * earns, count * self.prices[kind] as f64))
        };
        let mut offers = Vec::from_iter(earns.iter().enumerate().filter_map(offer));
        offers.sort_by(|a, b| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
        offers
    }
}
