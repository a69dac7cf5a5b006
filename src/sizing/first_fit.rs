//! First fit decreasing, a machine at a time. A pattern is repeated for as long as its jobs last.

use std::cmp::Reverse;

use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::model::batch::Batch;
use crate::model::index::{Group, TypeId};
use crate::model::instance::Instance;
use crate::model::ticks;

/// It looks at the clock after so many nodes.
const NODES_PER_LOOK: usize = 1 << 18;

/// Packs jobs that each fit `capacity` on machines of one type: in the order of their largest costs, or of
/// their sums if that takes fewer machines.
pub(super) fn decreasing(
    instance: &Instance,
    kind: TypeId,
    capacity: u64,
    mut jobs: Vec<(Group, usize)>,
    is_late: &dyn Fn() -> bool,
) -> Vec<Batch> {
    let cost = |group| instance.cost_of(group, kind).expect("the job fits");
    let keys: &[fn(&[u64]) -> u64] = &[ticks::peak, sum];
    let pack = |key: &fn(&[u64]) -> u64| {
        jobs.sort_by_cached_key(|&(group, _)| (Reverse(key(cost(group))), group));
        Shelf::new(jobs.clone(), instance.dimensions(), cost).pack(kind, capacity, is_late)
    };
    let keys = keys.iter().take(instance.dimensions()).enumerate();
    let packings =
        keys.filter(|(tried, _)| *tried == 0 || !is_late()).map(|(_, key)| key).map(pack);
    packings.min_by_key(|batches| machines(batches)).expect("there is a dimension")
}

pub(super) fn machines(batches: &[Batch]) -> usize {
    batches.iter().map(|batch| batch.machines).sum()
}

fn sum(cost: &[u64]) -> u64 {
    cost.iter().fold(0, |sum, &part| part.saturating_add(sum))
}

/// A cost or a room, then its largest dimension and its sum. A job fits only if all of these do.
fn measures(size: &[u64]) -> impl Iterator<Item = u64> {
    size.iter().copied().chain([ticks::peak(size), sum(size)])
}

/// The open jobs in order, under a binary tree in which each node has their least measures.
struct Shelf {
    jobs: Vec<(Group, usize)>,
    leaves: usize,
    width: usize,
    least: Vec<u64>,
    seen: usize,
}

impl Shelf {
    fn new<'a>(
        jobs: Vec<(Group, usize)>,
        dimensions: usize,
        cost: impl Fn(Group) -> &'a [u64],
    ) -> Shelf {
        let (leaves, width) = (jobs.len().next_power_of_two(), dimensions + 2);
        let mut least = vec![u64::MAX; leaves * width];
        least.extend(jobs.iter().flat_map(|&(group, _)| measures(cost(group))));
        least.resize(2 * leaves * width, u64::MAX);
        let mut shelf = Shelf { jobs, leaves, width, least, seen: 0 };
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

    /// The first open job from `from` on that fits, unless that takes more than `patience` nodes.
    fn next_fitting(&mut self, from: usize, room: &[u64], patience: usize) -> Option<usize> {
        let room = Vec::from_iter(measures(room).map(|measure| measure.min(u64::MAX - 1)));
        let mut node = (from < self.leaves).then_some(self.leaves + from)?;
        for _ in 0..patience {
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

    fn pack(mut self, kind: TypeId, capacity: u64, is_late: &dyn Fn() -> bool) -> Vec<Batch> {
        let (dimensions, most_seen) =
            (self.width - 2, TUNING.sizing.first_fit_nodes.of(self.jobs.len()));
        let (mut batches, mut first, mut patience, mut checked) = (Vec::new(), 0, usize::MAX, 0);
        while first < self.jobs.len() {
            let (mut room, mut taken, mut next) =
                (vec![capacity; dimensions], Vec::new(), Some(first));
            while let Some(at) = next {
                let cost = &self.of(self.leaves + at)[..dimensions];
                let copies = ticks::copies_within(cost, &room).min(self.jobs[at].1);
                ticks::subtract_times(&mut room, cost, copies);
                taken.push((at, copies));
                next = self.next_fitting(at + 1, &room, patience);
            }
            let machines =
                taken.iter().map(|&(at, copies)| self.jobs[at].1 / copies).min().unwrap_or(1);
            taken.iter().for_each(|&(at, copies)| self.remove(at, copies * machines));
            let jobs = taken.iter().map(|&(at, copies)| (self.jobs[at].0, copies)).collect();
            batches.push(Batch { kind, machines, jobs });
            first += self.jobs[first..].iter().take_while(|job| job.1 == 0).count();
            if self.seen > checked + NODES_PER_LOOK {
                checked = self.seen;
                if self.seen > most_seen || is_late() {
                    patience = TUNING.sizing.hurried_nodes;
                }
            }
        }
        steps::spend(self.seen + 10 * self.jobs.len());
        batches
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
