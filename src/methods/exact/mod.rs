//! Searches that see every case, so that a failure is a proof.

mod branching;
mod record;
mod tree;
mod tuning;
mod with_cuts;

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::bounds::Bounding;
use crate::base::run::Halt;
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::model::schedule::Schedule;
use crate::relaxations::configuration::Goal;
use tree::{TreeSearch, Visit};
pub(crate) use with_cuts::CutSearch;

/// A thread that finds no node waits so long, which counts as so many steps.
const PAUSE: (Duration, usize) = (Duration::from_micros(200), 20_000);

pub(crate) fn applies(instance: &Instance) -> bool {
    instance.jobs() <= tuning::MOST_JOBS
}

/// Branch and price at the target whose refutation would prove eps. It can be paused, and starts
/// afresh when that target moves. Threads may share it.
#[derive(Default)]
pub(crate) struct ExactSearch<'a> {
    tree: Mutex<Option<Arc<TreeSearch<'a>>>>,
}

impl<'a> ExactSearch<'a> {
    /// Goes on for about `steps`. `take` gets each schedule found, and says if the run has gained.
    /// Returns the work.
    pub fn resume(
        &self,
        bounding: &Bounding<'a>,
        steps: usize,
        mut take: impl FnMut(Schedule) -> Result<bool, Halt>,
    ) -> Result<usize, Halt> {
        let (run, mut work) = (bounding.run, 0);
        let lock = || self.tree.lock().unwrap_or_else(PoisonError::into_inner);
        while work < steps && applies(run.instance) && run.has_schedule() {
            run.checkpoint_after(1000 + 10 * run.instance.jobs())?;
            let goal = match run.settings.objective {
                Objective::Makespan => Goal::Capacity(run.decisive_target().unwrap_or(0)),
                Objective::Norm(p) => Goal::PowerSum { p, unit: run.decisive_norm() },
            };
            lock().take_if(|tree| tree.formulation.goal != goal);
            let start =
                || Arc::new(TreeSearch::new(bounding.formulation(goal, |_| 0), bounding.last()));
            let tree = lock().get_or_insert_with(start).clone();
            let has_gained = match tree.visit()? {
                Visit::Settled(steps) => {
                    work += steps;
                    continue;
                }
                Visit::Idle => {
                    std::thread::sleep(PAUSE.0);
                    work += PAUSE.1;
                    continue;
                }
                Visit::Found(schedule) => take(schedule)?,
                Visit::Concluded => false,
            };
            lock().take_if(|current| Arc::ptr_eq(current, &tree));
            if !has_gained {
                break;
            }
        }
        run.checkpoint().map(|()| work)
    }
}
