//! Pricing for the makespan: take a few jobs out of a pattern, and put the best two in.

use rand::RngExt;

use crate::base::run::Random;
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::model::limits::MAX_DIMENSIONS;
use crate::model::ticks;
use crate::proof::knapsack::Fitting;

/// One job, or one bundle of equal jobs, that a pattern may take.
#[derive(Debug, Clone, Copy)]
pub(in crate::engine) struct Piece<'a, Id> {
    pub id: Id,
    pub size: &'a [u64],
    pub value: f64,
}

/// A search for patterns among some pieces.
pub(in crate::engine) struct Task<'a, Id> {
    pub pieces: Vec<Piece<'a, Id>>,
    /// A pattern to start from, for each one that is wanted.
    pub starts: Vec<Vec<Piece<'a, Id>>>,
    /// The value of a tick of room in each dimension. Empty for none.
    pub room_duals: Vec<f64>,
    /// A factor on the exchanges.
    pub patience: usize,
    /// Whether no two patterns may add the same piece.
    pub are_disjoint: bool,
}

type Pair = (usize, Option<usize>);

/// A piece with what it is worth above the room that it takes.
#[derive(Clone, Copy)]
struct Entry<'a, Id> {
    piece: Piece<'a, Id>,
    gain: f64,
    /// Its gain for its size.
    efficiency: f64,
}

struct Block<'a, Id> {
    /// The block's own pieces, the highest gain first. Those that only a start has follow them.
    entries: Vec<Entry<'a, Id>>,
    /// The gains and sizes of the own pieces again, packed for the search.
    gains: Vec<f64>,
    sizes: Vec<u64>,
    fitting: Fitting,
    /// The own pieces that are in no pattern, as bits.
    free: Vec<u64>,
    room_duals: &'a [f64],
    /// The pattern in hand.
    chosen: Vec<usize>,
    room: Vec<u64>,
    work: usize,
}

/// A pattern from each of the task's starts. `rates` weigh the dimensions.
pub(in crate::engine) fn patterns<'a, Id: Copy + PartialEq>(
    task: &'a Task<Id>,
    room: &[u64],
    rates: &[f64],
    random: &mut Random,
) -> Vec<Vec<Id>> {
    let floor =
        TUNING.pricing.least_weight * rates.iter().sum::<f64>() / rates.len() as f64 + 1e-30;
    let weights: Vec<f64> = rates.iter().map(|rate| rate + floor).collect();
    let entry = |&piece: &Piece<'a, Id>| {
        let gain = piece.value - ticks::priced(piece.size, &task.room_duals);
        Entry { piece, gain, efficiency: gain / (ticks::priced(piece.size, &weights) + 1e-60) }
    };
    let mut block = Block::new(task.pieces.iter().map(entry).collect(), room, &task.room_duals);
    let (mut greedy_order, mut patterns) = (Vec::new(), Vec::new());
    for start in &task.starts {
        block.entries.truncate(block.gains.len());
        start.iter().for_each(|piece| block.adopt(entry(piece)));
        let inherited = block.chosen.clone();
        if start.is_empty() {
            if greedy_order.is_empty() {
                greedy_order = block.by_efficiency(random);
            }
            greedy_order.retain(|&index| block.is_free(index));
            greedy_order.iter().for_each(|&index| block.take_if_it_fits(index));
            block.work += greedy_order.len() / 2;
        }
        (0..task.patience * (TUNING.pricing.exchanges + block.chosen.len() / 2))
            .for_each(|_| block.exchange(random));
        patterns.push(block.chosen.iter().map(|&index| block.entries[index].piece.id).collect());
        // New jobs that stay taken leave the next pattern other ones.
        while !block.chosen.is_empty() {
            let index = block.drop(0);
            block.set_free(index, !task.are_disjoint);
        }
        inherited.iter().for_each(|&index| block.set_free(index, true));
    }
    steps::spend(block.work);
    patterns
}

