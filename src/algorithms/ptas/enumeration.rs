//! The paper's enumeration: for a type, every multiset of patterns on its machines.
//!
//! An optimal schedule fills all of its slots, so a guess is dropped as soon as its slots cannot
//! all get a job of their own.

use crate::base::classes::Classes;
use crate::base::search::{Budget, Stop};
use crate::model::schedule::Machine;
use crate::model::ticks;
use crate::steps::slots::guess::SlottedMachine;

/// The guess that is being built.
pub(super) struct Partial<'a> {
    pub patterns: Vec<SlottedMachine>,
    pub budget: Budget<'a>,
    /// The jobs that each slot may hold, and the slot that holds each job.
    wishes: Vec<Vec<usize>>,
    holder: Vec<Option<usize>>,
}

/// What an objective adds to the enumeration of one type's patterns.
pub(super) trait Enumerator<'a> {
    fn partial(&mut self) -> &mut Partial<'a>;
    fn classes(&self) -> &Classes<'a>;
    /// The most that a pattern's slots may add up to, in each dimension.
    fn capacity(&self, kind: usize) -> u64;
    /// What the last pattern costs above the least that is possible; `None` if it is ruled out.
    fn regret(&self, kind: usize, load: &[u64]) -> Option<f64>;
    /// Goes on from a type whose machines all have a pattern, with `slack` left for regrets.
    fn after_type(&mut self, kind: usize, slack: f64) -> Result<(), Stop>;
}

impl<'a> Partial<'a> {
    pub fn new(jobs: usize, budget: Budget<'a>) -> Self {
        Partial { patterns: Vec::new(), budget, wishes: Vec::new(), holder: vec![None; jobs] }
    }

    /// The number of jobs that slots and reservations have taken.
    pub fn taken(&self) -> usize {
        self.wishes.len()
    }

    /// Reserves one of `jobs`, if all earlier reservations can be kept too.
    pub fn reserve(&mut self, jobs: Vec<usize>) -> bool {
        self.wishes.push(jobs);
        let reserved = self.augment(self.wishes.len() - 1, &mut vec![false; self.wishes.len()]);
        if !reserved {
            self.wishes.pop();
        }
        reserved
    }

    /// Undoes the last reservation.
    pub fn release(&mut self) {
        let jobs = self.wishes.pop().unwrap_or_default();
        let last = Some(self.wishes.len());
        jobs.into_iter()
            .for_each(|job| self.holder[job] = self.holder[job].filter(|&slot| Some(slot) != last));
    }

    fn augment(&mut self, slot: usize, visited: &mut [bool]) -> bool {
        visited[slot] = true;
        let free = self.wishes[slot].iter().position(|&job| self.holder[job].is_none());
        for wish in free.map_or(0..self.wishes[slot].len(), |free| free..free + 1) {
            let job = self.wishes[slot][wish];
            if self.holder[job].is_none_or(|other| !visited[other] && self.augment(other, visited))
            {
                self.holder[job] = Some(slot);
                return true;
            }
        }
        false
    }
}

/// Enumerates the patterns of `machine` and of the later machines of its type.
pub(super) fn patterns_from<'a>(
    search: &mut impl Enumerator<'a>,
    machine: Machine,
    slack: f64,
) -> Result<(), Stop> {
    let instance = search.classes().instance;
    if machine.index == instance.types()[machine.kind].machines {
        return search.after_type(machine.kind, slack);
    }
    let patterns = &mut search.partial().patterns;
    let follows = patterns.last().is_some_and(|(previous, _)| previous.kind == machine.kind);
    patterns.push((machine, Vec::new()));
    extend(search, machine, &mut vec![0; instance.dimensions()], follows, slack)?;
    search.partial().patterns.pop();
    Ok(())
}

/// Tries each further slot for the last pattern, and then none. To meet each multiset once, a
/// type's patterns are in lexicographic order; `tied` says that this one still equals the start of
/// the one before.
fn extend<'a>(
    search: &mut impl Enumerator<'a>,
    machine: Machine,
    load: &mut [u64],
    tied: bool,
    slack: f64,
) -> Result<(), Stop> {
    let (classes, capacity) =
        (search.classes().of_type(machine.kind), search.capacity(machine.kind));
    let partial = search.partial();
    partial.budget.spend(1 + classes.len())?;
    let last = partial.patterns.len() - 1;
    let slots = &partial.patterns[last].1;
    let tie =
        tied.then(|| partial.patterns[last - 1].1.get(slots.len()).copied().unwrap_or(classes.end));
    for class in tie.or(slots.last().copied()).unwrap_or(classes.start)..classes.end {
        let of = &search.classes().list[class];
        if ticks::peak_with(load, &of.size) > capacity {
            continue;
        }
        let jobs = of.jobs.clone();
        if search.partial().reserve(jobs) {
            ticks::add(load, &search.classes().list[class].size);
            search.partial().patterns[last].1.push(class);
            extend(search, machine, load, tie == Some(class), slack)?;
            search.partial().patterns[last].1.pop();
            ticks::subtract(load, &search.classes().list[class].size);
            search.partial().release();
        }
    }
    match search.regret(machine.kind, load).filter(|&regret| regret <= slack) {
        Some(regret) => {
            patterns_from(search, Machine { index: machine.index + 1, ..machine }, slack - regret)
        }
        None => Ok(()),
    }
}
