//! A guess: the pattern of each machine, and a way for the jobs to start in it.

use std::ops::RangeInclusive;

use super::classes::Classes;
use crate::base::figures::GuessSource;
use crate::base::tuning::TUNING;
use crate::model::schedule::Machine;
use crate::model::ticks;

/// A machine with its pattern: the class of each of its slots.
pub(crate) type SlottedMachine = (Machine, Vec<usize>);

/// Machines of one type that take one job each (the paper's huge but not very huge machines).
#[derive(Debug, Clone)]
pub(crate) struct HugeMachines {
    pub first: Machine,
    pub count: usize,
    /// The lengths of the jobs in the paper's set H.
    pub lengths: RangeInclusive<u64>,
}

/// What the Slot-LP is given.
pub(crate) struct Guess<'a> {
    pub classes: &'a Classes<'a>,
    /// The machines that take slots and small jobs, type by type.
    pub patterns: &'a [SlottedMachine],
    pub huge: &'a [HugeMachines],
    /// For each job, the pattern whose slot was guessed for it; empty where the guess has no such thing.
    pub seats: &'a [Option<usize>],
    /// How it was found, for the statistics.
    pub found_by: GuessSource,
}

/// Where a share of a job can be: the first index of the paper's variables x.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Place {
    /// In the *room* of the machine with this pattern: what its slots leave, the paper's rem(i).
    Room(usize),
    /// In a slot. The Slot-LP names its class, and the rounding the single slot.
    Slot(usize),
    /// On one of these huge machines.
    Huge(usize),
}

/// Where a job starts, as far as a guess says: the Slot-LP picks the room of a small job itself.
/// No slot and no huge machine is overbooked, but rooms may be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Home {
    /// In a slot of this class.
    Slot(usize),
    /// As a small job on this type.
    Small(usize),
    /// On one of these huge machines.
    Huge(usize),
    /// Outside the LP.
    Fixed(Machine),
}

impl Home {
    /// In a slot if the job is large on the type, and small otherwise.
    pub fn on_type(classes: &Classes, job: usize, kind: usize) -> Home {
        classes.fit(job, kind).and_then(|fit| fit.class).map_or(Home::Small(kind), Home::Slot)
    }
}

impl Guess<'_> {
    /// The number of slots of each class.
    pub fn slot_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.classes.list.len()];
        self.patterns.iter().flat_map(|(_, slots)| slots).for_each(|&class| counts[class] += 1);
        counts
    }

    /// The indices of a type's patterns.
    pub fn of_type(&self, kind: usize) -> std::ops::Range<usize> {
        let end_of =
            |kinds: usize| self.patterns.partition_point(|(machine, _)| machine.kind < kinds);
        end_of(kind)..end_of(kind + 1)
    }

    /// The groups of huge machines that a job may use, with its length there.
    pub fn huge_options(&self, job: usize) -> impl Iterator<Item = (usize, u64)> {
        self.huge.iter().enumerate().filter_map(move |(index, huge)| {
            let length = self.classes.instance.cost(job, huge.first.kind)?[0];
            huge.lengths.contains(&length).then_some((index, length))
        })
    }

    /// Homes for a guess that comes without any, given the jobs that are fixed. `None` is an exact
    /// proof that the Slot-LP is infeasible: the jobs that are small nowhere have no matching.
    pub fn find_homes(&self, fixed: &[Option<Machine>]) -> Option<Vec<Home>> {
        let slot_counts = self.slot_counts();
        let first_huge = slot_counts.len();
        let capacities = slot_counts.iter().copied().chain(self.huge.iter().map(|huge| huge.count));
        let mut matching = Matching { free: capacities.collect(), ..Matching::default() };
        matching.holders = vec![Vec::new(); matching.free.len()];
        let mut homes = Vec::with_capacity(fixed.len());
        for (job, fixed) in fixed.iter().enumerate() {
            let small = self
                .classes
                .fits(job)
                .filter(|fit| fit.class.is_none() && !self.of_type(fit.kind).is_empty());
            let shortest =
                || small.min_by_key(|fit| ticks::peak(fit.size)).map(|fit| Home::Small(fit.kind));
            homes.push(fixed.map(Home::Fixed).or_else(shortest));
            let slots =
                self.classes.fits(job).filter_map(|fit| fit.class).filter(|&c| slot_counts[c] > 0);
            matching.wishes.push(
                slots.chain(self.huge_options(job).map(|(huge, _)| first_huge + huge)).collect(),
            );
            if homes[job].is_none() && !matching.seat(job, &mut vec![false; matching.free.len()]) {
                return None;
            }
        }
        for (seat, holders) in matching.holders.iter().enumerate() {
            let home = seat.checked_sub(first_huge).map_or(Home::Slot(seat), Home::Huge);
            holders.iter().for_each(|&job| homes[job] = Some(home));
        }
        homes.into_iter().collect()
    }
}

/// Jobs matched to seats that hold several, by augmenting paths.
#[derive(Default)]
struct Matching {
    wishes: Vec<Vec<usize>>,
    free: Vec<usize>,
    holders: Vec<Vec<usize>>,
}

impl Matching {
    fn seat(&mut self, job: usize, visited: &mut [bool]) -> bool {
        if let Some(&seat) = self.wishes[job].iter().find(|&&seat| self.free[seat] > 0) {
            self.free[seat] -= 1;
            self.holders[seat].push(job);
            return true;
        }
        for wish in 0..self.wishes[job].len() {
            let seat = self.wishes[job][wish];
            if std::mem::replace(&mut visited[seat], true) {
                continue;
            }
            for holder in 0..self.holders[seat].len() {
                if self.seat(self.holders[seat][holder], visited) {
                    self.holders[seat][holder] = job;
                    return true;
                }
            }
        }
        false
    }
}

/// The least loaded of `machines` once it has `cost`. Of many, only a run from `offset` is seen.
pub(crate) fn least_loaded(
    loads: &[Vec<u64>],
    machines: std::ops::Range<usize>,
    cost: &[u64],
    offset: usize,
) -> usize {
    let seen = (0..machines.len().min(TUNING.ptas.candidates))
        .map(|index| machines.start + (offset * TUNING.ptas.candidates + index) % machines.len());
    seen.min_by_key(|&machine| ticks::peak_with(&loads[machine], cost))
        .expect("the type has a machine")
}
