//! "Fits", counts and statuses hold in the user's own numbers, however the instance was rounded.

use fewtypes::formats::{Claims, Loaded};
use fewtypes::sizing::{self, Question, Sizing};
use fewtypes::{Machine, Objective, Options, Outcome, Schedule, Status};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{options, read_as};
use crate::support::seeds;

fn exactly() -> sizing::Options {
    let mut options = sizing::Options::default();
    options.eps = 0.0;
    options
}

/// The answer, once `verify` has accepted its JSON.
#[track_caller]
fn sized(loaded: &Loaded) -> Sizing {
    let question = Question::new(loaded).unwrap();
    let (found, mut json) = (question.fewest_machines(&exactly(), &()).unwrap(), Vec::new());
    question.write_sizing(&found, &mut json).unwrap();
    Claims::read(&json, "sizing").unwrap().verify_until(loaded, || false).unwrap().unwrap();
    found
}

fn solved(loaded: &Loaded, objective: Objective, eps: f64) -> Outcome {
    let mut options = Options::default();
    (options.objective, options.eps) = (objective, Some(eps));
    let mut outcome = fewtypes::solve(&loaded.instance, &options).unwrap();
    loaded.confirm(&mut outcome, objective, Some(eps));
    outcome
}

/// Every schedule of so many jobs on machines of one type.
fn schedules(jobs: usize, machines: usize) -> impl Iterator<Item = Schedule> {
    (0..machines.pow(jobs as u32)).map(move |code| {
        let index = |job| code / machines.pow(job as u32) % machines;
        (0..jobs).map(|job| Machine { kind: 0, index: index(job) }).collect()
    })
}

/// Five jobs in two dimensions, each within a unit of a simple share of a large capacity.
struct NearTies {
    capacities: [u128; 2],
    jobs: Vec<[u128; 2]>,
}

impl NearTies {
    fn new(seed: u64) -> NearTies {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let sizes =
            [[1 << 34, 3_000_000_000_000_001, 900_000_000_000_000_007], [12, 3600, 1 << 34]];
        let capacities = sizes.map(|sizes| sizes[rng.random_range(0..sizes.len())]);
        let mut cost =
            |capacity: u128| capacity / rng.random_range(2..5) + rng.random_range(0..3) - 1;
        NearTies { capacities, jobs: (0..5).map(|_| capacities.map(&mut cost)).collect() }
    }

    /// As a table with `--capacity`, and as a `.vbp` file if its sum allows.
    fn read(&self, flags: &str) -> impl Iterator<Item = Loaded> {
        let [a, b] = self.capacities;
        let rows = |row: fn(&[u128; 2]) -> String| self.jobs.iter().map(row).collect::<String>();
        let table = format!("a,b\n{}", rows(|[a, b]| format!("{a},{b}\n")));
        let vbp = format!("2\n{a} {b}\n5\n{}", rows(|[a, b]| format!("{a} {b} 1\n")));
        let table = read_as(table, &format!("{flags} --capacity a={a},b={b}")).unwrap();
        [table].into_iter().chain(read_as(vbp, flags))
    }

    /// The highest share, times both capacities.
    fn makespan(&self, schedule: &Schedule) -> u128 {
        let mut loads = [[0; 2]; 5];
        for (machine, cost) in schedule.assignment().iter().zip(&self.jobs) {
            (0..2).for_each(|d| loads[machine.index][d] += cost[d] * self.capacities[1 - d]);
        }
        loads.into_iter().flatten().max().unwrap()
    }

    fn optimum(&self, machines: usize) -> u128 {
        schedules(5, machines).map(|schedule| self.makespan(&schedule)).min().unwrap()
    }

    fn full(&self) -> u128 {
        self.capacities.iter().product()
    }
}

