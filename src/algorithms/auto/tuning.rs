//! The numbers that `auto` is tuned by. A step is about ten nanoseconds of work.

use crate::base::effort::Effort;

/// The steps of a method's first turn: so many, and so many for each job. A turn without a gain doubles them. Less
/// gives a method its first turn sooner; more lets that turn do more.
pub(super) struct FirstTurn {
    pub fixed: usize,
    pub per_job: usize,
}

// The start

/// `lpt` comes first if it takes no more than so many steps, and so many for each cost. More delays the area bound.
pub(super) const QUICK_LPT_STEPS: usize = 500_000;
pub(super) const QUICK_LPT_STEPS_PER_COST: usize = 4;
/// The machines of its type that a job looks at, where LPT cannot afford all. More balance better, and take longer.
pub(super) const WINDOW: usize = 48;

/// A finer area bound takes more passes over the jobs; a coarser one loses more of eps.
pub(super) fn area_precision(eps: f64) -> f64 {
    (eps / 20.0).clamp(1e-6, 2e-3)
}

// Taking turns

/// A turn gains if it closes this share of the way to eps. More makes turns grow sooner.
pub(super) const GAIN: f64 = 0.1;
/// The exact search shows nothing before its end, so it gets this much for each step of another method.
pub(super) const EXACT_SHARE: f64 = 0.25;
/// Where that end is in sight, it gets this much. A share that grows doubles with each turn, up to this factor.
pub(super) const EXACT_SHARE_IN_SIGHT: f64 = 2.0;
pub(super) const MOST_EXACT_GROWTH: f64 = 5.0;
/// It is in sight for the optimum of so many jobs, or with so many ticks to go. More of either takes time from the
/// other methods on trees that will not end.
pub(super) const FEW_JOBS: usize = 100;
pub(super) const LAST_TICKS: f64 = 3.0;
/// The search in bulk gets a share in proportion to the jobs in a group: an even one for so many, and up to so many
/// times that. For a deadline it gets at least this, as its dive is often the only one that is tight enough.
pub(super) const EVEN_GROUP_SIZE: f64 = 4.0;
pub(super) const MOST_BULK_SHARE: f64 = 10.0;
pub(super) const LEAST_BULK_SHARE_FOR_DEADLINE: f64 = 2.0;

// The makespan

pub(super) const LOCAL_SEARCH: FirstTurn = FirstTurn { fixed: 100_000, per_job: 1000 };
pub(super) const MODES: FirstTurn = FirstTurn { fixed: 150_000, per_job: 1100 };
pub(super) const BOUND: FirstTurn = FirstTurn { fixed: 300_000, per_job: 3500 };
pub(super) const DIVE: FirstTurn = FirstTurn { fixed: 400_000, per_job: 6000 };
pub(super) const COARSE_DIVE: FirstTurn = FirstTurn { fixed: 400_000, per_job: 2000 };
pub(super) const EXACT_SEARCH: FirstTurn = FirstTurn { fixed: 1_000_000, per_job: 5000 };

/// A step of the local search takes once more as long for each so many jobs, as it waits for memory.
pub(super) const CACHED_JOBS: usize = 80_000;

/// How closely the bound is sought. Precision beyond a small part of eps, or of the gap that is left, is wasted.
pub(super) fn bound_resolution(eps: f64, gap: f64, effort: Effort) -> f64 {
    effort.scale(eps.max(gap / 4.0) / 4.0, 0.6).max(eps / 16.0)
}

/// In a dive, jobs below this share of a machine are fluid. More is faster, and leaves more to the local search.
pub(super) fn fluid_share(eps: f64, gap: f64) -> f64 {
    f64::min(0.015, 0.3 * gap).min(1.2 * eps)
}

/// From so many machines with so many jobs each, a coarse dive places only the jobs above this share. Local search
/// balances short jobs better than a dive, but seldom moves a long one.
pub(super) const CROWDED_MACHINES: usize = 50;
pub(super) const CROWDED_JOBS_PER_MACHINE: usize = 8;
pub(super) const COARSE_FLUID_SHARE: f64 = 0.15;
/// A dive's capacity lies at random between the least that could do and this share of the way to the best schedule.
/// More fails less often, and gains less. If that way is below `NEAR` of the makespan, the capacity is the least.
pub(super) const MOST_CAUTION: f64 = 0.7;
pub(super) const NEAR: f64 = 0.003;
/// On many machines the least capacity has a margin already, so the share is this.
pub(super) const CAUTION_ON_MANY: f64 = MOST_CAUTION / 3.0;
/// The local search after a dive gets this part of its steps.
pub(super) const SEARCH_AFTER_DIVE_PART: usize = 4;

// A norm

pub(super) const NORM_LOCAL_SEARCH: FirstTurn = FirstTurn { fixed: 20_000, per_job: 1000 };
pub(super) const NORM_BOUND: FirstTurn = FirstTurn { fixed: 300_000, per_job: 4000 };
pub(super) const NORM_DIVE: FirstTurn = FirstTurn { fixed: 400_000, per_job: 5000 };
pub(super) const NORM_EXACT_SEARCH: FirstTurn = FirstTurn { fixed: 500_000, per_job: 5000 };

/// As [`bound_resolution`].
pub(super) fn norm_resolution(eps: f64, gap: f64, effort: Effort) -> f64 {
    effort.scale(eps.max(gap / 8.0) / 4.0, 0.6).max(1e-7)
}

/// As [`fluid_share`], of a type's level.
pub(super) fn norm_fluid_share(effort: Effort) -> f64 {
    effort.scale(0.1, 0.7)
}

// The rest of a dive in bulk

/// The machines that are solved again. More have more ways to fit, and take longer.
pub(super) fn rest_machines(effort: Effort) -> usize {
    effort.scale(16.0, 1.5).min(1e6) as usize
}

/// This part of them is given back even where the dive has left that many.
pub(super) const GIVEN_BACK_PART: usize = 4;
/// A rest with more jobs than this, at the lowest effort, is not small.
pub(super) const MOST_REST_JOBS: usize = 2000;

/// More fits a tight rest more often, and leaves less for other dives.
pub(super) fn rest_steps(jobs: usize, effort: Effort) -> usize {
    effort.scale(((100 + jobs) * 2000) as f64, 1.4) as usize
}
