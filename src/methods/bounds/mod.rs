//! Raising the lower bound beyond the area's, and keeping what the LPs learn for the other methods.

mod makespan;
mod norm;
mod tuning;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::effort::Effort;
use crate::base::run::Run;
use crate::relaxations::configuration::{Formulation, Goal, Guide, Master};
pub(crate) use makespan::MakespanBounding;
pub(crate) use norm::NormBounding;
pub(crate) use tuning::MANY_MACHINES;

/// What all configuration LPs of a run start from. Threads may share it.
pub(crate) struct Bounding<'a> {
    pub run: &'a Run<'a>,
    pub guide: Arc<Guide>,
    learnt: Mutex<Learnt<'a>>,
}

#[derive(Default)]
struct Learnt<'a> {
    last: Option<Arc<Master<'a>>>,
    /// For the makespan: about the least target at which the LP has a solution.
    standing: Option<u64>,
    /// The capacity that the last dive would have needed, if it has failed.
    needed: Option<u64>,
    /// With many jobs: the level of the fluid share.
    fineness: Effort,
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

    /// Keeps the LP of a capacity that is far too low, and about where it would stand.
    pub fn keep_hopeless(&self, master: Master<'a>) {
        let change = tuning::rise_to_stand(master.primal_bound());
        self.learnt().standing = Some((master.formulation.goal.unit() * (1.0 + change)) as u64);
        self.keep(master);
    }

    fn keep(&self, master: Master<'a>) {
        self.learnt().last = Some(Arc::new(master));
    }

    /// The capacity for a dive: `wanted`, unless the LP or the last dive shows that it is too low. It is below the
    /// best makespan.
    pub fn capacity_for_dive(&self, wanted: u64) -> u64 {
        let (better, mut learnt) = (self.run.makespan().saturating_sub(1), self.learnt());
        let needed = learnt.needed.take().filter(|&needed| needed < better);
        let has_margin = self.run.instance.machines() >= tuning::MANY_MACHINES
            && self.run.uses("margin for a dive on many machines");
        let with_margin = |standing: u64| standing + (tuning::DIVE_MARGIN * standing as f64) as u64;
        let roomy = learnt.standing.map(with_margin).filter(|&roomy| has_margin && roomy < better);
        wanted.max(learnt.standing.max(roomy).max(needed).unwrap_or(0)).min(better)
    }

    pub fn note_failed_dive(&self, needed: u64) {
        self.learnt().needed = Some(needed);
    }

    fn learnt(&self) -> MutexGuard<'_, Learnt<'a>> {
        self.learnt.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
