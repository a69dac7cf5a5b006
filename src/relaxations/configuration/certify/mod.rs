//! From the master's prices to a leaf of a certificate: round them, and search every pool completely.

pub(super) mod hints;
mod makespan;
mod norm;

use super::formulation::Goal;
use super::master::Master;
use super::proximal::Row;
use crate::base::figures::Phase;
use crate::base::run::{Halt, Run};
use crate::proof::certificate::ProofNode;

pub(crate) enum Attempt {
    /// The subproblem has no solution.
    Proved(ProofNode),
    /// The pricing had missed patterns, which the master now has.
    Corrected,
    OutOfSteps,
}

/// A job that a leaf must price. A pinned one has no row and no price in the LP.
struct OpenJob {
    job: usize,
    row: Option<Row>,
    price: Option<f64>,
}

/// The steps that an attempt has taken.
pub(super) struct Steps<'a> {
    run: &'a Run<'a>,
    pub spent: usize,
    limit: usize,
}

impl<'a> Steps<'a> {
    pub fn new(run: &'a Run<'a>, limit: usize) -> Self {
        Steps { run, spent: 0, limit }
    }

    /// Returns whether the attempt must end, and looks at the clock now and then.
    pub fn spend(&mut self, steps: usize) -> bool {
        if (self.spent + steps) >> 15 != self.spent >> 15 && self.run.checkpoint().is_err() {
            self.limit = 0;
        }
        self.spent += steps;
        self.spent > self.limit
    }
}

impl<'a> Master<'a> {
    /// Tries to prove that the [`dual_bound`](Self::dual_bound) is above `value`, in about `steps`.
    /// For the makespan that value is 1. `pinned` are the open jobs that are not in the LP.
    pub fn certify(&mut self, value: f64, pinned: &[usize], steps: usize) -> Result<Attempt, Halt> {
        let run = self.formulation.run;
        let mut steps = Steps::new(run, steps);
        let attempt = run.timed(Phase::Certify, || {
            let jobs = self.open_jobs(pinned);
            match self.formulation.goal {
                Goal::Capacity(target) => self.refute(target, &jobs, &mut steps),
                Goal::PowerSum { p, unit } => self.exceed((p, unit), value, &jobs, &mut steps),
            }
        });
        self.work += steps.spent;
        if matches!(attempt, Attempt::OutOfSteps) {
            run.checkpoint()?;
        }
        Ok(attempt)
    }

    /// A leaf that needs no LP: some job fits nowhere, or a norm is too high by the area bound.
    pub fn plain_leaf(&self) -> Option<ProofNode> {
        match self.formulation.goal {
            Goal::Capacity(_) => (!self.stranded.is_empty()).then(ProofNode::default),
            Goal::PowerSum { p, unit } => self.leaf_of_levels(p, unit),
        }
    }

    /// In the order of the jobs.
    fn open_jobs(&self, pinned: &[usize]) -> Vec<OpenJob> {
        let mut jobs: Vec<_> =
            pinned.iter().map(|&job| OpenJob { job, row: None, price: None }).collect();
        for ((group, members), price) in
            self.groups.iter().zip(self.members()).zip(self.group_prices())
        {
            jobs.extend(members.iter().map(|&job| OpenJob {
                job,
                row: Some(group.row),
                price: Some(price),
            }));
        }
        jobs.sort_unstable_by_key(|open| open.job);
        jobs
    }

    /// The pools in which a job may pay no more than its room is worth, with its cost there.
    fn fluid_costs(&self, job: &OpenJob) -> impl Iterator<Item = (usize, &'a [u64])> {
        let pools = self.problem.pools.iter().enumerate().filter(|(_, pool)| pool.machines > 0);
        pools.filter_map(move |(index, pool)| {
            let cost = self.formulation.cost_in(job.job, pool)?;
            (job.row.is_none() || self.formulation.is_fluid(pool.kind, cost))
                .then_some((index, cost))
        })
    }

    /// The pools with machines. Those with few come first: their searches are the cheapest way to
    /// learn that the attempt fails.
    fn pools_to_search(&self) -> Vec<usize> {
        let pools = &self.problem.pools;
        let mut open: Vec<usize> =
            (0..pools.len()).filter(|&pool| pools[pool].machines > 0).collect();
        open.sort_by_key(|&pool| (pools[pool].machines, pools[pool].jobs.is_empty()));
        open
    }
}
