//! The numbers that the configuration LP with its proximal master is tuned by.

// The formulation

/// The jobs that are fluid everywhere and keep a row, at the lowest effort, besides one for each job
/// that is not fluid. More guide better.
pub(super) const FLUID_ROWS: usize = 1000;
/// For each job that keeps its row among those that are fluid everywhere, this many keep theirs among
/// those that are fluid on their favourite type alone. Area prices say less about the latter.
pub(super) const MORE_ROWS_IF_PARTLY_FLUID: usize = 30;

// Building a master

/// Room is free while patterns leave more of it than fluid needs. So its price starts at the area
/// LP's only where fluid fills this share of the machines, and lower where it fills less.
pub(super) const SCARCE_ROOM: f64 = 0.04;
/// It starts a little below that in any case, so that jobs gain by a place in a pattern.
pub(super) const HIGHEST_START: f64 = 0.95;
/// A fluid row's price moves as if the row held twice the fluid, but within these shares of the
/// machines. Less makes it settle sooner, and the patterns move less.
pub(super) const LEAST_FLUID_ROW_SHARE: f64 = 0.05;
pub(super) const MOST_FLUID_ROW_SHARE: f64 = 0.3;
/// A pattern in use is handed down unless it has lost this share of its jobs.
pub(super) const MOST_LOST: f64 = 0.6;
/// α is handed down within these limits, as another subproblem's says little.
pub(super) const LEAST_FIRST_ALPHA: f64 = 0.9;
pub(super) const MOST_FIRST_ALPHA: f64 = 1.2;
/// A job's price moves on the scale of its share of a machine, or of this share of its guide's price if that is more.
pub(super) const TYPICAL_SHARE_OF_GUIDE: f64 = 0.5;

// A round

/// Passes over the columns in a round. More make it exact, and pricing rarer.
pub(super) const SWEEPS: usize = 6;
/// In a pool of m machines, a proof is expected to pay this over √m of the way from the mean earnings
/// to the highest. Less tries a proof sooner, and fails more often.
pub(super) const EARNINGS_SPREAD: f64 = 3.0;
/// A norm's marginal cost moves p − 1 times as fast as the loads, so its step size is this times p − 1.
pub(super) const NORM_STEP_SIZE: f64 = 4.0;
/// The unused patterns that are kept for each used one. More save pricing, and slow each step.
pub(super) const UNUSED_PER_USED: usize = 2;
/// So many more are kept, and one for each machine.
pub(super) const FEWEST_UNUSED: usize = 10;
/// Among more patterns in use than this, the one without jobs is often a partner in the descent.
pub(super) const CROWD: usize = 100;
/// So many columns in use stay in the cache. Among more, partners come in runs of this length.
pub(super) const CACHED_COLUMNS: usize = 4000;
pub(super) const PARTNER_RUN: usize = 64;
/// A block's idle column is the partner of every so many.
pub(super) const IDLE_TURNS: usize = 4;
/// Most unused columns stay unused, so only every so many sweeps look at them.
pub(super) const SWEEPS_PER_FULL_ONE: usize = 3;
/// The Newton step on α takes at least this share of the rows to have a price, which keeps it short.
pub(super) const LEAST_PRICED_SHARE: f64 = 0.05;

// Pricing

/// The fewest jobs in a block. More give better patterns, and are slower to search.
pub(super) const BLOCK_JOBS: usize = 1024;
/// The jobs in a later block for the makespan, whose bit tables make its size cheap.
pub(super) const LARGE_BLOCK_JOBS: usize = 16_384;
/// That is for patterns of fewer jobs than this.
pub(super) const LONG_PATTERN: usize = 8;
/// The fewest for the first patterns, which are greedy and cost a pass over their block each.
pub(super) const FIRST_BLOCK_JOBS: usize = 256;
/// A block holds at least this many machines' worth of jobs, up to `MOST_BLOCK_JOBS`.
pub(super) const BLOCK_MACHINES: usize = 8;
pub(super) const MOST_BLOCK_JOBS: usize = 2048;
/// The nodes that one pattern of a norm may take: so many, and so many for each job that a machine holds.
pub(super) const NORM_NODES: usize = 150;
pub(super) const NORM_NODES_PER_JOB: usize = 60;
/// A block is searched for so many patterns of a norm, even if each machine has one job.
pub(super) const FEWEST_SEARCHES: usize = 8;
/// A pattern may take so many times a machine's even share of a group, and so many more jobs. More slows pricing.
pub(super) const COPIES_PER_SHARE: usize = 4;
pub(super) const SPARE_COPIES: usize = 8;
/// The exchanges that a pattern gets, besides one for every two of its jobs.
pub(super) const EXCHANGES: usize = 8;
/// About so many pairs are looked at for one exchange, with at least so many first pieces.
pub(super) const PAIRS: usize = 8192;
pub(super) const FEWEST_FIRSTS: usize = 6;
/// An exchange drops one of these numbers of pieces. More finds better patterns, less often.
pub(super) const DROPPED: [usize; 6] = [1, 2, 2, 2, 3, 3];
/// It drops the least efficient of some that it draws: one for each so many in the pattern.
pub(super) const PIECES_PER_DRAW: usize = 6;
/// After fewer than three, it takes a random piece with this chance, which leads out of a local optimum.
pub(super) const RANDOM_PIECE: f64 = 0.3;
/// The greedy pattern takes efficiencies within this share of each other in random order.
pub(super) const GREEDY_NOISE: f64 = 0.01;
/// A dimension that is free in the area LP can bind on a machine, so each has this share of the mean rate on top.
pub(super) const LEAST_WEIGHT: f64 = 0.1;

