//! The Lp-norm scheme, for one-dimensional jobs.

mod enumerate;
mod guided;
mod slot_cp;

pub(crate) use guided::bound_and_dive;

use super::Precision;
use crate::bounds::area::NormArea;
use crate::bounds::configuration::{Effort, Pool};
use crate::bounds::powers;
use crate::model::instance::Instance;
use crate::model::schedule::Machine;
use crate::solver::run::{Halt, Run};
use crate::solver::search::Searched;

/// A guess rounds to at most 1 + 5δ times the norm of its Slot-CP; this δ makes that 1 + ε/2.
fn worst_case_delta(run: &Run) -> f64 {
    run.eps().max(crate::model::outcome::NORM_OPTIMALITY) / 10.0
}

/// The paper's f(p, δ), corrected: with this many very huge jobs, one more machine with twice the
/// shortest of them raises their cost by no more than a factor (1 + δ)^p.
fn very_huge_count(p: f64, delta: f64) -> usize {
    // ⌈2^p / ((1+δ)^p − 1)⌉, in a form that overflows for no p.
    let growth = p * delta.ln_1p();
    ((p * std::f64::consts::LN_2 - growth).exp() / -(-growth).exp_m1()).ceil() as usize
}

/// A job that costs nothing on some type is fixed there; all other jobs get `None`.
fn free_jobs(instance: &Instance) -> Vec<Option<Machine>> {
    let free = |job| instance.options(job).find(|(_, cost)| cost[0] == 0);
    (0..instance.jobs()).map(|job| free(job).map(|(kind, _)| Machine { kind, index: 0 })).collect()
}

/// `ptas`: each round bounds by the configuration LP, dives, and enumerates for a while. The
/// rounds get finer and longer, so in the end the enumeration runs at the worst-case δ.
pub(super) fn guided(run: &Run, p: f64) -> Result<(), Halt> {
    let area = NormArea::solve(run, p, run.eps() / 50.0)?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    let (mut pool, mut random) = (Pool::default(), run.random(0));
    for effort in Effort::levels() {
        run.note(format_args!("round {}: δ = {:.4}", effort.level(), precision.delta));
        let work = bound_and_dive(run, &area, p, precision.delta, effort, &mut pool, &mut random)?;
        let closed =
            close_gap(run, &area, p, precision.delta, effort.doubling(100_000).max(work / 16))?;
        // With a fixed δ only more effort can help, and after a few rounds it no longer does.
        let is_studied = run.options.delta.is_some() && effort.level() >= 2;
        if !precision.refine() && (closed || is_studied) {
            break;
        }
    }
    precision.conclude(run)
}

/// `ptas-enum`.
pub(super) fn enumerating(run: &Run, p: f64) -> Result<(), Halt> {
    let area = NormArea::solve(run, p, run.eps() / 50.0)?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    loop {
        run.record_highest(
            "log10_guess_space",
            enumerate::log10_space(run, &area, p, precision.delta)?,
        );
        close_gap(run, &area, p, precision.delta, usize::MAX)?;
        if !precision.refine() {
            return precision.conclude(run);
        }
    }
}

/// Enumerates the guesses below a cutoff: upwards from the bound until there is a schedule, and
/// then the one whose refutation would prove eps. Returns `true` when guesses stay below it that
/// round to no better schedule, and `false` when the enumeration has run out of steps.
fn close_gap(run: &Run, area: &NormArea, p: f64, delta: f64, steps: usize) -> Result<bool, Halt> {
    let mut stride = run.eps() / 2.0;
    loop {
        run.checkpoint()?;
        let has_schedule = run.upper().is_finite();
        let cutoff = if has_schedule {
            run.decisive_norm()
        } else {
            run.lower().max(1.0) * (1.0 + stride.min(1.0))
        };
        run.count("decision_calls", 1);
        let enumerate = || enumerate::enumerate_and_round(run, area, p, delta, cutoff, steps);
        let (verdict, least) = run.timed_around("seconds_search", enumerate)?;
        run.note(format_args!("norm {cutoff:.6e} ticks, δ = {delta:.4}, all guesses: {verdict:?}"));
        match verdict {
            Searched::Found => {}
            Searched::OutOfSteps => return Ok(false),
            Searched::Exhausted => {
                run.raise_bound(powers::safe_root(least, cutoff, p), "exhaustive search")?;
                if has_schedule {
                    return Ok(true);
                }
            }
        }
        stride *= 2.0;
    }
}
