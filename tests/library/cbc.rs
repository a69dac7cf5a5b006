//! `cbc` against brute force and planted optima.

use std::sync::Mutex;
use std::time::Duration;

use fewtypes::{Algorithm, Instance, Objective, Observer, Options, Outcome, Status};
use fewtypes_generators::{Family, Machines, Spec};

use crate::support::{Shape, assert_within, near_ties, planted, run, tiny, with_costs};

#[track_caller]
fn assert_exact(instance: &Instance, objective: Objective, case: &str) {
    let outcome = run(instance, "cbc", objective, None);
    let ratio = if objective == Objective::Makespan { 1.0 } else { 1.0 + 1e-6 };
    assert_within(instance, objective, &outcome, ratio, case);
    assert_eq!(outcome.status, Status::Optimal, "{case}: {outcome:?}, {instance:?}");
}

#[test]
fn the_makespan_is_exact() {
    for seed in 0..200 {
        assert_exact(&tiny(seed, Shape::VECTOR), Objective::Makespan, &format!("seed {seed}"));
    }
}

#[test]
fn large_costs_are_exact_to_the_tick() {
    for seed in 0..120 {
        let unit = [30_000, 1_000_000, 1_000_000_000, 100_000_000_000_000][seed as usize % 4];
        let instance = near_ties(seed, Shape::VECTOR, unit);
        assert_exact(&instance, Objective::Makespan, &format!("seed {seed}"));
    }
}

/// Given these costs as they are, CBC calls a makespan of 20,000,046 optimal, 19 too many.
#[test]
fn costs_that_differ_by_the_tolerance_are_exact() {
    let mut builder = Instance::builder(["a", "b", "c", "d"].map(|name| (name, 1)), 1).unwrap();
    for above in [&[11, 45, 81, 47][..], &[5, 53, 23], &[17, 38, 4, 89], &[8, 30, 23], &[50]] {
        builder.job(&[0, 1, 2, 3].map(|kind| Some([10_000_000 + above.get(kind)?]))).unwrap();
    }
    assert_exact(&builder.build(), Objective::Makespan, "five jobs");
}

#[test]
fn costs_of_all_magnitudes_are_exact() {
    for seed in 0..60 {
        let instance =
            with_costs(&tiny(seed, Shape::VECTOR), |cost| 5u64.pow(cost as u32 % 21) + cost);
        assert_exact(&instance, Objective::Makespan, &format!("seed {seed}"));
    }
}

#[test]
fn norms_are_exact() {
    for seed in 0..120 {
        let p = [1.01, 1.5, 2.0, 3.0, 50.0, 1000.0][seed as usize % 6];
        assert_exact(
            &tiny(seed, Shape::SCALAR),
            Objective::Norm(p),
            &format!("seed {seed}, p {p}"),
        );
    }
}

#[test]
fn norms_are_exact_with_costs_near_a_billion() {
    for seed in 0..60 {
        let p = [2.0, 50.0, 50.0][seed as usize % 3];
        let instance = match seed % 2 {
            0 => near_ties(seed, Shape::SCALAR, 1_000_000_000),
            _ => tiny(seed, Shape { max_costs: &[2_000_000_000], ..Shape::SCALAR }),
        };
        assert_exact(&instance, Objective::Norm(p), &format!("seed {seed}, p {p}"));
    }
}

#[test]
fn eps_is_a_proved_gap() {
    let mut stopped_early = 0;
    for seed in 0..120 {
        let (shape, objective) = match seed % 3 {
            0 => (Shape::SCALAR, Objective::Norm([2.0, 50.0][seed as usize % 2])),
            _ => (Shape::VECTOR, Objective::Makespan),
        };
        let (instance, eps) = (tiny(seed, shape), [0.3, 0.1, 0.02, 1e-4][seed as usize % 4]);
        let outcome = run(&instance, "cbc", objective, Some(eps));
        assert_within(&instance, objective, &outcome, 1.0 + eps, &format!("seed {seed}"));
        assert!(
            matches!(outcome.status, Status::Optimal | Status::WithinEps),
            "seed {seed}: {outcome:?}"
        );
        stopped_early += usize::from(outcome.status == Status::WithinEps);
    }
    assert!(stopped_early > 10);
}

