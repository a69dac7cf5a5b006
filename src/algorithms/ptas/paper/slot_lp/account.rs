//! The account of a rounding, with machines in place of the Slot-LP's places.

use super::SlotLp;
use crate::algorithms::ptas::paper::guess::Place;
use crate::algorithms::ptas::paper::rounding::Rounded;
use crate::model::schedule::{Machine, Schedule};
use crate::proof::account::{Account, Class, Pattern, Share, Step};

impl SlotLp<'_> {
    /// Pattern i had a load of at most `level(i)` ticks in the LP, and `slot_patterns` has the pattern of each slot.
    pub(super) fn account(
        &self,
        rounded: &Rounded,
        slot_patterns: &[usize],
        schedule: &Schedule,
        level: impl Fn(usize) -> f64,
    ) -> Account {
        let (guess, classes) = (self.guess, self.guess.classes);
        let journal = rounded.journal.as_ref().expect("a run that explains keeps a journal");
        let machine = |place: Place| match place {
            Place::Room(pattern) => guess.patterns[pattern].0,
            Place::Slot(slot) => guess.patterns[slot_patterns[slot]].0,
            Place::Huge(huge) => guess.huge[huge].first,
        };
        // The LP does not tell huge machines apart, so a job that stays on one has its final machine.
        let machine_of = |job: usize, place: Place| match place {
            Place::Huge(_) if rounded.places.get(job) == Some(&Some(place)) => {
                schedule.assignment()[job]
            }
            _ => machine(place),
        };
        let mut shares = Vec::new();
        for (job, parts) in journal.shares.iter().enumerate() {
            let share = |&(place, amount): &(Place, f64)| Share {
                job,
                machine: machine_of(job, place),
                amount,
            };
            shares.extend(parts.iter().map(share));
            if parts.is_empty() {
                shares.push(Share { job, machine: schedule.assignment()[job], amount: 1.0 });
            }
        }
        let step = |step: &Step<Place>| Step {
            kind: step.kind,
            place: step.place.map(machine),
            jobs: step.jobs.clone(),
            placed: step.placed.iter().map(|&(job, place)| (job, machine_of(job, place))).collect(),
        };
        let pattern = |(at, (machine, slots)): (usize, &(Machine, Vec<usize>))| Pattern {
            machine: *machine,
            slots: slots.clone(),
            level: level(at),
        };
        let kinds = 0..classes.instance.types().len();
        Account {
            target: classes.target.map_or(self.unit, |target| target as f64),
            norm: classes.target.is_none().then_some(self.power),
            delta: classes.delta,
            found_by: guess.found_by.name(),
            thresholds: kinds.map(|kind| Some(classes.threshold(kind))).collect(),
            classes: Vec::from_iter(
                classes
                    .list
                    .iter()
                    .map(|it| Class { kinds: vec![it.kind], jobs: it.jobs.to_vec() }),
            ),
            patterns: guess.patterns.iter().enumerate().map(pattern).collect(),
            shares,
            steps: journal.steps.iter().map(step).collect(),
        }
    }
}
