//! The enumeration for the makespan: every multiset of patterns, each with its own Slot-LP.

use super::decide::round_or_refute;
use crate::algorithms::ptas::paper::classes::Classes;
use crate::algorithms::ptas::paper::guess::Guess;
use crate::algorithms::ptas::paper::guess_space::log10_guesses;
use crate::algorithms::ptas::paper::patterns::{
    Enumerator, PASS_STEPS_PER_JOB, Partial, patterns_from,
};
use crate::base::figures::{Figure, GuessSource};
use crate::base::run::{Halt, Run};
use crate::base::search::{Budget, Searched, Stop, search};
use crate::base::tuning::Linear;
use crate::model::schedule::Machine;
use crate::model::stats::Stat;

/// A Slot-LP takes about so many steps, by the jobs.
const SLOT_LP_STEPS: Linear = Linear::new(20_000, 100);

struct Enumeration<'a> {
    run: &'a Run<'a>,
    classes: &'a Classes<'a>,
    target: u64,
    /// The jobs that are small on no type.
    needing_slots: usize,
}

/// Rounds the first guess whose Slot-LP is feasible for `target`.
pub(super) fn enumerate_and_round(
    run: &Run,
    classes: &Classes,
    target: u64,
    steps: usize,
) -> Result<Searched, Halt> {
    // The figures are those of `ptas-enum`, whose search has no limit.
    if steps == usize::MAX {
        run.publish_highest(Figure::Log10GuessSpace, log10_guesses(run, classes, |_| target)?);
        run.record(Figure::FinalDelta, Stat::Real(classes.delta));
        run.record(Figure::Classes, Stat::Count(classes.list.len() as u64));
    }
    let jobs = run.instance.jobs();
    let needing_slots =
        (0..jobs).filter(|&job| classes.fits(job).all(|fit| fit.class.is_some())).count();
    let mut partial = Partial::new(jobs, Budget::new(run, steps));
    let enumeration = Enumeration { run, classes, target, needing_slots };
    search(run, || patterns_from(&enumeration, &mut partial, Machine { kind: 0, index: 0 }, 0.0))
}

impl Enumerator for Enumeration<'_> {
    fn classes(&self) -> &Classes<'_> {
        self.classes
    }

    fn capacity(&self) -> u64 {
        self.target
    }

    fn regret(&self, _: &[usize], _: &[u64]) -> Option<f64> {
        Some(0.0)
    }

    fn after_type(&self, partial: &mut Partial, kind: usize, slack: f64) -> Result<(), Stop> {
        let instance = self.run.instance;
        if kind + 1 < instance.types().len() {
            return patterns_from(self, partial, Machine { kind: kind + 1, index: 0 }, slack);
        }
        if partial.taken() < self.needing_slots {
            return Ok(());
        }
        partial.budget.spend(PASS_STEPS_PER_JOB * instance.jobs())?;
        let guess = Guess {
            classes: self.classes,
            patterns: partial.patterns(),
            huge: &[],
            seats: &[],
            found_by: GuessSource::Enumeration,
        };
        let Some(homes) = guess.find_homes(&vec![None; instance.jobs()]) else { return Ok(()) };
        match round_or_refute(self.run, &guess, &homes, self.target)? {
            Some(_) => Err(Stop::Found),
            None => partial.budget.spend(SLOT_LP_STEPS.of(instance.jobs())),
        }
    }
}
