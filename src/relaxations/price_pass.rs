//! The price pass: every job takes its cheapest offer. Single precision, so it only guides.

use multiversion::multiversion;

use crate::base::parallel;
use crate::model::instance::Instance;

/// Jobs that are handled together: four to sixteen vector registers.
const BLOCK: usize = 64;
type Block = [f32; BLOCK];

/// The cost of an option that is ruled out. Times the lowest rate, it exceeds every real value.
const RULED_OUT: f32 = 1e30;
/// The lowest rate, where the highest is 1.
const LOWEST_RATE: f64 = 1e-10;
/// The blocks that a thread takes at a time.
const BLOCKS_PER_TASK: usize = 64;

/// A price for running on a type: `base`, plus a rate for a tick of each dimension.
#[derive(Debug, Clone)]
pub(crate) struct Offer {
    pub kind: usize,
    pub base: f64,
    pub rates: Vec<f64>,
}

/// The jobs that take an offer, and their work in each dimension.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Tally {
    pub jobs: f64,
    pub work: Vec<f64>,
}

/// The costs of groups of equal jobs. A block of groups has a row for each type and dimension, and a last one
/// with their counts.
pub(crate) struct CostTable {
    blocks: Vec<Block>,
    jobs: usize,
    width: usize,
    dimensions: usize,
}

/// The offers in single precision: for each its first row in a block, its base and its rates.
type Offers = [(usize, f32, Vec<f32>)];

impl CostTable {
    /// Rules out each option that exceeds `limit`, which must leave every job one.
    pub fn new(instance: &Instance, limit: u64) -> CostTable {
        CostTable::of_jobs(instance, limit, instance.distinct_jobs())
    }

    /// As [`new`](Self::new), for a sample of the jobs, each with how many it stands for.
    pub fn of_jobs(
        instance: &Instance,
        limit: u64,
        sample: impl ExactSizeIterator<Item = (usize, usize)>,
    ) -> CostTable {
        let (jobs, dimensions) = (sample.len(), instance.dimensions());
        let width = instance.types().len() * dimensions + 1;
        // The lanes beyond the last job are not a number, and so take no offer.
        let mut blocks = vec![[f32::NAN; BLOCK]; jobs.div_ceil(BLOCK) * width];
        for (index, (job, count)) in sample.enumerate() {
            let rows = &mut blocks[index / BLOCK * width..][..width];
            rows.iter_mut().for_each(|row| row[index % BLOCK] = RULED_OUT);
            rows[width - 1][index % BLOCK] = count as f32;
            for (kind, cost) in instance.options_within(job, limit) {
                let rows = rows[kind * dimensions..].iter_mut();
                rows.zip(cost).for_each(|(row, &cost)| row[index % BLOCK] = cost as f32);
            }
        }
        CostTable { blocks, jobs, width, dimensions }
    }

    /// One offer for each type, from a rate for each type and dimension.
    pub fn by_type(&self, rates: &[f64]) -> Vec<Offer> {
        let offer =
            |(kind, rates): (usize, &[f64])| Offer { kind, base: 0.0, rates: rates.to_vec() };
        rates.chunks_exact(self.dimensions).enumerate().map(offer).collect()
    }

    /// About the steps of one pass with so many offers.
    pub fn steps(&self, offers: usize) -> usize {
        200 + self.jobs * offers * (1 + self.dimensions) / 30
    }

    /// What each offer gets.
    pub fn tally(&self, offers: &[Offer], threads: usize) -> Vec<Tally> {
        let single = self.single(offers);
        let tasks: Vec<&[Block]> = self.blocks.chunks(BLOCKS_PER_TASK * self.width).collect();
        let work = self.steps(offers.len());
        let mut sums = vec![0.0; offers.len() * (1 + self.dimensions)];
        for part in parallel::map(&tasks, threads, work, |task| sum_up(task, self.width, &single)) {
            sums.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
        }
        let tally = |sums: &[f64]| Tally { jobs: sums[0], work: sums[1..].to_vec() };
        sums.chunks_exact(1 + self.dimensions).map(tally).collect()
    }

    /// The offer that each group takes.
    pub fn choices(&self, offers: &[Offer]) -> Vec<u16> {
        let single = self.single(offers);
        let choices =
            self.blocks.chunks_exact(self.width).flat_map(|costs| cheapest(costs, &single));
        choices.take(self.jobs).map(|offer| offer as u16).collect()
    }

