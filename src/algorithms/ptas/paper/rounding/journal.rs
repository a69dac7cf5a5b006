//! What a rounding does, step by step.

use super::{Job, Place};
use crate::proof::account::{Step, StepKind};

#[derive(Debug, Clone)]
pub(crate) struct Journal {
    /// Each real job's places and amounts at the start.
    pub shares: Vec<Vec<(Place, f64)>>,
    pub steps: Vec<Step<Place>>,
}

impl Journal {
    pub(super) fn new(jobs: &[Job]) -> Journal {
        let shares = |job: &Job| job.shares.iter().map(|it| (it.place, it.amount)).collect();
        Journal { shares: jobs.iter().map(shares).collect(), steps: Vec::new() }
    }

    pub(super) fn begin(&mut self, kind: StepKind, place: Option<Place>, jobs: &[usize]) {
        self.steps.push(Step { kind, place, jobs: jobs.to_vec(), placed: Vec::new() });
    }

    /// A job that was whole from the start needs no step.
    pub(super) fn place(&mut self, job: usize, place: Place) {
        if self.shares.get(job).is_none_or(|shares| shares.len() > 1) {
            if self.steps.is_empty() {
                self.begin(StepKind::Vertex, None, &[]);
            }
            self.steps.last_mut().expect("there is a step").placed.push((job, place));
        }
    }
}
