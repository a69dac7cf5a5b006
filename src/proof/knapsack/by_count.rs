//! Depth-first search over the sets of exactly q items, the highest gains first.
//!
//! With λ the q-th highest value of gain − h · size, an item's *bonus* is that value less λ. A set
//! gains at most h · room + q·λ plus its bonuses. In many dimensions few items still fit after the first two, so
//! the bounds count only those.

use super::by_dimension::Tables;
use super::fitting::Fitting;
use super::{CountBound, Item, Knapsack, Stop, Visit, dot};
use crate::model::ticks;

/// The search recurses once for each item of a set. It gives up on sets that are longer.
const LONGEST_SET: usize = 2000;

/// Dominated items are sought among so many items or more, within this many times 64 before each.
const FEWEST_TO_THIN: usize = 8;
const NEAREST_WORDS: usize = 64;

/// A search gets its tables after a node for so many of their cells, which takes about as long as they do. Unit
/// tests get them at once.
const CELLS_PER_NODE: usize = if cfg!(test) { usize::MAX } else { 16 };

struct Entry<'a> {
    item: Item<'a>,
    bonus: i128,
    /// The positive bonuses of this entry and of the later ones.
    bonuses_on: i128,
    gains_before: i128,
    /// Whether the entry before has the same gain and size.
    is_twin: bool,
}

struct Search<'a> {
    /// With one more at the end, which holds the sums.
    entries: &'a [Entry<'a>],
    fitting: Fitting,
    tables: Option<Tables<'a>>,
    /// The nodes until `tabulate` is asked for them.
    until_tables: Option<usize>,
    tabulate: &'a dyn Fn() -> Option<Tables<'a>>,
    /// The least size in each dimension.
    least: Vec<u64>,
    room: Vec<u64>,
    usable: Vec<u64>,
    /// For each item of the set in turn, and for the next: the entries that may fit in its place.
    candidates: Vec<usize>,
    set: Vec<Item<'a>>,
    floor: i128,
    stop: Stop<'a>,
    visit: Visit<'a>,
}

/// Returns the floor at the end, or `None` if the search is not complete. The items are single,
/// and in order.
pub(super) fn search(
    knapsack: &Knapsack,
    CountBound { count, bound, hint, last }: CountBound,
    floor: i128,
    stop: Stop,
    visit: Visit,
) -> Option<i128> {
    if bound <= floor {
        return Some(floor);
    }
    let bonus = |item: &Item| item.gain - dot(hint, item.size) - last;
    let useful = knapsack.items.iter().filter(|item| bound + bonus(item).min(0) > floor);
    let useful = undominated(useful.copied().collect(), knapsack.room, count);
    let cells = Tables::cells(useful.len(), count, knapsack.room);
    let tabulate = || Tables::new(&useful, count, knapsack.room, hint);
    let useful = || useful.iter();
    let mut bonuses_on: i128 = useful().map(|item| bonus(item).max(0)).sum();
    let (mut entries, mut gains_before) = (Vec::<Entry>::new(), 0);
    for &item in
        useful().chain([&Item { id: 0, copies: 0, price: 0, gain: 0, size: knapsack.room }])
    {
        let (bonus, key) = (bonus(&item), (item.gain, item.size));
        let is_twin = entries.last().is_some_and(|e| (e.item.gain, e.item.size) == key);
        entries.push(Entry { item, bonus, bonuses_on, gains_before, is_twin });
        (bonuses_on, gains_before) = (bonuses_on - bonus.max(0), gains_before + item.gain);
    }
    let least = |d: usize| entries.iter().map(|entry| entry.item.size[d]).min().unwrap_or(0);
    let sizes = entries[..entries.len() - 1].iter().map(|entry| entry.item.size);
    let mut search = Search {
        entries: &entries,
        fitting: Fitting::new(sizes, knapsack.room),
        tables: None,
        until_tables: cells.map(|cells| cells / CELLS_PER_NODE),
        tabulate: &tabulate,
        least: (0..knapsack.room.len()).map(least).collect(),
        room: knapsack.room.to_vec(),
        usable: knapsack.room.to_vec(),
        candidates: Vec::new(),
        set: Vec::new(),
        floor,
        stop,
        visit,
    };
    let ceiling = dot(hint, knapsack.room) + count as i128 * last;
    (count <= LONGEST_SET).then(|| search.extend(0, count, 0, ceiling))??;
    Some(search.floor)
}

