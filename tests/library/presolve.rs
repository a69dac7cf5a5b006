//! The same problem, written another way, has the same answer and a proof on the instance as given.

use std::collections::BTreeMap;

use fewtypes::{Algorithm, Certificate, Instance, Machine, Objective, Options, Outcome, Stat};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::json;

use crate::support::{Shape, assert_within, optimum, planted, run, seeds, tiny, with_costs};

/// The jobs in this order, each with its index for a name.
fn reordered(instance: &Instance, order: &[usize]) -> Instance {
    let types = instance.types().iter().map(|kind| (kind.name.clone(), kind.machines));
    let mut builder = Instance::builder(types, instance.dimensions()).unwrap();
    for &job in order {
        let costs = Vec::from_iter((0..instance.types().len()).map(|k| instance.cost(job, k)));
        builder.named_job(&job.to_string(), &costs).unwrap();
    }
    builder.build()
}

/// A type for each machine, a type that runs nothing, and a dimension that never binds if `is_wider`.
fn rewritten(instance: &Instance, is_wider: bool) -> Instance {
    let kinds = instance.types().iter().enumerate();
    let hosts = Vec::from_iter(kinds.flat_map(|(k, kind)| std::iter::repeat_n(k, kind.machines)));
    let types = (0..=hosts.len()).map(|host| (format!("host{host}"), 1));
    let mut builder =
        Instance::builder(types, instance.dimensions() + usize::from(is_wider)).unwrap();
    for job in 0..instance.jobs() {
        let wider = |cost: &[u64]| [cost, &[cost[0] / 2][..usize::from(is_wider)]].concat();
        let costs = hosts.iter().map(|&kind| instance.cost(job, kind).map(wider));
        builder.job(&Vec::from_iter(costs.chain([None]))).unwrap();
    }
    builder.build()
}

fn steps(outcome: &Outcome) -> Option<&Stat> {
    outcome.stats.get("steps")
}

#[test]
fn auto_gives_each_named_job_its_machine_whatever_the_order_of_the_rows() {
    for seed in seeds(30) {
        let instance = match seed % 3 {
            0 => tiny(seed, Shape::VECTOR),
            // So coarse that many jobs are equal.
            1 => with_costs(&planted(seed, 4, 5, 1, 1000), |cost| 1 + cost / 100),
            _ => planted(seed, 4, 5, 2, 1000),
        };
        let machines = |order: &[usize]| -> BTreeMap<usize, Machine> {
            let outcome =
                run(&reordered(&instance, order), "auto", Objective::Makespan, Some(0.05));
            order.iter().copied().zip(outcome.schedule.unwrap().assignment().to_vec()).collect()
        };
        let mut order = Vec::from_iter(0..instance.jobs());
        let as_given = machines(&order);
        order.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        assert_eq!(machines(&order), as_given, "seed {seed}");
    }
}

#[test]
fn a_rewritten_instance_has_the_optimum_and_a_certificate_of_its_own() {
    for seed in seeds(100) {
        for (objective, shape) in
            [(Objective::Makespan, Shape::VECTOR), (Objective::Norm(2.0), Shape::SCALAR)]
        {
            let scaled = with_costs(&tiny(seed, Shape { max_jobs: 6, ..shape }), |cost| 14 * cost);
            let other = rewritten(&scaled, objective == Objective::Makespan);
            for (algorithm, eps) in [("auto", 0.0), ("ptas", 0.1)] {
                let outcome = run(&other, algorithm, objective, Some(eps));
                let case = format!("seed {seed}, {algorithm}, {objective:?}");
                assert_within(&other, objective, &outcome, (1.0 + eps) * (1.0 + 1e-6), &case);
                assert!(algorithm == "ptas" || outcome.certificate.is_some(), "{case}");
            }
        }
    }
}

#[test]
fn a_rewritten_instance_takes_the_same_steps() {
    let mut options = Options::new(Algorithm::AUTO);
    options.eps = Some(0.0);
    for seed in seeds(5) {
        let instance = planted(seed, 2, 3, 1, 100);
        let other = rewritten(&with_costs(&instance, |cost| 1000 * cost), true);
        let [given, other] = [instance, other].map(|it| fewtypes::solve(&it, &options).unwrap());
        assert!(matches!(steps(&given), Some(Stat::Count(1..))));
        assert_eq!(steps(&other), steps(&given), "seed {seed}");
    }
}

#[test]
fn no_reduction_proves_a_false_bound() {
    let leaf = |types: usize, dimensions: usize| {
        let pool = json!({"earns": 1, "rates": vec![0; dimensions]});
        json!([{"prices": [1, 1, 1], "pools": vec![pool; types]}])
    };
    let holds = |instance: &Instance, bound: u64, unit: u64, types: &[&[usize]], kept: &[usize]| {
        let reduction = json!({"unit": unit, "types": types, "dimensions": kept});
        let tree = leaf(types.len(), kept.len());
        let text = json!({"bound": bound, "reduction": reduction, "tree": tree}).to_string();
        serde_json::from_str::<Certificate>(&text).unwrap().check(instance).is_ok()
    };
    let three_jobs = |second: [u64; 2]| {
        let mut builder = Instance::builder([("a", 1), ("b", 1)], 2).unwrap();
        builder.equal_jobs(None, &[Some([60, 1]), Some(second)], 3).unwrap();
        builder.build()
    };
    let (alike, faster) = (three_jobs([60, 2]), three_jobs([10, 1]));
    assert_eq!([&alike, &faster].map(|it| optimum(it, Objective::Makespan)), [120.0, 30.0]);
    assert!(holds(&alike, 120, 60, &[&[0, 1]], &[0]));
    assert!(holds(&alike, 112, 7, &[&[1, 0]], &[0]), "costs are rounded down");
    assert!(!holds(&alike, 113, 7, &[&[0, 1]], &[0]));
    assert!(!holds(&alike, 121, 60, &[&[0, 1]], &[0]));
    assert!(!holds(&alike, 120, 0, &[&[0, 1]], &[0]));
    assert!(!holds(&alike, 120, 60, &[&[0, 1]], &[0, 1]), "the second dimension differs");
    assert!(!holds(&alike, 120, 60, &[&[0, 1]], &[2]));
    assert!(!holds(&alike, 120, 60, &[&[0, 1]], &[]));
    assert!(!holds(&alike, 120, 60, &[&[0, 0]], &[0]));
    assert!(!holds(&faster, 120, 1, &[&[0, 1]], &[0]), "the types differ");
    assert!(!holds(&faster, 120, 1, &[&[0]], &[0]), "a type in use is dropped");
}
