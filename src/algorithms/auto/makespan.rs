//! The methods for the makespan.

use std::sync::{Mutex, PoisonError};

use rand::RngExt;

use super::portfolio::{Method, take_turns};
use super::{area_precision, finish_in_bulk, offer_packing, start};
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

/// In a dive, jobs below this share of a machine are fluid, or fewer if the gap or eps is small. More
/// makes it faster, and leaves more to the local search.
const FLUID_SHARE: f64 = 0.015;
/// On so many machines with so many jobs each, a coarse dive places only those above this share. Local search balances
/// short jobs better than a dive, but seldom moves a long one.
const CROWDED: (usize, usize) = (50, 8);
const COARSE_SHARE: f64 = 0.15;
/// A dive's capacity lies at random between the least that could do and this share of the way to the
/// best schedule. If that way is shorter than `NEAR` of the makespan, it is the least.
const MOST_CAUTION: f64 = 0.7;
const NEAR: f64 = 0.003;
/// A step of the local search takes once more as long for each so many jobs, as it waits for memory.
const CACHED_JOBS: usize = 80_000;

pub(super) fn solve(run: &Run, limit: Option<usize>) -> Result<(), Halt> {
    start::at_once(run)?;
    let area = Area::solve(run, area_precision(run))?;
    start::on_types(run, &area.allotment)?;
    let (bounds, exact) = (MakespanBounding::new(run, &area), ExactSearch::default());
    let (bounds, exact, jobs) = (&bounds, &exact, run.instance.effective_jobs());
    let mut methods = vec![
        (Method::LocalSearch, 100_000 + 1000 * jobs),
        (Method::Modes, 150_000 + 1100 * jobs),
        (Method::Bound, 300_000 + 3500 * jobs),
        (Method::Dive, 400_000 + 6000 * jobs),
        (Method::ExactSearch, 1_000_000 + 5000 * jobs),
    ];
    if has_few_long_jobs(run) {
        methods.push((Method::CoarseDive, 400_000 + 2000 * jobs));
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
                // Precision beyond a small part of the gap that is left would be wasted.
                let resolution = effort.scale(run.eps().max(run.gap() / 4.0) / 4.0, 0.6);
                bounds.raise(resolution.max(run.eps() / 16.0), None, effort, steps, &mut random)
            }
            Method::Dive | Method::CoarseDive => {
                let fine_share = FLUID_SHARE.min(0.3 * run.gap()).min(1.2 * run.eps());
                let share = if method == Method::Dive { fine_share } else { COARSE_SHARE };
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
    if run.instance.jobs() >= CACHED_JOBS && run.uses("slowness") {
        1 + run.instance.jobs() / CACHED_JOBS
    } else {
        1
    }
}

/// Whether many machines each hold many jobs, and some of those are long.
fn has_few_long_jobs(run: &Run) -> bool {
    let (instance, long) = (run.instance, (COARSE_SHARE * run.makespan_bound() as f64) as u64);
    let is_crowded =
        instance.machines() >= CROWDED.0 && instance.jobs() >= CROWDED.1 * instance.machines();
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
    let better = run.makespan().saturating_sub(1);
    let least = bounding.capacity_for_dive(run.good_enough());
    let way = better.saturating_sub(least) as f64;
    let is_near = run.eps() > 0.0 && way <= NEAR * least as f64 && run.uses("near dive")
        || !run.uses("random capacity");
    // On few machines a more careful dive is cheap. On many, `least` has a margin already.
    let has_many_machines = run.instance.machines() >= MANY_MACHINES;
    let (effort, caution) = if has_many_machines && run.uses("bold dive on many") {
        (effort, MOST_CAUTION / 3.0)
    } else {
        (effort.next(), MOST_CAUTION)
    };
    let capacity =
        least + if is_near { 0 } else { (random.random_range(0.0..caution) * way) as u64 };
    let dive_within = |capacity: u64, random: &mut Random| {
        let fluid_below = (fluid_share * capacity as f64) as u64;
        let formulation = bounding.formulation(Goal::Capacity(capacity), |_| fluid_below);
        Root::new(formulation, bounding.last().as_deref(), effort, random)?
            .dive(random)
            .map(Repair::new)
    };
    let mut repair = dive_within(capacity, random)?;
    run.note(format_args!(
        "a dive within {capacity} ticks lacks {:.2} machines",
        repair.shortfall()
    ));
    let sufficient = repair.sufficient_capacity();
    if !repair.is_hopeful() && has_many_machines && sufficient < better && run.uses("second dive") {
        // The next turn is far off, and only this dive's failure shows which capacity will do.
        let work = repair.dive.work;
        repair = dive_within(sufficient, random)?;
        repair.dive.work += work;
    }
    if repair.is_hopeful() {
        repair.give_way(steps, better, random)?;
    } else {
        bounding.note_failed_dive(repair.sufficient_capacity());
    }
    let (work, schedule) = (repair.dive.work, offer_packing(run, repair.dive.packing, random)?);
    if !run.uses("search after dive") {
        return Ok(work);
    }
    balancer.improve(&schedule, steps / 4 / slowness(run)).map(|()| work + steps / 4)
}
