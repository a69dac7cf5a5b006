//! The LP over some of a list's columns.
//!
//! ```text
//! minimise  M·α                                        M is all machines
//!           Σ_{c with job j} x_c ≥ 1                   for each job; an equation once the patterns are listed
//!           Σ_{patterns c of type k} x_c ≤ α·m_k       for each type
//!           Σ_{c of type k} load_d(c)·x_c ≤ α·m_k·T    for each dimension too, if any job is fluid
//!           Σ_{c with two jobs of t} x_c ≤ 1           for each triple t
//! ```

use crate::base::lp::{DenseLp, DenseStatus};
use crate::base::run::{Halt, Run};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::proof::certificate::{Column, CoverStep, List, MAX_COVER_PRICE};

/// An average machine is worth so much in whole prices, and a unit of its room at least so much.
const MACHINE_WORTH: f64 = (1 << 18) as f64;
const UNIT_WORTH: f64 = (1 << 16) as f64;

#[derive(Clone)]
pub(super) struct Master {
    lp: DenseLp,
    /// Those of the variables from `first` on, each with whether it is ruled out.
    columns: Vec<(Column, bool)>,
    first: usize,
    has_fluid: bool,
    /// The row of the first triple. Those are the last.
    cuts: usize,
    machines: f64,
    /// What 1 of the LP's objective is in whole prices.
    pub scale: f64,
}

impl Master {
    pub fn new(list: &List, is_exact_cover: bool, triples: usize) -> Master {
        let has_fluid = list.fluid_columns().next().is_some();
        let of_type = 1 + usize::from(has_fluid) * list.sides[0].room.len();
        // Right sides and costs differ a little, or else the simplex method stalls.
        let demand = |job| if is_exact_cover { -1.0 } else { -1.0 - noise(job) };
        let (mut right, cuts) =
            (Vec::from_iter((0..list.jobs).map(demand)), list.jobs + list.sides.len() * of_type);
        right.resize(cuts, 0.0);
        right.resize(cuts + triples, 1.0);
        let mut lp = DenseLp::new(right);
        let supply = list.sides.iter().flat_map(|side| vec![-(side.machines as f32); of_type]);
        let machines = list.sides.iter().map(|side| side.machines as f64).sum();
        lp.add(machines, (list.jobs..).zip(supply));
        for job in 0..list.jobs {
            lp.add(TUNING.cover.shortage + noise(job), [(job, -1.0)]);
            is_exact_cover.then(|| lp.fix(job));
        }
        let units = list.sides.iter().flat_map(|side| &side.room).max().filter(|_| has_fluid);
        let scale = units.map_or(0.0, |&units| units as f64 * UNIT_WORTH).max(MACHINE_WORTH);
        let first = lp.rows() + 1 + list.jobs;
        Master { lp, columns: Vec::new(), first, has_fluid, cuts, machines, scale }
    }

    /// The same LP and basis for a list that now has so many `triples`. The first `tight` ones have no slack.
    pub fn with_triples(&self, list: &List, triples: usize, tight: usize) -> Master {
        let mut next = Master::new(list, true, triples);
        let slacks = (0..self.cuts).filter(|&row| self.lp.is_basic(row));
        let mut basic = Vec::from_iter(slacks.chain(self.cuts + tight..next.rows()));
        let others = (self.rows()..self.first + self.columns.len()).zip(next.rows()..);
        basic.extend(others.filter_map(|(old, new)| self.lp.is_basic(old).then_some(new)));
        self.columns.iter().for_each(|&(column, _)| next.add(list, column));
        next.lp.start_from(&basic);
        next
    }

    /// The row of a type's machines. Those of its room follow.
    fn row(&self, list: &List, kind: usize) -> usize {
        list.jobs + kind * (self.cuts - list.jobs) / list.sides.len()
    }

    pub fn rows(&self) -> usize {
        self.lp.rows()
    }

    pub fn add(&mut self, list: &List, column: Column) {
        let (side, jobs) = (&list.sides[column.kind()], list.members(column));
        let row = self.row(list, column.kind());
        let sizes = || jobs.iter().flat_map(|&job| &side.sizes[usize::from(job)]);
        let load = |d: usize| sizes().map(|(size, _)| size[d]).sum::<u64>() as f64;
        let rooms = side.room.iter().enumerate().filter(|_| self.has_fluid);
        let entries = (jobs.iter().map(|&job| (job.into(), -1.0)))
            .chain((!column.is_fluid).then_some((row, 1.0)))
            .chain(rooms.map(|(d, &room)| (row + 1 + d, (load(d) / room.max(1) as f64) as f32)))
            .chain(list.triples_of(column, u128::MAX).map(|triple| (self.cuts + triple, 1.0)));
        let key = jobs.iter().fold(row, |key, &job| key.wrapping_mul(31).wrapping_add(job.into()));
        self.lp.add(noise(key), entries);
        self.columns.push((column, false));
        steps::spend(10);
    }

