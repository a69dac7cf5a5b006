//! `auto`: every method that we have, cheapest first, until eps is proved.
//!
//! Each method gets a share of work that is counted in steps, never in seconds. So on one thread a
//! run that ends before its limit is reproducible.

mod makespan;
mod norm;
mod portfolio;

use crate::algorithms::baselines::lpt;
use crate::base::figures::{Phase, ScheduleSource};
use crate::base::run::{Halt, Random, Run};
use crate::model::objective::Objective;
use crate::model::schedule::Schedule;
use crate::steps::dive::Packing;

/// How many machines of a type the first schedule looks at for each job.
const LPT_WINDOW: usize = 48;

pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    match run.settings.objective {
        Objective::Makespan => makespan::solve(run),
        Objective::Norm(p) => norm::solve(run, p),
    }
}

/// A finer one takes more passes over the jobs; a coarser one loses more of eps.
fn area_precision(run: &Run) -> f64 {
    (run.eps() / 20.0).clamp(1e-6, 2e-3)
}

/// LPT on these types.
fn first_schedule(run: &Run, kinds: &[usize]) -> Result<(), Halt> {
    let place = || lpt::within_types(run, |job| (kinds[job], None), LPT_WINDOW);
    run.offer(run.timed(Phase::LocalSearch, place)?, ScheduleSource::LptLp)?;
    run.checkpoint()
}

/// Offers a dive's schedule, in which LPT places the fluid jobs.
fn offer_packing(run: &Run, mut packing: Packing, random: &mut Random) -> Result<Schedule, Halt> {
    packing.place_left(run.instance, random);
    let placement = packing.placement(run.instance);
    let schedule = lpt::within_types(run, |job| placement[job], LPT_WINDOW)?;
    run.offer(schedule.clone(), ScheduleSource::Dive).map(|_| schedule)
}
