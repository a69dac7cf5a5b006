//! What the branches above a leaf make of the instance.

use rustc_hash::FxHashSet;

use super::{Branch, CertificateError, ProofNode, require};
use crate::model::index::Group;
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
    barred: FxHashSet<Group>,
    /// By the index of the groups: the jobs that make up its load, and those that no machine takes both of.
    pub placed: Vec<usize>,
    pub apart: Vec<(usize, usize)>,
}

impl Pool {
    /// Puts a job on its one machine.
    fn place(&mut self, instance: &Instance, job: usize) {
        let id = instance.group_of(job).index();
        ticks::add(&mut self.load, instance.cost(job, self.kind).expect("the pool is fit"));
        self.placed.push(id);
        let pairs = self.apart.iter().filter(|&&(a, b)| a == id || b == id);
        self.barred.extend(pairs.filter_map(|&(a, b)| instance.groups().nth(a + b - id)));
    }
}

/// Open jobs that are equal, and that a leaf prices alike.
#[derive(Clone, Copy)]
pub(super) struct Open {
    /// One of them, or a twin.
    pub job: usize,
    pub count: usize,
    pub price: Option<u128>,
}

pub(super) struct Node<'a> {
    pub instance: &'a Instance,
    pub pools: Vec<Pool>,
    pub open: Vec<Open>,
}

/// The branches from the root to the present node, each with its answer.
#[derive(Default)]
pub(super) struct Path {
    answers: Vec<(Branch, bool)>,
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
        &self,
        instance: &'a Instance,
        leaf: &ProofNode,
        stop: Stop,
    ) -> Result<Node<'a>, CertificateError> {
        let whole = |(kind, machines): (usize, usize)| {
            let load = vec![0; instance.dimensions()];
            let (barred, placed, apart) = Default::default();
            Pool { kind, machines, load, barred, placed, apart }
        };
        let mut pools: Vec<Pool> =
            instance.machine_counts().into_iter().enumerate().map(whole).collect();
        let mut placed = FxHashSet::default();
        for &(branch, is_yes) in &self.answers {
            if stop() {
                return Err(CertificateError::Stopped);
            }
            require(self.answers.len() * pools.len() <= MAX_BARS, "the tree is too deep")?;
            let jobs = match branch {
                Branch::Pool { job, .. } | Branch::Type { job, .. } => &[job][..],
                Branch::Pair { job, with, .. } => &[job, with],
            };
            let is_open = |job: &usize| *job < instance.jobs() && !placed.contains(job);
            require(jobs.iter().all(is_open), "a branch names no open job")?;
            require(!jobs[1..].contains(&jobs[0]), "a branch pairs a job with itself")?;
            let group = instance.group_of(jobs[0]);
            let mut pool = match branch {
                Branch::Pool { pool, .. } | Branch::Pair { pool, .. } => pool,
                Branch::Type { kind, .. } => {
                    require(instance.count(group) == 1, "a type's branch names a twin")?;
                    let others = pools.iter_mut().filter(|pool| (pool.kind == kind) != is_yes);
                    others.for_each(|pool| _ = pool.barred.insert(group));
                    continue;
                }
            };
            let is_fit = |pool: &Pool| {
                pool.machines > 0 && jobs.iter().all(|&job| instance.cost(job, pool.kind).is_some())
            };
            require(pools.get(pool).is_some_and(is_fit), "a branch names no fit pool")?;
            if !is_yes {
                match jobs.get(1) {
                    Some(&with) => {
                        pools[pool].apart.push((group.index(), instance.group_of(with).index()))
                    }
                    None => _ = pools[pool].barred.insert(group),
                }
                continue;
            }
            if pools[pool].machines > 1 {
                pools[pool].machines -= 1;
                pools.push(Pool { machines: 1, ..pools[pool].clone() });
                pool = pools.len() - 1;
            }
            jobs.iter().for_each(|&job| pools[pool].place(instance, job));
            placed.extend(jobs);
        }
        // A pool of several machines is idle, and no schedule uses more of them than there are open jobs.
        let most = (instance.jobs() - placed.len()).max(1);
        pools.iter_mut().for_each(|pool| pool.machines = pool.machines.min(most));
        Ok(Node { instance, pools, open: open_jobs(instance, leaf, &placed)? })
    }
}

/// One by one if the leaf prices them so, and else by groups.
fn open_jobs(
    instance: &Instance,
    leaf: &ProofNode,
    placed: &FxHashSet<usize>,
) -> Result<Vec<Open>, CertificateError> {
    let has_classes = leaf.pools.iter().any(|pool| !pool.classes.is_empty());
    let ways = [!leaf.prices.is_empty(), !leaf.group_prices.is_empty(), has_classes];
    require(ways.iter().filter(|&&is_used| is_used).count() < 2, "two kinds of prices")?;
    let (mut open, prices): (Vec<Open>, _) = if has_classes || !leaf.prices.is_empty() {
        let jobs = (0..instance.jobs()).filter(|job| !placed.contains(job));
        (jobs.map(|job| Open { job, count: 1, price: None }).collect(), &leaf.prices)
    } else {
        let of_group = |(job, count)| Open { job, count, price: None };
        let mut open: Vec<Open> = instance.distinct_jobs().map(of_group).collect();
        placed.iter().for_each(|&job| open[instance.group_of(job).index()].count -= 1);
        (open, &leaf.group_prices)
    };
    require([0, open.len()].contains(&prices.len()), "wrong number of prices")?;
    open.iter_mut().zip(prices).for_each(|(open, &price)| open.price = Some(price));
    open.retain(|open| open.count > 0);
    Ok(open)
}

impl<'a> Node<'a> {
    /// The open jobs that a pool may take: their index in `open`, and their cost.
    pub fn allowed(&self, pool: &Pool) -> impl Iterator<Item = (usize, &'a [u64])> {
        self.open.iter().enumerate().filter_map(move |(index, open)| {
            let is_barred = pool.barred.contains(&self.instance.group_of(open.job));
            Some((index, self.instance.cost(open.job, pool.kind).filter(|_| !is_barred)?))
        })
    }
}
