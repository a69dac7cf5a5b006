//! The two schemes and `auto` against brute force and planted optima.

use std::time::Duration;

use fewtypes::{Algorithm, Instance, Objective, Options, Outcome, Stat, Status};

use crate::support::{
    Shape, assert_within, near_ties, optimum, planted, run, seeds, tiny, with_costs,
};

#[track_caller]
fn assert_proves(
    instance: &Instance,
    algorithm: &str,
    objective: Objective,
    eps: f64,
    seed: u64,
) -> Outcome {
    let outcome = run(instance, algorithm, objective, Some(eps));
    let case = format!("{algorithm}, {objective:?}, eps {eps}, seed {seed}");
    let ratio = 1.0 + if objective == Objective::Makespan { eps } else { eps.max(1e-6) };
    assert_within(instance, objective, &outcome, ratio, &case);
    assert!(matches!(outcome.status, Status::Optimal | Status::WithinEps), "{case}: {outcome:?}");
    if algorithm.starts_with("ptas") {
        let has_rounded = outcome.stats.get("rounding_iterations") != Some(&Stat::Count(0));
        assert_eq!(text(&outcome, "schedule_from") == "rounding", has_rounded, "{case}");
    } else {
        let certificate = outcome.certificate.as_ref().expect("a certificate");
        let certified =
            certificate.norm_bound().map_or(certificate.bound() as f64, |(_, bound)| bound);
        assert_eq!(Some(certified), outcome.lower_bound.map(|bound| bound.to_f64()), "{case}");
    }
    assert_eq!(outcome.stats.get("failed_checks"), None, "{case}");
    outcome
}

fn text(outcome: &Outcome, name: &str) -> String {
    outcome.stats.get(name).map(Stat::to_string).unwrap_or_default()
}

fn identical(machines: usize, lengths: &[u64]) -> Instance {
    let mut builder = Instance::builder([("cpu", machines)], 1).unwrap();
    lengths.iter().for_each(|&length| _ = builder.job(&[Some([length])]).unwrap());
    builder.build()
}

const SEVEN_VECTORS: Shape = Shape { max_jobs: 7, ..Shape::VECTOR };
const SEVEN_SCALARS: Shape = Shape { max_jobs: 7, ..Shape::SCALAR };

#[test]
fn ptas_is_within_eps_of_the_optimal_makespan() {
    for seed in seeds(300) {
        for eps in [2.0, 0.3, 0.1, 0.01] {
            assert_proves(&tiny(seed, Shape::VECTOR), "ptas", Objective::Makespan, eps, seed);
        }
    }
}

#[test]
fn ptas_enum_is_within_eps_of_the_optimal_makespan() {
    for seed in seeds(300) {
        for eps in [0.5, 0.25, 0.02] {
            assert_proves(&tiny(seed, SEVEN_VECTORS), "ptas-enum", Objective::Makespan, eps, seed);
        }
    }
}

#[test]
fn ptas_is_within_eps_of_the_optimal_norm() {
    for seed in seeds(200) {
        for (p, eps) in [(1.01, 0.01), (1.5, 0.3), (2.0, 0.01), (3.0, 0.002), (10.0, 0.05)] {
            assert_proves(&tiny(seed, Shape::SCALAR), "ptas", Objective::Norm(p), eps, seed);
        }
    }
}

#[test]
fn ptas_enum_is_within_eps_of_the_optimal_norm() {
    for seed in seeds(200) {
        for (p, eps) in [(1.5, 0.5), (2.0, 0.25), (3.0, 0.02)] {
            assert_proves(&tiny(seed, SEVEN_SCALARS), "ptas-enum", Objective::Norm(p), eps, seed);
        }
    }
}

#[test]
fn auto_finds_the_optimum() {
    for seed in seeds(200) {
        assert_proves(&tiny(seed, Shape::VECTOR), "auto", Objective::Makespan, 0.0, seed);
        for p in [1.5, 2.0, 8.0] {
            assert_proves(&tiny(seed, Shape::SCALAR), "auto", Objective::Norm(p), 0.0, seed);
        }
    }
}

