//! First fit decreasing, a machine at a time. A pattern is repeated for as long as its jobs last.

use std::cmp::Reverse;

use super::shelf::{Shelf, sum};
use crate::model::batch::Batch;
use crate::model::index::{Group, TypeId};
use crate::model::instance::Instance;
use crate::model::ticks;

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
        let mut shelf = Shelf::new(jobs.clone(), instance.dimensions(), cost, is_late);
        let (room, mut batches) = (vec![capacity; instance.dimensions()], Vec::new());
        while !shelf.is_empty() {
            let taken = shelf.fill(&room);
            batches.push(shelf.take(&taken, kind, usize::MAX));
        }
        batches
    };
    let keys = keys.iter().take(instance.dimensions()).enumerate();
    let packings =
        keys.filter(|(tried, _)| *tried == 0 || !is_late()).map(|(_, key)| key).map(pack);
    packings.min_by_key(|batches| machines(batches)).expect("there is a dimension")
}

pub(super) fn machines(batches: &[Batch]) -> usize {
    batches.iter().map(|batch| batch.machines).sum()
}
