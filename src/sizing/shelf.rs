//! Open jobs in an order, from which machines are filled by first fit.

use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::model::batch::Batch;
use crate::model::index::{Group, TypeId};
use crate::model::ticks;

/// It looks at the clock after so many nodes.
const NODES_PER_LOOK: usize = 1 << 18;

pub(super) fn sum(cost: &[u64]) -> u64 {
    cost.iter().fold(0, |sum, &part| part.saturating_add(sum))
}

/// A cost or a room, then its largest dimension and its sum. A job fits only if all of these do.
fn measures(size: &[u64]) -> impl Iterator<Item = u64> {
    size.iter().copied().chain([ticks::peak(size), sum(size)])
}

/// The open jobs in order, under a binary tree in which each node has their least measures.
pub(super) struct Shelf<'a> {
    jobs: Vec<(Group, usize)>,
    leaves: usize,
    width: usize,
    least: Vec<u64>,
    /// No job before this one is open.
    first: usize,
    /// The nodes that were looked at: in all, and by the last look at the clock.
    seen: usize,
    checked: usize,
    /// A look for the next job gives up after so many.
    patience: usize,
    is_late: &'a dyn Fn() -> bool,
}

impl<'a> Shelf<'a> {
    pub fn new<'c>(
        jobs: Vec<(Group, usize)>,
        dimensions: usize,
        cost: impl Fn(Group) -> &'c [u64],
        is_late: &'a dyn Fn() -> bool,
    ) -> Self {
        let (leaves, width) = (jobs.len().next_power_of_two(), dimensions + 2);
        let mut least = vec![u64::MAX; leaves * width];
        least.extend(jobs.iter().flat_map(|&(group, _)| measures(cost(group))));
        least.resize(2 * leaves * width, u64::MAX);
        steps::spend(10 * jobs.len());
        let (first, seen, checked, patience) = (0, 0, 0, usize::MAX);
        let mut shelf =
            Shelf { jobs, leaves, width, least, first, seen, checked, patience, is_late };
        (1..leaves).rev().for_each(|node| shelf.update(node));
        shelf
    }

    fn of(&self, node: usize) -> &[u64] {
        &self.least[node * self.width..][..self.width]
    }

    fn update(&mut self, node: usize) {
        for at in 0..self.width {
            self.least[node * self.width + at] =
                self.of(2 * node)[at].min(self.of(2 * node + 1)[at]);
        }
    }

    /// The first open job from `from` on that fits, unless that takes too many nodes.
    fn next_fitting(&mut self, from: usize, room: &[u64]) -> Option<usize> {
        let room = Vec::from_iter(measures(room).map(|measure| measure.min(u64::MAX - 1)));
        let mut node = (from < self.leaves).then_some(self.leaves + from)?;
        for _ in 0..self.patience {
            self.seen += 1;
            node = match ticks::fits(self.of(node), &room) {
                true if node >= self.leaves => return Some(node - self.leaves),
                true => 2 * node,
                // On to the largest subtree that starts after this one.
                false => {
                    Some((node + 1) >> (node + 1).trailing_zeros()).filter(|&next| next > 1)?
                }
            };
        }
        None
    }

    pub fn is_empty(&self) -> bool {
        self.first == self.jobs.len()
    }

    /// The jobs that one machine takes by first fit: their places on the shelf, each with its copies.
    pub fn fill(&mut self, room: &[u64]) -> Vec<(usize, usize)> {
        let (mut room, mut taken, before) = (room.to_vec(), Vec::new(), self.seen);
        let mut next =
            match self.is_empty() || !ticks::fits(self.of(self.leaves + self.first), &room) {
                true => self.next_fitting(self.first, &room),
                false => Some(self.first),
            };
        while let Some(at) = next {
            let cost = &self.of(self.leaves + at)[..room.len()];
            let copies = ticks::copies_within(cost, &room).min(self.jobs[at].1);
            ticks::subtract_times(&mut room, cost, copies);
            taken.push((at, copies));
            next = self.next_fitting(at + 1, &room);
        }
        steps::spend(self.seen - before);
        if self.seen > self.checked + NODES_PER_LOOK {
            self.checked = self.seen;
            if self.seen > TUNING.sizing.first_fit_nodes.of(self.jobs.len()) || (self.is_late)() {
                self.patience = TUNING.sizing.hurried_nodes;
            }
        }
        taken
    }

    pub fn group(&self, at: usize) -> Group {
        self.jobs[at].0
    }

    /// Fills machines in that way for as long as those jobs last, but at `most` so many.
    pub fn take(&mut self, taken: &[(usize, usize)], kind: TypeId, most: usize) -> Batch {
        let machines =
            taken.iter().map(|&(at, copies)| self.jobs[at].1 / copies).fold(most, usize::min);
        taken.iter().for_each(|&(at, copies)| self.remove(at, copies * machines));
        self.first += self.jobs[self.first..].iter().take_while(|job| job.1 == 0).count();
        Batch {
            kind,
            machines,
            jobs: taken.iter().map(|&(at, copies)| (self.group(at), copies)).collect(),
        }
    }

    pub fn into_open(self) -> impl Iterator<Item = (Group, usize)> {
        self.jobs.into_iter().filter(|&(_, count)| count > 0)
    }

    fn remove(&mut self, at: usize, jobs: usize) {
        self.jobs[at].1 -= jobs;
        if self.jobs[at].1 == 0 {
            let leaf = self.leaves + at;
            self.least[leaf * self.width..][..self.width].fill(u64::MAX);
            (1..=leaf.ilog2()).for_each(|up| self.update(leaf >> up));
        }
    }
}
