//! The methods for a norm.

use super::portfolio::{Method, take_turns};
use super::rest::finish_dive;
use super::{offer_packing, start};
use crate::algorithms::baselines::lpt;
use crate::base::figures::ScheduleSource;
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::engine::{NormEngine, TreeSearch};
use crate::methods::local_search::annealer::anneal;
use crate::relaxations::area::NormArea;

/// No finer bound is sought, as a norm counts as optimal well before.
const FINEST_GAP: f64 = 1e-7;

pub(super) fn solve(run: &Run, p: f64, has_simplex: bool) -> Result<(), Halt> {
    let tuning = &TUNING.auto;
    start::at_once(run)?;
    let area = NormArea::solve(run, p, tuning.area_precision.of(run.eps()))?;
    start::on_types(run, &area.allotment)?;
    let (engine, tree) = (&NormEngine::new(run, &area, p), &TreeSearch::default());
    let methods = [
        (Method::LocalSearch, tuning.annealing),
        (Method::Bound, tuning.norm_bound),
        (Method::Dive, tuning.norm_dive),
        (Method::Tree, tuning.norm_tree),
    ];
    take_turns(
        run,
        &methods,
        has_simplex,
        |_| 1.0,
        |thread| {
            let mut random = run.random(thread);
            move |method, effort, steps| match method {
                Method::Simplex => {
                    let dive = engine.simplex_turn(effort, steps, &mut random)?;
                    finish_dive(run, dive, None, effort, &mut random, |batches| {
                        run.offer_batches(batches, ScheduleSource::Dive)?;
                        run.checkpoint().map(|()| false)
                    })
                }
                Method::Lpt => lpt::greedy(run),
                Method::LocalSearch => anneal(run, p, steps, &mut random),
                Method::Modes | Method::Bound | Method::OneDimension => {
                    let gap = tuning.resolution.by(effort)
                        * run.eps().max(run.gap() / tuning.norm_gap_part);
                    engine.raise_bound(gap.max(FINEST_GAP), effort, steps, &mut random)
                }
                Method::Dive | Method::CoarseDive => {
                    let packing =
                        engine.dive(tuning.norm_fluid_share.by(effort), effort, &mut random)?;
                    offer_packing(run, packing).map(drop)
                }
                Method::Tree | Method::Cover => tree.resume(&engine.root().1, steps, |found| {
                    run.offer(found, ScheduleSource::ExactSearch)
                }),
            }
        },
    )
}
