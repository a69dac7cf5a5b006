//! The distinct jobs in the user's own numbers, with each column counted in its step.

use std::hash::BuildHasher;
use std::iter::once;

use dashu_int::UBig;
use dashu_ratio::RBig;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::original::Original;
use crate::model::decimal::Decimal;
use crate::model::fraction::floor;
use crate::model::instance::Instance;

/// For each type and dimension, what a machine holds in the user's unit; `None` is no limit.
pub(crate) type Rooms = [Option<RBig>];

/// The jobs as they were given, with each column counted in its step: the largest amount that divides its costs.
pub(crate) struct Sizes {
    /// For the types and their counts.
    pub like: Instance,
    /// Whether a job has the same size on all types where it can run.
    pub is_shared: bool,
    /// Of each distinct row, in the `stored` columns. Each other column is equal to one of those.
    costs: Vec<Option<UBig>>,
    pub(super) stored: Vec<usize>,
    /// For each column, its place among the stored ones.
    pub(super) places: Vec<usize>,
    /// The jobs of each distinct row.
    pub copies: Vec<usize>,
    /// Where digits beyond the 18th were dropped, the cost rounded up.
    pub(super) above: FxHashMap<usize, UBig>,
    /// The jobs in order: a distinct row, and how many have it.
    pub(super) runs: Vec<(usize, usize)>,
    /// For each column, in the user's unit.
    pub steps: Vec<RBig>,
    pub(super) totals: Vec<UBig>,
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
        let twins = given.twins();
        let stored = Vec::from_iter((0..twins.len()).filter(|&at| twins[at] == at));
        let places =
            Vec::from_iter(twins.iter().map(|twin| stored.partition_point(|at| at < twin)));
        let (mut steps_in_digits, mut steps, mut totals) = (Vec::new(), Vec::new(), Vec::new());
        for (at, column) in stored.iter().map(|&at| (at, &original.columns[at])) {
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
            for (&at, step) in stored.iter().zip(&steps_in_digits) {
                let in_steps = |cost| original.columns[at].digits(cost) / step;
                let cost = given.get(row, at);
                let is_cut = cost.filter(|cost| cost.truncated);
                above.extend(is_cut.map(|cost| (costs.len(), in_steps(cost))));
                costs.push(cost.map(|cost| in_steps(cost.rounded_down())));
            }
        }
        let steps = places.iter().map(|&place| steps[place].clone()).collect();
        let totals = places.iter().map(|&place| totals[place].clone()).collect();
        let (like, is_shared) = (like.clone(), given.is_shared());
        Sizes { like, is_shared, costs, stored, places, copies, above, runs, steps, totals }
    }

    /// A distinct row's cost in steps, without any digits that were dropped.
    pub fn cost(&self, row: usize, column: usize) -> Option<&UBig> {
        self.costs[row * self.stored.len() + self.places[column]].as_ref()
    }

    /// The same with those digits rounded up.
    pub(super) fn cost_rounded_up(&self, row: usize, column: usize) -> Option<&UBig> {
        self.above.get(&(row * self.stored.len() + self.places[column])).or(self.cost(row, column))
    }

    pub fn first_job(&self, row: usize) -> usize {
        self.runs.iter().take_while(|run| run.0 != row).map(|run| run.1).sum()
    }

    /// Types among which each type has one with the same costs.
    pub fn distinct_types(&self) -> Vec<usize> {
        let dimensions = self.like.dimensions();
        self.stored.iter().filter(|&at| at % dimensions == 0).map(|at| at / dimensions).collect()
    }

    /// Whether two types are known to have the same costs.
    pub fn has_equal_costs(&self, a: usize, b: usize) -> bool {
        self.places[self.columns(a)] == self.places[self.columns(b)]
    }

    /// The columns of a type.
    pub fn columns(&self, kind: usize) -> std::ops::Range<usize> {
        kind * self.like.dimensions()..(kind + 1) * self.like.dimensions()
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
    pub fn in_steps(&self, rooms: &Rooms) -> Vec<UBig> {
        let room = |((room, step), total): ((&Option<RBig>, &RBig), &UBig)| match room {
            Some(room) => floor(&(room / step)).min(total.clone()),
            None => total.clone(),
        };
        rooms.iter().zip(&self.steps).zip(&self.totals).map(room).collect()
    }
}
