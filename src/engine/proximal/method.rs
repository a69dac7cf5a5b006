//! A proximal method for the master LP, in which a round costs a few passes over the entries.
//!
//! It is the method of multipliers of Hestenes and Powell, which Rockafellar has shown to be the proximal point
//! method on the dual. Each row's dual is its *centre* plus a step size times its shortfall, and at least 0. That
//! is the gradient of the augmented Lagrangian, which [`Lagrangian::solve`] lowers by coordinate descent; within a
//! block it moves two amounts at a time, as in Platt's sequential minimal optimisation. The centres then move to
//! the duals. So duals change smoothly, which is what column generation needs. They are approximate, and only guide.

use std::sync::Arc;

use rand::Rng;

use crate::base::run::Random;
use crate::base::tuning::TUNING;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Row(u32);

impl Row {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Σ entries · amounts + `supply` ≥ α · `demand`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Constraint {
    pub demand: f64,
    pub supply: f64,
    /// The size of a typical dual, and of the row's sum.
    pub typical_dual: f64,
    pub typical_sum: f64,
    pub centre: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Column {
    /// In the order of the rows.
    pub entries: Arc<[(Row, f32)]>,
    pub cost: f64,
    pub amount: f64,
}

/// Columns whose amounts add up to `total`.
#[derive(Debug, Clone)]
pub(super) struct Block {
    pub total: f64,
    pub columns: Vec<Column>,
    /// The column without jobs, if it is to be a partner often: it may be due for many machines, and a partner
    /// brings it only one.
    pub idle: Option<usize>,
}

/// A row during the descent. Its dual is cut off at 0 only where it is read.
#[derive(Debug, Clone, Copy, Default)]
struct Moving {
    dual: f64,
    step_size: f64,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Lagrangian {
    rows: Vec<Constraint>,
    pub blocks: Vec<Block>,
    /// The columns that are in no block.
    pub free: Vec<Column>,
    pub alpha: f64,
    /// What the demands are worth at the duals. If it is given, α is maximised, and 1 otherwise.
    pub worth: Option<f64>,
    /// The root mean square of the rows' relative shortfalls at the last solve.
    pub residual: f64,
}

impl Lagrangian {
    pub fn add_row(&mut self, constraint: Constraint) -> Row {
        self.rows.push(constraint);
        Row(self.rows.len() as u32 - 1)
    }

    pub fn row(&self, row: Row) -> &Constraint {
        &self.rows[row.index()]
    }

    pub fn dual(&self, row: Row) -> f64 {
        self.rows[row.index()].centre
    }

    /// What a column's entries are worth above its cost.
    pub fn value(&self, column: &Column) -> f64 {
        let worth = column.entries.iter().map(|&(row, entry)| f64::from(entry) * self.dual(row));
        worth.sum::<f64>() - column.cost
    }

    pub fn worth_of_demands(&self) -> f64 {
        self.rows.iter().map(|row| row.centre * row.demand).sum()
    }

    /// Moves the centres once, after `sweeps` passes over the columns. A row that is wholly short
    /// changes its dual by the share `step_size`. Returns the number of entries seen.
    pub fn solve(&mut self, step_size: f64, sweeps: usize, random: &mut Random) -> usize {
        let moving = |row: &Constraint| {
            let step_size = step_size * 0.5 * (row.centre + row.typical_dual) / row.typical_sum;
            Moving {
                dual: row.centre + step_size * (self.alpha * row.demand - row.supply),
                step_size,
            }
        };
        let mut rows: Vec<Moving> = self.rows.iter().map(moving).collect();
        for column in self.blocks.iter().flat_map(|block| &block.columns).chain(&self.free) {
            if column.amount > 0.0 {
                shift(&mut rows, column, column.amount);
            }
        }
        let mut work = 0;
        for sweep in 0..sweeps {
            let sees_all = sweep % TUNING.proximal.sweeps_per_full_one == 0;
            for block in &mut self.blocks {
                work += block.sweep(&mut rows, sees_all, random);
            }
            for column in self.free.iter_mut().filter(|column| sees_all || column.amount > 0.0) {
                let curvature = squared(&rows, &column.entries);
                let change = (value(&rows, column) / curvature).max(-column.amount);
                shift(&mut rows, column, change);
                column.amount += change;
                work += 3 * column.entries.len();
            }
            self.adjust_alpha(&mut rows);
            work += rows.len();
        }
        let (mut squares, mut weights) = (0.0, f64::MIN_POSITIVE);
        for (row, Moving { dual, step_size }) in self.rows.iter_mut().zip(rows) {
            let shortfall = (dual.max(0.0) - row.centre) / step_size / row.typical_sum;
            let weight = (row.centre + dual.max(0.0)) * row.typical_sum;
            (squares, weights) = (squares + weight * shortfall * shortfall, weights + weight);
            row.centre = dual.max(0.0);
        }
        self.residual = (squares / weights).sqrt();
        work
    }

