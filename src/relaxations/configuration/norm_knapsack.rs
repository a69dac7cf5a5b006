//! Pricing for a norm: the items that pay most above the p-th power of their load.

use super::{Found, Item};
use crate::proof::powers::level_at;

/// One machine's problem, with loads measured in `unit` ticks.
pub(super) struct LoadKnapsack {
    p: f64,
    /// What fluid pays for a unit of load, and the load up to which that is worth its cost.
    rate: f64,
    level: f64,
    /// The items that pay a better rate than fluid, the best first.
    items: Vec<Entry>,
}

struct Entry {
    class: usize,
    size: f64,
    price: f64,
    count: usize,
    /// The load at which the marginal cost reaches this item's rate.
    level: f64,
}

impl LoadKnapsack {
    /// `rate` is what a tick of fluid pays.
    pub fn new(items: &[Item], rate: f64, unit: f64, p: f64) -> Self {
        let rate = rate * unit;
        let entry = |item: &Item| {
            let size = item.size[0] as f64 / unit;
            let level = level_at(item.price / size, p);
            Entry { class: item.class, size, price: item.price, count: item.count, level }
        };
        let worthwhile = |entry: &Entry| {
            entry.count > 0 && entry.price > rate * entry.size && entry.price > entry.size.powf(p)
        };
        let mut items: Vec<Entry> = items.iter().map(entry).filter(worthwhile).collect();
        items.sort_by(|a, b| (b.price / b.size).total_cmp(&(a.price / a.size)));
        LoadKnapsack { p, rate, level: level_at(rate, p), items }
    }

    /// What the best amount of fluid pays on top of `load`, less the cost of both.
    fn closing_value(&self, load: f64) -> f64 {
        let total = load.max(self.level);
        self.rate * (total - load) - total.powf(self.p)
    }

    /// The most that can be added to `load` by parts of the items from `next` on, and by fluid.
    /// `used` copies of item `next` are gone.
    fn relaxation(&self, mut load: f64, next: usize, mut used: usize) -> f64 {
        let mut paid = 0.0;
        for item in &self.items[next..] {
            if load >= item.level {
                break;
            }
            let copies = ((item.level - load) / item.size)
                .min((item.count - std::mem::take(&mut used)) as f64);
            (load, paid) = (load + copies * item.size, paid + copies * item.price);
        }
        paid + self.closing_value(load)
    }

    /// The best pattern met in `nodes` steps, and a value that no pattern exceeds.
    /// Branches that promise less than `tolerance` more are skipped.
    pub fn best(&self, tolerance: f64, nodes: usize) -> (Found, f64) {
        let mut best =
            Found { slots: Vec::new(), value: self.closing_value(0.0), complete: false, nodes: 0 };
        let mut used = vec![0; self.items.len() + 1];
        // Each item taken, with the pay, load and value before it.
        let mut taken: Vec<(usize, f64, f64, f64)> = Vec::new();
        let (mut next, mut paid, mut load, mut value) = (0, 0.0, 0.0, best.value);
        while best.nodes < nodes {
            // Powers make a step dearer than one of the makespan's.
            best.nodes += 4;
            let promising =
                || paid + self.relaxation(load, next, used[next]) > best.value + tolerance;
            if let Some(item) = self.items.get(next).filter(|_| promising()) {
                let with = paid + item.price + self.closing_value(load + item.size);
                // The cost is convex: an item that loses now loses on any greater load.
                if used[next] == item.count || with <= value {
                    next += 1;
                    continue;
                }
                taken.push((next, paid, load, value));
                (paid, load, value, used[next]) =
                    (paid + item.price, load + item.size, with, used[next] + 1);
                if value > best.value {
                    best.value = value;
                    best.slots = taken.iter().map(|step| self.items[step.0].class).collect();
                }
            } else if let Some(step) = taken.pop() {
                (next, paid, load, value) = step;
                used[next] -= 1;
                next += 1;
            } else {
                best.complete = true;
                break;
            }
        }
        let ceiling =
            if best.complete { best.value + tolerance } else { self.relaxation(0.0, 0, 0) };
        (best, ceiling)
    }
}
