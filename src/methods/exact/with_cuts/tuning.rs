//! The numbers that steer the tree of branch and cut, and what each trades. All are empirical.

use crate::proof::knapsack::table::MAX_CELLS;

// Where it applies.

/// With more groups and types, the LP's inverse leaves the cache.
pub(super) const MOST_ROWS: usize = 400;
/// With more jobs times ticks, a round of pricing takes longer than branch and price does for a node.
pub(super) const MOST_CELLS: usize = MAX_CELLS / 4;

// Cuts.

/// The rounds of cuts at the root and at other nodes. More give a smaller tree of slower nodes.
pub(super) const ROOT_CUT_ROUNDS: usize = 30;
pub(super) const NODE_CUT_ROUNDS: usize = 2;
/// An LP with more machines to spare than this gets none. More cuts at nodes that cuts seldom close.
pub(super) const MOST_SPARE_TO_CUT: f64 = 0.05;

// Questions.

/// A question's merit grows by this factor with the leaves that it has led to. More repeats what has refuted
/// elsewhere, and heeds the node's own LP less.
pub(super) fn success(leaves: f64) -> f64 {
    (1.0 + 10.0 * leaves).sqrt()
}
/// Even a question that the LP answers clearly has this split, and one about a job of no length this length. More
/// lets the other factors outweigh either.
pub(super) const LEAST_FACTOR: f64 = 1e-3;

// Restarts.

/// A tree is first judged at so many nodes, and then whenever those have doubled. Fewer leave a poor start sooner,
/// and learn less from it.
pub(super) fn first_review(restarts: i32) -> usize {
    (100.0 * 1.5_f64.powi(restarts)) as usize
}
/// It starts afresh if less than this share of it is closed. More also gives up trees that would have ended.
pub(super) const LEAST_CLOSED: f64 = 0.1;

// Rounding.

/// A pattern with a lower amount is taken only if each of its groups has an open job. More leaves more jobs to fit
/// in between, and fewer machines part empty.
pub(super) const LEAST_AMOUNT_TO_TRIM: f64 = 0.5;
