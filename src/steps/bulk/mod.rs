//! Bounds and schedules for few groups of many equal jobs, in a time that follows the groups.
//!
//! A vertex of the bulk LP uses at most one pattern for each group and type. So once the whole part of each
//! amount is fixed, few machines are left, however many there were.

mod dive;
mod makespan;
mod norm;
mod search;

use crate::model::instance::Instance;
pub(crate) use dive::BulkDive;
pub(crate) use makespan::LeastMakespan;
pub(crate) use norm::NormSearch;
pub(crate) use search::{Bracket, Question, Search};

/// With more groups the simplex method is slower than the proximal one, job by job.
const MOST_GROUPS: usize = 1000;

/// Whether the groups are few, and have two jobs or more on average.
pub(crate) fn applies(instance: &Instance) -> bool {
    let groups = instance.groups().len();
    (1..=MOST_GROUPS).contains(&groups) && instance.jobs() >= 2 * groups
}

/// The steps of a first turn.
pub(crate) fn first_steps(instance: &Instance) -> usize {
    let groups = instance.groups().len();
    500_000 + groups * (20_000 + 200 * groups)
}

/// The steps after which a search in bulk gives way to methods that go job by job, where they do not take turns.
pub(crate) fn head_start(instance: &Instance) -> usize {
    first_steps(instance) + 50_000 * instance.jobs()
}
