//! The numbers that branch and price is tuned by.

// Where it applies

/// Branch and price is not tried on more jobs than this.
pub(super) const MOST_JOBS: usize = 2000;

// A node

/// The steps that a node's LP may take for each job and for so many more, and the root's factor on that. More give
/// fewer and dearer nodes.
pub(super) const STEPS_PER_JOB: usize = 3000;
pub(super) const FEWEST_JOBS: usize = 20;
pub(super) const ROOT_PATIENCE: usize = 3;
/// An LP that misses by less than this is branched on, which is sooner done than refuting it.
pub(super) const TOLERANCE: f64 = 2e-4;

// The question at a node

/// A split between types counts this many times one between pools. Its "no" rules out more.
pub(super) const TYPE_WEIGHT: f64 = 3.0;
/// A split between types below this share is the LP's noise.
pub(super) const LEAST_SPLIT: f64 = 0.02;
/// A job that is wholly in a pool of several machines counts as split by this, as it tells them apart.
pub(super) const OPENING: f64 = 0.1;
