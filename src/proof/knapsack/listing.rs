//! Lists every set that fits and reaches a floor, where the other searches seek only the best.
//!
//! Weights fold the dimensions into one *surrogate* constraint, which every set that fits must meet. A table has
//! the most that the items from each one on gain under it alone. Sizes are cut down to a step, which keeps that true.

use super::Stop;
use super::fitting::Fitting;
use crate::model::ticks;

/// The surrogate room has up to so many steps.
const STEP_BITS: u32 = 9;

/// A job that fits the room. Its gain may be negative.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate<'a> {
    pub job: u16,
    pub gain: i64,
    pub size: &'a [u64],
}

/// Gets a set's jobs and its gain. Returns the floor from now on, or `None` to end the search.
pub(crate) type Take<'a> = &'a mut dyn FnMut(&[u16], i64) -> Option<i64>;

struct Search<'a> {
    /// Each with its surrogate size.
    items: Vec<(Candidate<'a>, u64)>,
    fitting: Fitting,
    /// By first item and step of room.
    table: Vec<i64>,
    shift: u32,
    room: Vec<u64>,
    set: Vec<u16>,
    floor: i64,
    stop: Stop<'a>,
    take: Take<'a>,
}

/// Gives `take` each set that has a job and gains at least `floor`. Returns whether the search is complete.
pub(crate) fn list_sets(
    mut items: Vec<Candidate>,
    room: &[u64],
    weights: &[u64],
    floor: i64,
    stop: Stop,
    take: Take,
) -> bool {
    let folded = |size: &[u64]| size.iter().zip(weights).map(|(s, w)| s * w).sum::<u64>();
    let shift = (u64::BITS - folded(room).leading_zeros()).saturating_sub(STEP_BITS);
    items.sort_by_key(|item| -item.gain);
    let mut table = vec![0; (items.len() + 1) << STEP_BITS];
    for (first, item) in items.iter().enumerate().rev().filter(|(_, item)| item.gain > 0) {
        let (own, later) = table[first << STEP_BITS..].split_at_mut(1 << STEP_BITS);
        own.copy_from_slice(&later[..1 << STEP_BITS]);
        for (own, rest) in own[(folded(item.size) >> shift) as usize..].iter_mut().zip(later) {
            *own = (*rest + item.gain).max(*own);
        }
    }
    let mut search = Search {
        fitting: Fitting::new(items.iter().map(|item| item.size), room),
        items: items.into_iter().map(|item| (item, folded(item.size))).collect(),
        table,
        shift,
        room: room.to_vec(),
        set: Vec::new(),
        floor,
        stop,
        take,
    };
    search.extend(0, 0, folded(room)).is_some()
}

impl Search<'_> {
    /// Whether items from the `first` on may take a set that has `gained` so much to the floor.
    #[inline(always)]
    fn may_reach(&self, first: usize, gained: i64, capacity: u64) -> bool {
        gained + self.table[(first << STEP_BITS) + (capacity >> self.shift) as usize] >= self.floor
    }

    fn extend(&mut self, from: usize, gained: i64, capacity: u64) -> Option<()> {
        (!(self.stop)()).then_some(())?;
        for word in from / 64..self.items.len().div_ceil(64) {
            let later = u64::MAX << from.saturating_sub(64 * word);
            let mut bits = self.fitting.word(&self.room, word) & later;
            while bits != 0 {
                let at = 64 * word + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let (Candidate { job, gain, size }, folded) = self.items[at];
                if !self.may_reach(at, gained + gain.min(0), capacity) {
                    return Some(());
                }
                let Some(left) = capacity.checked_sub(folded) else { continue };
                if !self.may_reach(at + 1, gained + gain, left) || !ticks::fits(size, &self.room) {
                    continue;
                }
                self.set.push(job);
                if gained + gain >= self.floor {
                    self.floor = (self.take)(&self.set, gained + gain)?;
                }
                ticks::subtract(&mut self.room, size);
                self.extend(at + 1, gained + gain, left)?;
                ticks::add(&mut self.room, size);
                self.set.pop();
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn lists_each_subset_that_fits_and_reaches_the_floor_once_whatever_the_weights() {
        for seed in 0..600 {
            let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
            let (dimensions, unit) = (1 + seed as usize % 3, [1, 1 << 24][seed as usize % 2]);
            let mut vector =
                |most: u64| Vec::from_iter((0..dimensions).map(|_| random.random_range(0..=most)));
            let room = Vec::from_iter(vector(20 * unit).iter().map(|room| 8 * unit + room));
            let (sizes, weights) = (Vec::from_iter((0..10).map(|_| vector(8 * unit))), vector(3));
            let item = |(job, size)| Candidate { job, gain: random.random_range(-5..12), size };
            let items = Vec::from_iter((0..).zip(sizes.iter().map(Vec::as_slice)).map(item));
            let floor = random.random_range(-8..25);
            let is_wanted = |bits: &u32| {
                let set = items.iter().filter(|item| bits >> item.job & 1 == 1);
                let fits = |d: usize| set.clone().map(|it| it.size[d]).sum::<u64>() <= room[d];
                (0..dimensions).all(fits) && set.map(|item| item.gain).sum::<i64>() >= floor
            };
            let mut listed = Vec::new();
            assert!(list_sets(
                items.clone(),
                &room,
                &weights,
                floor,
                &mut || false,
                &mut |set, _| {
                    listed.push(set.iter().map(|job| 1 << job).sum::<u32>());
                    Some(floor)
                }
            ));
            listed.sort_unstable();
            assert_eq!(listed, Vec::from_iter((1..1 << 10).filter(is_wanted)), "seed {seed}");
        }
    }
}
