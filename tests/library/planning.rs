//! Hard limits and mixes against brute force, and the options that describe machines.
//! `scripts/test_check_plans.py` has decimals, bytes and forged proofs.

use fewtypes::formats::{Claims, Loaded, ReadOptions, parse_instance};
use fewtypes::sizing::{self, Options};
use fewtypes::{Instance, Machine, Schedule, Status, Value};

use crate::support::{Shape, planted, seeds, tiny};

const SHAPE: Shape = Shape { max_jobs: 7, ..Shape::VECTOR };

fn exact() -> Options {
    let mut options = Options::default();
    options.eps = 0.0;
    options
}

/// From flags such as `machines 2; capacity memory=8`.
fn reading(flags: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.is_open_ended = true;
    for (flag, value) in flags.split("; ").filter_map(|flag| flag.split_once(' ')) {
        match flag {
            "machines" => options.machines = Some(value.parse().unwrap()),
            "capacity" => options.capacity = Some(value.parse().unwrap()),
            "each-fits" => options.each_fits = Some(value.parse().unwrap()),
            "speeds" => options.speeds = Some(value.parse().unwrap()),
            "price" => options.prices = Some(value.parse().unwrap()),
            "deadline" => options.deadline = Some(value.parse().unwrap()),
            _ => panic!("{flag}"),
        }
    }
    options
}

fn read(text: &str, flags: &str) -> Loaded {
    parse_instance(text.as_bytes(), "jobs.csv", &reading(flags)).unwrap()
}

#[track_caller]
fn assert_refused(text: &str, flags: &str, mend: &str) {
    let message =
        parse_instance(text.as_bytes(), "jobs.csv", &reading(flags)).unwrap_err().to_string();
    assert!(message.contains(mend), "{message}");
}

#[track_caller]
fn assert_verified(loaded: &Loaded, json: &[u8]) {
    let verified = Claims::read(json, "answer").unwrap().verify_until(loaded, || false).unwrap();
    assert!(!verified.unwrap().to_string().contains("NOT"));
}

/// Visits every way to put the jobs on machines, of which `allows` admits each load.
fn packings(
    instance: &Instance,
    machines: &[(usize, Vec<u64>)],
    job: usize,
    allows: &dyn Fn(&[u64]) -> bool,
    visit: &mut dyn FnMut(&[usize], u64),
) {
    let kinds = 0..instance.types().len();
    if job == instance.jobs() {
        let counts = Vec::from_iter(kinds.map(|k| machines.iter().filter(|m| m.0 == k).count()));
        return visit(&counts, machines.iter().map(|machine| machine.1[0]).max().unwrap_or(0));
    }
    let idle = kinds.map(|kind| (kind, vec![0; instance.dimensions()]));
    for (at, (kind, load)) in machines.iter().cloned().chain(idle).enumerate() {
        let Some(cost) = instance.cost(job, kind) else { continue };
        let load = Vec::from_iter(load.iter().zip(cost).map(|(a, b)| a + b));
        if allows(&load) {
            let mut next = machines.to_vec();
            if at < next.len() {
                next[at].1 = load
            } else {
                next.push((kind, load))
            }
            packings(instance, &next, job + 1, allows, visit);
        }
    }
}

/// Between the largest cost and three times that.
fn room(instance: &Instance, seed: u64) -> u64 {
    let costs =
        (0..instance.jobs()).flat_map(|job| (0..instance.types().len()).map(move |k| (job, k)));
    let largest = costs.filter_map(|(job, kind)| instance.cost(job, kind)).flatten().max();
    (largest.unwrap_or(&1) * (3 + seed % 9) / 4).max(1)
}

#[test]
fn the_shortest_time_within_limits_agrees_with_brute_force() {
    let (mut possible, mut impossible) = (0, 0);
    for (seed, instance) in seeds(600).map(|seed| (seed, tiny(seed, SHAPE))) {
        let (room, mut optimum) = (room(&instance, seed), None::<u64>);
        let limits = Vec::from_iter((1..instance.dimensions()).map(|d| format!("{d}={room}")));
        if limits.is_empty() {
            continue;
        }
        let allows = |load: &[u64]| load[1..].iter().all(|&size| size <= room);
        packings(&instance, &[], 0, &allows, &mut |counts, time| {
            if counts.iter().zip(instance.types()).all(|(&count, kind)| count <= kind.machines) {
                optimum = Some(optimum.map_or(time, |best| best.min(time)));
            }
        });
        let loaded =
            Loaded::from(instance).reread(&reading(&format!("capacity {}", limits.join(","))));
        let (loaded, mut json) = (loaded.unwrap(), Vec::new());
        let found = sizing::shortest(&loaded, &exact(), &()).unwrap();
        let status = if optimum.is_some() { Status::Optimal } else { Status::Impossible };
        let values =
            [found.outcome.objective, found.outcome.lower_bound].map(|v| v.and_then(Value::ticks));
        assert_eq!((found.outcome.status, values), (status, [optimum; 2]), "seed {seed}");
        found.write_json(&loaded, &mut json).unwrap();
        assert_verified(&loaded, &json);
        *if optimum.is_some() { &mut possible } else { &mut impossible } += 1;
    }
    assert!(possible > 200 && impossible > 30, "{possible}, {impossible}");
}

