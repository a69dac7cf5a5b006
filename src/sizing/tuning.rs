//! The numbers that steer sizing, and what each trades. All are empirical, and no proof depends on them.

use std::time::Duration;

// Runs of the solver. Their effort is a multiple of the time that their first schedule took.

/// A first schedule counts as having taken at least this long. More steadies tiny runs, and prolongs them.
pub(super) const SHORTEST_START: Duration = Duration::from_millis(10);
/// The eps of a quick run. Less gives a sharper bound, later.
pub(super) const QUICK_EPS: f64 = 0.002;
/// The effort of the first round, and its factor for each later one. More repeats less work, and wastes more on
/// values that no run decides.
pub(super) const FIRST_EFFORT: f64 = 12.0;
pub(super) const EFFORT_GROWTH: f64 = 4.0;
/// A side run gets this share of a main run's effort. More narrows the gap, and delays the next main run.
pub(super) const SIDE_EFFORT_SHARE: f64 = 0.2;

// First fit.

/// The nodes that a packing may look at before it hurries. More pack tighter, but in several dimensions a million
/// distinct jobs could take far too many.
pub(super) fn first_fit_nodes(groups: usize) -> usize {
    50_000_000 + 30 * groups
}
/// In a hurry, a look for the next job gives up after so many. Fewer close machines sooner, and emptier.
pub(super) const HURRIED_NODES: usize = 100;
/// Fewer notice the time limit sooner, and read the clock more often.
pub(super) const NODES_PER_CHECKPOINT: usize = 1 << 18;

// The search over counts or times: where to run.

/// After so many runs in a round, every other one bisects. More gains from a good trend, and loses to a poor one.
pub(super) const TRUSTED_ESTIMATES: usize = 6;
/// How far below its estimate a quick run aims, given the `slack` that eps leaves. More refutes more surely and in
/// fewer runs, and gives up more of the slack.
pub(super) fn quick_margin(slack: usize) -> usize {
    slack / 16
}
/// How far above its estimate a side run aims. More finds a schedule more surely, and a worse one.
pub(super) fn side_margin(slack: usize) -> usize {
    slack / 4
}
/// Side runs need more open values than this. Fewer leave a smaller gap, and take more runs.
pub(super) fn negligible_values(slack: usize) -> usize {
    slack / 2
}
/// Above the undecided values, they also need more than this part of the gap that is left `below`.
pub(super) fn negligible_beside(below: usize) -> usize {
    below / 4
}

// The search over counts or times: how long to run.

/// A run gets this share of the eps that would just meet the deadline. Less allows for a poorer estimate of its
/// bound, and works to a finer precision than it needs.
pub(super) const EPS_SHARE: f64 = 0.9;
/// Once this share of the time limit is spent, runs share the rest. More tries more values, but a run that is cut
/// off starts anew.
pub(super) const ROUNDS_TIME_SHARE: f64 = 0.02;
/// The share of the time left that a main run then gets, and a side run. More for the main run proves eps more
/// often, and leaves a wider gap if it fails.
pub(super) const MAIN_TIME_SHARE: f64 = 0.85;
pub(super) const SIDE_TIME_SHARE: f64 = 0.5;
/// How long the least count is sought even within eps. More proves more counts optimal, and delays the others.
pub(super) const TIME_FOR_LEAST: Duration = Duration::from_secs(1);
/// With up to so many jobs that is tried, and short runs come before the bulk LP. With more, neither is cheap.
pub(super) const MOST_JOBS_FOR_SHORT_RUNS: usize = 10_000;
/// With up to so many jobs, runs for a time go straight for the exact search. With more it seldom decides.
pub(super) const MOST_JOBS_FOR_EXACT_RUNS: usize = 100;

// Turns of the bulk LP.

/// The head start is so many times as long while only a proof is lacking. More delays runs job by job, but those
/// would need the same knapsack, at poorer prices.
pub(super) const PATIENCE_FOR_PROOFS: usize = 8;
/// Fresh dives seek the last machine if the LP needs so many more than the area. Less takes time from local search.
pub(super) const LP_ABOVE_AREA: f64 = 0.25;
/// Their number. More delays the exact search, which can prove that machine needed, but only for few jobs.
pub(super) fn fresh_dives(groups: usize) -> usize {
    groups / 5
}
/// The search for a time ends after so many turns in a row that close less than this share of the gap. More
/// patience outlasts a slow phase, and delays runs job by job.
pub(super) const IDLE_TURNS: usize = 2;
pub(super) const LEAST_GAIN: f64 = 0.1;
/// The next time to try is at most so many times the last. More arrives in fewer turns, and overshoots further.
pub(super) const MOST_TIME_GROWTH: f64 = 2.0;

// The curve.

/// Every count at first, and then each a quarter above the last. Closer counts leave each run less time.
pub(super) fn next_count(count: usize) -> usize {
    count + if count < 64 { 1 } else { count / 4 }
}

// A mix: its area LP.

/// The weight of the best rents so far in the next ones (Wentges smoothing). More damps the duals' swings; less
/// follows the master sooner.
pub(super) const SMOOTHING: f64 = 0.6;
/// The passes over the jobs. More may tighten a bound that converges slowly.
pub(super) fn fluid_passes(rows: usize) -> usize {
    (60 * rows).min(2000)
}
/// The LP's relative precision. Finer takes more passes, and leaves more of eps to the schedule.
pub(super) fn fluid_precision(eps: f64) -> f64 {
    (0.03 * eps).max(1e-6)
}
/// What it costs to miss a cut or some work by a machine, over the dearest machine. Less may be cheaper than to
/// meet it; more strains Clp.
pub(super) const PENALTY: f64 = 1e4;

// A mix: runs on single mixes.

/// Such a run gets this share of eps. Less gives sharper cuts, later.
pub(super) const MIX_EPS_SHARE: f64 = 0.5;
/// A round seeks a mix for up to so many cuts. More raise the bound further before any branching.
pub(super) const CUTS_PER_ROUND: usize = 20;
/// A mix that stays undecided is followed by side runs on up to so many dearer ones. More find a good mix sooner,
/// and delay the proof.
pub(super) const DEARER_MIXES: usize = 2;

// A mix: the bulk LP.

/// Whether it applies is judged at so many times the machines of the first mix. More leaves more to runs job by job.
pub(super) const MACHINE_HEADROOM: usize = 2;
/// With more jobs than this on a machine, it is slow and hardly above the area LP.
pub(super) const MOST_JOBS_IN_BULK: usize = 40;
/// It is given up if it has not stood after so many rounds; with many machines, branching waits as long. More
/// suits a slow LP, and delays the rest.
pub(super) const PATIENT_ROUNDS: u32 = 2;
/// A box's LP is decided at up to so many falling budgets. More bound the box better, and leave time for fewer boxes.
pub(super) const BUDGETS: usize = 4;
/// What a dive for one mix gets of a round's steps. More fills harder mixes, and tries fewer.
pub(super) fn dive_steps(steps: usize) -> usize {
    steps / 8
}

// A mix: branching on counts.

/// Machines are many once eps pays for so many of each type. More branches sooner, where that may gain nothing.
pub(super) const MANY_OF_EACH_TYPE: u64 = 2;
/// A first round has about so many boxes, or runs that search, or quick runs. More favour the tree over the root.
pub(super) const BOXES_PER_ROUND: usize = 200;
pub(super) const RUNS_PER_ROUND: usize = 4;
pub(super) const QUICK_RUNS_PER_ROUND: usize = 40;
/// A box's LP has so many of the latest cuts of each sort. More are slower, and seldom bind.
pub(super) const LATEST_CUTS: usize = 40;
