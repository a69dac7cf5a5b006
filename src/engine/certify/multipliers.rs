//! Lagrangian multipliers for a knapsack, which let its exact search prune. They affect only its speed.

use std::iter::repeat_n;

use crate::base::lp::{Lp, LpStatus};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::engine::problem::Problem;
use crate::model::index::PoolId;
use crate::proof::certificate::MAX_RATE;
use crate::proof::knapsack::Item;

/// The knapsack in floating point, with sizes as shares of the room.
struct Relaxation {
    dimensions: usize,
    gains: Vec<f64>,
    sizes: Vec<f64>,
    floor: f64,
}

/// Multipliers for a pool's knapsack. They start from its LP's duals if the proof `is_thorough` or patterns are
/// long, and else from the guide's.
pub(super) fn choose(
    problem: &Problem,
    pool: PoolId,
    items: &[Item],
    floor: i128,
    is_thorough: bool,
) -> Vec<Vec<u64>> {
    let (room, most) = (&problem.pools[pool].room, TUNING.proof.most_counted);
    let (mut all, mut rates) = (Vec::new(), problem.guide.rates[problem.pools[pool].kind].clone());
    if (is_thorough || items.iter().any(|item| item.copies > most))
        && let Some((duals, taken)) = knapsack_duals(items, room)
    {
        let rate = |(dual, &room): (&f64, &u64)| (dual / room.max(1) as f64).ceil() as u64;
        all.push(duals.iter().zip(room).map(|dual| rate(dual).min(MAX_RATE)).collect());
        if taken > most as f64 {
            return all;
        }
        rates = duals;
    }
    let singles = items.iter().flat_map(|&item| repeat_n(item, item.copies.min(most)));
    all.extend(by_count(&Vec::from_iter(singles), room, floor, &rates));
    steps::spend(20 * items.len() * all.len());
    all
}

/// Multipliers that bring the bounds for single items towards `floor`. `rates` give their first direction.
fn by_count(items: &[Item], room: &[u64], floor: i128, rates: &[f64]) -> Vec<Vec<u64>> {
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
        .take(TUNING.proof.counts_with_multipliers)
        .filter(|&&(count, _)| count <= TUNING.proof.most_counted);
    let mut all: Vec<Vec<f64>> =
        counts.map(|&(count, _)| relaxation.descend(first.clone(), Some(count))).collect();
    all.push(first);
    let whole = |multipliers: Vec<f64>| {
        multipliers
            .into_iter()
            .enumerate()
            .map(|h| (per_room(h).round() as u64).min(MAX_RATE))
            .collect()
    };
    let mut sets: Vec<Vec<u64>> = all.into_iter().map(whole).collect();
    sets.dedup();
    sets
}

/// The duals of the knapsack's LP, for a whole room of each dimension; and how many items that LP takes.
pub(in crate::engine) fn knapsack_duals(items: &[Item], room: &[u64]) -> Option<(Vec<f64>, f64)> {
    let highest = items.iter().map(|item| item.copies as i128 * item.gain).max()? as f64;
    let mut lp = Lp::new();
    let rows = lp.add_rows_at_most(room.iter().map(|_| 1.0));
    for item in items {
        let copies = item.copies as f64;
        let sizes = item.size.iter().zip(room);
        let shares = sizes.map(|(&size, &room)| copies * size as f64 / room.max(1) as f64);
        let gain = copies * item.gain as f64 / highest;
        lp.add_bounded_column(-gain, 0.0, 1.0, rows.iter().copied().zip(shares));
    }
    steps::spend(20_000 + 100 * items.len());
    (lp.solve(None) == LpStatus::Optimal).then_some(())?;
    let taken = lp.values().iter().zip(items).map(|(part, item)| part * item.copies as f64);
    Some((rows.iter().map(|&row| lp.multiplier(row) * highest).collect(), taken.sum()))
}

impl Relaxation {
    fn size(&self, item: usize) -> &[f64] {
        &self.sizes[item * self.dimensions..][..self.dimensions]
    }

    fn charge(&self, item: usize, multipliers: &[f64]) -> f64 {
        self.size(item).iter().zip(multipliers).map(|(size, rate)| size * rate).sum()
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

    fn reduced_gains(&self, multipliers: &[f64]) -> Vec<(f64, usize)> {
        let reduced = |(item, gain): (usize, &f64)| (gain - self.charge(item, multipliers), item);
        self.gains.iter().enumerate().map(reduced).collect()
    }

    fn bounds_by_count(&self, multipliers: &[f64]) -> Vec<(usize, f64)> {
        let mut reduced = self.reduced_gains(multipliers);
        reduced.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let add = |bound: &mut f64, (gain, _)| {
            *bound += gain;
            Some(*bound)
        };
        (1..).zip(reduced.into_iter().scan(multipliers.iter().sum(), add)).collect()
    }

    /// Polyak's subgradient method on the bound for sets of `count` items, or of any number.
    fn descend(&self, mut multipliers: Vec<f64>, count: Option<usize>) -> Vec<f64> {
        let (mut best, mut pace) = ((f64::INFINITY, multipliers.clone()), 1.0);
        for _ in 0..TUNING.proof.multiplier_rounds {
            let mut taken = self.reduced_gains(&multipliers);
            match count {
                Some(count) => {
                    taken.select_nth_unstable_by(count - 1, |a, b| b.0.total_cmp(&a.0));
                    taken.truncate(count);
                }
                None => taken.retain(|&(gain, _)| gain > 0.0),
            }
            let bound =
                multipliers.iter().sum::<f64>() + taken.iter().map(|(gain, _)| gain).sum::<f64>();
            if bound < best.0 {
                best = (bound, multipliers.clone());
            } else {
                pace *= 0.5;
            }
            let excess = |d: usize| taken.iter().map(|&(_, i)| self.size(i)[d]).sum::<f64>() - 1.0;
            let usable =
                |d: usize| if multipliers[d] > 0.0 { excess(d) } else { excess(d).max(0.0) };
            let slope: Vec<f64> = (0..self.dimensions).map(usable).collect();
            let squares: f64 = slope.iter().map(|slope| slope * slope).sum();
            if bound < self.floor || squares < 1e-12 {
                break;
            }
            let step_size = pace * (bound - TUNING.proof.multiplier_aim * self.floor) / squares;
            multipliers
                .iter_mut()
                .zip(slope)
                .for_each(|(rate, slope)| *rate = (*rate + step_size * slope).max(0.0));
        }
        best.1
    }
}
