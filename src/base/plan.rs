//! Which methods an instance gets. Every threshold on its size and shape is in [`Plan::choose`].

use super::observer::Observer;
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::proof::knapsack::table::{MAX_CELLS, MAX_PIECES};

/// What the choices go by.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Features {
    pub jobs: usize,
    pub groups: usize,
    pub machines: usize,
    /// All types, and those that have machines.
    pub types: usize,
    pub types_in_use: usize,
    pub dimensions: usize,
    pub objective: Objective,
    /// The makespan that a tree would decide, in the ticks that presolve leaves.
    pub target: Option<u64>,
}

impl Features {
    pub fn of(instance: &Instance, objective: Objective) -> Features {
        Features {
            jobs: instance.jobs(),
            groups: instance.groups().len(),
            machines: instance.machines(),
            types: instance.types().len(),
            types_in_use: instance.types().iter().filter(|kind| kind.machines > 0).count(),
            dimensions: instance.dimensions(),
            objective,
            target: None,
        }
    }
}

/// The master that solves a configuration LP.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Method {
    Proximal,
    Simplex,
    /// The simplex master with exact pricing, by a table. Only it has cuts, and branches on pairs.
    Tabled,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct TreePlan {
    pub method: Method,
    /// A node is branched on after so many steps, whatever its LP has come to.
    pub node_steps: usize,
    pub restarts: bool,
}

/// Where Dantzig–Wolfe gets its first columns for the area LP.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum AreaStart {
    Cold,
    Ascent,
    MultiplicativeWeights,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Plan {
    /// Presolve brings the jobs into one order.
    pub sorts_jobs: bool,
    /// About the steps of `lpt`, and whether that is quick enough to come before all else.
    pub lpt_steps: usize,
    pub starts_with_lpt: bool,
    pub area_start: AreaStart,
    pub has_mode_bound: bool,
    /// The simplex master searches for the least value: at all, before the other methods, first in sizing, and for a mix.
    pub has_simplex: bool,
    pub starts_with_simplex: bool,
    pub leads_with_simplex_in_sizing: bool,
    pub has_simplex_for_mix: bool,
    /// Sizing seeks the last machine by fresh dives, and not by longer ones.
    pub has_fresh_dives: bool,
    /// The steps of its first turn, and those after which it gives way where methods do not take turns.
    pub simplex_steps: usize,
    pub simplex_head_start: usize,
    /// Its first patterns come from the proximal master.
    pub starts_proximally: bool,
    /// The proximal master's bound starts with most jobs fluid.
    pub has_coarse_bound: bool,
    /// A proof from its rough duals can take far longer than better duals do.
    pub has_dear_proofs: bool,
    /// The share by which a dive's target lies above the LP's at least.
    pub dive_margin: f64,
    /// The first dive has few stages; `auto` also has a dive that places only the long jobs.
    pub has_quick_first_dive: bool,
    pub has_coarse_dive: bool,
    pub tree: Option<TreePlan>,
    /// The makespan is also decided by listed patterns.
    pub has_cover: bool,
    /// A tree may end on its own, so it gets most of the time for an optimum, and sizing goes straight for it.
    pub has_few_jobs: bool,
    /// Local search gets more of the time, the longer the run is.
    pub favours_local_search: bool,
    /// So many times as long a step of local search takes, as it waits for memory.
    pub search_slowness: usize,
    /// `ptas` rounds a guess at all levels, and not only at the first and the last.
    pub rounds_at_all_levels: bool,
    /// Runs of the solver are cheap enough for sizing to try them first, and to seek the least count within eps.
    pub has_short_runs: bool,
}