/// Runs CBC for 2^`doublings` µs. How far it gets depends on the machine; its claims must not.
#[track_caller]
fn within_limit(instance: &Instance, optimum: u64, doublings: u64) -> Outcome {
    let mut options = Options::new(Algorithm::CBC);
    options.time_limit = Some(Duration::from_micros(1 << doublings));
    let outcome = fewtypes::solve(instance, &options).unwrap();
    assert!(outcome.lower_bound.is_none_or(|b| b.ticks() <= Some(optimum)), "{outcome:?}");
    let is_optimum = outcome.objective.is_some_and(|value| value.ticks() == Some(optimum));
    let is_true = outcome.status == Status::Optimal && is_optimum;
    assert!(is_true || outcome.status == Status::TimeLimit, "{outcome:?}");
    outcome
}

#[test]
fn a_time_limit_at_any_stage_leaves_a_true_bound() {
    for optimum in [100_000, 10_000_000_000] {
        let run =
            |doublings| within_limit(&planted(doublings, 5, 6, 2, optimum), optimum, doublings);
        let stopped = (0..20).map(run).filter(|outcome| outcome.status == Status::TimeLimit);
        assert!(stopped.count() > 0, "not even a microsecond was too short");
    }
}

/// The limit doubles until CBC has solved its root LP, whose bound is the planted optimum. The area
/// bound, which is solved less finely, stays just below that.
#[test]
fn a_time_limit_keeps_the_bound_that_cbc_has_reached() {
    let spec = Spec::new(Family::named("planted").unwrap(), 100, Machines::Total(20), 3, 2);
    let instance = spec.generate().unwrap().instance;
    let is_from_cbc = |doublings| {
        let outcome = within_limit(&instance, 50_000, doublings);
        outcome.status == Status::TimeLimit
            && outcome.lower_bound.is_some_and(|bound| bound.ticks() == Some(50_000))
            && outcome.stats.get("bound_from").unwrap().to_string() == "cbc"
    };
    assert!((0..26).any(is_from_cbc), "CBC's bound was never taken");
}

/// With an eps that any start meets, the answer is the start.
#[test]
fn the_start_is_the_better_lpt_with_the_area_bound() {
    let mut wins = [0, 0];
    for seed in 0..40 {
        let objective = if seed % 2 == 0 { Objective::Makespan } else { Objective::Norm(2.0) };
        let instance = planted(seed, 2, 2 + seed as usize % 5, 1, 1000);
        let [cbc, greedy, guided] =
            ["cbc", "lpt", "lpt-lp"].map(|name| run(&instance, name, objective, Some(10.0)));
        let values = [&greedy, &guided].map(|outcome| outcome.objective.unwrap().to_f64());
        assert_eq!(cbc.objective.unwrap().to_f64(), values[0].min(values[1]), "seed {seed}");
        assert_eq!(cbc.lower_bound, guided.lower_bound, "seed {seed}");
        wins[usize::from(values[1] < values[0])] += 1;
    }
    assert!(wins[0] > 0 && wins[1] > 0, "{wins:?}");
}

#[test]
fn the_seed_reaches_cbc() {
    let instance = planted(3, 2, 3, 1, 1000);
    let schedule = |seed| {
        let mut options = Options::new(Algorithm::named("cbc").unwrap());
        (options.seed, options.eps) = (seed, Some(0.05));
        fewtypes::solve(&instance, &options).unwrap().schedule.unwrap()
    };
    let first = schedule(0);
    assert_eq!(schedule(0), first);
    assert!((1..10).any(|seed| schedule(seed) != first));
}

#[test]
fn the_lpt_start_is_reported_first() {
    struct First(Mutex<Option<Outcome>>);
    impl Observer for First {
        fn improved(&self, best: &Outcome) {
            self.0.lock().unwrap().get_or_insert_with(|| best.clone());
        }
    }
    let (instance, first) = (planted(1, 1, 3, 1, 100), First(Mutex::new(None)));
    let options = Options::new(Algorithm::named("cbc").unwrap());
    fewtypes::solve_observed(&instance, &options, &first).unwrap();
    let first = first.0.into_inner().unwrap().unwrap();
    assert_eq!(first.schedule, run(&instance, "lpt", Objective::Makespan, None).schedule);
}

#[test]
fn a_model_too_large_is_unsupported() {
    let outcome = run(&planted(0, 1000, 2, 1, 1000), "cbc", Objective::Makespan, None);
    assert_eq!((outcome.status, outcome.schedule), (Status::Unsupported, None));
    assert!(outcome.reason.unwrap().contains("18000000 binaries"));
}

#[test]
fn the_settings_name_the_version() {
    let settings = fewtypes::cbc_settings();
    assert!(settings[0].0 == "version" && settings[0].1.starts_with("2.10"), "{settings:?}");
    assert!(settings.contains(&("timeMode", "elapsed")));
}
