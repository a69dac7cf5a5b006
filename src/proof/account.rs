//! How a scheme came to its schedule. Lengths are in ticks.

use crate::model::schedule::Machine;

/// The guess, the Slot-LP's solution and the rounding that gave one schedule.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Account {
    /// The makespan or the norm for which the guess was made.
    pub target: f64,
    pub norm: Option<f64>,
    pub delta: f64,
    pub found_by: &'static str,
    /// For each type that runs anything: a job is small there if all its costs are below this.
    pub thresholds: Vec<Option<f64>>,
    pub classes: Vec<Class>,
    /// For each machine that is not huge.
    pub patterns: Vec<Pattern>,
    /// In the order of the jobs.
    pub shares: Vec<Share>,
    pub steps: Vec<Step>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Class {
    /// Several, where types have equal costs.
    pub kinds: Vec<usize>,
    pub jobs: Vec<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Pattern {
    pub machine: Machine,
    /// The class of each slot.
    pub slots: Vec<usize>,
    /// The load that the Slot-LP allows the machine.
    pub level: f64,
}

/// A part of a job in the Slot-LP's solution.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Share {
    pub job: usize,
    pub machine: Machine,
    pub amount: f64,
}

/// Artificial jobs are numbered after the real ones, in the order of their merges.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Step<Place = Machine> {
    pub kind: StepKind,
    /// The machine that it is about, or the one that has its slot.
    pub place: Option<Place>,
    /// The jobs that it is about.
    pub jobs: Vec<usize>,
    /// The jobs that it has made whole.
    pub placed: Vec<(usize, Place)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StepKind {
    Vertex,
    TakeSlot,
    CloseMachine,
    CloseHuge,
    Merge,
    Unmerge,
}

impl Account {
    /// Gives each real job and each machine another number.
    pub fn renumber(&mut self, jobs: &[usize], machine: impl Fn(Machine) -> Machine) {
        let job = |job: &mut usize| *job = jobs.get(*job).copied().unwrap_or(*job);
        for class in &mut self.classes {
            class.jobs.iter_mut().for_each(job);
            class.jobs.sort_unstable();
        }
        self.patterns.iter_mut().for_each(|pattern| pattern.machine = machine(pattern.machine));
        self.patterns.sort_by_key(|pattern| pattern.machine);
        for share in &mut self.shares {
            (share.job, share.machine) = (jobs[share.job], machine(share.machine));
        }
        self.shares.sort_by_key(|share| (share.job, share.machine));
        for step in &mut self.steps {
            step.place = step.place.map(&machine);
            step.jobs.iter_mut().for_each(job);
            for (placed, on) in &mut step.placed {
                job(placed);
                *on = machine(*on);
            }
        }
    }

    /// The shares of each job that has several.
    pub fn split_jobs(&self) -> impl Iterator<Item = &[Share]> {
        self.shares.chunk_by(|a, b| a.job == b.job).filter(|shares| shares.len() > 1)
    }
}
