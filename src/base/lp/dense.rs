//! The simplex method on a dense inverse, for searches that solve many LPs of up to about a thousand rows.
//!
//! Such an inverse stays in the cache, where a pivot and the exact steepest edges of Forrest and Goldfarb
//! take a pass each. The ratio tests are Harris's. A solve has next to no fixed cost.

use super::kernels::{
    LANES, Lanes, Matrix, add_columns, eliminate, products, read_and_eliminate, squared_rows,
};
use crate::base::steps;

/// Values and reduced costs may be wrong by this much.
const TOLERANCE: f64 = 1e-9;
const LEAST_PIVOT: f64 = 1e-7;
/// A start takes no column on a smaller pivot.
const LEAST_FIRST_PIVOT: f64 = 1e-6;
/// The inverse is made anew after so many pivots.
const FRESH_PIVOTS: usize = 1000;
/// A solution may miss a row by this share of the row's largest term.
const LARGEST_RESIDUAL: f64 = 1e-7;

/// How a solve has ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DenseStatus {
    Optimal,
    /// These two are floating point, and prove nothing.
    Infeasible,
    Unbounded,
    /// Even a fresh inverse gives a solution that misses its rows.
    Inaccurate,
    PivotLimit,
    Stopped,
}

/// Asked before each pivot; `true` ends the solve.
type Stop<'a> = &'a mut dyn FnMut() -> bool;

#[derive(Clone)]
struct Variable {
    cost: f64,
    entries: std::ops::Range<u32>,
    /// A fixed variable must be 0, and only ever leaves the basis.
    is_fixed: bool,
    is_basic: bool,
    reduced_cost: f64,
    /// The squared length of its edge.
    edge: f64,
    /// Its entry in the row of the pivot.
    in_row: f64,
}

/// Minimises a linear cost over rows ≤ and variables ≥ 0. Variable i is the slack of row i.
///
/// Nothing guards against cycling but a limit on the pivots, so perturb the costs and the right sides.
#[derive(Clone)]
pub(crate) struct DenseLp {
    right: Vec<f64>,
    variables: Vec<Variable>,
    entries: Vec<(u32, f32)>,
    /// For each position: its variable, and that one's value.
    basis: Vec<usize>,
    values: Vec<Lanes>,
    /// For each row of the LP, its column of the inverse.
    inverse: Matrix,
    duals: Vec<f64>,
    /// The pivots since the inverse was made.
    age: usize,
    pivots: usize,
}

impl DenseLp {
    /// With the slacks as its basis.
    pub fn new(right: Vec<f64>) -> DenseLp {
        let rows = right.len();
        let mut lp = DenseLp {
            right,
            variables: Vec::new(),
            entries: Vec::new(),
            basis: Vec::new(),
            values: vec![[0.0; LANES]; rows.div_ceil(LANES)],
            inverse: Matrix::new(rows * rows.div_ceil(LANES)),
            duals: vec![0.0; rows],
            age: 0,
            pivots: 0,
        };
        (0..rows).for_each(|row| _ = lp.add(0.0, [(row, 1.0)]));
        lp.start_from(&Vec::from_iter(0..rows));
        lp
    }

    pub fn rows(&self) -> usize {
        self.right.len()
    }

    /// Adds a variable with its entries by row, and returns its index.
    pub fn add(&mut self, cost: f64, entries: impl IntoIterator<Item = (usize, f32)>) -> usize {
        let start = self.entries.len() as u32;
        self.entries.extend(entries.into_iter().map(|(row, entry)| (row as u32, entry)));
        self.variables.push(Variable {
            cost,
            entries: start..self.entries.len() as u32,
            is_fixed: false,
            is_basic: false,
            reduced_cost: 0.0,
            edge: 0.0,
            in_row: 0.0,
        });
        self.variables.len() - 1
    }

    pub fn set_cost(&mut self, variable: usize, cost: f64) {
        self.variables[variable].cost = cost;
    }

    /// Holds a variable at 0. For a slack, that makes its row an equation.
    pub fn fix(&mut self, variable: usize) {
        self.variables[variable].is_fixed = true;
    }

    pub fn is_basic(&self, variable: usize) -> bool {
        self.variables[variable].is_basic
    }

