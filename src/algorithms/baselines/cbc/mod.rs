//! `cbc`: the assignment MIP, started from LPT and solved by CBC.

mod assignment;
mod makespan;
mod norm;
mod search;

pub use search::cbc_settings;

use super::lpt;
use crate::base::figures::{BoundSource, ScheduleSource};
use crate::base::run::{Halt, Run};
use crate::model::objective::Objective;
use crate::relaxations::area::longest_job;

pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    // Both refusals come before the start, which an `unsupported` row should not show.
    assignment::check_size(run.instance)?;
    norm::check_exponent(run.settings.objective)?;
    // CBC cannot be interrupted, so a run that is killed inside it keeps only this schedule.
    run.offer(lpt::schedule(run)?, ScheduleSource::Lpt)?;
    run.raise_makespan_bound(longest_job(run.instance), BoundSource::LongestJob)?;
    match run.settings.objective {
        Objective::Makespan => makespan::solve(run),
        Objective::Norm(p) => norm::solve(run, p),
    }
}
