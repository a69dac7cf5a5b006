//! Classify and round: on each type a job is barred, small, or large and in a class.
//!
//! A class is rounded *down*, to its members' smallest cost in each dimension. So whatever does not
//! fit in rounded sizes does not fit at all, and "no guess is feasible" is a proof.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::instance::Instance;
use crate::model::ticks;

/// Large jobs that are nearly equal on one type.
#[derive(Debug, Clone)]
pub(crate) struct Class {
    pub kind: usize,
    pub size: Vec<u64>,
    /// Shared, as the enumeration keeps them for each slot.
    pub jobs: Arc<Vec<usize>>,
}

/// How a job can run on a type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fit<'a> {
    pub kind: usize,
    /// `None` where the job is small.
    pub class: Option<usize>,
    /// The class's size, or the true cost of a small job.
    pub size: &'a [u64],
}

const BARRED: u32 = u32::MAX;
const SMALL: u32 = u32::MAX - 1;
/// Below this δ a logarithm is too inexact to tell the intervals apart, so each cost is its own.
const LEAST_ROUNDED_DELTA: f64 = 1e-12;

/// The classes that occur in an instance.
#[derive(Clone)]
pub(crate) struct Classes<'a> {
    pub instance: &'a Instance,
    /// Ordered by type.
    pub list: Vec<Class>,
    pub delta: f64,
    /// The makespan that they are made for; `None` for a norm.
    pub target: Option<u64>,
    /// For each type classified so far: the least large cost, and each job's class.
    types: Vec<(f64, Vec<u32>)>,
}

impl<'a> Classes<'a> {
    /// No type classified yet.
    pub fn new(instance: &'a Instance, delta: f64) -> Self {
        Classes { instance, list: Vec::new(), delta, target: None, types: Vec::new() }
    }

    /// The classes for the makespan `target`. With δ = 0 nothing is rounded, and only zero is small.
    pub fn for_target(instance: &'a Instance, target: u64, delta: f64) -> Self {
        let mut classes = Classes { target: Some(target), ..Classes::new(instance, delta) };
        instance.types().iter().for_each(|_| classes.push_type(target as f64, target));
        classes
    }

    /// A job is small if all its costs are below this. Where δ·`scale` is under a tick, only 0 is.
    pub fn threshold_at(delta: f64, scale: f64) -> f64 {
        (delta * scale).max(1.0)
    }

    /// Classifies the next type. A job is large from δ·`scale` on, and barred above `limit`.
    ///
    /// In each dimension the members of a class are within a factor 1 + δ of each other, or all
    /// below δ²·`scale`/D (the paper's Proposition 1).
    pub fn push_type(&mut self, scale: f64, limit: u64) {
        let (instance, kind, delta) = (self.instance, self.types.len(), self.delta);
        let threshold = Classes::threshold_at(delta, scale);
        let negligible = delta * threshold / instance.dimensions() as f64;
        let per_interval = delta.ln_1p().recip();
        let interval_of = |cost: u64| match cost as f64 {
            _ if delta < LEAST_ROUNDED_DELTA => cost as i64,
            cost if cost < negligible => i64::MIN,
            cost => ((cost / threshold).ln() * per_interval).floor() as i64,
        };
        let mut by_intervals: FxHashMap<Vec<i64>, usize> = FxHashMap::default();
        let mut class_of = vec![BARRED; instance.jobs()];
        let usable = if instance.types()[kind].machines > 0 { instance.jobs() } else { 0 };
        for (job, class_of) in class_of.iter_mut().enumerate().take(usable) {
            let Some(cost) = instance.cost(job, kind).filter(|c| ticks::peak(c) <= limit) else {
                continue;
            };
            if (ticks::peak(cost) as f64) < threshold {
                *class_of = SMALL;
                continue;
            }
            let index = *by_intervals
                .entry(cost.iter().map(|&c| interval_of(c)).collect())
                .or_insert_with(|| {
                    self.list.push(Class { kind, size: cost.to_vec(), jobs: Arc::default() });
                    self.list.len() - 1
                });
            let class = &mut self.list[index];
            class.size.iter_mut().zip(cost).for_each(|(size, &cost)| *size = cost.min(*size));
            Arc::make_mut(&mut class.jobs).push(job);
            *class_of = index as u32;
        }
        self.types.push((threshold, class_of));
    }

    /// The indices of a type's classes.
    pub fn of_type(&self, kind: usize) -> std::ops::Range<usize> {
        let end_of = |kinds: usize| self.list.partition_point(|class| class.kind < kinds);
        end_of(kind)..end_of(kind + 1)
    }

    /// Every small job on the type costs less than this, in each dimension.
    pub fn threshold(&self, kind: usize) -> f64 {
        self.types[kind].0
    }

    /// How a job can run on a type, if at all.
    pub fn fit(&self, job: usize, kind: usize) -> Option<Fit<'_>> {
        match self.types[kind].1[job] {
            BARRED => None,
            SMALL => Some(Fit { kind, class: None, size: self.instance.cost(job, kind)? }),
            class => {
                let class = class as usize;
                Some(Fit { kind, class: Some(class), size: &self.list[class].size })
            }
        }
    }

    /// Every way in which a job can run.
    pub fn fits(&self, job: usize) -> impl Iterator<Item = Fit<'_>> {
        (0..self.types.len()).filter_map(move |kind| self.fit(job, kind))
    }

    /// The rounded load of a pattern.
    pub fn load(&self, slots: &[usize]) -> Vec<u64> {
        let mut load = vec![0; self.instance.dimensions()];
        slots.iter().for_each(|&class| ticks::add(&mut load, &self.list[class].size));
        load
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::base::run::Random;

    /// Proposition 1 and the geometric rounding, as the factor's proof uses them.
    #[test]
    fn rounding_loses_a_factor_and_a_negligible_term_at_most() {
        let random = &mut Random::seed_from_u64(1);
        let mut builder = Instance::builder([("a", 1), ("b", 1)], 2).unwrap();
        for _ in 0..3000 {
            let mut cost =
                || Some([(); 2].map(|()| 10_f64.powf(random.random_range(0.0..6.2)) as u64));
            builder.job(&[cost(), cost()]).unwrap();
        }
        let (instance, target) = (builder.build(), 1e6);
        for delta in [1.0, 0.3, 0.02, 0.0] {
            let classes = Classes::for_target(&instance, target as u64, delta);
            assert_eq!(classes.list.len() < 2000, delta > 0.1);
            for (job, kind) in (0..3000).flat_map(|job| [(job, 0), (job, 1)]) {
                let cost = instance.cost(job, kind).unwrap();
                let fit = classes.fit(job, kind);
                assert_eq!(fit.is_some(), ticks::peak(cost) as f64 <= target);
                let Some(Fit { class, size, .. }) = fit else { continue };
                assert_eq!(class.is_some(), ticks::peak(size) as f64 >= delta * target);
                for (&cost, &size) in cost.iter().zip(size) {
                    assert!(size <= cost);
                    assert!(
                        cost as f64 <= (1.0 + delta) * size as f64 + delta * delta * target / 2.0
                    );
                }
            }
        }
    }
}