impl<'a, Id: Copy + PartialEq> Block<'a, Id> {
    fn new(mut entries: Vec<Entry<'a, Id>>, room: &[u64], room_duals: &'a [f64]) -> Self {
        entries.sort_unstable_by(|a, b| b.gain.total_cmp(&a.gain));
        let mut block = Block {
            gains: entries.iter().map(|entry| entry.gain).collect(),
            sizes: entries.iter().flat_map(|entry| entry.piece.size).copied().collect(),
            fitting: Fitting::new(entries.iter().map(|entry| entry.piece.size), room),
            free: vec![0; entries.len().div_ceil(64)],
            entries,
            room_duals,
            chosen: Vec::new(),
            room: room.to_vec(),
            work: 0,
        };
        (0..block.gains.len()).for_each(|index| block.set_free(index, true));
        block
    }

    fn set_free(&mut self, index: usize, is_free: bool) {
        if index < self.gains.len() {
            let word = &mut self.free[index / 64];
            *word = *word & !(1 << (index % 64)) | u64::from(is_free) << (index % 64);
        }
    }

    fn is_free(&self, index: usize) -> bool {
        self.free[index / 64] >> (index % 64) & 1 == 1
    }

    fn take(&mut self, index: usize) {
        ticks::subtract(&mut self.room, self.entries[index].piece.size);
        self.set_free(index, false);
        self.chosen.push(index);
    }

    fn take_if_it_fits(&mut self, index: usize) {
        if ticks::fits(self.entries[index].piece.size, &self.room) {
            self.take(index);
        }
    }

    fn drop(&mut self, position: usize) -> usize {
        let index = self.chosen.swap_remove(position);
        ticks::add(&mut self.room, self.entries[index].piece.size);
        self.set_free(index, true);
        index
    }

    /// Takes a job of a start: the block's own copy if one is free.
    fn adopt(&mut self, entry: Entry<'a, Id>) {
        let first = self.gains.partition_point(|&gain| gain > entry.gain);
        let mut same =
            (first..self.gains.len()).take_while(|&index| self.gains[index] == entry.gain);
        let copy = same.find(|&i| self.entries[i].piece.id == entry.piece.id && self.is_free(i));
        let index = copy.unwrap_or_else(|| {
            self.entries.push(entry);
            self.entries.len() - 1
        });
        self.take(index);
    }

