//! The dive: fix the patterns that the configuration LP uses most, and solve it again for the rest.

mod packing;
mod reopening;
mod repair;
mod tuning;

use std::sync::Arc;

use rand::RngExt;

use crate::base::effort::Effort;
use crate::base::figures::Phase;
use crate::base::run::{Halt, Random};
use crate::relaxations::configuration::{Formulation, Goal, Master, Subproblem};
pub(crate) use packing::Packing;
use packing::{Filled, load_of};
pub(crate) use repair::Repair;

/// How carefully a dive goes. It works in *stages*, each of which fixes some machines.
#[derive(Debug, Clone, Copy)]
struct Pace {
    /// The share of the open machines that a stage fixes.
    share: f64,
    /// Rounds of column generation before each stage, and their proximal step size.
    rounds: usize,
    step_size: f64,
    /// The most machines that a repair opens at a time.
    reopened: usize,
}

impl Pace {
    fn new(formulation: &Formulation, effort: Effort) -> Pace {
        let is_quick = effort.level() == 0
            && matches!(formulation.goal, Goal::Capacity(_))
            && formulation.run.instance.machines() <= tuning::CAREFUL_MACHINES
            && formulation.run.uses("first dive in few stages");
        Pace {
            share: if is_quick { tuning::FIRST_SHARE } else { tuning::share(effort) },
            rounds: if is_quick { tuning::FIRST_ROUNDS } else { tuning::rounds(effort) },
            step_size: tuning::step_size(formulation.slack()),
            reopened: tuning::most_reopened(effort),
        }
    }

    /// Generates columns for so many times the rounds of a stage.
    fn improve(self, master: &mut Master, times: usize, random: &mut Random) -> Result<(), Halt> {
        (0..times * self.rounds).try_for_each(|_| master.improve(self.step_size, random))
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
        // An LP in which most jobs were fluid has poorer patterns for them than a fresh one.
        let is_coarse = |old: &&Master| {
            old.formulation.fluid_below[0] as f64 >= tuning::COARSE * formulation.goal.unit()
                && formulation.run.uses("fresh LP after a coarse bound")
        };
        let start = start.filter(|old| !is_coarse(old));
        let mut master = Master::new(formulation, problem, start);
        pace.improve(&mut master, tuning::STAGES_AT_ROOT, random)?;
        Ok(Root { master, pinned, pace })
    }

    /// For the makespan: whether the LP is far from a solution.
    pub fn is_hopeless(&self) -> bool {
        self.master.primal_bound().min(self.master.dual_bound()) > tuning::HOPELESS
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
        for _ in pace.rounds..tuning::late_rounds(all, master.problem.machines()) {
            let spare = (1.0 - master.primal_bound()) * master.problem.machines() as f64;
            let is_unsettled =
                master.residual() > tuning::SETTLED && spare < tuning::SPARE_MACHINES;
            if is_unsettled && formulation.run.uses("more rounds late in a dive") {
                master.improve(pace.step_size, random)?;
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
        let rank = pattern.amount * (1.0 + tuning::NOISE * random.random::<f64>());
        std::cmp::Reverse(rank.to_bits())
    });
    let mut open: Vec<Vec<usize>> = master.members().map(<[usize]>::to_vec).collect();
    let (mut rest, before) = (master.problem.clone(), fixed.len());
    let batch = (pace.share * rest.machines() as f64).max(1.0) as usize;
    let hasty = rest.machines().saturating_sub(tuning::CAREFUL_MACHINES) / tuning::HASTY_PART;
    let batch = if hasty > batch && formulation.run.uses("large early stages of a dive") {
        hasty
    } else {
        batch
    };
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
