//! A growing linear program on Clp's simplex, with duals and warm starts.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ptr::NonNull;
use std::time::Duration;

use super::clp::*;

/// A constraint of the [`Lp`] that returned it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Row(pub(super) usize);

/// A variable of the [`Lp`] that returned it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Column(pub(super) usize);

/// How a solve ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LpStatus {
    /// The values are an optimal vertex.
    Optimal,
    /// Clp finds no feasible point. That is floating point, so it proves nothing.
    Infeasible,
    /// Out of time, unbounded or in numerical trouble.
    Unsolved,
}

/// Rows or columns that Clp has not been given yet, in compressed form.
#[derive(Default)]
struct Pending {
    ends: Vec<c_int>,
    indices: Vec<c_int>,
    elements: Vec<f64>,
}

impl Pending {
    fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, index_limit: usize) {
        for (index, element) in entries {
            assert!(
                index < index_limit && element.is_finite(),
                "bad LP entry {element} at {index}"
            );
            // Clp aborts on elements beyond 1e20, and drops tiny ones itself.
            if element.abs() > 1e-14 {
                self.indices.push(to_int(index));
                self.elements.push(element.clamp(-LARGEST, LARGEST));
            }
        }
        self.ends.push(to_int(self.indices.len()));
    }

    fn starts(&self) -> Vec<c_int> {
        std::iter::once(0).chain(self.ends.iter().copied()).collect()
    }
}

const LARGEST: f64 = 1e15;
/// Pivots between two looks at the clock, at the least.
const PIVOTS_PER_SLICE: usize = 2000;

/// Minimises a linear cost. Scale the data to about 1: tolerances are absolute, near 1e-9.
/// A row or column must not name the same handle twice.
pub(crate) struct Lp {
    model: NonNull<c_void>,
    row_lower: Vec<f64>,
    row_upper: Vec<f64>,
    column_lower: Vec<f64>,
    column_upper: Vec<f64>,
    new_rows: Pending,
    new_columns: Pending,
    new_costs: Vec<f64>,
    /// Whether the last basis may have lost primal feasibility, which calls for the dual simplex.
    tightened: bool,
    objective: f64,
    values: Vec<f64>,
    duals: Vec<f64>,
}

impl Lp {
    pub fn new() -> Lp {
        // SAFETY: the constructor has no precondition, and the setters get its live model.
        let model = unsafe {
            let model = NonNull::new(Clp_newModel()).expect("Clp allocates a model");
            Clp_setLogLevel(model.as_ptr(), 0);
            Clp_scaling(model.as_ptr(), 0);
            Clp_setPerturbation(model.as_ptr(), 50);
            Clp_setPrimalTolerance(model.as_ptr(), 1e-9);
            Clp_setDualTolerance(model.as_ptr(), 1e-9);
            model
        };
        Lp {
            model,
            row_lower: Vec::new(),
            row_upper: Vec::new(),
            column_lower: Vec::new(),
            column_upper: Vec::new(),
            new_rows: Pending::default(),
            new_columns: Pending::default(),
            new_costs: Vec::new(),
            tightened: false,
            objective: 0.0,
            values: Vec::new(),
            duals: Vec::new(),
        }
    }

    pub fn rows(&self) -> usize {
        self.row_lower.len()
    }

    pub fn columns(&self) -> usize {
        self.column_lower.len()
    }

    /// Adds an empty row, `lower` ≤ row ≤ `upper`, for later columns to enter. Either may be infinite.
    pub fn add_row(&mut self, lower: f64, upper: f64) -> Row {
        self.new_rows.push([], 0);
        self.row_lower.push(finite(lower));
        self.row_upper.push(finite(upper));
        Row(self.rows() - 1)
    }

    /// Adds an empty row ≤ `upper` for each of `uppers`.
    pub fn add_rows_at_most(&mut self, uppers: impl IntoIterator<Item = f64>) -> Vec<Row> {
        uppers.into_iter().map(|upper| self.add_row(f64::NEG_INFINITY, upper)).collect()
    }

    /// Adds a row over columns that exist.
    pub fn add_cut(&mut self, lower: f64, upper: f64, entries: &[(Column, f64)]) -> Row {
        if !self.new_costs.is_empty() {
            self.flush();
        }
        let entries = entries.iter().map(|&(column, entry)| (column.0, entry));
        self.new_rows.push(entries, self.column_lower.len());
        self.row_lower.push(finite(lower));
        self.row_upper.push(finite(upper));
        self.tightened = true;
        Row(self.rows() - 1)
    }

