//! The Lp-norm scheme, for one-dimensional jobs.

mod enumerate;
mod guided;
mod slot_cp;

use super::Precision;
use crate::base::effort::Effort;
use crate::base::figures::{BoundSource, Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::base::search::Searched;
use crate::methods::bounds::NormBounding;
use crate::methods::bulk;
use crate::methods::exact::ExactSearch;
use crate::model::instance::Instance;
use crate::model::schedule::Machine;
use crate::proof::powers;
use crate::relaxations::area::NormArea;

/// A guess rounds to at most 1 + 5δ times the norm of its Slot-CP; this δ makes that 1 + ε/2.
fn worst_case_delta(run: &Run) -> f64 {
    run.eps().max(crate::proof::outcome::NORM_OPTIMALITY) / 10.0
}

/// The paper's f(p, δ), corrected: with this many very huge jobs, one more machine with twice the
/// shortest of them raises their cost by no more than a factor (1 + δ)^p.
fn very_huge_count(p: f64, delta: f64) -> usize {
    // ⌈2^p / ((1+δ)^p − 1)⌉, in a form that overflows for no p.
    let growth = p * delta.ln_1p();
    ((p * std::f64::consts::LN_2 - growth).exp() / -(-growth).exp_m1()).ceil() as usize
}

/// A job that costs nothing on some type is fixed there; all other jobs get `None`.
fn fix_costless_jobs(instance: &Instance) -> Vec<Option<Machine>> {
    let free = |job| instance.options(job).find(|(_, cost)| cost[0] == 0);
    (0..instance.jobs()).map(|job| free(job).map(|(kind, _)| Machine { kind, index: 0 })).collect()
}

/// `ptas`: each round bounds by the configuration LP, dives, and enumerates for a while. The
/// rounds get finer and longer, so in the end the enumeration runs at the worst-case δ.
pub(super) fn guided(run: &Run, p: f64) -> Result<(), Halt> {
    let area = NormArea::solve(run, p, run.eps() / 50.0)?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    let bounds = NormBounding::new(run, &area, p);
    let (exact, mut random) = (ExactSearch::default(), run.random(0));
    guided::round_greedy(run, &area, p, precision.delta)?;
    run.checkpoint()?;
    if bulk::comes_first(run.instance) && run.uses("bulk") {
        guided::in_bulk(run, p, precision.delta, &mut random)?;
    }
    for effort in Effort::levels() {
        run.note(format_args!("round {}: δ = {:.4}", effort.level(), precision.delta));
        let (delta, work) =
            (precision.delta, effort.doubling(500_000 + 4000 * run.instance.jobs()));
        guided::dive_and_round(&bounds, p, delta, effort, &mut random)?;
        bounds.raise(effort.scale(run.eps() / 6.0, 0.7), effort, work, &mut random)?;
        exact.resume(&bounds.prepared().1, work / 2, |found| {
            guided::round_found(run, &found, p, delta)
        })?;
        let closed =
            close_gap(run, &area, p, precision.delta, effort.doubling(100_000).max(work / 16))?;
        // With a fixed δ only more effort can help, and after a few rounds it no longer does.
        let is_studied = precision.is_fixed && effort.level() >= 2 && run.has_schedule();
        if !precision.refine(closed || is_studied)? {
            break;
        }
    }
    Ok(())
}

/// `ptas-enum`.
pub(super) fn enumerating(run: &Run, p: f64) -> Result<(), Halt> {
    let area = NormArea::solve(run, p, run.eps() / 50.0)?;
    let mut precision = Precision::new(run, worst_case_delta(run));
    loop {
        run.publish_highest(
            Figure::Log10GuessSpace,
            enumerate::log10_space(run, &area, p, precision.delta)?,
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
fn close_gap(run: &Run, area: &NormArea, p: f64, delta: f64, steps: usize) -> Result<bool, Halt> {
    let mut stride = run.eps() / 2.0;
    loop {
        run.checkpoint()?;
        let has_schedule = run.has_schedule();
        let cutoff = if has_schedule {
            run.decisive_norm()
        } else {
            run.lower_bound().max(1.0) * (1.0 + stride.min(1.0))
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
        stride *= 2.0;
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::algorithms::ptas::tests::{mixed, reached, seeds};
    use crate::base::figures::GuessSource;
    use crate::base::run::{Random, Settings};
    use crate::{Objective, Stat};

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

    /// Here jobs that are huge on one type are small on the other, which splits them in the LP.
    #[test]
    fn one_huge_machine_at_most_is_improper_and_never_a_very_huge_one() {
        let (p, delta, mut improper) = (2.0, 1.0, 0);
        for seed in 0..300 {
            let random = &mut Random::seed_from_u64(seed);
            let mut builder = Instance::builder([("alone", 6), ("shared", 3)], 1).unwrap();
            let mut contents = vec![Vec::new(), vec![Vec::new(); 3]];
            for job in 0..18 {
                let lengths = [
                    if job < 2 { 100 } else { random.random_range(20..100) },
                    random.random_range(5..20),
                ];
                builder.job(&lengths.map(|length| Some([length]))).unwrap();
                match job {
                    0..6 => contents[0].push(vec![(lengths[0], job)]),
                    _ => contents[1][job % 3].push((lengths[1], job)),
                }
            }
            let instance = builder.build();
            let run = Run::new(&instance, Settings::exact(Objective::Norm(p)), &());
            guided::round_contents(&run, &contents, p, delta, GuessSource::Dive).unwrap();
            let outcome = run.finish(Ok(()));
            let mut jobs = [0; 6];
            let schedule = outcome.schedule.unwrap();
            schedule.assignment().iter().filter(|m| m.kind == 0).for_each(|m| jobs[m.index] += 1);
            let doubled = jobs.iter().filter(|&&jobs| jobs > 1).count() as u64;
            assert_eq!(outcome.stats.get("improper_machines"), Some(&Stat::Count(doubled)));
            assert!(jobs[..2] == [1, 1] && jobs.iter().sum::<usize>() <= 7);
            improper += doubled;
        }
        assert!(improper > 0);
    }

    /// With δ = 1 only two huge jobs are very huge, so the others go through the Slot-CP.
    #[test]
    fn huge_machines_beyond_the_very_huge_get_a_job_each() {
        let mut builder = Instance::builder([("cpu", 6)], 1).unwrap();
        let lengths = [100, 90, 80, 70, 60, 5, 4, 3];
        lengths.iter().for_each(|&length| _ = builder.job(&[Some([length])]).unwrap());
        let instance = builder.build();
        let run = Run::new(&instance, Settings::exact(Objective::Norm(2.0)), &());
        let mut machines: Vec<Vec<(u64, usize)>> =
            lengths.into_iter().zip(0..).map(|job| vec![job]).collect();
        let shared = machines.split_off(5).concat();
        machines.push(shared);
        guided::round_contents(&run, &vec![machines], 2.0, 1.0, GuessSource::Dive).unwrap();
        let outcome = run.finish(Ok(()));
        assert!((outcome.objective.unwrap().to_f64().powi(2) - 33144.0).abs() < 1e-6);
        assert_eq!(outcome.stats.get("improper_machines"), Some(&Stat::Count(0)));
    }
}
