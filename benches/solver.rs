//! `cargo bench --bench solver`. A phase is measured by its own timer inside a whole solve, so it sees
//! the inputs and warm starts that it really gets.

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use fewtypes::{Algorithm, Instance, Objective, Options, Stat, solve};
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
    optima(&mut criterion);
    criterion.final_summary();
}
