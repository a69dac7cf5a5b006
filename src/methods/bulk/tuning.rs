//! The numbers that the search in bulk is tuned by.

use crate::model::instance::Instance;

// Where it applies

/// With more groups the simplex method is slower than the proximal one, job by job.
pub(super) const MOST_GROUPS: usize = 1000;
/// Up to so many, its exact prices pay even where all jobs differ, if machines hold up to so many jobs.
pub(super) const FEW_DISTINCT: usize = 500;
pub(super) const FEW_PER_MACHINE: usize = 5;
/// Otherwise a group needs so many jobs on average.
pub(super) const LEAST_GROUP_SIZE: usize = 2;
/// The first turns of the methods that go job by job take about so many steps, and so many for each job.
pub(super) const STEPS_BY_JOB: usize = 2_000_000;
pub(super) const STEPS_BY_JOB_PER_JOB: usize = 8000;

// The proximal start

/// From so many groups on, the simplex method is slow to start. The proximal master goes job by job, so it is
/// for groups of up to so many jobs on average.
pub(super) const FEWEST_GROUPS: usize = 100;
pub(super) const MOST_GROUP_SIZE: usize = 10;
/// Its rounds, and its step size: at first, the factor for each round, and at least. More rounds save exact ones.
pub(super) const ROUNDS: usize = 100;
pub(super) const FIRST_STEP_SIZE: f64 = 0.4;
pub(super) const STEP_SIZE_DECAY: f64 = 0.95;
pub(super) const LEAST_STEP_SIZE: f64 = 0.05;
/// The area's prices are only where it starts.
pub(super) const AREA_PRECISION: f64 = 1e-3;

// The search

/// The first dive waits until the LP stands within this share of the way from the bound to the wanted value.
/// The rest of the way is the dive's slack.
pub(super) const NEAR: f64 = 0.5;
/// That share shrinks by this factor with each level of effort.
pub(super) const NEARER: f64 = 0.6;
/// An LP, and a dive, may take this part of a turn's steps.
pub(super) const LP_PART: usize = 2;

// The dive

/// Patterns are ranked by their amounts, each raised by up to this share, so that dives differ.
pub(super) const NOISE: f64 = 0.5;
/// The share of the open machines that a stage fixes, where no amount is whole. More is faster, and fails sooner.
pub(super) const PACE: f64 = 0.1;
/// A stage that fails is tried again with this part of that share.
pub(super) const SLOWING: f64 = 3.0;
/// An LP on the way may take this part of the dive's steps.
pub(super) const DIVE_LP_PART: usize = 16;
/// A norm's LPs on the way are solved to within this share.
pub(super) const NORM_GAP: f64 = 1e-4;
/// After a failure, at most so many machines are given back at first. Each failure adds one.
pub(super) const GIVEN_BACK: usize = 6;
/// Each is the last that was fixed with this chance, and otherwise any. Less mends earlier mistakes, and undoes more.
pub(super) const LAST_FIRST: f64 = 0.7;

// A norm

/// The LP is solved to within this share of eps at first, and its proof gives up as much again.
pub(super) const GAP_SHARE: f64 = 0.1;
/// That shrinks by this factor with each level of effort, and starts from this eps at least.
pub(super) const GAP_DECAY: f64 = 0.3;
pub(super) const LEAST_EPS: f64 = 1e-4;
/// The LP is solved again in a new unit if its sum of powers is off 1 by this factor, up to so many times.
pub(super) const MOST_DRIFT: f64 = 4.0;
pub(super) const MOST_UNITS: usize = 4;

// Budgets

/// The steps of a first turn. The simplex method takes about the square of the groups.
pub(crate) fn first_steps(instance: &Instance) -> usize {
    let groups = instance.groups().len();
    500_000 + groups * (20_000 + 200 * groups)
}

/// The steps after which a search in bulk gives way to methods that go job by job, where they do not take turns.
pub(crate) fn head_start(instance: &Instance) -> usize {
    4 * first_steps(instance) + 50_000 * instance.jobs()
}