    fn single(&self, offers: &[Offer]) -> Vec<(usize, f32, Vec<f32>)> {
        let rates = offers.iter().flat_map(|offer| &offer.rates);
        let highest = rates.copied().fold(f64::MIN_POSITIVE, f64::max);
        let single = |offer: &Offer| {
            let rates = offer.rates.iter().map(|rate| (rate / highest).max(LOWEST_RATE) as f32);
            (offer.kind * self.dimensions, (offer.base / highest).min(1e19) as f32, rates.collect())
        };
        offers.iter().map(single).collect()
    }
}

/// For each offer, its jobs and then its work. The lanes are spelt out, so the sums are the same
/// whichever instructions are chosen.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn sum_up(blocks: &[Block], width: usize, offers: &Offers) -> Vec<f64> {
    let dimensions = offers[0].2.len();
    let mut sums = vec![[0.0_f64; 8]; offers.len() * (1 + dimensions)];
    for costs in blocks.chunks_exact(width) {
        let (choices, counts) = (cheapest(costs, offers), &costs[width - 1]);
        for ((offer, (first, ..)), sums) in
            (0..).zip(offers).zip(sums.chunks_exact_mut(1 + dimensions))
        {
            for (row, sums) in sums.iter_mut().enumerate() {
                let costs = if row == 0 { &[1.0; BLOCK] } else { &costs[first + row - 1] };
                let mut part = [0.0_f32; 8];
                let eights = costs.chunks_exact(8).zip(counts.chunks_exact(8));
                for ((costs, counts), choices) in eights.zip(choices.chunks_exact(8)) {
                    for lane in 0..8 {
                        let work = counts[lane] * costs[lane];
                        part[lane] += if choices[lane] == offer { work } else { 0.0 };
                    }
                }
                sums.iter_mut().zip(part).for_each(|(sum, part)| *sum += f64::from(part));
            }
        }
    }
    sums.iter().map(|lanes| lanes.iter().sum()).collect()
}

#[inline(always)]
fn cheapest(costs: &[Block], offers: &Offers) -> [u32; BLOCK] {
    let (mut lowest, mut choices) = ([f32::INFINITY; BLOCK], [u32::MAX; BLOCK]);
    for (offer, (first, base, rates)) in (0..).zip(offers) {
        let mut value = [*base; BLOCK];
        for (costs, rate) in costs[*first..].iter().zip(rates) {
            value.iter_mut().zip(costs).for_each(|(value, cost)| *value += rate * cost);
        }
        for lane in 0..BLOCK {
            let cheaper = value[lane] < lowest[lane];
            choices[lane] = if cheaper { offer } else { choices[lane] };
            lowest[lane] = if cheaper { value[lane] } else { lowest[lane] };
        }
    }
    choices
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::base::run::Random;

    /// Whole costs and rates keep single precision exact, so the results must be equal.
    #[test]
    fn the_vector_code_agrees_with_a_plain_loop_on_any_number_of_threads() {
        for (seed, jobs) in [(0, 1), (1, 63), (2, 200), (3, 70_000)] {
            let (random, dimensions) = (&mut Random::seed_from_u64(seed), 1 + seed as usize);
            let mut builder = Instance::builder([("a", 1), ("b", 1)], dimensions).unwrap();
            for _ in 0..jobs {
                let mut cost =
                    |most| Some((0..dimensions).map(|_| random.random_range(0..most)).collect());
                let costs: [Option<Vec<u64>>; 2] = [cost(50), cost(70)];
                builder.job(&costs).unwrap();
            }
            let instance = builder.build();
            let offer = |index: usize| Offer {
                kind: index % 2,
                base: f64::from(random.random_range(-20..20)),
                rates: (0..dimensions).map(|_| f64::from(1 << random.random_range(0..3))).collect(),
            };
            let offers: Vec<Offer> = (0..5).map(offer).collect();
            let mut tallies = vec![Tally { jobs: 0.0, work: vec![0.0; dimensions] }; offers.len()];
            let mut choices = Vec::new();
            for job in 0..jobs {
                let priced = offers.iter().enumerate().filter_map(|(index, offer)| {
                    let cost = instance.options_within(job, 60).find(|o| o.0 == offer.kind)?.1;
                    Some((
                        (offer.base + crate::model::ticks::priced(cost, &offer.rates)) as i64,
                        index,
                        cost,
                    ))
                });
                let (_, index, cost) = priced.min().unwrap();
                tallies[index].jobs += 1.0;
                tallies[index].work.iter_mut().zip(cost).for_each(|(work, &c)| *work += c as f64);
                choices.extend(
                    (instance.first_job(instance.group_of(job)) == job).then_some(index as u16),
                );
            }
            let table = CostTable::new(&instance, 60);
            assert_eq!(table.choices(&offers), choices);
            assert!([1, 3].iter().all(|&threads| table.tally(&offers, threads) == tallies));
        }
    }
}
