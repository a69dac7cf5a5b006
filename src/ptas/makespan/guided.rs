//! The two ways in which `ptas` finds a guess for the makespan: a dive, and branching.

use super::branch::{Placement, branch};
use super::slot_lp::{IfInfeasible, solve_and_round};
use crate::bounds::area::Area;
use crate::bounds::configuration::{Capacity, Effort, Filled, Pool};
use crate::classes::Classes;
use crate::model::schedule::{Machine, Schedule};
use crate::ptas::dive::{Dive, Rest};
use crate::ptas::guess::{Guess, Home, Pattern};
use crate::solver::run::{Halt, Random, Run};
use crate::solver::search::Searched;

/// What a dive has come to.
pub(crate) struct Dived {
    /// `None` if the capacity has reached the best makespan without a guess.
    pub schedule: Option<Schedule>,
    pub capacity: u64,
    pub work: usize,
}

/// Dives from `target`, rounds the guess and offers its schedule.
///
/// The last machines get the jobs that fit nowhere. So whenever the rest is infeasible some
/// machines are opened again, and every so often the capacity grows by ε/8.
pub(crate) fn dive_and_round(
    run: &Run,
    classes: &Classes,
    area: &Area,
    target: u64,
    effort: Effort,
    pool: &Pool,
    random: &mut Random,
) -> Result<Dived, Halt> {
    let mut step = (run.eps().max(0.004) / 8.0 * target as f64).max(1.0) as u64;
    // Up to here a guess should round to a schedule that proves eps.
    let comfortable = (run.good_enough() as f64 / (1.0 + 0.7 * classes.delta)) as u64;
    let mut goal = Capacity {
        capacity: target.max(target / 2 + comfortable / 2),
        area,
        dimensions: run.instance.dimensions(),
    };
    let mut dive = Dive::new(run, classes, effort, pool, random);
    let (mut failures, mut growths) = (0, 0);
    loop {
        let found = dive.descend(&goal)?.and_then(|rest| homes(classes, &dive.filled, &rest));
        if let Some(homes) = found {
            run.note(format_args!("the dive finds a guess within {} ticks", goal.capacity));
            let patterns = patterns(
                classes,
                dive.filled.iter().map(|machine| (machine.kind, &machine.jobs[..])),
            );
            let guess = Guess { classes, patterns: &patterns, huge: &[], found_by: "dive" };
            let schedule =
                solve_and_round(run, &guess, &homes, goal.capacity, IfInfeasible::RoundAnyway)?;
            return Ok(Dived { schedule, capacity: goal.capacity, work: dive.work });
        }
        failures += 1;
        let is_comfortable = goal.capacity + step <= comfortable;
        if is_comfortable || dive.filled.is_empty() || failures >= effort.doubling(2).min(24) {
            (failures, growths) = (0, growths + 1);
            goal.capacity += step;
            dive.filled
                .iter_mut()
                .flat_map(|machine| &mut machine.room)
                .for_each(|room| *room += step);
            step += if growths > 6 { step } else { 0 };
            if goal.capacity as f64 >= run.upper().min(2.0 * crate::limits::MAX_TOTAL_COST as f64) {
                return Ok(Dived { schedule: None, capacity: goal.capacity, work: dive.work });
            }
        }
        dive.reopen(2 + failures / 2 + growths);
    }
}

/// `None` if a job is left that needs a slot.
fn homes(classes: &Classes, filled: &[Filled], rest: &Rest) -> Option<Vec<Home>> {
    let mut homes = vec![None; classes.instance.jobs()];
    for machine in filled {
        for &job in &machine.jobs {
            homes[job] = classes.fit(job, machine.kind)?.class.map(Home::Slot);
        }
    }
    for &(job, kind) in rest {
        homes[job] = classes
            .fit(job, kind?)
            .filter(|fit| fit.class.is_none())
            .map(|fit| Home::Small(fit.kind));
    }
    homes.into_iter().collect()
}

/// Forgets the jobs and keeps their classes. Machines that are not listed get no slots.
fn patterns<'a>(
    classes: &Classes,
    machines: impl Iterator<Item = (usize, &'a [usize])>,
) -> Vec<Pattern> {
    let mut by_type: Vec<Vec<Vec<usize>>> = vec![Vec::new(); classes.instance.types().len()];
    for (kind, jobs) in machines {
        let mut slots: Vec<usize> =
            jobs.iter().filter_map(|&job| classes.fit(job, kind)?.class).collect();
        slots.sort_unstable();
        by_type[kind].push(slots);
    }
    let pattern = |machine: Machine| (machine, by_type[machine.kind].pop().unwrap_or_default());
    classes.instance.all_machines().map(pattern).collect()
}

/// Branches over the guesses for `target`, and rounds the first whose Slot-LP is feasible.
pub(super) fn search_and_round(
    run: &Run,
    classes: &Classes,
    area: &Area,
    target: u64,
    steps: usize,
) -> Result<Searched, Halt> {
    branch(run, classes, area, target, steps, &|placement: &Placement| {
        let home = |(job, &(kind, index)): (usize, &(usize, Option<usize>))| {
            let class = classes.fit(job, kind).and_then(|fit| fit.class);
            index.and(class).map_or(Home::Small(kind), Home::Slot)
        };
        let homes: Vec<Home> = placement.iter().enumerate().map(home).collect();
        let mut slotted: Vec<_> =
            placement.iter().zip(0..).filter(|((_, index), _)| index.is_some()).collect();
        slotted.sort_unstable();
        let machines: Vec<(usize, Vec<usize>)> = slotted
            .chunk_by(|a, b| a.0 == b.0)
            .map(|jobs| (jobs[0].0.0, jobs.iter().map(|&(_, job)| job).collect()))
            .collect();
        let patterns = patterns(classes, machines.iter().map(|(kind, jobs)| (*kind, &jobs[..])));
        let guess = Guess { classes, patterns: &patterns, huge: &[], found_by: "branching" };
        solve_and_round(run, &guess, &homes, target, IfInfeasible::Refute)
            .map(|schedule| schedule.is_some())
    })
}
