//! Busy hosts, pins, groups and old plans, against brute force.

use fewtypes::formats::{Claims, Loaded, ReadOptions, parse_hosts, parse_instance, parse_plan};
use fewtypes::sizing::{self, write_solution_and_fit};
use fewtypes::{Algorithm, Objective, Options, Outcome, Status, solve};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::seeds;

const TYPES: [&str; 2] = ["cpu", "gpu"];
const MEMORY: u64 = 14;

/// Its costs by type, its pin and its group.
type Job = ([[u64; 2]; 2], Option<usize>, Option<usize>);

/// A cost or a load is a time and a memory. Only under a hard limit does the memory count.
struct Cluster {
    has_limit: bool,
    /// With its type.
    hosts: Vec<(usize, [u64; 2])>,
    jobs: Vec<Job>,
    /// A host beyond the last has vanished.
    old: Vec<Option<usize>>,
}

impl Cluster {
    fn draw(seed: u64) -> Cluster {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let (count, top) = (random.random_range(2..5), [3, 12, 200][seed as usize % 3]);
        let hosts = Vec::from_iter((0..count).map(|at| {
            let load = [random.random_range(0..2 * top), random.random_range(0..6)];
            (
                if at < 2 { at } else { random.random_range(0..2) },
                load.map(|it| it * random.random_range(0..2)),
            )
        }));
        let group_pins = [(); 2].map(|()| random.random_range(0..count));
        let jobs = Vec::from_iter((0..random.random_range(1..7)).map(|_| {
            let costs = [(); 2].map(|()| [random.random_range(0..top), random.random_range(0..8)]);
            let group = random.random_bool(0.35).then(|| random.random_range(0..2));
            let pin = group.map_or(random.random_range(0..count), |group: usize| group_pins[group]);
            (costs, random.random_bool(0.2).then_some(pin), group)
        }));
        let old = jobs
            .iter()
            .map(|_| random.random_bool(0.85).then(|| random.random_range(0..=count)))
            .collect();
        Cluster { has_limit: seed % 4 == 3, hosts, jobs, old }
    }

    fn read(&self, is_replanned: bool) -> Loaded {
        let named = |prefix: &str, it: Option<usize>| {
            it.map_or(String::new(), |it| format!("{prefix}{it}"))
        };
        let cells = |[time, memory]: [u64; 2]| {
            if self.has_limit { format!("{time},{memory}") } else { time.to_string() }
        };
        let host = |(at, &(kind, load)): (usize, &(usize, _))| {
            format!("h{at},{},{}\n", TYPES[kind], cells(load))
        };
        let job = |(at, &([cpu, gpu], pin, group)): (usize, &([_; 2], _, _))| {
            format!(
                "j{at},{},{},{},{}\n",
                cells(cpu),
                cells(gpu),
                named("h", pin),
                named("g", group)
            )
        };
        let (loads, costs) = if self.has_limit {
            ("time,memory", "cpu.time,cpu.memory,gpu.time,gpu.memory")
        } else {
            ("busy", "cpu,gpu")
        };
        let hosts = format!(
            "host,type,{loads}\n{}",
            String::from_iter(self.hosts.iter().enumerate().map(host))
        );
        let jobs = format!(
            "job,{costs},on,set\n{}",
            String::from_iter(self.jobs.iter().enumerate().map(job))
        );
        let plan = String::from_iter(
            self.old
                .iter()
                .enumerate()
                .filter_map(|(at, host)| Some(format!("j{at},h{}\n", (*host)?))),
        );
        let mut reading = ReadOptions::default();
        (reading.hosts, reading.is_open_ended) =
            (Some(parse_hosts(hosts.as_bytes(), "hosts").unwrap()), true);
        (reading.pin, reading.together) = (Some("on".into()), Some("set".into()));
        reading.capacity = self.has_limit.then(|| format!("memory={MEMORY}").parse().unwrap());
        reading.previous = is_replanned
            .then(|| parse_plan(format!("job,host\n{plan}").as_bytes(), "plan").unwrap());
        parse_instance(jobs.as_bytes(), "jobs", &reading).unwrap()
    }

    /// The time and the moves of each job on its host, if that breaks no rule.
    fn judge(&self, hosts: &[usize]) -> Option<(u64, usize)> {
        let (mut loads, mut groups) = (Vec::from_iter(self.hosts.iter().map(|it| it.1)), [None; 2]);
        for (&(costs, pin, group), &host) in self.jobs.iter().zip(hosts) {
            let is_apart = group.is_some_and(|group| *groups[group].get_or_insert(host) != host);
            (pin.is_none_or(|pin| pin == host) && !is_apart).then_some(())?;
            (0..2).for_each(|d| loads[host][d] += costs[self.hosts[host].0][d]);
        }
        (!self.has_limit || loads.iter().all(|load| load[1] <= MEMORY)).then_some(())?;
        let moved =
            self.old.iter().zip(hosts).filter(|(old, now)| old.is_some_and(|old| old != **now));
        Some((loads.iter().map(|load| load[0]).max()?, moved.count()))
    }

