//! `lst`: the rounding of Lenstra, Shmoys and Tardos, with ratio 2, or D + 1 for vectors.
//!
//! Find the least T at which the jobs can be split over machines on which they take at most T, with
//! no load above T. At a vertex of that LP, the split jobs can be matched to machines so that none
//! gets more than D of them. So no load exceeds (D + 1) T, and T is at most the optimum.

mod matching;
mod target;
mod vertex;

use crate::base::figures::{Phase, ScheduleSource};
use crate::base::lp::Lp;
use crate::base::run::{Halt, Run};
use crate::model::objective::Objective;

/// The most coefficients in the LP over types.
const MAX_COEFFICIENTS: usize = 20_000_000;
/// An LP value below this is zero.
const ZERO: f64 = 1e-9;

pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    let instance = run.instance;
    if run.settings.objective != Objective::Makespan {
        let reason = "lst rounds an LP for the makespan, and has no guarantee for a norm";
        return Err(Halt::Unsupported(reason.to_owned()));
    }
    let coefficients = instance.jobs() * instance.types().len() * (1 + instance.dimensions());
    if coefficients > MAX_COEFFICIENTS {
        return Err(Halt::Unsupported(format!(
            "the LP of lst has {coefficients} coefficients, and the limit is {MAX_COEFFICIENTS}; use auto"
        )));
    }
    let split = target::least(run)?;
    let support = vertex::support(run, &split)?;
    run.offer(matching::round(instance, &support)?, ScheduleSource::Lst).map(drop)
}

/// Solves an LP that is feasible and bounded by construction.
fn solve_lp(run: &Run, lp: &mut Lp) -> Result<(), Halt> {
    run.timed(Phase::Master, || run.solve_feasible_lp(lp))
}
