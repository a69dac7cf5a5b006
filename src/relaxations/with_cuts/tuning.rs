//! The numbers that steer the LP with cuts, and what each trades. All are empirical; any prices give a sound bound.

// The master.

/// What a job without a place costs, in machines. Less may let an LP stand that lacks a place; more lets the first
/// prices swing further.
pub(super) const SHORTAGE: f64 = 20.0;
/// A solve ends after so many pivots. More finish harder LPs, and lose more to one that stalls.
pub(super) fn most_pivots(rows: usize) -> usize {
    100 + 30 * rows
}
/// A node keeps so many unused patterns for each row. More save pricing, and slow each pivot.
pub(super) const UNUSED_PER_ROW: usize = 2;
/// An LP with more patterns is thinned and rebuilt. Fewer keep pivots fast, and rebuild more often.
pub(super) fn most_patterns(rows: usize) -> usize {
    100 + 3 * UNUSED_PER_ROW * rows
}

// Column generation.

/// A pool gets up to so many new patterns a round. More save rounds, and slow each.
pub(super) fn new_patterns(machines: usize) -> usize {
    3 + machines
}
/// An LP that stands is improved until its bound is within this share of its value, for up to so many rounds.
/// A closer bound gives better branches, and fewer of them in a second.
pub(super) const GAP: f64 = 0.5;
pub(super) const SPARE_ROUNDS: usize = 6;

// The box around the root's prices.

/// At first it lets a price move by the worth of so many ticks. Less steadies the prices, and is widened more often.
pub(super) const FIRST_RADIUS: f64 = 0.5;
/// Once the LP in its box is solved to within this share, the sides that hold a price back move out by this factor.
/// More of either reaches distant prices sooner, and steadies them less.
pub(super) const BOX_GAP: f64 = 0.2;
pub(super) const BOX_GROWTH: f64 = 3.0;

// Odd sets.

/// A round adds up to so many sets, with no group in more than so many. More save rounds, and slow the pricing.
pub(super) const MOST_SETS: usize = 20;
pub(super) const MOST_USES: usize = 3;
/// Sets have up to so many groups. Longer ones cut deeper, and slow the pricing; so a set's merit is its
/// violation over this power of its jobs.
pub(super) const MOST_GROUPS: usize = 9;
pub(super) const LENGTH_POWER: f64 = 0.3;
/// A set needs a weight below this, and grows only by groups that add less than so much. More finds more sets,
/// which cut less.
pub(super) const HIGHEST_WEIGHT: f64 = 0.9;
pub(super) const HIGHEST_CHANGE: f64 = 0.5;
