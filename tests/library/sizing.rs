//! The fewest machines and the curve, against brute force.

use fewtypes::formats::bottleneck;
use fewtypes::sizing::{self, Error, Options, Sizing};
use fewtypes::{Instance, InstanceError, Machine, Objective, Observer, Schedule, evaluate};

use crate::support::{Shape, optimum, planted, tiny};

const SHAPE: Shape = Shape { max_jobs: 6, ..Shape::VECTOR };

fn exact() -> Options {
    let mut options = Options::default();
    options.eps = 0.0;
    options
}

fn with_count(instance: &Instance, kind: usize, count: usize) -> Result<Instance, InstanceError> {
    let mut counts: Vec<usize> = instance.types().iter().map(|kind| kind.machines).collect();
    counts[kind] = count;
    instance.with_machines(&counts)
}

/// The optimum for each count up to one machine a job; `None` where a job has no machine.
fn optima(instance: &Instance, kind: usize) -> Vec<Option<u64>> {
    let optimum =
        |count| Some(optimum(&with_count(instance, kind, count).ok()?, Objective::Makespan) as u64);
    (0..=instance.jobs().max(3)).map(optimum).collect()
}

#[track_caller]
fn assert_evidence(found: &Sizing, kind: usize, deadline: u64) {
    let count = |instance: &Instance| instance.types()[kind].machines;
    let solution = found.solution.as_ref().unwrap();
    let schedule = solution.outcome.schedule.as_ref().unwrap();
    let makespan = evaluate(&solution.instance, schedule, Objective::Makespan).unwrap();
    assert!(makespan.ticks().unwrap() <= deadline);
    assert_eq!(Some(count(&solution.instance)), found.machines);
    assert!(found.proof.is_some() || found.at_least <= 1);
    if let Some(proof) = &found.proof {
        assert_eq!(count(&proof.instance) + 1, found.at_least);
        assert!(proof.outcome.lower_bound.unwrap().ticks().unwrap() > deadline);
        proof.outcome.certificate.iter().for_each(|proof_| proof_.check(&proof.instance).unwrap());
    }
}

#[test]
fn the_fewest_machines_agree_with_brute_force() {
    let (mut possible, mut impossible) = (0, 0);
    for (seed, instance) in
        (0..150).map(|seed| (seed, tiny(seed, SHAPE))).filter(|(_, i)| i.jobs() > 0)
    {
        let kind = seed as usize % instance.types().len();
        let optima = optima(&instance, kind);
        let mut deadlines: Vec<u64> =
            optima.iter().flatten().flat_map(|&t| [t, t.saturating_sub(1)]).collect();
        deadlines.sort_unstable();
        deadlines.dedup();
        for deadline in deadlines {
            let fewest = optima.iter().position(|optimum| optimum.is_some_and(|t| t <= deadline));
            let found = sizing::fewest_machines(&instance, kind, deadline, &exact(), &()).unwrap();
            let case = format!("seed {seed}, deadline {deadline}: {found:?}");
            assert_eq!((found.machines, found.is_impossible), (fewest, fewest.is_none()), "{case}");
            match fewest {
                Some(fewest) => {
                    assert_eq!((found.at_least, found.status()), (fewest, "optimal"), "{case}");
                    assert_evidence(&found, kind, deadline);
                    possible += 1;
                }
                None => {
                    assert!(found.reason.is_some(), "{case}");
                    impossible += 1;
                }
            }
        }
    }
    assert!(possible > 200 && impossible > 100, "{possible}, {impossible}");
}

#[test]
fn the_curve_agrees_with_brute_force_and_ends_where_it_is_flat() {
    for seed in 0..80 {
        let instance = tiny(seed, SHAPE);
        let kind = seed as usize % instance.types().len();
        let optima = optima(&instance, kind);
        let points = sizing::curve(&instance, kind, &[], &exact(), &()).unwrap();
        let first = optima.iter().position(Option::is_some).unwrap();
        for (point, count) in points.iter().zip(first..) {
            let values = (point.makespan.unwrap().ticks(), point.lower_bound.ticks());
            assert_eq!((point.machines, values), (count, (optima[count], optima[count])), "{seed}");
        }
        assert_eq!(points.last().unwrap().lower_bound.ticks(), *optima.last().unwrap(), "{seed}");
    }
}

#[test]
fn a_large_count_is_bracketed_around_the_planted_one() {
    let instance = planted(1, 300, 12, 1, 100_000);
    let mut options = Options::default();
    options.eps = 0.05;
    let found = sizing::fewest_machines(&instance, 2, 100_000, &options, &()).unwrap();
    let machines = found.machines.unwrap();
    assert!(found.at_least <= 300 && 300 <= machines && machines * 100 <= found.at_least * 105);
    assert_evidence(&found, 2, 100_000);
}

#[test]
fn a_search_that_is_stopped_keeps_a_schedule_and_claims_no_more() {
    struct Impatient;
    impl Observer for Impatient {
        fn should_stop(&self) -> bool {
            true
        }
    }
    let found =
        sizing::fewest_machines(&planted(1, 5, 4, 1, 1000), 0, 2000, &exact(), &Impatient).unwrap();
    assert_eq!(
        (found.status(), found.at_least, found.reason.as_deref()),
        ("feasible", 0, Some("interrupted"))
    );
    assert_evidence(&found, 0, 2000);
}

