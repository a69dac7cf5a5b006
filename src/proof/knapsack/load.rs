//! For a norm: the jobs that pay most above the p-th power of their machine's load.

use super::{Stop, bundles};
use crate::proof::powers::{Tangent, level_at};

#[derive(Debug, Clone, Copy)]
pub(crate) struct LoadItem {
    pub id: usize,
    /// How many such jobs there are; in a set, how many it takes.
    pub copies: usize,
    /// In ticks, whose sums are exact.
    pub length: f64,
    pub price: f64,
}

/// One machine's problem. Jobs that pay no more than the tangent's rate count as fluid, of which
/// the machine may take any amount.
pub(crate) struct LoadKnapsack {
    tangent: Tangent,
    /// Ticks in the tangent's unit. All loads are in ticks.
    unit: f64,
    load: f64,
    /// Bundles of copies with their whole length and price. The best rate comes first, each with the load at which the marginal cost reaches that rate.
    items: Vec<(LoadItem, f64)>,
}

impl LoadKnapsack {
    /// For a machine that has `load` already.
    pub fn new(
        items: impl Iterator<Item = LoadItem>,
        tangent: Tangent,
        unit: f64,
        load: u64,
    ) -> Self {
        let rate = |item: &LoadItem| item.price / (item.length / unit);
        let bundled = |item: LoadItem| {
            // A machine with more than one unit proves any claim by itself.
            let useful = item.copies.min(((unit / item.length) as usize).saturating_add(1));
            bundles(useful).map(move |copies| {
                let (length, price) = (copies as f64 * item.length, copies as f64 * item.price);
                LoadItem { id: item.id, copies, length, price }
            })
        };
        let useful = items.filter(|item| rate(item) > tangent.rate).flat_map(bundled);
        let mut items: Vec<_> =
            useful.map(|item| (item, unit * level_at(rate(&item), tangent.p))).collect();
        items.sort_by(|(a, _), (b, _)| {
            rate(b).total_cmp(&rate(a)).then(b.length.total_cmp(&a.length))
        });
        LoadKnapsack { tangent, unit, load: load as f64, items }
    }

    pub fn remove(&mut self, set: &[LoadItem]) {
        self.items.retain(|(item, _)| set.iter().all(|taken| taken.id != item.id));
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn total_price(&self) -> f64 {
        self.items.iter().map(|(item, _)| item.price).sum()
    }

    /// What the best amount of fluid pays on top of `load`, less the cost of both.
    fn closing_value(&self, load: f64) -> f64 {
        let load = load / self.unit;
        let total = load.max(self.tangent.level);
        self.tangent.rate * (total - load) - total.powf(self.tangent.p)
    }

    /// The most that can be added to `load` by parts of the items from `next` on, and by fluid.
    fn relaxation(&self, mut load: f64, next: usize) -> f64 {
        let mut paid = 0.0;
        for (item, level) in &self.items[next..] {
            if load > *level {
                break;
            }
            let part =
                if load + item.length <= *level { 1.0 } else { (level - load) / item.length };
            (load, paid) = (load + part * item.length, paid + part * item.price);
            if part < 1.0 {
                break;
            }
        }
        paid + self.closing_value(load)
    }

    /// The best set whose prices less the machine's cost are above `floor`, with that value; and
    /// whether the search is complete.
    pub fn best(&self, mut floor: f64, stop: Stop) -> (Option<(Vec<LoadItem>, f64)>, bool) {
        let (mut next, mut paid, mut load) = (0, 0.0, self.load);
        let (mut best, mut value) = (None, self.closing_value(load));
        // Each item taken, with the prices, load and value before it.
        let mut taken: Vec<(usize, f64, f64, f64)> = Vec::new();
        while !stop() {
            if value > floor {
                best = Some((taken.iter().map(|step| self.items[step.0].0).collect(), value));
                floor = value;
            }
            if next < self.items.len() && paid + self.relaxation(load, next) > floor {
                let item = self.items[next].0;
                let with = paid + item.price + self.closing_value(load + item.length);
                // The cost is convex: an item that loses now loses on any greater load.
                if with > value {
                    taken.push((next, paid, load, value));
                    (paid, load, value) = (paid + item.price, load + item.length, with);
                }
                next += 1;
            } else if let Some(step) = taken.pop() {
                (next, paid, load, value) = step;
                let key = |(item, _): &(LoadItem, f64)| (item.length, item.price);
                let dropped = key(&self.items[next]);
                next += self.items[next..].iter().take_while(|item| key(item) == dropped).count();
            } else {
                return (best, true);
            }
        }
        (best, false)
    }
}
