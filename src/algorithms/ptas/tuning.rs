//! The numbers of `ptas` and `ptas-enum` that trade time for quality, by stage.
//!
//! No bound rests on them; the guarantee needs only that δ falls and that budgets grow. Numbers that
//! a proof or floating point dictates stand where they are used. A step is some 10 ns of work.

// The area bound.

/// The area LP's relative precision. Finer gives a higher bound and better prices, in more passes.
pub(super) fn area_precision(eps: f64) -> f64 {
    eps / 50.0
}

// The precision δ.

/// Coarser gives fewer classes and slots, but a rounding that misses eps more often.
pub(super) fn first_delta(eps: f64) -> f64 {
    (eps / 2.0).min(0.5)
}

/// For each round. More reaches the worst-case δ sooner, but skips cheaper ones that may suffice.
pub(super) const DELTA_DIVISOR: f64 = 2.0;
/// The same, where eps is below the LPs' tolerance. More repeats fewer searches on the way to δ ≈ 0.
pub(super) const DELTA_DIVISOR_BELOW_WORST_CASE: f64 = 16.0;

// The targets, until there is a schedule.

/// How far above the bound the first target lies, as a share of it. Wider strides take fewer
/// refutations, and give a worse first schedule.
pub(super) fn first_stride(eps: f64) -> f64 {
    eps / 2.0
}

/// The factor from one stride to the next, which trades the same.
pub(super) const STRIDE_GROWTH: f64 = 2.0;
/// The limit to that growth.
pub(super) const WIDEST_STRIDE: f64 = 1.0;

// The enumeration.

/// What a pass over the jobs is charged. It follows the running time; more ends a search sooner.
pub(super) const PASS_STEPS_PER_JOB: usize = 10;
/// Patterns are counted for so long, and then estimated for as long. More makes the figure
/// `log10_guess_space` exact more often, and delays the search.
pub(super) const PATTERN_COUNT_STEPS: usize = 2_000_000;
/// The random patterns behind that estimate. More steady it, in more time.
pub(super) const MOST_PROBES: usize = 1000;

// The Slot-LP and the rounding.

/// The machines or slots that a greedy choice compares. More give evener loads in more time.
pub(super) const CANDIDATES: usize = 128;

/// More moves take fewer solves of a larger LP.
pub(super) fn moves_per_pricing(load_rows: usize) -> usize {
    100 + 4 * load_rows
}

/// One in this many of the machines that could be closed is, at each vertex. More gives lower loads
/// for more LPs.
pub(super) const MACHINES_PER_CLOSING: usize = 16;

// The free choices, for a makespan's guess that is rounded whether or not it fits.

/// Its loads are levelled to within this times δ. Less takes more solves.
pub(super) const LEVEL_PRECISION: f64 = 0.1;
/// The levels at which it is rounded, as shares of the way from its start's makespan to the target.
/// A lower level splits more jobs, and their rounding can undo more than it gains. Each costs an LP.
pub(super) const LEVELS: [f64; 4] = [0.02, 0.15, 0.4, 1.0];
/// Beyond this only the first and the last level are tried, which saves large LPs and may miss the best.
pub(super) const MOST_MACHINES_FOR_ALL_LEVELS: usize = 500;
/// The cost of a move, where an overflow costs 1. More splits fewer long jobs, and leaves more overflow.
pub(super) const RELUCTANCE: f64 = 0.3;

/// The stages for the makespan.
pub(super) mod makespan {
    use crate::base::effort::Effort;

    // The first guesses.

    /// From so many jobs a machine on, the greedy rule is tried on the area LP's types. Less costs
    /// a packing that seldom wins.
    pub const AREA_TYPES_FROM: usize = 5;
    /// Below so many it is tried on types of its own choice. More costs a packing that seldom wins.
    pub const GREEDY_TYPES_BELOW: usize = 50;
    /// What the rounding of a dive in bulk is charged. More ends the bulk's head start sooner.
    pub const BULK_ROUNDING_STEPS_PER_JOB: usize = 100;

    // The dive.

    /// The budget for repairing a round's dive. More saves rounds on hard instances, and delays the
    /// bound where that is what lacks.
    pub fn round_steps(effort: Effort, jobs: usize) -> usize {
        effort.doubling(1_000_000 + 3000 * jobs)
    }