#[test]
fn the_cheapest_mix_agrees_with_brute_force() {
    let (mut possible, mut impossible) = (0, 0);
    for (seed, instance) in seeds(500).map(|seed| (seed, tiny(seed, SHAPE))) {
        let (room, types, mut optimum) =
            (room(&instance, seed), instance.types().to_vec(), None::<u64>);
        // The first type has a price. Each other may be fixed, and each may be limited.
        let draw = |kind: usize| seed / 5_u64.pow(kind as u32 + 1) % 5;
        let price = |kind: usize| {
            if kind > 0 && draw(kind) == 0 { 0 } else { [2, 3, 7][(seed as usize + kind) % 3] }
        };
        let is_limited = |kind: usize| draw(kind) < 2;
        let allows = |load: &[u64]| load.iter().all(|&size| size <= room);
        packings(&instance, &[], 0, &allows, &mut |counts, _| {
            if (0..types.len()).all(|k| !is_limited(k) || counts[k] <= types[k].machines) {
                let cost = (0..types.len()).map(|k| price(k) * counts[k] as u64).sum();
                optimum = Some(optimum.map_or(cost, |best| best.min(cost)));
            }
        });
        let flag = |name: &str, value: &dyn Fn(usize) -> Option<u64>| {
            let entries = (0..types.len()).filter_map(|k| Some(format!("t{k}={}", value(k)?)));
            let entries = Vec::from_iter(entries).join(",");
            if entries.is_empty() { entries } else { format!("; {name} {entries}") }
        };
        let prices = flag("price", &|k| Some(price(k)).filter(|&price| price > 0));
        let machines = flag("machines", &|k| is_limited(k).then_some(types[k].machines as u64));
        let loaded =
            Loaded::from(instance).reread(&reading(&format!("deadline {room}{prices}{machines}")));
        let (loaded, mut json) = (loaded.unwrap(), Vec::new());
        let found = sizing::cheapest_mix(&loaded, &exact(), &()).unwrap();
        let status = if optimum.is_some() { "optimal" } else { "impossible" };
        assert_eq!(
            (found.status(), found.price.and_then(Value::ticks)),
            (status, optimum),
            "seed {seed}"
        );
        found.write_json(&loaded, &mut json).unwrap();
        assert_verified(&loaded, &json);
        *if optimum.is_some() { &mut possible } else { &mut impossible } += 1;
    }
    assert!(possible > 200 && impossible > 30, "{possible}, {impossible}");
}

/// Every job costs least on its planted type, whose machines it helps to fill.
#[test]
fn a_large_mix_is_bracketed_around_the_planted_one() {
    for (machines, per_machine) in [(200, 12), (60, 3)] {
        let (instance, mut options) =
            (planted(1, machines, per_machine, 1, 100_000), Options::default());
        options.eps = 0.03;
        let loaded =
            Loaded::from(instance).reread(&reading("deadline 100000; price a=5,b=5,c=5")).unwrap();
        let (found, mut json) = (sizing::cheapest_mix(&loaded, &options, &()).unwrap(), Vec::new());
        let (price, bound) = (found.price.unwrap().to_f64(), found.price_at_least.to_f64());
        let optimum = 15.0 * machines as f64;
        assert!(bound <= optimum && optimum <= price && price <= 1.03 * bound, "{bound}, {price}");
        found.write_json(&loaded, &mut json).unwrap();
        assert_verified(&loaded, &json);
    }
}

#[test]
fn a_cap_on_the_jobs_needs_no_column() {
    let jobs = "job,seconds\na,9\nb,1\nc,1\nd,1\n";
    let shortest = |flags| sizing::shortest(&read(jobs, flags), &exact(), &()).unwrap().outcome;
    assert_eq!(shortest("machines 2; capacity jobs=2").objective.unwrap().ticks(), Some(10));
    assert_eq!(shortest("machines 2; capacity jobs=1").status, Status::Impossible);
    let names = |table, flags| read(table, flags).instance.dimension_names().unwrap().join(",");
    assert_eq!(names("job,memory\na,5\n", "machines 2; capacity memory=8,jobs=2"), "memory,jobs");
    assert_eq!(names("cpu,gpu\n5,1\n", "machines cpu=1,gpu=1; capacity jobs=2"), "time,jobs");
}

