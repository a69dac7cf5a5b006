//! One dimension and a short room, with pairs that are kept apart and charges for odd sets.
//!
//! Dynamic programming gives what the pieces from each one on can pay in each room, if bars, pairs and charges
//! are left out. Those only lower a set's worth, so the table bounds a depth-first search that heeds them. All
//! pools of a type share one table.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::Stop;

/// The most pieces and cells of a table, and the highest price or charge. With up to as many odd sets as pieces,
/// no sum reaches 2^63.
pub(crate) const MAX_PIECES: usize = 1 << 10;
pub(crate) const MAX_CELLS: usize = 1 << 24;
pub(crate) const MAX_PIECE_PRICE: i64 = 1 << 40;

/// One job. Pieces with one `id` are alike.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Piece {
    pub id: usize,
    pub size: usize,
    pub price: i64,
}

/// A machine is charged an odd set's price for every second piece of that set.
pub(crate) struct Charges {
    prices: Vec<i64>,
    /// For each id, the sets that it is in.
    pub sets_of: Vec<Vec<usize>>,
}

impl Charges {
    /// For so many ids. Each set has its ids, each once, and its price.
    pub fn new<'a>(ids: usize, sets: impl Iterator<Item = (&'a [usize], i64)>) -> Charges {
        let mut charges = Charges { prices: Vec::new(), sets_of: vec![Vec::new(); ids] };
        for (set, (ids, price)) in sets.enumerate() {
            ids.iter().for_each(|&id| charges.sets_of[id].push(set));
            charges.prices.push(price);
        }
        charges
    }

    /// For each set, whether a machine with these pieces has an odd number of it.
    pub fn parities(&self, ids: &[usize]) -> Vec<bool> {
        let mut is_odd = vec![false; self.prices.len()];
        ids.iter().for_each(|&id| _ = self.take(id, &mut is_odd));
        is_odd
    }

    /// Takes one more piece into a machine's [`parities`](Self::parities), and returns what that is charged.
    #[inline]
    pub fn take(&self, id: usize, is_odd: &mut [bool]) -> i64 {
        let toggle = |&set: &usize| {
            is_odd[set] = !is_odd[set];
            if is_odd[set] { 0 } else { self.prices[set] }
        };
        self.sets_of[id].iter().map(toggle).sum()
    }
}

/// A machine as the search finds it.
pub(crate) struct Bin<'a> {
    pub room: usize,
    /// For each id: above 0 if it is barred.
    pub bars: Vec<u32>,
    /// Pairs of ids that it may not take both of.
    pub apart: &'a [(usize, usize)],
    /// Its [`Charges::parities`].
    pub is_odd: Vec<bool>,
    /// Only sets that are worth more matter. It is not negative.
    pub floor: i64,
}

/// Gets the ids of a set that is worth more than the floor, and its worth. Returns the floor for the sets with
/// the same longest piece and that for all later ones, or `None` to end the search.
pub(crate) type Visit<'a> = &'a mut dyn FnMut(&[usize], i64) -> Option<(i64, i64)>;

/// It keeps its memory from one filling to the next.
#[derive(Default)]
pub(crate) struct Table {
    /// The longest first.
    pieces: Vec<Piece>,
    /// For each piece, and for the end: the sets from there on that no other beats in both load and price, by
    /// rising load.
    frontiers: Vec<Range<usize>>,
    loads: Vec<u32>,
    prices: Vec<i64>,
}

impl Table {
    /// Makes the table for these bins. Returns its cells.
    pub fn fill(&mut self, mut pieces: Vec<Piece>, bins: &[Bin]) -> usize {
        pieces.retain(|piece| piece.price > 0);
        // Positive floats order as their bits do.
        pieces.sort_by_cached_key(|piece| (piece.size as f64 / piece.price as f64).to_bits());
        let mut is_useful = vec![false; pieces.len()];
        bins.iter().for_each(|bin| mark_useful(&pieces, bin, &mut is_useful));
        self.pieces.clear();
        self.pieces.extend(
            pieces.into_iter().zip(is_useful).filter_map(|(piece, is)| is.then_some(piece)),
        );
        self.pieces.sort_unstable_by_key(|piece| (std::cmp::Reverse(piece.size), piece.id));
        let room = bins.iter().map(|bin| bin.room).max().unwrap_or(0) as u32;
        let Table { pieces, frontiers, loads, prices } = self;
        loads.resize(loads.len().max(1), 0);
        prices.resize(loads.len(), 0);
        frontiers.clear();
        frontiers.push(0..1);
        for piece in pieces.iter().rev() {
            let Range { start, end } = frontiers[frontiers.len() - 1];
            loads.resize(loads.len().max(end + 2 * (end - start)), 0);
            prices.resize(loads.len(), 0);
            let ((old_loads, new_loads), (old_prices, new_prices)) =
                (loads.split_at_mut(end), prices.split_at_mut(end));
            let length = merge(
                (&old_loads[start..], &old_prices[start..]),
                piece,
                room,
                (new_loads, new_prices),
            );
            frontiers.push(end..end + length);
        }
        frontiers.reverse();
        frontiers[0].end
    }

