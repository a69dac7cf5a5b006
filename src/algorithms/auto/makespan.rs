//! The methods for the makespan.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, OnceLock, PoisonError};

use rand::RngExt;

use super::portfolio::{Method, take_turns};
use super::rest::finish_dive;
use super::{offer_packing, one_dimension, start};
use crate::algorithms::baselines::lpt;
use crate::base::effort::Effort;
use crate::base::figures::ScheduleSource;
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::{Linear, TUNING};
use crate::engine::{CoverSearch, LeastMakespan, MakespanEngine, SimplexSearch, TreeSearch};
use crate::methods::local_search::balancer::Balancer;
use crate::relaxations::area::{Area, longest_job};

/// `before_turn` gets the steps of each turn that is about to start.
pub(crate) fn solve(
    run: &Run,
    has_simplex: bool,
    before_turn: &(dyn Fn(usize) -> Result<(), Halt> + Sync),
) -> Result<(), Halt> {
    let tuning = &TUNING.auto;
    start::at_once(run)?;
    let area = &Area::solve(run, tuning.area_precision.of(run.eps()))?;
    start::on_types(run, &area.allotment)?;
    let mut methods = vec![
        (Method::LocalSearch, tuning.local_search),
        (Method::Modes, tuning.modes),
        (Method::Bound, tuning.bound),
        (Method::OneDimension, tuning.one_dimension),
        (Method::Dive, tuning.dive),
        (Method::Tree, tuning.tree),
    ];
    let long = (tuning.coarse_fluid_share * run.makespan_bound() as f64) as u64;
    if run.plan().has_coarse_dive && longest_job(run.instance) >= long {
        methods.push((Method::CoarseDive, tuning.coarse_dive));
    }
    methods.extend(run.plan().has_cover.then_some((Method::Cover, Linear::new(0, 0))));
    let shared = &Shared {
        run,
        area,
        engine: OnceLock::new(),
        balancer: Mutex::new(Balancer::new(run, area, 0)),
        simplex: Mutex::default(),
        cover: Mutex::default(),
        tree: TreeSearch::default(),
        has_listed: false.into(),
        dimensions_tried: 0.into(),
    };
    let weight = |method| shared.weight(method);
    take_turns(run, &methods, has_simplex, weight, |thread| {
        let (mut own, mut random) = (Balancer::new(run, area, 1 + thread), run.random(!thread));
        move |method, effort, steps| {
            before_turn(if method == Method::Cover { 0 } else { steps })?;
            shared.turn(method, effort, steps, &mut own, &mut random)
        }
    })
}

/// What the turns of all threads share.
struct Shared<'a> {
    run: &'a Run<'a>,
    area: &'a Area,
    /// Local search often ends the run before it is needed.
    engine: OnceLock<Result<MakespanEngine<'a>, Halt>>,
    /// The main local search, which goes on where it stopped, whichever thread has its turn.
    balancer: Mutex<Balancer<'a>>,
    simplex: Mutex<SimplexSearch>,
    cover: Mutex<CoverSearch>,
    tree: TreeSearch<'a>,
    has_listed: AtomicBool,
    dimensions_tried: AtomicUsize,
}

impl<'a> Shared<'a> {
    fn engine(&self) -> Result<&MakespanEngine<'a>, Halt> {
        let engine = self.engine.get_or_init(|| MakespanEngine::new(self.run, self.area));
        engine.as_ref().map_err(Halt::clone)
    }

    /// Listed patterns outdo the other bounds. One dimension is for proofs that do not end in all of them.
    fn weight(&self, method: Method) -> f64 {
        match method {
            Method::Bound | Method::Tree | Method::Simplex if self.has_listed.load(Relaxed) => {
                TUNING.auto.weight_beside_cover
            }
            Method::OneDimension => {
                let count = self.run.instance.dimensions();
                let is_stuck = matches!(self.engine.get(), Some(Ok(it)) if it.lacks_proof());
                f64::from(is_stuck && count > 1 && self.dimensions_tried.load(Relaxed) < count)
            }
            _ => 1.0,
        }
    }

    /// `own` is the thread's local search.
    fn turn(
        &self,
        method: Method,
        effort: Effort,
        steps: usize,
        own: &mut Balancer<'a>,
        random: &mut Random,
    ) -> Result<(), Halt> {
        let (run, tuning) = (self.run, &TUNING.auto);
        match method {
            Method::Simplex => {
                let finish = |target, dive, effort, random: &mut Random| {
                    finish_dive(run, dive, Some(target), effort, random, |batches| {
                        run.offer_batches(batches, ScheduleSource::Dive)
                            .map(|_| run.makespan() <= target)
                    })
                };
                let axis = &mut LeastMakespan { engine: self.engine()?, finish };
                let mut search = self.simplex.lock().unwrap_or_else(PoisonError::into_inner);
                search.turn(axis, effort, steps, random)
            }
            Method::Lpt => lpt::greedy(run),
            Method::LocalSearch => {
                self.balancer.try_lock().as_deref_mut().unwrap_or(own).improve_best(steps)
            }
            Method::Modes => self.engine().map(drop),
            Method::Bound => {
                let scale = run.eps().max(run.gap() / tuning.gap_part);
                let least = TUNING.bound.finest_resolution * run.eps();
                let resolution = (tuning.resolution.by(effort) * scale).max(least);
                self.engine()?.raise_bound(resolution, effort, steps, random)
            }
            Method::OneDimension => {
                let rank = self.dimensions_tried.fetch_add(1, Relaxed);
                one_dimension::raise_bound(run, self.area, rank, steps)
            }
            Method::Dive => {
                let share = tuning.fluid_by_gap.of(run.gap()).min(tuning.fluid_by_eps * run.eps());
                dive(self.engine()?, own, share, effort, steps, random)
            }
            Method::CoarseDive => {
                dive(self.engine()?, own, tuning.coarse_fluid_share, effort, steps, random)
            }
            Method::Cover => {
                let mut search = self.cover.lock().unwrap_or_else(PoisonError::into_inner);
                search.resume(&self.engine()?.root, steps, |places| {
                    let schedule = start::within_types(run, |job| places[job])?;
                    run.offer(schedule.clone(), ScheduleSource::ExactSearch)?;
                    own.improve(&schedule, tuning.search_after_cover.of(run.instance.jobs()))
                })?;
                self.has_listed.store(search.has_listed, Relaxed);
                Ok(())
            }
            Method::Tree => self.tree.resume(&self.engine()?.root, steps, |found| {
                run.offer(found, ScheduleSource::ExactSearch)
            }),
        }
    }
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
    let packing =
        engine.dive(target, (fluid_share * target as f64) as u64, effort, steps, random)?;
    let schedule = offer_packing(run, packing)?;
    if !run.uses("local search after a dive") {
        return Ok(());
    }
    balancer.improve(&schedule, steps / tuning.search_after_dive_part)
}
