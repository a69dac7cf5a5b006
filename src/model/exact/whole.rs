//! "Do the jobs fit their rooms?" as a question about a makespan, in whole numbers.
//!
//! Counted in its step, each column has whole costs and a whole room r. Multiplied by m, a load fits
//! a common room R exactly when it fitted r, provided that m·r ≤ R < m·(r + 1). Where the sum of all costs
//! leaves no such m, it is R/r, and costs are rounded.

use std::hash::BuildHasher;
use std::iter::once;

use dashu_int::UBig;
use dashu_int::ops::UnsignedAbs;
use dashu_ratio::RBig;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::original::Original;
use crate::model::decimal::Decimal;
use crate::model::fraction::floor;
use crate::model::instance::{Instance, InstanceError};
use crate::model::limits::MAX_TOTAL_COST;

/// The search for a common room gives up after looking at so many columns.
const MOST_LOOKS: usize = 200_000;

/// For each type and dimension, what a machine holds in the user's unit; `None` is no limit.
pub(crate) type Rooms = [Option<RBig>];

/// The jobs as they were given, with each column counted in its step: the largest amount that divides its costs.
pub(crate) struct Sizes {
    /// For the types and their counts.
    like: Instance,
    /// Of each distinct row.
    costs: Vec<Option<UBig>>,
    copies: Vec<usize>,
    /// Where digits beyond the 18th were dropped, the cost rounded up.
    above: FxHashMap<usize, UBig>,
    /// The jobs in order: a distinct row, and how many have it.
    runs: Vec<(usize, usize)>,
    /// For each column, in the user's unit.
    pub steps: Vec<RBig>,
    totals: Vec<UBig>,
}

/// How an instance follows from the user's numbers: each is multiplied by its column's factor, and rounded down.
/// What fits its rooms then fits [`Sizes::room`], whatever the factors are.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Scale {
    pub factors: Vec<RBig>,
    /// Whether no cost counts for more than twice its room and a step. That keeps the sum low, and lets a
    /// bound still show how far the jobs are from fitting.
    pub is_capped: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    /// What does not fit the instance does not fit in the user's numbers.
    Down,
    /// What fits the instance fits in the user's numbers.
    Up,
}

/// An instance on which a makespan of at most `room` stands for jobs that fit.
pub(crate) struct Whole {
    pub instance: Instance,
    pub room: u64,
    pub scale: Scale,
    /// Whether the rounding changes no answer.
    pub is_exact: bool,
}

impl Whole {
    /// Among a solution's `stats`, this says that it is about such an instance, and gives the room.
    pub const STAT: &str = "whole_room";
}

impl Sizes {
    pub(crate) fn new(original: &Original, like: &Instance) -> Sizes {
        let given = &original.costs;
        let (mut known, mut firsts) = (HashTable::<usize>::new(), Vec::new());
        let (mut copies, mut runs) = (Vec::new(), Vec::<(usize, usize)>::new());
        for (row, count) in given.counts().enumerate() {
            let hash = |row| FxBuildHasher.hash_one(given.row(row));
            let is_same = |&other: &usize| given.row(firsts[other]) == given.row(row);
            let entry = known.entry(hash(row), is_same, |&other| hash(firsts[other]));
            let distinct = *entry.or_insert(firsts.len()).get();
            if distinct == firsts.len() {
                firsts.push(row);
                copies.push(0);
            }
            copies[distinct] += count;
            runs.push((distinct, count));
        }
        let (mut steps_in_digits, mut steps, mut totals) = (Vec::new(), Vec::new(), Vec::new());
        for (at, column) in original.columns.iter().enumerate() {
            let costs = || firsts.iter().map(|&row| given.get(row, at));
            // A cost whose last digits were dropped is counted both rounded down and up.
            let both =
                |cost: Decimal| once(cost).chain(cost.truncated.then(|| cost.rounded_down()));
            let step = column.step(costs().flatten().flat_map(both));
            totals.push(column.total(costs().zip(copies.iter().copied())) / &step);
            steps.push(&column.own * &step);
            steps_in_digits.push(step);
        }
        let (mut costs, mut above) = (Vec::new(), FxHashMap::default());
        for &row in &firsts {
            for (at, column) in original.columns.iter().enumerate() {
                let in_steps = |cost| column.digits(cost) / &steps_in_digits[at];
                let cost = given.get(row, at);
                let is_cut = cost.filter(|cost| cost.truncated);
                above.extend(is_cut.map(|cost| (costs.len(), in_steps(cost))));
                costs.push(cost.map(|cost| in_steps(cost.rounded_down())));
            }
        }
        Sizes { like: like.clone(), costs, copies, above, runs, steps, totals }
    }

