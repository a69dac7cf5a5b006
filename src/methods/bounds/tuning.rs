//! The numbers that the search for a bound is tuned by.

use crate::base::effort::Effort;

/// In a bound, jobs below this share of a machine are fluid. More weakens it, and shortens its proof.
pub(super) fn fluid_share(effort: Effort) -> f64 {
    effort.scale(0.22, 0.75)
}

// The makespan

/// From so many distinct jobs on, an LP and its proof are dear. The fluid share then starts higher, and falls only
/// once the LP has stood. A turn has so many times the steps, as an LP that is cut off has proved nothing.
pub(super) const MANY_JOBS: usize = 5000;
pub(super) const PATIENCE_FOR_MANY: usize = 2;

pub(super) fn coarse_fluid_share(fineness: Effort) -> f64 {
    fineness.scale(0.4, 0.75)
}

/// How closely the mode bound is sought. More takes further ascents.
pub(super) fn mode_resolution(eps: f64) -> f64 {
    eps.clamp(4e-3, 1.0) / 8.0
}

/// By what share the target must rise for an LP of this value to stand. For fluid jobs that would be the value
/// less 1; more room also lets more patterns fit. A rough LP's value says little far from 1.
pub(super) fn rise_to_stand(value: f64) -> f64 {
    0.8 * (value.clamp(0.8, 1.3) - 1.0)
}

/// Without an estimate, the LP is taken to stand this part above the bound. For many jobs a bolder guess saves an LP.
pub(super) const FIRST_RISE_PART: u64 = 20;
pub(super) const FIRST_RISE_PART_FOR_MANY: u64 = 5;
/// A target goes this share of the way to the estimate. The rest is the proof's margin: more of it takes more LPs,
/// each with a shorter proof.
pub(super) const APPROACH: f64 = 0.6;
/// From afar it goes to within this share of the estimate, or a like part of eps.
pub(super) const LEAST_MARGIN: f64 = 0.008;
/// The least rise of the target grows by this factor with each refutation.
pub(super) const STRIDE_GROWTH: f64 = 1.3;
/// An LP that misses by less than this share of the resolution is not worth refuting.
pub(super) const TOLERANCE_SHARE: f64 = 0.5;
/// From so many machines on, no repair makes up for a dive that has less than this share above the LP's capacity.
pub(crate) const MANY_MACHINES: usize = 1000;
pub(super) const DIVE_MARGIN: f64 = 0.007;

// A norm

/// Of a type's level, this share of [`fluid_share`] is fluid.
pub(super) const NORM_FLUID_FACTOR: f64 = 0.5;
/// The proximal step size: at first, its factor for each round, and at least. The bound is the LP's value less the
/// noise in the prices, so the size ends small.
pub(super) const FIRST_STEP_SIZE: f64 = 0.1;
pub(super) const STEP_SIZE_DECAY: f64 = 0.95;
pub(super) const LEAST_STEP_SIZE: f64 = 0.01;
/// The LP is solved to within this share of the sum of powers at least, and to this residual.
pub(super) const WIDEST_GAP: f64 = 0.1;
pub(super) const SETTLED_RESIDUAL: f64 = 0.1;
/// A proof gives up this share of that gap, which shortens its search.
pub(super) const GIVEN_UP: f64 = 0.3;
/// The LP starts afresh once the best schedule's sum of powers is off its unit by this factor.
pub(super) const MOST_DRIFT: f64 = 4.0;
