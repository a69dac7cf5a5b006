//! The search for a least value with the simplex master: its LP is the relaxation, and its dive the attempt.
//!
//! A vertex of the LP uses at most one pattern for each row. So once the whole part of each amount is fixed, few
//! machines are left, and the time follows the groups whatever their multiplicity.

use std::sync::Arc;

use super::columns::ColumnPool;
use super::dive::{Dive, Pace};
use super::generation::{Verdict, generate};
use super::master::Aim;
use super::parametric::{Attempts, Bracket, Relaxation, Relaxed, Search};
use super::problem::Problem;
use crate::base::effort::Effort;
use crate::base::figures::Figure;
use crate::base::plan::Method;
use crate::base::run::{Halt, Random};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::proof::certificate::ProofNode;

/// What is minimised, as a problem for each value.
pub(crate) trait Axis<'a> {
    fn bracket(&self) -> Bracket;
    fn problem(&self, at: u64) -> Problem<'a>;
    /// About where the LP starts to be feasible, if it lacks so many machines `at` one value.
    fn estimate(&self, at: u64, lack: f64) -> f64;
    /// The least value at which the LP's solution `at` one value is feasible as it is, if there is any.
    fn feasible(&self, at: u64, solution: &ColumnPool, is_feasible: bool) -> Option<u64>;
    /// Raises the bound by a leaf that shows a value to be infeasible.
    fn refute(&mut self, at: u64, leaf: ProofNode) -> Result<(), Halt>;
    /// Makes a schedule of a dive, which may have jobs left.
    fn finish(
        &mut self,
        at: u64,
        dive: Dive<'a>,
        effort: Effort,
        random: &mut Random,
    ) -> Result<(), Halt>;
}

#[derive(Default)]
pub(crate) struct SimplexSearch {
    pub search: Search,
    pub pools: Pools,
}

/// Those of the latest LP, and of the one at the least feasible value.
#[derive(Default)]
pub(crate) struct Pools {
    pub last: Option<Arc<ColumnPool>>,
    feasible: Option<Arc<ColumnPool>>,
}

struct Turn<'t, A> {
    axis: &'t mut A,
    pools: &'t mut Pools,
    effort: Effort,
    /// For each LP, and for each dive.
    steps: usize,
    random: &'t mut Random,
}

impl SimplexSearch {
    /// Works for a few times `steps` at most.
    pub fn turn<'a>(
        &mut self,
        axis: &mut impl Axis<'a>,
        effort: Effort,
        steps: usize,
        random: &mut Random,
    ) -> Result<(), Halt> {
        steps::spend(1000);
        let (pools, part) = (&mut self.pools, steps / TUNING.search.lp_part);
        self.search.turn(&mut Turn { axis, pools, effort, steps: part, random }, steps)
    }

    /// Takes turns of growing effort until the bracket is closed, while that `is_promising` after so many steps.
    pub fn take_turns<'a, A: Axis<'a>>(
        &mut self,
        axis: &mut A,
        first_steps: usize,
        random: &mut Random,
        mut is_promising: impl FnMut(&Search, Bracket, usize) -> bool,
    ) -> Result<(), Halt> {
        let start = steps::now();
        for effort in Effort::levels() {
            if axis.bracket().is_closed()
                || !is_promising(&self.search, axis.bracket(), steps::now() - start)
            {
                break;
            }
            self.turn(axis, effort, effort.doubling(first_steps), random)?;
        }
        Ok(())
    }

    /// Dives once to the wanted value, and takes nothing back. With little slack a dive fails by its early choices,
    /// so a new one succeeds sooner than a repair of the last.
    pub fn dive_afresh<'a>(
        &self,
        axis: &mut impl Axis<'a>,
        steps: usize,
        random: &mut Random,
    ) -> Result<(), Halt> {
        let (Some(columns), at) = (self.pools.feasible.clone(), axis.bracket().wanted) else {
            return Ok(());
        };
        let mut dive = Dive::new(axis.problem(at), columns, Pace::exact(steps));
        dive.descend(random)?;
        let run = dive.rest.run;
        axis.finish(at, dive, Effort::default(), random).and_then(|()| run.checkpoint())
    }
}

/// From poor patterns the simplex method needs a hundred rounds, each of many pivots. The proximal master comes
/// near the optimum in a small part of that time.
fn first_patterns(problem: &Problem, random: &mut Random) -> Result<ColumnPool, Halt> {
    let (mut owned, none) = (problem.clone(), ColumnPool::default());
    owned.start_dive();
    if owned.catalogue.is_some() || owned.machines() == 0 || !problem.run.plan().starts_proximally {
        return Ok(none);
    }
    let (rounds, step_size) = (TUNING.search.first_rounds, TUNING.search.first_step_size);
    let aim = Aim::Patterns { rounds, most_rounds: rounds, step_size };
    Ok(generate(&owned, Method::Proximal, aim, &none, usize::MAX, random)?.1)
}

impl<'a, A: Axis<'a>> Relaxation for Turn<'_, A> {
    fn bracket(&self) -> Bracket {
        self.axis.bracket()
    }

    fn margin(&self) -> u64 {
        (TUNING.search.margin.by(self.effort) * self.bracket().slack() as f64) as u64
    }

    fn relax(&mut self, at: u64) -> Result<Relaxed, Halt> {
        let problem = self.axis.problem(at);
        let run = problem.run;
        run.checkpoint()?;
        run.count(Figure::DecisionCalls, 1);
        let start = match self.pools.last.take() {
            Some(last) => last,
            None => first_patterns(&problem, self.random)?.into(),
        };
        let (verdict, columns) =
            generate(&problem, Method::Simplex, Aim::DECIDE, &start, self.steps, self.random)?;
        run.note(format_args!("simplex LP at {at}: {verdict}, {:.4} machines lack", columns.value));
        let columns = self.pools.last.insert(Arc::new(columns)).clone();
        let feasible = match verdict {
            Verdict::Feasible => self.axis.feasible(at, &columns, true),
            // A dive need not wait for the proof.
            Verdict::Undecided if self.pools.feasible.is_none() => {
                self.axis.feasible(at, &columns, false)
            }
            Verdict::Infeasible(_, leaf) => self.axis.refute(at, leaf).map(|()| None)?,
            Verdict::Undecided | Verdict::LpFailed => None,
        };
        let estimate = self.axis.estimate(at, columns.value);
        if feasible.is_some() {
            self.pools.feasible = Some(columns);
        }
        Ok(Relaxed { feasible, estimate })
    }
}

impl<'a, A: Axis<'a>> Attempts for Turn<'_, A> {
    const PATIENCE: usize = TUNING.search.dives;

    /// A dive loses about one machine, however many there are.
    fn attempt(&mut self, at: u64, _: bool) -> Result<f64, Halt> {
        let (problem, start) =
            (self.axis.problem(at), self.pools.feasible.as_ref().expect("an LP is feasible"));
        let run = problem.run;
        let (_, columns) =
            generate(&problem, Method::Simplex, Aim::DECIDE, start, self.steps, self.random)?;
        let dive = Dive::new(problem, columns.into(), Pace::exact(self.steps))
            .backtracking(self.random)?;
        let left = if dive.rest.is_done() { 0 } else { dive.rest.machines() };
        run.note(format_args!("a simplex dive at {at} leaves {left} machines open"));
        self.axis.finish(at, dive, self.effort, self.random)?;
        run.checkpoint().map(|()| self.axis.estimate(at, 1.0))
    }
}
