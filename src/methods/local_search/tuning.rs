//! The numbers that steer local search, and what each trades. All are empirical.

use std::ops::Range;

// The makespan: targets.

/// The share of the way to a proof that the first target goes. More needs fewer targets, and misses more.
pub(super) const FIRST_STRIDE: f64 = 0.2;
/// The share after a miss: shorter, until it would gain too little and starts over.
pub(super) fn stride_after_miss(share: f64) -> f64 {
    if share < 0.03 { FIRST_STRIDE } else { share / 3.0 }
}
/// A target goes all the way if that is within this part of the share of the makespan. More saves the last small
/// strides, and misses more.
pub(super) const NEAR: f64 = 0.02;
/// The steps for one target, of a call's `steps`. More reach harder targets, and try fewer.
pub(super) fn first_cycle(steps: usize) -> usize {
    steps / 6 + 1000
}
pub(super) fn cycle_after_miss(cycle: usize) -> usize {
    cycle + cycle / 4
}
/// With up to so many machines over the target, each exchange is checked for a record. More miss fewer records, and
/// slow each exchange.
pub(super) const FEW_OVERLOADED: usize = 8;
/// Fewer notice the end of the run sooner, and read the clock more often.
pub(super) const STEPS_PER_CHECKPOINT: usize = 20_000;

// The makespan: weights.

/// The factor for the weights of a stuck machine, for a `draw` from 0 to 1. More frees it sooner, by worse exchanges.
pub(super) fn weight_growth(draw: f32) -> f32 {
    1.0 + 0.3 * (0.5 + draw)
}
/// What a decay leaves of the weights, with this share of the cycle `ahead`. Less sends jobs to their cheapest
/// types; more drives out the excess.
pub(super) fn weight_decay(ahead: f32) -> f32 {
    const AT_START: f32 = 0.6;
    const AT_END: f32 = 0.99;
    AT_END - (AT_END - AT_START) * ahead * ahead
}
/// The floor of a weight, given its dimension's price. Less lets more excess pile up on the cheapest types.
pub(super) fn lowest_weight(price: f32) -> f32 {
    0.5 * price + 0.05
}
/// More can force out a smaller excess, and drowns the prices in single precision.
pub(super) const HIGHEST_WEIGHT: f32 = 1e5;

// The makespan: a machine's turn.

/// It tries so many of its jobs, each against so many blocks of a table. More find better exchanges, and fewer.
pub(super) const JOBS_PER_TURN: usize = 12;
pub(super) const BLOCKS_PER_TURN: usize = 48;
/// Of a table with more blocks than this, it sees fewer: they come from memory, not from the cache.
pub(super) const LARGE_TABLE: usize = 96;
pub(super) const BLOCKS_OF_LARGE_TABLE: usize = 12;
/// One more turn shares a window for so many overloaded machines, up to so many turns. More sharing hits the cache
/// more often, and sees fewer partners.
pub(super) const MACHINES_PER_TURN_SHARED: usize = 16;
pub(super) const MOST_TURNS_SHARED: usize = 16;

// A norm: annealing.

/// The first temperature is what it costs to put a machine off balance by a share of a job from this range, and at
/// most so much of a machine's part of the objective. Hotter escapes further, and keeps less of the schedule.
pub(super) const FIRST_IMBALANCE: Range<f64> = 0.05..0.4;
pub(super) const HOTTEST: f64 = 0.2;
/// It falls to this share, in so many stages. Colder polishes more, and leaves fewer trials to explore.
pub(super) const COOLING: f64 = 1e-3;
pub(super) const STAGES: usize = 40;
/// The share of trials that are swaps, which suit even loads. The others are moves, which change the counts of jobs.
pub(super) const SWAP_SHARE: f64 = 0.7;
/// A rise of so many temperatures is refused without a draw. Less saves time, and cuts off rare escapes.
pub(super) const HOPELESS_RISE: f64 = 10.0;
/// Fewer notice the end of the run sooner, and read the clock more often.
pub(super) const TRIALS_PER_CHECKPOINT: usize = 4096;