    /// Drops the variables that are not `kept`, which must be neither basic nor slacks. The others move up.
    pub fn retain(&mut self, kept: impl Fn(usize) -> bool) {
        let (entries, mut places) = (std::mem::take(&mut self.entries), Vec::new());
        for (index, mut variable) in std::mem::take(&mut self.variables).into_iter().enumerate() {
            places.push(self.variables.len());
            if kept(index) {
                let start = self.entries.len() as u32;
                self.entries.extend(variable.of(&entries));
                variable.entries = start..self.entries.len() as u32;
                self.variables.push(variable);
            }
        }
        self.basis.iter_mut().for_each(|variable| *variable = places[*variable]);
        steps::spend(places.len());
    }

    /// Makes a basis of these variables. Slacks take the place of any that are dependent or lacking.
    pub fn start_from(&mut self, basic: &[usize]) {
        let (rows, blocks) = (self.rows(), self.values.len());
        self.inverse.fill([0.0; LANES]);
        (0..rows).for_each(|row| self.inverse[row * blocks + row / LANES][row % LANES] = 1.0);
        (self.basis, self.age) = ((0..rows).collect(), 0);
        let mut is_free = vec![true; rows];
        basic.iter().filter(|&&slack| slack < rows).for_each(|&slack| is_free[slack] = false);
        let mut column = self.values.clone();
        for &variable in basic.iter().filter(|&&variable| variable >= rows) {
            self.transform(variable, &mut column);
            let size = |&position: &usize| column.as_flattened()[position].abs();
            let free = (0..rows).filter(|&at| is_free[at] && size(&at) > LEAST_FIRST_PIVOT);
            if let Some(position) = free.max_by_key(|position| size(position).to_bits()) {
                steps::spend(
                    rows / 8 + eliminate(&mut self.inverse, &column, position) * blocks / 20,
                );
                (self.basis[position], is_free[position]) = (variable, false);
            }
        }
        for variable in &mut self.variables {
            (variable.is_basic, variable.edge) = (false, 0.0);
        }
        self.basis.iter().for_each(|&variable| self.variables[variable].is_basic = true);
    }

    /// Solves from the last basis, in up to `pivots`.
    pub fn solve(&mut self, pivots: usize, stop: Stop) -> DenseStatus {
        let (limit, mut is_suspect) = (self.pivots + pivots, false);
        loop {
            if self.age >= FRESH_PIVOTS || is_suspect {
                self.start_from(&self.basis.clone());
            }
            let until = limit.min(self.pivots + FRESH_PIVOTS - self.age);
            self.find_values();
            let end =
                self.reach_feasibility(until, stop).and_then(|()| self.reach_optimum(until, stop));
            self.find_duals();
            match end.and_then(|()| self.check_residuals()) {
                Ok(()) => return DenseStatus::Optimal,
                Err(DenseStatus::PivotLimit) if self.pivots < limit => {}
                Err(status @ (DenseStatus::PivotLimit | DenseStatus::Stopped)) => return status,
                Err(status) if is_suspect => return status,
                Err(_) => is_suspect = true,
            }
        }
    }

    fn check_residuals(&self) -> Result<(), DenseStatus> {
        let mut rows =
            Vec::from_iter(self.right.iter().map(|&right| (right, right.abs().max(1.0))));
        for (variable, value) in self.basic() {
            for (row, entry) in self.entries(variable) {
                let ((residual, largest), term) = (&mut rows[row], value * f64::from(entry));
                (*residual, *largest) = (*residual - term, largest.max(term.abs()));
            }
        }
        let holds = |(residual, largest): &(f64, f64)| residual.abs() <= LARGEST_RESIDUAL * largest;
        rows.iter().all(holds).then_some(()).ok_or(DenseStatus::Inaccurate)
    }

    fn may_pivot(&self, limit: usize, stop: Stop) -> Result<(), DenseStatus> {
        (self.pivots < limit).then_some(()).ok_or(DenseStatus::PivotLimit)?;
        (!stop()).then_some(()).ok_or(DenseStatus::Stopped)
    }

    pub fn entries(&self, variable: usize) -> impl Iterator<Item = (usize, f32)> {
        self.variables[variable].of(&self.entries).iter().map(|&(row, entry)| (row as usize, entry))
    }

    pub fn cost(&self, variable: usize) -> f64 {
        self.variables[variable].cost
    }

    /// The basic variables, with their values at the last solve.
    pub fn basic(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basis.iter().copied().zip(self.values.as_flattened().iter().copied())
    }

