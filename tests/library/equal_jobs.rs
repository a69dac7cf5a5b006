//! Few groups of many equal jobs, and other shapes that must not be cliffs.

use fewtypes::sizing;
use fewtypes::{Instance, Objective, Observer, Options, Outcome, Stat, Status};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Shape, assert_within, planted, run, seeds, tiny, with_costs};

/// Each job `count(job)` times, on `times` the machines.
fn multiplied(instance: &Instance, times: usize, count: impl Fn(usize) -> usize) -> Instance {
    let types = instance.types().iter().map(|kind| (&kind.name, times * kind.machines));
    let mut builder = Instance::builder(types, instance.dimensions()).unwrap();
    for job in 0..instance.jobs() {
        let costs: Vec<_> = (0..instance.types().len()).map(|k| instance.cost(job, k)).collect();
        builder.equal_jobs(None, &costs, count(job)).unwrap();
    }
    builder.build()
}

fn drawn(seed: u64, machines: &[usize], jobs: usize, dimensions: usize) -> Instance {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let types = machines.iter().enumerate().map(|(kind, &count)| (format!("t{kind}"), count));
    let mut builder = Instance::builder(types, dimensions).unwrap();
    for _ in 0..jobs {
        let cost = |_| Some(Vec::from_iter((0..dimensions).map(|_| rng.random_range(10..1000))));
        builder.job(&Vec::from_iter(machines.iter().map(cost))).unwrap();
    }
    builder.build()
}

#[track_caller]
fn assert_proved(instance: &Instance, outcome: &Outcome) {
    assert!(matches!(outcome.status, Status::Optimal | Status::WithinEps), "{:?}", outcome.status);
    assert_eq!(outcome.certificate.as_ref().unwrap().check(instance), Ok(()));
    assert_eq!(outcome.stats.get("failed_checks"), None);
}

#[test]
fn tiny_instances_with_counts_agree_with_brute_force() {
    for seed in seeds(150) {
        let objective =
            [Objective::Makespan, Objective::Makespan, Objective::Norm(2.5)][seed as usize % 3];
        let shape = if objective == Objective::Makespan { Shape::VECTOR } else { Shape::SCALAR };
        let instance =
            multiplied(&tiny(seed, Shape { max_jobs: 3, ..shape }), 1, |job| 2 + job % 2);
        for (algorithm, eps) in [("auto", 0.0), ("ptas", 0.02)] {
            let outcome = run(&instance, algorithm, objective, Some(eps));
            assert_within(
                &instance,
                objective,
                &outcome,
                1.0 + eps + 1e-6,
                &format!("seed {seed}"),
            );
            assert_eq!(outcome.stats.get("failed_checks"), None, "seed {seed}");
        }
    }
}

#[test]
fn a_planted_optimum_is_found_among_hundreds_of_thousands_of_jobs() {
    for (seed, dimensions) in [(1, 1), (2, 2), (3, 3)] {
        let instance = multiplied(&planted(seed, 2, 4, dimensions, 1000), 10_000, |_| 10_000);
        let outcome = run(&instance, "auto", Objective::Makespan, Some(0.0));
        assert_proved(&instance, &outcome);
        assert_eq!(outcome.objective.unwrap().ticks(), Some(1000));
    }
}

/// Three jobs of 34 never fit within 101, so each machine takes two and the area bound is far off.
#[test]
fn a_proof_for_equal_jobs_is_as_short_as_their_groups() {
    let mut builder = Instance::builder([("a", 20_000)], 1).unwrap();
    builder.equal_jobs(None, &[Some([34])], 40_001).unwrap();
    builder.equal_jobs(None, &[Some([1])], 50_000).unwrap();
    let instance = builder.build();
    for algorithm in ["auto", "ptas"] {
        let outcome = run(&instance, algorithm, Objective::Makespan, Some(0.005));
        assert_proved(&instance, &outcome);
        assert_eq!(outcome.objective.unwrap().ticks(), Some(102));
        assert!(serde_json::to_string(&outcome.certificate).unwrap().len() < 300);
    }
}

