//! Where a job is short it may be *fluid*: it enters no pattern, and shares the room that patterns leave.
//!
//! For D > 1 room cannot be pooled: (0.3, 0) on one machine and (0, 0.3) on another hold no job of
//! shape (1, 1). Any *measure* φ that never falls and has φ(a) + φ(b) ≤ φ(a + b) gives a valid row,
//! Σ φ(cost) ≤ Σ φ(room). We use each dimension, and minima of two at a few slopes.

use super::problem::Problem;
use crate::base::effort::Effort;
use crate::base::run::Run;
use crate::base::tuning::TUNING;
use crate::model::batch::Batch;
use crate::model::index::{Group, PoolId, TypeId};
use crate::model::ticks;

/// What a pool knows of fluid jobs.
#[derive(Debug, Clone, Default)]
pub(crate) struct Fluid {
    /// A job is fluid in the pool if all its costs are below this.
    pub below: u64,
    /// For each measure, in ticks: the fluid jobs that are *pinned* to the pool and so need no row, and the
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
        self.measures.add(&mut self.pools[kind.pool()].fluid.pinned, cost, jobs);
    }

    /// Counts the room that a batch leaves so many times as spare.
    pub(super) fn add_spare_room(&mut self, batch: &Batch, times: f64) {
        let pool = &mut self.pools[batch.kind.pool()];
        if pool.fluid.below > 0 {
            let mut room = batch.load(self.run.instance);
            room.iter_mut()
                .zip(&pool.room)
                .for_each(|(left, all)| *left = all.saturating_sub(*left));
            self.measures.add(&mut pool.fluid.spare, &room, times * batch.machines as f64);
        }
    }
}

/// `(a, x, b, y)` stands for min(x · room\[a\], y · room\[b\]).
type Minimum = (usize, f64, usize, f64);

#[derive(Debug, Clone)]
pub(crate) struct Measures {
    dimensions: usize,
    minima: Vec<Minimum>,
}

impl Measures {
    pub fn new(run: &Run) -> Measures {
        let (dimensions, slopes) = (run.instance.dimensions(), run.plan().slopes);
        let pairs = (0..dimensions).flat_map(|b| (0..b).map(move |a| (a, b)));
        let tilted = |(a, b)| slopes.iter().map(move |&s| (a, s.min(1.0), b, s.recip().min(1.0)));
        Measures { dimensions, minima: pairs.flat_map(tilted).collect() }
    }

    pub fn len(&self) -> usize {
        self.dimensions + self.minima.len()
    }

    /// Each measure of a cost or a room, in ticks: the dimensions, and then the minima.
    pub fn of<'a>(&'a self, size: &'a [u64]) -> impl Iterator<Item = f64> + 'a {
        let minima = self.minima.iter().map(|minimum| evaluate(minimum, size));
        size.iter().map(|&ticks| ticks as f64).chain(minima)
    }

    fn add(&self, sums: &mut Vec<f64>, size: &[u64], times: f64) {
        sums.resize(self.len(), 0.0);
        sums.iter_mut()
            .zip(self.of(size))
            .for_each(|(sum, size)| *sum = (*sum + times * size).max(0.0));
    }

    /// The value of room, from a dual for a tick of each measure. Missing duals are 0.
    pub(super) fn valued(&self, duals: &[f64]) -> RoomValue {
        let mut duals = duals.iter().copied();
        let rates = (0..self.dimensions).map(|_| duals.next().unwrap_or(0.0)).collect();
        let valued = self.minima.iter().zip(duals).filter(|(_, dual)| *dual > 0.0);
        let minima = valued.map(|(&(a, x, b, y), dual)| (a, x * dual, b, y * dual)).collect();
        RoomValue { rates, minima }
    }
}

/// The function f of a certificate, in floating point.
#[derive(Debug, Clone)]
pub(super) struct RoomValue {
    pub rates: Vec<f64>,
    pub minima: Vec<Minimum>,
}

impl RoomValue {
    #[inline]
    pub fn of(&self, room: &[u64]) -> f64 {
        let minima = self.minima.iter().map(|minimum| evaluate(minimum, room));
        ticks::priced(room, &self.rates) + minima.sum::<f64>()
    }
}

#[inline]
fn evaluate(&(a, x, b, y): &Minimum, room: &[u64]) -> f64 {
    (x * room[a] as i64 as f64).min(y * room[b] as i64 as f64)
}
