//! Lagrange multipliers for a knapsack, which let its exact search prune. They affect only its speed.

use crate::base::lp::{Lp, LpStatus};
use crate::proof::certificate::MAX_RATE;
use crate::proof::knapsack::Item;
use crate::relaxations::configuration::tuning;

/// The knapsack in floating point, with sizes as shares of the room.
struct Relaxation {
    dimensions: usize,
    gains: Vec<f64>,
    sizes: Vec<f64>,
    floor: f64,
}

/// Multipliers that bring the bounds towards `floor`. `rates` give their first direction.
pub(super) fn hints(items: &[Item], room: &[u64], floor: i128, rates: &[f64]) -> Vec<Vec<u64>> {
    if items.len() < 4 {
        return Vec::new();
    }
    let per_room = |(d, value): (usize, f64)| value / room[d].max(1) as f64;
    let shares = |item: &Item| {
        item.size.iter().map(|&s| s as f64).enumerate().map(per_room).collect::<Vec<_>>()
    };
    let relaxation = Relaxation {
        dimensions: room.len(),
        gains: items.iter().map(|item| item.gain as f64).collect(),
        sizes: items.iter().flat_map(shares).collect(),
        floor: floor as f64,
    };
    let mut first = relaxation.dantzig(rates);
    if room.len() > 1 {
        first = relaxation.descend(first, None);
    }
    let mut bounds = relaxation.bounds_by_count(&first);
    bounds.retain(|&(_, bound)| bound > relaxation.floor);
    bounds.sort_by(|a, b| b.1.total_cmp(&a.1));
    let counts = bounds
        .iter()
        .take(tuning::HINTED_COUNTS)
        .filter(|&&(count, _)| count <= tuning::MOST_COUNTED);
    let mut all: Vec<Vec<f64>> =
        counts.map(|&(count, _)| relaxation.descend(first.clone(), Some(count))).collect();
    all.push(first);
    let whole = |hint: Vec<f64>| {
        hint.into_iter().enumerate().map(|h| (per_room(h).round() as u64).min(MAX_RATE)).collect()
    };
    let mut hints: Vec<Vec<u64>> = all.into_iter().map(whole).collect();
    hints.dedup();
    hints
}

/// For items with copies: the duals of the knapsack's LP, and if sets are short, [`hints`] for their counts.
pub(in crate::relaxations::configuration) fn with_copies<'a>(
    items: &[Item<'a>],
    room: &[u64],
    floor: i128,
) -> Vec<Vec<u64>> {
    let Some(highest) = items.iter().map(|item| item.copies as i128 * item.gain).max() else {
        return Vec::new();
    };
    let mut lp = Lp::new();
    let rows = lp.add_rows_at_most(room.iter().map(|_| 1.0));
    for item in items {
        let copies = item.copies as f64;
        let shares = item
            .size
            .iter()
            .zip(room)
            .map(|(&size, &room)| copies * size as f64 / room.max(1) as f64);
        let gain = copies * item.gain as f64 / highest as f64;
        lp.add_bounded_column(-gain, 0.0, 1.0, rows.iter().copied().zip(shares));
    }
    if lp.solve(None) != LpStatus::Optimal {
        return Vec::new();
    }
    let taken: f64 =
        lp.values().iter().zip(items).map(|(part, item)| part * item.copies as f64).sum();
    let duals: Vec<f64> = rows.iter().map(|&row| lp.multiplier(row)).collect();
    let rate =
        |(dual, &room): (&f64, &u64)| (dual * highest as f64 / room.max(1) as f64).ceil() as u64;
    let mut all = vec![duals.iter().zip(room).map(|dual| rate(dual).min(MAX_RATE)).collect()];
    if taken <= tuning::MOST_COUNTED as f64 {
        let single = |&item: &Item<'a>| {
            std::iter::repeat_n(Item { copies: 1, ..item }, item.copies.min(tuning::MOST_COUNTED))
        };
        all.extend(hints(&Vec::from_iter(items.iter().flat_map(single)), room, floor, &duals));
    }
    all
}

impl Relaxation {
    fn size(&self, item: usize) -> &[f64] {
        &self.sizes[item * self.dimensions..][..self.dimensions]
    }

    fn charge(&self, item: usize, hint: &[f64]) -> f64 {
        self.size(item).iter().zip(hint).map(|(size, rate)| size * rate).sum()
    }

    /// `rates` scaled to the efficiency of the item at which the greedy knapsack is full.
    fn dantzig(&self, rates: &[f64]) -> Vec<f64> {
        let mean = rates.iter().sum::<f64>() / rates.len() as f64 + 1e-30;
        let weights: Vec<f64> = rates.iter().map(|rate| rate / mean + 0.1).collect();
        let charged = (0..self.gains.len()).map(|item| self.charge(item, &weights));
        let mut items: Vec<(f64, f64)> =
            charged.zip(&self.gains).map(|(charge, gain)| (gain / charge, charge)).collect();
        items.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut left: f64 = weights.iter().sum();
        let last = items.into_iter().find(|(_, charge)| {
            left -= charge;
            left < 0.0
        });
        weights
            .iter()
            .map(|weight| weight * last.map_or(0.0, |(efficiency, _)| efficiency))
            .collect()
    }

    fn reduced_gains(&self, hint: &[f64]) -> Vec<(f64, usize)> {
        let reduced = |(item, gain): (usize, &f64)| (gain - self.charge(item, hint), item);
        self.gains.iter().enumerate().map(reduced).collect()
    }

    fn bounds_by_count(&self, hint: &[f64]) -> Vec<(usize, f64)> {
        let mut reduced = self.reduced_gains(hint);
        reduced.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let add = |bound: &mut f64, (gain, _)| {
            *bound += gain;
            Some(*bound)
        };
        (1..).zip(reduced.into_iter().scan(hint.iter().sum(), add)).collect()
    }

    /// Polyak's subgradient method on the bound for sets of `count` items, or of any number.
    fn descend(&self, mut hint: Vec<f64>, count: Option<usize>) -> Vec<f64> {
        let (mut best, mut pace) = ((f64::INFINITY, hint.clone()), 1.0);
        for _ in 0..tuning::HINT_ROUNDS {
            let mut taken = self.reduced_gains(&hint);
            match count {
                Some(count) => {
                    taken.select_nth_unstable_by(count - 1, |a, b| b.0.total_cmp(&a.0));
                    taken.truncate(count);
                }
                None => taken.retain(|&(gain, _)| gain > 0.0),
            }
            let bound = hint.iter().sum::<f64>() + taken.iter().map(|(gain, _)| gain).sum::<f64>();
            if bound < best.0 {
                best = (bound, hint.clone());
            } else {
                pace *= 0.5;
            }
            let excess = |d: usize| taken.iter().map(|&(_, i)| self.size(i)[d]).sum::<f64>() - 1.0;
            let usable = |d: usize| if hint[d] > 0.0 { excess(d) } else { excess(d).max(0.0) };
            let slope: Vec<f64> = (0..self.dimensions).map(usable).collect();
            let squares: f64 = slope.iter().map(|slope| slope * slope).sum();
            if bound < self.floor || squares < 1e-12 {
                break;
            }
            let step_size = pace * (bound - tuning::HINT_AIM * self.floor) / squares;
            hint.iter_mut()
                .zip(slope)
                .for_each(|(rate, slope)| *rate = (*rate + step_size * slope).max(0.0));
        }
        best.1
    }
}
