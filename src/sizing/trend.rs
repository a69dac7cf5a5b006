//! Extrapolates from the runs so far. It only guides the search, and proves nothing.
//!
//! The reciprocal of a makespan, the throughput, is nearly linear in the number of machines.

/// What a run has shown at one count.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub machines: usize,
    pub bound: u64,
    pub makespan: u64,
}

pub(super) struct Trend {
    deadline: u64,
    other_machines: usize,
    /// Where the bound meets the deadline, until there is a sample.
    guess: f64,
    /// Those whose bound is nearest the deadline come first.
    samples: Vec<Sample>,
}

fn throughput(ticks: u64) -> f64 {
    1.0 / ticks.max(1) as f64
}

impl Trend {
    pub fn new(deadline: u64, other_machines: usize, guess: f64) -> Trend {
        Trend { deadline, other_machines, guess, samples: Vec::new() }
    }

    pub fn add(&mut self, sample: Sample) {
        let is_same = |other: &Sample| other.machines == sample.machines;
        let earlier = self.samples.iter().find(|other| is_same(other));
        let bound = earlier.map_or(0, |earlier| earlier.bound).max(sample.bound);
        self.samples.retain(|other| !is_same(other));
        self.samples.insert(0, Sample { bound, ..sample });
        let distance =
            |sample: &Sample| (throughput(sample.bound) / throughput(self.deadline)).ln().abs();
        self.samples.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    }

    /// The count from which on the lower bound no longer refutes the deadline.
    pub fn where_bounds_meet(&self) -> f64 {
        let nearest = self.samples.first();
        nearest.map_or(self.guess, |sample| self.where_met(sample.machines, sample.bound))
    }

    /// The count at which something that is `ticks` on so many `machines` meets the deadline.
    pub fn where_met(&self, machines: usize, ticks: u64) -> f64 {
        machines as f64 + (throughput(self.deadline) - throughput(ticks)) / self.slope()
    }

    /// The lower bound that a run at this count is likely to prove.
    pub fn bound_at(&self, machines: usize) -> Option<f64> {
        let near = self.samples.iter().min_by_key(|sample| sample.machines.abs_diff(machines))?;
        let gain = self.slope() * (machines as f64 - near.machines as f64);
        Some(1.0 / (throughput(near.bound) + gain))
    }

    /// The throughput that a machine adds. There is a sample.
    fn slope(&self) -> f64 {
        let nearest = self.samples[0];
        let slope_to = |other: &Sample| {
            let rise = throughput(other.bound) - throughput(nearest.bound);
            Some(rise / (other.machines as f64 - nearest.machines as f64)).filter(|&s| s > 0.0)
        };
        let if_all_machines_are_alike =
            throughput(nearest.bound) / (nearest.machines + self.other_machines) as f64;
        self.samples[1..].iter().find_map(slope_to).unwrap_or(if_all_machines_are_alike)
    }
}
