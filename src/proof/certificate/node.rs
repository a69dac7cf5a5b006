//! What the branches above a leaf make of the instance.

use rustc_hash::FxHashSet;

use super::{Branch, CertificateError, require};
use crate::model::instance::Instance;
use crate::model::ticks;
use crate::proof::knapsack::Stop;

/// The most that a leaf's depth times its pools may be, which limits the memory for their bars.
const MAX_BARS: usize = 1 << 24;

/// Machines that are alike: of one type, with one load, and barred to the same jobs.
#[derive(Clone)]
pub(super) struct Pool {
    pub kind: usize,
    pub machines: usize,
    pub load: Vec<u64>,
    /// Each job stands for its twins too, the jobs with the same costs.
    barred: FxHashSet<usize>,
}

pub(super) struct Node<'a> {
    pub instance: &'a Instance,
    pub pools: Vec<Pool>,
    /// The jobs that no branch has placed, in order.
    pub open: Vec<usize>,
    first_twin: &'a [usize],
}

/// The branches from the root to the present node, each with its answer.
#[derive(Default)]
pub(super) struct Path {
    answers: Vec<(Branch, bool)>,
    /// Filled at the first branch.
    first_twin: Vec<usize>,
    has_twin: Vec<bool>,
}

impl Path {
    /// Goes to a branch's "yes".
    pub fn descend(&mut self, branch: Branch) {
        self.answers.push((branch, true));
    }

    /// Goes from a leaf to the next "no"; `false` if the tree is closed.
    pub fn advance(&mut self) -> bool {
        while self.answers.pop_if(|(_, is_yes)| !*is_yes).is_some() {}
        self.answers.last_mut().map(|(_, is_yes)| *is_yes = false).is_some()
    }

    pub fn node<'a>(
        &'a mut self,
        instance: &'a Instance,
        stop: Stop,
    ) -> Result<Node<'a>, CertificateError> {
        if self.first_twin.is_empty() && !self.answers.is_empty() {
            let twin = |job| instance.first_job(instance.group_of(job));
            self.first_twin = (0..instance.jobs()).map(twin).collect();
            self.has_twin = vec![false; instance.jobs()];
            (0..)
                .zip(&self.first_twin)
                .for_each(|(job, &first)| self.has_twin[first] |= job != first);
        }
        let whole = |(kind, machines): (usize, usize)| {
            let load = vec![0; instance.dimensions()];
            Pool { kind, machines, load, barred: FxHashSet::default() }
        };
        let mut pools: Vec<Pool> =
            instance.machine_counts().into_iter().enumerate().map(whole).collect();
        let mut is_open = vec![true; instance.jobs()];
        for &(branch, is_yes) in &self.answers {
            if stop() {
                return Err(CertificateError::Stopped);
            }
            require(self.answers.len() * pools.len() <= MAX_BARS, "the tree is too deep")?;
            let (Branch::Pool { job, .. } | Branch::Type { job, .. }) = branch;
            require(is_open.get(job) == Some(&true), "a branch names no open job")?;
            let mut pool = match branch {
                Branch::Pool { pool, .. } => pool,
                Branch::Type { kind, .. } => {
                    require(
                        self.first_twin[job] == job && !self.has_twin[job],
                        "a type's branch names a twin",
                    )?;
                    let others = pools.iter_mut().filter(|pool| (pool.kind == kind) != is_yes);
                    others.for_each(|pool| _ = pool.barred.insert(job));
                    continue;
                }
            };
            let named = pools.get(pool).filter(|pool| pool.machines > 0);
            let cost = named.and_then(|pool| instance.cost(job, pool.kind));
            let cost = cost.ok_or(CertificateError::Malformed("a branch names no fit pool"))?;
            if !is_yes {
                pools[pool].barred.insert(self.first_twin[job]);
                continue;
            }
            if pools[pool].machines > 1 {
                pools[pool].machines -= 1;
                pools.push(Pool { machines: 1, ..pools[pool].clone() });
                pool = pools.len() - 1;
            }
            ticks::add(&mut pools[pool].load, cost);
            is_open[job] = false;
        }
        let open = (0..instance.jobs()).filter(|&job| is_open[job]).collect();
        Ok(Node { instance, pools, open, first_twin: &self.first_twin })
    }
}

impl<'a> Node<'a> {
    /// The open jobs that a pool may take: each one's rank among the open ones, and its cost.
    pub fn allowed(&self, pool: &Pool) -> impl Iterator<Item = (usize, &'a [u64])> {
        self.open.iter().enumerate().filter_map(move |(rank, &job)| {
            let is_barred = !pool.barred.is_empty() && pool.barred.contains(&self.first_twin[job]);
            Some((rank, self.instance.cost(job, pool.kind).filter(|_| !is_barred)?))
        })
    }
}
