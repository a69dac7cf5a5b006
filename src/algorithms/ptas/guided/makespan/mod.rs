//! The rounds of `ptas` for the makespan.

mod branching;
mod free_choices;
mod guesses;

use crate::algorithms::ptas::paper::classes::Classes;
use crate::algorithms::ptas::paper::makespan::{close_gap, worst_case_delta};
use crate::algorithms::ptas::precision::Precision;
use crate::algorithms::ptas::tuning;
use crate::base::effort::Effort;
use crate::base::run::{Halt, Random, Run};
use crate::methods::bounds::{Bounding, MakespanBounding};
use crate::methods::bulk;
use crate::methods::exact::ExactSearch;
use crate::relaxations::area::Area;

/// `ptas`: a first dive, and then rounds that bound by the configuration LP, dive, and search for a
/// while. They get finer and longer, so in the end the search over guesses runs at the worst-case δ.
pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    let area = Area::solve(run, tuning::area_precision(run.eps()))?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    let (bounds, mut random) = (MakespanBounding::new(run, &area), run.random(0));
    guesses::round_greedy(run, &area, precision.delta)?;
    run.checkpoint()?;
    if bulk::comes_first(run.instance) && run.uses("bulk") {
        guesses::in_bulk(run, precision.delta, &mut random)?;
    }
    let (bounding, exact) = (bounds.prepared()?, ExactSearch::default());
    for effort in Effort::levels() {
        let round = Round::begin(run, effort, precision.delta);
        round.raise_bound(&bounds, &mut random)?;
        let is_as_wanted = round.dive(bounding, &mut random)?;
        if is_as_wanted && precision.is_fixed {
            // Only a finer δ could round that guess better.
            break;
        } else if effort.level() == 0 && !is_as_wanted {
            // The bound may be too low, and the configuration LP has not yet had a turn.
            continue;
        }
        round.branch_and_price(&exact, bounding)?;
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
    /// The dive's budget, by which the other stages measure theirs.
    steps: usize,
}

impl<'a> Round<'a> {
    fn begin(run: &'a Run<'a>, effort: Effort, delta: f64) -> Self {
        run.note(format_args!("round {}: δ = {delta:.4}", effort.level()));
        let steps = tuning::makespan::round_steps(effort, run.instance.effective_jobs());
        Round { run, effort, delta, steps }
    }

    /// Refutes targets by the configuration LP. This lags a round behind, as the first dive often
    /// proves eps without it.
    fn raise_bound(&self, bounds: &MakespanBounding, random: &mut Random) -> Result<(), Halt> {
        let Some(effort) = self.effort.previous() else { return Ok(()) };
        let resolution = tuning::makespan::bound_resolution(effort, self.run.eps());
        let enough = tuning::makespan::bound_is_close_within(effort, self.run.eps());
        let steps = tuning::makespan::bound_steps(self.steps);
        bounds.raise(resolution, enough, effort, steps, random).map(drop)
    }

    /// Returns whether the dive's guess is within the capacity that should prove eps.
    fn dive(&self, bounding: &Bounding, random: &mut Random) -> Result<bool, Halt> {
        let is_as_wanted =
            guesses::dive_and_round(bounding, self.delta, self.effort, self.steps, random)?;
        self.run.checkpoint().map(|()| is_as_wanted)
    }

    /// Its schedules count only as guesses.
    fn branch_and_price<'b>(
        &self,
        exact: &ExactSearch<'b>,
        bounding: &Bounding<'b>,
    ) -> Result<(), Halt> {
        let Round { run, delta, steps, .. } = *self;
        let steps = tuning::makespan::branch_and_price_steps(steps, run.instance.effective_jobs());
        exact.resume(bounding, steps, |found| guesses::round_found(run, &found, delta)).map(drop)
    }

    /// The stage that gives the guarantee. Returns whether it has done all that this δ allows.
    fn search_all_guesses(&self, area: &Area) -> Result<bool, Halt> {
        let steps = tuning::makespan::all_guesses_steps(self.steps);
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
