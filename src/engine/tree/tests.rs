//! The tree alone, from a poor schedule, against a search of all schedules.

use rand::{RngExt, SeedableRng};

use super::*;
use crate::base::figures::ScheduleSource;
use crate::base::run::{Random, Run, Settings};
use crate::engine::MakespanEngine;
use crate::model::instance::Instance;
use crate::model::schedule::Machine;
use crate::relaxations::area::Area;

/// Whether the jobs from `job` on fit. Each machine is its type and its room.
pub(in crate::engine) fn fits(
    instance: &Instance,
    job: usize,
    machines: &mut [(usize, Vec<u64>)],
) -> bool {
    job == instance.jobs()
        || (0..machines.len()).any(|at| {
            let (kind, room) = machines[at].clone();
            let cost = instance.cost(job, kind).filter(|_| !machines[..at].contains(&machines[at]));
            let left =
                |cost: &[u64]| room.iter().zip(cost).map(|(r, &c)| r.checked_sub(c)).collect();
            let Some(left) = cost.and_then(left) else { return false };
            machines[at].1 = left;
            let is_met = fits(instance, job + 1, machines);
            machines[at].1 = room;
            is_met
        })
}

/// Switches these mechanisms off.
pub(in crate::engine) struct Without<'a>(pub &'a [&'static str]);

impl crate::Observer for Without<'_> {
    fn allows(&self, mechanism: &'static str) -> bool {
        !self.0.contains(&mechanism)
    }
}

/// Asserts that the search proves the optimum, and returns its certificate as JSON. Turns grow by `steps`.
fn solve(instance: &Instance, steps: usize, without: &[&'static str]) -> String {
    let without = Without(without);
    let run = Run::new(instance, Settings::exact(Objective::Makespan), &without);
    let first = |job| Machine { kind: instance.options(job).next().unwrap().0, index: 0 };
    let search = || {
        run.offer((0..instance.jobs()).map(first).collect(), ScheduleSource::RoundRobin)?;
        let area = Area::solve(&run, 1e-3)?;
        let (engine, tree) = (MakespanEngine::new(&run, &area)?, TreeSearch::default());
        let offer = |found| run.offer(found, ScheduleSource::ExactSearch);
        (1..20_000).try_for_each(|turn| tree.resume(&engine.root, turn * steps, offer))
    };
    assert_eq!(search(), Err(Halt::Proved), "{instance:?}");
    let (optimum, outcome) = (run.makespan(), run.finish(Ok(())));
    let lower = vec![optimum.saturating_sub(1); instance.dimensions()];
    let mut machines = Vec::from_iter(instance.all_machines().map(|on| (on.kind, lower.clone())));
    assert!(optimum == 0 || !fits(instance, 0, &mut machines), "{instance:?}");
    for failures in [Figure::FailedChecks, Figure::FailedLps] {
        assert_eq!(outcome.stats.get(failures.name()), None, "{instance:?}");
    }
    serde_json::to_string(&outcome.certificate).unwrap()
}

#[test]
fn proves_the_optimum_with_twins_bars_and_idle_types_however_often_it_is_paused() {
    let mut with_cuts = 0;
    for seed in 0..400 {
        let random = &mut Random::seed_from_u64(seed);
        let machines = random.random_range(2..=4);
        let counts =
            if seed % 2 == 0 { vec![0, machines] } else { [vec![1; machines], vec![0]].concat() };
        let types = counts.iter().enumerate().map(|(kind, &count)| (format!("t{kind}"), count));
        let (mut builder, mut costs) = (Instance::builder(types, 1).unwrap(), Vec::new());
        let (least, spread) = [(0, 9), (20, 60), (300, 20)][seed as usize % 3];
        for job in 0..random.random_range(6..=12) {
            if job == 0 || random.random_bool(0.8) {
                let base = least + random.random_range(0..=60.min(least + 9));
                let mut cost = |kind| {
                    (kind == 1 || random.random_bool(0.9))
                        .then(|| [base + random.random_range(0..spread)])
                };
                costs = (0..counts.len()).map(&mut cost).collect();
            }
            builder.job(&costs).unwrap();
        }
        let proof = solve(&builder.build(), [500, 1_000_000][seed as usize / 2 % 2], &[]);
        with_cuts += usize::from(proof.contains("odd_sets"));
    }
    assert!(with_cuts >= 3, "only {with_cuts} proofs have cuts, so the test is too weak");
}

#[test]
fn proves_the_optimum_for_any_types_and_dimensions_with_each_master_and_each_rule_alone() {
    let mut branches = [0; 2];
    for seed in 0..240 {
        let random = &mut Random::seed_from_u64(seed);
        let (types, dimensions) = (random.random_range(1..=3), 1 + seed as usize % 3);
        let counts = (0..types).map(|kind| (format!("t{kind}"), 2 - kind / 2));
        let (mut builder, mut costs) = (Instance::builder(counts, dimensions).unwrap(), Vec::new());
        for job in 0..random.random_range(6..=10) {
            if job == 0 || random.random_bool(0.8) {
                let cost = |kind| {
                    (kind == 0 || random.random_bool(0.9)).then(|| {
                        Vec::from_iter((0..dimensions).map(|_| random.random_range(20..90)))
                    })
                };
                costs = (0..types).map(cost).collect();
            }
            builder.job(&costs).unwrap();
        }
        // One seed in so many keeps all rules.
        let alone = seed as usize / 3 % (branching::RULES.len() + 1);
        let others = (1..).zip(branching::RULES).filter(|&(at, _)| alone > 0 && at != alone);
        let mut without = Vec::from_iter(others.map(|(_, rule)| rule.0));
        let master = random.random_range(0..3);
        without.extend(&["tabled pricing", "simplex in the tree"][..master]);
        let proof = solve(&builder.build(), [500, 1_000_000][seed as usize / 12 % 2], &without);
        branches[master / 2] += usize::from(proof.contains("branch"));
    }
    assert!(branches.iter().all(|&count| count > 0), "{branches:?}: the test is too weak");
}

/// A job for each edge of Petersen's graph, with a bit for each of its ends. Half of each of the six perfect
/// matchings fills three machines in the LP, but no three of them are disjoint.
#[test]
fn closes_a_gap_of_the_configuration_lp() {
    let mut builder = Instance::builder([("cpu", 3)], 1).unwrap();
    for at in 0..5 {
        for (a, b) in [(at, (at + 1) % 5), (at, at + 5), (at + 5, (at + 2) % 5 + 5)] {
            builder.job(&[Some([(1 << a) + (1 << b)])]).unwrap();
        }
    }
    let proof = solve(&builder.build(), 1_000_000, &[]);
    assert!(proof.contains(r#""bound":1024"#) && proof.contains("odd_sets"), "{proof}");
}
