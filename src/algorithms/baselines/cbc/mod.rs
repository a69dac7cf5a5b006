//! `cbc`: the assignment MIP, started from the better of `lpt` and `lpt-lp`, and solved by CBC.

mod assignment;
mod makespan;
mod norm;
mod search;
mod turn;

pub use search::cbc_settings;

use super::lpt;
use crate::base::run::{Halt, Run};
use crate::model::objective::Objective;

pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    // Both refusals come before the start, which an `unsupported` row should not show.
    assignment::check_size(run.instance)?;
    norm::check_exponent(run.settings.objective)?;
    // CBC cannot be interrupted, so a run that is killed inside it keeps only its start.
    lpt::greedy(run)?;
    // The area bound may prove eps for the first schedule, and the second may still be better.
    run.despite_proof(|| lpt::lp_guided(run))?;
    match run.settings.objective {
        Objective::Makespan => makespan::solve(run),
        Objective::Norm(p) => norm::solve(run, p),
    }
}