    fn all(&self) -> Vec<(u64, usize)> {
        let (count, jobs) = (self.hosts.len(), self.jobs.len() as u32);
        let hosts =
            |number: usize| Vec::from_iter((0..jobs).map(|job| number / count.pow(job) % count));
        (0..count.pow(jobs)).filter_map(|number| self.judge(&hosts(number))).collect()
    }

    /// Judges the written plan, and has it and the JSON verified.
    fn check(&self, loaded: &Loaded, outcome: &Outcome, json: &[u8]) -> (u64, usize) {
        let mut plan = Vec::new();
        loaded.write_plan(outcome.schedule.as_ref().unwrap(), &mut plan).unwrap();
        let verified = |file| {
            Claims::read(file, "answer").unwrap().verify_until(loaded, || false).unwrap().unwrap()
        };
        assert_eq!(verified(&plan).objective, verified(json).objective);
        assert!(!verified(json).to_string().contains("NOT"));
        let mut rows = csv::Reader::from_reader(&plan[..]);
        let column = rows.headers().unwrap().iter().position(|name| name == "host").unwrap();
        let found = self
            .judge(&Vec::from_iter(
                rows.records().map(|row| row.unwrap()[column][1..].parse().unwrap()),
            ))
            .unwrap();
        assert_eq!(outcome.objective.unwrap().to_f64(), found.0 as f64);
        found
    }
}

fn within(eps: f64) -> sizing::Options {
    let mut options = sizing::Options::default();
    options.eps = eps;
    options
}

#[test]
fn the_optimum_keeps_loads_pins_and_groups() {
    for seed in seeds(300) {
        let (cluster, mut json) = (Cluster::draw(seed), Vec::new());
        let loaded = cluster.read(false);
        let outcome = if cluster.has_limit {
            let found = sizing::shortest(&loaded, &within(0.0), &()).unwrap();
            found.write_json(&loaded, &mut json).unwrap();
            found.outcome
        } else {
            let mut options = Options::default();
            options.eps = Some(0.0);
            let outcome = solve(&loaded.instance, &options).unwrap();
            write_solution_and_fit(&loaded, &outcome, Objective::Makespan, options.eps, &mut json)
                .unwrap();
            outcome
        };
        let optimum = cluster.all().iter().map(|it| it.0).min();
        assert_eq!(
            outcome.status,
            optimum.map_or(Status::Impossible, |_| Status::Optimal),
            "{seed}"
        );
        assert_eq!(optimum.map(|_| cluster.check(&loaded, &outcome, &json).0), optimum, "{seed}");
    }
}

#[test]
fn a_new_plan_is_within_eps_and_nearly_always_moves_the_fewest() {
    let (mut replanned, mut fewest) = (0, 0);
    for seed in seeds(150) {
        let (cluster, mut json, percent) =
            (Cluster::draw(seed), Vec::new(), [0, 25, 50, 100, 10][seed as usize % 5]);
        let (loaded, all) = (cluster.read(true), cluster.all());
        let Some(optimum) = all.iter().map(|it| it.0).min() else { continue };
        let found = sizing::replan(&loaded, &within(percent as f64 / 100.0), &()).unwrap();
        found.write_json(&loaded, &mut json).unwrap();
        let (time, moved) = cluster.check(&loaded, found.outcome(), &json);
        let is_within = |time: u64| 100 * time <= (100 + percent) * optimum;
        let least = all.iter().filter(|it| is_within(it.0)).map(|it| it.1).min().unwrap();
        assert!(
            is_within(time)
                && [Status::Optimal, Status::WithinEps].contains(&found.outcome().status),
            "{seed}"
        );
        assert_eq!(
            loaded.moves(found.outcome().schedule.as_ref().unwrap()).unwrap().len(),
            moved,
            "{seed}"
        );
        assert!(found.outcome().moved_at_least.unwrap() <= least, "{seed}");
        assert!(least > 0 || moved == 0 || cluster.old.contains(&None), "{seed}");
        (replanned, fewest) = (replanned + 1, fewest + usize::from(moved == least));
    }
    assert!(100 * fewest >= 97 * replanned, "{fewest} of {replanned}");
}

