//! Hundreds of machines with a few jobs each, against optima that are known by construction.

use fewtypes::{Algorithm, Instance, Objective, Options, Outcome, Stat, Status};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{planted, run};

#[track_caller]
fn assert_brackets(instance: &Instance, outcome: &Outcome, optimum: u64, eps: f64) {
    let (objective, bound) =
        (outcome.objective.unwrap().to_f64(), outcome.lower_bound.unwrap().to_f64());
    assert!(matches!(outcome.status, Status::Optimal | Status::WithinEps), "{:?}", outcome.status);
    assert!(bound <= optimum as f64 && objective <= (1.0 + eps) * bound, "{objective}, {bound}");
    let certificate = outcome.certificate.as_ref().unwrap();
    assert_eq!((certificate.bound() as f64, certificate.check(instance)), (bound, Ok(())));
    assert_eq!(outcome.stats.get("failed_checks"), None);
}

fn bound_from(outcome: &Outcome) -> String {
    outcome.stats.get("bound_from").map(Stat::to_string).unwrap()
}

/// Two types with 150 machines each, and `count` distinct jobs with costs in each of these ranges.
fn drawn(jobs: &[(usize, std::ops::Range<u64>)], exact: &[u64]) -> Instance {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let mut builder = Instance::builder([("a", 150), ("b", 150)], 2).unwrap();
    exact.iter().for_each(|&cost| _ = builder.job(&[Some([cost; 2]); 2]).unwrap());
    for (count, range) in jobs {
        for _ in 0..*count {
            let mut cost = || Some([(); 2].map(|()| rng.random_range(range.clone())));
            builder.job(&[cost(), cost()]).unwrap();
        }
    }
    builder.build()
}

/// Some machine holds four jobs, and the best four are the shortest. The area bound is 20% lower.
#[test]
fn counting_jobs_proves_what_the_area_cannot() {
    let instance = drawn(&[(897, 1000..1200)], &[1000; 4]);
    for algorithm in ["auto", "ptas"] {
        let outcome = run(&instance, algorithm, Objective::Makespan, Some(0.01));
        assert_brackets(&instance, &outcome, 4000, 0.01);
        assert_eq!(bound_from(&outcome), "modes");
    }
}

/// Two of the 301 long jobs share a machine. The dust is more than the LP gives rows, and it hides
/// the long jobs from any count.
#[test]
fn the_configuration_lp_finds_long_jobs_among_thousands_of_short_ones() {
    let instance = drawn(&[(299, 6000..9000), (4000, 1..200)], &[6000; 2]);
    for algorithm in ["auto", "ptas"] {
        let outcome = run(&instance, algorithm, Objective::Makespan, Some(0.02));
        assert_brackets(&instance, &outcome, 12_000, 0.02);
        assert_eq!(bound_from(&outcome), "configuration LP");
    }
}

#[test]
fn planted_optima_are_approached_in_up_to_eight_dimensions_on_any_number_of_threads() {
    for (machines, per_machine, dimensions, eps) in
        [(150, 3, 2, 0.02), (400, 4, 1, 0.01), (8, 4, 5, 0.05), (5, 3, 8, 0.02)]
    {
        let instance = planted(1, machines, per_machine, dimensions, 100_000);
        for (algorithm, threads) in [("auto", 1), ("auto", 2), ("ptas", 1)] {
            let mut options = Options::new(Algorithm::named(algorithm).unwrap());
            (options.eps, options.threads) = (Some(eps), threads);
            assert_brackets(
                &instance,
                &fewtypes::solve(&instance, &options).unwrap(),
                100_000,
                eps,
            );
        }
    }
}
