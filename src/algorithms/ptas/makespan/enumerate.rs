//! `ptas-enum` for the makespan: every multiset of patterns, each with its own Slot-LP.

use super::slot_lp::{IfInfeasible, solve_and_round};
use crate::algorithms::ptas::enumeration::{Enumerator, Partial, patterns_from};
use crate::algorithms::ptas::guess_space::log10_guesses;
use crate::base::classes::Classes;
use crate::base::figures::{Figure, GuessSource};
use crate::base::run::{Halt, Run};
use crate::base::search::{Budget, Searched, Stop, search};
use crate::model::schedule::Machine;
use crate::proof::stats::Stat;
use crate::steps::slots::guess::Guess;

struct Guesses<'a> {
    run: &'a Run<'a>,
    classes: &'a Classes<'a>,
    target: u64,
    partial: Partial<'a>,
    /// The jobs that are small on no type.
    needing_slots: usize,
}

/// Rounds the first guess whose Slot-LP is feasible for `target`.
pub(super) fn enumerate_and_round(
    run: &Run,
    classes: &Classes,
    target: u64,
) -> Result<Searched, Halt> {
    run.record_highest(Figure::Log10GuessSpace, log10_guesses(run, classes, |_| target)?);
    run.record(Figure::FinalDelta, Stat::Real(classes.delta));
    run.record(Figure::Classes, Stat::Count(classes.list.len() as u64));
    let jobs = run.instance.jobs();
    let needing_slots =
        (0..jobs).filter(|&job| classes.fits(job).all(|fit| fit.class.is_some())).count();
    let partial = Partial::new(jobs, Budget::new(run, usize::MAX));
    let mut guesses = Guesses { run, classes, target, partial, needing_slots };
    search(run, move || patterns_from(&mut guesses, Machine { kind: 0, index: 0 }, 0.0))
}

impl<'a> Enumerator<'a> for Guesses<'a> {
    fn partial(&mut self) -> &mut Partial<'a> {
        &mut self.partial
    }

    fn classes(&self) -> &Classes<'a> {
        self.classes
    }

    fn capacity(&self, _: usize) -> u64 {
        self.target
    }

    fn regret(&self, _: usize, _: &[u64]) -> Option<f64> {
        Some(0.0)
    }

    fn after_type(&mut self, kind: usize, slack: f64) -> Result<(), Stop> {
        let instance = self.run.instance;
        if kind + 1 < instance.types().len() {
            return patterns_from(self, Machine { kind: kind + 1, index: 0 }, slack);
        }
        if self.partial.taken() < self.needing_slots {
            return Ok(());
        }
        self.partial.budget.spend(10 * instance.jobs())?;
        let guess = Guess {
            classes: self.classes,
            patterns: &self.partial.patterns,
            huge: &[],
            found_by: GuessSource::Enumeration,
        };
        match guess.find_homes(&vec![None; instance.jobs()]) {
            Some(homes)
                if solve_and_round(
                    self.run,
                    &guess,
                    &homes,
                    self.target,
                    IfInfeasible::Refute,
                )?
                .is_some() =>
            {
                Err(Stop::Found)
            }
            _ => Ok(()),
        }
    }
}