    /// A Newton step on α, towards duals at which the demands keep their worth.
    fn adjust_alpha(&mut self, rows: &mut [Moving]) {
        let Some(mut missing) = self.worth else { return };
        let (mut slope, mut all) = (0.0, 0.0);
        for (row, moving) in self.rows.iter().zip(&*rows) {
            let rise = moving.step_size * row.demand * row.demand;
            missing -= row.demand * moving.dual.max(0.0);
            (slope, all) = (slope + if moving.dual > 0.0 { rise } else { 0.0 }, all + rise);
        }
        let change =
            missing / slope.max(TUNING.proximal.least_priced_share * all).max(f64::MIN_POSITIVE);
        self.alpha += change;
        for (row, moving) in self.rows.iter().zip(rows) {
            moving.dual += moving.step_size * row.demand * change;
        }
    }
}

impl Block {
    /// Pairs each column with a random one that is in use, and moves amount to the better of them.
    fn sweep(&mut self, rows: &mut [Moving], sees_all: bool, random: &mut Random) -> usize {
        let is_used = |&index: &usize| self.columns[index].amount > 0.0;
        let mut used: Vec<usize> = (0..self.columns.len()).filter(is_used).collect();
        let (mut level, mut work, mut partner, mut turn) = (f64::NEG_INFINITY, 0, 0, 0);
        for index in 0..self.columns.len() {
            let was_used = self.columns[index].amount > 0.0;
            if !was_used && !sees_all {
                continue;
            }
            let own_value = value(rows, &self.columns[index]);
            work += self.columns[index].entries.len() + 2;
            if !was_used && own_value < level {
                continue;
            }
            // Partners come in short runs, which the processor can fetch ahead.
            partner = match used.len() > TUNING.proximal.cached_columns
                && turn % TUNING.proximal.partner_run > 0
            {
                true => (partner + 1) % used.len(),
                false => ((u64::from(random.next_u32()) * used.len() as u64) >> 32) as usize,
            };
            turn += 1;
            let other = self
                .idle
                .filter(|_| turn % TUNING.proximal.idle_turns == 0)
                .unwrap_or(used[partner]);
            let Ok([own, other]) = self.columns.get_disjoint_mut([index, other]) else { continue };
            let other_value = value(rows, other);
            if other.amount == 0.0 && other_value <= own_value {
                continue;
            }
            level = own_value.min(other_value);
            let curvature = squared_distance(rows, &own.entries, &other.entries);
            // A huge P overflows the values. Unlike `clamp`, these turn a NaN into a limit.
            let change = ((own_value - other_value) / curvature).max(-own.amount).min(other.amount);
            shift(rows, own, change);
            shift(rows, other, -change);
            (own.amount, other.amount) = (own.amount + change, other.amount - change);
            if !was_used && change > 0.0 {
                used.push(index);
            }
            work += 5 * own.entries.len() + 10;
        }
        work
    }
}

#[inline]
fn value(rows: &[Moving], column: &Column) -> f64 {
    let worth = |&(row, entry): &(Row, f32)| f64::from(entry) * rows[row.index()].dual.max(0.0);
    column.entries.iter().map(worth).sum::<f64>() - column.cost
}

#[inline]
fn shift(rows: &mut [Moving], column: &Column, amount: f64) {
    for &(row, entry) in column.entries.iter() {
        let row = &mut rows[row.index()];
        row.dual -= row.step_size * f64::from(entry) * amount;
    }
}

/// Never 0, so that it can divide.
#[inline]
fn squared(rows: &[Moving], entries: &[(Row, f32)]) -> f64 {
    let square =
        |&(row, entry): &(Row, f32)| rows[row.index()].step_size * f64::from(entry * entry);
    entries.iter().map(square).sum::<f64>() + 1e-200
}

#[inline]
fn squared_distance(rows: &[Moving], a: &[(Row, f32)], b: &[(Row, f32)]) -> f64 {
    let (mut i, mut j, mut sum) = (0, 0, 0.0);
    while i < a.len() && j < b.len() {
        let row = a[i].0.min(b[j].0);
        let (in_a, in_b) = (a[i].0 == row, b[j].0 == row);
        let difference = f32::from(in_a) * a[i].1 - f32::from(in_b) * b[j].1;
        sum += rows[row.index()].step_size * f64::from(difference * difference);
        (i, j) = (i + usize::from(in_a), j + usize::from(in_b));
    }
    sum + squared(rows, &a[i..]) + squared(rows, &b[j..])
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    /// Two machines that each take two neighbours of a five-cycle cover 4/5 of every job.
    #[test]
    fn reaches_the_optimum_and_its_duals_on_an_odd_cycle() {
        let mut lp = Lagrangian { alpha: 1.0, worth: Some(15.0), ..Lagrangian::default() };
        let job = |centre| Constraint {
            demand: 1.0,
            supply: 0.0,
            typical_dual: 3.0,
            typical_sum: 1.0,
            centre,
        };
        let rows = [1.0, 2.0, 3.0, 4.0, 5.0].map(|centre| lp.add_row(job(centre)));
        let pair = |(a, b): (usize, usize)| Column {
            entries: [(rows[a], 1.0), (rows[b], 1.0)].into(),
            cost: 0.0,
            amount: if (a, b) == (0, 1) { 2.0 } else { 0.0 },
        };
        let columns = [(0, 1), (1, 2), (2, 3), (3, 4), (0, 4)].map(pair).into();
        lp.blocks.push(Block { total: 2.0, columns, idle: None });
        let random = &mut Random::seed_from_u64(0);
        (0..200).for_each(|_| _ = lp.solve(0.3, 10, random));
        assert!((lp.alpha - 0.8).abs() < 1e-6 && lp.residual < 1e-6, "{lp:?}");
        assert!(rows.iter().all(|&row| (lp.dual(row) - 3.0).abs() < 1e-4), "{lp:?}");
    }
}
