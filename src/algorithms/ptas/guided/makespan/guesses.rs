//! From a draft to the paper's guess, and on to its rounding.

use super::free_choices::round_anyway;
use crate::algorithms::ptas::paper::classes::Classes;
use crate::algorithms::ptas::paper::guess::{Guess, Home, SlottedMachine};
use crate::base::figures::{GuessSource, Phase, ScheduleSource};
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::model::schedule::{Machine, Schedule};

/// The eps within which a draft should round to a schedule that proves the run's. Fewer small jobs than machines
/// need no room for that, as a finer δ soon leaves none.
pub(super) fn eps_for_drafts(run: &Run, delta: f64) -> f64 {
    let instance = run.instance;
    let lengths = || instance.distinct_jobs().map(|(job, n)| (instance.length(job) as f64, n));
    let work: f64 = lengths().map(|(length, count)| length * count as f64).sum();
    let threshold = delta * work / instance.machines() as f64;
    let small: usize = lengths().filter(|job| job.0 < threshold).map(|(_, count)| count).sum();
    let overload = if small < instance.machines() { 0.0 } else { TUNING.ptas.usual_overload };
    // A δ that the user has fixed may leave no room at all.
    ((run.eps() - overload * delta) / (1.0 + overload * delta)).max(run.eps() / 2.0)
}

/// Rounds the guess of a draft that has this `makespan`.
pub(super) fn round(
    run: &Run,
    draft: &Schedule,
    makespan: u64,
    delta: f64,
    source: ScheduleSource,
) -> Result<(), Halt> {
    let found_by = match source {
        ScheduleSource::Dive => GuessSource::Dive,
        ScheduleSource::LocalSearch => GuessSource::LocalSearch,
        ScheduleSource::ExactSearch => GuessSource::Branching,
        _ => GuessSource::Greedy,
    };
    let classes = run.timed(Phase::Classify, || Classes::for_target(run.instance, makespan, delta));
    let (patterns, homes, seats) = guess_of(&classes, draft);
    let guess =
        Guess { classes: &classes, patterns: &patterns, huge: &[], seats: &seats, found_by };
    // Loads need be no lower than leaves the rounding its room within eps.
    let wanted = run.good_enough().min(TUNING.ptas.most_over_bound * run.makespan_bound()) as f64
        / (1.0 + TUNING.ptas.usual_overload * delta);
    round_anyway(run, &guess, &homes, makespan.max(wanted as u64))
}

/// A slot for each large job, on its machine. Of a small job only the type is kept, as its start.
fn guess_of(
    classes: &Classes,
    draft: &Schedule,
) -> (Vec<SlottedMachine>, Vec<Home>, Vec<Option<usize>>) {
    let mut patterns: Vec<SlottedMachine> =
        classes.instance.all_machines().map(|m| (m, Vec::new())).collect();
    let home = |(job, &Machine { kind, index }): (usize, &Machine)| {
        let seat = classes.fit(job, kind).and_then(|fit| fit.class).map(|class| {
            let pattern =
                patterns.partition_point(|(machine, _)| *machine < Machine { kind, index });
            patterns[pattern].1.push(class);
            pattern
        });
        (Home::on_type(classes, job, kind), seat)
    };
    let (homes, seats) = draft.assignment().iter().enumerate().map(home).unzip();
    patterns.iter_mut().for_each(|(_, slots)| slots.sort_unstable());
    (patterns, homes, seats)
}
