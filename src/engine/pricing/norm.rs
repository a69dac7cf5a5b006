//! Pricing for a norm: the best pattern that a short search meets, then the best of the other jobs, and so on.

use crate::base::steps;
use crate::proof::knapsack::{LoadItem, LoadKnapsack};

/// A node of the search takes a power, and so about this many steps.
pub(in crate::engine) const STEPS_PER_NODE: usize = 8;

/// Sets that are worth more than `floor`, each found in up to so many `nodes`. Each lacks all jobs of those
/// before it if they `are_disjoint`, and else one.
pub(in crate::engine) fn patterns(
    mut knapsack: LoadKnapsack,
    floor: f64,
    nodes: usize,
    are_disjoint: bool,
) -> impl Iterator<Item = Vec<LoadItem>> {
    std::iter::from_fn(move || {
        let mut seen = 0;
        let (best, _) = knapsack.best(floor, &mut || {
            seen += 1;
            seen > nodes
        });
        steps::spend(STEPS_PER_NODE * seen + knapsack.len() / 4);
        let (set, _) = best.filter(|(set, _)| !set.is_empty())?;
        knapsack.remove(if are_disjoint { &set } else { &set[..1] });
        Some(set)
    })
}
