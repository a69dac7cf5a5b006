//! "Do the jobs fit their rooms?" as a question about a makespan, in whole numbers.
//!
//! Counted in its step, each column has whole costs and a whole room r. Multiplied by m, a load fits
//! a common room R exactly when it fitted r, provided that m·r ≤ R < m·(r + 1). Where the sum of all costs
//! leaves no such m, it is R/r, and costs are rounded.

use dashu_int::UBig;
use dashu_int::ops::UnsignedAbs;
use dashu_ratio::RBig;

use super::sizes::{Rooms, Sizes};
use crate::model::fraction::floor;
use crate::model::instance::{Instance, InstanceError};
use crate::model::limits::MAX_TOTAL_COST;

/// The search for a common room gives up after looking at so many columns.
const MOST_LOOKS: usize = 200_000;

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
        let all = Vec::from_iter(self.like.machine_counts().into_iter().enumerate());
        self.scaled_on(&all, rooms, scale, rounding)
    }

    /// The scaled instance that has only these types, each with its machines.
    pub fn scaled_on(
        &self,
        types: &[(usize, usize)],
        rooms: &Rooms,
        scale: &Scale,
        rounding: Rounding,
    ) -> Result<Instance, InstanceError> {
        let (dimensions, own) = (self.like.dimensions(), self.in_steps(rooms));
        let column = |at: usize| {
            let (times, over) = (&self.steps[at] * &scale.factors[at]).into_parts();
            (at, times.unsigned_abs(), over, &own[at] * 2u8 + 1u8)
        };
        let columns =
            Vec::from_iter(types.iter().flat_map(|&(kind, _)| self.columns(kind)).map(column));
        let ticks = |row: usize, (at, times, over, beyond): &(usize, UBig, UBig, UBig)| {
            let (cost, carry) = match rounding {
                Rounding::Down => (self.cost(row, *at)?, UBig::ZERO),
                Rounding::Up => (self.cost_rounded_up(row, *at)?, over - 1u8),
            };
            let cost = if scale.is_capped { cost.min(beyond) } else { cost };
            Some(u64::try_from((cost * times + carry) / over).unwrap_or(u64::MAX))
        };
        let named = types.iter().map(|&(kind, count)| (&self.like.types()[kind].name, count));
        let (mut builder, mut flat) = (Instance::builder(named, dimensions)?, Vec::new());
        for &(row, count) in &self.runs {
            flat.clear();
            flat.extend(columns.iter().map(|column| ticks(row, column).unwrap_or(0)));
            let costs = flat.chunks(dimensions).zip(columns.iter().step_by(dimensions));
            let costs = costs.map(|(cost, first)| self.cost(row, first.0).map(|_| cost));
            builder.equal_jobs(None, &Vec::from_iter(costs), count)?;
        }
        Ok(builder.build().with_parts(self.like.parts().cloned()))
    }

    pub fn whole(&self, rooms: &Rooms, rounding: Rounding) -> Whole {
        let (scale, is_exact) = self.common_scale(rooms, rounding, |_| true);
        let instance =
            self.scaled(rooms, &scale, rounding).expect("the room leaves a sum that fits");
        Whole { instance, room: self.room(rooms, &scale), scale, is_exact }
    }

    /// A scale that gives the types that are `used` a common room, and whether its rounding changes no answer.
    /// The others get the factor 0.
    pub fn common_scale(
        &self,
        rooms: &Rooms,
        rounding: Rounding,
        used: impl Fn(usize) -> bool,
    ) -> (Scale, bool) {
        let (all, jobs) = (self.in_steps(rooms), self.like.jobs());
        let columns = Vec::from_iter((0..all.len()).filter(|at| used(at / self.like.dimensions())));
        let own = Vec::from_iter(columns.iter().map(|&at| all[at].clone()));
        let most = self.highest_room(&columns, &own);
        let largest = own.iter().max().and_then(|room| u64::try_from(room).ok());
        let room = common_room(&own, most).unwrap_or_else(|| match largest {
            // Rounding takes less than a tick from each job, so a step of a tick for each is enough.
            Some(largest @ 1..) if largest <= most => largest * (most / largest).min(jobs as u64),
            _ => most,
        });
        let mut is_exact = self.above.is_empty();
        let mut factor = |own: &UBig, step: &RBig| {
            let least = UBig::from(room) / (own + 1u8) + 1u8;
            if &least * own <= room.into() {
                return RBig::from(least) / step;
            }
            is_exact &= rounding == Rounding::Down && own * jobs <= room.into();
            RBig::from(room) / own / step
        };
        let mut factors = vec![RBig::ZERO; all.len()];
        columns.iter().for_each(|&at| factors[at] = factor(&all[at], &self.steps[at]));
        (Scale { factors, is_capped: true }, is_exact)
    }

    /// The highest common room at which the costs in these columns still have an exact sum.
    fn highest_room(&self, columns: &[usize], rooms: &[UBig]) -> u64 {
        let mut least = vec![f64::INFINITY; self.stored.len()];
        for (&at, room) in columns.iter().zip(rooms) {
            least[self.places[at]] =
                room.to_f64().value().clamp(1.0, f64::MAX).min(least[self.places[at]]);
        }
        let largest = |row: usize| {
            // A share with too many digits for a float counts as the highest.
            let over = |cost: &UBig, room: f64| ((cost.to_f64().value() + 1.0) / room).min(3.0);
            let used = self.stored.iter().zip(&least).filter(|(_, room)| room.is_finite());
            used.filter_map(|(&at, &room)| Some(over(self.cost(row, at)?, room)))
                .fold(0.0, f64::max)
        };
        let rows = self.copies.iter().enumerate();
        let shares: f64 = rows.map(|(row, &count)| largest(row) * count as f64).sum();
        // A fixed job's mark is at most the room.
        let shares = shares + self.like.fixed().len() as f64;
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
    for _ in 0..MOST_LOOKS.div_ceil(rooms.len().max(1)) {
        let raise = |t: u64, &room: &u64| within_limit(t.max((t / (room + 1) + 1) * room));
        let raised = rooms.iter().try_fold(common, raise)?;
        if raised == common {
            return Some(common);
        }
        common = raised;
    }
    None
}
