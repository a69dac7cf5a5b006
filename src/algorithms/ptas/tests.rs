//! Instances for testing the exhaustive searches on their own. In a whole run a dive mostly has the
//! optimum first, which would hide a search that cuts it off.

use rand::{RngExt, SeedableRng};

use crate::base::run::{Random, Settings};
use crate::{Instance, Objective, Options};

/// Up to 7 jobs on up to 3 types: long ones, dust, and runs of equal ones.
pub(super) fn mixed(seed: u64, dimensions: usize) -> Instance {
    let random = &mut Random::seed_from_u64(seed);
    let types = random.random_range(1..=3);
    let machines = (0..types).map(|kind| (kind.to_string(), random.random_range(1..=5 - types)));
    let mut builder = Instance::builder(machines, dimensions).unwrap();
    let (longest, mut costs) = ([6, 40, 100_000][random.random_range(0..3)], Vec::new());
    for job in 0..random.random_range(3..=7) {
        let cost = |kind| {
            let most = if random.random_bool(0.6) { longest } else { longest / 6 };
            let cost: Vec<u64> = (0..dimensions).map(|_| random.random_range(1..=most)).collect();
            Some(cost).filter(|_| kind == job % types || random.random_bool(0.8))
        };
        let fresh = (0..types).map(cost).collect();
        if job == 0 || random.random_bool(0.6) {
            costs = fresh;
        }
        builder.job(&costs).unwrap();
    }
    builder.build()
}

/// Settings that ask for the optimum, and the objective of a schedule found with them, in ticks.
pub(super) fn reached(instance: &Instance, objective: Objective) -> (Settings, f64) {
    let options = Options { objective, eps: Some(0.0), ..Options::default() };
    let value = crate::solve(instance, &options).unwrap().objective.unwrap();
    (Settings::exact(objective), value.to_f64())
}

/// `FEWTYPES_SEEDS=20` makes these tests twenty times as thorough.
pub(super) fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("FEWTYPES_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}
