//! The price pass: every job takes its cheapest type. Single precision, so it only guides.

use multiversion::multiversion;

use crate::model::instance::Instance;

/// Jobs that are handled together: four to sixteen vector registers.
const BLOCK: usize = 64;
type Block = [f32; BLOCK];

/// The cost of an option that is ruled out. Times the lowest price, it exceeds every real value.
const RULED_OUT: f32 = 1e30;
/// The lowest price, where the highest is 1.
const LOWEST_PRICE: f64 = 1e-10;
/// Fewer blocks than this are not worth a thread.
const BLOCKS_PER_THREAD: usize = 2048;

/// The costs, by block of jobs, then type, then dimension.
pub(super) struct CostTable {
    blocks: Vec<Block>,
    jobs: usize,
    width: usize,
    dimensions: usize,
}

impl CostTable {
    /// Rules out each option that exceeds `limit`, which must leave every job one.
    pub fn new(instance: &Instance, limit: u64) -> CostTable {
        let (jobs, dimensions) = (instance.jobs(), instance.dimensions());
        let width = instance.types().len() * dimensions;
        let mut blocks = vec![[0.0; BLOCK]; jobs.div_ceil(BLOCK) * width];
        for job in 0..jobs {
            let rows = &mut blocks[job / BLOCK * width..][..width];
            rows.iter_mut().for_each(|row| row[job % BLOCK] = RULED_OUT);
            for (kind, cost) in instance.options_within(job, limit) {
                let rows = rows[kind * dimensions..].iter_mut();
                rows.zip(cost).for_each(|(row, &cost)| row[job % BLOCK] = cost as f32);
            }
        }
        CostTable { blocks, jobs, width, dimensions }
    }

    /// The work on each type and dimension when every job takes its cheapest type.
    pub fn work(&self, prices: &[f64], threads: usize) -> Vec<f64> {
        let prices = normalised(prices);
        let blocks = self.blocks.len() / self.width;
        let share = blocks.div_ceil(threads).max(BLOCKS_PER_THREAD);
        if share >= blocks {
            return sum_work(&self.blocks, &prices, self.dimensions);
        }
        std::thread::scope(|scope| {
            let prices = &prices;
            let spawn = |part| scope.spawn(move || sum_work(part, prices, self.dimensions));
            let parts: Vec<_> = self.blocks.chunks(share * self.width).map(spawn).collect();
            let mut work = vec![0.0; self.width];
            for part in parts {
                let part = part.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                work.iter_mut().zip(part).for_each(|(work, part)| *work += part);
            }
            work
        })
    }

    /// The type that each job takes.
    pub fn choices(&self, prices: &[f64]) -> Vec<u16> {
        let prices = normalised(prices);
        let blocks = self.blocks.chunks_exact(self.width);
        let kinds = blocks.flat_map(|costs| cheapest(costs, &prices, self.dimensions));
        kinds.take(self.jobs).map(|kind| kind as u16).collect()
    }
}

fn normalised(prices: &[f64]) -> Vec<f32> {
    let highest = prices.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    prices.iter().map(|price| (price / highest).max(LOWEST_PRICE) as f32).collect()
}

/// The lanes are spelt out, so the sums are the same whichever instructions are chosen.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn sum_work(blocks: &[Block], prices: &[f32], dimensions: usize) -> Vec<f64> {
    let mut sums = vec![[0.0_f64; 8]; prices.len()];
    for costs in blocks.chunks_exact(prices.len()) {
        let kinds = cheapest(costs, prices, dimensions);
        for (row, (costs, sums)) in costs.iter().zip(&mut sums).enumerate() {
            let kind = (row / dimensions) as u32;
            let mut part = [0.0_f32; 8];
            for (costs, kinds) in costs.chunks_exact(8).zip(kinds.chunks_exact(8)) {
                for lane in 0..8 {
                    part[lane] += if kinds[lane] == kind { costs[lane] } else { 0.0 };
                }
            }
            sums.iter_mut().zip(part).for_each(|(sum, part)| *sum += f64::from(part));
        }
    }
    sums.iter().map(|lanes| lanes.iter().sum()).collect()
}

#[inline(always)]
fn cheapest(costs: &[Block], prices: &[f32], dimensions: usize) -> [u32; BLOCK] {
    let (mut lowest, mut kinds) = ([f32::INFINITY; BLOCK], [0; BLOCK]);
    let types = costs.chunks_exact(dimensions).zip(prices.chunks_exact(dimensions));
    for (kind, (costs, prices)) in types.enumerate() {
        let mut value = [0.0; BLOCK];
        for (costs, price) in costs.iter().zip(prices) {
            value.iter_mut().zip(costs).for_each(|(value, cost)| *value += price * cost);
        }
        for lane in 0..BLOCK {
            let cheaper = value[lane] < lowest[lane];
            kinds[lane] = if cheaper { kind as u32 } else { kinds[lane] };
            lowest[lane] = if cheaper { value[lane] } else { lowest[lane] };
        }
    }
    kinds
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::base::run::Random;

    /// Small costs and prices that are powers of two are exact in single precision, so the results
    /// must be equal, ties included. The last size is split between threads.
    #[test]
    fn the_vector_pass_agrees_with_a_scalar_one() {
        let sizes = [1, BLOCK - 1, BLOCK, BLOCK + 1, 1000, BLOCK * BLOCKS_PER_THREAD + 70];
        for (seed, jobs) in (0..).zip(sizes.into_iter().flat_map(|jobs| [jobs; 3])) {
            let random = &mut Random::seed_from_u64(seed);
            let (types, dimensions, limit) =
                (random.random_range(2..=4), 1 + seed as usize % 3, 50);
            let machines = (0..types).map(|kind| (kind.to_string(), 1));
            let mut builder = Instance::builder(machines, dimensions).unwrap();
            let prices: Vec<f64> = (0..types * dimensions)
                .map(|_| f64::from(1 << random.random_range(0..4)))
                .collect();
            let (mut work, mut choices) = (vec![0.0; prices.len()], Vec::new());
            for job in 0..jobs {
                let cost = |kind| {
                    let is_safe = kind == job % types;
                    let most = if is_safe { limit } else { limit + 10 };
                    let cost: Vec<u64> =
                        (0..dimensions).map(|_| random.random_range(1..=most)).collect();
                    (is_safe || random.random_bool(0.8)).then_some(cost)
                };
                let costs: Vec<_> = (0..types).map(cost).collect();
                builder.job(&costs).unwrap();

                let mut best: Option<(f64, usize, &Vec<u64>)> = None;
                for (kind, cost) in costs.iter().enumerate() {
                    let Some(cost) = cost.as_ref().filter(|c| c.iter().all(|&c| c <= limit)) else {
                        continue;
                    };
                    let value = (0..dimensions)
                        .map(|d| prices[kind * dimensions + d] * cost[d] as f64)
                        .sum();
                    if best.is_none_or(|(least, ..)| value < least) {
                        best = Some((value, kind, cost));
                    }
                }
                let (_, kind, cost) = best.unwrap();
                (0..dimensions).for_each(|d| work[kind * dimensions + d] += cost[d] as f64);
                choices.push(kind as u16);
            }
            let table = CostTable::new(&builder.build(), limit);
            assert_eq!(table.choices(&prices), choices, "seed {seed}");
            assert_eq!([1, 2].map(|threads| table.work(&prices, threads)), [work.clone(), work]);
        }
    }
}
