//! Bounds on a norm, and the schemes' eps, against planted optima far beyond brute force.

use fewtypes::{Instance, Objective, Status};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::{optimum, run, seeds};

/// The load L of each type's machines in the planted schedule.
const LOADS: [u64; 3] = [100_000, 120_000, 90_000];

/// An instance with `machines` machines of each type, and its optimal norm in ticks.
///
/// `giants` machines of each type hold one job above L that can run on no other type. The others
/// are filled to exactly L by `per_machine` jobs. Duality proves that optimal: a small job is priced
/// at p·L^(p−1) a tick on its planted type, and is no cheaper at another type's rate; a giant G is
/// priced at G^p + (p−1)·L^p. By convexity no machine's prices exceed its load^p by more than
/// (p−1)·L^p, and every planted machine attains that.
fn planted(seed: u64, p: f64, [machines, giants, per_machine]: [usize; 3]) -> (Instance, f64) {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut builder = Instance::builder(["a", "b", "c"].map(|name| (name, machines)), 1).unwrap();
    let mut powers = 0.0;
    for machine in 0..3 * machines {
        let (home, load) = (machine % 3, LOADS[machine % 3]);
        if machine / 3 < giants {
            let giant = rng.random_range(load..2 * load);
            builder.job(&[0, 1, 2].map(|kind| (kind == home).then_some([giant]))).unwrap();
            powers += (giant as f64).powf(p);
            continue;
        }
        let mut cuts: Vec<u64> = (1..per_machine).map(|_| rng.random_range(0..load)).collect();
        cuts.extend([0, load]);
        cuts.sort_unstable();
        for size in cuts.windows(2).map(|ends| ends[1] - ends[0]) {
            let cost = |kind: usize| {
                // Without a markup, prices cannot tell a type from the planted one.
                let markup = if rng.random_bool(0.3) { 1.0 } else { rng.random_range(1.0..1.3) };
                let same_price = size as f64 * (load as f64 / LOADS[kind] as f64).powf(p - 1.0);
                Some([if kind == home { size } else { (same_price * markup) as u64 + 1 }])
            };
            builder.job(&[0, 1, 2].map(cost)).unwrap();
        }
        powers += (load as f64).powf(p);
    }
    (builder.build(), powers.powf(p.recip()))
}

#[test]
fn the_planted_norm_is_the_optimum() {
    for seed in 0..20 {
        let p = [1.5, 2.0, 3.0, 8.0][seed as usize % 4];
        let (instance, planted) = planted(seed, p, [2, 1, 2]);
        let optimum = optimum(&instance, Objective::Norm(p));
        assert!((optimum / planted - 1.0).abs() < 1e-12, "seed {seed}: {optimum} or {planted}");
    }
}

#[test]
fn bounds_stay_below_a_planted_norm_and_schedules_within_eps() {
    // From 51 to 1,008 jobs, with 3 to 33 on a machine.
    let sizes = [[5, 1, 4], [11, 0, 3], [12, 4, 8], [40, 10, 5], [14, 4, 33], [42, 0, 8]];
    for seed in seeds(12) {
        let (size, p) = (sizes[seed as usize % 6], [1.5, 2.0, 3.0, 8.0, 2.5][seed as usize % 5]);
        let (instance, optimum) = planted(seed, p, size);
        for (algorithm, eps) in [("auto", Some(0.002)), ("ptas", Some(0.02)), ("lpt-lp", None)] {
            let outcome = run(&instance, algorithm, Objective::Norm(p), eps);
            let [found, bound] =
                [outcome.objective, outcome.lower_bound].map(|v| v.unwrap().to_f64() / optimum);
            let case = format!("{algorithm}, seed {seed}: {found} and {bound} times the optimum");
            assert!(bound <= 1.0 + 1e-12 && found >= 1.0 - 1e-12, "{case}");
            if let Some(eps) = eps {
                assert!(found <= 1.0 + eps, "{case}");
                assert!(matches!(outcome.status, Status::Optimal | Status::WithinEps), "{case}");
            }
        }
    }
}
