//! Whole solves that need the lower limits of unit tests.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::algorithm::Algorithm;
use super::options::Options;
use super::solve_observed;
use crate::base::observer::Observer;
use crate::formats::{read_solution, verify, write_solution};
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::proof::outcome::Status;

/// Jobs of like size on four machines, for which the LP often leaves a gap.
fn tight(seed: u64, dimensions: usize, jobs: usize) -> Instance {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut builder = Instance::builder([("a", 2), ("b", 1), ("c", 1)], dimensions).unwrap();
    for _ in 0..jobs {
        let mut cost = || Vec::from_iter((0..dimensions).map(|_| rng.random_range(300..1000)));
        builder.job(&[(); 3].map(|()| Some(cost()))).unwrap();
    }
    builder.build()
}

/// Listed patterns would decide such small instances before the tree.
struct WithoutCover;

impl Observer for WithoutCover {
    fn allows(&self, mechanism: &'static str) -> bool {
        mechanism != "listed patterns"
    }
}

#[test]
fn a_tree_too_large_to_keep_gives_its_bound_and_says_that_it_is_not_certified() {
    for (objective, dimensions, jobs) in
        [(Objective::Makespan, 2, 20), (Objective::Norm(3.0), 1, 12)]
    {
        let exactly = |algorithm, instance: &Instance| {
            let options = Options { objective, eps: Some(0.0), ..Options::new(algorithm) };
            solve_observed(instance, &options, &WithoutCover).unwrap()
        };
        let oversized = (0..500).find_map(|seed| {
            let instance = tight(seed, dimensions, jobs);
            let outcome = exactly(Algorithm::AUTO, &instance);
            outcome.reason.as_ref()?.contains("is not kept").then_some((instance, outcome))
        });
        let (instance, outcome) =
            oversized.unwrap_or_else(|| panic!("no tree for {objective:?} is too large"));
        assert_eq!(outcome.status, Status::Optimal);
        let optimum = exactly(Algorithm::CBC, &instance).objective.unwrap().to_f64();
        let bound = outcome.lower_bound.unwrap().to_f64();
        assert!((optimum * (1.0 - 2e-6)..=optimum).contains(&bound), "{bound}, {optimum}");

        let mut json = Vec::new();
        write_solution(&instance, &outcome, objective, Some(0.0), &mut json).unwrap();
        let solution = read_solution(&json, "solution", &instance).unwrap();
        assert_eq!(solution.certificate, None);
        let certified = verify(&instance, &solution).unwrap().certified_bound;
        assert!(certified.unwrap().to_f64() < bound);
    }
}