#[test]
fn counts_agree_with_brute_force_where_rounding_would_mislead() {
    let (mut misled, mut settled) = (0, 0);
    for seed in seeds(300) {
        let ties = NearTies::new(seed);
        let fewest = (1..=5).find(|&machines| ties.optimum(machines) <= ties.full()).unwrap();
        for loaded in ties.read("--vary bin") {
            let found = sized(&loaded);
            let schedule = found.solution.unwrap().outcome.schedule.unwrap();
            assert!(ties.makespan(&schedule) <= ties.full(), "{seed}");
            assert!(found.at_least <= fewest && Some(fewest) <= found.machines, "{seed}");
            assert!(found.machines == Some(found.at_least) || found.reason.is_some(), "{seed}");
            let deadline = loaded.deadline.unwrap();
            let rounded = sizing::fewest_machines(&loaded.instance, 0, deadline, &exactly(), &());
            if rounded.unwrap().machines < Some(fewest) {
                misled += 1;
                settled += usize::from(found.machines == Some(found.at_least));
            }
        }
    }
    assert!(misled >= 10 && settled >= 5, "{misled} {settled}");
}

#[test]
fn fits_and_statuses_agree_with_brute_force() {
    let mut optimal = 0;
    for seed in seeds(100) {
        let ties = NearTies::new(seed);
        for loaded in ties.read("--machines 2") {
            for schedule in schedules(5, 2) {
                let fits = ties.makespan(&schedule) <= ties.full();
                assert_eq!(loaded.fits(&schedule), Some(fits), "{seed}");
            }
            let outcome = solved(&loaded, Objective::Makespan, 0.0);
            if outcome.status == Status::Optimal {
                assert_eq!(ties.makespan(&outcome.schedule.unwrap()), ties.optimum(2), "{seed}");
                optimal += 1;
            } else {
                assert!(outcome.reason.unwrap().contains("as rounded down"), "{seed}");
            }
        }
    }
    assert!(optimal >= 20, "{optimal}");
}

#[test]
fn many_jobs_leave_too_few_decimals_but_the_count_is_exact() {
    let file = "job,node,count\nover,68719476737,2\nfull,137438953472,20000\n";
    let found = sized(&read_as(file, "--vary node --capacity 137438953472").unwrap());
    assert_eq!((found.status(), found.machines), ("optimal", Some(20_002)));
    assert!(found.proof.unwrap().outcome.stats.get("whole_room").is_some());
}

#[test]
fn digits_that_a_tick_cannot_hold_still_count() {
    for cost in ["0.30000000000000004", "0.3000000000000000000000001"] {
        let file = format!("job,a\nx,{cost}\ny,0.3\n");
        assert_eq!(sized(&read_as(&file, "--vary a --deadline 0.6").unwrap()).machines, Some(2));
        let too_long = sized(&read_as(&file, "--vary a --deadline 0.3").unwrap());
        assert_eq!(too_long.machines, None);
        // The exact numbers outlive a second reading.
        let again =
            read_as(&file, "--machines 1").unwrap().reread(&options("--vary a --deadline 0.6"));
        assert_eq!(sized(&again.unwrap()).machines, Some(2));
    }
}

#[test]
fn optimal_is_said_only_where_it_holds_with_no_rounding() {
    let status = |file: &str, flags, objective, eps| {
        solved(&read_as(file, flags).unwrap(), objective, eps).status
    };
    let thirds = "job,a,count\nx,1,6\n";
    assert_eq!(
        status(thirds, "--machines 2 --capacity 3", Objective::Makespan, 0.0),
        Status::Optimal
    );
    let one_long = "job,a\nx,12.000000000000002\ny,3\n";
    assert_eq!(status(one_long, "--machines 2", Objective::Makespan, 0.0), Status::Optimal);
    // Rounded, the three are equal; truly, only one pair is the best.
    let alike = "job,a\nx,10.000000000000002\ny,10.000000000000001\nz,10\n";
    assert_eq!(status(alike, "--machines 2", Objective::Makespan, 0.0), Status::Feasible);
    assert_eq!(status(alike, "--machines 2", Objective::Makespan, 1e-12), Status::WithinEps);
    assert_eq!(status(alike, "--machines 3", Objective::Norm(2.0), 0.0), Status::Optimal);

    let curve = |file: &str, flags| {
        let loaded = read_as(file, flags).unwrap();
        Question::new(&loaded).unwrap().curve(&[2], &exactly(), &()).unwrap()[0].status
    };
    assert_eq!(curve(thirds, "--vary a --capacity 3"), Status::Optimal);
    assert_eq!(curve(alike, "--vary a"), Status::Feasible);
}
