//! Pricing for the makespan: a bounded D-dimensional knapsack in which leftover room has value.
//!
//! This is the search of the certificate checker in floating point. Sixteen Lagrangian bounds, the
//! *hints*, are kept in the lanes of a vector, so one step tests them all.

use multiversion::multiversion;

use super::room::RoomValue;
use super::{Found, Item};
use crate::model::ticks;

const HINTS: usize = 16;
type Lanes = [f32; HINTS];

/// A branch must promise this much more than the best pattern, well above single precision.
const TOLERANCE: f64 = 2e-6;

pub(super) struct Knapsack<'a> {
    /// The items that pay more than their room, the most efficient first.
    pub items: Vec<Item<'a>>,
    pub hints: Vec<Vec<f64>>,
    value: &'a RoomValue,
    capacity: u64,
    /// The items' sizes, flat.
    sizes: Vec<u64>,
    /// What each hint charges for each item.
    charges: Vec<Lanes>,
    /// The most that one or more of the items from each on pay above their room and each hint.
    surplus: Vec<Lanes>,
}

impl<'a> Knapsack<'a> {
    pub fn new(items: &[Item<'a>], value: &'a RoomValue, capacity: u64) -> Self {
        let worthwhile = |item: &Item<'a>| {
            let gain = item.price - value.of(item.size);
            (item.count > 0 && gain > 1e-9 * item.price).then_some((*item, gain))
        };
        let mut gains: Vec<(Item, f64)> = items.iter().filter_map(worthwhile).collect();
        let direction = sort_by_efficiency(&mut gains, value.rates.len(), capacity);
        let hints = hints(&gains, &direction);

        let charge = |size: &[u64]| std::array::from_fn(|h| ticks::priced(size, &hints[h]) as f32);
        let charges: Vec<Lanes> = gains.iter().map(|(item, _)| charge(item.size)).collect();
        let mut surplus = vec![[f32::NEG_INFINITY; HINTS]; gains.len() + 1];
        for (i, (item, gain)) in gains.iter().enumerate().rev() {
            surplus[i] =
                std::array::from_fn(|h| match (*gain as f32 - charges[i][h], surplus[i + 1][h]) {
                    (each, later) if each > 0.0 => each * item.count as f32 + later.max(0.0),
                    (each, later) => each.max(later),
                });
        }
        let items: Vec<Item> = gains.into_iter().map(|(item, _)| item).collect();
        let sizes = items.iter().flat_map(|item| item.size).copied().collect();
        Knapsack { items, hints, value, capacity, sizes, charges, surplus }
    }

    /// The best pattern met in `nodes` steps. Branches that cannot beat `floor` are skipped.
    pub fn best(&self, floor: f64, nodes: usize) -> Found {
        match self.value.rates.len() {
            1 => search::<1>(self, floor, nodes),
            2 => search::<2>(self, floor, nodes),
            3 => search::<3>(self, floor, nodes),
            _ => search::<0>(self, floor, nodes),
        }
    }
}

/// `D` is the number of dimensions, or 0 for any.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn search<const D: usize>(knapsack: &Knapsack<'_>, floor: f64, node_limit: usize) -> Found {
    let Knapsack { items, value, sizes, charges, surplus, .. } = knapsack;
    let dimensions = if D == 0 { value.rates.len() } else { D };
    let size = |i: usize| &sizes[i * dimensions..][..dimensions];
    let mut room = vec![knapsack.capacity; dimensions];
    let room = &mut room[..dimensions];
    let mut left: Vec<usize> = items.iter().map(|item| item.count).collect();
    let mut best = Found { slots: Vec::new(), value: value.of(room), complete: false, nodes: 0 };

    // The present pattern: what its items pay, its whole value, and each hint's value of its room.
    let (mut paid, mut total) = (0.0, best.value);
    let mut hinted: Lanes = std::array::from_fn(|h| ticks::priced(room, &knapsack.hints[h]) as f32);
    let mut taken: Vec<(usize, f64, f64, Lanes)> = Vec::new();
    let mut next = 0;
    while best.nodes < node_limit {
        let margin = (best.value.max(floor) * (1.0 + TOLERANCE) - total) as f32;
        let hopeless =
            |i: usize| (0..HINTS).fold(false, |any, h| any | (hinted[h] + surplus[i][h] <= margin));
        let mut i = next;
        while i < items.len() && !(ticks::fits(size(i), room) && left[i] > 0) {
            // A long scan for something that fits is cut short as soon as nothing can pay.
            i = if i % 8 == 0 && hopeless(i) { items.len() } else { i + 1 };
            best.nodes += usize::from(i % 8 == 0);
        }
        best.nodes += 1;
        if i < items.len() && !hopeless(i) {
            taken.push((i, paid, total, hinted));
            ticks::subtract(room, size(i));
            (0..HINTS).for_each(|h| hinted[h] -= charges[i][h]);
            (left[i], next, paid) = (left[i] - 1, i, paid + items[i].price);
            total = paid + value.of(room);
            if total > best.value {
                best.value = total;
                best.slots.clear();
                best.slots.extend(taken.iter().map(|step| items[step.0].class));
            }
        } else if let Some(step) = taken.pop() {
            (i, paid, total, hinted) = step;
            ticks::add(room, size(i));
            (left[i], next) = (left[i] + 1, i + 1);
        } else {
            best.complete = true;
            break;
        }
    }
    best
}

