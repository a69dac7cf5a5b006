//! Bounds and schedules for few groups of many equal jobs, in a time that follows the groups.
//!
//! A vertex of the bulk LP uses at most one pattern for each group and type. So once the whole part of each
//! amount is fixed, few machines are left, however many there were.

mod dive;
mod makespan;
mod norm;
mod search;
mod seed;

use crate::base::run::Run;
use crate::model::instance::Instance;
pub(crate) use dive::BulkDive;
pub(crate) use makespan::LeastMakespan;
pub(crate) use norm::NormSearch;
pub(crate) use search::{Bracket, Question, Search};

/// With more groups the simplex method is slower than the proximal one, job by job.
const MOST_GROUPS: usize = 1000;

/// Up to so many, its exact prices pay even where all jobs differ, if machines hold up to so many jobs.
const FEW_DISTINCT: (usize, usize) = (500, 5);

/// The first turns of the methods that go job by job take about so many steps, and so many for each job.
const STEPS_BY_JOB: (usize, usize) = (2_000_000, 8000);

/// Whether the groups are few, and have two jobs or more on average.
fn has_few_groups(instance: &Instance) -> bool {
    let groups = instance.groups().len();
    (1..=MOST_GROUPS).contains(&groups) && instance.jobs() >= 2 * groups
}

/// Whether a first turn in bulk is the cheapest way to start.
pub(crate) fn comes_first(instance: &Instance) -> bool {
    has_few_groups(instance)
        && first_steps(instance) <= STEPS_BY_JOB.0 + STEPS_BY_JOB.1 * instance.jobs()
}

/// Whether there are few jobs at all, on about so many machines.
pub(crate) fn is_small(instance: &Instance, machines: usize) -> bool {
    (1..=FEW_DISTINCT.0).contains(&instance.groups().len())
        && instance.jobs() <= FEW_DISTINCT.1 * machines
}

/// Whether the search in bulk is worth its turns among the others.
pub(crate) fn applies(run: &Run) -> bool {
    let instance = run.instance;
    if has_few_groups(instance) {
        run.uses("bulk")
    } else {
        is_small(instance, instance.machines()) && run.uses("bulk for few distinct jobs")
    }
}

/// The steps of a first turn.
pub(crate) fn first_steps(instance: &Instance) -> usize {
    let groups = instance.groups().len();
    500_000 + groups * (20_000 + 200 * groups)
}

/// The steps after which a search in bulk gives way to methods that go job by job, where they do not take turns.
pub(crate) fn head_start(instance: &Instance) -> usize {
    4 * first_steps(instance) + 50_000 * instance.jobs()
}
