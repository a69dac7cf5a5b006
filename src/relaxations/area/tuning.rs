//! The numbers that steer the area bounds, and what each trades. All are empirical; any prices give a sound bound.

use std::ops::RangeInclusive;

use crate::relaxations::ascent::Ascent;

// The makespan: first columns.

/// With so many work rows Dantzig–Wolfe is slow, and starts from an ascent. With more, a move of that costs too
/// much, and multiplicative weights take its place.
pub(super) const MANY_ROWS: RangeInclusive<usize> = 9..=300;
/// The ascent on the prices' logarithms. A longer one leaves less to Dantzig–Wolfe.
pub(super) fn ascent(rows: usize) -> Ascent {
    Ascent { step_size: 0.5, shortest_move: 1e-5, evaluations: 12 * rows }
}
/// So many of its last passes for each row become columns. More mix better, and each takes another pass.
pub(super) const COLUMNS_PER_ROW: usize = 4;
/// The passes of multiplicative weights, and the last of them that become columns. They trade as the ascent's do.
pub(super) const REWEIGHINGS: usize = 300;
pub(super) const REWEIGHED_COLUMNS: usize = 60;
/// A faster fall settles sooner, and perhaps short of the best prices.
pub(super) fn reweighing_step_size(pass: usize) -> f64 {
    0.5 * 0.98_f64.powi(pass as i32)
}

// The makespan: Dantzig–Wolfe.

/// The weight of the best prices so far in the next ones (Wentges smoothing). More damps the duals' swings; less
/// follows the master sooner.
pub(super) const SMOOTHING: f64 = 0.6;
/// The passes from a single column, and after first columns. More may tighten a bound that converges slowly.
pub(super) fn passes(rows: usize) -> usize {
    (60 * rows).min(3000)
}
pub(super) const PASSES_AFTER_FIRST_COLUMNS: usize = 20;
/// The bisection on T ends within this many precisions. Fewer would chase the error of each LP.
pub(super) const BISECTION_PRECISIONS: f64 = 4.0;

// A norm.

/// The step size on the levels' logarithms. More reaches distant levels, and takes more passes to shrink.
pub(super) const FIRST_STEP_SIZE: f64 = 1.0;
/// What each pass leaves of it. More crosses ridges better, which small instances can afford.
pub(super) fn step_size_decay(groups: usize) -> f64 {
    1.0 - (groups as f64 / 1e6).clamp(0.025, 0.1)
}
/// The last passes zigzag about the optimum, so their choices mix to a nearly optimal split. More split more finely,
/// and reach back to worse levels.
pub(super) const MIXED_PASSES: usize = 16;
