//! `auto`: every method that we have, cheapest first, until eps is proved.
//!
//! Each method gets a share of work that is counted in steps, never in seconds. So on one thread a
//! run that ends before its limit is reproducible.

mod makespan;
mod norm;
mod one_dimension;
mod portfolio;
mod rest;
mod start;

use crate::base::figures::ScheduleSource;
use crate::base::run::{Halt, Run};
use crate::engine::Packing;
use crate::model::objective::Objective;
use crate::model::schedule::Schedule;
pub(crate) use makespan::solve as search_makespan;
pub(crate) use rest::finish_dive;

pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    solve_by(run, run.plan().has_simplex)
}

/// With or without the simplex master's search.
fn solve_by(run: &Run, has_simplex: bool) -> Result<(), Halt> {
    match run.settings.objective {
        Objective::Makespan => makespan::solve(run, has_simplex, &|_| Ok(())),
        Objective::Norm(p) => norm::solve(run, p, has_simplex),
    }
}

/// Offers a dive's schedule, in which LPT places the fluid jobs.
fn offer_packing(run: &Run, packing: Packing) -> Result<Schedule, Halt> {
    let placement = packing.placement(run)?;
    let schedule = start::within_types(run, |job| placement[job])?;
    run.offer(schedule.clone(), ScheduleSource::Dive).map(|_| schedule)
}
