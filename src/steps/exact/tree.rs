//! Branch and price: is there a schedule within a target? If not, the search's tree is the proof.
//!
//! A branch asks whether a job runs in a pool. "Yes" puts it on one of the pool's machines, which is
//! then a pool of its own; so later branches ask whether jobs share that machine. "No" bars it and its
//! twins. A branch may also ask whether a job runs on a type. Every node is the same kind of problem, and a leaf is one whose configuration LP is refuted.

use std::sync::Arc;

use super::branching;
use crate::base::figures::{BoundSource, Figure};
use crate::base::run::{Halt, Random};
use crate::model::schedule::{Machine, Schedule};
use crate::proof::certificate::{Certificate, Step};
use crate::proof::check::evaluate;
use crate::relaxations::configuration::{Formulation, Goal, Master, Pattern, Subproblem, Verdict};

/// The most numbers in a certificate; each takes some eight bytes of JSON.
const MOST_NUMBERS: usize = 10_000_000;

/// The steps that a node's LP may take for each job, and the root's factor on that. More give
/// fewer and dearer nodes.
const STEPS_PER_JOB: usize = 3000;
const ROOT_PATIENCE: usize = 3;
/// An LP that misses by less than this is branched on, which is sooner done than refuting it.
const TOLERANCE: f64 = 2e-4;

pub(super) enum Ending {
    Found(Schedule),
    /// There is no schedule, and the run's bound is raised.
    Refuted,
    Paused,
}

pub(super) struct TreeSearch<'a> {
    pub formulation: Arc<Formulation<'a>>,
    /// The nodes to come, the next one last, each with its parent's LP.
    pending: Vec<(Subproblem, Option<Arc<Master<'a>>>)>,
    /// The tree so far, unless it has grown too large.
    steps: Option<Vec<Step>>,
    numbers: usize,
    nodes: usize,
    is_single: Vec<bool>,
    random: Random,
}

impl<'a> TreeSearch<'a> {
    /// No job may be fluid in the formulation. For a norm, its unit is the target.
    pub fn new(formulation: Arc<Formulation<'a>>, start: Option<Arc<Master<'a>>>) -> Self {
        let root = Subproblem::whole(formulation.run.instance, &formulation.twins);
        let pending = vec![(root, start)];
        let random = formulation.run.random(1 << 33);
        let is_single = formulation.twins.singles();
        TreeSearch {
            formulation,
            is_single,
            random,
            pending,
            steps: Some(Vec::new()),
            numbers: 0,
            nodes: 0,
        }
    }

    /// Goes on until `work` has reached `limit`.
    pub fn resume(&mut self, work: &mut usize, limit: usize) -> Result<Ending, Halt> {
        let run = self.formulation.run;
        while *work < limit {
            let Some((problem, parent)) = self.pending.pop() else { return self.conclude() };
            run.checkpoint_after(1000 + 10 * problem.jobs.len())?;
            run.count(Figure::Nodes, 1);
            self.nodes += 1;
            let mut master = Master::new(self.formulation.clone(), problem, parent.as_deref());
            let patience = if self.nodes == 1 { ROOT_PATIENCE } else { 1 };
            let steps = patience * STEPS_PER_JOB * (20 + master.problem.jobs.len());
            let verdict = match master.plain_leaf() {
                Some(leaf) => Verdict::Refuted(leaf),
                None if master.problem.jobs.is_empty() => Verdict::Stands,
                None => master.decide(&[], TOLERANCE, steps, &mut self.random)?,
            };
            *work += master.work;
            if let Verdict::Refuted(leaf) = verdict {
                self.record(leaf);
                continue;
            }
            let mut patterns = master.used_patterns();
            patterns.sort_by(|a, b| b.amount.total_cmp(&a.amount));
            if let Some(schedule) =
                rounded(&master, &patterns).filter(|s| self.is_within_target(s, &master))
            {
                return Ok(Ending::Found(schedule));
            }
            let branch = branching::choose(&master, &patterns, &self.is_single);
            self.record(Step { branch: Some(branch), ..Step::default() });
            let [yes, no] = master.problem.children(run.instance, &self.formulation.twins, branch);
            let master = Some(Arc::new(master));
            self.pending.extend([(no, master.clone()), (yes, master)]);
        }
        Ok(Ending::Paused)
    }

    /// Patterns keep to a capacity, but say nothing about a norm.
    fn is_within_target(&self, schedule: &Schedule, master: &Master) -> bool {
        let run = self.formulation.run;
        let is_better = || {
            let value = evaluate(run.instance, schedule, run.settings.objective);
            value.is_ok_and(|value| value.real_ticks() < run.norm())
        };
        matches!(self.formulation.goal, Goal::Capacity(_))
            || master.problem.jobs.is_empty()
            || is_better()
    }

    fn record(&mut self, step: Step) {
        self.numbers += step.size();
        self.steps.take_if(|_| self.numbers > MOST_NUMBERS);
        self.steps.iter_mut().zip([step]).for_each(|(steps, step)| steps.push(step));
    }

    fn conclude(&mut self) -> Result<Ending, Halt> {
        let (run, source) = (self.formulation.run, BoundSource::BranchAndPrice);
        run.note(format_args!("{:?} is refuted in {} nodes", self.formulation.goal, self.nodes));
        let certificate = |steps| match self.formulation.goal {
            Goal::Capacity(target) => Certificate::on_makespan(target + 1, steps),
            Goal::PowerSum { p, unit } => Certificate::on_norm(p, unit, steps),
        };
        if let Some(steps) = self.steps.take() {
            return run.certify(certificate(steps), source).map(|_| Ending::Refuted);
        }
        run.explain(format!(
            "the proof of the bound has over {MOST_NUMBERS} numbers, so it is not kept"
        ));
        match self.formulation.goal {
            Goal::Capacity(target) => run.raise_makespan_bound(target + 1, source)?,
            Goal::PowerSum { unit, .. } => run.raise_norm_bound(unit, source)?,
        }
        Ok(Ending::Refuted)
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
