//! Bounds for a long search by count, each exact in one dimension.
//!
//! A Lagrangian bound takes every tick of room to be of use. Dynamic programming knows better in one dimension d:
//! at multipliers h ≥ 0 for the others, q items that fit gain at most h · room, plus the most that q items
//! with room in d alone have of gain − h · size. Sizes and rooms are cut down to a step, which keeps that true.

use super::{Item, dot};

/// A room has up to so many steps, and all tables together up to so many cells.
const STEP_BITS: u32 = 8;
const MOST_CELLS: usize = 1 << 22;
/// With values up to this and a set of up to 2^11 items, no sum leaves 64 bits, nor comes near `NO_SET`.
const HIGHEST_VALUE: i128 = 1 << 48;
const NO_SET: i64 = -(1 << 62);

pub(super) struct Tables<'a> {
    hint: &'a [u64],
    count: usize,
    shift: u32,
    steps: usize,
    /// By first item, number of items from 1 to `count`, dimension and step of room: the highest sum at the
    /// hint's multipliers, and at none.
    cells: Vec<[i64; 2]>,
}

impl<'a> Tables<'a> {
    /// The cells for sets of up to `count` of so many `items`, unless they are too many or there is one dimension.
    pub fn cells(items: usize, count: usize, room: &[u64]) -> Option<usize> {
        let cells = (items + 1).checked_mul(count * room.len() * shift_and_steps(room).1)?;
        (room.len() > 1 && cells <= MOST_CELLS).then_some(cells)
    }

    /// `None` if the gains or the hint have too many digits.
    pub fn new(items: &[Item], count: usize, room: &[u64], hint: &'a [u64]) -> Option<Tables<'a>> {
        let is_short = |item: &Item| item.gain.max(dot(hint, item.size)) <= HIGHEST_VALUE;
        items.iter().all(is_short).then_some(())?;
        let (shift, steps) = shift_and_steps(room);
        let (of_count, of_item) = (room.len() * steps, count * room.len() * steps);
        let mut cells = vec![[NO_SET; 2]; (items.len() + 1) * of_item];
        let no_items = vec![[0; 2]; steps];
        for (first, item) in items.iter().enumerate().rev() {
            let (own, later) = cells[first * of_item..].split_at_mut(of_item);
            own.copy_from_slice(&later[..of_item]);
            let reduced = item.gain - dot(hint, item.size);
            for (row, own) in own.chunks_exact_mut(steps).enumerate() {
                let d = row % room.len();
                let fewer =
                    (row * steps).checked_sub(of_count).map_or(&no_items[..], |at| &later[at..]);
                let values = [reduced + dot(&hint[d..=d], &item.size[d..=d]), item.gain];
                for (own, fewer) in own[(item.size[d] >> shift) as usize..].iter_mut().zip(fewer) {
                    *own = [0, 1].map(|side| own[side].max(fewer[side] + values[side] as i64));
                }
            }
        }
        Some(Tables { hint, count, shift, steps, cells })
    }

    /// Whether `left` items, from the `first` on, may fit in `room` and gain more than `needed`.
    #[inline]
    pub fn allow(&self, first: usize, left: usize, room: &[u64], needed: i128) -> bool {
        let rows = &self.cells[(first * self.count + left - 1) * room.len() * self.steps..];
        let beyond_room = needed - dot(self.hint, room);
        room.iter().zip(self.hint).enumerate().all(|(d, (&room, &rate))| {
            let [reduced, plain] = rows[d * self.steps + (room >> self.shift) as usize];
            i128::from(plain) > needed
                && i128::from(reduced) > beyond_room + i128::from(rate) * i128::from(room)
        })
    }
}

fn shift_and_steps(room: &[u64]) -> (u32, usize) {
    let longest = crate::model::ticks::peak(room);
    let shift = (u64::BITS - longest.leading_zeros()).saturating_sub(STEP_BITS);
    (shift, (longest >> shift) as usize + 1)
}
