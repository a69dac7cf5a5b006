//! The methods for the makespan.

use std::sync::{Mutex, OnceLock, PoisonError};

use rand::RngExt;

use super::portfolio::{Method, take_turns};
use super::rest::finish_dive;
use super::{offer_packing, start};
use crate::algorithms::baselines::lpt;
use crate::base::effort::Effort;
use crate::base::figures::ScheduleSource;
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::engine::{LeastMakespan, MakespanEngine, SimplexSearch, TreeSearch};
use crate::methods::local_search::balancer::Balancer;
use crate::relaxations::area::{Area, longest_job};

pub(super) fn solve(run: &Run, has_simplex: bool) -> Result<(), Halt> {
    let tuning = &TUNING.auto;
    start::at_once(run)?;
    let area = &Area::solve(run, tuning.area_precision.of(run.eps()))?;
    start::on_types(run, &area.allotment)?;
    let mut methods = vec![
        (Method::LocalSearch, tuning.local_search),
        (Method::Modes, tuning.modes),
        (Method::Bound, tuning.bound),
        (Method::Dive, tuning.dive),
        (Method::Tree, tuning.tree),
    ];
    let long = (tuning.coarse_fluid_share * run.makespan_bound() as f64) as u64;
    if run.plan().has_coarse_dive && longest_job(run.instance) >= long {
        methods.push((Method::CoarseDive, tuning.coarse_dive));
    }
    // Local search often ends the run before the engine is needed.
    let engine = &OnceLock::new();
    let engine =
        || engine.get_or_init(|| MakespanEngine::new(run, area)).as_ref().map_err(Halt::clone);
    let main = &Mutex::new(Balancer::new(run, area, 0));
    let (simplex, tree) = (&Mutex::new(SimplexSearch::default()), &TreeSearch::default());
    take_turns(run, &methods, has_simplex, |thread| {
        let (mut own, mut random) = (Balancer::new(run, area, 1 + thread), run.random(!thread));
        move |method, effort, steps| match method {
            Method::Simplex => {
                let finish = |target, dive, effort, random: &mut Random| {
                    finish_dive(run, dive, Some(target), effort, random, |batches| {
                        run.offer_batches(batches, ScheduleSource::Dive)
                            .map(|_| run.makespan() <= target)
                    })
                };
                let axis =
                    &mut LeastMakespan { engine: engine()?, wanted: || run.good_enough(), finish };
                let mut search = simplex.lock().unwrap_or_else(PoisonError::into_inner);
                search.turn(axis, effort, steps, &mut random)
            }
            Method::Lpt => lpt::greedy(run),
            // The main search goes on where it stopped, whichever thread has its turn.
            Method::LocalSearch => {
                main.try_lock().as_deref_mut().unwrap_or(&mut own).improve_best(steps)
            }
            Method::Modes => engine().map(drop),
            Method::Bound => {
                let scale = run.eps().max(run.gap() / tuning.gap_part);
                let least = TUNING.bound.finest_resolution * run.eps();
                let resolution = (tuning.resolution.by(effort) * scale).max(least);
                engine()?.raise_bound(resolution, None, effort, steps, &mut random)
            }
            Method::Dive => {
                let share = tuning.fluid_by_gap.of(run.gap()).min(tuning.fluid_by_eps * run.eps());
                dive(engine()?, &mut own, share, effort, steps, &mut random)
            }
            Method::CoarseDive => {
                dive(engine()?, &mut own, tuning.coarse_fluid_share, effort, steps, &mut random)
            }
            Method::Tree => tree.resume(&engine()?.root, steps, |found| {
                run.offer(found, ScheduleSource::ExactSearch)
            }),
        }
    })
}

/// Dives at a target between the bound and the best schedule, and searches on from the result.
fn dive(
    engine: &MakespanEngine,
    balancer: &mut Balancer,
    fluid_share: f64,
    effort: Effort,
    steps: usize,
    random: &mut Random,
) -> Result<(), Halt> {
    let (run, tuning) = (engine.root.run, &TUNING.auto);
    // On few machines a more careful dive is cheap.
    let (effort, caution) = match run.plan().dive_margin > 0.0 {
        true => (effort, tuning.caution_with_margin),
        false => (effort.next(), tuning.caution),
    };
    let mut target = engine.target_for_dive(run.good_enough());
    let way = run.makespan().saturating_sub(1).saturating_sub(target) as f64;
    let is_near = run.eps() > 0.0 && way <= tuning.near * target as f64;
    if !is_near && run.uses("random target of a dive") {
        target += (random.random_range(0.0..caution) * way) as u64;
    }
    let (packing, ..) =
        engine.dive(target, (fluid_share * target as f64) as u64, effort, steps, random)?;
    let schedule = offer_packing(run, packing)?;
    if !run.uses("local search after a dive") {
        return Ok(());
    }
    balancer.improve(&schedule, steps / tuning.search_after_dive_part)
}