#[test]
fn memory_that_is_used_in_turn_bars_jobs() {
    let flags = "machines a100=1,l4=2; each-fits a100.memory=80,l4.memory=24";
    let tables = [
        "job,a100,l4,memory\nbig,1,4,25\nfits,2,8,24\nown,3,,1\n",
        "job,a100.time,a100.memory,l4.time,l4.memory\nbig,1,25,4,25\nfits,2,24,8,24\nown,3,1,,\n",
        "job,type,time,memory\nbig,a100,1,25\nbig,l4,4,25\nfits,a100,2,24\nfits,l4,8,24\nown,a100,3,1\n",
    ];
    for table in tables {
        let Loaded { instance, notes, .. } = read(table, flags);
        let costs =
            [0, 1, 2].map(|job| [0, 1].map(|kind| instance.cost(job, kind).map(<[u64]>::to_vec)));
        let expected = [[Some(1), None], [Some(2), Some(8)], [Some(3), None]];
        assert_eq!(
            (costs, notes),
            (expected.map(|job| job.map(|t| t.map(|t| vec![t]))), vec![]),
            "{table}"
        );
    }
    assert!(read(tables[1], "machines a100=1,l4=2").notes[0].contains("--each-fits memory=N"));
    assert_refused(tables[0], "machines a100=1,l4=2; each-fits l4.memory=24", "add a100.memory=N");
    assert_refused(
        tables[0],
        "machines a100=1,l4=2; each-fits memory=24",
        "job 0 (\"big\") fits no machine",
    );
    assert_refused(
        tables[1],
        "machines a100=1,l4=2; each-fits 24",
        "leaves no column that adds up",
    );
    assert_refused(
        tables[1],
        "machines a100=1,l4=2; each-fits memroy=24",
        "did you mean \"memory\"",
    );
}

#[test]
fn a_limit_for_each_job_is_not_blamed_for_a_table_without_rows() {
    let flags = "machines cpu=2,gpu=1; each-fits memory=24; deadline 10";
    for header in ["job,cpu,gpu,memory\n", "job,cpu_time,gpu_time,mem_gb\n", "job,time,memory\n"] {
        assert_refused(header, flags, "the table has a header but no jobs");
    }
    let by_type = "job,cpu.time,cpu.memory,gpu.time,gpu.memory\n";
    assert_eq!(read(by_type, flags).instance.jobs(), 0);
    assert_eq!(read("job,time,memory\n", "machines 2; each-fits memory=24").instance.jobs(), 0);
}

#[test]
fn speeds_divide_one_column_of_times() {
    let loaded = read("job,time\na,10\nb,20\nc,7\n", "speeds 3,0.7,3");
    let types = loaded.instance.types().iter().map(|kind| (kind.name.as_str(), kind.machines));
    assert_eq!(Vec::from_iter(types), [("speed-3", 2), ("speed-0.7", 1)]);
    let on = |places: [(usize, usize); 3]| {
        let schedule: Schedule =
            places.into_iter().map(|(kind, index)| Machine { kind, index }).collect();
        let loads = loaded.own_loads(&schedule).unwrap();
        Vec::from_iter(loads.iter().flatten().map(|load| load[0].to_string()))
    };
    assert_eq!(on([(0, 0), (0, 0), (1, 0)]), ["10", "0", "10"]);
    assert!(on([(0, 0), (0, 1), (0, 0)])[0].starts_with("5.6666666666"));
    let mut options = fewtypes::Options::default();
    options.eps = Some(0.0);
    let mut outcome = fewtypes::solve(&loaded.instance, &options).unwrap();
    loaded.confirm(&mut outcome, options.objective, options.eps);
    assert_eq!(outcome.status, Status::Optimal);
    assert!((outcome.objective.unwrap().to_f64() - 20.0 / 3.0).abs() < 1e-10);

    let with_memory = read("work,memory\n8,5\n", "machines a=1,b=1; speeds a=1,b=4").instance;
    assert_eq!(with_memory.cost(0, 1), Some(&[2, 5][..]));
    assert_refused("job,cpu,gpu\na,1,2\n", "machines a=1; speeds a=2", "needs one column of times");
    let discounted =
        r#"{"bound_discount":1,"types":[{"name":"m","machines":1}],"jobs":[{"cost":[[5]]}]}"#;
    assert_refused(discounted, "speeds 0.1", "not for negative sizes");
    assert_refused("time\n1\n", "machines a=1; speeds a=2,b=1", "how many machines type \"b\"");
}

