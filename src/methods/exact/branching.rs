//! Which question to ask at a node: about a long job that the LP splits evenly.

use super::tuning;
use crate::model::ticks;
use crate::proof::certificate::Branch;
use crate::relaxations::configuration::{Master, Pattern};

/// Some job must be open, and none stranded.
pub(super) fn choose(master: &Master, patterns: &[Pattern]) -> Branch {
    let (formulation, pools) = (&master.formulation, &master.problem.pools);
    let instance = formulation.run.instance;
    let mut shares = vec![0.0; master.members().len() * pools.len()];
    for Pattern { pool, amount, groups, .. } in patterns {
        groups.iter().for_each(|group| shares[group * pools.len() + pool] += amount);
    }
    let mut candidates = Vec::new();
    for (jobs, shares) in master.members().zip(shares.chunks(pools.len())) {
        let (job, scale) = (jobs[0], jobs.len() as f64 / shares.iter().sum::<f64>().max(1e-9));
        let cost = |pool: usize| {
            formulation.cost_in(job, &pools[pool]).filter(|_| pools[pool].machines > 0)
        };
        let allowed: Vec<usize> = (0..pools.len()).filter(|&pool| cost(pool).is_some()).collect();
        let pool =
            *allowed.iter().max_by(|&&a, &&b| shares[a].total_cmp(&shares[b])).expect("a pool");
        let (kind, is_one_machine) = (pools[pool].kind, pools[pool].machines == 1);
        if is_one_machine && allowed.len() == 1 {
            return Branch::Pool { job, pool };
        }
        let length = cost(pool).map_or(0, ticks::peak) as f64 / formulation.goal.unit() + 1e-6;
        let split = |share: f64| (1.0 - share * scale).clamp(0.0, 0.5);
        let by_type =
            split(allowed.iter().filter(|&&p| pools[p].kind == kind).map(|&p| shares[p]).sum());
        if by_type > tuning::LEAST_SPLIT
            && instance.count(instance.group_of(job)) == 1
            && instance.types()[kind].machines > 1
            && allowed.iter().any(|&other| pools[other].kind != kind)
            && formulation.run.uses("branches on types")
        {
            candidates.push((tuning::TYPE_WEIGHT * by_type * length, Branch::Type { job, kind }));
        }
        let by_pool = split(shares[pool]) + if is_one_machine { 1e-3 } else { tuning::OPENING };
        candidates.push((by_pool * length, Branch::Pool { job, pool }));
    }
    candidates.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).expect("an open job").1
}
