//! Searches that see every case, so that a failure is a proof.

mod branching;
pub(crate) mod guesses;
mod tree;

use std::sync::{Mutex, PoisonError};

use super::bounds::Bounding;
use crate::base::run::Halt;
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::model::schedule::Schedule;
use crate::relaxations::configuration::Goal;
use tree::{Ending, TreeSearch};

/// Branch and price is not tried on more jobs than this.
const MOST_JOBS: usize = 2000;

pub(crate) fn applies(instance: &Instance) -> bool {
    instance.jobs() <= MOST_JOBS
}

/// Branch and price at the target whose refutation would prove eps. It can be paused, and starts
/// afresh when that target moves.
#[derive(Default)]
pub(crate) struct ExactSearch<'a> {
    tree: Mutex<Option<TreeSearch<'a>>>,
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
        let mut work = 0;
        let (run, mut tree) =
            (bounding.run, self.tree.lock().unwrap_or_else(PoisonError::into_inner));
        while applies(run.instance) && run.has_schedule() {
            run.checkpoint()?;
            let goal = match run.settings.objective {
                Objective::Makespan => Goal::Capacity(run.decisive_target().unwrap_or(0)),
                Objective::Norm(p) => Goal::PowerSum { p, unit: run.decisive_norm() },
            };
            tree.take_if(|tree| tree.formulation.goal != goal);
            let start = || TreeSearch::new(bounding.formulation(goal, |_| 0), bounding.last());
            let has_gained = match tree.get_or_insert_with(start).resume(&mut work, steps)? {
                Ending::Found(schedule) => take(schedule)?,
                Ending::Refuted => false,
                Ending::Paused => break,
            };
            *tree = None;
            if !has_gained {
                break;
            }
        }
        run.checkpoint().map(|()| work)
    }
}