fn read(jobs: &str, hosts: &str, plan: &str) -> Result<Loaded, String> {
    let mut reading = ReadOptions::default();
    reading.hosts = Some(parse_hosts(hosts.as_bytes(), "hosts.csv").map_err(|it| it.to_string())?);
    reading.previous = (!plan.is_empty()).then(|| parse_plan(plan.as_bytes(), "plan.csv").unwrap());
    reading.pin = jobs.contains(",on").then(|| "on".into());
    reading.together = jobs.contains(",set").then(|| "set".into());
    parse_instance(jobs.as_bytes(), "jobs.csv", &reading).map_err(|it| it.to_string())
}

#[test]
fn bad_input_names_the_row_and_the_mend() {
    let (hosts, one) = ("host,type\nash,cpu\nelm,gpu\n", "job,cpu,gpu\na,1,1\n");
    for (jobs, hosts, plan, words) in [
        (
            "job,cpu,gpu,on\na,1,1,\nb,1,1,asch\n",
            hosts,
            "",
            ["jobs.csv, line 3", "did you mean \"ash\""],
        ),
        ("job,cpu,gpu,on\na,1,,elm\n", hosts, "", ["line 2", "cannot run on its type \"gpu\""]),
        (
            "job,cpu,gpu,on,set\na,1,1,ash,x\n\nb,1,1,elm,x\n",
            hosts,
            "",
            ["line 4", "pinned to both"],
        ),
        ("job,cpu,gpu,set\na,1,,x\nb,,1,x\n", hosts, "", ["line 3", "split the group"]),
        ("job,cpu,gpu\na,1,1\na,2,1\n", hosts, "job,host\n", ["line 3", "rename one"]),
        (one, "host,type\nash,cpu\nAsh,gpu\n", "", ["hosts.csv, line 3", "has a row already"]),
        (one, "host,type,busy\nash,cpu,1\nelm,gpu,-1\n", "", ["hosts.csv, line 3", "is no load"]),
        (one, "host\nash\nelm\n", "", ["jobs.csv", "column type"]),
        ("job,seconds\na,1\n", "host,busy_ms\nash,5\n", "", ["hosts.csv", "convert one"]),
    ] {
        let refusal = read(jobs, hosts, plan).unwrap_err();
        assert!(words.iter().all(|it| refusal.contains(it)), "{refusal}");
    }
    assert!(read("job,cpu,gpu\na,1,1\na,2,1\n", hosts, "").is_ok());
}

#[test]
fn hosts_are_read_as_people_save_them() {
    let clean = read("job,time\na,1\n", "host,busy\nash,1.5\nelm,0\n", "").unwrap();
    for hosts in [
        "host,busy\nash,1.5\nelm,0\nTotal,1.5\n",
        "Our cluster\n\nHost;Busy\r\nash;1,5\r\n;\r\nelm;\r\n",
        "\u{feff},hostname,time,rack\n0,ash,1.5,x\n1,elm,,y\n",
    ] {
        assert_eq!(read("job,time\na,1\n", hosts, "").unwrap().instance, clean.instance);
    }
}

#[test]
fn a_group_may_be_typed_in_either_case() {
    let loaded = read("job,time,set\na,1,logs\nb,2,Logs\n", "host\nash\nelm\n", "").unwrap();
    assert_eq!(loaded.instance.jobs(), 1);
    assert_eq!(loaded.warnings, ["jobs.csv: \"logs\" and \"Logs\" were read as one group"]);
}

#[test]
fn copies_are_interchangeable_and_a_type_may_vanish() {
    let plan =
        "job,type,machine,host\nweb,cpu,1,elm\nweb,cpu,0,ash\nweb,gpu,0,oak\nold,cpu,0,ash\n";
    let loaded =
        read("job,cpu,gpu,count\nweb,2,1,3\nnew,2,1,1\n", "host,type\nash,cpu\nelm,cpu\n", plan)
            .unwrap();
    assert_eq!(
        loaded.notes,
        ["since the old plan there are 1 new job, 1 vanished job and 1 vanished host"]
    );
    let found = sizing::replan(&loaded, &within(0.0), &()).unwrap();
    let moves = loaded.moves(found.outcome().schedule.as_ref().unwrap()).unwrap();
    assert_eq!((moves.len(), &*moves[0].from, found.outcome().moved_at_least), (1, "oak", Some(1)));
}

#[test]
fn other_algorithms_take_groups_and_decline_busy_hosts() {
    let status = |jobs, hosts| {
        solve(&read(jobs, hosts, "").unwrap().instance, &Options::new(Algorithm::PTAS))
            .unwrap()
            .status
    };
    assert_eq!(status("job,time,set\na,1,x\nb,1,x\n", "host\nash\nelm\n"), Status::Optimal);
    assert_eq!(status("job,time\na,1\n", "host,busy\nash,1\n"), Status::Unsupported);
}
