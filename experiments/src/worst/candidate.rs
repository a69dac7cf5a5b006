//! An instance under search, and the ways to change it.

use anyhow::Result;
use fewtypes::Instance;
use rand::{Rng, RngExt};

/// What the user has fixed.
pub struct Shape {
    pub jobs: usize,
    /// Each type with its machines.
    pub types: Vec<(String, usize)>,
    /// Whether only the total of the machines is fixed.
    pub may_move_machines: bool,
    pub dimensions: usize,
}

#[derive(Clone)]
pub struct Candidate {
    machines: Vec<usize>,
    /// By job, type and dimension; each from 1 to `range`.
    costs: Vec<u64>,
    pub range: u64,
}

impl Candidate {
    /// Half of them have costs of every magnitude, so that some jobs are small.
    pub fn random(shape: &Shape, range: u64, random: &mut impl Rng) -> Candidate {
        let (size, is_spread) =
            (shape.jobs * shape.types.len() * shape.dimensions, random.random());
        let cost = |_| if is_spread { step(range, random) } else { random.random_range(1..=range) };
        let machines = shape.types.iter().map(|(_, count)| *count).collect();
        Candidate { machines, costs: (0..size).map(cost).collect(), range }
    }

    pub fn size(&self) -> usize {
        self.costs.len()
    }

    pub fn double(&mut self) {
        self.costs.iter_mut().chain([&mut self.range]).for_each(|cost| *cost *= 2);
    }

    /// After one change or a few, as a worst case is a balance of several costs.
    pub fn changed(&self, shape: &Shape, random: &mut impl Rng) -> Candidate {
        let mut next = self.clone();
        next.change(shape, random);
        while random.random_bool(0.4) {
            next.change(shape, random);
        }
        next
    }

    fn change(&mut self, shape: &Shape, random: &mut impl Rng) {
        let (range, width) = (self.range, shape.types.len() * shape.dimensions);
        let [at, other] = [(); 2].map(|()| random.random_range(0..self.costs.len()));
        let (amount, sign) = (step(range, random) as i64, if random.random() { 1 } else { -1 });
        let shifted = |cost: u64, by: i64| cost.saturating_add_signed(by).clamp(1, range);
        let (costs, job) = (&mut self.costs, |at: usize| at - at % width..at - at % width + width);
        match random.random_range(0..16) {
            0..2 => costs[at] = random.random_range(1..=range),
            2..7 => costs[at] = shifted(costs[at], sign * amount),
            7..9 => costs[at] = shifted(costs[other], random.random_range(-1..=1)),
            9..11 => {
                costs[at] = shifted(costs[at], amount);
                costs[other] = shifted(costs[other], -amount);
            }
            11..13 => {
                let old = costs[at];
                let near = costs.iter_mut().filter(|cost| cost.abs_diff(old) <= 1 + range / 50);
                near.for_each(|cost| *cost = shifted(*cost, sign * amount));
            }
            13 => costs.copy_within(job(other), job(at).start),
            14 => job(at).zip(job(other)).for_each(|(a, b)| costs.swap(a, b)),
            _ => {
                let [from, to] = [(); 2].map(|()| random.random_range(0..self.machines.len()));
                if shape.may_move_machines && self.machines[from] > 1 {
                    self.machines[from] -= 1;
                    self.machines[to] += 1;
                }
            }
        }
    }

    pub fn instance(&self, shape: &Shape) -> Result<Instance> {
        let types = shape.types.iter().zip(&self.machines).map(|((name, _), &count)| (name, count));
        let mut builder = Instance::builder(types, shape.dimensions)?;
        for job in self.costs.chunks(shape.types.len() * shape.dimensions) {
            builder.job(&Vec::from_iter(job.chunks(shape.dimensions).map(Some)))?;
        }
        Ok(builder.build())
    }
}

/// From 1 to `range`, with each magnitude as likely.
fn step(range: u64, random: &mut impl Rng) -> u64 {
    let most = range >> random.random_range(0..=range.ilog2());
    random.random_range(1..=most)
}
