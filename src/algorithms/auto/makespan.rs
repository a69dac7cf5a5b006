//! The methods for the makespan.

use std::sync::{Mutex, PoisonError};

use rand::RngExt;

use super::portfolio::{Method, take_turns};
use super::{finish_in_bulk, offer_packing, start, tuning};
use crate::algorithms::baselines::lpt;
use crate::base::effort::Effort;
use crate::base::figures::ScheduleSource;
use crate::base::run::{Halt, Random, Run};
use crate::methods::bounds::{Bounding, MANY_MACHINES, MakespanBounding};
use crate::methods::bulk::{LeastMakespan, Search};
use crate::methods::dive::{Repair, Root};
use crate::methods::exact::{CutSearch, ExactSearch};
use crate::methods::local_search::balancer::Balancer;
use crate::relaxations::area::{Area, longest_job};
use crate::relaxations::configuration::Goal;

pub(super) fn solve(run: &Run, limit: Option<usize>) -> Result<(), Halt> {
    start::at_once(run)?;
    let area = Area::solve(run, tuning::area_precision(run.eps()))?;
    start::on_types(run, &area.allotment)?;
    let (bounds, exact) = (MakespanBounding::new(run, &area), ExactSearch::default());
    let (bounds, exact) = (&bounds, &exact);
    let mut methods = vec![
        (Method::LocalSearch, tuning::LOCAL_SEARCH),
        (Method::Modes, tuning::MODES),
        (Method::Bound, tuning::BOUND),
        (Method::Dive, tuning::DIVE),
        (Method::ExactSearch, tuning::EXACT_SEARCH),
    ];
    if has_few_long_jobs(run) {
        methods.push((Method::CoarseDive, tuning::COARSE_DIVE));
    }
    let main = &Mutex::new(Balancer::new(run, &area, 0));
    let bulk = &Mutex::new(Search::default());
    let with_cuts = &Mutex::new(CutSearch::default());
    take_turns(run, &methods, limit, |thread| {
        let (mut own, mut random) = (Balancer::new(run, &area, 1 + thread), run.random(!thread));
        move |method, effort, steps| match method {
            Method::Bulk => {
                let mut search = bulk.lock().unwrap_or_else(PoisonError::into_inner);
                in_bulk(run, &mut search, effort, steps, &mut random)
            }
            Method::Lpt => lpt::greedy(run).map(|()| steps),
            Method::LocalSearch => {
                // The main search goes on where it stopped, whichever thread has its turn.
                let mut main = main.try_lock();
                main.as_deref_mut()
                    .unwrap_or(&mut own)
                    .improve_best(steps / slowness(run))
                    .map(|()| steps)
            }
            Method::Modes => bounds.prepared().map(|_| steps),
            Method::Bound => {
                let resolution = tuning::bound_resolution(run.eps(), run.gap(), effort);
                bounds.raise(resolution, None, effort, steps, &mut random)
            }
            Method::Dive | Method::CoarseDive => {
                let share = match method {
                    Method::Dive => tuning::fluid_share(run.eps(), run.gap()),
                    _ => tuning::COARSE_FLUID_SHARE,
                };
                dive(bounds.prepared()?, &mut own, share, effort, steps, &mut random)
            }
            // Branch and cut is for one thread at a time. Any others branch and price.
            Method::ExactSearch => match with_cuts.try_lock() {
                Ok(mut search) if CutSearch::applies(run) && run.uses("branch and cut") => {
                    search.resume(bounds.prepared()?, steps)
                }
                other => {
                    drop(other);
                    let offer = |found| run.offer(found, ScheduleSource::ExactSearch);
                    exact.resume(bounds.prepared()?, steps, offer)
                }
            },
        }
    })
}

fn slowness(run: &Run) -> usize {
    1 + run.instance.jobs() / tuning::CACHED_JOBS
}

/// Whether many machines each hold many jobs, and some of those are long.
fn has_few_long_jobs(run: &Run) -> bool {
    let (instance, long) =
        (run.instance, (tuning::COARSE_FLUID_SHARE * run.makespan_bound() as f64) as u64);
    let is_crowded = instance.machines() >= tuning::CROWDED_MACHINES
        && instance.jobs() >= tuning::CROWDED_JOBS_PER_MACHINE * instance.machines();
    is_crowded && longest_job(instance) >= long
}

fn in_bulk<'a>(
    run: &'a Run<'a>,
    search: &mut Search,
    effort: Effort,
    steps: usize,
    random: &mut Random,
) -> Result<usize, Halt> {
    let finish = |capacity, dive, effort, random: &mut Random| {
        finish_in_bulk(run, dive, Some(capacity), effort, random, |batches| {
            run.offer_batches(batches, ScheduleSource::Dive).map(|_| run.makespan() <= capacity)
        })
    };
    let question = &mut LeastMakespan { run, wanted: || run.good_enough(), finish };
    search.turn(run, question, effort, steps, random)
}

/// Dives at a capacity between the bound and the best schedule, and searches on from the result.
fn dive(
    bounding: &Bounding,
    balancer: &mut Balancer,
    fluid_share: f64,
    effort: Effort,
    steps: usize,
    random: &mut Random,
) -> Result<usize, Halt> {
    let run = bounding.run;
    // On few machines a more careful dive is cheap.
    let (effort, caution) = match run.instance.machines() < MANY_MACHINES {
        true => (effort.next(), tuning::MOST_CAUTION),
        false => (effort, tuning::CAUTION_ON_MANY),
    };
    let capacity = capacity_for_dive(bounding, caution, random);
    let fluid_below = (fluid_share * capacity as f64) as u64;
    let formulation = bounding.formulation(Goal::Capacity(capacity), |_| fluid_below);
    let root = Root::new(formulation, bounding.last().as_deref(), effort, random)?;
    let mut repair = Repair::new(root.dive(random)?);
    run.note(format_args!(
        "a dive within {capacity} ticks lacks {:.2} machines",
        repair.shortfall()
    ));
    if repair.is_hopeful() {
        repair.give_way(steps, run.makespan().saturating_sub(1), random)?;
    } else {
        bounding.note_failed_dive(repair.sufficient_capacity());
    }
    let (work, schedule) = (repair.dive.work, offer_packing(run, repair.dive.packing, random)?);
    if !run.uses("local search after a dive") {
        return Ok(work);
    }
    let steps = steps / tuning::SEARCH_AFTER_DIVE_PART;
    balancer.improve(&schedule, steps / slowness(run)).map(|()| work + steps)
}

/// A capacity from the least that could end the run, up to the share `caution` of the way to the best schedule.
fn capacity_for_dive(bounding: &Bounding, caution: f64, random: &mut Random) -> u64 {
    let run = bounding.run;
    let least = bounding.capacity_for_dive(run.good_enough());
    let way = run.makespan().saturating_sub(1).saturating_sub(least) as f64;
    let is_near = run.eps() > 0.0 && way <= tuning::NEAR * least as f64;
    if is_near || !run.uses("random capacity of a dive") {
        return least;
    }
    least + (random.random_range(0.0..caution) * way) as u64
}