#[test]
fn a_few_ticks_in_a_trillion_are_told_apart() {
    for seed in seeds(60) {
        let instance = near_ties(seed, SEVEN_VECTORS, 1_000_000_000_000);
        assert_proves(&instance, "auto", Objective::Makespan, 0.0, seed);
        assert_proves(&instance, "ptas", Objective::Makespan, 1e-13, seed);
    }
}

#[test]
fn large_powers_of_large_costs_keep_the_guarantee() {
    for seed in seeds(60) {
        let instance = with_costs(&tiny(seed, SEVEN_SCALARS), |cost| cost * 1_000_003);
        for algorithm in ["ptas", "ptas-enum", "auto"] {
            for p in [50.0, 1000.0] {
                assert_proves(&instance, algorithm, Objective::Norm(p), 0.02, seed);
            }
        }
    }
}

#[test]
fn the_least_and_the_greatest_eps_are_proved() {
    for seed in seeds(15) {
        let instance = near_ties(seed, Shape { max_jobs: 5, ..Shape::SCALAR }, 1_000_000_000);
        for algorithm in ["ptas", "ptas-enum", "auto"] {
            for eps in [5e-324, 100.0, 1e200] {
                assert_proves(&instance, algorithm, Objective::Makespan, eps, seed);
                assert_proves(&instance, algorithm, Objective::Norm(2.0), eps, seed);
            }
        }
    }
}

/// One configuration LP can raise the bound by only 1000^(1/p), which here is no way to get on.
#[test]
fn a_huge_power_leaves_the_bound_to_the_search() {
    let instance = identical(2, &[1000; 3]);
    for algorithm in ["ptas", "auto"] {
        let outcome = assert_proves(&instance, algorithm, Objective::Norm(1e6), 0.01, 0);
        let calls = outcome.stats.get("decision_calls");
        assert!(matches!(calls, Some(&Stat::Count(..1000))), "{algorithm}: {calls:?}");
    }
}

/// Here the dives and the enumeration of the first three rounds all fail.
#[test]
fn a_fixed_delta_does_not_end_a_norm_without_a_schedule() {
    let mut builder =
        Instance::builder(["a", "b", "c", "d", "e"].map(|name| (name, 1)), 1).unwrap();
    for lengths in [
        [285716, 857142, 285714, 714287, 142857],
        [428572, 571429, 285716, 142859, 428572],
        [571429, 428572, 285716, 857142, 428573],
        [571430, 428573, 571428, 428572, 571429],
        [285716, 571430, 142858, 428572, 428573],
        [142858, 714285, 285714, 142859, 571430],
        [142858, 714287, 857144, 428573, 571428],
        [142857, 571428, 285716, 428573, 714286],
        [714286, 571429, 142859, 714285, 428572],
    ] {
        builder.job(&lengths.map(|length| Some([length]))).unwrap();
    }
    let mut options = Options::new(Algorithm::named("ptas").unwrap());
    (options.objective, options.delta, options.seed) = (Objective::Norm(2.0), Some(1.0), 11457);
    let outcome = fewtypes::solve(&builder.build(), &options).unwrap();
    assert!(matches!(outcome.status, Status::Feasible | Status::WithinEps), "{outcome:?}");
}

/// Jobs are the edges of the Petersen graph, and each dimension is a vertex. Half of each of its
/// six perfect matchings covers every edge on three machines, but no three matchings do.
#[test]
fn the_search_closes_a_gap_of_the_configuration_lp() {
    let mut builder = Instance::builder([("colour", 3)], 10).unwrap();
    for i in 0..5 {
        for (a, b) in [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)] {
            let cost: Vec<u64> = (0..10).map(|d| if d == a || d == b { 100 } else { 0 }).collect();
            builder.job(&[Some(cost)]).unwrap();
        }
    }
    let instance = builder.build();
    for algorithm in ["ptas", "auto"] {
        let outcome = assert_proves(&instance, algorithm, Objective::Makespan, 0.01, 0);
        assert_eq!(outcome.objective.unwrap().ticks(), Some(200));
        assert_ne!(text(&outcome, "bound_from"), "configuration LP");
    }
    let outcome = run(&instance, "auto", Objective::Makespan, Some(0.0));
    assert!(["branch and price", "listed patterns"].contains(&&*text(&outcome, "bound_from")));
    assert_eq!(outcome.certificate.unwrap().bound(), 200);
}

