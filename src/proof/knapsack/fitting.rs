//! Which items fit a room, 64 at a time.

use crate::model::ticks;

/// For each dimension and each of a few hundred steps of room, the items that may fit, as bits.
/// Sizes and rooms are cut down to a step, so an item that is named can still be too large.
pub(crate) struct Fitting {
    words: usize,
    shift: u32,
    steps: usize,
    /// By dimension, step and word.
    bits: Vec<u64>,
    /// By dimension and step, the first of those items.
    firsts: Vec<usize>,
}

impl Fitting {
    /// No size, and no room that is asked about, may exceed `room`.
    pub fn new<'a>(sizes: impl ExactSizeIterator<Item = &'a [u64]>, room: &[u64]) -> Fitting {
        let words = sizes.len().div_ceil(64);
        let most_steps = (4 * sizes.len()).clamp(16, 512).ilog2();
        let shift = (u64::BITS - ticks::peak(room).leading_zeros()).saturating_sub(most_steps);
        let steps = (ticks::peak(room) >> shift) as usize + 1;
        let mut bits = vec![0; room.len() * steps * words];
        for (item, size) in sizes.enumerate() {
            for (d, size) in size.iter().enumerate() {
                bits[(d * steps + (size >> shift) as usize) * words + item / 64] |=
                    1 << (item % 64);
            }
        }
        for of_dimension in bits.chunks_exact_mut((steps * words).max(1)) {
            (words..steps * words).for_each(|at| of_dimension[at] |= of_dimension[at - words]);
        }
        let first = |words: &[u64]| {
            let word = words.iter().position(|&word| word != 0).unwrap_or(words.len());
            64 * word + words.get(word).map_or(0, |word| word.trailing_zeros() as usize)
        };
        let firsts =
            (0..room.len() * steps).map(|at| first(&bits[at * words..][..words])).collect();
        Fitting { words, shift, steps, bits, firsts }
    }

    /// No item before this one fits in `room`.
    #[inline(always)]
    pub fn first(&self, room: &[u64]) -> usize {
        let of =
            |(d, room): (usize, &u64)| self.firsts[d * self.steps + (room >> self.shift) as usize];
        room.iter().enumerate().map(of).fold(0, usize::max)
    }

    /// Of the 64 items from 64 · `word` on, at least those that fit in `room`.
    #[inline(always)]
    pub fn word(&self, room: &[u64], word: usize) -> u64 {
        let mut bits = u64::MAX;
        for (d, room) in room.iter().enumerate() {
            bits &= self.bits[(d * self.steps + (room >> self.shift) as usize) * self.words + word];
        }
        bits
    }
}
