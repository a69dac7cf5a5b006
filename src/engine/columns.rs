//! The column pool: the patterns and the duals that one LP ends with, and that the next starts from.
//!
//! Either master can start from any pool, whatever problem it is of. It cuts the patterns down to its own.

use std::sync::Arc;

use super::problem::{Branch, Goal, Problem};
use crate::model::batch::Batch;
use crate::model::batch::merged;
use crate::model::index::{Group, PoolId};
use crate::proof::powers::level_at;

/// All that one machine holds, with the jobs that branches have placed on it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Pattern {
    pub pool: PoolId,
    /// Groups in order, each with its number of jobs.
    pub jobs: Arc<[(Group, usize)]>,
}

impl Pattern {
    /// A machine of the pool with these open jobs, in any order.
    pub fn new(
        problem: &Problem,
        pool: PoolId,
        open: impl IntoIterator<Item = (Group, usize)>,
    ) -> Pattern {
        let placed = problem.pools[pool].placed.iter().copied();
        Pattern { pool, jobs: merged(open.into_iter().chain(placed)).into() }
    }

    /// Its jobs beyond those that are placed in its pool.
    pub fn open(&self, problem: &Problem) -> impl Iterator<Item = (Group, usize)> {
        let placed = &problem.pools[self.pool].placed;
        let beyond = |&(group, count): &(Group, usize)| {
            let placed = placed.iter().find(|own| own.0 == group).map_or(0, |own| own.1);
            (count > placed).then(|| (group, count - placed))
        };
        self.jobs.iter().filter_map(beyond)
    }

    /// Whether it has all these jobs.
    pub fn holds(&self, jobs: &[(Group, usize)]) -> bool {
        jobs.iter().all(|job| self.jobs.iter().any(|own| own.0 == job.0 && own.1 >= job.1))
    }

    pub fn batch(&self, problem: &Problem, machines: usize) -> Batch {
        Batch { kind: problem.pools[self.pool].kind, machines, jobs: self.jobs.to_vec() }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Column {
    pub pattern: Pattern,
    /// The machines that follow it.
    pub amount: f64,
    pub is_basic: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Duals {
    /// The open groups in order, each with the value of a job.
    pub groups: Vec<(Group, f64)>,
    /// For each pool: the most that a machine is taken to be worth, with its open jobs and the room that they leave.
    pub machines: Vec<f64>,
    /// For each pool and dimension: the value of a tick of room. Missing ones are 0.
    pub rooms: Vec<Vec<f64>>,
}

impl Duals {
    pub fn of(&self, group: Group) -> Option<f64> {
        let at = self.groups.binary_search_by_key(&group, |&(own, _)| own).ok()?;
        Some(self.groups[at].1)
    }

    /// For a norm: the load, in units, up to which fluid is worth its cost in a pool.
    pub fn level(&self, pool: PoolId, goal: Goal) -> f64 {
        match (goal, self.rooms[pool].first()) {
            (Goal::PowerSum { p, unit }, Some(dual)) => level_at(dual * unit, p).min(1.0),
            _ => 0.0,
        }
    }
}

/// A row of the simplex master.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Row {
    Group(Group),
    Pool(PoolId),
    /// The limit on the machines that are bought for a pool.
    Supply(PoolId),
    OddSet(Arc<[Group]>),
}

/// A variable of the simplex master that is no pattern and no slack.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Auxiliary {
    /// Jobs that lack a place, and spare places. Their costs bound the group's dual.
    Shortage(Group),
    Surplus(Group),
    Bought(PoolId),
    Machines,
}

/// What only the master that has made a pool can use.
#[derive(Debug, Clone, Default)]
pub(super) enum WarmStart {
    #[default]
    None,
    /// The rows whose slack is not basic, the basic auxiliaries, and the cuts with their duals.
    Simplex { tight: Vec<Row>, basic: Vec<Auxiliary>, odd_sets: Vec<(Arc<[Group]>, f64)> },
    /// The share α of the demand that is met, and in order, how many jobs of a group are fluid in a pool.
    Proximal { alpha: f64, fluid: Vec<(Group, PoolId, f64)> },
}

#[derive(Debug, Clone, Default)]
pub(crate) struct ColumnPool {
    pub columns: Vec<Column>,
    pub duals: Duals,
    /// The LP's value: the machines that are lacking, with a catalogue as typical ones; or the sum of powers.
    pub value: f64,
    /// The same as the duals see it. It is too high where the pricing has missed a pattern.
    pub dual_value: f64,
    pub(super) warm_start: WarmStart,
}

impl ColumnPool {
    pub fn used(&self) -> impl Iterator<Item = &Column> + Clone {
        self.columns.iter().filter(|column| column.amount > 0.0)
    }

    /// The machines in use in each of so many pools.
    pub fn machines(&self, pools: usize) -> Vec<f64> {
        let mut machines = vec![0.0; pools];
        self.used().for_each(|column| machines[column.pattern.pool] += column.amount);
        machines
    }

    /// Adds the pattern of each of a batch's machines.
    pub fn add(&mut self, batch: &Batch) {
        let jobs = merged(batch.jobs.iter().copied()).into();
        let pattern = Pattern { pool: batch.kind.pool(), jobs };
        self.columns.push(Column { pattern, amount: batch.machines as f64, is_basic: false });
    }

    /// The pool for the "yes" of a branch on `problem`: where that splits a machine off, the patterns that hold its
    /// jobs move there. Those in use also stay behind, to be cut down.
    pub(super) fn after_yes(&self, problem: &Problem, branch: Branch) -> ColumnPool {
        let mut after = self.clone();
        let splits = |(_, pool): &(&[Group], PoolId)| problem.pools[*pool].machines > 1;
        let Some((groups, pool)) = branch.placement().filter(splits) else { return after };
        let (jobs, mut behind) = (merged(groups.iter().map(|&group| (group, 1))), Vec::new());
        for column in &mut after.columns {
            if column.pattern.pool == pool && column.pattern.holds(&jobs) {
                let used = (column.amount > 0.0).then(|| column.clone());
                behind.extend(used.map(|used| Column { is_basic: false, ..used }));
                column.pattern.pool = PoolId::new(problem.pools.len());
            }
        }
        after.columns.extend(behind);
        after
    }
}