// Deciding a target

/// The proximal step size: at first, its factor for each round, and at least. A larger one finds the prices
/// sooner, and leaves them noisier.
pub(super) const FIRST_STEP_SIZE: f64 = 0.4;
pub(super) const STEP_SIZE_DECAY: f64 = 0.95;
pub(super) const LEAST_STEP_SIZE: f64 = 0.1;
/// After a trial that has run too long it falls further, as less noise shortens a proof.
pub(super) const LEAST_STEP_SIZE_AFTER_TRIAL: f64 = 0.03;
/// With less slack than this, step sizes and margins shrink in proportion, down to this share.
pub(super) const AMPLE_SLACK: f64 = 0.003;
pub(super) const FINEST: f64 = 0.005;
/// A proof is tried once the dual bound has this share of the primal side's margin above 1, and the residual
/// is below this. Waiting longer shortens the proof's search.
pub(super) const MARGIN_SHARE: f64 = 0.2;
pub(super) const HIGHEST_RESIDUAL: f64 = 0.5;
/// With this share of that margin the prices are as good as they get.
pub(super) const CLEAR_SHARE: f64 = 0.7;
/// From so many dimensions on, a proof at rougher prices is a trial with this part of the steps. If those run out,
/// the next waits for this part of them.
pub(super) const TRIAL_DIMENSIONS: usize = 3;
pub(super) const TRIAL_PART: usize = 5;
pub(super) const WAITING_PART: usize = 3;
/// The LP stands once it has looked feasible for so many rounds in a row, with a residual below this. Fewer rounds
/// give up sooner on a target that could be refuted; that weakens a bound, and never makes it false.
pub(super) const CALM_ROUNDS: usize = 3;
pub(super) const CALM_RESIDUAL: f64 = 0.25;

// A proof

/// The part of its share of the slack that a pool of several machines adds to its earnings at once.
pub(super) const GENEROSITY: f64 = 0.7;
/// When the slack is gone, a search still collects this many patterns for each machine.
pub(super) const PATTERNS_PER_MACHINE: usize = 4;
/// A search starts afresh after so many sets for each item, and twice as many the next time. It goes by
/// the prices that it started with, so most of those sets are no longer above the earnings.
pub(super) const VISITS_PER_ITEM: usize = 20;
pub(super) const FEWEST_VISITS: usize = 1000;
/// This share of the slack then goes to the earnings, so that fewer sets are above them.
pub(super) const RELIEF: f64 = 0.05;
/// This many counts of items get multipliers of their own.
pub(super) const HINTED_COUNTS: usize = 4;
/// Sets of more items than this are bounded well enough without their count.
pub(super) const MOST_COUNTED: usize = 12;
/// Subgradient rounds for one set of multipliers.
pub(super) const HINT_ROUNDS: usize = 12;
/// They aim at this share of the floor. Less makes their moves longer.
pub(super) const HINT_AIM: f64 = 0.995;

// The measures of room

/// The slopes of the minima, for each two of so many dimensions. More keep fluid out of more room of the wrong shape,
/// and each is a dense row.
pub(super) fn slopes(dimensions: usize) -> &'static [f64] {
    match dimensions {
        2 => &[0.4, 1.0, 2.5],
        3 | 4 => &[1.0],
        _ => &[],
    }
}
