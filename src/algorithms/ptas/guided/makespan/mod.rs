//! The rounds of `ptas` for the makespan.

mod branching;
mod free_choices;
mod guesses;

use crate::algorithms::ptas::paper::classes::Classes;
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
        let closed = round.search_all_guesses(&area)?;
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
    /// The dive's budget in the first round and in this one. The other stages measure theirs by it.
    first_steps: usize,
    steps: usize,
}

impl<'a> Round<'a> {
    fn begin(run: &'a Run<'a>, effort: Effort, delta: f64) -> Self {
        run.note(format_args!("round {}: δ = {delta:.4}", effort.level()));
        let first_steps = TUNING.ptas.round_steps.of(run.instance.effective_jobs());
        Round { run, effort, delta, first_steps, steps: effort.doubling(first_steps) }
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
    fn search_all_guesses(&self, area: &Area) -> Result<bool, Halt> {
        let steps = self.effort.doubling(self.first_steps / TUNING.ptas.all_guesses_part);
        close_gap(self.run, self.delta, |classes: &Classes, target| {
            guesses::search_and_round(self.run, classes, area, target, steps)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Objective;
    use crate::algorithms::ptas::paper::makespan::enumerate;
    use crate::algorithms::ptas::tests::{mixed, reached, seeds};
    use crate::base::search::Searched;

    /// For both searches over all guesses: our branching, and the paper's enumeration.
    #[test]
    fn the_optimum_is_never_refuted_and_rounds_within_the_factor() {
        for seed in seeds(100) {
            let dimensions = 1 + seed as usize % 3;
            let instance = mixed(seed, dimensions);
            let (settings, optimum) = reached(&instance, Objective::Makespan);
            let run = || Run::new(&instance, settings, &());
            let (area, target) = (Area::solve(&run(), 1e-3).unwrap(), optimum as u64);
            for delta in [1.0, 0.3, 0.05, 0.0] {
                let (classes, runs) =
                    (Classes::for_target(&instance, target, delta), [run(), run()]);
                let ends = [
                    guesses::search_and_round(&runs[0], &classes, &area, target, usize::MAX),
                    enumerate::enumerate_and_round(&runs[1], &classes, target),
                ];
                assert_eq!(ends, [Ok(Searched::Found), Ok(Searched::Found)], "{seed}, δ {delta}");
                let factor = 1.0 + (3 * dimensions + 2) as f64 * delta;
                assert!(
                    runs.iter().all(|run| run.makespan() as f64 <= factor * optimum),
                    "{seed}, δ {delta}"
                );
            }
        }
    }
}
