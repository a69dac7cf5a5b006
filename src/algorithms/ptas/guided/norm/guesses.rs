//! The guided guess for a norm: dive in the configuration LP, and read the paper's guess off it.

use super::draft::{Draft, draft_of};
use super::free_choices;
use crate::algorithms::ptas::paper::classes::Classes;
use crate::algorithms::ptas::paper::guess::{
    Guess, Home, HugeMachines, SlottedMachine, least_loaded,
};
use crate::algorithms::ptas::paper::norm::slot_cp::NormGuess;
use crate::algorithms::ptas::paper::norm::{fix_costless_jobs, very_huge_count};
use crate::base::effort::Effort;
use crate::base::figures::GuessSource;
use crate::base::run::{Halt, Random, Run};
use crate::base::steps::{self, StepLimit};
use crate::base::tuning::{Linear, TUNING};
use crate::engine::NormEngine;
use crate::model::instance::Instance;
use crate::model::schedule::{Machine, Schedule};
use crate::relaxations::area::NormArea;

/// Slot-CP and its rounding take about so many steps, by the jobs.
const ROUNDING_STEPS: Linear = Linear::new(50_000, 1000);

/// For each type and machine, the jobs with their lengths there. Jobs of length 0 are left out.
type Contents = Vec<Vec<Vec<(u64, usize)>>>;

/// Rounds a greedy guess on the area LP's types, so that there is a schedule early.
pub(super) fn round_greedy(run: &Run, area: &NormArea, p: f64, delta: f64) -> Result<(), Halt> {
    let draft =
        Vec::from_iter(area.allotment.kinds(run.instance).into_iter().map(|kind| (kind, None)));
    round_contents(run, &contents(run.instance, &draft), p, delta, GuessSource::Greedy)
}

/// For high multiplicity: bounds and dives of the simplex master, until that has had its head start.
pub(super) fn by_simplex(
    run: &Run,
    engine: &NormEngine,
    p: f64,
    delta: f64,
    random: &mut Random,
) -> Result<(), Halt> {
    let (instance, plan) = (run.instance, run.plan());
    let limit = StepLimit::after(plan.simplex_head_start);
    for effort in Effort::levels().take_while(|_| !limit.is_reached()) {
        let dive = engine.simplex_turn(effort, effort.doubling(plan.simplex_steps), random)?;
        let draft = draft_of(&Schedule::of_batches(instance, &dive.completed(run)?));
        round_contents(run, &contents(instance, &draft), p, delta, GuessSource::Dive)?;
    }
    run.checkpoint()
}

/// Dives in the configuration LP, and rounds the guess.
pub(super) fn dive_and_round(
    run: &Run,
    engine: &NormEngine,
    p: f64,
    delta: f64,
    effort: Effort,
    random: &mut Random,
) -> Result<(), Halt> {
    for _ in 0..TUNING.ptas.most_norm_dives.min(1 + effort.level()) {
        // α·c_max is at least half a type's level, so these jobs are small.
        let draft = engine.dive(delta / 2.0, effort, random)?.placement(run)?;
        round_contents(run, &contents(run.instance, &draft), p, delta, GuessSource::Dive)?;
    }
    Ok(())
}

/// Rounds the guess that a schedule of the tree gives. Returns whether that is a gain.
pub(super) fn round_found(run: &Run, found: &Schedule, p: f64, delta: f64) -> Result<bool, Halt> {
    let before = run.objective();
    round_contents(run, &contents(run.instance, &draft_of(found)), p, delta, GuessSource::Branching)
        .map(|()| run.objective() < before)
}

/// The dive's machines, with the fluid jobs spread over the types that the LP gives them.
fn contents(instance: &Instance, draft: &Draft) -> Contents {
    let sized = |job: usize, kind: usize| {
        Some((instance.cost(job, kind)?[0], job)).filter(|_| instance.length(job) > 0)
    };
    let mut contents: Contents =
        instance.types().iter().map(|kind| vec![Vec::new(); kind.machines]).collect();
    let mut fluid = vec![Vec::new(); contents.len()];
    for (job, &(kind, index)) in draft.iter().enumerate() {
        index.map_or(&mut fluid[kind], |index| &mut contents[kind][index]).extend(sized(job, kind));
    }
    for (machines, mut fluid) in contents.iter_mut().zip(fluid) {
        let count = machines.len();
        let mut loads: Vec<Vec<u64>> = machines.iter().map(|jobs| vec![load(jobs)]).collect();
        fluid.sort_unstable_by(|a, b| b.cmp(a));
        for (placed, (length, job)) in fluid.into_iter().enumerate() {
            let machine = least_loaded(&loads, 0..count, &[length], placed);
            loads[machine][0] += length;
            machines[machine].push((length, job));
        }
    }
    contents
}

