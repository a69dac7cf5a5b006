//! The numbers that a dive and its repair are tuned by.

use crate::base::effort::Effort;

// The root

/// A dive does not start from an LP in which jobs of this share of a machine were fluid.
pub(super) const COARSE: f64 = 0.25;
/// A new LP gets the rounds of so many stages before the first.
pub(super) const STAGES_AT_ROOT: usize = 2;
/// No dive helps an LP whose first rounds put it above this.
pub(super) const HOPELESS: f64 = 1.04;

// The stages

/// The share of the open machines that a stage fixes, but for [`FIRST_SHARE`] and [`HASTY_PART`]. More is faster, and
/// follows the LP less.
pub(super) fn share(effort: Effort) -> f64 {
    effort.scale(0.25, 0.6).max(0.05)
}

/// The rounds before a stage. More let the LP recover from the last one.
pub(super) fn rounds(effort: Effort) -> usize {
    effort.scale(2.0, 1.5).min(8.0) as usize
}

/// The proximal step size, for the share of the machines that may be wasted. Prices that move by much more than
/// that make wasteful patterns look as good as any.
pub(super) fn step_size(slack: f64) -> f64 {
    (10.0 * slack).clamp(0.01, 0.3)
}

/// Of the open machines beyond so many, a stage fixes this part at any pace. Later stages make up for them.
pub(super) const CAREFUL_MACHINES: usize = 500;
pub(super) const HASTY_PART: usize = 3;
/// The share and the rounds of a first dive on no more machines. Few stages from a settled LP fail less often than
/// many from a rough one.
pub(super) const FIRST_SHARE: f64 = 0.5;
pub(super) const FIRST_ROUNDS: usize = 3;

/// The most rounds before a stage with so many of `all` machines open. Late in a long dive, each stage unsettles the
/// LP more than the one before, and rounds are cheap.
pub(super) fn late_rounds(all: usize, open: usize) -> usize {
    let shrunk = all.min(5000) as f64 / open.max(200) as f64;
    if all > 400 { (3.0 * shrunk.sqrt()) as usize } else { 0 }
}

/// Those rounds end at this residual, or with so many machines to spare.
pub(super) const SETTLED: f64 = 0.06;
pub(super) const SPARE_MACHINES: f64 = 25.0;
/// Patterns are ranked by their amounts, each raised by up to this share, so that dives differ.
pub(super) const NOISE: f64 = 0.3;
/// The machines that a job without a place looks at. More find it a better one.
pub(super) const SEEN: usize = 2000;

// The repair

/// The most that may be lacking on so many machines for a repair to be tried. It opens too few at a time to win
/// back more.
pub(super) fn hopeful_shortfall(machines: usize) -> f64 {
    3.0 + (0.02 * machines as f64).min(5.0)
}

/// After a hopeless dive that lacks this share of the machines, the next gets so much more capacity.
pub(super) fn rise_after_failure(lacking: f64) -> f64 {
    0.002 + lacking.min(0.2)
}

/// A repair opens from so many machines to [`most_reopened`] at a time, uniformly in the logarithm. More mend more,
/// and take longer.
pub(super) const FEWEST_REOPENED: f64 = 4.0;

pub(super) fn most_reopened(effort: Effort) -> usize {
    effort.scale(12.0, 1.4).min(200.0) as usize
}

/// The first of them are each the emptiest of so many draws, so that room collects. The others take turns at
/// these numbers of draws, so that full machines lend their jobs too.
pub(super) const FIRST_DRAWS: [usize; 2] = [200, 30];
pub(super) const LATER_DRAWS: [usize; 2] = [1, 4];
/// With them go one job without a place and one more for so many machines; and where the fluid overflows, so many
/// fluid jobs for each machine, which may find a slot.
pub(super) const MACHINES_PER_JOB_LEFT: usize = 4;
pub(super) const FLUID_PER_MACHINE: usize = 8;
/// A job that is left out costs its price, and this much of its share of a machine. So long ones are placed first.
pub(super) const LOSS_PER_LENGTH: f64 = 0.2;
/// The share of the longest fluid job that a machine may lack in room. More ends a repair sooner, and leaves more
/// overload to what places the fluid.
pub(super) const FLUID_TOLERANCE: f64 = 0.2;
/// A repair looks at its progress so many times in its steps.
pub(super) const LOOKS: usize = 8;

/// The share by which the capacity gives way, where that of the machines is `lacking`. Each time it is `BOLDNESS`
/// times more. Less keeps the makespan low, and more often ends without a schedule.
pub(super) fn growth(lacking: f64, eps: f64) -> f64 {
    (0.3 * lacking).max(eps / 16.0).min(0.1)
}

pub(super) const BOLDNESS: f64 = 1.3;
