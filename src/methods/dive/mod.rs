//! The dive: fix the patterns that the configuration LP uses most, and solve it again for the rest.

mod packing;
mod reopening;
mod repair;

use std::sync::Arc;

use rand::RngExt;

use crate::base::effort::Effort;
use crate::base::figures::Phase;
use crate::base::run::{Halt, Random};
use crate::relaxations::configuration::{Formulation, Goal, Master, Subproblem};
pub(crate) use packing::Packing;
use packing::{Filled, load_of};
pub(crate) use repair::Repair;

/// How carefully a dive goes.
#[derive(Debug, Clone, Copy)]
struct Pace {
    /// The share of the open machines that one step fixes.
    share: f64,
    /// Rounds of column generation before each step, and their proximal step.
    rounds: usize,
    step: f64,
    /// The most machines that one step of a repair opens.
    reopened: usize,
    /// Whether patterns of few jobs are fixed first. That keeps short jobs for the end, where they fill the
    /// last machines better, but follows the LP less. So dives take turns at it, where vectors are few to a machine.
    long_jobs_first: bool,
}

/// Of the open machines beyond so many, a step fixes a third at any pace. Later steps make up for them.
const CAREFUL_MACHINES: usize = 500;
/// Below so many jobs a machine, the last machines of a dive are hard to fill.
const FEW_PER_MACHINE: usize = 5;
/// A dive does not start from an LP in which jobs of this share of a machine were fluid.
const COARSE: f64 = 0.3;
/// No dive helps an LP whose first rounds put it above this.
const HOPELESS: f64 = 1.04;
/// The share and the rounds of a first dive on no more machines. Few steps from a settled LP fail less often
/// than many from a rough one.
const FIRST_PACE: (f64, usize) = (0.5, 3);
/// Rounds grow from so many with the root of how far the open machines have shrunk within this range, but end at
/// this residual, or with so many machines to spare.
const LATE_ROUNDS: f64 = 3.0;
const LATE_MACHINES: (usize, usize) = (200, 5000);
const SETTLED: f64 = 0.06;
const SPARE_MACHINES: f64 = 25.0;
/// Patterns are ranked by their amounts, each raised by up to this share, so that dives differ.
const NOISE: f64 = 0.3;
/// The proximal step is this many times the formulation's slack, within these limits.
const STEP_PER_SLACK: f64 = 10.0;
const STEPS: (f64, f64) = (0.01, 0.3);

impl Pace {
    fn new(formulation: &Formulation, effort: Effort) -> Pace {
        let instance = formulation.run.instance;
        let is_first = effort.level() == 0 && matches!(formulation.goal, Goal::Capacity(_));
        let (share, rounds) = match is_first
            && instance.machines() <= CAREFUL_MACHINES
            && formulation.run.uses("first pace")
        {
            true => FIRST_PACE,
            false => (effort.scale(0.25, 0.6).max(0.05), effort.scale(2.0, 1.5).min(8.0) as usize),
        };
        Pace {
            share,
            rounds,
            step: (STEP_PER_SLACK * formulation.slack()).clamp(STEPS.0, STEPS.1),
            reopened: effort.scale(12.0, 1.4).min(200.0) as usize,
            long_jobs_first: instance.dimensions() > 1
                && instance.jobs() < FEW_PER_MACHINE * instance.machines()
                && effort.level() % 2 == 1
                && formulation.run.uses("long jobs first"),
        }
    }

    /// Generates columns for so many times the rounds of a step.
    fn improve(self, master: &mut Master, times: usize, random: &mut Random) -> Result<(), Halt> {
        (0..times * self.rounds).try_for_each(|_| master.improve(self.step, random))
    }
}

/// A dive of the whole instance.
pub(crate) struct Dive<'a> {
    pub packing: Packing,
    /// The LP before any machine was fixed.
    root: Master<'a>,
    pace: Pace,
    /// As [`Master::work`].
    pub work: usize,
}

/// The LP of the whole instance, before a dive.
pub(crate) struct Root<'a> {
    pub master: Master<'a>,
    pinned: Vec<usize>,
    pace: Pace,
}

impl<'a> Root<'a> {
    /// Starts from what `start` has found.
    pub fn new(
        formulation: Arc<Formulation<'a>>,
        start: Option<&Master>,
        effort: Effort,
        random: &mut Random,
    ) -> Result<Root<'a>, Halt> {
        let ((problem, pinned), pace) = (formulation.root(effort), Pace::new(&formulation, effort));
        // With so little slack, the noise in another LP's prices would drown what patterns waste.
        let start =
            start.filter(|_| pace.step > STEPS.0 || !formulation.run.uses("fresh when tight"));
        // An LP in which most jobs were fluid has poorer patterns for them than a fresh one.
        let is_fine = |old: &&Master| {
            (old.formulation.fluid_below[0] as f64) < COARSE * formulation.goal.unit()
                || !formulation.run.uses("fresh after coarse")
        };
        let start = start.filter(is_fine);
        let mut master = Master::new(formulation, problem, start);
        pace.improve(&mut master, 2, random)?;
        Ok(Root { master, pinned, pace })
    }

    /// For the makespan: whether the LP is far from a solution.
    pub fn is_hopeless(&self) -> bool {
        self.master.primal_bound().min(self.master.dual_bound()) > HOPELESS
    }

    /// The pinned jobs are among the packing's fluid.
    pub fn dive(self, random: &mut Random) -> Result<Dive<'a>, Halt> {
        let Root { master: root, pinned, pace } = self;
        let (mut packing, work) = descend(root.clone(), pace, random)?;
        let favourites = &root.formulation.guide.favourites;
        packing.fluid.extend(pinned.into_iter().map(|job| (job, favourites[job])));
        Ok(Dive { packing, root, pace, work })
    }
}