    /// The own pieces by falling efficiency, with ties in random order.
    fn by_efficiency(&self, random: &mut Random) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.gains.len()).collect();
        order.sort_by_cached_key(|&index| {
            let noise = 1.0 + TUNING.pricing.greedy_noise * random.random::<f64>();
            // Positive floats order as their bits do.
            std::cmp::Reverse((self.entries[index].efficiency * noise).to_bits())
        });
        order
    }

    /// The first free piece from `from` on that fits in `room`, if it gains more than `needed`.
    #[inline(always)]
    fn next_fitting(&self, mut from: usize, room: &[u64], needed: f64) -> Option<usize> {
        while *self.gains.get(from)? > needed {
            let bits = (self.fitting.word(room, from / 64) & self.free[from / 64]) >> (from % 64);
            if bits == 0 {
                from = (from | 63) + 1;
                continue;
            }
            from += bits.trailing_zeros() as usize;
            if ticks::fits(&self.sizes[from * room.len()..][..room.len()], room) {
                return (self.gains[from] > needed).then_some(from);
            }
            from += 1;
        }
        None
    }

    /// The one or two pieces that gain most, if that is more than `needed`; and the words of bits seen.
    /// Of a large block, only a sample is tried as the first. `rest` is scratch, and its length tells
    /// the compiler the number of dimensions.
    #[inline(always)]
    fn best_pair(
        &self,
        rest: &mut [u64],
        mut needed: f64,
        random: &mut Random,
    ) -> (Option<Pair>, usize) {
        let room = &self.room[..rest.len()];
        let (mut best, mut from, mut seen) = (None, self.fitting.first(room), 1);
        let last = self.gains.partition_point(|&gain| gain > needed / 2.0);
        let firsts = (TUNING.pricing.pairs / self.gains.len()).max(TUNING.pricing.fewest_firsts);
        let stride = last.saturating_sub(from) / firsts;
        while let Some(first) = self.next_fitting(from, room, needed / 2.0) {
            let (gain, size) = (self.gains[first], &self.sizes[first * room.len()..][..room.len()]);
            (0..room.len()).for_each(|d| rest[d] = room[d] - size[d]);
            let start = self.fitting.first(rest).max(first + 1);
            let second = self.next_fitting(start, rest, (needed - gain).max(0.0));
            let total = gain + second.map_or(0.0, |second| self.gains[second]);
            if total > needed {
                (best, needed) = (Some((first, second)), total);
            }
            seen += 2 + self.free.len().saturating_sub(start / 64) / 2;
            from = first + 1 + if stride > 1 { random.random_range(0..2 * stride) } else { 0 };
        }
        (best, seen)
    }

    /// Takes the [`best_pair`](Self::best_pair), if there is one.
    fn complete(&mut self, needed: f64, random: &mut Random) -> bool {
        let (best, seen) = match self.room.len() {
            1 => self.best_pair(&mut [0; 1], needed, random),
            2 => self.best_pair(&mut [0; 2], needed, random),
            3 => self.best_pair(&mut [0; 3], needed, random),
            4 => self.best_pair(&mut [0; 4], needed, random),
            more => self.best_pair(&mut [0; MAX_DIMENSIONS][..more], needed, random),
        };
        self.work += seen * (2 + self.room.len()) / 8;
        let Some((first, second)) = best else { return false };
        [first].into_iter().chain(second).for_each(|index| self.take(index));
        true
    }

    fn value_from(&self, position: usize) -> f64 {
        let values = self.chosen[position..].iter().map(|&index| self.entries[index].piece.value);
        values.sum::<f64>() + ticks::priced(&self.room, self.room_duals)
    }

    /// Drops up to three pieces, perhaps takes a random one, and completes. Undoes that if it loses.
    fn exchange(&mut self, random: &mut Random) {
        self.work += 15;
        let mut before = ticks::priced(&self.room, self.room_duals);
        let (mut dropped, mut needed) = ([0; 3], 0.0);
        let count = TUNING.pricing.dropped[random.random_range(0..TUNING.pricing.dropped.len())]
            .min(self.chosen.len());
        for slot in &mut dropped[..count] {
            // In a long pattern, most pieces are there for good reason.
            let length = self.chosen.len();
            let draws = (0..length.div_ceil(TUNING.pricing.pieces_per_draw))
                .map(|_| random.random_range(0..length));
            let efficiency = |&position: &usize| self.entries[self.chosen[position]].efficiency;
            let position = draws.min_by(|a, b| efficiency(a).total_cmp(&efficiency(b)));
            *slot = self.drop(position.expect("a draw"));
            before += self.entries[*slot].piece.value;
            needed += self.entries[*slot].gain;
        }
        let kept = self.chosen.len();
        if (count == 3 || random.random_bool(TUNING.pricing.random_piece))
            && let Some(index) =
                self.next_fitting(random.random_range(0..self.gains.len()), &self.room, 0.0)
        {
            self.take(index);
            needed -= self.gains[index];
        }
        self.complete(needed.max(0.0) * (1.0 + 1e-9), random);
        if self.value_from(kept) > before {
            while self.complete(0.0, random) {}
        }
        if self.value_from(kept) <= before {
            while self.chosen.len() > kept {
                self.drop(self.chosen.len() - 1);
            }
            dropped[..count].iter().for_each(|&index| self.take(index));
        }
    }
}
