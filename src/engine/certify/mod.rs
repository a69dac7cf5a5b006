//! From a master's duals to a leaf of a certificate: round them, and search every pool completely.

mod makespan;
mod multipliers;
mod norm;

use super::columns::{Duals, Pattern};
use super::problem::{Goal, Problem};
use crate::base::plan::Method;
use crate::base::steps::StepLimit;
use crate::model::index::{Group, PoolId};
use crate::proof::certificate::{PoolPrices, ProofNode};
pub(super) use multipliers::knapsack_duals;

pub(super) enum Attempt {
    Proved(ProofNode),
    /// The duals prove too little, mostly because the pricing has missed patterns.
    Corrected,
    OutOfSteps,
}

/// An attempt at a leaf.
struct Prover<'p> {
    problem: &'p Problem<'p>,
    duals: &'p Duals,
    /// The groups that the leaf must give a value: their open jobs, and their dual unless they are pinned.
    open: Vec<(Group, usize, Option<f64>)>,
    limit: StepLimit,
    /// The patterns that are worth more than the duals allow.
    missed: Vec<Pattern>,
}

/// Tries to prove that a goal cannot be met, in about `steps`. Returns the patterns that the pricing has missed too.
pub(super) fn attempt(
    problem: &Problem,
    goal: Goal,
    duals: &Duals,
    method: Method,
    steps: usize,
) -> (Attempt, Vec<Pattern>) {
    let instance = problem.run.instance;
    let rows =
        duals.groups.iter().map(|&(group, dual)| (group, problem.demand_of(group), Some(dual)));
    let mut open = Vec::from_iter(rows);
    if problem.pools.iter().any(|pool| !pool.fluid.pinned.is_empty()) {
        let pinned = instance.groups().filter(|&group| problem.position(group).is_err());
        open.extend(pinned.map(|group| (group, instance.count(group), None)));
        open.sort_by_key(|&(group, ..)| group);
    }
    let limit = StepLimit::after(steps);
    let mut prover = Prover { problem, duals, open, limit, missed: Vec::new() };
    let attempt = match goal {
        Goal::Makespan(target) => prover.refute(target, method != Method::Proximal),
        Goal::PowerSum { p, unit } => prover.exceed(p, unit),
    };
    (attempt, prover.missed)
}

/// A leaf that needs no LP: some job fits nowhere, or a norm is too high by the area bound.
pub(super) fn plain_leaf(problem: &Problem) -> Option<ProofNode> {
    let is_stranded = |(group, _)| problem.pools_for(group).next().is_none();
    match problem.goal {
        _ if problem.open().any(is_stranded) => Some(ProofNode::default()),
        Goal::Makespan(_) => None,
        Goal::PowerSum { p, unit } => norm::leaf_of_levels(problem, p, unit),
    }
}

impl<'p> Prover<'p> {
    /// The pools in which a job may be worth no more than its room, with its cost there.
    fn fluid_costs(
        &self,
        group: Group,
        is_pinned: bool,
    ) -> impl Iterator<Item = (PoolId, &'p [u64])> {
        let problem = self.problem;
        let costs = problem.pools_for(group).map(move |pool| (pool, problem.cost(group, pool)));
        costs.filter(move |&(pool, cost)| is_pinned || problem.is_fluid(pool, cost))
    }

    /// Pools of few machines come first: their searches are the cheapest way to learn that the attempt fails.
    fn pools_to_search(&self) -> Vec<PoolId> {
        let (pools, mut usable) =
            (&self.problem.pools, Vec::from_iter(self.problem.usable_pools()));
        usable.sort_by_key(|&pool| (pools[pool].machines, pools[pool].placed.is_empty()));
        usable
    }

    /// Notes a pattern, from its jobs by their index in `open`.
    fn miss(&mut self, pool: PoolId, jobs: impl Iterator<Item = (usize, usize)>) {
        let with_row =
            jobs.filter_map(|(at, count)| self.open[at].2.map(|_| (self.open[at].0, count)));
        self.missed.push(Pattern::new(self.problem, pool, with_row));
    }

    /// The leaf with these values for the `open` groups.
    fn leaf(&self, values: Vec<u128>, pools: Vec<PoolPrices>) -> ProofNode {
        let instance = self.problem.run.instance;
        if instance.groups().len() == instance.jobs() {
            return ProofNode { prices: values, pools, ..ProofNode::default() };
        }
        let mut group_prices = vec![0; instance.groups().len()];
        self.open.iter().zip(values).for_each(|(open, value)| group_prices[open.0] = value);
        ProofNode { group_prices, pools, ..ProofNode::default() }
    }
}
