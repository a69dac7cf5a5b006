//! Where a job is short it may be *fluid*: it enters no pattern, and shares the room that patterns leave.
//!
//! That room is pooled in each dimension, so a pool has one row for each.

use super::problem::Problem;
use crate::base::effort::Effort;
use crate::base::tuning::TUNING;
use crate::model::batch::Batch;
use crate::model::index::{Group, PoolId, TypeId};
use crate::model::ticks;

/// What a pool knows of fluid jobs.
#[derive(Debug, Clone, Default)]
pub(crate) struct Fluid {
    /// A job is fluid in the pool if all its costs are below this.
    pub below: u64,
    /// For each dimension, in ticks: the fluid jobs that are *pinned* to the pool and so need no row, and the
    /// room that fixed machines have left. Empty for none.
    pub pinned: Vec<f64>,
    pub spare: Vec<f64>,
}

impl Problem<'_> {
    #[inline]
    pub(super) fn is_fluid(&self, pool: PoolId, cost: &[u64]) -> bool {
        ticks::peak(cost) < self.pools[pool].fluid.below
    }

    /// Makes the jobs fluid that are `below` a size on their type. Of those that are fluid on their favourite type,
    /// all but those with the least clear preference are pinned to it, and returned. That only restricts the LP:
    /// a proof gives every job a value.
    pub(super) fn make_fluid(
        &mut self,
        below: impl Fn(TypeId) -> u64,
        effort: Effort,
    ) -> Vec<Group> {
        self.pools.iter_mut().for_each(|pool| pool.fluid.below = below(pool.kind));
        let (guide, mut fluid) = (self.guide.clone(), [Vec::new(), Vec::new()]);
        for &(group, _) in &self.demand {
            let favourite = guide.favourites[group].pool();
            let value = |pool: PoolId| {
                ticks::priced(self.cost(group, pool), &guide.rates[self.pools[pool].kind]) + 1e-30
            };
            if self.is_fluid(favourite, self.cost(group, favourite)) {
                let mut others = self.pools_for(group).filter(|&pool| pool != favourite);
                let preference =
                    others.clone().map(value).fold(f64::MAX, f64::min) / value(favourite);
                let is_partly = others.any(|pool| !self.is_fluid(pool, self.cost(group, pool)));
                fluid[usize::from(is_partly)].push((preference, group));
            }
        }
        let solid = self.demand.len() - fluid[0].len() - fluid[1].len();
        let rows = effort.doubling(TUNING.fluid.rows).saturating_add(solid);
        let mut pinned = Vec::new();
        for (mut fluid, factor) in fluid.into_iter().zip([1, TUNING.fluid.more_rows_if_partly]) {
            let rows = rows.saturating_mul(factor);
            if rows < fluid.len() {
                fluid.select_nth_unstable_by(rows, |a, b| a.0.total_cmp(&b.0));
            }
            let has_choice = |rank: usize, preference: f64| rank < rows && preference < 1e100;
            let others = (0..).zip(fluid).filter(|(rank, it)| !has_choice(*rank, it.0));
            pinned.extend(others.map(|(_, (_, group))| group));
        }
        pinned.sort_unstable();
        for &group in &pinned {
            let count = std::mem::take(&mut self.demand[group].1);
            self.pin(group, guide.favourites[group], count as f64);
        }
        self.demand.retain(|&(_, count)| count > 0);
        self.demand.shrink_to_fit();
        pinned
    }

    /// Counts so many jobs of a group as pinned to a type; a negative number takes them off.
    pub(super) fn pin(&mut self, group: Group, kind: TypeId, jobs: f64) {
        let cost = self.cost(group, kind.pool());
        add(&mut self.pools[kind.pool()].fluid.pinned, cost, jobs);
    }

    /// Counts the room that a batch leaves so many times as spare.
    pub(super) fn add_spare_room(&mut self, batch: &Batch, times: f64) {
        let pool = &mut self.pools[batch.kind.pool()];
        if pool.fluid.below > 0 {
            let mut room = batch.load(self.run.instance);
            room.iter_mut()
                .zip(&pool.room)
                .for_each(|(left, all)| *left = all.saturating_sub(*left));
            add(&mut pool.fluid.spare, &room, times * batch.machines as f64);
        }
    }
}

/// Adds a size so many times to the sums of each dimension, which may still be empty.
fn add(sums: &mut Vec<f64>, size: &[u64], times: f64) {
    sums.resize(size.len(), 0.0);
    sums.iter_mut().zip(size).for_each(|(sum, &size)| *sum = (*sum + times * size as f64).max(0.0));
}