    /// In the user's unit, the load of a machine that has all the jobs it can run.
    pub fn total(&self, column: usize) -> RBig {
        &self.steps[column] * &self.totals[column]
    }

    /// A dimension's columns on the types that have machines and some cost there.
    pub fn columns_in_use(&self, dimension: usize) -> impl Iterator<Item = usize> {
        let columns = self.like.types().iter().zip((dimension..).step_by(self.like.dimensions()));
        columns
            .filter(|(kind, at)| kind.machines > 0 && !self.totals[*at].is_zero())
            .map(|(_, at)| at)
    }

    /// The least load above this one that a machine can have in a dimension, as far as the steps and the totals tell.
    pub fn next_load(&self, dimension: usize, load: &RBig) -> Option<RBig> {
        let next = |at: usize| {
            let steps = floor(&(load / &self.steps[at])) + 1u8;
            (steps <= self.totals[at]).then(|| &self.steps[at] * steps)
        };
        self.columns_in_use(dimension).filter_map(next).min()
    }

    /// The steps that fit each room. None is needed beyond the total.
    fn in_steps(&self, rooms: &Rooms) -> Vec<UBig> {
        let room = |((room, step), total): ((&Option<RBig>, &RBig), &UBig)| match room {
            Some(room) => floor(&(room / step)).min(total.clone()),
            None => total.clone(),
        };
        rooms.iter().zip(&self.steps).zip(&self.totals).map(room).collect()
    }

    /// For each column, the most ticks that a load which fits has on this scale.
    pub fn scaled_rooms(&self, rooms: &Rooms, scale: &Scale) -> Vec<u64> {
        let columns = self.in_steps(rooms).into_iter().zip(&self.steps).zip(&scale.factors);
        let ticks = columns.map(|((room, step), factor)| floor(&(step * factor * room)));
        ticks.map(|ticks| u64::try_from(ticks).unwrap_or(u64::MAX)).collect()
    }

    /// The highest makespan on this scale of a schedule that fits.
    pub fn room(&self, rooms: &Rooms, scale: &Scale) -> u64 {
        self.scaled_rooms(rooms, scale).into_iter().max().unwrap_or(0)
    }

    pub fn scaled(
        &self,
        rooms: &Rooms,
        scale: &Scale,
        rounding: Rounding,
    ) -> Result<Instance, InstanceError> {
        let (dimensions, width) = (self.like.dimensions(), self.steps.len());
        let beyond = Vec::from_iter(self.in_steps(rooms).into_iter().map(|room| room * 2u8 + 1u8));
        let factor = |(step, factor): (&RBig, &RBig)| {
            let (times, over) = (step * factor).into_parts();
            (times.unsigned_abs(), over)
        };
        let factors = Vec::from_iter(self.steps.iter().zip(&scale.factors).map(factor));
        let ticks = |(place, cost): (usize, &Option<UBig>)| {
            let (mut cost, (times, over)) = (cost.as_ref()?, &factors[place % width]);
            let mut carry = UBig::ZERO;
            if rounding == Rounding::Up {
                (cost, carry) = (self.above.get(&place).unwrap_or(cost), over - 1u8);
            }
            let cost = if scale.is_capped { cost.min(&beyond[place % width]) } else { cost };
            Some(u64::try_from((cost * times + carry) / over).unwrap_or(u64::MAX))
        };
        let ticks: Vec<Option<u64>> = self.costs.iter().enumerate().map(ticks).collect();
        let flat: Vec<u64> = ticks.iter().map(|ticks| ticks.unwrap_or(0)).collect();
        let types = self.like.types().iter().map(|kind| (&kind.name, kind.machines));
        let (mut builder, mut row) = (Instance::builder(types, dimensions)?, Vec::new());
        for &(distinct, count) in &self.runs {
            let starts = (distinct * width..).step_by(dimensions).take(width / dimensions);
            row.clear();
            row.extend(starts.map(|start| ticks[start].map(|_| &flat[start..][..dimensions])));
            builder.equal_jobs(None, &row, count)?;
        }
        Ok(builder.build())
    }

