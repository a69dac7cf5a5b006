//! What one machine can earn: complete searches for the sets of jobs that pay more than a floor.
//!
//! For the makespan this is a knapsack in D dimensions, in integers. At any multipliers h ≥ 0, a set
//! of q items that fits gains at most h · room plus the q highest values of gain − h · size. That
//! Lagrangian bound rules out most counts q; the others are searched.

mod by_copies;
mod by_count;
mod by_dimension;
mod fitting;
mod frontier;
mod listing;
mod load;
pub(crate) mod table;

use std::iter::repeat_n;

pub(crate) use fitting::Fitting;
pub(crate) use listing::{Candidate, list_sets};
pub(crate) use load::{LoadItem, LoadKnapsack};

use crate::model::ticks;

/// The highest multiplier. With it and the instance's own limits, no sum reaches 2^127.
pub(crate) const MAX_RATE: u64 = 1 << 36;

/// Asked at every step of a search; `true` ends it.
pub(crate) type Stop<'a> = &'a mut dyn FnMut() -> bool;
/// Gets a set that is above the floor. Returns the floor from now on, or `None` to end the search.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&[Item]) -> Option<i128>;

/// Equal jobs that fit the room, and have a gain above 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Item<'a> {
    pub id: usize,
    /// How many there are; in a set, how many it takes.
    pub copies: usize,
    /// The price of each, and what that is above the worth of its room.
    pub price: i128,
    pub gain: i128,
    pub size: &'a [u64],
}

pub(crate) struct Knapsack<'a> {
    pub items: Vec<Item<'a>>,
    pub room: &'a [u64],
    /// The multipliers to try besides 0.
    pub hints: &'a [Vec<u64>],
}

/// The best Lagrangian bound for sets of one count.
#[derive(Clone, Copy)]
struct CountBound<'a> {
    count: usize,
    bound: i128,
    hint: &'a [u64],
    /// The lowest of the `count` highest values of gain − hint · size.
    last: i128,
}

/// In one dimension, a room below this is searched by dynamic programming.
const FRONTIER_ROOM: u64 = 1 << 20;
/// Sets of up to this many items are searched by count all the same, unless the room is tiny.
const FEW_ITEMS: usize = 6;
/// Where items have copies, sets of more than this are not searched one by one.
const FEW_COPIES: usize = 8;

/// Splits `copies` into 1, 2, 4, … and a rest, of which some add up to any smaller number.
pub(crate) fn bundles(mut copies: usize) -> impl Iterator<Item = usize> {
    (0..).map_while(move |bit| {
        let bundle = copies.min(1 << bit);
        copies -= bundle;
        (bundle > 0).then_some(bundle)
    })
}

impl<'a> Knapsack<'a> {
    /// Visits the sets that fit and gain more than `floor`, but for those that a visited one is as
    /// good as in price and size. Returns whether the search is complete.
    pub fn search(mut self, mut floor: i128, stop: Stop, visit: Visit) -> bool {
        if floor < 0 {
            let Some(raised) = visit(&[]) else { return false };
            floor = raised;
        }
        let zero = vec![0; self.room.len()];
        let (most, hints) = (self.most_items(), self.hints);
        let mut bounds = self.bounds(most, hints.iter().chain([&zero]));
        bounds.retain(|of_count| of_count.bound > floor);
        // The most promising count first, since what it finds raises the floor.
        bounds.sort_by_key(|of_count| -of_count.bound);
        let Some(&highest) = bounds.first() else { return true };
        self.drop_surplus_copies();
        if let &[room @ ..FRONTIER_ROOM] = self.room
            && (highest.count > FEW_ITEMS || room < 1 << 12)
        {
            return frontier::search(&self.items, room, hints, floor, stop, visit);
        }
        if highest.count > FEW_COPIES && self.items.iter().any(|item| item.copies > 1) {
            return by_copies::search(self, floor, stop, visit);
        }
        let longest = bounds.iter().map(|of_count| of_count.count).max().unwrap_or(0);
        let single =
            |item: Item<'a>| repeat_n(Item { copies: 1, ..item }, item.copies.min(longest));
        self.items = self.items.into_iter().flat_map(single).collect();
        self.items.sort_by_key(|item| (-item.gain, item.size));
        let search = |floor, &of_count| by_count::search(&self, of_count, floor, stop, visit);
        bounds.iter().try_fold(floor, search).is_some()
    }

    /// No more items than this fit together.
    fn most_items(&self) -> usize {
        let in_dimension = |(d, &room): (usize, &u64)| {
            let mut sizes =
                Vec::from_iter(self.items.iter().map(|item| (item.size[d], item.copies)));
            sizes.sort_unstable();
            let take = |room: &mut u64, (size, copies): (u64, usize)| {
                let taken = ticks::copies_within(&[size], &[*room]).min(copies);
                *room -= taken as u64 * size;
                (taken > 0).then_some(taken)
            };
            sizes.into_iter().scan(room, take).sum()
        };
        self.room.iter().enumerate().map(in_dimension).min().unwrap_or(0)
    }

