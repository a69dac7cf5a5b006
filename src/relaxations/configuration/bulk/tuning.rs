//! The numbers that the LP in bulk is tuned by.

// The master

/// A solution keeps so many unused patterns for each row and so many more. An LP with that times the factor is rebuilt.
/// More save pricing, and slow each pivot.
pub(super) const UNUSED_PER_ROW: usize = 2;
pub(super) const FEWEST_UNUSED: usize = 30;
pub(super) const REBUILD_FACTOR: usize = 3;

// Fitting rooms

/// Pricing starts from up to so many patterns in use of each type. More give more columns a round.
pub(super) const STARTS: usize = 48;
/// A round adds up to so many patterns, and one more for so many rows. More save rounds, and cost pivots.
pub(super) const FEWEST_ADDED: usize = 10;
pub(super) const ROWS_PER_ADDED: usize = 3;
/// An LP is solved far enough once its bound and its value are within this share of the value. Less gives
/// better estimates and shorter proofs, after more rounds.
pub(super) const GAP: f64 = 0.5;
/// An LP that stands is improved for up to so many more rounds.
pub(super) const SPARE_ROUNDS: usize = 6;
/// The exchanges for each start double when pricing finds nothing, up to this factor.
pub(super) const MOST_PATIENCE: usize = 16;
/// The share of the slack that a proof adds to the earnings, which shortens its searches.
pub(super) const GENEROSITY: f64 = 0.99;
/// A search that fails ends after so many patterns.
pub(super) const COLUMNS_PER_SEARCH: usize = 30;

// A norm

/// The nodes that one pattern may take, at first; their factor when pricing finds nothing; and their most.
pub(super) const FIRST_NODES: usize = 300;
pub(super) const NODE_GROWTH: usize = 4;
pub(super) const MOST_NODES: usize = 20_000;
/// The patterns of a type in one round. Each lacks a group of the one before.
pub(super) const PATTERNS: usize = 16;
