//! `lst` keeps its ratio of D + 1, against its own certified bound and against the optimum.

use fewtypes::{Instance, Objective, Outcome, Status};

use crate::support::{Shape, assert_within, near_ties, planted, run, tiny, with_costs};

#[track_caller]
fn certified_run(instance: &Instance, case: &str) -> Outcome {
    let outcome = run(instance, "lst", Objective::Makespan, None);
    assert!(matches!(outcome.status, Status::Feasible | Status::Optimal), "{case}: {outcome:?}");
    let certificate = outcome.certificate.as_ref().unwrap();
    assert_eq!(certificate.check(instance), Ok(()), "{case}");
    assert_eq!(outcome.lower_bound.unwrap().ticks(), Some(certificate.bound()), "{case}");
    let ratio = (instance.dimensions() + 1) as f64 * (1.0 + 1e-6);
    let found = outcome.objective.unwrap().to_f64();
    assert!(found <= ratio * certificate.bound() as f64, "{case}: {outcome:?}, {instance:?}");
    outcome
}

#[test]
fn the_ratio_holds_against_brute_force() {
    for seed in 0..1500 {
        let instance = match seed % 5 {
            0 => near_ties(seed, Shape::VECTOR, 1_000_000_000_000),
            1 => with_costs(&tiny(seed, Shape::VECTOR), |cost| 5u64.pow(cost as u32 % 21)),
            _ => tiny(seed, Shape::VECTOR),
        };
        let (case, ratio) = (format!("seed {seed}"), (instance.dimensions() + 1) as f64);
        assert_within(
            &instance,
            Objective::Makespan,
            &certified_run(&instance, &case),
            ratio,
            &case,
        );
    }
}

#[test]
fn the_bound_meets_a_planted_optimum() {
    for seed in 0..60 {
        let (machines, dimensions) = (3 + seed as usize % 11, 1 + seed as usize % 3);
        let instance = planted(seed, machines, 2 + seed as usize % 7, dimensions, 100_000);
        let outcome = certified_run(&instance, &format!("seed {seed}"));
        assert_eq!(outcome.lower_bound.unwrap().ticks(), Some(100_000), "seed {seed}");
    }
}

#[test]
fn a_norm_is_unsupported() {
    let outcome = run(&tiny(1, Shape::SCALAR), "lst", Objective::Norm(2.0), None);
    assert_eq!((outcome.status, outcome.schedule), (Status::Unsupported, None));
    assert!(outcome.reason.unwrap().contains("norm"));
}
