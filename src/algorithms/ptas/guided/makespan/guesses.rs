//! The ways in which `ptas` finds a guess for the makespan: greedily, by a dive, and by the tree.

use super::free_choices::round_anyway;
use crate::algorithms::ptas::guided::draft::{Draft, draft_of};
use crate::algorithms::ptas::paper::classes::Classes;
use crate::algorithms::ptas::paper::guess::{Guess, Home, SlottedMachine};
use crate::base::effort::Effort;
use crate::base::figures::{GuessSource, Phase};
use crate::base::run::{Halt, Random, Run};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::engine::{Dive, LeastMakespan, MakespanEngine, SimplexSearch};
use crate::methods::greedy;
use crate::model::batch::{self, Batch};
use crate::model::schedule::{Machine, Schedule};
use crate::model::ticks;
use crate::relaxations::area::Area;

/// A rounding takes about so many steps for each job.
const ROUNDING_STEPS_PER_JOB: usize = 100;

/// The highest capacity at which a guess should round to a schedule that proves eps.
fn wanted_capacity(run: &Run, delta: f64) -> u64 {
    let (instance, bound) = (run.instance, run.makespan_bound());
    let is_small =
        |&(job, _): &(usize, usize)| (instance.length(job) as f64) < delta * bound as f64;
    let small: usize = instance.distinct_jobs().filter(is_small).map(|(_, count)| count).sum();
    let overload =
        TUNING.ptas.usual_overload * delta * (small as f64 / instance.machines() as f64).min(1.0);
    let good_enough = run.good_enough().min(TUNING.ptas.most_over_bound * bound);
    ((good_enough as f64 / (1.0 + overload)) as u64).clamp(bound, good_enough)
}

/// For high multiplicity: bounds and dives of the simplex master, until that has had its head start.
pub(super) fn by_simplex(
    engine: &MakespanEngine,
    delta: f64,
    random: &mut Random,
) -> Result<(), Halt> {
    let (run, instance, plan) = (engine.root.run, engine.root.run.instance, engine.root.run.plan());
    // A rounding can end above its guess, and the same guess is not worth a second one.
    let mut lowest = u64::MAX;
    let finish = |target: u64, dive: Dive, _, _: &mut Random| {
        let batches = dive.completed(run)?;
        let makespan = batch::makespan(instance, &batches);
        if makespan < lowest.min(run.makespan()) {
            lowest = makespan;
            let draft = draft_of(&Schedule::of_batches(instance, &batches));
            round_draft(run, &draft, target, delta, GuessSource::Dive)?;
        }
        Ok(())
    };
    let axis = &mut LeastMakespan { engine, wanted: || wanted_capacity(run, delta), finish };
    let is_early = |_: &_, _, steps| steps <= plan.simplex_head_start;
    SimplexSearch::default().take_turns(axis, plan.simplex_steps, random, is_early)?;
    run.checkpoint()
}

/// Rounds a greedy guess, so that there is a schedule early.
pub(super) fn round_greedy(run: &Run, area: &Area, delta: f64) -> Result<(), Halt> {
    let (instance, machines, mut packings) =
        (run.instance, run.instance.machine_counts(), Vec::new());
    let mut pack = |lots| {
        run.timed(Phase::Search, || greedy::quickly(run, Batch::idle(&machines), lots))
            .map(|batches| packings.push(batches))
    };
    if run.plan().guesses_on_area_types {
        pack(greedy::on_types(&area.allotment))?;
    }
    if run.plan().guesses_on_any_type {
        pack(greedy::anywhere(instance.counted_groups()))?;
    }
    let best = packings
        .iter()
        .min_by_key(|batches| batch::makespan(instance, batches))
        .expect("one is tried");
    let target = batch::makespan(instance, best).max(wanted_capacity(run, delta));
    let draft = draft_of(&Schedule::of_batches(instance, best));
    round_draft(run, &draft, target, delta, GuessSource::Greedy)
}

/// Dives for a guess that would prove eps, and repairs it for about `steps`; where that stalls, the capacity
/// gives way. Rounds the guess if it promises a gain. Returns whether it is within the capacity that was wanted.
pub(super) fn dive_and_round(
    engine: &MakespanEngine,
    delta: f64,
    effort: Effort,
    steps: usize,
    random: &mut Random,
) -> Result<bool, Halt> {
    let (run, wanted) = (engine.root.run, wanted_capacity(engine.root.run, delta));
    let target = engine.target_for_dive(wanted);
    let small_below = Classes::threshold_at(delta, target as f64).ceil() as u64;
    let (packing, target, is_whole) = engine.dive(target, small_below, effort, steps, random)?;
    let (draft, highest_load) = packing.placement(run)?;
    if highest_load >= run.makespan() {
        return Ok(false);
    }
    round_draft(run, &draft, target, delta, GuessSource::Dive)?;
    Ok(is_whole && target <= wanted)
}

/// Rounds the guess that a schedule of the tree gives. Returns whether that is a gain.
pub(super) fn round_found(run: &Run, found: &Schedule, delta: f64) -> Result<bool, Halt> {
    let (before, target) = (run.makespan(), run.decisive_target().unwrap_or(0));
    round_draft(run, &draft_of(found), target, delta, GuessSource::Branching)?;
    Ok(run.makespan() < before)
}

/// Rounds a draft's guess, whether or not its Slot-LP fits the target.
fn round_draft(
    run: &Run,
    draft: &Draft,
    target: u64,
    delta: f64,
    found_by: GuessSource,
) -> Result<(), Halt> {
    steps::spend(ROUNDING_STEPS_PER_JOB * draft.len());
    let length =
        |(job, &(kind, _)): (usize, &(usize, _))| run.instance.cost(job, kind).map(ticks::peak);
    let longest = draft.iter().enumerate().filter_map(length).fold(target, u64::max);
    let classes = run.timed(Phase::Classify, || Classes::for_target(run.instance, longest, delta));
    let (patterns, homes, seats) = guess_of(&classes, draft);
    let guess =
        Guess { classes: &classes, patterns: &patterns, huge: &[], seats: &seats, found_by };
    let highest = patterns.iter().map(|(_, slots)| ticks::peak(&classes.load(slots)));
    let target = highest.fold(target, u64::max);
    round_anyway(run, &guess, &homes, target)
}

/// A slot for each large job, on its machine. Of a small job only the type is kept, as its start.
fn guess_of(
    classes: &Classes,
    draft: &Draft,
) -> (Vec<SlottedMachine>, Vec<Home>, Vec<Option<usize>>) {
    let mut patterns: Vec<SlottedMachine> =
        classes.instance.all_machines().map(|m| (m, Vec::new())).collect();
    let home = |(job, &(kind, index)): (usize, &(usize, Option<usize>))| {
        let class = classes.fit(job, kind).and_then(|fit| fit.class);
        let seat = class.zip(index).map(|(class, index)| {
            let pattern =
                patterns.partition_point(|(machine, _)| *machine < Machine { kind, index });
            patterns[pattern].1.push(class);
            pattern
        });
        (Home::on_type(classes, job, kind), seat)
    };
    let (homes, seats) = draft.iter().enumerate().map(home).unzip();
    patterns.iter_mut().for_each(|(_, slots)| slots.sort_unstable());
    (patterns, homes, seats)
}
