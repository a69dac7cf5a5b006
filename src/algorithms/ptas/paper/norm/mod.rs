//! Section 4, the Lp-norm scheme, for one-dimensional jobs.

mod enumerate;
pub(crate) mod slot_cp;
mod space;

use crate::algorithms::ptas::precision::Precision;
use crate::base::figures::{BoundSource, Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::base::search::Searched;
use crate::base::tuning::TUNING;
use crate::model::instance::Instance;
use crate::model::schedule::Machine;
use crate::proof::powers;
use crate::relaxations::area::NormArea;

/// A guess rounds to at most 1 + 5δ times the norm of its Slot-CP; this δ makes that 1 + ε/2.
pub(crate) fn worst_case_delta(run: &Run) -> f64 {
    run.eps().max(crate::proof::outcome::NORM_OPTIMALITY) / 10.0
}

/// Proposition 2's f(p, δ), corrected: with this many very huge jobs, one more machine with twice the
/// shortest of them raises their cost by no more than a factor (1 + δ)^p.
pub(crate) fn very_huge_count(p: f64, delta: f64) -> usize {
    // ⌈2^p / ((1+δ)^p − 1)⌉, in a form that overflows for no p.
    let growth = p * delta.ln_1p();
    ((p * std::f64::consts::LN_2 - growth).exp() / -(-growth).exp_m1()).ceil() as usize
}

/// A job that costs nothing on some type is fixed there; all other jobs get `None`.
pub(crate) fn fix_costless_jobs(instance: &Instance) -> Vec<Option<Machine>> {
    let free = |job| instance.options(job).find(|(_, cost)| cost[0] == 0);
    (0..instance.jobs()).map(|job| free(job).map(|(kind, _)| Machine { kind, index: 0 })).collect()
}

/// `ptas-enum`: Theorem 2.
pub(crate) fn solve(run: &Run, p: f64) -> Result<(), Halt> {
    let area = NormArea::solve(run, p, TUNING.ptas.area_precision * run.eps())?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    loop {
        run.publish_highest(
            Figure::Log10GuessSpace,
            space::log10_space(run, &area, p, precision.delta)?,
        );
        close_gap(run, &area, p, precision.delta, usize::MAX)?;
        if !precision.refine(true)? {
            return Ok(());
        }
    }
}

/// Enumerates the guesses below a cutoff: upwards from the bound until there is a schedule, and
/// then the one whose refutation would prove eps. Returns `true` when guesses stay below it that
/// round to no better schedule, and `false` when the enumeration has run out of steps.
pub(crate) fn close_gap(
    run: &Run,
    area: &NormArea,
    p: f64,
    delta: f64,
    steps: usize,
) -> Result<bool, Halt> {
    let mut stride = TUNING.ptas.first_stride * run.eps();
    loop {
        run.checkpoint()?;
        let has_schedule = run.has_schedule();
        let cutoff = if has_schedule {
            run.decisive_norm()
        } else {
            run.lower_bound().max(1.0) * (1.0 + stride.min(TUNING.ptas.widest_stride))
        };
        run.count(Figure::DecisionCalls, 1);
        let enumerate = || enumerate::enumerate_and_round(run, area, p, delta, cutoff, steps);
        let (verdict, least) = run.timed_around(Phase::Search, enumerate)?;
        run.note(format_args!("norm {cutoff:.6e} ticks, δ = {delta:.4}, all guesses: {verdict:?}"));
        match verdict {
            Searched::Found => {}
            Searched::OutOfSteps => return Ok(false),
            Searched::Exhausted => {
                run.raise_norm_bound(
                    powers::safe_root(least, cutoff, p),
                    BoundSource::ExhaustiveSearch,
                )?;
                if has_schedule {
                    return run.checkpoint().map(|()| true);
                }
            }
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
        for (seed, p) in seeds(100).zip([1.01, 2.0, 3.0, 50.0].into_iter().cycle()) {
            let instance = mixed(seed, 1);
            let (settings, optimum) = reached(&instance, Objective::Norm(p));
            let run = || Run::new(&instance, settings, &());
            let (area, cutoff) =
                (NormArea::solve(&run(), p, 1e-3).unwrap(), optimum * (1.0 + 1e-9));
            for delta in [1.0, 0.3, 0.02] {
                let run = run();
                let end = enumerate::enumerate_and_round(&run, &area, p, delta, cutoff, usize::MAX);
                assert_eq!(end.unwrap().0, Searched::Found, "{seed}, δ {delta}");
                assert!(run.objective() <= (1.0 + 5.0 * delta) * cutoff, "{seed}, δ {delta}");
            }
        }
    }

    /// Proposition 2 at its worst, where all very huge jobs have length 1.
    fn covers_the_improper_machine(jobs: usize, p: f64, delta: f64) -> bool {
        jobs as f64 + 2_f64.powf(p) <= (1.0 + delta).powf(p) * jobs as f64 * (1.0 + 1e-12)
    }

    #[test]
    fn the_very_huge_jobs_cover_the_improper_machine_and_are_no_more_than_needed() {
        for p in [1.01, 1.5, 2.0, 3.0, 10.0] {
            for delta in [1.0, 0.5, 0.1, 0.01] {
                let count = very_huge_count(p, delta);
                assert!(covers_the_improper_machine(count, p, delta));
                assert!(!covers_the_improper_machine(count - 1, p, delta));
            }
        }
        assert_eq!(very_huge_count(2000.0, 0.01), usize::MAX);
    }

    #[test]
    fn more_jobs_are_very_huge_than_the_printed_f_says() {
        for (p, delta, needed) in [(2.0, 0.1_f64, 20), (3.0, 0.05, 51), (1.5, 0.01, 189)] {
            let printed = ((1.0 + 2_f64.powf(p)) / (1.0 + delta).powf(p)).ceil() as usize;
            assert!(!covers_the_improper_machine(printed, p, delta));
            assert_eq!(very_huge_count(p, delta), needed);
        }
    }
}