    /// Adds a variable in [0, ∞) with its entries by row.
    pub fn add_column(
        &mut self,
        cost: f64,
        entries: impl IntoIterator<Item = (Row, f64)>,
    ) -> Column {
        self.add_bounded_column(cost, 0.0, f64::INFINITY, entries)
    }

    /// Adds a variable in [`lower`, `upper`] with its entries by row.
    pub fn add_bounded_column(
        &mut self,
        cost: f64,
        lower: f64,
        upper: f64,
        entries: impl IntoIterator<Item = (Row, f64)>,
    ) -> Column {
        assert!(!cost.is_nan(), "an LP cost is not a number");
        let entries = entries.into_iter().map(|(row, entry)| (row.0, entry));
        self.new_columns.push(entries, self.row_lower.len());
        self.new_costs.push(cost.clamp(-LARGEST, LARGEST));
        self.column_lower.push(finite(lower));
        self.column_upper.push(finite(upper));
        Column(self.columns() - 1)
    }

    pub fn set_column_upper(&mut self, Column(column): Column, upper: f64) {
        self.column_upper[column] = finite(upper);
        self.tightened = true;
    }

    /// Starts the next solve from a basis: these columns, and the slacks of all but the `tight` rows. Clp
    /// mends one that is singular or of the wrong size.
    pub fn start_from(&mut self, basic: &[Column], tight: &[Row]) {
        const BASIC: u8 = 1;
        const AT_UPPER: u8 = 2;
        const AT_LOWER: u8 = 3;
        self.flush();
        let mut status = [vec![AT_LOWER; self.columns()], vec![BASIC; self.rows()]].concat();
        basic.iter().for_each(|column| status[column.0] = BASIC);
        for &Row(row) in tight {
            status[self.columns() + row] =
                if self.row_lower[row] > f64::MIN { AT_LOWER } else { AT_UPPER };
        }
        // SAFETY: after the flush, `status` has an entry for each column and row. Clp copies it.
        unsafe { Clp_copyinStatus(self.model.as_ptr(), status.as_ptr()) };
        self.tightened = false;
    }

    /// Solves from the last basis, giving up soon after `time_left`.
    pub fn solve(&mut self, time_left: Option<Duration>) -> LpStatus {
        assert!(self.rows() > 0 && self.columns() > 0, "Clp needs a row and a column");
        let start = std::time::Instant::now();
        self.flush();
        let model = self.model.as_ptr();
        let dual = std::mem::take(&mut self.tightened);
        // SAFETY: after the flush the model has as many rows and columns as the bound vectors,
        // which Clp copies. Its solution arrays have those lengths too, and are copied at once.
        unsafe {
            Clp_chgColumnUpper(model, self.column_upper.as_ptr());
            // Clp's own limit counts the CPU time of the whole process, so solve in slices.
            // Their length does not depend on the clock, which keeps runs reproducible.
            let mut slice = PIVOTS_PER_SLICE;
            let status = loop {
                Clp_setMaximumIterations(model, to_int(slice));
                if dual {
                    Clp_dual(model, 0)
                } else {
                    Clp_primal(model, 0)
                };
                let paused = Clp_status(model) == 3 && Clp_numberIterations(model) > 0;
                if !paused || time_left.is_some_and(|left| start.elapsed() >= left) {
                    break Clp_status(model);
                }
                slice += slice / 8;
                if slice > 1 << 24 {
                    break 3;
                }
            };
            self.objective = Clp_objectiveValue(model);
            self.values = copied(Clp_getColSolution(model), self.columns());
            self.duals = copied(Clp_getRowPrice(model), self.rows());
            match status {
                0 => LpStatus::Optimal,
                1 => LpStatus::Infeasible,
                _ => LpStatus::Unsolved,
            }
        }
    }

    /// Solves an LP that has an optimum by construction. Where entries differ by many orders of
    /// magnitude Clp can miss it, and then starts afresh with looser tolerances.
    pub fn solve_feasible(&mut self, time_left: Option<Duration>) -> LpStatus {
        let start = std::time::Instant::now();
        let mut status = self.solve(time_left);
        for tolerance in [1e-8, 1e-7, 1e-6] {
            let time_left = time_left.map(|left| left.saturating_sub(start.elapsed()));
            if status == LpStatus::Optimal || time_left == Some(Duration::ZERO) {
                break;
            }
            // SAFETY: the model is live.
            unsafe { Clp_setPrimalTolerance(self.model.as_ptr(), tolerance) };
            self.start_from(&[], &[]);
            status = self.solve(time_left);
        }
        status
    }