impl Plan {
    /// `observer` is asked for each mechanism that applies, so that the ablation can switch it off.
    pub fn choose(features: &Features, observer: &dyn Observer) -> Plan {
        let &Features {
            jobs,
            groups,
            machines,
            types,
            types_in_use,
            dimensions,
            objective,
            target,
        } = features;
        let uses = |applies: bool, mechanism| applies && observer.allows(mechanism);
        let (per_machine, area_rows) = (jobs / machines.max(1), types * dimensions);

        // A group looks at each batch of machines, and splits one or two.
        let lpt_steps = groups * machines.min(2 * groups) * (1 + dimensions) / 12;

        // The simplex method takes about the square of the groups, and the other methods' first turns follow the jobs.
        let simplex_steps = 500_000 + groups * (20_000 + 200 * groups);
        let has_few_groups = (1..=1000).contains(&groups) && jobs >= 2 * groups;
        let is_small = (1..=500).contains(&groups) && jobs <= 5 * machines;
        let has_simplex = uses(has_few_groups, "simplex for equal jobs")
            || uses(!has_few_groups && is_small, "simplex for few jobs");
        let starts_with_simplex =
            has_simplex && has_few_groups && simplex_steps <= 2_000_000 + 8000 * jobs;
        let leads_with_simplex_in_sizing = starts_with_simplex || has_simplex && is_small;

        // Beyond these rows the inverse leaves the cache. Beyond these cells a table is slower than a proximal node.
        let cells = target.map(|target| (u128::from(target) + 1) * jobs as u128);
        let is_tabled = dimensions == 1
            && objective == Objective::Makespan
            && jobs <= MAX_PIECES
            && cells.is_some_and(|cells| cells <= MAX_CELLS as u128 / 4);
        let is_tabled = uses(is_tabled && groups + types_in_use <= 400, "tabled pricing");
        let is_short = !is_tabled && groups + types_in_use <= 400 && per_machine <= 8;
        let (method, node_steps) = if is_tabled {
            (Method::Tabled, usize::MAX)
        } else if uses(is_short, "simplex in the tree") {
            (Method::Simplex, 30_000 * (20 + jobs))
        } else {
            (Method::Proximal, 3000 * (20 + jobs))
        };
        let tree =
            TreePlan { method, node_steps, restarts: uses(is_tabled, "restarts of the tree") };

        Plan {
            // The sorted copy would add a quarter to the memory that a million jobs take.
            sorts_jobs: jobs <= 500_000,
            lpt_steps,
            starts_with_lpt: lpt_steps <= 500_000 + 4 * jobs * area_rows,
            // A move of the ascent costs the square of the rows, which few groups do not repay.
            area_start: if uses(area_rows > 150, "multiplicative weights for the area") {
                AreaStart::MultiplicativeWeights
            } else if uses(
                (9..=150).contains(&area_rows) && groups >= area_rows,
                "ascent for the area",
            ) {
                AreaStart::Ascent
            } else {
                AreaStart::Cold
            },
            // With many jobs to a machine their number says next to nothing. For few groups the simplex master is sooner.
            has_mode_bound: uses(
                jobs <= 20 * machines && types + 4 * area_rows <= 200 && !starts_with_simplex,
                "mode bound",
            ),
            has_simplex,
            starts_with_simplex,
            leads_with_simplex_in_sizing,
            has_fresh_dives: uses(
                leads_with_simplex_in_sizing && !starts_with_simplex && dimensions > 1,
                "fresh dives",
            ),
            // With long patterns its LP is slow, and hardly above the area's.
            has_simplex_for_mix: leads_with_simplex_in_sizing && per_machine < 20,
            simplex_steps,
            simplex_head_start: 4 * simplex_steps + 50_000 * jobs,
            // This does not go by the machines, as in sizing those are not known.
            starts_proximally: uses(
                (100..=1000).contains(&groups) && jobs <= 10 * groups,
                "proximal start",
            ),
            has_coarse_bound: uses(groups >= 5000, "coarse bound"),
            has_dear_proofs: uses(dimensions >= 3 || groups >= 50_000, "short first proofs"),
            // On many machines no repair makes up for a dive that has too little room.
            dive_margin: if uses(machines >= 1000, "margin for a dive") { 0.007 } else { 0.0 },
            // Few stages from a settled LP fail less often than many from a rough one.
            has_quick_first_dive: uses(machines <= 500, "first dive in few stages"),
            // Local search balances short jobs better than a dive, but seldom moves a long one.
            has_coarse_dive: uses(machines >= 30 && per_machine >= 8, "coarse dive"),
            tree: uses(jobs <= 2000, "tree").then_some(tree),
            // Its LP has a dense inverse with a row for each job, and each twin multiplies its patterns.
            has_cover: uses(
                jobs + area_rows <= 500 && !is_tabled && 2 * groups > jobs,
                "listed patterns",
            ),
            has_few_jobs: jobs <= 100,
            // A dive finds the better schedules only where patterns are short, or machines many.
            favours_local_search: uses(
                objective == Objective::Makespan && per_machine >= 8 && machines <= 100,
                "more local search",
            ),
            search_slowness: 1 + jobs / 80_000,
            rounds_at_all_levels: machines <= 500,
            has_short_runs: jobs <= 10_000,
        }
    }
}
