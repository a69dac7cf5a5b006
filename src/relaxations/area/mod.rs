//! Area bounds: jobs may be split over the types, and each type is one pool of work.
//!
//! Only a few prices couple the jobs, so each round is one pass over their groups and no LP has n rows.

mod allotment;
mod makespan;
mod norm;
pub(crate) mod rates;

pub(crate) use allotment::Allotment;
pub(crate) use makespan::Area;
pub(crate) use norm::NormArea;

use crate::model::instance::Instance;

/// Keeps the work of a very poor choice of types within what Clp can take.
const LARGEST_ENTRY: f64 = 1e7;
/// A column with less weight is left out of the mix, which saves its pass over the jobs.
const LEAST_WEIGHT: f64 = 1e-9;

/// Keeps a relative precision within what the area bounds can work to. Below this range the price
/// pass's single precision would only spin; above it a norm's ascent would make no pass.
fn attainable(precision: f64) -> f64 {
    precision.clamp(1e-6, 0.5)
}

/// The length of the longest job on its cheapest type, which bounds every objective from below.
pub(crate) fn longest_job(instance: &Instance) -> u64 {
    instance.distinct_jobs().map(|(job, _)| instance.length(job)).max().unwrap_or(0)
}
