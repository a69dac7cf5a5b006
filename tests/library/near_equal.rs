//! No false bound or status where floating point cannot tell costs apart, at any magnitude.

use fewtypes::formats::{read_solution, verify, write_solution};
use fewtypes::{Algorithm, Instance, Objective, Status};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Shape, optimum, run, seeds, tiny, with_costs};

/// Costs a little above one, two or three times a unit, which runs from 10^2 to 10^14.
fn near_equal(seed: u64, shape: Shape) -> Instance {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(!seed);
    let unit = 10u64.pow(2 + (seed % 13) as u32);
    let multiples = [1, 1, 2, 3][rng.random_range(0..4)];
    // The last two are about as large as the tolerances of LP solvers.
    let spread = [3, 100, 100, 2 + unit / 10_000_000, 2 + unit / 100_000][rng.random_range(0..5)];
    let cost = |cost| (1 + cost % multiples) * unit + rng.random_range(0..spread);
    with_costs(&tiny(seed, shape), cost)
}

/// Runs the algorithm on the makespan and on a norm. One that honours eps must prove it.
fn assert_truthful(algorithm: Algorithm, seed: u64, eps: f64) {
    // CBC tries every order of equal machines, which takes seconds beyond this size.
    let (max_jobs, max_machines) = if algorithm.name() == "cbc" { (6, 4) } else { (8, 9) };
    let norm = Objective::Norm([2.0, 1.5, 3.0, 2.0, 20.0][seed as usize % 5]);
    let shape = if seed.is_multiple_of(2) { Shape::SCALAR } else { Shape::VECTOR };
    for (objective, shape) in [(Objective::Makespan, shape), (norm, Shape::SCALAR)] {
        let instance = near_equal(seed, Shape { max_jobs, ..shape });
        if instance.machines() > max_machines {
            continue;
        }
        let outcome = run(&instance, algorithm.name(), objective, Some(eps));
        if outcome.status == Status::Unsupported && !algorithm.honours_eps() {
            continue;
        }
        let optimum = optimum(&instance, objective);
        let case = format!(
            "{algorithm}, seed {seed}, {objective:?}, optimum {optimum}: {outcome:?}, {instance:?}"
        );
        let rounding = if objective == norm { 1e-14 * optimum } else { 0.0 };
        let bound = outcome.lower_bound.map_or(0.0, |bound| bound.to_f64());
        assert!(bound <= optimum + rounding, "false bound of {case}");
        let is_proved = matches!(outcome.status, Status::Optimal | Status::WithinEps);
        let may_be_open = outcome.status == Status::Feasible && !algorithm.honours_eps();
        assert!(is_proved || may_be_open, "status of {case}");

        // With a true bound, a status that `verify` accepts is true too.
        let mut json = Vec::new();
        write_solution(&instance, &outcome, objective, Some(eps), &mut json).unwrap();
        let solution = read_solution(&json, "solution", &instance).unwrap();
        assert_eq!(verify(&instance, &solution).err(), None, "{case}");
    }
}

fn assert_truthful_at(name: &str, count: u64, eps: &[f64]) {
    for seed in seeds(count) {
        assert_truthful(Algorithm::named(name).unwrap(), seed, eps[seed as usize % eps.len()]);
    }
}

#[test]
fn cbc_is_truthful() {
    assert_truthful_at("cbc", 400, &[0.0, 0.0, 0.0, 0.0, 1e-9, 3e-6, 0.01]);
}

#[test]
fn auto_is_truthful() {
    assert_truthful_at("auto", 200, &[0.0, 0.0, 0.0, 0.0, 1e-9, 3e-6, 0.01]);
}

#[test]
fn the_schemes_are_truthful() {
    assert_truthful_at("ptas", 100, &[1e-9, 3e-6, 0.01]);
    assert_truthful_at("ptas-enum", 100, &[0.02, 0.3]);
}

#[test]
fn the_heuristics_are_truthful() {
    for algorithm in Algorithm::all().iter().filter(|algorithm| !algorithm.honours_eps()) {
        assert_truthful_at(algorithm.name(), 400, &[0.0]);
    }
}
