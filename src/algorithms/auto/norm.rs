//! The methods for a norm.

use std::sync::{Mutex, PoisonError};

use super::portfolio::{Method, take_turns};
use super::{finish_in_bulk, offer_packing, start, tuning};
use crate::algorithms::baselines::lpt;
use crate::base::figures::ScheduleSource;
use crate::base::run::{Halt, Run};
use crate::methods::bounds::NormBounding;
use crate::methods::bulk::NormSearch;
use crate::methods::dive::{Dive, Root};
use crate::methods::exact::ExactSearch;
use crate::methods::local_search::annealer::anneal;
use crate::relaxations::area::NormArea;

pub(super) fn solve(run: &Run, p: f64, limit: Option<usize>) -> Result<(), Halt> {
    start::at_once(run)?;
    let area = NormArea::solve(run, p, tuning::area_precision(run.eps()))?;
    start::on_types(run, &area.allotment)?;
    let (bounds, exact) = (NormBounding::new(run, &area, p), ExactSearch::default());
    let (bounds, exact) = (&bounds, &exact);
    let methods = [
        (Method::LocalSearch, tuning::NORM_LOCAL_SEARCH),
        (Method::Bound, tuning::NORM_BOUND),
        (Method::Dive, tuning::NORM_DIVE),
        (Method::ExactSearch, tuning::NORM_EXACT_SEARCH),
    ];
    let bulk = &Mutex::new(NormSearch::default());
    take_turns(run, &methods, limit, |thread| {
        let mut random = run.random(thread);
        move |method, effort, steps| match method {
            Method::Bulk => {
                let mut search = bulk.lock().unwrap_or_else(PoisonError::into_inner);
                let dive = search.turn(run, p, effort, steps, &mut random)?;
                let take = |batches: &[_]| {
                    run.offer_batches(batches, ScheduleSource::Dive)?;
                    run.checkpoint().map(|()| false)
                };
                Ok(dive.work + finish_in_bulk(run, dive, None, effort, &mut random, take)?)
            }
            Method::Lpt => lpt::greedy(run).map(|()| steps),
            Method::LocalSearch => anneal(run, p, steps, &mut random).map(|()| steps),
            Method::Modes | Method::Bound => {
                let gap = tuning::norm_resolution(run.eps(), run.gap(), effort);
                bounds.raise(gap, effort, steps, &mut random)
            }
            Method::Dive | Method::CoarseDive => {
                let (formulation, bounding) = bounds.formulation(tuning::norm_fluid_share(effort));
                let Dive { packing, work, .. } =
                    Root::new(formulation, bounding.last().as_deref(), effort, &mut random)?
                        .dive(&mut random)?;
                offer_packing(run, packing, &mut random).map(|_| work.max(steps))
            }
            Method::ExactSearch => {
                let offer = |found| run.offer(found, ScheduleSource::ExactSearch);
                exact.resume(&bounds.prepared().1, steps, offer)
            }
        }
    })
}
