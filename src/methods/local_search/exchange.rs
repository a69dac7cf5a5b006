//! The jobs of one type as candidates for an exchange, laid out so that sixteen are rated at once.

use multiversion::multiversion;

pub(super) const LANES: usize = 16;
type Lanes = [f32; LANES];

/// A row for each job on the type, and an empty one for each machine, which turns an exchange into
/// a move. Sizes are fractions of the makespan. Each block of rows holds these columns:
///
/// | columns | contents |
/// | --- | --- |
/// | 1 | the row's machine |
/// | 1 | the energy that is released when the job leaves: its price and its machine's penalty |
/// | D | the machine's excess over the target without the job |
/// | D | the machine's weights |
/// | K·D | the job's sizes on each type |
pub(super) struct Table {
    blocks: Vec<Lanes>,
    dimensions: usize,
    width: usize,
    rows: usize,
}

const MACHINE: usize = 0;
const RELEASED: usize = 1;
const EXCESS: usize = 2;

/// The job that is to leave its machine.
pub(super) struct Leaver<'a> {
    pub machine: usize,
    pub kind: usize,
    /// Its machine's excess without it, and that machine's weights and prices.
    pub excess: &'a [f32],
    pub weights: &'a [f32],
    pub prices: &'a [f32],
    /// Its sizes on the table's type.
    pub sizes: &'a [f32],
}

/// What an excess costs, at weight 1.
#[inline(always)]
pub(super) fn penalty(excess: f32) -> f32 {
    if excess > 0.0 { excess } else { 0.0 }
}

impl Table {
    pub fn new(types: usize, dimensions: usize) -> Table {
        Table { blocks: Vec::new(), dimensions, width: EXCESS + (2 + types) * dimensions, rows: 0 }
    }

    pub fn clear(&mut self) {
        self.blocks.clear();
        self.rows = 0;
    }

    pub fn blocks(&self) -> usize {
        self.rows.div_ceil(LANES)
    }

    fn cell(&mut self, row: usize, column: usize) -> &mut f32 {
        &mut self.blocks[row / LANES * self.width + column][row % LANES]
    }

    /// Adds a row, which must then be [set](Self::set_machine).
    pub fn push(&mut self, sizes: &[f32]) -> usize {
        if self.rows == self.blocks.len() / self.width * LANES {
            let column = |column| [if column == RELEASED { f32::NEG_INFINITY } else { 0.0 }; LANES];
            self.blocks.extend((0..self.width).map(column));
        }
        let (row, first) = (self.rows, EXCESS + 2 * self.dimensions);
        (first..).zip(sizes).for_each(|(column, &size)| *self.cell(row, column) = size);
        self.rows += 1;
        row
    }

    /// Removes a row; the last takes its place.
    pub fn swap_remove(&mut self, row: usize) {
        self.rows -= 1;
        for column in 0..self.width {
            *self.cell(row, column) = *self.cell(self.rows, column);
        }
        *self.cell(self.rows, RELEASED) = f32::NEG_INFINITY;
    }

    /// Brings a row up to date with its machine. `sizes` are the job's on this type.
    #[inline]
    pub fn set_machine(
        &mut self,
        row: usize,
        machine: usize,
        released: f32,
        excess: &[f32],
        sizes: &[f32],
        weights: &[f32],
    ) {
        let (block, lane) =
            (&mut self.blocks[row / LANES * self.width..][..self.width], row % LANES);
        // There are fewer than 2^24 machines, so this is exact.
        (block[MACHINE][lane], block[RELEASED][lane]) = (machine as f32, released);
        for d in 0..self.dimensions {
            block[EXCESS + d][lane] = excess[d] - sizes[d];
            block[EXCESS + self.dimensions + d][lane] = weights[d];
        }
    }

    /// The row in `blocks` whose exchange with `leaver` leaves the least energy, and that energy,
    /// less what the row's side had before.
    pub fn best_exchange(&self, leaver: &Leaver, blocks: std::ops::Range<usize>) -> (f32, usize) {
        let cells = &self.blocks[blocks.start * self.width..blocks.end * self.width];
        let (energy, row) = match self.dimensions {
            1 => best_row::<1>(cells, self.width, leaver),
            2 => best_row::<2>(cells, self.width, leaver),
            3 => best_row::<3>(cells, self.width, leaver),
            4 => best_row::<4>(cells, self.width, leaver),
            5 => best_row::<5>(cells, self.width, leaver),
            6 => best_row::<6>(cells, self.width, leaver),
            _ => best_row::<0>(cells, self.width, leaver),
        };
        (energy, blocks.start * LANES + row)
    }
}