#[test]
fn modes_prove_more_than_the_area() {
    // Three jobs share a machine, but the area is only 1.5 jobs more than a machine's two. The jobs
    // differ, as equal ones would be left to their grid.
    let instance = identical(20, &Vec::from_iter(1000..1041));
    let outcome = run(&instance, "ptas", Objective::Makespan, Some(0.01));
    assert_eq!(text(&outcome, "bound_from"), "modes");
    let certificate = outcome.certificate.unwrap();
    assert!(certificate.bound() > 2970);
    assert_eq!(certificate.check(&instance), Ok(()));
}

#[test]
fn planted_optima_are_approached_and_never_exceeded_by_a_bound() {
    for (seed, (per_machine, dimensions)) in
        [(3, 1), (4, 2), (12, 3), (80, 2)].into_iter().enumerate()
    {
        let instance = planted(seed as u64, 4, per_machine, dimensions, 100_000);
        for algorithm in ["ptas", "auto"] {
            let outcome = run(&instance, algorithm, Objective::Makespan, Some(0.06));
            assert!(outcome.objective.unwrap().to_f64() <= 106_000.0, "{outcome:?}");
            assert!(outcome.lower_bound.unwrap().to_f64() <= 100_000.0, "{outcome:?}");
        }
    }
}

#[test]
fn a_fixed_delta_is_kept_and_its_worst_case_factor_holds() {
    for seed in seeds(100) {
        for (objective, shape) in
            [(Objective::Makespan, SEVEN_VECTORS), (Objective::Norm(2.0), SEVEN_SCALARS)]
        {
            let instance = tiny(seed, shape);
            let (delta, eps) = ([1.0, 0.2, 0.02][seed as usize % 3], 0.01);
            let mut options = Options::new(Algorithm::named("ptas-enum").unwrap());
            (options.objective, options.eps, options.delta) = (objective, Some(eps), Some(delta));
            let outcome = fewtypes::solve(&instance, &options).unwrap();
            let factor = 1.0 + (3 * instance.dimensions() + 2) as f64 * delta;
            assert_within(
                &instance,
                objective,
                &outcome,
                factor * (1.0 + eps),
                &format!("seed {seed}"),
            );
            assert_eq!(outcome.stats.get("final_delta"), Some(&Stat::Real(delta)));
        }
    }
}

/// As printed, Slot-CP asks α·c_max of the small jobs alone, and would charge 3^p here.
#[test]
fn two_unit_jobs_on_one_machine_cost_two() {
    let outcome = assert_proves(&identical(1, &[1, 1]), "ptas-enum", Objective::Norm(3.0), 0.01, 0);
    assert!((outcome.objective.unwrap().to_f64() - 2.0).abs() < 1e-12);
}

#[test]
fn out_of_time_is_a_status_and_brings_no_schedule_from_elsewhere() {
    let instance = planted(1, 5, 6, 1, 100_000);
    for algorithm in ["ptas", "ptas-enum"] {
        for objective in [Objective::Makespan, Objective::Norm(2.0)] {
            let mut options = Options::new(Algorithm::named(algorithm).unwrap());
            (options.objective, options.time_limit) = (objective, Some(Duration::ZERO));
            let outcome = fewtypes::solve(&instance, &options).unwrap();
            assert_eq!((outcome.status, outcome.schedule), (Status::TimeLimit, None));
        }
    }
}

