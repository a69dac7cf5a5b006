//! Lists in a config multiply into a grid.

use anyhow::Result;

use super::fields::Fields;

/// The most runs in a sweep. A release may raise the limit, but never lowers it.
const MAX_RUNS: usize = 2_000_000;

/// The values of a list, or one `None` for a key that was left out.
pub fn or_default<T>(values: Vec<T>) -> Vec<Option<T>> {
    if values.is_empty() { vec![None] } else { values.into_iter().map(Some).collect() }
}

/// Refuses a grid that is too large, before it is built.
pub fn check_grid(table: &Fields, factors: impl IntoIterator<Item = usize>) -> Result<()> {
    let runs: f64 = factors.into_iter().map(|factor| factor as f64).product();
    if runs > MAX_RUNS as f64 {
        let limit = format!("above the limit of {MAX_RUNS}; shorten the lists or split the config");
        return Err(table.fault("", format!("with this table the sweep has {runs} runs, {limit}")));
    }
    Ok(())
}

/// The place of combination `number` in each list; the last list varies fastest.
pub fn digits(mut number: usize, lengths: &[usize]) -> Vec<usize> {
    let mut digits = vec![0; lengths.len()];
    for (digit, length) in digits.iter_mut().zip(lengths).rev() {
        (*digit, number) = (number % length, number / length);
    }
    digits
}
