//! The passes over a dense matrix. They add in a fixed order and fuse nothing, so every processor gives the same result.

use multiversion::multiversion;

pub(super) const LANES: usize = 8;
pub(super) type Lanes = [f64; LANES];

/// Lanes that start on a line of the cache, so that no load spans two.
pub(super) struct Matrix {
    cells: Vec<f64>,
    used: std::ops::Range<usize>,
}

impl Matrix {
    pub fn new(length: usize) -> Matrix {
        let cells = vec![0.0; (length + 1) * LANES];
        let start = cells.as_ptr().align_offset(size_of::<Lanes>()).min(LANES);
        Matrix { cells, used: start..start + length * LANES }
    }
}

impl Clone for Matrix {
    fn clone(&self) -> Matrix {
        let mut copy = Matrix::new(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl std::ops::Deref for Matrix {
    type Target = [Lanes];
    fn deref(&self) -> &[Lanes] {
        self.cells[self.used.clone()].as_chunks().0
    }
}

impl std::ops::DerefMut for Matrix {
    fn deref_mut(&mut self) -> &mut [Lanes] {
        self.cells[self.used.clone()].as_chunks_mut().0
    }
}

/// Adds multiples of some columns of `matrix` to `sum`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn add_columns<Terms: Iterator<Item = (usize, f64)>>(
    matrix: &[Lanes],
    terms: Terms,
    sum: &mut [Lanes],
) {
    for (index, factor) in terms {
        let column = matrix[index * sum.len()..][..sum.len()].as_flattened();
        sum.as_flattened_mut()
            .iter_mut()
            .zip(column)
            .for_each(|(sum, entry)| *sum += factor * entry);
    }
}

/// The product of `vector` with each column.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn products(matrix: &[Lanes], vector: &[Lanes], products: &mut [f64]) {
    for (column, product) in matrix.chunks_exact(vector.len()).zip(products) {
        *product = dot(column, vector);
    }
}

#[inline(always)]
fn dot(a: &[Lanes], b: &[Lanes]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        (0..LANES).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    std::hint::black_box(sums).iter().sum()
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn squared_rows(matrix: &[Lanes], squares: &mut [Lanes]) {
    squares.fill([0.0; LANES]);
    for column in matrix.chunks_exact(squares.len()) {
        let pairs = squares.as_flattened_mut().iter_mut().zip(column.as_flattened());
        pairs.for_each(|(square, entry)| *square += entry * entry);
    }
}

/// Applies to each column the row operations that make `entering` the unit vector of `position`. Returns how
/// many columns that has changed.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn eliminate(matrix: &mut [Lanes], entering: &[Lanes], position: usize) -> usize {
    let (reciprocal, mut changed) = (entering.as_flattened()[position].recip(), 0);
    for column in matrix.chunks_exact_mut(entering.len()) {
        changed += usize::from(eliminate_in(column, entering, position, reciprocal));
    }
    changed
}

/// The same, in one pass that first reads each column's entry at `position` and its product with `entering`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn read_and_eliminate(
    matrix: &mut [Lanes],
    entering: &[Lanes],
    position: usize,
    read: &mut [[f64; 2]],
) {
    let reciprocal = entering.as_flattened()[position].recip();
    for (column, read) in matrix.chunks_exact_mut(entering.len()).zip(read) {
        *read = [column.as_flattened()[position], dot(column, entering)];
        eliminate_in(column, entering, position, reciprocal);
    }
}

#[inline(always)]
fn eliminate_in(
    column: &mut [Lanes],
    entering: &[Lanes],
    position: usize,
    reciprocal: f64,
) -> bool {
    let (column, entering) = (column.as_flattened_mut(), entering.as_flattened());
    let factor = column[position] * reciprocal;
    let changes = factor.abs() > 1e-14;
    if changes {
        column.iter_mut().zip(entering).for_each(|(entry, rate)| *entry -= factor * rate);
    }
    column[position] = if changes { factor } else { 0.0 };
    changes
}
