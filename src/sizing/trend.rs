//! Extrapolates from the runs so far. It only guides the search, and proves nothing.
//!
//! The deadline over a makespan, the throughput, is nearly linear in a number of machines or in a time.

use super::runner::{bound, makespan};
use crate::proof::outcome::Outcome;

/// What a run has shown at one value, in shares of its deadline.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub at: u64,
    pub bound: f64,
    pub makespan: f64,
}

impl Sample {
    pub fn new(at: u64, deadline: u64, outcome: &Outcome) -> Sample {
        let share = |ticks: u64| ticks.max(1) as f64 / deadline.max(1) as f64;
        Sample { at, bound: share(bound(outcome)), makespan: share(makespan(outcome)) }
    }
}

pub(super) struct Trend {
    /// About the throughput at the value 0, counted in values: the machines of other types.
    head_start: u64,
    /// Those whose bound is nearest the deadline come first.
    samples: Vec<Sample>,
}

impl Trend {
    pub fn new(head_start: u64) -> Trend {
        Trend { head_start, samples: Vec::new() }
    }

    pub fn add(&mut self, sample: Sample) {
        let is_same = |other: &Sample| other.at == sample.at;
        let earlier = self.samples.iter().find(|other| is_same(other));
        let bound = earlier.map_or(0.0, |earlier| earlier.bound).max(sample.bound);
        self.samples.retain(|other| !is_same(other));
        self.samples.insert(0, Sample { bound, ..sample });
        self.samples.sort_by(|a, b| a.bound.ln().abs().total_cmp(&b.bound.ln().abs()));
    }

    /// The value from which on the lower bound no longer refutes the deadline. There is a sample.
    pub fn where_bounds_meet(&self) -> f64 {
        self.where_met(self.samples[0].at, self.samples[0].bound)
    }

    /// The value at which something that is a `share` of the deadline `at` one value meets it.
    pub fn where_met(&self, at: u64, share: f64) -> f64 {
        at as f64 + (1.0 - share.recip()) / self.slope()
    }

    /// The lower bound that a run at this value is likely to prove.
    pub fn bound_at(&self, at: u64) -> Option<f64> {
        let near = self.samples.iter().min_by_key(|sample| sample.at.abs_diff(at))?;
        Some((near.bound.recip() + self.slope() * (at as f64 - near.at as f64)).recip())
    }

    /// The throughput that one more adds. There is a sample.
    fn slope(&self) -> f64 {
        let nearest = self.samples[0];
        let slope_to = |other: &Sample| {
            let rise = other.bound.recip() - nearest.bound.recip();
            Some(rise / (other.at as f64 - nearest.at as f64)).filter(|&s| s > 0.0)
        };
        let if_in_proportion = nearest.bound.recip() / (nearest.at + self.head_start) as f64;
        self.samples[1..].iter().find_map(slope_to).unwrap_or(if_in_proportion)
    }
}