    /// The cost at the last solve.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// A variable at the last solve; 0 if it was added since.
    pub fn value(&self, column: Column) -> f64 {
        self.values.get(column.0).copied().unwrap_or(0.0)
    }

    /// All variables at the last solve, in order.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// A row's dual at the last solve: at least 0 on a tight lower side, at most 0 on an upper,
    /// and 0 if the row was added since.
    pub fn dual(&self, row: Row) -> f64 {
        self.duals.get(row.0).copied().unwrap_or(0.0)
    }

    /// The Lagrange multiplier of a ≤ row: what one more unit on its right side would save. It is
    /// never negative, so a Lagrangian bound may use it whatever the solver's tolerances.
    pub fn multiplier(&self, row: Row) -> f64 {
        (-self.dual(row)).max(0.0)
    }

    /// Hands the new rows, then the new columns, to Clp.
    fn flush(&mut self) {
        let (rows, columns) =
            (std::mem::take(&mut self.new_rows), std::mem::take(&mut self.new_columns));
        let costs = std::mem::take(&mut self.new_costs);
        let (first_row, first_column) =
            (self.rows() - rows.ends.len(), self.columns() - costs.len());
        // SAFETY: each array has the length that its count and starts imply, and Clp copies it.
        // `push` has checked the indices: new rows name only columns that Clp has, since `add_cut`
        // flushes first, and new columns name rows that it has once the new rows are in.
        unsafe {
            if !rows.ends.is_empty() {
                Clp_addRows(
                    self.model.as_ptr(),
                    to_int(rows.ends.len()),
                    self.row_lower[first_row..].as_ptr(),
                    self.row_upper[first_row..].as_ptr(),
                    rows.starts().as_ptr(),
                    rows.indices.as_ptr(),
                    rows.elements.as_ptr(),
                );
            }
            if !costs.is_empty() {
                Clp_addColumns(
                    self.model.as_ptr(),
                    to_int(costs.len()),
                    self.column_lower[first_column..].as_ptr(),
                    self.column_upper[first_column..].as_ptr(),
                    costs.as_ptr(),
                    columns.starts().as_ptr(),
                    columns.indices.as_ptr(),
                    columns.elements.as_ptr(),
                );
            }
        }
    }
}

impl Drop for Lp {
    fn drop(&mut self) {
        // SAFETY: the model is live, owned by `self` alone, and never used again.
        unsafe { Clp_deleteModel(self.model.as_ptr()) }
    }
}

/// # Safety
/// `data` is null or points to `len` readable values.
unsafe fn copied(data: *const f64, len: usize) -> Vec<f64> {
    if data.is_null() {
        return vec![0.0; len];
    }
    // SAFETY: the caller's promise.
    unsafe { std::slice::from_raw_parts(data, len) }.to_vec()
}

/// Clp writes infinity as the largest double.
fn finite(bound: f64) -> f64 {
    assert!(!bound.is_nan(), "an LP bound is not a number");
    bound.clamp(f64::MIN, f64::MAX)
}

fn to_int(count: usize) -> c_int {
    c_int::try_from(count).expect("an LP has fewer than 2^31 entries")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One job of a rounding, nine parts in ten of which fit a room that is next to nothing.
    #[test]
    fn a_feasible_lp_with_entries_near_the_tolerance_is_solved() {
        let mut lp = Lp::new();
        let rooms = lp.add_rows_at_most([
            1.7066615155334062,
            2.0,
            1.9388757676514443e-8,
            1.6529884526032028,
        ]);
        let assigned = (lp.add_row(1.0, 1.0), 1.0);
        let first = [(rooms[2], 2.1388757762206084e-8), (rooms[3], 5.6535e-14), assigned];
        let second = [(rooms[0], 1.4699e-12), (rooms[1], 0.54565), assigned];
        let (first, second) = (lp.add_column(2.1388814e-8, first), lp.add_column(0.54565, second));
        assert_eq!(lp.solve_feasible(None), LpStatus::Optimal);
        assert!((lp.value(first) + lp.value(second) - 1.0).abs() < 1e-6);
    }
}