    /// The most that the pieces from `index` on pay in `room`.
    #[inline]
    fn best(&self, index: usize, room: usize) -> i64 {
        let frontier = self.frontiers[index].clone();
        let fitting = self.loads[frontier.clone()].partition_point(|&load| load as usize <= room);
        self.prices[frontier.start + fitting - 1]
    }

    /// A quick look before a search: for up to `most` longest pieces, the set that the table leads to, with
    /// its worth. Barred pieces are passed over.
    pub fn traces(&self, bin: &Bin, charges: &Charges, most: usize) -> Vec<(i64, Vec<usize>)> {
        let (pieces, best) = (&self.pieces, |index, room| self.best(index, room));
        let with = |index: usize, room: usize| {
            let Piece { id, size, price } = pieces[index];
            Some(price + best(index + 1, room.checked_sub(size).filter(|_| bin.bars[id] == 0)?))
        };
        let firsts = (0..pieces.len())
            .filter(|&index| index == 0 || pieces[index - 1].id != pieces[index].id);
        let firsts = firsts.filter_map(|index| Some((-with(index, bin.room)?, index)));
        let mut firsts = Vec::from_iter(firsts.filter(|&(loss, _)| -loss > bin.floor));
        firsts.sort_unstable();
        let trace = |&(_, first): &(i64, usize)| {
            let (mut set, mut worth, mut room, mut is_odd) =
                (Vec::new(), 0, bin.room, bin.is_odd.clone());
            for (index, &Piece { id, size, price }) in pieces.iter().enumerate().skip(first) {
                let clashes =
                    |&(a, b): &(usize, usize)| (a == id || b == id) && set.contains(&(a + b - id));
                let is_best = index == first || with(index, room) == Some(best(index, room));
                if is_best && !bin.apart.iter().any(clashes) {
                    (worth, room) = (worth + price - charges.take(id, &mut is_odd), room - size);
                    set.push(id);
                }
            }
            (worth, set)
        };
        firsts.iter().take(most).map(trace).filter(|&(worth, _)| worth > bin.floor).collect()
    }

    /// Visits the sets of one of those bins. Returns whether the search is complete.
    pub fn search(&self, bin: Bin, charges: &Charges, stop: Stop, visit: Visit) -> bool {
        let later_floor = bin.floor;
        Search { table: self, bin, charges, later_floor, set: Vec::new(), stop, visit }
            .extend(0, 0)
            .is_some()
    }
}

/// At any rate, a set pays at most that rate for the room, plus what its pieces pay above the rate. The rate
/// taken is Dantzig's, for which the pieces come in the order of price over size.
fn mark_useful(pieces: &[Piece], bin: &Bin, is_useful: &mut [bool]) {
    let allowed =
        || pieces.iter().enumerate().filter(|(_, p)| p.size <= bin.room && bin.bars[p.id] == 0);
    let mut load = 0;
    let last = allowed().find(|(_, piece)| {
        load += piece.size;
        load > bin.room
    });
    let rate = last.map_or(0, |(_, piece)| i128::from(piece.price / piece.size as i64));
    let bonus = |piece: &Piece| i128::from(piece.price) - rate * piece.size as i128;
    let bound =
        rate * bin.room as i128 + allowed().map(|(_, piece)| bonus(piece).max(0)).sum::<i128>();
    allowed()
        .for_each(|(at, piece)| is_useful[at] |= bound + bonus(piece).min(0) > bin.floor.into());
}

/// Writes the frontier of the `old` sets, with and without a piece. Returns its length.
fn merge(old: (&[u32], &[i64]), piece: &Piece, room: u32, new: (&mut [u32], &mut [i64])) -> usize {
    let ((loads, prices), size) = (old, piece.size as u32);
    let fitting = loads.partition_point(|&load| load + size <= room);
    let (mut without, mut with, mut length, mut highest) = (0, 0, 0, -1);
    let mut push = |load: u32, price: i64| {
        (new.0[length], new.1[length]) = (load, price);
        length += usize::from(price > highest);
        highest = highest.max(price);
    };
    while without < loads.len() && with < fitting {
        // Without a jump, as the processor cannot guess which side is next.
        let (a, b) = (loads[without], loads[with] + size);
        let price = select_unpredictable(a <= b, prices[without], -1);
        push(a.min(b), price.max(select_unpredictable(b <= a, prices[with] + piece.price, -1)));
        (without, with) = (without + usize::from(a <= b), with + usize::from(b <= a));
    }
    (without..loads.len()).for_each(|at| push(loads[at], prices[at]));
    (with..fitting).for_each(|at| push(loads[at] + size, prices[at] + piece.price));
    length
}

