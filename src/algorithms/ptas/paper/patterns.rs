//! The paper's enumeration: for a type, every multiset of patterns on its machines.
//!
//! An optimal schedule fills all of its slots, so a guess is dropped as soon as its slots cannot
//! all get a job of their own.

use std::sync::Arc;

use super::classes::{Class, Classes};
use super::guess::SlottedMachine;
use crate::base::search::{Budget, Stop};
use crate::model::schedule::Machine;
use crate::model::ticks;

/// A pass over the jobs takes about so many steps for each.
pub(super) const PASS_STEPS_PER_JOB: usize = 10;

/// The patterns of the guess that is being built. They grow only inside the `with_` methods, each
/// of which takes back what it has added, so no branch can leave anything behind for the next.
pub(super) struct Partial<'a> {
    pub budget: Budget<'a>,
    patterns: Vec<SlottedMachine>,
    /// The jobs that each slot may hold, and the slot that holds each job.
    wishes: Vec<Arc<Vec<usize>>>,
    holder: Vec<Option<usize>>,
}

/// What an objective adds to the enumeration of one type's patterns.
pub(super) trait Enumerator {
    fn classes(&self) -> &Classes<'_>;
    /// The most that a pattern's slots may add up to, in each dimension.
    fn capacity(&self) -> u64;
    /// What a pattern with this load costs above the least possible; `None` if it is ruled out.
    fn regret(&self, slots: &[usize], load: &[u64]) -> Option<f64>;
    /// Goes on from a type whose machines all have a pattern, with `slack` left for regrets.
    fn after_type(&self, partial: &mut Partial, kind: usize, slack: f64) -> Result<(), Stop>;
}

impl<'a> Partial<'a> {
    pub fn new(jobs: usize, budget: Budget<'a>) -> Self {
        Partial { patterns: Vec::new(), budget, wishes: Vec::new(), holder: vec![None; jobs] }
    }

    /// The machines that have a pattern so far, type by type.
    pub fn patterns(&self) -> &[SlottedMachine] {
        &self.patterns
    }

    /// The number of jobs that slots and reservations have taken.
    pub fn taken(&self) -> usize {
        self.wishes.len()
    }

    /// Runs `then` with one of `jobs` reserved, unless that would break an earlier reservation.
    pub fn with_reserved(
        &mut self,
        jobs: Arc<Vec<usize>>,
        then: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let slot = self.wishes.len();
        self.wishes.push(jobs);
        let is_reserved = self.augment(slot, &mut vec![false; slot + 1]);
        let end = is_reserved.and_then(|is_reserved| if is_reserved { then(self) } else { Ok(()) });
        for &job in self.wishes.pop().iter().flat_map(|jobs| jobs.iter()) {
            self.holder[job].take_if(|holder| *holder == slot);
        }
        end
    }

    /// Runs `then` with an empty pattern for `machine` as the last.
    fn with_machine(
        &mut self,
        machine: Machine,
        then: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.patterns.push((machine, Vec::new()));
        let end = then(self);
        self.patterns.pop();
        end
    }

    /// Runs `then` with one more slot in the last pattern and in its `load`, if a job is left for it.
    fn with_slot(
        &mut self,
        (class, Class { size, jobs, .. }): (usize, &Class),
        load: &mut [u64],
        then: impl FnOnce(&mut Self, &mut [u64]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.with_reserved(jobs.clone(), |partial| {
            let last = partial.patterns.len() - 1;
            partial.patterns[last].1.push(class);
            ticks::add(load, size);
            let end = then(partial, load);
            ticks::subtract(load, size);
            partial.patterns[last].1.pop();
            end
        })
    }

    fn augment(&mut self, slot: usize, visited: &mut [bool]) -> Result<bool, Stop> {
        self.budget.spend(self.wishes[slot].len() / 2 + visited.len() / 64)?;
        visited[slot] = true;
        let free = self.wishes[slot].iter().position(|&job| self.holder[job].is_none());
        for wish in free.map_or(0..self.wishes[slot].len(), |free| free..free + 1) {
            let job = self.wishes[slot][wish];
            let is_free = match self.holder[job] {
                Some(other) => !visited[other] && self.augment(other, visited)?,
                None => true,
            };
            if is_free {
                self.holder[job] = Some(slot);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Enumerates the patterns of `machine` and of the later machines of its type.
pub(super) fn patterns_from(
    search: &impl Enumerator,
    partial: &mut Partial,
    machine: Machine,
    slack: f64,
) -> Result<(), Stop> {
    let instance = search.classes().instance;
    if machine.index == instance.types()[machine.kind].machines {
        return search.after_type(partial, machine.kind, slack);
    }
    let follows =
        partial.patterns.last().is_some_and(|(previous, _)| previous.kind == machine.kind);
    partial.with_machine(machine, |partial| {
        extend(search, partial, &mut vec![0; instance.dimensions()], follows, slack)
    })
}

/// Tries each further slot for the last pattern, and then none. To meet each multiset once, a
/// type's patterns are in lexicographic order; `tied` says that this one still equals the start of
/// the one before.
fn extend(
    search: &impl Enumerator,
    partial: &mut Partial,
    load: &mut [u64],
    tied: bool,
    slack: f64,
) -> Result<(), Stop> {
    let last = partial.patterns.len() - 1;
    let (machine, ref slots) = partial.patterns[last];
    let (classes, capacity) = (search.classes().of_type(machine.kind), search.capacity());
    partial.budget.spend(1 + classes.len())?;
    let tie =
        tied.then(|| partial.patterns[last - 1].1.get(slots.len()).copied().unwrap_or(classes.end));
    for class in tie.or(slots.last().copied()).unwrap_or(classes.start)..classes.end {
        let of = &search.classes().list[class];
        if ticks::peak_with(load, &of.size) <= capacity {
            partial.with_slot((class, of), load, |partial, load| {
                extend(search, partial, load, tie == Some(class), slack)
            })?;
        }
    }
    let next = Machine { index: machine.index + 1, ..machine };
    match search.regret(&partial.patterns[last].1, load).filter(|&regret| regret <= slack) {
        Some(regret) => patterns_from(search, partial, next, slack - regret),
        None => Ok(()),
    }
}
