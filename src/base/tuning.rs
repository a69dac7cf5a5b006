//! All numbers that trade time for quality, as the one value [`TUNING`].
//!
//! They are empirical, and no bound rests on them. What applies to which instance is in `plan`. Numbers that a proof,
//! floating point or a step's length dictates stand where they are used.

use std::ops::Range;

use super::formulas::Share;
pub(crate) use super::formulas::{Geometric, Linear};

/// Declares each number once: a struct for each section, and the value that has them all.
macro_rules! tuning {
    ($($(#[$doc:meta])* $section:ident: $name:ident {
        $($(#[$about:meta])* $field:ident: $kind:ty = $value:expr,)*
    })*) => {
        pub(crate) struct Tuning { $($(#[$doc])* pub $section: $name,)* }
        $(pub(crate) struct $name { $($(#[$about])* pub $field: $kind,)* })*
        pub(crate) const TUNING: Tuning = Tuning { $($section: $name { $($field: $value,)* },)* };
    };
}

tuning! {
    /// How `auto` starts, and shares the work between its methods.
    auto: Auto {
        /// The area LP's precision, of eps. Finer takes more passes; coarser loses more of eps.
        area_precision: Share = Share::new(0.05, 1e-6, 2e-3),
        /// The machines of its type that a job looks at, where LPT cannot afford all.
        window: usize = 48,
        /// The steps of each method's first turn, by the jobs. Fewer give it that turn sooner.
        local_search: Linear = Linear::new(100_000, 1000),
        modes: Linear = Linear::new(150_000, 1100),
        bound: Linear = Linear::new(300_000, 3500),
        one_dimension: Linear = Linear::new(1_000_000, 8000),
        dive: Linear = Linear::new(400_000, 6000),
        coarse_dive: Linear = Linear::new(400_000, 2000),
        tree: Linear = Linear::new(1_000_000, 5000),
        annealing: Linear = Linear::new(20_000, 1000),
        norm_bound: Linear = Linear::new(300_000, 4000),
        norm_dive: Linear = Linear::new(400_000, 5000),
        norm_tree: Linear = Linear::new(500_000, 5000),
        /// A turn gains if it closes this share of the way to eps. Otherwise the next is twice as long.
        gain: f64 = 0.1,
        /// The tree's work for each step of another method. For an optimum it grows, and where the end is in sight
        /// it starts higher. That is so within a few ticks of the end.
        tree_share: Geometric = Geometric::new(0.25, 2.0).until(1.25),
        tree_share_in_sight: Geometric = Geometric::new(2.0, 2.0).until(10.0),
        last_ticks: f64 = 3.0,
        /// The share of local search by its effort, where it is the main source of schedules.
        search_share: Geometric = Geometric::new(0.5, 1.4).until(4.0),
        /// The other methods that raise the bound keep so much of their shares once patterns can be listed.
        weight_beside_cover: f64 = 0.1,
        /// The simplex master's share, by the jobs in a group. For a deadline its dive is often the only one that is
        /// tight enough.
        simplex_share: Share = Share::new(0.25, 0.0, 10.0),
        simplex_share_for_deadline: Share = Share::new(0.25, 2.0, 10.0),
        /// How closely a bound is sought: this share of eps, or of a part of the gap if that is more.
        resolution: Geometric = Geometric::new(0.25, 0.6),
        gap_part: f64 = 4.0,
        norm_gap_part: f64 = 8.0,
        /// The share of a machine below which a dive's jobs are fluid, by the gap and by eps. More is faster, and
        /// leaves more to local search.
        fluid_by_gap: Share = Share::new(0.3, 0.0, 0.015),
        fluid_by_eps: f64 = 1.2,
        coarse_fluid_share: f64 = 0.15,
        norm_fluid_share: Geometric = Geometric::new(0.1, 0.7),
        /// A dive's target lies at random up to this share of the way from the least to the best schedule, unless
        /// that way is near. More fails less often, and gains less. A dive with a margin needs less.
        caution: f64 = 0.7,
        caution_with_margin: f64 = 0.23,
        near: f64 = 0.003,
        /// The local search after a dive gets this part of its steps.
        search_after_dive_part: usize = 4,
        /// The steps of that from a cover's draft, by the jobs.
        search_after_cover: Linear = Linear::new(0, 10_000),
        /// What a simplex dive leaves is solved again: so many machines, of which this part is given back in any
        /// case; if they have up to so many jobs; and in so many steps, which grow by this factor.
        rest_machines: Geometric = Geometric::new(16.0, 1.5).until(1e6),
        given_back_part: usize = 4,
        most_rest_jobs: usize = 2000,
        rest_steps: Linear = Linear::new(200_000, 2000),
        rest_growth: f64 = 1.4,
    }

    /// The rounds of `ptas`, and what it shares with `ptas-enum`. The guarantee needs only that δ falls and budgets grow.
    ptas: Ptas {
        /// The area LP's precision, of eps.
        area_precision: f64 = 0.02,
        /// δ at first, of eps, and its divisor for each round where eps is below the LPs' tolerance.
        first_delta: Share = Share::new(0.5, 0.0, 0.5),
        delta_divisor_below_worst_case: f64 = 16.0,
        /// Until there is a schedule, targets lie this share of eps above the bound, then so many times as far, up
        /// to this share. Wider strides take fewer refutations, and give a worse first schedule.
        first_stride: f64 = 0.5,
        stride_growth: f64 = 2.0,
        widest_stride: f64 = 1.0,
        /// Patterns are counted for so long, and then estimated from up to so many random ones.
        pattern_count_steps: usize = 2_000_000,
        most_probes: usize = 1000,
        /// The machines or slots that a greedy choice compares. More give evener loads in more time.
        candidates: usize = 128,
        /// The moves that enter the Slot-LP at a time, by its load rows. More take fewer solves of a larger LP.
        moves_per_pricing: Linear = Linear::new(100, 4),
        /// One in this many of the machines that could be closed is, at each vertex. More gives lower loads.
        machines_per_closing: usize = 16,
        /// A guess that is rounded whether or not it fits is levelled to within this times δ, at these shares of the
        /// way from its makespan to the target. A lower level splits more jobs, and each costs an LP.
        level_precision: f64 = 0.1,
        levels: [f64; 4] = [0.02, 0.15, 0.4, 1.0],
        /// The cost of a move, where an overflow costs 1. More splits fewer long jobs, and leaves more overflow.
        reluctance: f64 = 0.3,
        /// For a norm: the share of a whole move's true extra cost.
        norm_reluctance: f64 = 0.5,
        /// The steps of a first round, by the jobs. The other stages measure theirs by it.
        round_steps: Linear = Linear::new(1_000_000, 3000),
        norm_round_steps: Linear = Linear::new(500_000, 4000),
        /// The search for drafts leaves this time for the last rounding, by that of the longest so far.
        reserved_microseconds: Linear = Linear::new(3000, 2),
        /// The part of a round that a norm's tree gets.
        norm_tree_part: usize = 2,
        /// The search over all guesses gets this part, for a norm so many steps at least.
        all_guesses_part: usize = 32,
        norm_all_guesses_part: usize = 16,
        norm_all_guesses_steps: usize = 100_000,
        /// The room that a draft leaves for the rounding, in longest small jobs. More makes the search harder.
        usual_overload: f64 = 0.7,
        /// However coarse eps is, the Slot-LP aims within this factor of the bound.
        most_over_bound: u64 = 2,
        /// How closely a norm's bound is sought, of eps.
        norm_gap: Geometric = Geometric::new(1.0 / 6.0, 0.7),
        /// The dives of a norm's round: one more each round, up to so many.
        most_norm_dives: u32 = 9,
        /// With a fixed δ, a norm's rounds after this one seldom gain.
        last_round_at_fixed_delta: u32 = 2,
        /// The most by which Slot-CP's cost may exceed its bound, and the part of that which is left to the tangents.
        largest_gap: f64 = 0.05,
        tangents_gap: f64 = 0.25,
    }

    /// The area bounds, and the mode bound.
    area: AreaBound {
        /// The ascent's passes for each row, and how many of its last become columns.
        ascent_passes: usize = 12,
        columns_per_row: usize = 4,
        /// The same for multiplicative weights, and their step size.
        reweighings: usize = 300,
        reweighed_columns: usize = 60,
        reweighing_step_size: Geometric = Geometric::new(0.5, 0.98),
        /// The weight of the best duals so far in the next ones, after Wentges. More damps their swings.
        smoothing: f64 = 0.6,
        /// The passes of Dantzig–Wolfe: by the rows from a single column, and after first columns.
        passes: Share = Share::new(60.0, 0.0, 3000.0),
        passes_after_first_columns: usize = 20,
        /// The bisection on the target ends within this many precisions. Fewer would chase the error of each LP.
        bisection_precisions: f64 = 4.0,
        /// For a norm: the step size on the levels' logarithms, and the share that each pass takes off it, by the groups.
        first_step_size: f64 = 1.0,
        step_size_decay: Share = Share::new(1e-6, 0.025, 0.1),
        /// So many of the last passes become columns, by the types. Dantzig–Wolfe makes up to so many more.
        first_columns: Linear = Linear::new(16, 2),
        norm_passes: Share = Share::new(40.0, 1.0, 400.0),
        /// The modes' ascent sees so many jobs, in so many passes for each dual. More find a slightly better bound.
        mode_sample: usize = 8192,
        mode_passes: usize = 6,
        /// Each dual starts so far above the area's, which wakes the dimensions that have none.
        mode_lift: f64 = 1e-3,
        /// The next target is above the bound by this share of the last excess, and none by more than this part.
        mode_stride: f64 = 0.35,
        mode_reach_part: u64 = 2,
    }

    /// Local search for the makespan.
    balancer: Balancer {
        /// The share of the way to a proof that a target goes. A miss divides it, and from the least it starts over.
        first_stride: f64 = 0.2,
        stride_divisor: f64 = 3.0,
        least_stride: f64 = 0.03,
        /// A target goes all the way if that is within this part of its share of the makespan.
        near: f64 = 0.02,
        /// A target gets this part of a call's steps, and after a miss this part more.
        cycle_part: usize = 3,
        cycle_growth_part: usize = 4,
        /// A call of more steps than this may end early with a gain.
        long_call: usize = 10_000_000,
        /// With up to so many machines over the target, each exchange is checked for a record.
        few_overloaded: usize = 8,
        /// The factor on a stuck machine's weights. More frees it sooner, by worse exchanges.
        weight_growth: Range<f32> = 1.15..1.45,
        /// What a decay leaves of the weights, from a cycle's start to its end. Less sends jobs to their cheapest types.
        weight_decay: Range<f32> = 0.6..0.99,
        /// A weight is at least so many times its dimension's dual plus so much, and at most so high.
        lowest_weight: [f32; 2] = [1.5, 0.05],
        highest_weight: f32 = 1e5,
        /// A machine's turn tries so many of its jobs, each against so many blocks of a table.
        jobs_per_turn: usize = 12,
        blocks_per_turn: usize = 48,
        /// A cycle of more steps than this for each job also exchanges several jobs at a time, with this chance. Its
        /// factors on weights then get a power from this range: long patterns need a low one, and short ones a high one.
        long_cycle: usize = 1000,
        subset_cycles: f64 = 0.9,
        pace: Range<f32> = 0.4..1.2,
        /// Such an exchange is with up to so many machines of one type. That is the own type with this chance, and
        /// then it takes triples with this one.
        partners: usize = 8,
        own_type: f64 = 0.6,
        triples: f64 = 0.5,
        /// Of a table with more blocks than this, it sees fewer: they come from memory, not from the cache.
        large_table: usize = 96,
        blocks_of_large_table: usize = 12,
        /// One more turn shares a window for so many overloaded machines, up to so many turns.
        machines_per_turn_shared: usize = 16,
        most_turns_shared: usize = 16,
    }

    /// Local search for a norm.
    annealer: Annealer {
        /// The first temperature is what it costs to put a machine off balance by such a share of a job, and at most
        /// so much of a machine's part of the objective.
        first_imbalance: Range<f64> = 0.05..0.4,
        hottest: f64 = 0.2,
        /// It falls to this share, in so many stages.
        cooling: f64 = 1e-3,
        stages: usize = 40,
        /// The share of trials that are swaps. The others are moves.
        swap_share: f64 = 0.7,
        /// A rise of so many temperatures is refused without a draw.
        hopeless_rise: f64 = 10.0,
    }

    /// The search for a least value.
    search: ValueSearch {
        /// The first dive waits until the LP is feasible within this share of the slack that eps leaves.
        margin: Geometric = Geometric::new(0.5, 0.6),
        /// An LP, and a dive, may take this part of a turn's steps. A turn ends after so many dives that fail.
        lp_part: usize = 2,
        dives: usize = 2,
        /// An estimate is at most so many times the last value.
        most_growth: f64 = 2.0,
        /// After so many attempts in a row that only raise the bound, every other one bisects.
        trusted_attempts: usize = 3,
        /// Values above an undecided one get no attempt if they are within these parts of the slack or the gap.
        negligible_of_slack: u64 = 2,
        negligible_of_gap: u64 = 4,
        /// The rounds and the step size with which the proximal master finds the simplex master's first patterns.
        first_rounds: usize = 100,
        first_step_size: Geometric = Geometric::new(0.4, 0.95).until(0.05),
    }

    /// Bounds by the configuration LP.
    bound: Bound {
        /// No bound is sought more closely than this share of eps, and the mode bound so closely.
        finest_resolution: f64 = 0.0625,
        mode_resolution: Share = Share::new(0.125, 5e-4, 0.125),
        /// Jobs below this share of a machine, or of a norm's level, are fluid. More weakens the bound, and shortens
        /// its proof. In a coarse bound it falls only once the LP has been feasible.
        fluid_share: Geometric = Geometric::new(0.22, 0.75),
        norm_fluid_share: Geometric = Geometric::new(0.11, 0.75),
        coarse_fluid_share: Geometric = Geometric::new(0.4, 0.75),
        /// Each proof that runs out of steps multiplies that share by this, up to a limit.
        setback: f64 = 2.5,
        most_fluid_share: f64 = 0.55,
        /// A coarse bound's turn has so many times the steps, as an LP that is cut off has proved nothing.
        coarse_patience: usize = 2,
        /// The share by which the target must rise, by that of the machines that lack. A rough LP says little from afar.
        rise: Share = Share::new(0.8, -0.16, 0.24),
        /// Without an estimate, the LP is taken to be feasible this part above the bound.
        first_rise_part: u64 = 20,
        coarse_first_rise_part: u64 = 5,
        /// A target goes this share of the way to the estimate, and from afar to within this margin of it.
        approach: f64 = 0.6,
        least_margin: f64 = 0.008,
        /// The least rise of the target grows by this factor with each proof.
        stride_growth: f64 = 1.3,
        /// An LP that misses by less than this share of the resolution is not worth a proof.
        tolerance_share: f64 = 0.5,
        /// A norm's LP is solved to within this share of its sum at least. The simplex master solves it to within
        /// this share of eps, or of the least eps.
        widest_gap: f64 = 0.1,
        simplex_gap: Geometric = Geometric::new(0.1, 0.3),
        least_eps: f64 = 1e-4,
        /// It is solved again in a new unit once its sum is off 1 by this factor, in one turn up to so many times.
        most_drift: f64 = 4.0,
        most_units: usize = 4,
    }

    /// Fluid jobs.
    fluid: FluidJobs {
        /// So many groups that are fluid everywhere keep a row at first, and so many times more of those that are
        /// fluid on their favourite type alone. More guide better.
        rows: usize = 1000,
        more_rows_if_partly: usize = 30,
        /// Room's dual starts at this share of the area LP's, by the share of the machines that fluid fills. It is
        /// free while patterns leave enough, and stays below the area's so that jobs gain by a place in a pattern.
        first_dual: Share = Share::new(25.0, 0.0, 0.95),
        /// A fluid row's dual moves as if the row held this share of the machines. Less makes it settle sooner.
        row_share: Share = Share::new(2.0, 0.05, 0.3),
    }

    /// The proximal master.
    proximal: Proximal {
        /// Its step size by the round. A larger one finds the duals sooner, and leaves them noisier.
        step_size: Geometric = Geometric::new(0.4, 0.95).until(0.1),
        minimising_step_size: Geometric = Geometric::new(0.1, 0.95).until(0.01),
        /// A norm's marginal cost moves p − 1 times as fast as the loads, so its step size is this times p − 1.
        norm_step_size: f64 = 4.0,
        /// With little slack, step sizes and margins shrink by this factor.
        fineness: Share = Share::new(1.0 / 0.003, 0.005, 1.0),
        /// Passes over the columns in a round, of which only every so many look at the unused ones.
        sweeps: usize = 6,
        sweeps_per_full_one: usize = 3,
        /// A pattern in use is inherited unless it has lost this share of its jobs; α within these limits.
        most_lost: f64 = 0.6,
        first_alpha: Share = Share::new(1.0, 0.9, 1.2),
        /// A job's dual moves on the scale of its share of a machine, or of this share of the guide's if that is more.
        typical_share_of_guide: f64 = 0.5,
        /// So many unused patterns are kept for each used one, and so many more, and one for each machine.
        unused_per_used: usize = 2,
        fewest_unused: usize = 10,
        /// Among more patterns in use than this, the one without jobs is the partner of every so many.
        crowd: usize = 100,
        idle_turns: usize = 4,
        /// So many columns in use stay in the cache. Among more, partners come in runs of this length.
        cached_columns: usize = 4000,
        partner_run: usize = 64,
        /// The Newton step on α takes at least this share of the rows to have a dual, which keeps it short.
        least_priced_share: f64 = 0.05,
        /// Of m machines, a proof is expected to allow this over √m of the way from the mean pattern to the best.
        spread: f64 = 3.0,
        /// A proof is tried once the dual side has this share of the primal side's margin, and the residual is below
        /// this. With the clear share, the duals are as good as they get.
        margin_share: f64 = 0.2,
        highest_residual: f64 = 0.5,
        clear_share: f64 = 0.7,
        /// The LP is feasible once it has looked so for so many rounds, with a residual below this.
        calm_rounds: usize = 3,
        calm_residual: f64 = 0.25,
        /// A norm's LP is solved to this residual.
        settled_residual: f64 = 0.1,
    }

    /// The simplex master.
    simplex: Simplex {
        /// The unused patterns that are kept, by the rows; with so many times more, the LP is rebuilt. More save
        /// pricing, and slow each pivot.
        unused: Linear = Linear::new(30, 2),
        rebuild_factor: usize = 3,
        /// A solve fails after so many pivots, by the rows.
        pivots: Linear = Linear::new(1000, 50),
        /// What a machine's worth of jobs without a place costs: in machines, and where machines differ in cost.
        shortage: f64 = 20.0,
        penalty: f64 = 1e3,
        /// An LP is solved far enough once its two sides are within this share of its lack. A feasible one gets up to
        /// so many rounds for that; a dive's LP for a norm gets within this share of its value.
        gap: f64 = 0.5,
        spare_rounds: usize = 7,
        norm_gap: f64 = 1e-4,
        /// Pricing starts from up to so many patterns in use of each pool. When it finds nothing its effort doubles,
        /// up to this factor.
        starts: usize = 48,
        most_patience: usize = 16,
        /// A round adds up to so many patterns, and one more for so many rows. More save rounds, and cost pivots.
        fewest_added: usize = 10,
        rows_per_added: usize = 3,
        /// For a norm: a pool's patterns in a round, and the nodes that each may take at first.
        norm_patterns: usize = 16,
        norm_nodes: usize = 300,
        /// The box lets a dual move by the worth of so many ticks at first. Once the LP in it is solved to within this
        /// share, the sides that hold a dual back move out by this factor.
        first_radius: f64 = 0.5,
        box_gap: f64 = 0.2,
        box_growth: f64 = 3.0,
        /// The rounds of cuts at the root and at other nodes, for an LP with at most so many machines to spare.
        root_cut_rounds: usize = 30,
        node_cut_rounds: usize = 2,
        most_spare_to_cut: f64 = 0.05,
    }

    /// The search for odd sets.
    cuts: Cuts {
        /// A round adds up to so many sets, with no group in more than so many. More slow the pricing.
        most_sets: usize = 20,
        most_uses: usize = 3,
        /// Sets have up to so many groups. A set's merit is its violation over this power of its jobs.
        most_groups: usize = 9,
        length_power: f64 = 0.3,
        /// A set needs a weight below this, and grows only by groups that add less than so much.
        highest_weight: f64 = 0.9,
        highest_change: f64 = 0.5,
    }

    /// Pricing.
    pricing: Pricing {
        /// The fewest jobs in a block of the proximal master: for the first patterns, and later. A block holds so many
        /// machines' worth, up to so many jobs. More give better patterns, and are slower to search.
        first_block_jobs: usize = 256,
        block_jobs: usize = 1024,
        block_machines: usize = 8,
        most_block_jobs: usize = 2048,
        /// For patterns of fewer jobs than this, bit tables make a block of so many cheap.
        long_pattern: usize = 8,
        large_block_jobs: usize = 16_384,
        /// The jobs of a group that a pattern may take, by a machine's even share of it.
        copies: Linear = Linear::new(8, 4),
        /// For a norm: the nodes for a pattern, by the jobs on a machine; and a block's searches at least.
        norm_nodes: Linear = Linear::new(150, 60),
        fewest_searches: usize = 8,
        /// The exchanges that a pattern gets, besides one for every two of its jobs.
        exchanges: usize = 8,
        /// About so many pairs are looked at for one exchange, with at least so many first pieces.
        pairs: usize = 8192,
        fewest_firsts: usize = 6,
        /// An exchange drops one of these numbers of pieces, each the least efficient of one draw for so many.
        dropped: [usize; 6] = [1, 2, 2, 2, 3, 3],
        pieces_per_draw: usize = 6,
        /// After fewer than three, it takes a random piece with this chance, which leads out of a local optimum.
        random_piece: f64 = 0.3,
        /// The greedy pattern takes efficiencies within this share of each other in random order.
        greedy_noise: f64 = 0.01,
        /// A dimension that is free in the area LP can bind on a machine, so each has this share of the mean rate on top.
        least_weight: f64 = 0.1,
        /// Tabled pricing gives a pool so many patterns a round, and one for each machine.
        tabled_patterns: usize = 3,
    }

    /// From duals to a leaf.
    proof: Proof {
        /// The part of its share of the slack that a pool adds to its machines' value at once, for rough duals and
        /// for exact ones. More shortens the searches, and leaves less for what they find.
        generosity: f64 = 0.7,
        exact_generosity: f64 = 0.99,
        /// A search that has failed still collects so many patterns for each machine, or for exact duals so many.
        patterns_per_machine: usize = 4,
        exact_patterns: usize = 30,
        /// A search goes by the values that it started with. So it starts afresh after so many sets and so many for
        /// each item, and this share of the slack then goes to the machines.
        fewest_visits: usize = 1000,
        visits_per_item: usize = 20,
        relief: f64 = 0.05,
        /// So many counts of items get multipliers of their own, if they are at most so high.
        counts_with_multipliers: usize = 4,
        most_counted: usize = 12,
        /// The subgradient rounds for one set of multipliers, which aim at this share of the floor.
        multiplier_rounds: usize = 12,
        multiplier_aim: f64 = 0.995,
        /// A norm's proof gives up this share of its LP's gap, which shortens its search.
        given_up: f64 = 0.3,
    }

    /// The dive.
    dive: Dive {
        /// It does not start from an LP in which jobs of this share of a machine were fluid.
        coarse: f64 = 0.25,
        /// The share of the open machines that a stage fixes, and the rounds before it. A quick first dive has its own.
        share: Geometric = Geometric::new(0.25, 0.6).until(0.05),
        rounds: Geometric = Geometric::new(2.0, 1.5).until(8.0),
        first_share: f64 = 0.5,
        first_rounds: usize = 3,
        /// A new LP gets the rounds of so many stages.
        stages_at_root: usize = 3,
        /// The step size, by the slack. Duals that move by much more make wasteful patterns look as good as any.
        step_size: Share = Share::new(10.0, 0.01, 0.3),
        /// Of the open machines beyond so many, a stage fixes this part at any pace. Later stages make up for them.
        careful_machines: usize = 500,
        hasty_part: usize = 3,
        /// Late in a long dive, a stage gets up to so many rounds times the root of how far the machines have shrunk
        /// within this range. They end at this residual, or with so many machines to spare.
        late_rounds: f64 = 3.0,
        late_machines: Range<usize> = 200..5000,
        settled_residual: f64 = 0.06,
        spare_machines: f64 = 25.0,
        /// Patterns are ranked by their amounts, each raised by up to this share, so that dives differ.
        noise: f64 = 0.3,
        exact_noise: f64 = 0.5,
        /// With the simplex master: a stage's share, its divisor after a failure, and an LP's part of the steps.
        exact_share: f64 = 0.1,
        slowing: f64 = 3.0,
        lp_part: usize = 16,
        /// It gives back up to so many machines, and one more for each failure. Each is the last with this chance.
        given_back: usize = 6,
        last_first: f64 = 0.7,
    }

    /// The repair of a dive.
    repair: Repair {
        /// It is tried if fewer machines lack than so many, and so many more by their number.
        hopeful: f64 = 3.0,
        more_hopeful: Share = Share::new(0.02, 0.0, 5.0),
        /// Otherwise the next dive's target rises by this share, and by that which lacks up to so much.
        least_rise: f64 = 0.002,
        most_rise: f64 = 0.2,
        /// It opens so many machines at a time, uniformly in the logarithm. More mend more, and take longer.
        fewest_reopened: f64 = 4.0,
        most_reopened: Geometric = Geometric::new(12.0, 1.4).until(200.0),
        /// The first of them are each the emptiest of so many draws, so that room collects. The others take turns at
        /// these numbers of draws, so that full machines lend their jobs too.
        first_draws: [usize; 2] = [200, 30],
        later_draws: [usize; 2] = [1, 4],
        /// With them go one job without a place and one more for so many machines; and where the fluid overflows, so
        /// many fluid jobs for each machine.
        machines_per_job_left: usize = 4,
        fluid_per_machine: usize = 8,
        /// A job that is left out costs its dual, and this much of its share of a machine. So long ones come first.
        loss_per_length: f64 = 0.2,
        /// The share of the longest fluid job that a machine may lack in room.
        fluid_tolerance: f64 = 0.2,
        /// It looks at its progress so many times. Where that is too slow the target grows: by the share of the
        /// machines that lack, at least by eps, and each time by this factor more.
        looks: usize = 8,
        growth: Share = Share::new(0.3, 0.0, 0.1),
        least_growth: Share = Share::new(0.0625, 0.0, 0.1),
        boldness: f64 = 1.3,
    }

    /// The tree.
    tree: Tree {
        /// The root's LP gets so many times a node's steps.
        root_patience: usize = 3,
        /// A rough LP that misses by less than this is branched on, which is sooner done than a proof.
        tolerance: f64 = 2e-4,
        /// Even a branch that the LP answers clearly has this split, and one on a job of no length this length.
        least_factor: f64 = 1e-3,
        /// A job in a pool of several machines counts as split by this much more, as its branch tells them apart.
        opening: f64 = 0.2,
        /// A split between types counts so many times, as its "no" rules out more. Below this it is the LP's noise.
        type_weight: f64 = 3.0,
        least_split: f64 = 0.04,
        /// A branch's merit grows with the root of this times the leaves that it has led to.
        success_weight: f64 = 10.0,
        /// A tree is judged at so many nodes, by the restarts so far, and whenever those have doubled. It starts
        /// afresh if less than this share of it is closed.
        first_review: Geometric = Geometric::new(100.0, 1.5),
        least_closed: f64 = 0.1,
        /// In rounding, a pattern with a lower amount is taken only if each of its groups has an open job.
        least_amount_to_trim: f64 = 0.5,
    }

    /// The search for a cover by listed patterns.
    cover: Cover {
        /// An attempt may be expected to take so many times the steps of all other methods.
        share: usize = 2,
        /// Jobs below this share of a machine are dust, if there are so many. At the finest level there is none.
        dust: Geometric = Geometric::new(0.05, 0.5),
        fewest_grains: usize = 4,
        finest: u32 = 4,
        /// At first all jobs are fluid on a type whose machines hold more than so many besides dust.
        long_pattern: f64 = 5.9,
        /// A target halfway is tried if it would close this share of the gap. Its tree's steps count so many times.
        least_rise: f64 = 0.1,
        side_weight: f64 = 4.0,
        /// A root is expected to take so many times its steps so far. For a tree it is this over the share that is
        /// closed, up to a limit. Less gives the search more of the time.
        root_weight: f64 = 4.0,
        tree_weight: f64 = 0.5,
        most_tree_weight: f64 = 16.0,
        /// A tree goes on at a target that is higher than needed once this share of it is closed.
        well_on: f64 = 0.3,
        /// A list may have so many columns, or one for so many steps of the budget. Listing may take so many for each.
        fewest_columns: usize = 20_000,
        budget_per_column: usize = 2500,
        steps_per_column: usize = 200,
        /// What a job without a place costs, in machines. It bounds the duals, and grows only where that is all that
        /// keeps a node open.
        shortage: f64 = 3.0,
        shortage_growth: f64 = 8.0,
        highest_shortage: f64 = 1e4,
        /// The patterns that a round of the root adds for each type, and the steps in which it seeks them at first.
        patterns_per_round: usize = 20,
        pricing_steps: usize = 15_000,
        /// Prices may leave this share more slack than the LP has to spare: at the root, and at other nodes.
        root_gap: f64 = 0.02,
        node_gap: f64 = 0.1,
        /// A column enters the LP only if it gains this share of a machine. A node's LP gets up to so many rounds.
        least_gain: f64 = 1e-4,
        sifting_rounds: usize = 30,
        /// The unused columns that an LP keeps, by its rows. More save rounds, and slow each pivot.
        unused: Linear = Linear::new(0, 3),
        /// The root of the tree has up to so many rounds, which each add so many triples that are violated by so much.
        cut_rounds: usize = 5,
        triples_per_round: usize = 30,
        least_violation: f64 = 0.02,
        /// So many questions are tried, with so many pivots for each answer.
        trials: usize = 6,
        trial_pivots: usize = 14,
        /// No question is about a fluid job below this share of a machine.
        least_length: f64 = 0.03,
    }

    /// A planner's questions.
    few_moves: FewMoves {
        /// The share of the time left that a solve may take, and the steps of the solve for a better bound.
        solving_share: f64 = 0.7,
        finer_steps: usize = 30_000_000,
        /// All searches together get so many steps, by the jobs, and there are at most so many.
        steps: Linear = Linear::new(25_000_000, 150),
        starts: u64 = 8,
        /// The first repair of the old plan may take so many times those steps, as all else is far worse.
        first_repair: usize = 10,
        area_precision: f64 = 1e-3,
        /// A job's work at the area prices counts for this share of its excess.
        work_weight: f64 = 0.5,
        /// The jobs without a home together look at so many machines.
        first_looks: usize = 10_000_000,
        /// An exchange is sought with so many machines, among so many jobs of each.
        partners: usize = 16,
        sample: usize = 48,
        /// A weight grows by such a factor beyond what an exchange needs.
        weight_growth: Range<f64> = 1.05..1.4,
        /// The least weight grows by this share once each overloaded machine has had an exchange.
        least_growth: f64 = 0.1,
        /// A repair gets so many exchanges, the first one for each machine. It may take so many more jobs away.
        exchanges: usize = 40,
        most_detour: usize = 4,
        /// A search ends after so many repairs without a gain, for each job that is away.
        patience: usize = 10,
    }

    sizing: Sizing {
        /// A run of the solver gets so many steps at first, by the jobs, and so many times more in each round. A run
        /// that only narrows the gap gets this part. A round ends after so many runs that decide nothing.
        run_steps: Linear = Linear::new(12_000_000, 1500),
        run_growth: f64 = 4.0,
        side_part: usize = 5,
        undecided_runs: usize = 4,
        /// The eps of a run that ends with its first schedule. Less gives a sharper bound, later.
        quick_eps: f64 = 0.002,
        /// That of an area bound which stands in for a whole run.
        area_precision: f64 = 1e-3,
        /// The bound is sought to within this part of the slack. A run after a failure aims this part higher.
        margin_part: u64 = 8,
        side_margin_part: u64 = 4,
        /// A run gets this share of the eps that would just meet the deadline, as its bound is only estimated.
        eps_share: f64 = 0.9,
        /// For so many steps the least count is sought even within eps.
        steps_for_least: usize = 100_000_000,
        /// First fit hurries after so many nodes, by the groups. A look for the next job then gives up after so many.
        first_fit_nodes: Linear = Linear::new(50_000_000, 30),
        hurried_nodes: usize = 100,
        /// The simplex master's head start is so many times as long while only a proof is lacking.
        patience_for_proofs: usize = 8,
        /// If its LP needs so many machines more than the area, one fresh dive for so many groups seeks the last.
        lp_above_area: f64 = 0.25,
        groups_per_fresh_dive: usize = 5,
        /// For a time, it ends after so many turns in a row that close less than this share of the gap.
        idle_turns: usize = 2,
        least_gain: f64 = 0.1,
        /// A curve has every count up to this, and then each this part above the last.
        dense_counts: usize = 64,
        count_growth_part: usize = 4,
    }

    /// The cheapest mix.
    mix: Mix {
        /// Its area LP's precision, of eps; and what it costs there to miss a row by a machine, over the dearest one.
        precision: Share = Share::new(0.03, 1e-6, f64::INFINITY),
        penalty: f64 = 1e4,
        /// The search ends before the time limit by so many times what the market has taken.
        reserved_time: u32 = 3,
        /// A run on one mix gets this share of eps. Less gives sharper cuts, later.
        eps_share: f64 = 0.5,
        /// Its steps at first, by the jobs and for each cost, and their factor in each round. Until the simplex master
        /// leads, the tree gets those by the jobs. Any run counts as so many.
        run_steps: Linear = Linear::new(1_000_000, 1500),
        steps_per_cell: usize = 400,
        run_growth: f64 = 2.0,
        least_run_steps: usize = 20_000,
        /// No instance of a price list has more costs than this, which limits the memory.
        most_cells: usize = 6_000_000,
        /// A round seeks up to so many mixes. One that stays undecided is followed by so many dearer ones, whose runs
        /// get this part.
        mixes_per_round: usize = 20,
        dearer_mixes: usize = 2,
        side_part: usize = 2,
        /// One that is refuted is followed by others at its price, for the steps of so many runs.
        runs_for_refutations: usize = 2,
        /// The greedy rule fills every type for each purchase during so many steps, and then up to so many types.
        thorough_greedy_steps: usize = 3_000_000,
        greedy_looks: usize = 4,
        /// Size cuts: so many proportions among so many jobs, for each of up to so many pairs of dimensions.
        proportions: usize = 16,
        sampled_jobs: usize = 1000,
        most_pairs: usize = 10,
        /// So many thresholds in each dimension, and with each dimension that pays, at most so many.
        thresholds: usize = 8,
        most_thresholds: usize = 100,
        /// The violated ones that enter an LP at a time.
        size_cuts_per_solve: usize = 3,
        /// The roomiest mix is sought in so many swaps among so many types. A swap buys one more machine at random with
        /// this chance, and is kept with this one if it is worse.
        swaps: usize = 200,
        swapped_types: usize = 32,
        random_purchase: f64 = 0.4,
        worse_swap: f64 = 0.1,
        /// Whether the simplex master applies is judged at so many times the machines of the first mix.
        machine_headroom: usize = 2,
        /// With up to so many jobs on a machine, it gets so many times the steps of the other methods.
        short_pattern: usize = 3,
        simplex_share_if_short: usize = 5,
        /// It leads once a turn of its has left at most this share of the gap. A round of the tree then has the steps
        /// of so many LPs.
        left_by_simplex: f64 = 0.5,
        lps_per_round: usize = 2,
        /// With many machines, branching waits for so many rounds.
        patient_rounds: u32 = 2,
        /// A node's LP is decided at up to so many falling prices. A dive on one mix gets this part of a round.
        budgets: usize = 4,
        dive_part: usize = 8,
        /// Machines are many once eps pays for so many of each type.
        many_of_each_type: u64 = 2,
        /// A node's LP has so many of the latest cuts of each sort. More are slower, and seldom bind.
        latest_cuts: usize = 40,
    }
}
