//! The portfolio for a norm.

use super::{LPT_WINDOW, with_helpers};
use crate::algorithms::baselines::lpt;
use crate::algorithms::ptas::norm::bound_and_dive;
use crate::base::figures::{Phase, ScheduleSource};
use crate::base::run::{Halt, Run};
use crate::base::search::Searched;
use crate::relaxations::area::NormArea;
use crate::relaxations::configuration::{Effort, Pool};
use crate::steps::exact::norm::decide_exactly;
use crate::steps::local_search::annealer::anneal;

/// Exact search is tried on at most this many jobs.
const EXACT_JOBS: usize = 200;

pub(super) fn solve(run: &Run, p: f64) -> Result<(), Halt> {
    let area = NormArea::solve(run, p, (run.eps() / 20.0).clamp(1e-6, 2e-3))?;
    let start = run
        .timed(Phase::LocalSearch, || lpt::schedule_sampling(run, Some(&area.kinds), LPT_WINDOW))?;
    run.offer(start, ScheduleSource::LptLp)?;
    run.checkpoint()?;

    let first_steps = 20_000 + 1000 * run.instance.jobs();
    let (mut pool, mut random) = (Pool::default(), run.random(0));
    anneal(run, p, first_steps, &mut random)?;
    let helper = |number: u64| {
        let mut random = run.random(number);
        move || anneal(run, p, 50 * first_steps, &mut random)
    };
    with_helpers(run, helper, || {
        for effort in Effort::levels() {
            run.checkpoint()?;
            let gap = run.gap();
            let delta = effort.scale(run.eps().max(gap / 8.0) / 2.0, 0.6).max(1e-7);
            let work = bound_and_dive(run, &area, p, delta, effort, &mut pool, &mut random)?;
            let steps = effort.doubling(first_steps).max(work / 2);
            anneal(run, p, steps, &mut random)?;
            if run.instance.jobs() <= EXACT_JOBS {
                while run.timed(Phase::Search, || decide_exactly(run, &area, p, steps))?
                    == Searched::Found
                {}
            }
        }
        Ok(())
    })
}
