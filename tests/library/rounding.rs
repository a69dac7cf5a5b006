//! What the Slot-LP and the rounding make of a guess, and where guesses come from.

use fewtypes::{Algorithm, Objective, Options, Outcome, Stat, solve};
use fewtypes_generators::{Family, Machines, Spec};

use crate::support::{Shape, run, tiny};

fn figure(outcome: &Outcome, name: &str) -> f64 {
    outcome.stats.get(name).unwrap().to_string().parse().unwrap()
}

/// Stops a run after so many looks at it, which no clock disturbs.
struct Looks(std::sync::atomic::AtomicIsize);

impl fewtypes::Observer for Looks {
    fn should_stop(&self) -> bool {
        self.0.fetch_sub(1, std::sync::atomic::Ordering::Relaxed) <= 0
    }
}

/// With δ = 0.5 a class can be a third shorter than its jobs, and rooms by such sizes would be overfilled.
#[test]
fn coarse_classes_round_no_worse_than_their_start_in_the_mean() {
    let (mut rounded, mut greedy, mut splitting) = (0.0, 0.0, 0);
    for seed in 0..12 {
        let family = Family::named("uniform").unwrap();
        let mut spec = Spec::new(family, 100, Machines::Total(10), 2, 2);
        spec.seed = seed;
        let mut options = Options::new(Algorithm::PTAS);
        (options.eps, options.delta) = (Some(0.01), Some(0.5));
        let instance = spec.generate().unwrap().instance;
        let outcome = fewtypes::solve_observed(&instance, &options, &Looks(500.into())).unwrap();
        rounded += outcome.objective.unwrap().to_f64();
        greedy += figure(&outcome, "objective_before_lp");
        splitting += usize::from(figure(&outcome, "split_jobs") > 0.0);
    }
    assert!(rounded <= greedy && splitting > 6, "{rounded}, {greedy}, {splitting}");
}

#[test]
fn a_coarse_eps_is_proved_by_the_greedy_guess() {
    let spec = Spec::new(Family::named("uniform").unwrap(), 300, Machines::Total(30), 3, 2);
    let mut options = Options::new(Algorithm::PTAS);
    options.eps = Some(0.9);
    let outcome = solve(&spec.generate().unwrap().instance, &options).unwrap();
    assert_eq!(outcome.stats.get("guess_found_by"), Some(&Stat::Text("greedy".to_owned())));
    assert_eq!(outcome.stats.get("schedule_from"), Some(&Stat::Text("greedy".to_owned())));
}

#[test]
fn no_norm_is_rounded_to_more_than_that_of_its_greedy_start() {
    for seed in 0..12 {
        let mut spec = Spec::new(Family::named("uniform").unwrap(), 100, Machines::Total(10), 2, 1);
        spec.seed = seed;
        let mut options = Options::new(Algorithm::PTAS);
        (options.objective, options.eps, options.delta) =
            (Objective::Norm(2.0), Some(1e-4), Some(0.5));
        let instance = spec.generate().unwrap().instance;
        let outcome = fewtypes::solve_observed(&instance, &options, &Looks(3000.into())).unwrap();
        let greedy = figure(&outcome, "objective_before_lp");
        assert!(outcome.objective.unwrap().to_f64() <= greedy * (1.0 + 1e-12), "{seed}");
    }
}

#[test]
fn a_guess_for_a_norm_says_when_it_is_from_branch_and_price() {
    let is_branched = |seed: u64| {
        let instance = tiny(seed, Shape { max_jobs: 14, max_costs: &[1000], ..Shape::SCALAR });
        let outcome = run(&instance, "ptas", Objective::Norm(4.0), Some(1e-5));
        outcome.stats.get("guess_found_by") == Some(&Stat::Text("branching".to_owned()))
    };
    assert!((0..300).any(is_branched));
}
