//! Each family has the structure that its description promises.

use fewtypes::Instance;
use fewtypes_generators::{Family, Machines, Spec};

use crate::{spec, with};

fn instance(spec: &Spec) -> Instance {
    spec.generate().unwrap().instance
}

/// The largest cost of a job on each type where it can run.
fn sizes(instance: &Instance, job: usize) -> Vec<u64> {
    let costs = (0..instance.types().len()).filter_map(|kind| instance.cost(job, kind));
    costs.map(|cost| *cost.iter().max().unwrap()).collect()
}

#[test]
fn every_family_gives_the_sizes_asked_for_at_the_ends_of_every_range() {
    let sizes = [[1, 1, 1, 1], [3, 9, 2, 1], [50, 7, 7, 6], [400, 1, 1, 3], [97, 20, 3, 2]];
    for (family, sizes) in Family::all().iter().flat_map(|f| sizes.map(|sizes| (f, sizes))) {
        for parameter in family.parameters() {
            for value in [parameter.min, parameter.default, parameter.max] {
                let made = instance(&with(spec(family.name(), sizes, 3), parameter.name, value));
                let found = [made.jobs(), made.machines(), made.types().len(), made.dimensions()];
                assert_eq!(found, sizes, "{family} {}={value}", parameter.name);
                assert!(made.types().iter().all(|kind| kind.machines > 0));
            }
        }
    }
}

#[test]
fn cpu_only_jobs_stay_on_the_type_named_cpu() {
    let mut spec = spec("cpu-gpu", [600, 0, 2, 2], 1);
    spec.machines = Machines::PerType(vec![("a100".into(), 2), ("cpu".into(), 8)]);
    let made = instance(&spec);
    assert_eq!(made.dimension_names().unwrap(), ["time", "memory"]);
    assert!((0..600).all(|job| made.cost(job, 1).is_some()));
    let cpu_only = (0..600).filter(|&job| made.cost(job, 0).is_none()).count();
    assert!((60..140).contains(&cpu_only), "{cpu_only}");
}

#[test]
fn dimensions_correlate_as_asked() {
    for wanted in [-0.8, 0.0, 0.6] {
        let spec = with(spec("correlated", [5000, 4, 1, 2], 1), "noise", 0.0);
        let made = instance(&with(spec, "between_dimensions", wanted));
        let [x, y] = [0, 1].map(|dimension| {
            let log = |job| (made.cost(job, 0).unwrap()[dimension] as f64).ln();
            let mean = (0..5000).map(log).sum::<f64>() / 5000.0;
            (0..5000).map(|job| log(job) - mean).collect::<Vec<_>>()
        });
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let found = dot(&x, &y) / (dot(&x, &x) * dot(&y, &y)).sqrt();
        assert!((found - wanted).abs() < 0.05, "{found} for {wanted}");
    }
}

#[test]
fn large_small_has_jobs_on_both_sides_of_the_threshold_and_dust() {
    let made = instance(&spec("large-small", [200, 20, 3, 2], 1));
    let count = |least: std::ops::Range<u64>, most: std::ops::Range<u64>| {
        let all = (0..200).map(|job| sizes(&made, job));
        all.filter(|s| least.contains(s.iter().min().unwrap()))
            .filter(|s| most.contains(s.iter().max().unwrap()))
            .count()
    };
    assert!(count(50_000..100_000, 250_000..600_000) > 15);
    assert!(count(100_000..200_000, 250_000..600_000) > 15);
    assert!(count(1..25_000, 1..25_000) > 50);
}

#[test]
fn a_tenth_of_the_heavy_tail_carries_over_a_third_of_the_work() {
    let made = instance(&spec("heavy-tail", [5000, 4, 1, 1], 1));
    let mut all: Vec<u64> = (0..5000).map(|job| sizes(&made, job)[0]).collect();
    all.sort_unstable();
    assert!(3 * all[4500..].iter().sum::<u64>() > all.iter().sum());
}

#[test]
fn equal_jobs_has_as_many_distinct_ones_as_asked() {
    let instance = instance(&spec("equal-jobs", [1000, 30, 3, 2], 0));
    let costs = |job| [0, 1, 2].map(|kind| instance.cost(job, kind));
    assert_eq!(std::collections::HashSet::<_>::from_iter((0..1000).map(costs)).len(), 12);
}

#[test]
fn planted_overloads_the_cheapest_type() {
    let generated = spec("planted", [300, 30, 3, 1], 1).generate().unwrap();
    let mut volume = [0; 3];
    for sizes in (0..300).map(|job| sizes(&generated.instance, job)) {
        let cheapest = (0..3).min_by_key(|&kind| sizes[kind]).unwrap();
        volume[cheapest] += sizes[cheapest];
    }
    let capacity = 10 * generated.optimal_makespan.unwrap();
    assert!(*volume.iter().max().unwrap() > capacity * 3 / 2);
}