    /// Holds the columns at 0 that are not `kept`.
    pub fn rule_out(&mut self, kept: impl Fn(Column) -> bool) {
        for (variable, (column, is_out)) in (self.first..).zip(&mut self.columns) {
            if !*is_out && !kept(*column) {
                *is_out = true;
                self.lp.fix(variable);
            }
        }
        steps::spend(self.columns.len());
    }

    /// Drops the columns that are ruled out, and all but the `most` promising of those that are not in use.
    pub fn shrink(&mut self, most: usize) {
        let Master { lp, columns, first, .. } = self;
        let cost = |(variable, &(_, is_out)): (usize, &(Column, bool))| match lp.is_basic(variable)
        {
            true => f64::MIN,
            false if is_out => f64::INFINITY,
            false => lp.reduced_cost(variable),
        };
        let costs = Vec::from_iter((*first..).zip(columns.iter()).map(cost));
        let rank = most + lp.rows();
        let highest = match rank < costs.len() {
            true => costs.clone().select_nth_unstable_by(rank, f64::total_cmp).1.min(f64::MAX),
            false => f64::MAX,
        };
        lp.retain(|variable| variable < *first || costs[variable - *first] <= highest);
        let mut costs = costs.into_iter();
        columns.retain(|_| costs.next().is_some_and(|cost| cost <= highest));
    }

    /// Makes it dearer to leave a job without a place, if the solution does so. Returns whether it has.
    pub fn raise_shortage_cost(&mut self) -> bool {
        let (tuning, shortages) = (&TUNING.cover, self.rows() + 1..self.first);
        let cost = tuning.shortage_growth * self.lp.cost(shortages.start);
        let is_short = self.lp.basic().any(|(at, amount)| shortages.contains(&at) && amount > 1e-5);
        if !is_short || cost > tuning.highest_shortage {
            return false;
        }
        shortages.for_each(|variable| self.lp.set_cost(variable, cost + noise(variable)));
        self.scale = self.scale.min(MAX_COVER_PRICE as f64 / cost / 2.0);
        true
    }

    /// Returns whether it has reached the optimum.
    pub fn solve(&mut self, run: &Run) -> Result<bool, Halt> {
        let pivots = TUNING.simplex.pivots.of(self.lp.rows());
        match self.lp.solve(pivots, &mut || run.checkpoint_after(0).is_err()) {
            DenseStatus::Stopped => run.checkpoint().map(|()| false),
            status => Ok(status == DenseStatus::Optimal),
        }
    }

    /// About what the LP would have to spare with only these columns, after a few pivots.
    pub fn spare_with(&self, kept: impl Fn(Column) -> bool) -> f64 {
        let mut trial = self.clone();
        steps::spend(self.rows() * self.rows() / 40 + self.columns.len());
        trial.rule_out(kept);
        trial.lp.solve(TUNING.cover.trial_pivots, &mut || false);
        trial.spare()
    }

    /// The machines that the solution leaves. Below 0, these columns make no schedule.
    pub fn spare(&self) -> f64 {
        self.machines - self.lp.objective()
    }

    /// The duals in whole numbers, and for each type the gain above which a pattern would improve the LP.
    pub fn prices(&self, list: &List) -> (CoverStep, Vec<i64>) {
        let most = MAX_COVER_PRICE as f64;
        let dual = |row: usize| (self.lp.multiplier(row) * self.scale).clamp(-most, most);
        let rates = |kind: usize| {
            let rooms = (self.row(list, kind) + 1..).zip(&list.sides[kind].room);
            rooms.map(|(row, &room)| (dual(row).max(0.0) / room.max(1) as f64) as i64).collect()
        };
        let step = CoverStep {
            prices: (0..list.jobs).map(|job| dual(job).round() as i64).collect(),
            rates: (0..list.sides.len()).filter(|_| self.has_fluid).map(rates).collect(),
            charges: (self.cuts..self.rows()).map(|row| dual(row).max(0.0) as i64).collect(),
            branch: None,
        };
        let gains = (0..list.sides.len()).map(|kind| dual(self.row(list, kind)).max(0.0) as i64);
        (step, gains.collect())
    }

    /// The columns in use, with their amounts.
    pub fn used(&self) -> impl Iterator<Item = (Column, f64)> {
        let basic = self.lp.basic().filter(|&(at, amount)| at >= self.first && amount > 1e-6);
        let columns = basic.map(|(at, amount)| (self.columns[at - self.first], amount));
        columns.filter_map(|((column, is_out), amount)| (!is_out).then_some((column, amount)))
    }
}

/// Up to a millionth.
fn noise(key: usize) -> f64 {
    1e-6 * ((key as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 11) as f64
        / (1_u64 << 53) as f64
}