    /// What one more unit on a row's right side would save.
    pub fn multiplier(&self, row: usize) -> f64 {
        -self.duals[row]
    }

    /// At the last solve, as the duals see it. Where the dual method was cut off, the optimum is about that or more.
    pub fn objective(&self) -> f64 {
        self.duals.iter().zip(&self.right).map(|(dual, right)| dual * right).sum()
    }

    /// At the last solve.
    pub fn reduced_cost(&self, variable: usize) -> f64 {
        self.variables[variable].reduced_cost
    }

    fn find_values(&mut self) {
        self.values.fill([0.0; LANES]);
        let terms = self.right.iter().copied().enumerate();
        add_columns(&self.inverse, terms, &mut self.values);
        steps::spend(self.inverse.len() / 20);
    }

    fn find_duals(&mut self) {
        let mut costs = vec![[0.0; LANES]; self.values.len()];
        for (cost, &variable) in costs.as_flattened_mut().iter_mut().zip(&self.basis) {
            *cost = self.variables[variable].cost;
        }
        products(&self.inverse, &costs, &mut self.duals);
        for variable in &mut self.variables {
            let [used] = variable.dot(&self.entries, self.duals.as_chunks::<1>().0);
            variable.reduced_cost = if variable.is_basic { 0.0 } else { variable.cost - used };
        }
        steps::spend(self.inverse.len() / 20 + self.entries.len() / 10);
    }

    /// The dual method. Negative reduced costs count as just above 0, so any basis will do.
    fn reach_feasibility(&mut self, limit: usize, stop: Stop) -> Result<(), DenseStatus> {
        let (mut column, mut overlaps, mut lengths) =
            (self.values.clone(), self.values.clone(), Vec::new());
        loop {
            let excess = |(variable, value): (usize, f64)| match self.variables[variable].is_fixed {
                true => value.abs(),
                false => -value,
            };
            let wrong = self.basic().map(excess).enumerate().filter(|wrong| wrong.1 > TOLERANCE);
            let wrong = Vec::from_iter(wrong);
            if wrong.is_empty() {
                return Ok(());
            }
            self.may_pivot(limit, stop)?;
            if lengths.is_empty() {
                self.find_duals();
                for (index, variable) in self.variables.iter_mut().enumerate() {
                    if variable.reduced_cost < 0.0 {
                        variable.reduced_cost = (100 + index % 97) as f64 * TOLERANCE;
                    }
                    variable.edge = 0.0;
                }
                lengths = column.clone();
                squared_rows(&self.inverse, &mut lengths);
            }
            let steepness = |&(at, excess): &(usize, f64)| {
                (excess * excess / lengths.as_flattened()[at]).to_bits()
            };
            let (position, _) = wrong.into_iter().max_by_key(steepness).expect("one is wrong");
            let sign = self.values.as_flattened()[position].signum();
            let row = Vec::from_iter(self.row_of_inverse(position).map(|entry| [entry]));
            self.variables.iter_mut().for_each(|v| [v.in_row] = v.dot(&self.entries, &row));
            let ratios =
                (0..).zip(&self.variables).map(|(at, v)| (at, v.reduced_cost, sign * v.in_row));
            let entering = harris(ratios).ok_or(DenseStatus::Infeasible)?;
            self.transform(entering, &mut column);
            overlaps.fill([0.0; LANES]);
            let terms =
                || row.iter().map(|&[entry]| entry).enumerate().filter(|term| term.1 != 0.0);
            add_columns(&self.inverse, terms(), &mut overlaps);
            let length: f64 = terms().map(|(_, entry)| entry * entry).sum();
            let (rates, lengths) = (column.as_flattened(), lengths.as_flattened_mut());
            for ((other, rate), overlap) in
                lengths.iter_mut().zip(rates).zip(overlaps.as_flattened())
            {
                let share = rate / rates[position];
                *other = (*other + share * (share * length - 2.0 * overlap)).max(1e-6);
            }
            lengths[position] = length / (rates[position] * rates[position]);
            eliminate(&mut self.inverse, &column, position);
            self.pivot(entering, position, &column);
        }
    }