struct Search<'a> {
    table: &'a Table,
    bin: Bin<'a>,
    charges: &'a Charges,
    later_floor: i64,
    set: Vec<usize>,
    stop: Stop<'a>,
    visit: Visit<'a>,
}

impl Search<'_> {
    /// Adds pieces from `from` on to a set of this `worth`.
    fn extend(&mut self, from: usize, worth: i64) -> Option<()> {
        let (table, pieces, room) = (self.table, &self.table.pieces, self.bin.room);
        (!(self.stop)()).then_some(())?;
        let first = from + pieces[from..].partition_point(|piece| piece.size > room);
        for (index, &Piece { id, size, price }) in pieces.iter().enumerate().skip(first) {
            if self.set.is_empty() {
                self.bin.floor = self.later_floor;
            }
            if worth + table.best(index, room) <= self.bin.floor {
                break;
            }
            let rest = table.best(index + 1, room - size);
            let is_repeat = index > first && pieces[index - 1].id == id;
            if worth + price + rest <= self.bin.floor || is_repeat || self.bin.bars[id] > 0 {
                continue;
            }
            let worth = worth + price - self.charges.take(id, &mut self.bin.is_odd);
            if worth + rest > self.bin.floor {
                self.set.push(id);
                if worth > self.bin.floor {
                    (self.bin.floor, self.later_floor) = (self.visit)(&self.set, worth)?;
                }
                if rest > 0 {
                    self.bin.room = room - size;
                    self.bar_partners(id, 1);
                    self.extend(index + 1, worth)?;
                    self.bar_partners(id, -1);
                }
                self.set.pop();
            }
            self.charges.take(id, &mut self.bin.is_odd);
        }
        Some(())
    }

    fn bar_partners(&mut self, id: usize, change: i32) {
        for &(a, b) in self.bin.apart.iter().filter(|&&(a, b)| a == id || b == id) {
            let bars = &mut self.bin.bars[a + b - id];
            *bars = bars.wrapping_add_signed(change);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn finds_the_best_of_all_subsets() {
        const IDS: usize = 7;
        let mut table = Table::default();
        for seed in 0..1500 {
            let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
            let mut any = |below: usize| random.random_range(0..below);
            let kinds = [0; IDS].map(|_| (any(12), any(60) as i64));
            let pieces = [0; 10].map(|_| any(IDS)).map(|id| Piece {
                id,
                size: kinds[id].0,
                price: kinds[id].1,
            });
            let (apart, barred, room) = ([0; 2].map(|_| (any(IDS), any(IDS))), any(IDS), any(40));
            // Each is its ids as bits, its price, and what the bin has of it.
            let sets = [0; 3].map(|_| (any(1 << IDS), any(40) as i64, any(2)));
            let worth_of = |ids: &[usize]| {
                let count = |id: usize| ids.iter().filter(|&&other| other == id).count();
                let has_both =
                    |&(a, b): &(usize, usize)| count(a) > usize::from(a == b) && count(b) > 0;
                let fits = ids.iter().map(|&id| kinds[id].0).sum::<usize>() <= room;
                let charge = |&(bits, price, had): &(usize, i64, usize)| {
                    price
                        * ((had + ids.iter().filter(|&&id| bits >> id & 1 == 1).count()) / 2) as i64
                };
                let paid: i64 = ids.iter().map(|&id| kinds[id].1).sum();
                let is_allowed = fits && count(barred) == 0 && !apart.iter().any(has_both);
                is_allowed.then(|| paid - sets.iter().map(charge).sum::<i64>())
            };
            let subset = |bits: usize| {
                Vec::from_iter((0..10).filter(|at| bits >> at & 1 == 1).map(|at| pieces[at].id))
            };
            let truth = (0..1 << 10).filter_map(|bits| worth_of(&subset(bits))).max().unwrap();
            let sets_of = |id: usize| (0..3).filter(|&set| sets[set].0 >> id & 1 == 1).collect();
            let charges = Charges {
                prices: sets.map(|set| set.1).into(),
                sets_of: (0..IDS).map(sets_of).collect(),
            };
            for floor in [0, (truth - 1).max(0)] {
                let bin = |room| {
                    let bars = (0..IDS).map(|id| u32::from(id == barred)).collect();
                    Bin {
                        room,
                        bars,
                        apart: &apart,
                        is_odd: sets.map(|set| set.2 == 1).into(),
                        floor,
                    }
                };
                table.fill(pieces.into(), &[bin(room), bin(room / 2)]);
                let mut best = floor;
                assert!(table.search(bin(room), &charges, &mut || false, &mut |ids, worth| {
                    assert_eq!(worth_of(ids), Some(worth), "seed {seed}");
                    best = worth;
                    Some((worth, worth))
                }));
                assert_eq!(best, truth, "seed {seed}");
            }
        }
    }
}