/// The least norm has 9,000 machines with three jobs and 1,000 with four.
#[test]
fn a_norm_of_equal_jobs_is_proved_beyond_the_area_bound() {
    let mut builder = Instance::builder([("a", 10_000)], 1).unwrap();
    builder.equal_jobs(None, &[Some([7])], 31_000).unwrap();
    let (instance, optimum) = (builder.build(), 7.0 * (9000.0 * 9.0 + 1000.0 * 16.0_f64).sqrt());
    for algorithm in ["auto", "ptas"] {
        let outcome = run(&instance, algorithm, Objective::Norm(2.0), Some(0.001));
        assert_proved(&instance, &outcome);
        assert!(outcome.lower_bound.unwrap().to_f64() <= optimum);
        assert!((outcome.objective.unwrap().to_f64() / optimum - 1.0).abs() < 1e-9);
    }
}

#[test]
fn costs_on_a_grid_have_the_optimum_and_the_bound_of_their_multiples() {
    for seed in seeds(60) {
        let instance = with_costs(&tiny(seed, Shape::VECTOR), |cost| 500 * cost);
        for algorithm in ["auto", "lpt-lp"] {
            let outcome = run(&instance, algorithm, Objective::Makespan, Some(0.0));
            let ratio = if algorithm == "auto" { 1.0 } else { 1e9 };
            assert_within(&instance, Objective::Makespan, &outcome, ratio, &format!("seed {seed}"));
            assert_eq!(outcome.lower_bound.unwrap().ticks().unwrap() % 500, 0, "seed {seed}");
        }
    }
}

#[test]
fn idle_machines_change_nothing() {
    let few = drawn(1, &[40, 2], 30, 1);
    let many = few.with_machines(&[999_998, 2]).unwrap();
    for objective in [Objective::Makespan, Objective::Norm(2.0)] {
        for algorithm in ["auto", "ptas"] {
            let outcome = run(&many, algorithm, objective, Some(0.01));
            assert_proved(&many, &outcome);
            assert_eq!(outcome.objective, run(&few, algorithm, objective, Some(0.01)).objective);
        }
    }
}

/// The solver sees only one machine more than there are jobs, and its trees must hold for all of them.
#[test]
fn trees_hold_with_any_number_of_spare_machines() {
    for seed in seeds(150) {
        let slow = with_costs(&drawn(seed, &[2, 1000], 8, 1), {
            let mut is_slow = true;
            move |cost| {
                is_slow = !is_slow;
                cost * if is_slow { 4 } else { 1 }
            }
        });
        assert_proved(&slow, &run(&slow, "auto", Objective::Norm(6.0), Some(0.0)));
    }
}

#[test]
fn a_dimension_in_which_a_type_has_no_costs_has_no_room_to_grow() {
    for seed in seeds(100) {
        let mut entry = 0;
        let instance = with_costs(&drawn(seed, &[2, 3], 6, 3), |cost| {
            entry += 1;
            if [4, 5].contains(&(entry % 6)) { 0 } else { 2 + 2 * (cost % 7) }
        });
        for (algorithm, eps) in [("auto", 0.0), ("ptas", 0.05)] {
            let outcome = run(&instance, algorithm, Objective::Makespan, Some(eps));
            assert_proved(&instance, &outcome);
            assert_within(
                &instance,
                Objective::Makespan,
                &outcome,
                1.0 + eps,
                &format!("seed {seed}"),
            );
        }
    }
}

struct Impatient;

impl Observer for Impatient {
    fn should_stop(&self) -> bool {
        true
    }
}

#[test]
fn a_run_that_is_stopped_at_once_has_a_schedule_and_on_few_jobs_that_of_lpt() {
    for (machines, jobs, dimensions) in [(&[3; 10][..], 60, 100), (&[2000, 1000], 20_000, 2)] {
        let instance = drawn(2, machines, jobs, dimensions);
        let outcome = fewtypes::solve_observed(&instance, &Options::default(), &Impatient).unwrap();
        assert_eq!((outcome.status, outcome.schedule.is_some()), (Status::TimeLimit, true));
        if jobs < 100 {
            assert_eq!(outcome.stats.get("schedule_from"), Some(&Stat::Text("lpt".to_owned())));
        }
    }
}