fn two_types(jobs: &[[Option<[u64; 2]>; 2]]) -> Instance {
    let mut builder = Instance::builder([("cpu", 1), ("gpu", 1)], 2).unwrap();
    builder.dimension_names(|dimension| ["time", "memory"][dimension].to_owned());
    for job in jobs {
        builder.named_job("x", job).unwrap();
    }
    builder.build()
}

#[test]
fn what_no_count_can_do_is_explained() {
    let instance = two_types(&[[Some([6, 1]), None], [Some([6, 1]), Some([20, 1])]]);
    let reason = |deadline| {
        sizing::fewest_machines(&instance, 1, deadline, &exact(), &()).unwrap().reason.unwrap()
    };
    assert!(reason(5).starts_with("job 0 (\"x\") alone needs 6"));
    assert!(reason(10).starts_with("2 jobs cannot run on \"gpu\""));
    assert!(matches!(
        sizing::curve(&instance, 2, &[], &exact(), &()),
        Err(Error::NoSuchType { .. })
    ));
    assert!(matches!(
        sizing::curve(&instance, 0, &[0], &exact(), &()),
        Err(Error::Count { machines: 0, .. })
    ));
    assert_eq!(
        instance.with_machines(&[1]),
        Err(InstanceError::WrongCounts { found: 1, expected: 2 })
    );
}

#[test]
fn a_plan_is_limited_by_a_job_or_by_a_load() {
    let instance = two_types(&[[Some([9, 1]), Some([1, 8])], [Some([3, 1]), Some([1, 4])]]);
    let limit = |kinds: [usize; 2]| {
        let schedule: Schedule = kinds.into_iter().map(|kind| Machine { kind, index: 0 }).collect();
        bottleneck(&instance, &schedule).unwrap()
    };
    assert_eq!(
        limit([1, 0]),
        "job 0 (\"x\"), which alone needs 8 at best, on type \"gpu\" in \"memory\""
    );
    assert_eq!(limit([0, 0]), "the load on type \"cpu\" in \"time\"");
    assert_eq!(limit([1, 1]), "the load on type \"gpu\" in \"memory\"");
}

/// Read as 0, the negative size makes one bin too small; as it is, it might do. No run can settle that.
#[test]
fn a_count_that_negative_sizes_leave_open_ends_the_search() {
    struct Runs(std::sync::atomic::AtomicUsize);
    impl Observer for Runs {
        fn note(&self, _: std::fmt::Arguments<'_>) {
            self.0.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        }
        fn should_stop(&self) -> bool {
            self.0.load(std::sync::atomic::Ordering::Relaxed) > 100
        }
    }
    let mut options = fewtypes::formats::ReadOptions::default();
    options.machines = Some(fewtypes::formats::Machines::Total(1));
    let text = b"2\n10 10\n3\n6 1 1\n5 1 1\n-2 1 1\n";
    let instance = fewtypes::formats::parse_instance(text, "a.vbp", &options).unwrap().instance;
    let found = sizing::fewest_machines(&instance, 0, 10, &exact(), &Runs(0.into())).unwrap();
    assert_eq!((found.at_least, found.machines), (1, Some(2)));
    assert!(found.reason.unwrap().contains("negative sizes"));
}

/// The observer slows one call down, which must change nothing.
#[test]
fn a_count_repeats_whatever_the_clock_does() {
    struct Slow;
    impl Observer for Slow {
        fn note(&self, _: std::fmt::Arguments<'_>) {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
    }
    let mut options = Options::default();
    options.eps = 0.1;
    for (machines, per_machine) in [(12, 3), (40, 8)] {
        let instance = planted(3, machines, per_machine, 2, 1000);
        let [quick, slow] = [&() as &dyn Observer, &Slow].map(|observer| {
            let found = sizing::fewest_machines(&instance, 0, 1040, &options, observer).unwrap();
            let outcome = found.solution.unwrap().outcome;
            (found.machines, found.at_least, outcome.schedule, outcome.stats.get("steps").cloned())
        });
        assert!(quick.3.is_some() && quick == slow, "{machines} machines");
    }
}

#[test]
fn a_curve_without_time_has_a_schedule_and_the_area_bound_in_each_row() {
    let mut jobs = Instance::builder([("a", 1)], 1).unwrap();
    (1..=400).for_each(|length| _ = jobs.job(&[Some([length])]).unwrap());
    let (counts, mut options) = (Vec::from_iter(1..=50), sizing::Options::default());
    options.time_limit = Some(std::time::Duration::ZERO);
    let points = sizing::curve(&jobs.build(), 0, &counts, &options, &()).unwrap();
    assert_eq!(points.len(), 50);
    for point in points {
        assert_eq!(point.lower_bound.ticks(), Some(80_200u64.div_ceil(point.machines as u64)));
        assert!(point.makespan.is_some());
    }
}

#[test]
fn a_count_beyond_the_limit_is_found_without_placing_the_copies() {
    let table = b"job,time,count\nx,6,2500000\n";
    let mut reading = fewtypes::formats::ReadOptions::default();
    reading.machines = Some("1".parse().unwrap());
    let instance = fewtypes::formats::parse_instance(table, "jobs", &reading).unwrap().instance;
    let found = sizing::fewest_machines(&instance, 0, 12, &Default::default(), &()).unwrap();
    assert_eq!(found.at_least, fewtypes::limits::MAX_MACHINES + 1);
    assert!(found.reason.unwrap().contains("exceeds the limit"));
    assert!(found.proof.unwrap().outcome.schedule.is_none());
}