    /// The primal method.
    fn reach_optimum(&mut self, limit: usize, stop: Stop) -> Result<(), DenseStatus> {
        self.find_duals();
        let (mut column, mut row) = (self.values.clone(), vec![[0.0; 2]; self.rows()]);
        loop {
            let mut steepest = (0.0, None);
            for index in 0..self.variables.len() {
                let Variable { is_basic, is_fixed, reduced_cost, edge, .. } = self.variables[index];
                if reduced_cost < -TOLERANCE && !is_basic && !is_fixed {
                    // An edge is measured when it is first needed.
                    if edge == 0.0 {
                        self.variables[index].edge = self.transform(index, &mut column);
                    }
                    let steepness = reduced_cost * reduced_cost / self.variables[index].edge;
                    if steepness > steepest.0 {
                        steepest = (steepness, Some(index));
                    }
                }
            }
            let Some(entering) = steepest.1 else { return Ok(()) };
            self.may_pivot(limit, stop)?;
            let edge = self.transform(entering, &mut column);
            let ratio = |(at, ((variable, value), &rate)): (usize, ((usize, f64), &f64))| {
                if self.variables[variable].is_fixed {
                    (at, 0.0, rate.abs())
                } else {
                    (at, value, rate)
                }
            };
            let ratios = self.basic().zip(column.as_flattened()).enumerate().map(ratio);
            let position = harris(ratios).ok_or(DenseStatus::Unbounded)?;
            let (pivot, leaving) = (column.as_flattened()[position], self.basis[position]);
            read_and_eliminate(&mut self.inverse, &column, position, &mut row);
            for variable in &mut self.variables {
                let [in_row, overlap] = variable.dot(&self.entries, &row);
                variable.in_row = in_row;
                if variable.edge > 0.0 {
                    let share = in_row / pivot;
                    variable.edge = (variable.edge + share * (share * edge - 2.0 * overlap))
                        .max(1.0 + share * share);
                }
            }
            let value = &mut self.values.as_flattened_mut()[position];
            *value = if *value / pivot < 0.0 { 0.0 } else { *value };
            self.pivot(entering, position, &column);
            self.variables[leaving].edge = edge / (pivot * pivot);
        }
    }

    /// Writes a variable's column in terms of the basis. Returns the squared length of its edge.
    fn transform(&mut self, variable: usize, column: &mut [Lanes]) -> f64 {
        let entries = self.variables[variable].of(&self.entries);
        column.fill([0.0; LANES]);
        add_columns(
            &self.inverse,
            entries.iter().map(|&(row, entry)| (row as usize, entry.into())),
            column,
        );
        steps::spend(3 + (2 + entries.len()) * column.len() / 20);
        let mut square = [0.0];
        products(column, column, &mut square);
        1.0 + square[0]
    }

    fn row_of_inverse(&self, position: usize) -> impl Iterator<Item = f64> {
        self.inverse
            .chunks_exact(self.values.len())
            .map(move |column| column.as_flattened()[position])
    }

    /// The inverse must have been updated, and the variables have their entries in the old row of `position`.
    fn pivot(&mut self, entering: usize, position: usize, column: &[Lanes]) {
        let (pivot, leaving) = (column.as_flattened()[position], self.basis[position]);
        let dual_step = self.variables[entering].reduced_cost / pivot;
        self.variables.iter_mut().for_each(|v| v.reduced_cost -= dual_step * v.in_row);
        (self.variables[leaving].reduced_cost, self.variables[leaving].is_basic) =
            (-dual_step, false);
        (self.variables[entering].reduced_cost, self.variables[entering].is_basic) = (0.0, true);
        self.basis[position] = entering;
        eliminate(&mut self.values, column, position);
        (self.age, self.pivots) = (self.age + 1, self.pivots + 1);
        steps::spend(
            100 + self.inverse.len() / 6 + self.entries.len() / 6 + self.variables.len() / 2,
        );
    }
}

impl Variable {
    #[inline(always)]
    fn of<'a>(&self, entries: &'a [(u32, f32)]) -> &'a [(u32, f32)] {
        &entries[self.entries.start as usize..self.entries.end as usize]
    }

    /// Its products with `N` vectors at once; 0 unless it may enter the basis.
    #[inline(always)]
    fn dot<const N: usize>(&self, entries: &[(u32, f32)], by_row: &[[f64; N]]) -> [f64; N] {
        let mut sums = [0.0; N];
        if !self.is_basic && !self.is_fixed {
            for &(row, entry) in self.of(entries) {
                let factors = by_row[row as usize];
                (0..N).for_each(|at| sums[at] += factors[at] * f64::from(entry));
            }
        }
        sums
    }
}