    fn bounds<'h>(
        &self,
        most: usize,
        hints: impl Iterator<Item = &'h Vec<u64>>,
    ) -> Vec<CountBound<'h>> {
        let unbounded = |count| CountBound { count, bound: i128::MAX, hint: &[], last: 0 };
        let mut bounds: Vec<CountBound> = (1..=most).map(unbounded).collect();
        for hint in hints.filter(|_| most > 0) {
            let loss = |item: &Item| (dot(hint, item.size) - item.gain, item.copies);
            let mut losses: Vec<(i128, usize)> = self.items.iter().map(loss).collect();
            if most < losses.len() {
                losses.select_nth_unstable(most);
                losses.truncate(most);
            }
            losses.sort_unstable();
            let losses = losses.into_iter().flat_map(|(loss, copies)| repeat_n(loss, copies));
            let mut bound = dot(hint, self.room);
            for (best, loss) in bounds.iter_mut().zip(losses) {
                bound -= loss;
                if bound < best.bound {
                    *best = CountBound { count: best.count, bound, hint, last: -loss };
                }
            }
        }
        bounds
    }

    /// Of the items of one size, keeps as many of the best as fit together.
    fn drop_surplus_copies(&mut self) {
        self.items.sort_by_key(|item| (item.size, -item.gain));
        let kept = self.items.chunk_by(|a, b| a.size == b.size).flat_map(|same| {
            let take = |fitting: &mut usize, item: &Item<'a>| {
                let copies = item.copies.min(*fitting);
                *fitting -= copies;
                (copies > 0).then_some(Item { copies, ..*item })
            };
            same.iter().scan(ticks::copies_within(same[0].size, self.room), take)
        });
        self.items = kept.collect();
    }
}

#[inline]
pub(crate) fn dot(rates: &[u64], size: &[u64]) -> i128 {
    rates.iter().zip(size).map(|(&rate, &size)| i128::from(rate) * i128::from(size)).sum()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn finds_the_best_of_all_subsets_whatever_the_hints() {
        for seed in 0..1500 {
            let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
            let (dimensions, unit) =
                (1 + seed as usize % 3, [1, 1000, 1 << 40][seed as usize % 7 % 3]);
            let mut vector = |most: u64| -> Vec<u64> {
                (0..dimensions).map(|_| random.random_range(0..=most)).collect()
            };
            let room: Vec<u64> = vector(20).iter().map(|room| (8 + room) * unit).collect();
            let sizes: Vec<Vec<u64>> = (0..11)
                .map(|_| vector(7).iter().zip(vector(2)).map(|(a, b)| a * unit + b / 2).collect())
                .collect();
            let hints = [vector(1), vector(3)];
            let gains: Vec<i128> =
                sizes.iter().map(|_| (random.random_range(1..12) * unit).into()).collect();
            let item = |id: usize| Item {
                id,
                copies: 1,
                gain: gains[id],
                price: gains[id],
                size: &sizes[id],
            };
            let items: Vec<Item> = (0..sizes.len()).map(item).collect();
            let gain_of = |set: &[Item]| {
                let fits = |d: usize| set.iter().map(|item| item.size[d]).sum::<u64>() <= room[d];
                (0..dimensions).all(fits).then(|| set.iter().map(|item| item.gain).sum::<i128>())
            };
            let subset = |bits: usize| -> Vec<Item> {
                items.iter().copied().filter(|item| bits >> item.id & 1 == 1).collect()
            };
            let truth = (0..1 << items.len()).filter_map(|bits| gain_of(&subset(bits))).max();
            for floor in [-1, truth.unwrap() - 1] {
                let (mut best, items) = (None, items.clone());
                let knapsack = Knapsack { items, room: &room, hints: &hints };
                assert!(knapsack.search(floor, &mut || false, &mut |set| {
                    best = gain_of(set);
                    best
                }));
                assert_eq!(best, truth, "seed {seed}");
            }
        }
    }

    /// The best gain over all numbers of copies.
    fn best_by_trial(items: &[Item], room: &[u64]) -> i128 {
        let Some((item, others)) = items.split_first() else { return 0 };
        let with = |copies: usize| {
            let left = room.iter().zip(item.size).map(|(r, s)| r.checked_sub(copies as u64 * s));
            let left: Vec<u64> = left.collect::<Option<_>>()?;
            Some(copies as i128 * item.gain + best_by_trial(others, &left))
        };
        (0..=item.copies).map_while(with).max().unwrap()
    }

    #[test]
    fn finds_the_best_numbers_of_copies_whatever_the_hints() {
        for seed in 0..1500 {
            let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
            let (dimensions, unit) =
                (1 + seed as usize % 3, [1, 1000, 1 << 40][seed as usize % 7 % 3]);
            let mut vector = |most: u64| -> Vec<u64> {
                (0..dimensions).map(|_| random.random_range(0..=most)).collect()
            };
            let room: Vec<u64> = vector(60).iter().map(|room| (10 + room) * unit).collect();
            let sizes: Vec<Vec<u64>> = (0..4)
                .map(|_| vector(9).iter().zip(vector(2)).map(|(a, b)| a * unit + b / 2).collect())
                .collect();
            let hints = [vector(1), vector(3)];
            let item = |id: usize| {
                let gain = (random.random_range(1..20) * unit).into();
                Item { id, copies: random.random_range(1..14), gain, price: gain, size: &sizes[id] }
            };
            let items: Vec<Item> = (0..sizes.len()).map(item).collect();
            let truth = best_by_trial(&items, &room);
            for floor in [-1, truth - 1] {
                let knapsack = Knapsack { items: items.clone(), room: &room, hints: &hints };
                let mut best = 0;
                assert!(knapsack.search(floor, &mut || false, &mut |set| {
                    let (mut load, mut taken) = (vec![0; dimensions], [0; 4]);
                    for item in set {
                        ticks::add_times(&mut load, item.size, item.copies);
                        taken[item.id] += item.copies;
                    }
                    assert!(ticks::fits(&load, &room));
                    assert!(items.iter().all(|item| taken[item.id] <= item.copies));
                    best = set.iter().map(|item| item.copies as i128 * item.gain).sum();
                    Some(best)
                }));
                assert_eq!(best, truth, "seed {seed}");
            }
        }
    }
}