    /// The room that a dive leaves for the rounding, in longest small jobs. More makes the dive
    /// harder, and its rounding likelier to prove eps.
    pub const USUAL_OVERLOAD: f64 = 0.7;
    /// However coarse eps is, a dive aims within this factor of the bound. More makes it easier, and
    /// its schedule worse.
    pub const MOST_CAPACITY_OVER_BOUND: u64 = 2;

    // The bound.

    /// More proves a higher bound in each round, and delays the dive.
    pub fn bound_steps(round_steps: usize) -> usize {
        2 * round_steps / 3
    }

    /// How near to the bound a target must stand to end the stage, as a share of it. Finer gives a
    /// higher bound for more LPs.
    pub fn bound_resolution(effort: Effort, eps: f64) -> f64 {
        effort.scale(eps / 5.0, 0.6).max(eps / 16.0).min(0.25)
    }

    /// The first bounding also ends once the LP seems solvable so near to the bound. More starts the
    /// dive sooner, with less room.
    pub fn bound_is_close_within(effort: Effort, eps: f64) -> Option<f64> {
        (effort.level() == 0).then_some(eps / 2.0)
    }

    // Branch and price.

    /// It sits out the rounds in which it could not get far. More closes small gaps sooner, and
    /// slows the runs that a dive will end.
    pub fn branch_and_price_steps(round_steps: usize, jobs: usize) -> usize {
        (round_steps / 3).saturating_sub(10_000 * jobs)
    }

    // The search over all guesses.

    /// For each target. More ends tiny instances sooner, and is lost on the others.
    pub fn all_guesses_steps(round_steps: usize) -> usize {
        round_steps / 32
    }

    /// What a leaf's Slot-LP is charged. It follows the running time; more ends a search sooner.
    pub fn leaf_steps(jobs: usize) -> usize {
        20_000 + 100 * jobs
    }

    /// The same for a look at one machine's room.
    pub const STEPS_PER_ROOM: usize = 2;
    /// How many earlier machines a machine is compared with, to skip it if one has the same load.
    /// More cuts more symmetric branches, and slows each node.
    pub const TWINS_SEEN: usize = 64;
}

/// The stages for a norm.
pub(super) mod norm {
    use crate::base::effort::Effort;

    // The dives.

    /// What the rounding of the first dive in bulk is charged. More ends the bulk's head start sooner.
    pub const BULK_ROUNDING_STEPS_PER_JOB: usize = 1000;

    /// The dives of a round. More give a better best guess, and delay the bound.
    pub fn dives(effort: Effort) -> u32 {
        1 + effort.level().min(8)
    }

    // The bound.

    /// The budget for a round's bound. More proves a higher one, and delays the next dives.
    pub fn round_steps(effort: Effort, jobs: usize) -> usize {
        effort.doubling(500_000 + 4000 * jobs)
    }

    /// The relative gap to which the configuration LP is solved. Less gives a higher bound for more
    /// pricing.
    pub fn bound_gap(effort: Effort, eps: f64) -> f64 {
        effort.scale(eps / 6.0, 0.7)
    }

    // Branch and price.

    /// More closes small gaps sooner, and slows the runs that a dive will end.
    pub fn branch_and_price_steps(round_steps: usize) -> usize {
        round_steps / 2
    }

    // The search over all guesses.

    /// For each cutoff. More ends tiny instances sooner, and is lost on the others.
    pub fn all_guesses_steps(effort: Effort, round_steps: usize) -> usize {
        effort.doubling(100_000).max(round_steps / 16)
    }

    /// What a Slot-CP is charged. It follows the running time; more ends a search sooner.
    pub fn slot_cp_steps(jobs: usize) -> usize {
        50_000 + 100 * jobs
    }

    /// Counted from 0. Later rounds seldom gain at the same δ, and each takes twice as long.
    pub const LAST_ROUND_AT_FIXED_DELTA: u32 = 2;

    // Slot-CP.

    /// The most by which its cost may exceed its bound, where p·δ is large. Less takes more solves.
    pub const LARGEST_GAP: f64 = 0.05;
    /// The part of the gap that is left to the tangents. Less takes more cuts and fewer solves.
    pub const TANGENTS_GAP: f64 = 0.25;
}
