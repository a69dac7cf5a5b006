//! `cargo bench --bench solver`. A phase is measured by its own timer inside a whole solve, so it sees
//! the inputs and warm starts that it really gets.

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use fewtypes::formats::{ReadOptions, parse_instance};
use fewtypes::{Algorithm, Instance, Objective, Options, Stat, sizing, solve};
use fewtypes_generators::{Family, Machines, Spec};

fn instance(family: &str, jobs: usize, machines: usize, dimensions: usize) -> Instance {
    let family = Family::named(family).expect("a known family");
    let spec = Spec::new(family, jobs, Machines::Total(machines), 3, dimensions);
    spec.generate().expect("a valid size").instance
}

fn options(algorithm: &str, eps: f64, objective: Objective) -> Options {
    let mut options = Options::new(Algorithm::named(algorithm).expect("a known algorithm"));
    (options.eps, options.objective) = (Some(eps), objective);
    options
}

fn phases(criterion: &mut Criterion) {
    let (few_a_machine, many_a_machine) =
        (instance("planted", 60, 20, 2), instance("cpu-gpu", 10_000, 100, 2));
    let (ptas, auto) =
        (options("ptas", 0.03, Objective::Makespan), options("auto", 0.002, Objective::Makespan));
    let coarse = options("ptas", 0.1, Objective::Makespan);
    let (gapped, exact) =
        (instance("uniform", 30, 8, 2), options("auto", 0.0, Objective::Makespan));
    let cases = [
        ("pricing", &few_a_machine, &ptas),
        ("master", &few_a_machine, &ptas),
        ("certify", &gapped, &exact),
        ("slot_lp", &many_a_machine, &coarse),
        ("rounding", &many_a_machine, &coarse),
        ("area", &many_a_machine, &auto),
        ("local_search", &many_a_machine, &auto),
    ];
    let mut group = criterion.benchmark_group("phase");
    group.sampling_mode(SamplingMode::Flat);
    for (phase, instance, options) in cases {
        let seconds = |_| match solve(instance, options)
            .expect("valid")
            .stats
            .get(&format!("seconds_{phase}"))
        {
            Some(Stat::Real(seconds)) => Duration::from_secs_f64(*seconds),
            _ => panic!("the run has no phase {phase}"),
        };
        group.bench_function(phase, |bencher| {
            bencher.iter_custom(|runs| (0..runs).map(seconds).sum())
        });
    }
    group.finish();
}

fn solves(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("solve");
    group.sampling_mode(SamplingMode::Flat);
    for family in ["cpu-gpu", "large-small", "planted"] {
        for (name, objective, dimensions) in
            [("makespan", Objective::Makespan, 2), ("L2", Objective::Norm(2.0), 1)]
        {
            let instance = instance(family, 200, 20, dimensions);
            for algorithm in ["ptas", "auto"] {
                let options = options(algorithm, 0.05, objective);
                let id = format!("{algorithm}/{name}/{family}");
                group.bench_function(id, |bencher| bencher.iter(|| solve(&instance, &options)));
            }
        }
    }
    group.finish();
}

/// The time should grow about as the machines do.
fn many_machines(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("machines");
    group.sampling_mode(SamplingMode::Flat);
    for machines in [200, 2000] {
        let instance = instance("uniform", machines * 7 / 2, machines, 2);
        for (algorithm, eps) in [("auto", 0.01), ("ptas", 0.05)] {
            let options = options(algorithm, eps, Objective::Makespan);
            let id = format!("{algorithm}/{machines}");
            group.bench_function(id, |bencher| bencher.iter(|| solve(&instance, &options)));
        }
    }
    group.finish();
}

/// `kinds` jobs of a family, each `times` times over and more, on as many times the machines.
fn equal_jobs(kinds: usize, times: usize) -> Instance {
    let drawn = instance("uniform", kinds, 3, 2);
    let types = [("a", 170 * times), ("b", 85 * times), ("c", 45 * times)];
    let mut builder = Instance::builder(types, 2).expect("valid types");
    for job in 0..kinds {
        let costs = [0, 1, 2].map(|kind| drawn.cost(job, kind));
        builder
            .equal_jobs(None, &costs, (500 + 250 * (job % 5)) / kinds * times)
            .expect("a valid job");
    }
    builder.build()
}