/// Dives from the master's solution until no job or no machine is open. Returns the work too.
fn descend(mut master: Master, pace: Pace, random: &mut Random) -> Result<(Packing, usize), Halt> {
    let formulation = master.formulation.clone();
    let (mut packing, mut work) = (Packing::default(), 0);
    let all = master.problem.machines();
    loop {
        pace.improve(&mut master, 1, random)?;
        for _ in pace.rounds..late_rounds(all, master.problem.machines()) {
            let spare = (1.0 - master.primal_bound()) * master.problem.machines() as f64;
            if master.residual() > SETTLED
                && spare < SPARE_MACHINES
                && formulation.run.uses("late rounds")
            {
                master.improve(pace.step, random)?;
            }
        }
        let fix = || fix_patterns(&mut master, pace, &mut packing.machines, random);
        let Some(rest) = formulation.run.timed(Phase::Search, fix) else { break };
        work += master.work;
        master = Master::new(formulation.clone(), rest, Some(&master));
    }
    for (index, pool) in master.problem.pools.iter().enumerate() {
        let room = master.room(index, pool.load.clone()).expect("an idle machine has room");
        let idle = Filled { kind: pool.kind, jobs: Vec::new(), room };
        packing.machines.extend(std::iter::repeat_n(idle, pool.machines));
    }
    round_fluid(&master, &mut packing);
    Ok((packing, work + master.work))
}

/// The most rounds before a step with so many of `all` machines open. Each step unsettles the LP more than the one
/// before, and rounds get cheap.
fn late_rounds(all: usize, open: usize) -> usize {
    let (all, open) = (all.min(LATE_MACHINES.1), open.max(LATE_MACHINES.0));
    if all > 2 * LATE_MACHINES.0 {
        (LATE_ROUNDS * (all as f64 / open as f64).sqrt()) as usize
    } else {
        0
    }
}

/// Fixes some of the most used patterns, and returns what is left; `None` if all of them are empty.
fn fix_patterns(
    master: &mut Master,
    pace: Pace,
    fixed: &mut Vec<Filled>,
    random: &mut Random,
) -> Option<Subproblem> {
    let formulation = master.formulation.clone();
    let mut patterns = master.used_patterns();
    patterns.retain(|pattern| !pattern.groups.is_empty());
    patterns.sort_by_cached_key(|pattern| {
        let rank = pattern.amount * (1.0 + NOISE * random.random::<f64>());
        let rank =
            rank * if pace.long_jobs_first { (pattern.groups.len() as f64).recip() } else { 1.0 };
        std::cmp::Reverse(rank.to_bits())
    });
    let mut open: Vec<Vec<usize>> = master.members().map(<[usize]>::to_vec).collect();
    let (mut rest, before) = (master.problem.clone(), fixed.len());
    let batch = (pace.share * rest.machines() as f64).max(1.0) as usize;
    let hasty = rest.machines().saturating_sub(CAREFUL_MACHINES) / 3;
    let batch = if hasty > batch && formulation.run.uses("hasty dive") { hasty } else { batch };
    for pattern in &patterns {
        let pool = &mut rest.pools[pattern.pool];
        let wanted = (before + batch).saturating_sub(fixed.len());
        for _ in 0..(pattern.amount.round() as usize).max(1).min(wanted).min(pool.machines) {
            let mut copies = pattern.groups.chunk_by(|a, b| a == b);
            if copies.any(|same| open[same[0]].len() < same.len()) {
                break;
            }
            let jobs: Vec<usize> =
                pattern.groups.iter().filter_map(|&group| open[group].pop()).collect();
            let load = load_of(formulation.run.instance, pool.kind, &jobs);
            let room = master.room(pattern.pool, load).expect("a pattern fits");
            formulation.measure_into(&mut pool.spare, &room);
            pool.machines -= 1;
            master.withdraw(pattern);
            fixed.push(Filled { kind: pool.kind, jobs, room });
        }
    }
    rest.jobs = open.into_iter().flatten().chain(master.stranded.iter().copied()).collect();
    rest.jobs.sort_by_key(|&job| formulation.run.instance.group_of(job));
    (fixed.len() > before).then_some(rest)
}

/// Gives each open job the type on which the LP has most of it as fluid, if it can be fluid.
fn round_fluid(master: &Master, packing: &mut Packing) {
    let mut amounts = vec![Vec::new(); master.members().len()];
    master.fluid_amounts().for_each(|(group, pool, amount)| amounts[group].push((amount, pool)));
    for (jobs, mut amounts) in master.members().zip(amounts) {
        for &job in jobs {
            match amounts.iter_mut().max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((amount, kind)) => {
                    *amount -= 1.0;
                    packing.fluid.push((job, *kind));
                }
                None => packing.left.push(job),
            }
        }
    }
    packing.left.extend(&master.stranded);
}
