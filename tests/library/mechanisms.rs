//! No answer depends on a mechanism that the ablation can switch off.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use fewtypes::{Algorithm, Instance, Objective, Observer, Options, Stat, sizing, solve_observed};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{Shape, optimum, seeds, tiny};

/// Without the tree a run may never end, so it is stopped after so many looks.
struct Switch {
    off: &'static str,
    asked: Mutex<BTreeSet<&'static str>>,
    looks_left: AtomicUsize,
}

impl Switch {
    fn new(off: &'static str, looks: usize) -> Switch {
        Switch { off, asked: Mutex::default(), looks_left: looks.into() }
    }
}

impl Observer for Switch {
    fn allows(&self, mechanism: &'static str) -> bool {
        self.asked.lock().unwrap().insert(mechanism);
        self.off.split(',').all(|off| off != mechanism)
    }

    fn should_stop(&self) -> bool {
        self.looks_left
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1))
            .is_err()
    }
}

#[test]
fn without_any_one_mechanism_the_optimum_lies_between_the_bound_and_the_schedule() {
    let mut options = Options::new(Algorithm::AUTO);
    options.eps = Some(0.0);
    let mut switched = BTreeSet::new();
    for seed in seeds(40) {
        let instance = tiny(seed, Shape::VECTOR);
        let (best, all) = (optimum(&instance, Objective::Makespan), Switch::new("", usize::MAX));
        solve_observed(&instance, &options, &all).unwrap();
        for off in all.asked.into_inner().unwrap() {
            let outcome = solve_observed(&instance, &options, &Switch::new(off, 100)).unwrap();
            let [bound, found] =
                [outcome.lower_bound, outcome.objective].map(|v| v.unwrap().to_f64());
            assert!((bound..=found).contains(&best), "seed {seed}, without {off}");
            let by_modes = outcome.stats.get("bound_from") == Some(&Stat::Text("modes".to_owned()));
            assert!(!(by_modes && off == "mode bound"), "seed {seed}");
            switched.insert(off);
        }
    }
    assert!(switched.len() >= 8, "{switched:?}");
}

/// Each machine's room is cut into three jobs in each of three dimensions, so the fewest machines are known.
fn triplets(seed: u64, machines: usize) -> Instance {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut builder = Instance::builder([("bin", 1)], 3).unwrap();
    for _ in 0..machines {
        let [a, b] = [(); 2].map(|()| [(); 3].map(|()| rng.random_range(250..400)));
        let rest = [0, 1, 2].map(|d| 1000 - a[d] - b[d]);
        [a, b, rest].into_iter().for_each(|cost| _ = builder.job(&[Some(cost)]).unwrap());
    }
    builder.build()
}

#[test]
fn a_simplex_lp_that_starts_from_the_proximal_master_finds_a_planted_count() {
    let mut options = sizing::Options::default();
    options.eps = 0.0;
    for seed in seeds(2) {
        let steps = |off| {
            let switch = Switch::new(off, usize::MAX);
            let found =
                sizing::fewest_machines(&triplets(seed, 40), 0, 1000, &options, &switch).unwrap();
            assert_eq!((found.at_least, found.machines), (40, Some(40)), "seed {seed}");
            found.solution.unwrap().outcome.stats.get("steps").cloned()
        };
        let with = steps("short runs before the simplex master");
        assert_ne!(
            with,
            steps("short runs before the simplex master,proximal start"),
            "it is not used"
        );
    }
}

/// Jobs of which three or so share a machine, on a varied type and beside two machines that some jobs need.
fn vectors(seed: u64) -> Instance {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut builder = Instance::builder([("varied", 1), ("fixed", 2)], 5).unwrap();
    for job in 0..42 {
        let [varied, fixed] = [(); 2].map(|()| [(); 5].map(|()| rng.random_range(1..55)));
        builder.job(&[(job > 0 || seed.is_multiple_of(2)).then_some(varied), Some(fixed)]).unwrap();
    }
    builder.build()
}

#[test]
fn what_follows_a_failed_simplex_dive_does_not_change_the_least_count() {
    let mut options = sizing::Options::default();
    options.eps = 0.0;
    let mut switched = BTreeSet::new();
    for seed in seeds(30) {
        let instance = vectors(seed);
        let least = |switch: &Switch| {
            let found = sizing::fewest_machines(&instance, 0, 100, &options, switch).unwrap();
            assert_eq!(found.machines, Some(found.at_least), "seed {seed}");
            found.at_least
        };
        // Short runs would settle most of these before any dive.
        let by_simplex = Switch::new("short runs before the simplex master", usize::MAX);
        let by_job = Switch::new("simplex for few jobs", usize::MAX);
        assert_eq!(least(&by_simplex), least(&by_job), "seed {seed}");
        switched.extend(by_simplex.asked.into_inner().unwrap());
    }
    for mechanism in ["job by job after a simplex dive", "fresh dives"] {
        assert!(switched.contains(mechanism), "{mechanism}");
    }
}
