//! Rows and columns by position, for the configuration master alone. New code keeps handles.

use super::{Column, Lp, Row};

pub(crate) struct IndexedLp(Lp);

impl IndexedLp {
    pub fn new() -> Self {
        IndexedLp(Lp::new())
    }

    pub fn add_row(&mut self, lower: f64, upper: f64) -> usize {
        self.0.add_row(lower, upper).0
    }

    pub fn add_column(
        &mut self,
        cost: f64,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) -> usize {
        self.0.add_column(cost, entries.into_iter().map(|(row, entry)| (Row(row), entry))).0
    }

    pub fn set_row_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        self.0.set_row_bounds(Row(row), lower, upper);
    }

    pub fn set_column_upper(&mut self, column: usize, upper: f64) {
        self.0.set_column_upper(Column(column), upper);
    }

    pub fn retain_columns(&mut self, keep: &[bool]) {
        _ = self.0.retain_columns(|column| keep[column.0]);
    }

    pub fn start_from(&mut self, covers: &[(usize, usize)]) {
        self.0.start_from(&covers.iter().map(|&(c, r)| (Column(c), Row(r))).collect::<Vec<_>>());
    }

    pub fn value(&self, column: usize) -> f64 {
        self.0.value(Column(column))
    }

    pub fn dual(&self, row: usize) -> f64 {
        self.0.dual(Row(row))
    }

    pub fn values(&self) -> Vec<f64> {
        (0..self.columns()).map(|column| self.value(column)).collect()
    }

    pub fn reduced_costs(&self) -> Vec<f64> {
        (0..self.columns()).map(|column| self.0.reduced_cost(Column(column))).collect()
    }
}

impl std::ops::Deref for IndexedLp {
    type Target = Lp;

    fn deref(&self) -> &Lp {
        &self.0
    }
}

impl std::ops::DerefMut for IndexedLp {
    fn deref_mut(&mut self) -> &mut Lp {
        &mut self.0
    }
}