fn load(jobs: &[(u64, usize)]) -> u64 {
    jobs.iter().map(|(length, _)| length).sum()
}

/// Reads the guess off `contents` as the paper reads it off an optimal schedule, forgets which job
/// is where, and runs Slot-CP and the rounding on it.
fn round_contents(
    run: &Run,
    contents: &Contents,
    p: f64,
    delta: f64,
    found_by: GuessSource,
) -> Result<(), Halt> {
    let instance = run.instance;
    steps::spend(ROUNDING_STEPS.of(instance.jobs()));
    let mut classes = Classes::new(instance, delta);
    let mut homes: Vec<Option<Home>> =
        fix_costless_jobs(instance).into_iter().map(|free| free.map(Home::Fixed)).collect();
    let (mut patterns, mut huge, mut least_loads) =
        (Vec::<SlottedMachine>::new(), Vec::new(), Vec::new());
    let mut seats = vec![None; instance.jobs()];
    for (kind, machines) in contents.iter().enumerate() {
        let on_shared = machines.iter().filter(|jobs| jobs.len() > 1).flatten();
        let c_max = on_shared.map(|&(length, _)| length).max().unwrap_or(0);
        let (alone, shared): (Vec<_>, Vec<_>) =
            machines.iter().partition(|jobs| jobs.len() == 1 && jobs[0].0 > c_max);
        let alpha = shared.iter().map(|jobs| load(jobs) / c_max.max(1)).min().unwrap_or(0).max(1);
        classes.push_type((alpha * c_max) as f64, c_max);
        // A dive need not be optimal, so a machine may have less than α·c_max.
        least_loads.push(shared.iter().map(|jobs| load(jobs)).fold(alpha * c_max, u64::min));

        let mut alone: Vec<(u64, usize)> = alone.into_iter().map(|jobs| jobs[0]).collect();
        alone.sort_unstable_by(|a, b| b.cmp(a));
        let (very_huge, others) = alone.split_at(very_huge_count(p, delta).min(alone.len()));
        for (index, &(_, job)) in very_huge.iter().enumerate() {
            homes[job] = Some(Home::Fixed(Machine { kind, index }));
        }
        if let Some(&(shortest, _)) = very_huge.last().filter(|_| !others.is_empty()) {
            others.iter().for_each(|&(_, job)| homes[job] = Some(Home::Huge(huge.len())));
            let first = Machine { kind, index: very_huge.len() };
            huge.push(HugeMachines { first, count: others.len(), lengths: c_max + 1..=shortest });
        }
        for (index, jobs) in (alone.len()..).zip(shared) {
            let mut slots = Vec::new();
            for &(_, job) in jobs {
                homes[job] = Some(Home::on_type(&classes, job, kind));
                seats[job] = Some(patterns.len());
                slots.extend(classes.fit(job, kind).and_then(|fit| fit.class));
            }
            slots.sort_unstable();
            patterns.push((Machine { kind, index }, slots));
        }
    }
    let homes: Option<Vec<Home>> = homes.into_iter().collect();
    let homes = homes.ok_or_else(|| Halt::Invalid("the dive has lost a job".to_owned()))?;

    let loads = || contents.iter().flatten().map(|jobs| load(jobs) as f64);
    let highest = loads().fold(1.0, f64::max);
    let unit = highest
        * loads().map(|load| (load / highest).powf(p)).sum::<f64>().max(1.0).powf(p.recip());
    let guess =
        Guess { classes: &classes, patterns: &patterns, huge: &huge, seats: &seats, found_by };
    free_choices::round(
        run,
        &NormGuess { guess, homes: &homes, least_loads: &least_loads, p },
        unit,
    )
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::base::run::Settings;
    use crate::{Objective, Stat};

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
            round_contents(&run, &contents, p, delta, GuessSource::Dive).unwrap();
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
        round_contents(&run, &vec![machines], 2.0, 1.0, GuessSource::Dive).unwrap();
        let outcome = run.finish(Ok(()));
        assert!((outcome.objective.unwrap().to_f64().powi(2) - 33144.0).abs() < 1e-6);
        assert_eq!(outcome.stats.get("improper_machines"), Some(&Stat::Count(0)));
    }
}
