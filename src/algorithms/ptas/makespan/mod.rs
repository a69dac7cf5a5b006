//! The makespan scheme: a search on the target T around the decision "round a guess, or refute T".

mod enumerate;
mod guided;
mod slot_lp;

use super::Precision;
use crate::base::classes::Classes;
use crate::base::effort::Effort;
use crate::base::figures::{BoundSource, Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::base::search::Searched;
use crate::methods::bounds::MakespanBounding;
use crate::methods::bulk;
use crate::methods::exact::ExactSearch;
use crate::relaxations::area::Area;

/// A guess that is feasible for T rounds to at most (1 + (3D + 2)·δ)·T; this δ makes that 1 + ε/2.
fn worst_case_delta(run: &Run) -> f64 {
    run.eps() / 2.0 / (3 * run.instance.dimensions() + 2) as f64
}

/// The steps of the first round's dive: so many, and so many for each job.
const STEPS: (usize, usize) = (1_000_000, 3000);
/// Branch and price starts once its share of a round is so many steps for each job.
const EXACT_STEPS_PER_JOB: usize = 10_000;

/// `ptas`: a first dive, and then rounds that bound by the configuration LP, dive, and search for a
/// while. They get finer and longer, so in the end the search over guesses runs at the worst-case δ.
pub(super) fn guided(run: &Run) -> Result<(), Halt> {
    let (eps, jobs) = (run.eps(), run.instance.effective_jobs());
    let area = Area::solve(run, eps / 50.0)?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    let (bounds, mut random) = (MakespanBounding::new(run, &area), run.random(0));
    guided::round_greedy(run, &area, precision.delta)?;
    run.checkpoint()?;
    if bulk::comes_first(run.instance) && run.uses("bulk") {
        guided::in_bulk(run, precision.delta, &mut random)?;
    }
    let (bounding, exact) = (bounds.prepared()?, ExactSearch::default());
    for effort in Effort::levels() {
        let (delta, is_first) = (precision.delta, effort.level() == 0);
        run.note(format_args!("round {}: δ = {delta:.4}", effort.level()));
        let steps = effort.doubling(STEPS.0 + STEPS.1 * jobs);
        if let Some(effort) = effort.previous() {
            let resolution = effort.scale(eps / 5.0, 0.6).max(eps / 16.0).min(0.25);
            bounds.raise(
                resolution,
                (effort.level() == 0).then_some(eps / 2.0),
                effort,
                2 * steps / 3,
                &mut random,
            )?;
        }
        let is_as_wanted = guided::dive_and_round(bounding, delta, effort, steps, &mut random)?;
        run.checkpoint()?;
        if is_as_wanted && precision.is_fixed {
            break;
        } else if is_first && !is_as_wanted {
            continue;
        }
        let exact_steps = (steps / 3).saturating_sub(EXACT_STEPS_PER_JOB * jobs);
        exact.resume(bounding, exact_steps, |found| guided::round_found(run, &found, delta))?;
        let decide = |classes: &Classes, target| {
            guided::search_and_round(run, classes, &area, target, steps / 32)
        };
        let closed = close_gap(run, delta, decide)?;
        if !precision.refine(closed)? {
            break;
        }
    }
    Ok(())
}

/// `ptas-enum`.
pub(super) fn enumerating(run: &Run) -> Result<(), Halt> {
    Area::solve(run, run.eps() / 50.0)?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    loop {
        close_gap(run, precision.delta, |classes, target| {
            enumerate::enumerate_and_round(run, classes, target)
        })?;
        if !precision.refine(true)? {
            return Ok(());
        }
    }
}

/// Decides targets with an exhaustive guess: upwards from the bound until there is a schedule, and
/// then the one whose refutation would prove eps. Returns `true` when a guess is feasible there
/// but rounds to no better schedule, and `false` when a search has run out of steps.
fn close_gap(
    run: &Run,
    delta: f64,
    decide: impl Fn(&Classes, u64) -> Result<Searched, Halt>,
) -> Result<bool, Halt> {
    let mut stride = run.eps() / 2.0;
    loop {
        run.checkpoint()?;
        let (lower, upper) = (run.makespan_bound() as f64, run.makespan());
        let target = run.decisive_target().unwrap_or((lower * (1.0 + stride.min(1.0))) as u64);
        let classes =
            run.timed(Phase::Classify, || Classes::for_target(run.instance, target, delta));
        run.count(Figure::DecisionCalls, 1);
        let verdict = run.timed_around(Phase::Search, || decide(&classes, target))?;
        run.note(format_args!("T = {target} ticks, δ = {delta:.4}, all guesses: {verdict:?}"));
        match verdict {
            Searched::Exhausted => {
                run.raise_makespan_bound(target + 1, BoundSource::ExhaustiveSearch)?
            }
            Searched::Found if run.makespan() < upper => {}
            Searched::Found => return run.checkpoint().map(|()| true),
            Searched::OutOfSteps => return Ok(false),
        }
        stride *= 2.0;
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
            let run = || Run::new(&instance, settings, &());
            let (area, target) = (Area::solve(&run(), 1e-3).unwrap(), optimum as u64);
            for delta in [1.0, 0.3, 0.05, 0.0] {
                let (classes, runs) =
                    (Classes::for_target(&instance, target, delta), [run(), run()]);
                let ends = [
                    guided::search_and_round(&runs[0], &classes, &area, target, usize::MAX),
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
