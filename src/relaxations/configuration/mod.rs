//! The configuration LP, solved by column generation. It proves bounds, and guides the schemes.
//!
//! A job is split over the types, a class needs as many slots as it gets jobs, and a type has m
//! patterns. Small jobs are fluid in the room that patterns leave. So are *medium* ones: large jobs
//! that are too many and too short to be worth rows of their own at the present effort.

mod generation;
mod groups;
mod knapsack;
mod makespan;
mod master;
mod norm;
mod norm_knapsack;
mod pool;
mod room;

pub(crate) use generation::{Generation, Goal};
pub(crate) use makespan::{Capacity, raise_makespan_bound};
pub(crate) use master::{Candidate, Filled, Master, Pattern};
pub(crate) use norm::{PowerSum, raise_norm_bound};
pub(crate) use pool::Pool;

/// How hard to try. Every budget grows with it, and none depends on the clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct Effort(u32);

impl Effort {
    /// The levels in rising order, without end.
    pub fn levels() -> impl Iterator<Item = Effort> {
        (0..).map(Effort)
    }

    pub fn level(self) -> u32 {
        self.0
    }

    /// `base` times `growth` for each level.
    pub fn scale(self, base: f64, growth: f64) -> f64 {
        base * growth.powf(f64::from(self.0))
    }

    /// A count that is `base` at first and doubles with each level.
    pub fn doubling(self, base: usize) -> usize {
        self.scale(base as f64, 2.0) as usize
    }
}

/// A class that patterns may hold, as the pricing sees it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Item<'a> {
    class: usize,
    size: &'a [u64],
    price: f64,
    count: usize,
}

/// The best pattern that a pricing search has met.
#[derive(Debug, Clone)]
pub(crate) struct Found {
    /// A class for each slot.
    slots: Vec<usize>,
    value: f64,
    /// Whether the search ended within its nodes.
    complete: bool,
    nodes: usize,
}