/// `D` is the number of dimensions, or 0 for any.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn best_row<const D: usize>(cells: &[Lanes], width: usize, leaver: &Leaver<'_>) -> (f32, usize) {
    let dimensions = if D == 0 { leaver.sizes.len() } else { D };
    let (own_excess, own_weights) = (&leaver.excess[..dimensions], &leaver.weights[..dimensions]);
    let (own_prices, own_sizes) = (&leaver.prices[..dimensions], &leaver.sizes[..dimensions]);
    let machine = leaver.machine as f32;
    let (mut least, mut best_block) = ([f32::INFINITY; LANES], [0_u32; LANES]);
    for (index, block) in cells.chunks_exact(width).enumerate() {
        let excess = &block[EXCESS..][..dimensions];
        let weights = &block[EXCESS + dimensions..][..dimensions];
        let sizes = &block[EXCESS + (2 + leaver.kind) * dimensions..][..dimensions];
        let mut energy: Lanes = block[RELEASED].map(|released| -released);
        for d in 0..dimensions {
            for (lane, energy) in energy.iter_mut().enumerate() {
                let here = own_weights[d] * penalty(own_excess[d] + sizes[d][lane])
                    + own_prices[d] * sizes[d][lane];
                *energy += here + weights[d][lane] * penalty(excess[d][lane] + own_sizes[d]);
            }
        }
        for lane in 0..LANES {
            let is_better = (energy[lane] < least[lane]) & (block[MACHINE][lane] != machine);
            best_block[lane] = if is_better { index as u32 } else { best_block[lane] };
            least[lane] = if is_better { energy[lane] } else { least[lane] };
        }
    }
    let lane = (1..LANES).fold(0, |best, lane| if least[lane] < least[best] { lane } else { best });
    (least[lane], best_block[lane] as usize * LANES + lane)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::base::run::Random;

    struct Row {
        machine: usize,
        released: f32,
        excess: Vec<f32>,
        weights: Vec<f32>,
        /// By type, then dimension.
        sizes: Vec<f32>,
    }

    /// Sixteenths, whose sums and products are exact in any order.
    fn draw(random: &mut Random, count: usize, least: i8) -> Vec<f32> {
        (0..count).map(|_| f32::from(random.random_range(least..=16)) / 16.0).collect()
    }

    /// For a table of type 0.
    fn scalar_energy(row: &Row, leaver: &Leaver) -> f32 {
        let dimensions = leaver.sizes.len();
        let mut energy = -row.released;
        for d in 0..dimensions {
            let arriving = row.sizes[leaver.kind * dimensions + d];
            energy += leaver.weights[d] * (leaver.excess[d] + arriving).max(0.0);
            energy += leaver.prices[d] * arriving;
            energy += row.weights[d] * (row.excess[d] - row.sizes[d] + leaver.sizes[d]).max(0.0);
        }
        energy
    }

    #[test]
    fn the_vector_search_agrees_with_a_scalar_one() {
        for seed in 0..300 {
            let random = &mut Random::seed_from_u64(seed);
            let (types, dimensions) = (random.random_range(1..=3), 1 + seed as usize % 5);
            let (mut table, mut rows) = (Table::new(types, dimensions), Vec::new());
            for _ in 0..random.random_range(1..=5 * LANES) {
                let row = Row {
                    machine: random.random_range(0..4),
                    released: draw(random, 1, 0)[0],
                    excess: draw(random, dimensions, -16),
                    weights: draw(random, dimensions, 1),
                    sizes: draw(random, types * dimensions, 0),
                };
                let index = table.push(&row.sizes);
                table.set_machine(
                    index,
                    row.machine,
                    row.released,
                    &row.excess,
                    &row.sizes,
                    &row.weights,
                );
                rows.push(row);
                if rows.len() > 1 && random.random_bool(0.2) {
                    let index = random.random_range(0..rows.len());
                    table.swap_remove(index);
                    rows.swap_remove(index);
                }
            }
            let [excess, weights, prices, sizes] =
                &[-16, 1, 0, 0].map(|least| draw(random, dimensions, least));
            let leaver = Leaver {
                machine: 0,
                kind: random.random_range(0..types),
                excess,
                weights,
                prices,
                sizes,
            };
            let first = random.random_range(0..table.blocks());
            let (energy, best) = table.best_exchange(&leaver, first..table.blocks());

            let others = rows[first * LANES..].iter().filter(|row| row.machine != leaver.machine);
            let least = others.map(|row| scalar_energy(row, &leaver)).fold(f32::INFINITY, f32::min);
            assert_eq!(energy, least, "seed {seed}");
            if least.is_finite() {
                assert!(best >= first * LANES && rows[best].machine != leaver.machine);
                assert_eq!(scalar_energy(&rows[best], &leaver), least, "seed {seed}");
            }
        }
    }
}
