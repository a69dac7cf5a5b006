//! First patterns for a bulk LP of many groups, from the proximal master.
//!
//! From poor patterns the simplex method needs a hundred rounds, each of many pivots. The proximal master
//! comes near the optimum in a small part of that time, and a few exact rounds then do the rest.

use std::sync::Arc;

use crate::base::run::{Halt, Random, Run, Settings};
use crate::model::batch::Batch;
use crate::model::ticks;
use crate::relaxations::area::Area;
use crate::relaxations::configuration::{
    Aim, Formulation, Goal, Guide, Master, Order, Solution, Subproblem,
};

/// From so many groups on, the simplex method is slow to start. The proximal master goes job by job, so it is
/// for groups of up to so many jobs on average.
const FEWEST_GROUPS: usize = 100;
const MOST_GROUP_SIZE: usize = 10;
/// Its rounds, and its step size: at first, the factor for each round, and at least. More rounds save exact ones.
const ROUNDS: usize = 100;
const STEP_SIZES: (f64, f64, f64) = (0.4, 0.95, 0.05);
/// The area's prices are only where it starts.
const AREA_PRECISION: f64 = 1e-3;

/// Patterns for an `order` of all jobs, and the work; `None` where they would not pay.
pub(super) fn patterns(
    run: &Run,
    mut order: Order,
    random: &mut Random,
) -> Result<Option<(Solution, usize)>, Halt> {
    order.start_dive();
    let (groups, jobs) = (run.instance.groups().len(), run.instance.jobs());
    let (Aim::Fit { rooms }, None) = (&order.aim, &order.market) else { return Ok(None) };
    let pays = groups >= FEWEST_GROUPS && jobs <= MOST_GROUP_SIZE * groups;
    if !(pays && run.uses("proximal start in bulk")) {
        return Ok(None);
    }
    let Ok(instance) = run.instance.with_machines(&order.machines) else { return Ok(None) };
    // The bulk LP cuts down a pattern that exceeds a lower room.
    let capacity = rooms.iter().map(|room| ticks::peak(room)).max().unwrap_or(0);
    let run = &Run::new(&instance, Settings { time_limit: None, ..run.settings }, run);
    let guide = Guide::for_makespan(&instance, &Area::solve(run, AREA_PRECISION)?, capacity);
    let formulation = Formulation::new(run, Arc::new(guide), Goal::Capacity(capacity), |_| 0);
    let mut master = Master::new(Arc::new(formulation), Subproblem::whole(&instance), None);
    let (mut step_size, decay, least) = STEP_SIZES;
    for _ in 0..ROUNDS {
        master.improve(step_size, random)?;
        step_size = (step_size * decay).max(least);
    }
    let members = Vec::from_iter(master.members());
    let patterns = master.used_patterns().into_iter().map(|pattern| {
        let jobs = pattern.groups.iter().map(|&group| (instance.group_of(members[group][0]), 1));
        (Batch { kind: pattern.pool, machines: 1, jobs: jobs.collect() }, pattern.amount)
    });
    Ok(Some((Solution::of_patterns(patterns.collect()), master.work)))
}
