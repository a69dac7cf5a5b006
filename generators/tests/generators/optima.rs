//! Claimed optima against brute force, and the greedy rules against their proved ratios.

use fewtypes::{Algorithm, Instance, Options, solve};
use fewtypes_generators::{Family, Spec};

use crate::{spec, with};

/// Whether the jobs from `job` on fit under `limit`, by trying every machine for each.
fn fits(instance: &Instance, job: usize, loads: &mut [(usize, Vec<u64>)], limit: u64) -> bool {
    job == instance.jobs()
        || (0..loads.len()).any(|machine| {
            let Some(cost) = instance.cost(job, loads[machine].0) else { return false };
            let before = loads[machine].1.clone();
            loads[machine].1.iter_mut().zip(cost).for_each(|(load, cost)| *load += cost);
            let found = loads[machine].1.iter().all(|&load| load <= limit)
                && fits(instance, job + 1, loads, limit);
            loads[machine].1 = before;
            found
        })
}

/// Checks the claim, if there is one, and says whether there was.
fn check_claim(spec: &Spec) -> bool {
    let generated = spec.generate().unwrap();
    let Some(claim) = generated.optimal_makespan else { return false };
    let instance = &generated.instance;
    let types = instance.types().iter().enumerate();
    let mut loads: Vec<_> = types
        .flat_map(|(index, kind)| vec![(index, vec![0; spec.dimensions]); kind.machines])
        .collect();
    assert!(fits(instance, 0, &mut loads, claim), "not reached: {spec:?}");
    assert!(!fits(instance, 0, &mut loads, claim - 1), "beaten: {spec:?}");
    true
}

#[test]
fn claimed_optima_match_brute_force() {
    let mut claims = 0;
    for (machines, types) in [(1, 1), (2, 1), (2, 2), (3, 2), (3, 3), (4, 1), (4, 2), (4, 3)] {
        for jobs in 1..=9 {
            for (dimensions, seed) in [(1, 1), (1, 2), (2, 3), (3, 4)] {
                let of = |family| spec(family, [jobs, machines, types, dimensions], seed);
                let defaults = Family::all().iter().map(|family| of(family.name()));
                let variants = [
                    with(of("lpt-worst"), "typed", 0.0),
                    with(with(of("planted"), "decoys", 1.0), "speed_ratio", 7.3),
                ];
                claims += defaults.chain(variants).filter(check_claim).count();
            }
        }
    }
    assert!(claims > 800, "only {claims} claims were checked");
}

fn lpt_ratio(spec: &Spec) -> f64 {
    let generated = spec.generate().unwrap();
    let options = Options::new(Algorithm::named("lpt").unwrap());
    let makespan = solve(&generated.instance, &options).unwrap().objective.unwrap();
    makespan.to_f64() / generated.optimal_makespan.unwrap() as f64
}

#[test]
fn lpt_meets_grahams_bound() {
    let tight = 4.0 / 3.0 - 1.0 / 30.0;
    assert!((lpt_ratio(&spec("lpt-worst", [21, 10, 1, 1], 5)) - tight).abs() < 1e-12);
    let dusty = with(spec("lpt-worst", [500, 10, 3, 2], 5), "typed", 0.0);
    assert!((lpt_ratio(&dusty) - tight).abs() < 1e-3);
}

#[test]
fn the_typed_family_misleads_lpt() {
    assert!(lpt_ratio(&spec("lpt-worst", [200, 20, 3, 2], 5)) > 1.75);
}
