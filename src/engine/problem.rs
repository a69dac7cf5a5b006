//! The jobs and machines that are open: all of an instance, or what a dive or some branches have left.

use std::sync::Arc;

use super::catalogue::Catalogue;
use super::fluid::Fluid;
use super::guide::Guide;
use crate::base::run::Run;
use crate::model::batch::{Batch, merged};
use crate::model::index::{Group, PoolId, TypeId};
use crate::model::ticks;
use crate::proof::certificate::{Certificate, ProofNode};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Goal {
    /// No load exceeds this target. A pool may have less room than that.
    Makespan(u64),
    /// Minimise Σ (load / unit)^p. The unit is near the least norm, and the goal is met by a sum below 1.
    PowerSum { p: f64, unit: f64 },
}

impl Goal {
    /// The ticks that the LPs count as 1.
    pub fn unit(self) -> f64 {
        match self {
            Goal::Makespan(target) => target.max(1) as f64,
            Goal::PowerSum { unit, .. } => unit,
        }
    }

    /// Claims that no schedule meets the goal.
    pub fn certificate(self, tree: Vec<ProofNode>) -> Certificate {
        match self {
            Goal::Makespan(target) => Certificate::on_makespan(target + 1, tree),
            Goal::PowerSum { p, unit } => Certificate::on_norm(p, unit, tree),
        }
    }
}

/// Open machines that are alike.
#[derive(Debug, Clone)]
pub(crate) struct Pool {
    pub kind: TypeId,
    pub machines: usize,
    /// What each may still take. For a norm it binds only fluid jobs.
    pub room: Vec<u64>,
    /// What branches have put on its one machine, in order, and the load of that.
    pub placed: Vec<(Group, usize)>,
    pub load: Vec<u64>,
    pub banned: Vec<Group>,
    /// No machine takes open jobs of both groups.
    pub conflicts: Vec<[Group; 2]>,
    pub fluid: Fluid,
}

/// A branching decision. Its "no" holds for all open jobs of its groups.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Branch {
    /// Does a machine of the pool take a job of the group?
    Pool(Group, PoolId),
    /// Does a machine of the pool take a job of each group? Only tabled pricing heeds the "no".
    Pair([Group; 2], PoolId),
    /// Does the group's job run on the type? The group must have only one.
    Type(Group, TypeId),
}