#[test]
fn types_that_differ_in_size_share_their_columns() {
    let flags =
        "price small=1,big=3.5; capacity small.cpu=4,small.memory=16,big.cpu=16,big.memory=64";
    let loaded = read("pod,cpu,memory,count\nweb,3,4,6\n", flags);
    let found = sizing::cheapest_mix(&loaded, &exact(), &()).unwrap();
    assert_eq!((found.counts, found.price.unwrap().to_f64()), (Some(vec![1, 1]), 4.5));

    let counts = |table, flags: &str| {
        sizing::cheapest_mix(&read(table, flags), &exact(), &()).unwrap().counts
    };
    let with_gpus = format!("{flags},small.gpu=0,big.gpu=4");
    assert_eq!(counts("cpu,memory,gpu\n3,10,0\n2,4,1\n", &with_gpus), Some(vec![0, 1]));
    assert_eq!(
        read("cpu,memory,gpu\n3,10,0\n", &with_gpus).capacities()[0][2].unwrap().to_f64(),
        0.0
    );
    let by_jobs = "price a=1,b=2; capacity a.jobs=1,b.jobs=3; deadline 12";
    assert_eq!(counts("time,count\n4,4\n", by_jobs), Some(vec![1, 1]));
    let table = "l4,a100,gpus\n4,1,2\n";
    assert_refused(table, "machines l4=1,a100=1; capacity gpus=4", "l4.gpus=N");
    assert_eq!(
        read(table, "machines l4=1,a100=1; capacity l4.gpus=4,a100.gpus=8").minimised,
        Some(0)
    );
}

#[test]
fn bins_of_several_types_have_their_own_prices() {
    let file = "2\n2\n10 10 3 -1\n20 0 4.5 1\n2\n1 3\n6 0\n1 1\n1 1\n";
    let found = sizing::cheapest_mix(&read(file, ""), &exact(), &()).unwrap();
    assert_eq!((found.counts, found.price.unwrap().to_f64()), (Some(vec![1, 1]), 7.5));
    let found = sizing::cheapest_mix(&read(file, "price bin1=7"), &exact(), &()).unwrap();
    assert_eq!(found.counts, Some(vec![3, 0]));
    let sold_out = file.replace("4.5 1", "4.5 0");
    let (loaded, mut json) = (read(&sold_out, ""), Vec::new());
    sizing::cheapest_mix(&loaded, &exact(), &()).unwrap().write_json(&loaded, &mut json).unwrap();
    assert_verified(&read(&sold_out, "price bin0=3,bin1=4.5"), &json);
    assert!(!read(file, "machines bin0=2,bin1=1").has_prices());
    assert_refused(
        &file.replace("1 3\n6 0", "2 3\n6 0\n0 6"),
        "",
        "line 6, column 1: an item has 2 ways",
    );
    assert_refused(&file.replace("1 1\n1 1\n", "1 1\n"), "", "check that it is whole");
    assert_refused(file, "capacity 5", "drop --capacity");
}

#[test]
fn bad_prices_speeds_and_limits_get_a_mend() {
    let cases = [
        ("a=0", "a type that is free"),
        ("a=-1", "a plain number above 0"),
        ("a=$3", "a plain number above 0"),
        ("a=0,8", "above 0"),
        ("a=1,5", "a decimal point"),
        ("1,2", "names no types"),
        ("a=1,A=2", "drop one"),
    ];
    for (text, mend) in cases {
        let message = text.parse::<fewtypes::formats::Prices>().unwrap_err().to_string();
        assert!(message.contains(mend), "{message}");
    }
    assert!(
        "a=0".parse::<fewtypes::formats::Speeds>().unwrap_err().to_string().contains("leave out")
    );
    let table = "a.time,a.memory,a.disk\n1,2,3\n";
    assert_refused(table, "machines a=1; capacity disk=5", "only the one dimension to minimise");
    assert_refused(table, "price a=1", "give --deadline");
    assert_refused(table, "price b=1; deadline 5", "--price names \"b\"");
    assert_refused("a,b\n1,2\n", "price a=1e-30,b=1; deadline 5", "round them");
    assert!(
        read("time\n0.5000000000000000000001\n", "machines 1").write_exact(Vec::new()).is_err()
    );
    let plain = read(table, "machines a=1");
    assert!(sizing::shortest(&plain, &exact(), &()).is_err());
    assert!(sizing::cheapest_mix(&plain, &exact(), &()).is_err());
}
