//! The portfolio for the makespan.

use super::{LPT_WINDOW, with_helpers};
use crate::algorithms::baselines::lpt;
use crate::algorithms::ptas::makespan::dive_and_round;
use crate::base::classes::Classes;
use crate::base::figures::{BoundSource, Phase, ScheduleSource};
use crate::base::run::{Halt, Run};
use crate::base::search::Searched;
use crate::model::schedule::Machine;
use crate::relaxations::area::Area;
use crate::relaxations::configuration::{Effort, Pool, raise_makespan_bound};
use crate::steps::exact::guesses::{Placement, branch};
use crate::steps::local_search::balancer::Balancer;

/// Exact search is tried on at most this many jobs.
const EXACT_JOBS: usize = 2000;

pub(super) fn solve(run: &Run) -> Result<(), Halt> {
    let area = Area::solve(run, (run.eps() / 20.0).clamp(1e-6, 2e-3))?;
    let start = run
        .timed(Phase::LocalSearch, || lpt::schedule_sampling(run, Some(&area.kinds), LPT_WINDOW))?;
    run.offer(start, ScheduleSource::LptLp)?;
    run.checkpoint()?;

    let first_steps = 200_000 + 2000 * run.instance.jobs();
    let mut balancer = Balancer::new(run, &area, 0);
    balancer.improve_best(first_steps)?;
    let helper = |number: u64| {
        let mut balancer = Balancer::new(run, &area, number);
        move || balancer.improve_best(10 * first_steps)
    };
    with_helpers(run, helper, || rounds(run, &area, balancer, first_steps))
}

/// Rounds of growing effort, in which the LP's work sets the local search's.
fn rounds(run: &Run, area: &Area, mut balancer: Balancer, first_steps: usize) -> Result<(), Halt> {
    let (mut pool, mut random) = (Pool::default(), run.random(u64::MAX));
    for effort in Effort::levels() {
        run.note(format_args!("round {}", effort.level()));
        // Precision beyond a small part of the gap that is left would be wasted.
        let gap = run.gap();
        let resolution = effort.scale(run.eps().max(gap / 4.0) / 4.0, 0.7).max(run.eps() / 16.0);
        let delta = resolution / 2.0;
        let (target, work) = raise_makespan_bound(run, area, delta, resolution, effort, &mut pool)?;
        let steps = effort.doubling(first_steps).max(work);
        balancer.improve_best(steps)?;

        if target < run.makespan() {
            let classes =
                run.timed(Phase::Classify, || Classes::for_target(run.instance, target, delta));
            let dive = dive_and_round(run, &classes, area, target, effort, &pool, &mut random)?;
            if let Some(schedule) = dive.schedule {
                balancer.improve(&schedule, steps / 2)?;
            }
            balancer.improve_best(dive.work)?;
        }
        if run.instance.jobs() <= EXACT_JOBS {
            while run.timed(Phase::Search, || decide_exactly(run, area, steps / 4))?
                == Searched::Found
            {}
        }
    }
    Ok(())
}

/// Looks for a schedule within the decisive target; if there is none, eps is proved.
fn decide_exactly(run: &Run, area: &Area, steps: usize) -> Result<Searched, Halt> {
    run.checkpoint()?;
    let target = run.decisive_target().expect("there is a schedule");
    let classes = Classes::for_target(run.instance, target, 0.0);
    let offer = |placement: &Placement| {
        // At δ = 0 only jobs that cost nothing stay small.
        let machine =
            |&(kind, index): &(usize, Option<usize>)| Machine { kind, index: index.unwrap_or(0) };
        run.offer(placement.iter().map(machine).collect(), ScheduleSource::ExactSearch)
            .map(|_| true)
    };
    let verdict = branch(run, &classes, area, target, steps, &offer)?;
    if verdict == Searched::Exhausted {
        run.raise_makespan_bound(target + 1, BoundSource::ExhaustiveSearch)?;
    }
    Ok(verdict)
}