impl Branch {
    /// The jobs that its "yes" places, and where.
    pub fn placement(&self) -> Option<(&[Group], PoolId)> {
        match self {
            Branch::Pool(group, pool) => Some((std::slice::from_ref(group), *pool)),
            Branch::Pair(groups, pool) => Some((groups, *pool)),
            Branch::Type(..) => None,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Problem<'a> {
    pub run: &'a Run<'a>,
    pub guide: Arc<Guide>,
    pub goal: Goal,
    /// Groups in order, each with its open jobs. Those without any may be missing, and pinned ones are.
    pub demand: Vec<(Group, usize)>,
    /// The first K are those of the types.
    pub pools: Vec<Pool>,
    /// Further machines that can be bought.
    pub catalogue: Option<Catalogue>,
}

impl<'a> Problem<'a> {
    /// All jobs, on all machines of the run's instance.
    pub fn whole(run: &'a Run<'a>, guide: Arc<Guide>, goal: Goal) -> Problem<'a> {
        let instance = run.instance;
        let pool = |kind: TypeId| Pool {
            kind,
            machines: instance.types()[kind].machines,
            room: match goal {
                Goal::Makespan(target) => run.grid.room(kind.index(), target),
                Goal::PowerSum { .. } => vec![0],
            },
            placed: Vec::new(),
            load: vec![0; instance.dimensions()],
            banned: Vec::new(),
            conflicts: Vec::new(),
            fluid: Fluid::default(),
        };
        let (demand, pools) = (instance.counted_groups(), instance.kinds().map(pool).collect());
        Problem { run, guide, goal, demand, pools, catalogue: None }
    }

    /// The groups that have open jobs, with their number.
    pub fn open(&self) -> impl Iterator<Item = (Group, usize)> + Clone {
        self.demand.iter().copied().filter(|&(_, count)| count > 0)
    }

    pub fn is_done(&self) -> bool {
        self.open().next().is_none()
    }

    /// Whether no branch has been taken.
    pub fn is_root(&self) -> bool {
        let is_whole =
            |p: &Pool| p.placed.is_empty() && p.banned.is_empty() && p.conflicts.is_empty();
        self.pools.iter().all(is_whole)
    }

    /// Where a group is in the demand, or else where it would be.
    #[inline]
    pub fn position(&self, group: Group) -> Result<usize, usize> {
        match self.demand.get(group.index()) {
            Some(&(own, _)) if own == group => Ok(group.index()),
            _ => self.demand.binary_search_by_key(&group, |&(own, _)| own),
        }
    }

    #[inline]
    pub fn demand_of(&self, group: Group) -> usize {
        self.position(group).map_or(0, |at| self.demand[at].1)
    }

    pub fn pool_ids(&self) -> impl Iterator<Item = PoolId> + Clone + use<> {
        (0..self.pools.len()).map(PoolId::new)
    }

    /// The pools that patterns may have.
    pub fn usable_pools(&self) -> impl Iterator<Item = PoolId> + Clone {
        self.pool_ids().filter(|&pool| self.pools[pool].machines + self.on_sale(pool) > 0)
    }

    /// With a catalogue, about as many as can be had.
    pub fn machines(&self) -> usize {
        let owned: usize = self.pools.iter().map(|pool| pool.machines).sum();
        owned + self.catalogue.as_ref().map_or(0, Catalogue::typical_purchase)
    }

    /// For a norm, the cost of the loads that branches have placed.
    pub fn placed_cost(&self) -> f64 {
        let Goal::PowerSum { p, unit } = self.goal else { return 0.0 };
        self.pools.iter().map(|pool| (pool.load[0] as f64 / unit).powf(p)).sum()
    }

    /// The cost of a group's jobs on a pool's type, where they can run.
    #[inline]
    pub fn cost(&self, group: Group, pool: PoolId) -> &'a [u64] {
        self.run.instance.cost_of(group, self.pools[pool].kind).expect("the job can run there")
    }

