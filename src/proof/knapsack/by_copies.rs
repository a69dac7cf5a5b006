//! Depth-first search over how many copies of each item a set has, the most efficient items first.
//!
//! At any multipliers h ≥ 0, the items from some point on gain at most h · room plus their positive
//! values of gain − h · size. That *plane* is linear in the copies of the item before, so it gives
//! the range of them that is worth a look, however many there are.

use super::{Item, Knapsack, MAX_RATE, Stop, Visit, dot};
use crate::model::ticks;

/// The search recurses once for each item of a set. It gives up on sets that have more.
const MOST_ITEMS: usize = 2000;
/// With up to so many dimensions, each has a plane of its own.
const FEW_DIMENSIONS: usize = 4;

#[derive(Clone)]
struct Plane {
    rates: Vec<u64>,
    bonuses: i128,
}

impl Plane {
    fn at(&self, room: &[u64]) -> i128 {
        dot(&self.rates, room) + self.bonuses
    }

    /// Makes the plane hold for one more item.
    fn admit(&mut self, item: &Item) {
        self.bonuses += item.copies as i128 * (item.gain - dot(&self.rates, item.size)).max(0);
    }

    /// Raises the rates along `direction`, so that the item has no bonus. Any rates are sound.
    fn tilt(&mut self, direction: &[u64], item: &Item) {
        let efficiency = item.gain as f64 / dot(direction, item.size) as f64;
        for (rate, &part) in self.rates.iter_mut().zip(direction).filter(|(_, part)| **part > 0) {
            *rate = ((efficiency * part as f64).ceil() as u64).clamp(*rate, MAX_RATE);
        }
    }
}

struct Search<'a> {
    items: &'a [Item<'a>],
    /// For each item, and for the end: planes for the items from there on.
    planes: &'a [Vec<Plane>],
    room: Vec<u64>,
    set: Vec<Item<'a>>,
    floor: i128,
    stop: Stop<'a>,
    visit: Visit<'a>,
}

/// Returns whether the search is complete.
pub(super) fn search(mut knapsack: Knapsack, floor: i128, stop: Stop, visit: Visit) -> bool {
    let Knapsack { ref mut items, room, hints } = knapsack;
    let flat = Plane { rates: vec![0; room.len()], bonuses: 0 };
    let of_hint = |hint: &Vec<u64>| Plane { rates: hint.clone(), bonuses: 0 };
    let bound = |hint: &&Vec<u64>| {
        let mut plane = of_hint(hint);
        items.iter().for_each(|item| plane.admit(item));
        plane.at(room)
    };
    let best = hints.iter().filter(|hint| hint.iter().any(|&rate| rate > 0)).min_by_key(bound);
    let main = best.cloned().unwrap_or(vec![1; room.len()]);
    // Positive floats order as their bits do.
    let efficiency = |item: &Item| (item.gain as f64 / dot(&main, item.size) as f64).to_bits();
    items.sort_by_cached_key(|item| std::cmp::Reverse(efficiency(item)));

    let axes = (0..room.len()).filter(|_| (2..=FEW_DIMENSIONS).contains(&room.len()));
    let axes = axes.map(|axis| (0..room.len()).map(|d| u64::from(d == axis)).collect());
    let directions: Vec<Vec<u64>> = std::iter::once(main.clone()).chain(axes).collect();
    let mut last = vec![flat; directions.len() + 1];
    last.extend(best.map(of_hint));
    let mut planes = vec![last.clone()];
    for item in items.iter().rev() {
        last.iter_mut().zip(&directions).for_each(|(plane, along)| plane.tilt(along, item));
        last.iter_mut().for_each(|plane| plane.admit(item));
        planes.push(last.clone());
    }
    planes.reverse();
    let (planes, room) = (&planes[..], room.to_vec());
    Search { items, planes, room, set: Vec::new(), floor, stop, visit }.extend(0, 0).is_some()
}

impl Search<'_> {
    /// Adds items from `from` on to a set that gains `gained`.
    fn extend(&mut self, from: usize, gained: i128) -> Option<()> {
        (self.set.len() <= MOST_ITEMS).then_some(())?;
        let (items, planes) = (self.items, self.planes);
        for (next, item) in items.iter().enumerate().skip(from) {
            (!(self.stop)()).then_some(())?;
            if !ticks::fits(item.size, &self.room) {
                continue;
            } else if planes[next].iter().any(|plane| gained + plane.at(&self.room) <= self.floor) {
                break;
            }
            let most = ticks::copies_within(item.size, &self.room).min(item.copies);
            for copies in self.promising(item, most, &planes[next + 1], gained).rev() {
                let gained = gained + copies as i128 * item.gain;
                self.set.push(Item { copies, ..*item });
                ticks::subtract_times(&mut self.room, item.size, copies);
                if gained > self.floor {
                    self.floor = (self.visit)(&self.set)?;
                }
                self.extend(next + 1, gained)?;
                ticks::add_times(&mut self.room, item.size, copies);
                self.set.pop();
                (!(self.stop)()).then_some(())?;
            }
        }
        Some(())
    }

    /// The copies of `item`, from 1 to `most`, with which all the `later` planes are above the floor.
    fn promising(
        &self,
        item: &Item,
        most: usize,
        later: &[Plane],
        gained: i128,
    ) -> std::ops::Range<usize> {
        let (mut low, mut high) = (1, most as i128);
        for plane in later {
            // Wanted: copies · slope > lacking.
            let slope = item.gain - dot(&plane.rates, item.size);
            let lacking = self.floor - gained - plane.at(&self.room);
            match (low * slope > lacking, high * slope > lacking) {
                (true, true) => {}
                (false, false) => return 0..0,
                (false, true) => low = lacking / slope + 1,
                (true, false) => high = (-lacking - 1) / -slope,
            }
        }
        low as usize..high as usize + 1
    }
}
