//! The two ways in which `ptas` finds a guess for the makespan: a dive, and branching.

use super::slot_lp::{IfInfeasible, solve_and_round};
use crate::base::classes::Classes;
use crate::base::figures::GuessSource;
use crate::base::run::{Halt, Random, Run};
use crate::base::search::Searched;
use crate::model::limits::MAX_TOTAL_COST;
use crate::model::schedule::{Machine, Schedule};
use crate::relaxations::area::Area;
use crate::relaxations::configuration::{Capacity, Effort, Filled, Goal, Pool};
use crate::steps::dive::{Dive, Slack};
use crate::steps::exact::guesses::{Placement, branch};
use crate::steps::slots::guess::{Guess, Home, SlottedMachine};

/// What a dive has come to.
pub(crate) struct Dived {
    /// `None` if the capacity has reached the best makespan without a guess.
    pub schedule: Option<Schedule>,
    pub capacity: u64,
    pub work: usize,
}

/// The capacity of a dive, which grows from the target.
struct Growing<'a> {
    run: &'a Run<'a>,
    goal: Capacity<'a>,
    step: u64,
    /// Up to here a guess should round to a schedule that proves eps.
    comfortable: u64,
}

impl Slack for Growing<'_> {
    fn goal(&self) -> &dyn Goal {
        &self.goal
    }

    fn is_comfortable(&self) -> bool {
        self.goal.capacity + self.step <= self.comfortable
    }

    fn grow(&mut self, steps: u64, filled: &mut [Filled]) -> bool {
        let growth = self.step.saturating_mul(steps).min(self.goal.capacity.max(1));
        self.goal.capacity += growth;
        filled.iter_mut().flat_map(|machine| &mut machine.room).for_each(|room| *room += growth);
        self.goal.capacity < self.run.makespan().min(4 * MAX_TOTAL_COST)
    }
}

/// Dives from `target`, rounds the guess and offers its schedule.
pub(crate) fn dive_and_round(
    run: &Run,
    classes: &Classes,
    area: &Area,
    target: u64,
    effort: Effort,
    pool: &Pool,
    random: &mut Random,
) -> Result<Dived, Halt> {
    let step = (run.eps().clamp(0.004, 1.0) / 8.0 * target as f64).max(1.0) as u64;
    let comfortable =
        (run.good_enough().min(2 * target) as f64 / (1.0 + 0.7 * classes.delta)) as u64;
    let capacity = target.max(target / 2 + comfortable / 2);
    let goal = Capacity { capacity, area, dimensions: run.instance.dimensions() };
    let mut growing = Growing { run, goal, step, comfortable };
    let mut dive = Dive::new(run, classes, effort, pool, random);
    let rest = dive.search(&mut growing)?;
    let capacity = growing.goal.capacity;
    let Some(rest) = rest else { return Ok(Dived { schedule: None, capacity, work: dive.work }) };
    run.note(format_args!("the dive finds a guess within {capacity} ticks"));

    let mut homes = vec![Home::Small(0); run.instance.jobs()];
    rest.into_iter().for_each(|(job, kind)| homes[job] = Home::Small(kind));
    for Filled { kind, jobs, .. } in &dive.filled {
        jobs.iter().for_each(|&job| homes[job] = Home::on_type(classes, job, *kind));
    }
    let patterns =
        patterns(classes, dive.filled.iter().map(|machine| (machine.kind, &machine.jobs[..])));
    let guess = Guess { classes, patterns: &patterns, huge: &[], found_by: GuessSource::Dive };
    let schedule = solve_and_round(run, &guess, &homes, capacity, IfInfeasible::RoundAnyway)?;
    Ok(Dived { schedule, capacity, work: dive.work })
}

/// Forgets the jobs and keeps their classes. Machines that are not listed get no slots.
fn patterns<'a>(
    classes: &Classes,
    machines: impl Iterator<Item = (usize, &'a [usize])>,
) -> Vec<SlottedMachine> {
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
        let home = |(job, &(kind, _)): (usize, &(usize, _))| Home::on_type(classes, job, kind);
        let homes: Vec<Home> = placement.iter().enumerate().map(home).collect();
        let mut slotted: Vec<_> =
            placement.iter().zip(0..).filter(|((_, index), _)| index.is_some()).collect();
        slotted.sort_unstable();
        let machines: Vec<(usize, Vec<usize>)> = slotted
            .chunk_by(|a, b| a.0 == b.0)
            .map(|jobs| (jobs[0].0.0, jobs.iter().map(|&(_, job)| job).collect()))
            .collect();
        let patterns = patterns(classes, machines.iter().map(|(kind, jobs)| (*kind, &jobs[..])));
        let guess =
            Guess { classes, patterns: &patterns, huge: &[], found_by: GuessSource::Branching };
        solve_and_round(run, &guess, &homes, target, IfInfeasible::Refute)
            .map(|schedule| schedule.is_some())
    })
}