/// Of candidates with a distance and a rate: among those that arrive about first, the fastest.
fn harris(candidates: impl Iterator<Item = (usize, f64, f64)>) -> Option<usize> {
    let (mut latest, mut early) = (f64::INFINITY, Vec::new());
    for (index, distance, rate) in candidates {
        // One test, which seldom holds, is easier to predict than two.
        if (rate > LEAST_PIVOT) & (distance <= latest * rate) {
            latest = latest.min((distance.max(0.0) + TOLERANCE / 2.0) / rate);
            early.push((index, distance, rate));
        }
    }
    early.retain(|&(_, distance, rate)| distance <= latest * rate);
    early.into_iter().max_by_key(|&(_, _, rate)| rate.to_bits()).map(|(index, ..)| index)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::super::{Lp, LpStatus};
    use super::*;

    #[test]
    fn names_each_way_in_which_a_solve_can_fail() {
        let solve = |right: f64, cost, entry, pivots, stops| {
            let mut lp = DenseLp::new(vec![right]);
            lp.add(cost, [(0, entry)]);
            lp.solve(pivots, &mut || stops)
        };
        assert_eq!(solve(1.0, -1.0, 1.0, 9, false), DenseStatus::Optimal);
        assert_eq!(solve(-1.0, 1.0, 1.0, 9, false), DenseStatus::Infeasible);
        assert_eq!(solve(1.0, -1.0, -1.0, 9, false), DenseStatus::Unbounded);
        assert_eq!(solve(1.0, -1.0, 1.0, 0, false), DenseStatus::PivotLimit);
        assert_eq!(solve(1.0, -1.0, 1.0, 9, true), DenseStatus::Stopped);
    }

    #[test]
    fn agrees_with_clp_from_any_basis_and_after_changes() {
        for seed in 0..300 {
            let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
            let rows = random.random_range(1..30);
            let right = Vec::from_iter((0..rows).map(|_| random.random_range(-3.0..3.0)));
            let (mut dense, mut clp) = (DenseLp::new(right.clone()), Lp::new());
            let handles = clp.add_rows_at_most(right);
            let mut add = |dense: &mut DenseLp, cost, entries: Vec<(usize, f32)>, is_fixed| {
                let upper = if is_fixed { 0.0 } else { f64::INFINITY };
                let named = entries.iter().map(|&(row, entry)| (handles[row], entry.into()));
                clp.add_bounded_column(cost, 0.0, upper, named);
                assert_ne!(clp.solve(None), LpStatus::Unsolved);
                (dense.add(cost, entries), clp.objective())
            };
            (0..rows).for_each(|row| _ = add(&mut dense, 50.0, vec![(row, -1.0)], false));
            for round in 0..3 {
                let (mut doomed, mut truth) = (Vec::new(), 0.0);
                for _ in 0..rows {
                    let entries = (0..rows).map(|row| (row, random.random_range(-6_i8..6)));
                    let entries = entries.filter(|e| (1..3).contains(&e.1.abs()));
                    let entries = entries.map(|(row, entry)| (row, entry.into())).collect();
                    let (cost, is_fixed) = (random.random_range(0.1..2.0), random.random_bool(0.2));
                    let variable;
                    (variable, truth) = add(&mut dense, cost, entries, is_fixed);
                    doomed.extend(is_fixed.then_some(variable));
                }
                if round == 1 {
                    let any = (0..4 * rows).filter(|_| random.random_bool(0.3));
                    dense.start_from(&Vec::from_iter(any));
                }
                assert_eq!(dense.solve(10_000, &mut || false), DenseStatus::Optimal, "seed {seed}");
                doomed.into_iter().for_each(|variable| dense.fix(variable));
                assert_eq!(dense.solve(10_000, &mut || false), DenseStatus::Optimal, "seed {seed}");
                let dual: f64 =
                    (0..rows).map(|row| -dense.multiplier(row) * dense.right[row]).sum();
                let primal =
                    dense.basic().map(|(variable, value)| dense.cost(variable) * value).sum();
                for found in [primal, dual] {
                    assert!((found - truth).abs() < 1e-6, "seed {seed}: {found}, not {truth}");
                }
            }
        }
    }
}