#[test]
fn a_norm_of_vectors_is_unsupported() {
    let instance = planted(1, 1, 2, 2, 100);
    for algorithm in Algorithm::all() {
        let outcome = run(&instance, algorithm.name(), Objective::Norm(2.0), None);
        assert_eq!(outcome.status, Status::Unsupported);
        assert!(outcome.reason.unwrap().contains("2 dimensions"));
    }
}

#[test]
fn one_seed_gives_one_answer_and_threads_keep_the_guarantee() {
    let instance = planted(3, 5, 5, 2, 100_000);
    let mut options = Options::new(Algorithm::named("auto").unwrap());
    options.eps = Some(0.04);
    let [first, second] = [(); 2].map(|()| fewtypes::solve(&instance, &options).unwrap());
    assert_eq!((first.schedule, first.certificate), (second.schedule, second.certificate));

    (options.threads, options.eps) = (3, Some(0.0));
    for seed in seeds(30) {
        for (objective, shape) in
            [(Objective::Makespan, Shape::VECTOR), (Objective::Norm(2.0), Shape::SCALAR)]
        {
            let instance = tiny(seed, shape);
            options.objective = objective;
            let outcome = fewtypes::solve(&instance, &options).unwrap();
            assert_within(&instance, objective, &outcome, 1.0 + 1e-6, &format!("seed {seed}"));
        }
    }
}

#[test]
fn every_figure_has_its_column() {
    for (objective, shape) in
        [(Objective::Makespan, SEVEN_VECTORS), (Objective::Norm(2.0), SEVEN_SCALARS)]
    {
        for (seed, algorithm) in (0..40).zip(Algorithm::all().iter().cycle()) {
            let outcome = run(&tiny(seed, shape), algorithm.name(), objective, Some(0.01));
            for (name, _) in outcome.stats.iter() {
                assert!(fewtypes::Stats::NAMES.contains(&name), "{algorithm} reports {name}");
            }
        }
    }
}

#[test]
fn the_excess_of_a_rounding_is_within_its_parts_and_their_lemmas() {
    let (mut split, mut inexact) = (0, 0);
    for seed in seeds(24) {
        let (dimensions, objective) = match seed % 4 {
            0 => (1, Objective::Norm(2.0)),
            dimensions => (dimensions as usize, Objective::Makespan),
        };
        let mut options = Options::new(Algorithm::PTAS);
        (options.objective, options.eps, options.delta) = (objective, Some(0.01), Some(0.4));
        let outcome = fewtypes::solve(&planted(seed, 2, 5, dimensions, 1000), &options).unwrap();
        let figure = |name| outcome.stats.get(name).unwrap().to_string().parse::<f64>().unwrap();
        let (classes, rooms) = (figure("class_excess"), figure("overload_unmerged"));
        assert!(figure("sparsest_machine") <= 2.0 * dimensions as f64, "seed {seed}");
        assert!(classes <= 2.0 && figure("total_excess") <= classes + rooms + 1e-3, "seed {seed}");
        split += usize::from(figure("split_jobs") > 0.0);
        inexact += usize::from(classes > 0.0);
    }
    assert!(split >= 6 && inexact >= 6, "{split}, {inexact}");
}

/// The enumeration's guesses are the paper's own, so Lemmas 8 to 11 hold for them.
#[test]
fn the_rounding_raises_a_norm_by_no_more_than_its_lemmas_allow() {
    let mut with_huge_machines = 0;
    for seed in seeds(60) {
        let outcome = run(&tiny(seed, SEVEN_SCALARS), "ptas-enum", Objective::Norm(2.0), Some(0.5));
        let figure = |name| outcome.stats.get(name)?.to_string().parse::<f64>().ok();
        assert!(figure("huge_excess").is_none_or(|excess| excess <= 1.0), "seed {seed}");
        assert!(figure("norm_excess").is_none_or(|excess| excess <= 4.0), "seed {seed}");
        with_huge_machines += usize::from(figure("huge_excess").is_some());
    }
    assert!(with_huge_machines >= 10, "{with_huge_machines}");
}

