//! Bounds and schedules for few groups of many equal jobs, in a time that follows the groups.
//!
//! A vertex of the bulk LP uses at most one pattern for each group and type. So once the whole part of each
//! amount is fixed, few machines are left, however many there were.

mod dive;
mod makespan;
mod norm;
mod search;
mod seed;
mod tuning;

use crate::base::run::Run;
use crate::model::instance::Instance;
pub(crate) use dive::BulkDive;
pub(crate) use makespan::LeastMakespan;
pub(crate) use norm::NormSearch;
pub(crate) use search::{Bracket, Question, Search};
pub(crate) use tuning::{first_steps, head_start};

/// Whether the groups are few and large.
fn has_few_groups(instance: &Instance) -> bool {
    let groups = instance.groups().len();
    (1..=tuning::MOST_GROUPS).contains(&groups)
        && instance.jobs() >= tuning::LEAST_GROUP_SIZE * groups
}

/// Whether a first turn in bulk is the cheapest way to start.
pub(crate) fn comes_first(instance: &Instance) -> bool {
    has_few_groups(instance)
        && first_steps(instance)
            <= tuning::STEPS_BY_JOB + tuning::STEPS_BY_JOB_PER_JOB * instance.jobs()
}

/// Whether there are few jobs at all, on about so many machines.
pub(crate) fn is_small(instance: &Instance, machines: usize) -> bool {
    (1..=tuning::FEW_DISTINCT).contains(&instance.groups().len())
        && instance.jobs() <= tuning::FEW_PER_MACHINE * machines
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