    /// That cost, if the pool may take such a job and has room for it.
    #[inline]
    pub fn cost_in(&self, group: Group, pool: PoolId) -> Option<&'a [u64]> {
        let Pool { kind, room, banned, .. } = &self.pools[pool];
        let cost = self.run.instance.cost_of(group, *kind)?;
        let fits = matches!(self.goal, Goal::PowerSum { .. }) || ticks::fits(cost, room);
        (fits && !banned.contains(&group)).then_some(cost)
    }

    /// The pools that may take a job of the group.
    pub fn pools_for(&self, group: Group) -> impl Iterator<Item = PoolId> + Clone {
        self.usable_pools().filter(move |&pool| self.cost_in(group, pool).is_some())
    }

    /// As many of these jobs as are open and one machine of the pool can take, the first ones first.
    /// No group may come twice.
    pub fn fitting(
        &self,
        pool: PoolId,
        jobs: impl IntoIterator<Item = (Group, usize)>,
    ) -> Vec<(Group, usize)> {
        let (mut room, mut kept) = (self.pools[pool].room.clone(), Vec::<(Group, usize)>::new());
        for (group, wanted) in jobs {
            let Some(cost) = self.cost_in(group, pool) else { continue };
            let mut count = wanted.min(self.demand_of(group));
            for other in self.pools[pool].conflicts_of(group) {
                let has_other = kept.iter().any(|&(taken, _)| taken == other);
                count = count.min(if other == group { 1 } else { usize::from(!has_other) * count });
            }
            if let Goal::Makespan(_) = self.goal {
                if count > 1 || !ticks::fits(cost, &room) {
                    count = count.min(ticks::copies_within(cost, &room));
                }
                ticks::subtract_times(&mut room, cost, count);
            }
            kept.extend((count > 0).then_some((group, count)));
        }
        kept
    }

    /// How many machines of a pool can each take these open jobs.
    pub fn repeats(&self, pool: PoolId, jobs: &[(Group, usize)]) -> usize {
        let for_sale = self.catalogue.as_ref().map_or(0, |it| it.affordable(self.pools[pool].kind));
        let of_group = |&(group, count): &(Group, usize)| self.demand_of(group) / count;
        jobs.iter().map(of_group).fold(self.pools[pool].machines + for_sale, usize::min)
    }

    /// Opens so many more jobs of a group.
    pub fn add_demand(&mut self, group: Group, count: usize) {
        match self.position(group) {
            Ok(at) => self.demand[at].1 += count,
            Err(at) => self.demand.insert(at, (group, count)),
        }
    }

    fn meet_demand(&mut self, group: Group, count: usize) {
        debug_assert!(count <= self.demand_of(group), "more jobs are placed than are open");
        if let Ok(at) = self.position(group) {
            self.demand[at].1 -= count;
        }
    }

    /// Takes a batch's jobs and machines out. The room that they leave stays for fluid jobs.
    pub fn fix(&mut self, batch: &Batch) {
        debug_assert!(batch.machines <= self.repeats(batch.kind.pool(), &batch.jobs));
        let pool = &mut self.pools[batch.kind.pool()];
        let owned = batch.machines.min(pool.machines);
        pool.machines -= owned;
        self.catalogue.iter_mut().for_each(|it| it.buy(batch.kind, batch.machines - owned));
        batch
            .jobs
            .iter()
            .for_each(|&(group, count)| self.meet_demand(group, count * batch.machines));
        self.add_spare_room(batch, 1.0);
    }

    /// Undoes [`fix`](Self::fix).
    pub fn release(&mut self, batch: &Batch) {
        let sold = self.catalogue.as_mut().map_or(0, |it| it.sell(batch.kind, batch.machines));
        self.pools[batch.kind.pool()].machines += batch.machines - sold;
        batch
            .jobs
            .iter()
            .for_each(|&(group, count)| self.add_demand(group, count * batch.machines));
        self.add_spare_room(batch, -1.0);
    }

    /// What is left after an answer. It mirrors the checker's reading of the certificate's branch.
    pub fn child(&self, branch: Branch, is_yes: bool) -> Problem<'a> {
        let mut child = self.clone();
        match (branch, is_yes) {
            (Branch::Pool(group, pool), true) => child.place(&[group], pool),
            (Branch::Pool(group, pool), false) => child.pools[pool].banned.push(group),
            (Branch::Pair(groups, pool), true) => child.place(&groups, pool),
            (Branch::Pair(groups, pool), false) => child.pools[pool].conflicts.push(groups),
            (Branch::Type(group, kind), _) => {
                debug_assert_eq!(self.run.instance.count(group), 1);
                let others = child.pools.iter_mut().filter(|pool| (pool.kind == kind) != is_yes);
                others.for_each(|pool| pool.banned.push(group));
            }
        }
        child
    }

    /// The jobs go on one machine of the pool. If it has several, that one becomes a new last pool.
    fn place(&mut self, groups: &[Group], mut id: PoolId) {
        if self.pools[id].machines > 1 {
            self.pools[id].machines -= 1;
            self.pools.push(Pool { machines: 1, ..self.pools[id].clone() });
            id = PoolId::new(self.pools.len() - 1);
        }
        for &group in groups {
            let cost = self.cost(group, id);
            self.meet_demand(group, 1);
            let pool = &mut self.pools[id];
            if let Goal::Makespan(_) = self.goal {
                debug_assert!(ticks::fits(cost, &pool.room), "a branch overfills a machine");
                ticks::subtract(&mut pool.room, cost);
            }
            ticks::add(&mut pool.load, cost);
            pool.placed = merged(pool.placed.iter().copied().chain([(group, 1)]));
            pool.banned.extend(Vec::from_iter(pool.conflicts_of(group)));
        }
    }
}

impl Pool {
    fn conflicts_of(&self, group: Group) -> impl Iterator<Item = Group> {
        let other =
            move |&[a, b]: &[Group; 2]| (a == group).then_some(b).or((b == group).then_some(a));
        self.conflicts.iter().filter_map(other)
    }
}