/// Drops each item for which there are `count` earlier ones that pay as much and are no larger. A set
/// of that many lacks one of those, and is no worse with it. Only the nearest ones are looked at.
fn undominated<'a>(items: Vec<Item<'a>>, room: &[u64], count: usize) -> Vec<Item<'a>> {
    if items.len() < FEWEST_TO_THIN {
        return items;
    }
    let fitting = Fitting::new(items.iter().map(|item| item.size), room);
    let is_needed = |&(index, item): &(usize, &Item)| {
        let words = (0..=index / 64).rev().take(NEAREST_WORDS);
        let candidates = words.flat_map(|word| {
            let lowest_cleared = |bits: &u64| Some(bits & bits.wrapping_sub(1));
            let bits = std::iter::successors(Some(fitting.word(item.size, word)), lowest_cleared);
            bits.take_while(|&bits| bits != 0)
                .map(move |bits| 64 * word + bits.trailing_zeros() as usize)
        });
        let dominates = |&other: &usize| {
            other < index
                && items[other].price >= item.price
                && ticks::fits(items[other].size, item.size)
        };
        candidates.filter(dominates).nth(count - 1).is_none()
    };
    items.iter().enumerate().filter(is_needed).map(|(_, item)| *item).collect()
}

impl Search<'_> {
    /// Sets what an item may use of the room, if so many `others` need some too.
    fn reserve(&mut self, others: usize) {
        for ((usable, room), least) in self.usable.iter_mut().zip(&self.room).zip(&self.least) {
            *usable = room.saturating_sub(others as u64 * least);
        }
    }

    /// Adds `left` more items, from entry `from` on, to a set that gains `gained`. Without further
    /// bonuses, the whole set gains at most `ceiling`.
    fn extend(&mut self, from: usize, left: usize, gained: i128, ceiling: i128) -> Option<()> {
        let entries = self.entries;
        self.reserve(left - 1);
        (!(self.stop)()).then_some(())?;
        if self.until_tables == Some(0) {
            self.tables = (self.tabulate)();
        }
        self.until_tables = self.until_tables.and_then(|nodes| nodes.checked_sub(1));
        let (start, mut unseen) =
            (self.candidates.len(), from.max(self.fitting.first(&self.usable)));
        for at in start.. {
            // Candidates are listed only as far as they are needed, as most searches end early.
            while self.candidates.len() < at + left && unseen + 1 < entries.len() {
                if self.candidates.len() == at
                    && is_hopeless(&entries[unseen..], left, gained, ceiling, self.floor)
                {
                    break;
                }
                if at > start {
                    self.reserve(left - 1);
                }
                let mut bits = self.fitting.word(&self.usable, unseen / 64) >> (unseen % 64);
                while bits != 0 {
                    self.candidates.push(unseen + bits.trailing_zeros() as usize);
                    bits &= bits - 1;
                }
                unseen = (unseen / 64 + 1) * 64;
                (!unseen.is_multiple_of(256) || !(self.stop)()).then_some(())?;
            }
            let Some(next @ &[i, ..]) = self.candidates.get(at..at + left) else { break };
            let most: i128 = next.iter().map(|&i| entries[i].item.gain).sum();
            let Entry { item, bonus, bonuses_on, is_twin, .. } = entries[i];
            if gained + most <= self.floor || ceiling + bonuses_on <= self.floor {
                break;
            }
            let allow = |tables: &Tables| tables.allow(i, left, &self.room, self.floor - gained);
            if left > 1 && (at - start) % 4 == 3 && !self.tables.as_ref().is_none_or(allow) {
                break;
            }
            let later_bonuses = next.get(1).map_or(0, |&second| entries[second].bonuses_on);
            if ceiling + bonus + later_bonuses <= self.floor
                || is_twin && i > from
                || !ticks::fits(item.size, &self.room)
            {
                continue;
            }
            self.set.push(item);
            if left == 1 {
                self.floor = (self.visit)(&self.set)?;
            } else {
                let second = next[1];
                ticks::subtract(&mut self.room, item.size);
                let (gained, room) = (gained + item.gain, &self.room);
                let allow =
                    |tables: &Tables| tables.allow(second, left - 1, room, self.floor - gained);
                if self.tables.as_ref().is_none_or(allow) {
                    self.extend(second, left - 1, gained, ceiling + bonus)?;
                } else if at.is_multiple_of(2) {
                    (!(self.stop)()).then_some(())?;
                }
                ticks::add(&mut self.room, item.size);
            }
            self.set.pop();
        }
        self.candidates.truncate(start);
        Some(())
    }
}

/// Whether no `left` of these entries, of which the last holds the sums, take a set above the floor.
fn is_hopeless(entries: &[Entry], left: usize, gained: i128, ceiling: i128, floor: i128) -> bool {
    entries.get(left).is_none_or(|end| gained + end.gains_before - entries[0].gains_before <= floor)
        || ceiling + entries[0].bonuses_on <= floor
}
