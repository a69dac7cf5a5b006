//! Where to branch. Each rule proposes branches with a merit, and the best is taken.
//!
//! To add a rule, write a function like [`on_types`] and name it in [`RULES`].

use rustc_hash::FxHashMap;

use crate::base::plan::Method;
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::engine::columns::ColumnPool;
use crate::engine::problem::{Branch, Problem};
use crate::model::batch::merged;
use crate::model::index::{Group, PoolId};
use crate::model::ticks;

/// Each has its name in the ablation.
pub(super) const RULES: &[(&str, Rule)] = &[
    ("branches on pools", on_pools),
    ("branches on pairs", on_pairs),
    ("branches on types", on_types),
];

/// Only the proposals that the node [`allows`](Node::allows) count.
pub(super) type Rule = fn(&Node) -> Vec<(Branch, f64)>;

/// A node whose LP is not infeasible.
pub(super) struct Node<'n> {
    problem: &'n Problem<'n>,
    is_tabled: bool,
    patterns: Vec<Used>,
}

/// A pattern that the LP uses on `amount` machines, with its open jobs.
struct Used {
    pool: PoolId,
    jobs: Vec<(Group, usize)>,
    amount: f64,
}

impl Node<'_> {
    /// For each pool, how many of a group's jobs the LP has there. They add up to its open jobs.
    fn shares(&self) -> Vec<Vec<f64>> {
        let problem = self.problem;
        let mut shares = vec![vec![0.0; problem.pools.len()]; problem.run.instance.groups().len()];
        for Used { pool, jobs, amount } in &self.patterns {
            jobs.iter().for_each(|&(group, count)| shares[group][*pool] += count as f64 * amount);
        }
        for (group, count) in problem.open() {
            let scale = count as f64 / shares[group].iter().sum::<f64>().max(1e-9);
            shares[group].iter_mut().for_each(|share| *share *= scale);
        }
        shares
    }

    /// The share of a machine that a job takes in a pool.
    fn length(&self, group: Group, pool: PoolId) -> f64 {
        ticks::peak(self.problem.cost(group, pool)) as f64 / self.problem.goal.unit()
    }

    /// Whether the jobs of a pool are told apart by pairs, and not by opening a machine for one.
    fn has_pairs(&self, pool: PoolId) -> bool {
        self.is_tabled && self.problem.pools[pool].machines > 1
    }

    /// Whether a branch is on open jobs, its "yes" fits, and each answer rules something out. So every tree ends.
    fn allows(&self, branch: Branch) -> bool {
        let problem = self.problem;
        let pools = |group| problem.pools_for(group).filter(move |_| problem.demand_of(group) > 0);
        match branch {
            Branch::Pool(group, pool) => pools(group).any(|it| it == pool),
            Branch::Pair(groups, pool) => {
                let jobs = merged(groups.map(|group| (group, 1)));
                self.has_pairs(pool) && problem.fitting(pool, jobs.clone()) == jobs
            }
            Branch::Type(group, kind) => {
                let has =
                    |is_own| pools(group).any(|it| (problem.pools[it].kind == kind) == is_own);
                problem.run.instance.count(group) == 1 && has(true) && has(false)
            }
        }
    }
}

/// A branch is the better, the nearer the LP is to a half in its answer, and the longer its jobs are.
fn merit(split: f64, length: f64) -> f64 {
    (split + TUNING.tree.least_factor) * (length + TUNING.tree.least_factor)
}

/// From 0 for a whole number to 1 for a half.
fn split(share: f64) -> f64 {
    2.0 * (share - share.round()).abs()
}

/// Does a machine of the pool take the job? A "yes" gives that machine a pool of its own, so later branches ask
/// whether other jobs share it, and no symmetric case is met twice.
fn on_pools(node: &Node) -> Vec<(Branch, f64)> {
    let (problem, shares, mut proposals) = (node.problem, node.shares(), Vec::new());
    for (group, _) in problem.open() {
        for pool in problem
            .pools_for(group)
            .filter(|&pool| shares[group][pool] > 0.0 && !node.has_pairs(pool))
        {
            let opening = if problem.pools[pool].machines > 1 { TUNING.tree.opening } else { 0.0 };
            // What a machine that was split off holds says as much about it as a pair's first job does.
            let is_split_off = node.is_tabled && pool.index() >= problem.run.instance.types().len();
            let held = if is_split_off { ticks::peak(&problem.pools[pool].load) } else { 0 };
            let length = node.length(group, pool) + held as f64 / problem.goal.unit();
            let share = shares[group][pool];
            if node.is_tabled || shares[group].iter().all(|&other| other <= share) {
                proposals.push((Branch::Pool(group, pool), merit(split(share) + opening, length)));
            }
        }
    }
    proposals
}

