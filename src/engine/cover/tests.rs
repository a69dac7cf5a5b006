//! Single attempts against a search of all schedules, and their certificates against forgery.

use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::*;
use crate::base::figures::Figure;
use crate::base::run::{Random, Settings};
use crate::engine::guide::Guide;
use crate::engine::tree::tests::{Without, fits};
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::proof::certificate::Certificate;

/// With twins, bars, dust, costs of 0 and a type without machines. Some have more ticks than a list's units.
fn drawn(random: &mut Random) -> Instance {
    let (dimensions, unit) =
        (random.random_range(1..=3), [1, 1, 1 << 30][random.random_range(0..3)]);
    let counts = [2, random.random_range(0..=2), random.random_range(0..=1)];
    let types = counts.iter().enumerate().map(|(kind, &count)| (format!("t{kind}"), count));
    let (mut builder, mut costs) = (Instance::builder(types, dimensions).unwrap(), Vec::new());
    for job in 0..random.random_range(7..=11) {
        if job == 0 || random.random_bool(0.9) {
            let sizes = if job > 0 && random.random_bool(0.2) { 0..12 } else { 30..90 };
            let cost = |kind| {
                (kind == 0 || random.random_bool(0.9)).then(|| {
                    Vec::from_iter(
                        (0..dimensions).map(|_| random.random_range(sizes.clone()) * unit),
                    )
                })
            };
            costs = (0..counts.len()).map(cost).collect();
        }
        builder.job(&costs).unwrap();
    }
    builder.build()
}

fn optimum(instance: &Instance) -> u64 {
    let (mut low, mut high) = (0, 1 << 42);
    while low < high {
        let middle = u64::midpoint(low, high);
        let room = vec![middle; instance.dimensions()];
        let mut machines =
            Vec::from_iter(instance.all_machines().map(|on| (on.kind, room.clone())));
        if fits(instance, 0, &mut machines) { high = middle } else { low = middle + 1 }
    }
    low
}

/// The certificate if the attempt refutes its target, and else its draft.
fn decide(instance: &Instance, target: u64, small: Vec<u64>) -> Result<Value, Vec<Place>> {
    // Cuts close most gaps of so few jobs, so half of the targets go without.
    let without = Without(&["subset-row cuts"][..target as usize % 2]);
    let run = Run::new(instance, Settings::exact(Objective::Makespan), &without);
    let mut attempt =
        Attempt::new(&Engine::new(&run, Guide::even(instance, target)), target, small);
    loop {
        match attempt.advance(&run, usize::MAX / 16).unwrap() {
            End::Open(next) => attempt = *next,
            End::Draft(places) => return Err(places),
            End::Failed => panic!("{instance:?} at {target}"),
            End::Refuted => break,
        }
    }
    let outcome = run.finish(Ok(()));
    assert_eq!(outcome.stats.get(Figure::FailedChecks.name()), None);
    Ok(serde_json::to_value(outcome.certificate).unwrap())
}

#[test]
fn finds_a_cover_at_the_optimum_and_without_fluid_refutes_each_target_below_it() {
    let mut with_fluid = 0;
    for seed in 0..400 {
        let random = &mut Random::seed_from_u64(seed);
        let instance = drawn(random);
        let best = optimum(&instance);
        decide(&instance, best - 1, vec![0; 3]).expect("it is below the optimum");

        let places = decide(&instance, best, vec![0; 3]).expect_err("there is a schedule");
        let mut loads = std::collections::BTreeMap::new();
        for (job, (kind, index)) in places.into_iter().enumerate() {
            let load =
                loads.entry((kind, index.unwrap())).or_insert(vec![0; instance.dimensions()]);
            ticks::add(load, instance.cost(job, kind).unwrap());
        }
        assert!(loads.values().all(|load| ticks::peak(load) <= best), "seed {seed}");

        let small = Vec::from_iter(
            (0..3).map(|_| [0, best / 8, best / 3, best + 1][random.random_range(0..4)]),
        );
        assert!(decide(&instance, best, small.clone()).is_err(), "seed {seed}");
        with_fluid += usize::from(
            decide(&instance, best - 1, small).is_ok_and(|it| it.to_string().contains("rates")),
        );
    }
    assert!(with_fluid >= 50, "only {with_fluid} proofs have fluid jobs, so the test is too weak");
}

/// A job for each edge of Petersen's graph, with a cost at each of its ends. Half of each of the six perfect
/// matchings fills three machines in the LP, but no three of them are disjoint.
fn with_a_gap(random: &mut Random) -> Instance {
    let mut builder = Instance::builder([("a", 3), ("b", 0), ("c", 0)], 10).unwrap();
    for at in 0..5 {
        for (a, b) in [(at, (at + 1) % 5), (at, at + 5), (at + 5, (at + 2) % 5 + 5)] {
            let cost = |d| if d == a || d == b { random.random_range(100..130) } else { 0 };
            builder.job(&[Some(Vec::from_iter((0..10).map(cost))), None, None]).unwrap();
        }
    }
    builder.build()
}

/// Changes some of the numbers and answers, and drops some entries.
fn forge(value: &mut Value, random: &mut Random) {
    match value {
        Value::Object(entries) => entries.values_mut().for_each(|it| forge(it, random)),
        Value::Array(entries) => {
            entries.retain(|it| !it.is_object() || random.random_bool(0.97));
            entries.iter_mut().for_each(|it| forge(it, random));
        }
        Value::Bool(answer) => *answer ^= random.random_bool(0.1),
        Value::Number(number) if random.random_bool(0.1) => {
            let factor = [0.0, 0.9, 0.99, 1.01, 1.1, 2.0, -1.0, 1e9][random.random_range(0..8)];
            *value = json!((number.as_f64().unwrap() * factor) as i64);
        }
        _ => {}
    }
}

#[test]
fn no_change_makes_a_cover_prove_more_than_the_optimum() {
    let check = |proof: &Value, instance: &Instance| {
        serde_json::from_value::<Certificate>(proof.clone())
            .is_ok_and(|it| it.check(instance).is_ok())
    };
    let (mut harmless, mut with_branches, mut with_triples) = (0, 0, 0);
    for seed in 0..140 {
        let random = &mut Random::seed_from_u64(seed);
        let instance = if seed < 100 { drawn(random) } else { with_a_gap(random) };
        let best = optimum(&instance);
        assert!(decide(&instance, best, vec![0; 3]).is_err(), "seed {seed}");
        let Ok(proof) = decide(&instance, best - 1, vec![seed % 3 * best / 6; 3]) else { continue };
        assert!(check(&proof, &instance), "seed {seed}");
        with_branches += usize::from(proof.to_string().contains("branch"));
        with_triples += usize::from(proof.to_string().contains("triples"));
        for round in 0..30 {
            let mut forged = proof.clone();
            (round > 0).then(|| forge(&mut forged["cover"], random));
            harmless += usize::from(round > 0 && check(&forged, &instance));
            forged["bound"] = json!(best + 1);
            assert!(!check(&forged, &instance), "seed {seed}: {forged}");
        }
    }
    let counts = [harmless, with_branches, with_triples];
    assert!(counts.iter().all(|&count| count >= 3), "{counts:?}: the test is too weak");
}