/// Finds weights under which the greedy fractional knapsack uses the dimensions evenly, sorts the
/// items by gain per weighted size, and returns the weights.
fn sort_by_efficiency(gains: &mut [(Item, f64)], dimensions: usize, capacity: u64) -> Vec<f64> {
    let mut weights = vec![1.0 / dimensions as f64; dimensions];
    let sort = |gains: &mut [(Item, f64)], weights: &[f64]| {
        // Positive floats order as their bits do.
        gains.sort_by_cached_key(|(item, gain)| {
            (ticks::priced(item.size, weights) / gain).to_bits()
        });
    };
    sort(gains, &weights);
    for step in [1.0, 0.7, 0.4].into_iter().filter(|_| dimensions > 1) {
        let (mut room, mut used) = (capacity as f64, vec![0.0; dimensions]);
        for (item, _) in gains.iter() {
            let size = ticks::priced(item.size, &weights);
            let copies = (room / size).min(item.count as f64);
            used.iter_mut().zip(item.size).for_each(|(used, &s)| *used += copies * s as f64);
            room -= copies * size;
            if room <= 0.0 {
                break;
            }
        }
        for (weight, used) in weights.iter_mut().zip(used) {
            *weight *= (used / capacity as f64).clamp(0.3, 3.0).powf(step);
        }
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        sort(gains, &weights);
    }
    weights
}

/// Most hints scale `direction` to an item's efficiency, as Dantzig's bound would. The others lean
/// to one dimension, for rooms that are lopsided.
fn hints(gains: &[(Item, f64)], direction: &[f64]) -> Vec<Vec<f64>> {
    let dimensions = direction.len();
    let efficiency =
        |(item, gain): &(Item, f64), weights: &[f64]| gain / ticks::priced(item.size, weights);
    let scaled =
        |weights: &[f64], scale: f64| weights.iter().map(|weight| weight * scale).collect();
    let mut hints: Vec<Vec<f64>> = vec![vec![0.0; dimensions]];
    if gains.is_empty() {
        return vec![vec![0.0; dimensions]; HINTS];
    }
    let leanings = [0.97, 0.4].into_iter().flat_map(|lean| (0..dimensions).map(move |d| (lean, d)));
    for (lean, towards) in leanings.take(if dimensions > 1 { 6 } else { 0 }) {
        let mut weights: Vec<f64> = scaled(direction, 1.0 - lean);
        weights[towards] += lean;
        let mut efficiencies: Vec<f64> =
            gains.iter().map(|gain| efficiency(gain, &weights)).collect();
        let rank = 1.min(gains.len() - 1);
        let second_best = *efficiencies.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
        hints.push(scaled(&weights, second_best));
    }
    let straight = HINTS - hints.len();
    let mut rank = 0;
    for step in 1..=straight {
        hints.push(scaled(direction, efficiency(&gains[rank.min(gains.len() - 1)], direction)));
        rank = (rank + 1).max((gains.len() as f64).powf(step as f64 / straight as f64) as usize);
    }
    hints
}