#[test]
fn lpt_variants_give_schedules_and_valid_bounds() {
    for seed in seeds(200) {
        for (objective, shape) in
            [(Objective::Makespan, Shape::VECTOR), (Objective::Norm(2.5), Shape::SCALAR)]
        {
            let instance = tiny(seed, shape);
            for algorithm in ["lpt", "lpt-fastest", "lpt-lp"] {
                let outcome = run(&instance, algorithm, objective, None);
                assert_within(
                    &instance,
                    objective,
                    &outcome,
                    f64::MAX,
                    &format!("{algorithm}, seed {seed}"),
                );
            }
        }
    }
}

#[test]
fn lpt_meets_grahams_ratio_exactly_on_his_example() {
    let instance = identical(3, &[5, 5, 4, 4, 3, 3, 3]);
    assert_eq!(optimum(&instance, Objective::Makespan), 9.0);
    for algorithm in ["lpt", "lpt-fastest", "lpt-lp"] {
        assert_eq!(
            run(&instance, algorithm, Objective::Makespan, None).objective.unwrap().ticks(),
            Some(11)
        );
    }
}

/// The master LP's values overflow here.
#[test]
fn an_enormous_power_still_gives_a_schedule_and_a_true_bound() {
    let costs: [[u64; 2]; 13] = [
        [491040020474565, 466615652860014],
        [666940484620588, 544310405720967],
        [261124933953423, 386620812812022],
        [24380903286060, 236481087472378],
        [293804337926754, 346974634708612],
        [275461662563874, 166437291341492],
        [615023364049693, 50091742648083],
        [497246653740394, 45302663620681],
        [55464138738748, 607241566074082],
        [646718647760882, 604853819758349],
        [330991243108584, 426651691749168],
        [304807926906801, 15347373452761],
        [246773571195103, 71779483207995],
    ];
    let mut builder = Instance::builder([("a", 1), ("b", 4)], 1).unwrap();
    costs.iter().for_each(|costs| _ = builder.job(&costs.map(|cost| Some([cost]))).unwrap());
    let instance = builder.build();
    for p in [1e30, 1e100, 1e300] {
        let mut options = Options::new(Algorithm::named("auto").unwrap());
        (options.objective, options.eps) = (Objective::Norm(p), Some(0.0));
        options.time_limit = Some(Duration::from_secs(1));
        let outcome = fewtypes::solve(&instance, &options).unwrap();
        assert!(outcome.lower_bound.unwrap().to_f64() <= outcome.objective.unwrap().to_f64());
    }
}

/// With work W and speeds s, the fluid optimum is W / (Σ s^q)^(1/q), where 1/P + 1/q = 1.
#[test]
fn the_area_bound_of_a_norm_is_the_fluid_optimum_on_machines_that_differ_only_in_speed() {
    let (speeds, counts) = ([1, 2, 3, 6], [9, 5, 3, 2]);
    let types = counts.iter().enumerate().map(|(kind, &count)| (format!("t{kind}"), count));
    let (mut builder, mut work) = (Instance::builder(types, 1).unwrap(), 0.0);
    for job in 0..3000 {
        let length = 6 * (100 + job * 37 % 900);
        builder.job(&speeds.map(|speed: u64| Some([length / speed]))).unwrap();
        work += length as f64;
    }
    let instance = builder.build();
    for p in [1.5, 2.0, 3.0, 8.0] {
        let q = p / (p - 1.0);
        let sum: f64 = speeds.iter().zip(counts).map(|(&s, m)| m as f64 * (s as f64).powf(q)).sum();
        let outcome = run(&instance, "auto", Objective::Norm(p), Some(0.002));
        let share = outcome.lower_bound.unwrap().to_f64() / (work / sum.powf(q.recip()));
        assert_eq!(text(&outcome, "bound_from"), "area");
        assert!((0.999..=1.0 + 1e-9).contains(&share), "P = {p}: {share}");
    }
}
