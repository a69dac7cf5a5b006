//! The methods for a norm.

use super::portfolio::{Method, take_turns};
use super::{area_precision, first_schedule, offer_packing};
use crate::base::figures::ScheduleSource;
use crate::base::run::{Halt, Run};
use crate::relaxations::area::NormArea;
use crate::steps::bounds::NormBounding;
use crate::steps::dive::Dive;
use crate::steps::exact::ExactSearch;
use crate::steps::local_search::annealer::anneal;

pub(super) fn solve(run: &Run, p: f64) -> Result<(), Halt> {
    let area = NormArea::solve(run, p, area_precision(run))?;
    first_schedule(run, &area.kinds)?;
    let (bounds, exact) = (NormBounding::new(run, &area, p), ExactSearch::default());
    let (bounds, exact, jobs) = (&bounds, &exact, run.instance.jobs());
    let methods = [
        (Method::LocalSearch, 20_000 + 1000 * jobs),
        (Method::Bound, 300_000 + 4000 * jobs),
        (Method::Dive, 400_000 + 5000 * jobs),
        (Method::ExactSearch, 500_000 + 5000 * jobs),
    ];
    take_turns(run, &methods, |thread| {
        let mut random = run.random(thread);
        move |method, effort, steps| match method {
            Method::LocalSearch => anneal(run, p, steps, &mut random).map(|()| steps),
            Method::Modes | Method::Bound => {
                let gap = effort.scale(run.eps().max(run.gap() / 8.0) / 4.0, 0.6).max(1e-7);
                bounds.raise(gap, effort, steps, &mut random)
            }
            Method::Dive => {
                let (formulation, bounding) = bounds.formulation(effort.scale(0.1, 0.7));
                let Dive { packing, work, .. } =
                    Dive::new(formulation, bounding.last().as_deref(), effort, &mut random)?;
                offer_packing(run, packing, &mut random).map(|_| work.max(steps))
            }
            Method::ExactSearch => {
                let offer = |found| run.offer(found, ScheduleSource::ExactSearch);
                exact.resume(&bounds.prepared().1, steps, offer)
            }
        }
    })
}