#[test]
fn lpt_on_groups_loads_the_machines_as_lpt_job_by_job() {
    for seed in seeds(40) {
        let instance = multiplied(&drawn(seed, &[1 + seed as usize], 6, 1), 1, |job| 1 + 7 * job);
        let mut lengths: Vec<u64> =
            (0..instance.jobs()).map(|j| instance.cost(j, 0).unwrap()[0]).collect();
        lengths.sort_unstable_by(|a, b| b.cmp(a));
        let mut loads = vec![0; instance.machines()];
        lengths.iter().for_each(|length| *loads.iter_mut().min().unwrap() += length);
        let schedule = run(&instance, "lpt", Objective::Makespan, None).schedule.unwrap();
        let mut found = schedule.loads(&instance).unwrap().concat().concat();
        found.sort_unstable();
        loads.sort_unstable();
        assert_eq!(found, loads, "seed {seed}");
    }
}

#[test]
fn jobs_of_length_zero_are_spread_over_the_idle_machines() {
    let mut builder = Instance::builder([("a", 4)], 1).unwrap();
    builder.job(&[Some([9])]).unwrap().equal_jobs(None, &[Some([0])], 12).unwrap();
    let instance = builder.build();
    for objective in [Objective::Makespan, Objective::Norm(2.0)] {
        let mut jobs = [0; 4];
        let schedule = run(&instance, "auto", objective, None).schedule.unwrap();
        schedule.assignment().iter().for_each(|machine| jobs[machine.index] += 1);
        assert_eq!(jobs, [1, 4, 4, 4]);
    }
}

#[test]
fn a_sizing_that_is_stopped_at_once_is_no_worse_than_first_fit_decreasing() {
    for seed in seeds(60) {
        let dimensions = 1 + seed as usize % 3;
        let instance = multiplied(&drawn(seed, &[1], 25, dimensions), 1, |job| 1 + job % 4);
        let found =
            sizing::fewest_machines(&instance, 0, 1200, &Default::default(), &Impatient).unwrap();
        let mut costs: Vec<&[u64]> =
            (0..instance.jobs()).map(|j| instance.cost(j, 0).unwrap()).collect();
        costs.sort_by_key(|cost| std::cmp::Reverse(cost.iter().max()));
        let mut bins: Vec<Vec<u64>> = Vec::new();
        for cost in costs {
            let fits =
                |bin: &Vec<u64>| bin.iter().zip(cost).all(|(load, cost)| load + cost <= 1200);
            match bins.iter().position(fits) {
                Some(at) => bins[at].iter_mut().zip(cost).for_each(|(load, cost)| *load += cost),
                None => bins.push(cost.to_vec()),
            }
        }
        assert!(found.machines.unwrap() <= bins.len(), "seed {seed}");
    }
}

#[test]
fn a_planted_count_is_found_among_many_equal_jobs() {
    let instance = multiplied(&planted(4, 2, 3, 2, 1000), 5000, |_| 5000);
    let mut options = sizing::Options::default();
    options.eps = 0.0;
    let found = sizing::fewest_machines(&instance, 1, 1000, &options, &()).unwrap();
    assert_eq!((found.machines, found.at_least), (Some(10_000), 10_000));
    let proof = found.proof.unwrap();
    assert_eq!(proof.instance.types()[1].machines, 9999);
    assert_eq!(proof.outcome.certificate.unwrap().check(&proof.instance), Ok(()));
}

/// The deadline is between two makespans that differ in the fifteenth digit.
#[test]
fn near_equal_costs_take_few_runs() {
    struct Runs(std::sync::atomic::AtomicUsize);
    impl Observer for Runs {
        fn note(&self, _: std::fmt::Arguments<'_>) {
            self.0.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        }
    }
    const UNIT: u64 = 100_000_000_000_000;
    let instance = with_costs(&drawn(5, &[3, 1, 2], 7, 1), |cost| UNIT + cost % 10);
    let runs = Runs(0.into());
    let found =
        sizing::fewest_machines(&instance, 0, 2 * UNIT, &Default::default(), &runs).unwrap();
    assert_eq!(found.status(), "optimal");
    assert!(runs.0.into_inner() < 20);
}