/// Do two jobs share a machine, as Ryan and Foster ask? A job that is alone on one is asked about by itself.
fn on_pairs(node: &Node) -> Vec<(Branch, f64)> {
    let mut shares = FxHashMap::<Branch, (f64, f64)>::default();
    for &Used { pool, ref jobs, amount } in
        node.patterns.iter().filter(|it| node.has_pairs(it.pool))
    {
        let mut add = |branch, length| shares.entry(branch).or_insert((0.0, length)).0 += amount;
        if let [(group, 1)] = jobs[..] {
            add(Branch::Pool(group, pool), node.length(group, pool));
        }
        for (at, &(a, count)) in jobs.iter().enumerate() {
            for &(b, _) in &jobs[at + usize::from(count == 1)..] {
                add(Branch::Pair([a, b], pool), node.length(a, pool) + node.length(b, pool));
            }
        }
    }
    shares
        .into_iter()
        .map(|(branch, (share, length))| (branch, merit(split(share), length)))
        .collect()
}

/// Does the job run on the type that has most of it?
fn on_types(node: &Node) -> Vec<(Branch, f64)> {
    let (problem, instance, shares) = (node.problem, node.problem.run.instance, node.shares());
    let propose = |(group, _): (Group, usize)| {
        let (pools, shares) = (problem.pools_for(group), &shares[group]);
        let pool = pools.clone().max_by(|&a, &b| shares[a].total_cmp(&shares[b]))?;
        let kind = problem.pools[pool].kind;
        let on_type: f64 =
            pools.filter(|&it| problem.pools[it].kind == kind).map(|it| shares[it]).sum();
        let split = 2.0 * (1.0 - on_type).min(0.5);
        let is_useful = instance.count(group) == 1
            && instance.types()[kind].machines > 1
            && on_type > 0.0
            && split > TUNING.tree.least_split;
        let merit = TUNING.tree.type_weight * merit(split, node.length(group, pool));
        is_useful.then_some((Branch::Type(group, kind), merit))
    };
    problem.open().filter_map(propose).collect()
}

/// For each branch, how many of its answers were leaves at once. To favour those is from da Silva and Schouery.
#[derive(Default)]
pub(super) struct History(FxHashMap<Branch, f64>);

impl History {
    pub fn note_leaf(&mut self, branch: Branch) {
        *self.0.entry(branch).or_default() += 1.0;
    }

    fn success(&self, branch: Branch) -> f64 {
        (1.0 + TUNING.tree.success_weight * self.0.get(&branch).unwrap_or(&0.0)).sqrt()
    }
}

/// Some job must be open, and each must fit somewhere.
pub(super) fn choose(
    problem: &Problem,
    columns: &ColumnPool,
    method: Method,
    history: &History,
) -> Branch {
    // An LP that has failed may still have amounts on patterns that a branch has ruled out.
    let patterns = columns.used().map(|it| {
        let pool = it.pattern.pool;
        Used { pool, jobs: problem.fitting(pool, it.pattern.open(problem)), amount: it.amount }
    });
    let node = Node { problem, is_tabled: method == Method::Tabled, patterns: patterns.collect() };
    let rules = RULES.iter().filter(|(name, _)| problem.run.uses(name));
    let proposals = rules.flat_map(|(_, rule)| rule(&node));
    let mut best = None::<(f64, Branch)>;
    for (branch, merit) in proposals {
        let proposal = (merit * history.success(branch), branch);
        if best.is_none_or(|best| proposal > best) && node.allows(branch) {
            best = Some(proposal);
        }
    }
    steps::spend(2 * problem.demand.len() * problem.pools.len() + 30 * node.patterns.len());
    best.map(|(_, branch)| branch).unwrap_or_else(|| {
        let (group, _) = problem.open().next().expect("a job is open");
        Branch::Pool(group, problem.pools_for(group).next().expect("an open job fits somewhere"))
    })
}
