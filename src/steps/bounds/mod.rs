//! Raising the lower bound beyond the area's, and keeping what the LPs learn for the other steps.

mod makespan;
mod norm;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::effort::Effort;
use crate::base::run::Run;
use crate::relaxations::configuration::{Formulation, Goal, Guide, Master};
pub(crate) use makespan::MakespanBounding;
pub(crate) use norm::NormBounding;

/// What all configuration LPs of a run start from. Threads may share it.
pub(crate) struct Bounding<'a> {
    pub run: &'a Run<'a>,
    guide: Arc<Guide>,
    learnt: Mutex<Learnt<'a>>,
}

#[derive(Default)]
struct Learnt<'a> {
    last: Option<Arc<Master<'a>>>,
    standing: Option<u64>,
    /// The last target, if its LP was not decided in time.
    undecided: Option<u64>,
}

impl<'a> Bounding<'a> {
    fn new(run: &'a Run<'a>, guide: Guide) -> Self {
        Bounding { run, guide: Arc::new(guide), learnt: Mutex::default() }
    }

    pub fn formulation(
        &self,
        goal: Goal,
        fluid_below: impl Fn(usize) -> u64,
    ) -> Arc<Formulation<'a>> {
        Arc::new(Formulation::new(self.run, self.guide.clone(), goal, fluid_below))
    }

    /// The latest LP of the whole instance.
    pub fn last(&self) -> Option<Arc<Master<'a>>> {
        self.learnt().last.clone()
    }

    fn keep(&self, master: Master<'a>) {
        self.learnt().last = Some(Arc::new(master));
    }

    /// For the makespan: about the least target at which the LP has a solution.
    pub fn standing(&self) -> Option<u64> {
        self.learnt().standing
    }

    fn learnt(&self) -> MutexGuard<'_, Learnt<'a>> {
        self.learnt.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// In a bound, jobs below this share of a machine are fluid. More weakens it, and shortens its proof.
fn fluid_share(effort: Effort) -> f64 {
    effort.scale(0.22, 0.75)
}
