//! `auto`: every method that we have, cheapest first, until eps is proved.
//!
//! Each method gets a share of work that is counted in steps, never in seconds. So on one thread a
//! run that ends before its limit is reproducible.

mod makespan;
mod norm;
mod portfolio;
mod rest;
mod start;
mod tuning;

use crate::base::effort::Effort;
use crate::base::figures::ScheduleSource;
use crate::base::run::{Halt, Random, Run};
use crate::methods::bulk::BulkDive;
use crate::methods::dive::Packing;
use crate::model::batch::Batch;
use crate::model::objective::Objective;
use crate::model::schedule::Schedule;

pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    solve_for(run, None)
}

/// A `limit` in steps marks the rest of a dive in bulk, which is not solved in bulk again.
fn solve_for(run: &Run, limit: Option<usize>) -> Result<(), Halt> {
    match run.settings.objective {
        Objective::Makespan => makespan::solve(run, limit),
        Objective::Norm(p) => norm::solve(run, p, limit),
    }
}

/// Gives `take` the schedules that a dive in bulk leads to, and returns the work. `take` says if it is content.
pub(crate) fn finish_in_bulk(
    run: &Run,
    dive: BulkDive,
    deadline: Option<u64>,
    effort: Effort,
    random: &mut Random,
    mut take: impl FnMut(&[Batch]) -> Result<bool, Halt>,
) -> Result<usize, Halt> {
    if take(&dive.completed(run)?)? || !run.uses("job by job after a dive in bulk") {
        return Ok(0);
    }
    let solve = |inner: &Run, steps| solve_for(inner, Some(steps));
    let (batches, work) = rest::solve_rest(run, dive, deadline, effort, random, solve)?;
    batches.map_or(Ok(false), |batches| take(&batches)).map(|_| work)
}

/// Offers a dive's schedule, in which LPT places the fluid jobs.
fn offer_packing(run: &Run, mut packing: Packing, random: &mut Random) -> Result<Schedule, Halt> {
    packing.place_left(run.instance, random);
    let placement = packing.placement(run.instance);
    let schedule = start::within_types(run, |job| placement[job])?;
    run.offer(schedule.clone(), ScheduleSource::Dive).map(|_| schedule)
}
