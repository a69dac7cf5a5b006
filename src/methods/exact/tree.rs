//! Branch and price: is there a schedule within a target? If not, the search's tree is the proof.
//!
//! A branch asks whether a job runs on a type, or in a pool. "Yes" to a pool puts it on one of the
//! pool's machines, which is then a pool of its own; so later branches ask whether jobs share that
//! machine. Every node is the same kind of problem, and a leaf is one whose configuration LP is refuted.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::branching;
use super::record::{Id, MOST_NUMBERS, ROOT, Record, conclude};
use super::tuning;
use crate::base::figures::Figure;
use crate::base::run::Halt;
use crate::model::schedule::{Machine, Schedule};
use crate::proof::check::evaluate;
use crate::relaxations::configuration::{Formulation, Goal, Master, Pattern, Subproblem, Verdict};

/// What a visit to the next node has come to.
pub(super) enum Visit {
    /// A leaf or a branch, after so many steps.
    Settled(usize),
    Found(Schedule),
    /// No node was left, and the run's bound is raised.
    Concluded,
    /// No node is left for now, but other threads are at work.
    Idle,
}

/// Threads may share it. It never concludes once a node has ended in a schedule or a halt.
pub(super) struct TreeSearch<'a> {
    pub formulation: Arc<Formulation<'a>>,
    state: Mutex<State<'a>>,
}

struct State<'a> {
    /// The nodes to come, the next one last, each with its parent's LP.
    pending: Vec<(Id, Subproblem, Option<Arc<Master<'a>>>)>,
    /// The visits that have begun, and have not settled their node.
    unsettled: usize,
    record: Record,
}

impl<'a> TreeSearch<'a> {
    /// No job may be fluid in the formulation. For a norm, its unit is the target.
    pub fn new(formulation: Arc<Formulation<'a>>, start: Option<Arc<Master<'a>>>) -> Self {
        let root = Subproblem::whole(formulation.run.instance);
        // Unit tests get a limit that they can reach.
        let record = Record::new(if cfg!(test) { 100 } else { MOST_NUMBERS });
        let state = State { pending: vec![(ROOT, root, start)], unsettled: 0, record };
        TreeSearch { formulation, state: state.into() }
    }

    fn state(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn visit(&self) -> Result<Visit, Halt> {
        let (run, mut state) = (self.formulation.run, self.state());
        if state.pending.is_empty() && state.unsettled > 0 {
            return Ok(Visit::Idle);
        }
        state.unsettled += 1;
        let Some((id, problem, parent)) = state.pending.pop() else {
            run.note(format_args!(
                "{:?} is refuted in {} nodes",
                self.formulation.goal, state.record.nodes
            ));
            return conclude(run, self.formulation.goal, state.record.take())
                .map(|()| Visit::Concluded);
        };
        drop(state);
        run.count(Figure::Nodes, 1);
        let mut master = Master::new(self.formulation.clone(), problem, parent.as_deref());
        let patience = if id == ROOT { tuning::ROOT_PATIENCE } else { 1 };
        let steps =
            patience * tuning::STEPS_PER_JOB * (tuning::FEWEST_JOBS + master.problem.jobs.len());
        let verdict = match master.plain_leaf() {
            Some(leaf) => Verdict::Refuted(leaf),
            None if master.problem.jobs.is_empty() => Verdict::Stands,
            None => master.decide(&[], tuning::TOLERANCE, steps, &mut run.random(id.0 as u64))?,
        };
        let work = master.work;
        if let Verdict::Refuted(leaf) = verdict {
            self.state().record.leaf(id, leaf);
        } else if let Some(schedule) = self.branch(id, master) {
            return Ok(Visit::Found(schedule));
        }
        self.state().unsettled -= 1;
        Ok(Visit::Settled(work))
    }

    /// Branches on a node that is not refuted, unless its LP rounds to a schedule.
    fn branch(&self, id: Id, master: Master<'a>) -> Option<Schedule> {
        let Formulation { run, goal, .. } = &*self.formulation;
        let mut patterns = master.used_patterns();
        patterns.sort_by(|a, b| b.amount.total_cmp(&a.amount));
        // Patterns keep to a capacity, but say nothing about a norm.
        let is_wanted = |schedule: &Schedule| {
            let value = || evaluate(run.instance, schedule, run.settings.objective);
            matches!(goal, Goal::Capacity(_))
                || master.problem.jobs.is_empty()
                || value().is_ok_and(|value| value.real_ticks() < run.objective())
        };
        if let Some(schedule) = rounded(&master, &patterns).filter(is_wanted) {
            return Some(schedule);
        }
        let branch = branching::choose(&master, &patterns);
        let children = master.problem.children(run.instance, branch);
        let (master, mut state) = (Arc::new(master), self.state());
        let children = state.record.branch(id, branch).into_iter().zip(children).rev();
        state.pending.extend(children.map(|(id, child)| (id, child, Some(master.clone()))));
        None
    }
}

/// The schedule of the most used patterns, if they hold every open job.
fn rounded(master: &Master, patterns: &[Pattern]) -> Option<Schedule> {
    let (instance, pools) = (master.formulation.run.instance, &master.problem.pools);
    let mut open: Vec<&[usize]> = master.members().collect();
    let mut contents: Vec<Vec<Vec<usize>>> = vec![Vec::new(); pools.len()];
    for pattern in patterns {
        for _ in 0..pattern.amount.round().max(1.0) as usize {
            if contents[pattern.pool].len() < pools[pattern.pool].machines {
                let take = |&group: &usize| open[group].split_off_first().copied();
                contents[pattern.pool].push(pattern.groups.iter().filter_map(take).collect());
            }
        }
    }
    let (mut assignment, mut next) = (vec![None; instance.jobs()], vec![0; instance.types().len()]);
    for (pool, mut machines) in pools.iter().zip(contents) {
        machines.resize(machines.len().max(pool.machines.min(1)), Vec::new());
        for jobs in machines {
            let machine = Machine { kind: pool.kind, index: next[pool.kind] };
            jobs.iter().chain(&pool.jobs).for_each(|&job| assignment[job] = Some(machine));
            next[pool.kind] += 1;
        }
    }
    assignment.into_iter().collect()
}
