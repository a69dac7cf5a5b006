//! The rounds of `ptas` for the makespan.

mod free_choices;
mod guesses;

use crate::algorithms::ptas::paper::makespan::{close_gap, worst_case_delta};
use crate::algorithms::ptas::precision::Precision;
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run};
use crate::base::tuning::TUNING;
use crate::engine::{MakespanEngine, TreeSearch};
use crate::relaxations::area::Area;

/// `ptas`: a first dive, and then rounds that bound by the configuration LP, dive, and search for a
/// while. They get finer and longer, so in the end the search over guesses runs at the worst-case δ.
pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    let area = Area::solve(run, TUNING.ptas.area_precision * run.eps())?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    guesses::round_greedy(run, &area, precision.delta)?;
    run.checkpoint()?;
    let (engine, tree, mut random) =
        (MakespanEngine::new(run, &area)?, TreeSearch::default(), run.random(0));
    if run.plan().starts_with_simplex {
        guesses::by_simplex(&engine, precision.delta, &mut random)?;
    }
    for effort in Effort::levels() {
        let round = Round::begin(run, effort, precision.delta);
        round.raise_bound(&engine, &mut random)?;
        let is_as_wanted = round.dive(&engine, &mut random)?;
        if is_as_wanted && precision.is_fixed {
            // Only a finer δ could round that guess better.
            break;
        } else if effort.level() == 0 && !is_as_wanted {
            // The bound may be too low, and the configuration LP has not yet had a turn.
            continue;
        }
        round.branch_and_price(&tree, &engine)?;
        let closed = round.search_all_guesses()?;
        if !precision.refine(closed)? {
            break;
        }
    }
    Ok(())
}

/// What the stages of one round share.
struct Round<'a> {
    run: &'a Run<'a>,
    effort: Effort,
    delta: f64,
    /// The dive's budget, by which the other stages measure theirs.
    steps: usize,
}

impl<'a> Round<'a> {
    fn begin(run: &'a Run<'a>, effort: Effort, delta: f64) -> Self {
        run.note(format_args!("round {}: δ = {delta:.4}", effort.level()));
        let first_steps = TUNING.ptas.round_steps.of(run.instance.effective_jobs());
        Round { run, effort, delta, steps: effort.doubling(first_steps) }
    }

    /// Refutes targets by the configuration LP. This lags a round behind, as the first dive often
    /// proves eps without it.
    fn raise_bound(&self, engine: &MakespanEngine, random: &mut Random) -> Result<(), Halt> {
        let Some(effort) = self.effort.previous() else { return Ok(()) };
        let (eps, tuning) = (self.run.eps(), &TUNING.ptas);
        let share = tuning.resolution.by(effort).max(TUNING.bound.finest_resolution);
        let resolution = (share * eps).min(tuning.coarsest_resolution);
        let enough = (effort.level() == 0).then_some(tuning.close_enough * eps);
        let steps = (tuning.bound_share * self.steps as f64) as usize;
        engine.raise_bound(resolution, enough, effort, steps, random)
    }

    /// Returns whether the dive's guess is within the capacity that should prove eps.
    fn dive(&self, engine: &MakespanEngine, random: &mut Random) -> Result<bool, Halt> {
        let is_as_wanted =
            guesses::dive_and_round(engine, self.delta, self.effort, self.steps, random)?;
        self.run.checkpoint().map(|()| is_as_wanted)
    }

    /// Its schedules count only as guesses.
    fn branch_and_price<'b>(
        &self,
        tree: &TreeSearch<'b>,
        engine: &MakespanEngine<'b>,
    ) -> Result<(), Halt> {
        let Round { run, delta, steps, .. } = *self;
        let lost = TUNING.ptas.tree_steps_lost_per_job * run.instance.effective_jobs();
        let steps = (steps / TUNING.ptas.tree_part).saturating_sub(lost);
        tree.resume(&engine.root, steps, |found| guesses::round_found(run, &found, delta))
    }

    /// The stage that gives the guarantee. Returns whether it has done all that this δ allows.
    fn search_all_guesses(&self) -> Result<bool, Halt> {
        close_gap(self.run, self.delta, self.steps / TUNING.ptas.all_guesses_part)
    }
}
