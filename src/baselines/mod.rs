//! What the schemes are measured against.

pub(crate) mod cbc;
pub(crate) mod lpt;
pub(crate) mod lst;

use crate::model::instance::Instance;

/// A cost's largest dimension.
fn longest(cost: &[u64]) -> u64 {
    cost.iter().copied().max().unwrap_or(0)
}

/// The longest job on its cheapest type: a lower bound on the makespan and on every norm.
fn longest_job(instance: &Instance) -> u64 {
    let length = |job| instance.options(job).map(|(_, cost)| longest(cost)).min();
    (0..instance.jobs()).filter_map(length).max().unwrap_or(0)
}