    pub fn whole(&self, rooms: &Rooms, rounding: Rounding) -> Whole {
        let (own, jobs) = (self.in_steps(rooms), self.like.jobs());
        let most = self.highest_room(&own);
        let largest = own.iter().max().and_then(|room| u64::try_from(room).ok());
        let room = common_room(&own, most).unwrap_or_else(|| match largest {
            // Rounding takes less than a tick from each job, so a step of a tick for each is enough.
            Some(largest @ 1..) if largest <= most => largest * (most / largest).min(jobs as u64),
            _ => most,
        });
        let mut is_exact = self.above.is_empty();
        let factor = |(own, step): (&UBig, &RBig)| {
            let least = UBig::from(room) / (own + 1u8) + 1u8;
            if &least * own <= room.into() {
                return RBig::from(least) / step;
            }
            is_exact &= rounding == Rounding::Down && own * jobs <= room.into();
            RBig::from(room) / own / step
        };
        let factors = own.iter().zip(&self.steps).map(factor).collect();
        let scale = Scale { factors, is_capped: true };
        let instance =
            self.scaled(rooms, &scale, rounding).expect("the room leaves a sum that fits");
        Whole { instance, room: self.room(rooms, &scale), scale, is_exact }
    }

    /// The highest common room at which the costs still have an exact sum.
    fn highest_room(&self, rooms: &[UBig]) -> u64 {
        let rooms = Vec::from_iter(rooms.iter().map(|room| room.to_f64().value().max(1.0)));
        let share = |(cost, &room): (&Option<UBig>, &f64)| {
            // A share with too many digits for a float is NaN, and then counts as the highest.
            let over = |cost: &UBig| (cost.to_f64().value() + 1.0) / room;
            cost.as_ref().map_or(0.0, |cost| over(cost).min(3.0))
        };
        let rows = self.costs.chunks(rooms.len()).zip(&self.copies);
        let largest = |row: &[Option<UBig>]| row.iter().zip(&rooms).map(share).fold(0.0, f64::max);
        let shares: f64 = rows.map(|(row, &count)| largest(row) * count as f64).sum();
        (0.99 * MAX_TOTAL_COST as f64 / shares.max(1.0)) as u64
    }
}

/// The least R up to `most` for which every room has its m. The least m that keeps r + 1 out is ⌊R/(r + 1)⌋ + 1;
/// if m·r is above R, then no R below m·r will do.
fn common_room(rooms: &[UBig], most: u64) -> Option<u64> {
    let within_limit = |room: u64| (room <= most).then_some(room);
    let rooms = rooms.iter().map(|room| within_limit(u64::try_from(room).ok()?));
    let rooms = rooms.collect::<Option<Vec<u64>>>()?;
    let mut common = 0;
    for _ in 0..MOST_LOOKS.div_ceil(rooms.len()) {
        let raise = |t: u64, &room: &u64| within_limit(t.max((t / (room + 1) + 1) * room));
        let raised = rooms.iter().try_fold(common, raise)?;
        if raised == common {
            return Some(common);
        }
        common = raised;
    }
    None
}
