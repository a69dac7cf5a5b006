//! First patterns for a bulk LP of many groups, from the proximal master.
//!
//! From poor patterns the simplex method needs a hundred rounds, each of many pivots. The proximal master
//! comes near the optimum in a small part of that time, and a few exact rounds then do the rest.

use std::sync::Arc;

use super::tuning;
use crate::base::run::{Halt, Random, Run, Settings};
use crate::model::batch::Batch;
use crate::model::ticks;
use crate::relaxations::area::Area;
use crate::relaxations::configuration::{
    Aim, Formulation, Goal, Guide, Master, Order, Solution, Subproblem,
};

/// Patterns for an `order` of all jobs, and the work; `None` where they would not pay.
pub(super) fn patterns(
    run: &Run,
    mut order: Order,
    random: &mut Random,
) -> Result<Option<(Solution, usize)>, Halt> {
    // As for a dive, a market with one type on sale becomes counts.
    order.start_dive();
    let (groups, jobs) = (run.instance.groups().len(), run.instance.jobs());
    let (Aim::Fit { rooms }, None) = (&order.aim, &order.market) else { return Ok(None) };
    let pays = groups >= tuning::FEWEST_GROUPS && jobs <= tuning::MOST_GROUP_SIZE * groups;
    if !(pays && run.uses("proximal start in bulk")) {
        return Ok(None);
    }
    let Ok(instance) = run.instance.with_machines(&order.machines) else { return Ok(None) };
    // The bulk LP cuts down a pattern that exceeds a lower room.
    let capacity = rooms.iter().map(|room| ticks::peak(room)).max().unwrap_or(0);
    let run = &Run::new(&instance, Settings { time_limit: None, ..run.settings }, run);
    let guide =
        Guide::for_makespan(&instance, &Area::solve(run, tuning::AREA_PRECISION)?, capacity);
    let formulation = Formulation::new(run, Arc::new(guide), Goal::Capacity(capacity), |_| 0);
    let mut master = Master::new(Arc::new(formulation), Subproblem::whole(&instance), None);
    let mut step_size = tuning::FIRST_STEP_SIZE;
    for _ in 0..tuning::ROUNDS {
        master.improve(step_size, random)?;
        step_size = (step_size * tuning::STEP_SIZE_DECAY).max(tuning::LEAST_STEP_SIZE);
    }
    let members = Vec::from_iter(master.members());
    let patterns = master.used_patterns().into_iter().map(|pattern| {
        let jobs = pattern.groups.iter().map(|&group| (instance.group_of(members[group][0]), 1));
        (Batch { kind: pattern.pool, machines: 1, jobs: jobs.collect() }, pattern.amount)
    });
    Ok(Some((Solution::of_patterns(patterns.collect()), master.work)))
}