/// A thousand times the jobs and machines should at most double the time. That leaves out `seconds_schedule`,
/// in which schedules are written out job by job and checked.
fn counts(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("counts");
    group.sampling_mode(SamplingMode::Flat);
    for (kinds, eps) in [(5, 0.0), (30, 0.0), (100, 0.01)] {
        for times in [1, 1000] {
            let (instance, options) =
                (equal_jobs(kinds, times), options("auto", eps, Objective::Makespan));
            let seconds = |_| {
                let outcome = solve(&instance, &options).expect("valid");
                let Some(Stat::Real(per_job)) = outcome.stats.get("seconds_schedule") else {
                    panic!("no schedule")
                };
                Duration::from_secs_f64(outcome.seconds - per_job)
            };
            group.bench_function(format!("{kinds} kinds/x{times}"), |bencher| {
                bencher.iter_custom(|runs| (0..runs).map(seconds).sum())
            });
        }
    }
    group.finish();
}

/// 100,000 jobs of 100 kinds on five types, with a time and a memory. Each of a planner's questions should
/// take at most five times as long as the plain makespan, all to 1% and with reading.
fn planning(criterion: &mut Criterion) {
    const TYPES: [(&str, f64); 5] = [("a", 0.8), ("b", 1.1), ("c", 1.37), ("d", 2.0), ("e", 3.7)];
    let by_type = |value: &dyn Fn(usize) -> String| {
        Vec::from_iter((0..5).map(|kind| format!("{}{}", TYPES[kind].0, value(kind)))).join(",")
    };
    let uniform = Family::named("uniform").expect("a family");
    let drawn =
        Spec::new(uniform, 100, Machines::Total(5), 5, 2).generate().expect("valid").instance;
    let header = [".time", ".memory"].map(|dimension| by_type(&|_| dimension.to_owned()));
    let mut table = format!("count,{}\n", header.join(","));
    for job in 0..100 {
        let costs =
            (0..10).map(|at| drawn.cost(job, at % 5).expect("none is barred")[at / 5].to_string());
        table += &format!("1000,{}\n", Vec::from_iter(costs).join(","));
    }
    let read =
        |reading: &ReadOptions| parse_instance(table.as_bytes(), "jobs", reading).expect("valid");
    let mut group = criterion.benchmark_group("planning");
    group.sampling_mode(SamplingMode::Flat);
    for jobs_a_machine in [3, 10, 100] {
        let mut plain = ReadOptions::default();
        plain.machines = by_type(&|_| format!("={}", 20_000 / jobs_a_machine)).parse().ok();
        let makespan =
            || solve(&read(&plain).instance, &Options::default()).expect("valid").objective;
        let reached = makespan().expect("a schedule").to_f64();
        let mut limited = plain.clone();
        (limited.capacity, limited.is_open_ended) =
            (format!("memory={}", 1.25 * reached).parse().ok(), true);
        let mut priced = ReadOptions::default();
        priced.prices = by_type(&|kind| format!("={}", TYPES[kind].1)).parse().ok();
        priced.capacity =
            by_type(&|kind| format!(".memory={}", reached * (1.0 + kind as f64 / 2.0)))
                .parse()
                .ok();
        priced.deadline = reached.to_string().parse().ok();
        let (name, options) =
            (|what| format!("{jobs_a_machine} jobs a machine/{what}"), sizing::Options::default());
        group.bench_function(name("plain"), |bencher| bencher.iter(makespan));
        group.bench_function(name("within memory"), |bencher| {
            bencher.iter(|| sizing::shortest(&read(&limited), &options, &()).expect("valid"))
        });
        group.bench_function(name("mix"), |bencher| {
            bencher.iter(|| sizing::cheapest_mix(&read(&priced), &options, &()).expect("valid"))
        });
    }
    group.finish();
}

/// A check should take less time than the solve whose certificate it is.
fn optima(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("optimum");
    group.sampling_mode(SamplingMode::Flat);
    for (name, objective, dimensions) in
        [("makespan", Objective::Makespan, 2), ("L2", Objective::Norm(2.0), 1)]
    {
        let (instance, options) =
            (instance("uniform", 24, 6, dimensions), options("auto", 0.0, objective));
        let certificate = solve(&instance, &options).expect("valid").certificate.expect("a proof");
        group.bench_function(format!("solve/{name}"), |bencher| {
            bencher.iter(|| solve(&instance, &options))
        });
        group.bench_function(format!("check/{name}"), |bencher| {
            bencher.iter(|| certificate.check(&instance))
        });
    }
    group.finish();
}

fn main() {
    let quick = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(300));
    let mut criterion = quick.measurement_time(Duration::from_secs(2)).configure_from_args();
    phases(&mut criterion);
    solves(&mut criterion);
    many_machines(&mut criterion);
    counts(&mut criterion);
    planning(&mut criterion);
    optima(&mut criterion);
    criterion.final_summary();
}
