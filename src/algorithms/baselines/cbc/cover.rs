//! Cover cuts, found in integer arithmetic: sets of jobs of which a machine can hold only so many.

use std::collections::{BTreeMap, BinaryHeap};

use crate::model::instance::Instance;
use crate::model::schedule::{Machine, Schedule};

/// No machine of type `kind` holds more than `most` of `jobs`, which are in order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cover {
    pub kind: usize,
    pub jobs: Vec<usize>,
    pub most: usize,
}

/// A cover for each load of `schedule` above `target`. They hold for every lower target too.
pub(super) fn find(instance: &Instance, schedule: &Schedule, target: u64) -> Vec<Cover> {
    let mut contents: BTreeMap<Machine, Vec<usize>> = BTreeMap::new();
    for (job, &machine) in schedule.assignment().iter().enumerate() {
        contents.entry(machine).or_default().push(job);
    }
    let covers = contents.iter().flat_map(|(&Machine { kind, .. }, content)| {
        (0..instance.dimensions()).filter_map(move |dimension| {
            let size = |job| Some((instance.cost(job, kind)?[dimension], job));
            let mut sizes: Vec<_> = (0..instance.jobs()).filter_map(size).collect();
            sizes.sort_unstable_by(|a, b| b.cmp(a));
            extended(kind, &sizes, content, target)
        })
    });
    covers.collect()
}

/// The fewest jobs of `content` that overflow, then any others with which every choice of that many
/// still does. `sizes` holds each job after its size, the largest first.
fn extended(kind: usize, sizes: &[(u64, usize)], content: &[usize], target: u64) -> Option<Cover> {
    let (mut jobs, mut smallest, mut load) = (Vec::new(), BinaryHeap::new(), 0);
    let mut held = sizes.iter().filter(|(_, job)| content.binary_search(job).is_ok());
    while load <= target {
        let &(size, job) = held.next()?;
        load += size;
        smallest.push(size);
        jobs.push(job);
    }
    let most = jobs.len() - 1;
    for &(size, job) in sizes {
        let mut largest = smallest.peek_mut()?;
        let lighter = load - largest.saturating_sub(size);
        if lighter > target && !jobs[..=most].contains(&job) {
            (load, *largest) = (lighter, size.min(*largest));
            jobs.push(job);
        }
    }
    jobs.sort_unstable();
    Some(Cover { kind, jobs, most })
}
