//! What all LPs of a whole instance start from.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::columns::ColumnPool;
use super::dive::{Dive, Pace};
use super::generation::{Verdict, generate};
use super::guide::Guide;
use super::master::Aim;
use super::problem::{Goal, Problem};
use crate::base::effort::Effort;
use crate::base::figures::Figure;
use crate::base::plan::Method;
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::model::index::TypeId;

/// Threads may share it.
pub(crate) struct Root<'a> {
    pub run: &'a Run<'a>,
    guide: Arc<Guide>,
    /// The run's column pool, with the share of a machine below which jobs were fluid in it.
    columns: Mutex<(Arc<ColumnPool>, f64)>,
}

impl<'a> Root<'a> {
    pub(super) fn new(run: &'a Run<'a>, guide: Guide) -> Self {
        Root { run, guide: Arc::new(guide), columns: Mutex::default() }
    }

    pub(super) fn problem(&self, goal: Goal) -> Problem<'a> {
        Problem::whole(self.run, self.guide.clone(), goal)
    }

    fn lock(&self) -> MutexGuard<'_, (Arc<ColumnPool>, f64)> {
        self.columns.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn columns(&self) -> Arc<ColumnPool> {
        self.lock().0.clone()
    }

    /// Solves the LP with the proximal master, and keeps its columns. Jobs are fluid below a size on each type.
    pub(super) fn bound(
        &self,
        (goal, aim): (Goal, Aim),
        fluid_below: impl Fn(TypeId) -> u64,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<(Verdict, Arc<ColumnPool>), Halt> {
        self.run.count(Figure::DecisionCalls, 1);
        let mut problem = self.problem(goal);
        problem.make_fluid(fluid_below, effort);
        let (verdict, columns) =
            generate(&problem, Method::Proximal, aim, &self.columns(), steps, random)?;
        let (columns, share) =
            (Arc::new(columns), problem.pools[0].fluid.below as f64 / goal.unit());
        *self.lock() = (columns.clone(), share);
        Ok((verdict, columns))
    }

    /// A dive with the proximal master, before it has fixed a machine.
    pub(super) fn dive(
        &self,
        goal: Goal,
        fluid_below: impl Fn(TypeId) -> u64,
        effort: Effort,
        random: &mut Random,
    ) -> Result<Dive<'a>, Halt> {
        let mut problem = self.problem(goal);
        let (pinned, pace) =
            (problem.make_fluid(fluid_below, effort), Pace::proximal(&problem, effort));
        // An LP in which most jobs were fluid has poorer patterns for them than a fresh one.
        let (columns, share) = self.lock().clone();
        let start = if share < TUNING.dive.coarse { columns } else { Arc::default() };
        let mut dive = Dive::new(problem, start, pace);
        dive.pinned = pinned;
        dive.solve(TUNING.dive.stages_at_root, random).map(|_| dive)
    }
}
