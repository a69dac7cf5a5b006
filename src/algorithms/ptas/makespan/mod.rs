//! The makespan scheme: a search on the target T around the decision "round a guess, or refute T".

mod enumerate;
mod guided;
mod slot_lp;

pub(crate) use guided::dive_and_round;

use super::Precision;
use crate::base::classes::Classes;
use crate::base::figures::{BoundSource, Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::base::search::Searched;
use crate::relaxations::area::Area;
use crate::relaxations::configuration::{Effort, Pool, raise_makespan_bound};

/// A guess that is feasible for T rounds to at most (1 + (3D + 2)·δ)·T; this δ makes that 1 + ε/2.
fn worst_case_delta(run: &Run) -> f64 {
    run.eps() / 2.0 / (3 * run.instance.dimensions() + 2) as f64
}

/// `ptas`: each round bounds by the configuration LP, dives, and searches exhaustively for a while.
/// The rounds get finer and longer, so in the end the exhaustive search runs at the worst-case δ.
pub(super) fn guided(run: &Run) -> Result<(), Halt> {
    let eps = run.eps();
    let area = Area::solve(run, eps / 50.0)?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    let (mut pool, mut random) = (Pool::default(), run.random(0));
    let mut last_round = None;
    for effort in Effort::levels() {
        let delta = precision.delta;
        run.note(format_args!("round {}: δ = {delta:.4}", effort.level()));
        let mut dive = |target: u64, effort: Effort, pool: &Pool| {
            let classes =
                run.timed(Phase::Classify, || Classes::for_target(run.instance, target, delta));
            dive_and_round(run, &classes, &area, target, effort, pool, &mut random)
        };
        // A finer δ alone often does it, and costs less than a finer bound.
        if let Some((target, effort)) = last_round {
            dive(u64::max(target, run.makespan_bound()), effort, &pool)?;
        }
        let resolution = effort.scale(eps / 4.0, 0.6).max(eps / 16.0).min(0.25);
        let (target, mut work) =
            raise_makespan_bound(run, &area, delta, resolution, effort, &mut pool)?;
        last_round = Some((target, effort));
        for _ in 0..effort.level().max(1) {
            let dive = dive(target, effort, &pool)?;
            work += dive.work;
            let is_closed = dive.schedule.is_some()
                && dive.capacity as f64 <= (1.0 + eps / 2.0) * run.makespan_bound() as f64;
            if is_closed && precision.is_fixed {
                return Ok(());
            }
        }
        let steps = effort.doubling(100_000).max(work / 16);
        let decide = |classes: &Classes, target| {
            guided::search_and_round(run, classes, &area, target, steps)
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
