//! Section 3, the makespan scheme: a search on the target T around the decision "round a guess, or refute T".

pub(crate) mod decide;
mod enumerate;

use super::classes::Classes;
use crate::algorithms::ptas::precision::Precision;
use crate::base::figures::{BoundSource, Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::base::search::Searched;
use crate::base::tuning::TUNING;
use crate::relaxations::area::Area;

/// A guess that is feasible for T rounds to at most (1 + (3D + 2)·δ)·T; this δ makes that 1 + ε/2.
pub(crate) fn worst_case_delta(run: &Run) -> f64 {
    run.eps() / 2.0 / (3 * run.instance.dimensions() + 2) as f64
}

/// `ptas-enum`: Theorem 1.
pub(crate) fn solve(run: &Run) -> Result<(), Halt> {
    Area::solve(run, TUNING.ptas.area_precision * run.eps())?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    loop {
        close_gap(run, precision.delta, usize::MAX)?;
        if !precision.refine(true)? {
            return Ok(());
        }
    }
}

/// Decides targets with an exhaustive guess: upwards from the bound until there is a schedule, and
/// then the one whose refutation would prove eps. Returns `true` when a guess is feasible there
/// but rounds to no better schedule, and `false` when a search has run out of its `steps`.
pub(crate) fn close_gap(run: &Run, delta: f64, steps: usize) -> Result<bool, Halt> {
    let mut stride = TUNING.ptas.first_stride * run.eps();
    loop {
        run.checkpoint()?;
        let (lower, upper) = (run.makespan_bound() as f64, run.makespan());
        let target = run
            .decisive_target()
            .unwrap_or((lower * (1.0 + stride.min(TUNING.ptas.widest_stride))) as u64);
        let classes =
            run.timed(Phase::Classify, || Classes::for_target(run.instance, target, delta));
        run.count(Figure::DecisionCalls, 1);
        let decide = || enumerate::enumerate_and_round(run, &classes, target, steps);
        let verdict = run.timed_around(Phase::Search, decide)?;
        run.note(format_args!("T = {target} ticks, δ = {delta:.4}, all guesses: {verdict:?}"));
        match verdict {
            Searched::Exhausted => {
                run.raise_makespan_bound(target + 1, BoundSource::ExhaustiveSearch)?
            }
            Searched::Found if run.makespan() < upper => {}
            Searched::Found => return run.checkpoint().map(|()| true),
            Searched::OutOfSteps => return Ok(false),
        }
        stride *= TUNING.ptas.stride_growth;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Objective;
    use crate::algorithms::ptas::tests::{mixed, reached, seeds};

    #[test]
    fn the_optimum_is_never_refuted_and_rounds_within_the_factor() {
        for seed in seeds(100) {
            let dimensions = 1 + seed as usize % 3;
            let instance = mixed(seed, dimensions);
            let (settings, optimum) = reached(&instance, Objective::Makespan);
            for delta in [1.0, 0.3, 0.05, 0.0] {
                let (run, target) = (Run::new(&instance, settings, &()), optimum as u64);
                let classes = Classes::for_target(&instance, target, delta);
                let end = enumerate::enumerate_and_round(&run, &classes, target, usize::MAX);
                assert_eq!(end, Ok(Searched::Found), "{seed}, δ {delta}");
                let factor = 1.0 + (3 * dimensions + 2) as f64 * delta;
                assert!(run.makespan() as f64 <= factor * optimum, "{seed}, δ {delta}");
            }
        }
    }
}
