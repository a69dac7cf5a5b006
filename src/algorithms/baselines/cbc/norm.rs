//! The norm model: each machine's cost lies above tangents of load^p. The model never overrates a
//! schedule, so its bound is one on the norm; tangents are added until it rates its own best exactly.

use std::collections::BTreeSet;

use good_lp::{Expression, ProblemVariables, SolverModel, variable};

use super::assignment::{Assignment, MAX_COEFFICIENTS, NEGLIGIBLE};
use super::search::{Answer, Goal, search};
use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Run};
use crate::model::objective::Objective;
use crate::model::schedule::Schedule;

/// For the two tolerances by which CBC can overrate a bound: far below the two margins here.
const CBC_TOLERANCE: &str = "1e-9";
/// CBC's bound on the sum of powers is believed to this share of the best sum so far.
const SUM_TOLERANCE: f64 = 2e-7;
/// The norm that follows is lowered by this share too, as a power magnifies an error in a load.
const LOAD_TOLERANCE: f64 = 5e-7;
/// In the model, the best schedule so far has this norm, and this sum of powers.
const SCALE: f64 = 1024.0;
/// Tangents beyond this exponent are too steep for floating point.
const MAX_EXPONENT: f64 = 1000.0;

pub(super) fn check_exponent(objective: Objective) -> Result<(), Halt> {
    match objective {
        Objective::Norm(p) if p > MAX_EXPONENT => Err(Halt::Unsupported(format!(
            "tangents of a power above {MAX_EXPONENT} are too steep for CBC; minimise the makespan"
        ))),
        _ => Ok(()),
    }
}

/// For each type, the loads in ticks at which its machines have a tangent.
type Tangents = Vec<BTreeSet<u64>>;

pub(super) fn solve(run: &Run, p: f64) -> Result<(), Halt> {
    run.checkpoint()?;
    let mut tangents = first_tangents(run, p)?;
    loop {
        let upper = run.objective();
        let answer = minimise(run, p, &tangents)?;
        let share = answer.bound.map(|bound| (bound / SCALE - SUM_TOLERANCE).max(0.0));
        let bound = share.map(|share| upper * share.powf(p.recip()) * (1.0 - LOAD_TOLERANCE));
        // A bound above a schedule that we hold is a numerical failure, and proves nothing.
        if let Some(bound) = bound.filter(|&bound| bound <= run.objective()) {
            run.raise_norm_bound(bound, BoundSource::Cbc)?;
        }
        run.checkpoint()?;
        if answer.timed_out {
            return Err(Halt::TimeLimit);
        }
        let before = count(run, &tangents);
        for schedule in answer.schedule.iter().chain(&run.schedule()) {
            add_loads(run, schedule, &mut tangents)?;
        }
        let after = count(run, &tangents);
        if after == before && run.objective() == upper || 2 * after > MAX_COEFFICIENTS {
            return Ok(());
        }
    }
}

/// A coarse grid up to the start's norm, and a fine one around each type's mean load. A search that
/// never gets to a second round has only these.
fn first_tangents(run: &Run, p: f64) -> Result<Tangents, Halt> {
    let start = run.schedule().expect("the start has been offered");
    let loads = loads(run, &start)?;
    // Tangents this far apart underrate a norm by about 1e-4.
    let step = 1.0 + 0.03 / (p - 1.0).max(1.0).sqrt();
    let grid = |loads: &Vec<u64>| {
        let busy = loads.iter().filter(|&&load| load > 0).count().max(1);
        let mean = loads.iter().sum::<u64>() as f64 / busy as f64;
        let coarse = (1..=8).map(|k| run.objective() * (f64::from(k) / 8.0).powf(2.0 / p));
        let fine = (-12..=12).map(|k| mean * step.powi(k));
        coarse.chain(fine).map(|load| load as u64).collect()
    };
    Ok(loads.iter().map(grid).collect())
}

/// A tangent goes to every machine of the type, or CBC would just move the jobs to another.
fn add_loads(run: &Run, schedule: &Schedule, tangents: &mut Tangents) -> Result<(), Halt> {
    tangents.iter_mut().zip(loads(run, schedule)?).for_each(|(points, loads)| points.extend(loads));
    Ok(())
}

fn loads(run: &Run, schedule: &Schedule) -> Result<Vec<Vec<u64>>, Halt> {
    let loads = schedule.loads(run.instance).map_err(|fault| Halt::Invalid(fault.to_string()))?;
    Ok(loads.into_iter().map(|machines| machines.concat()).collect())
}

/// The rows that the tangents make.
fn count(run: &Run, tangents: &Tangents) -> usize {
    let machines = run.instance.types().iter().map(|kind| kind.machines.min(run.instance.jobs()));
    machines.zip(tangents).map(|(machines, points)| machines * points.len()).sum()
}

/// Loads are shares of the best norm so far, so no power exceeds 1 whatever p is.
fn minimise(run: &Run, p: f64, tangents: &Tangents) -> Result<Answer, Halt> {
    // Rounding in the norm must not cut off a schedule with a single busy machine.
    let (upper, cap) = (run.objective(), run.objective().ceil() as u64);
    let share = |ticks: u64| ticks as f64 / upper;
    let power = |ticks: u64| share(ticks).powf(p);
    let kept = |share: f64| if share < NEGLIGIBLE { 0.0 } else { SCALE * share };

    let mut variables = ProblemVariables::new();
    let assignment = Assignment::new(run.instance, &mut variables, cap, run.schedule().as_ref());
    let (mut objective, mut rows) = (Expression::default(), Vec::new());
    for column in &assignment.machines {
        run.checkpoint()?;
        let start_load = assignment.start_sum(column, 0, |ticks| ticks);
        let load = variable().min(0).max(SCALE * (1.0 + LOAD_TOLERANCE));
        let load = variables.add(load.initial(SCALE * share(start_load)));
        let cost = variables.add(variable().min(0).initial(SCALE * power(start_load)));
        objective += cost;
        rows.push(assignment.sum(column, 0, |ticks| kept(share(ticks))).leq(load));
        // The power of a sum is at least the sum of the powers: what the LP needs for large jobs.
        rows.push(assignment.sum(column, 0, |ticks| kept(power(ticks).min(1.0))).leq(cost));
        for &at in &tangents[column.machine.kind] {
            if (NEGLIGIBLE..2.0).contains(&power(at)) {
                let slope = p * power(at) / share(at);
                rows.push((slope * load - cost).leq(SCALE * (p - 1.0) * power(at)));
            }
        }
    }
    let mut model = assignment.model(variables, objective).with_all(rows);
    // Cuts from rows of real numbers can lose schedules, by an amount that no tolerance bounds.
    model.set_parameter("cuts", "off");
    model.set_parameter("dualTolerance", CBC_TOLERANCE);
    model.set_parameter("integerTolerance", CBC_TOLERANCE);
    let goal = Goal {
        start: Some(SCALE),
        increment: SCALE * 1e-8,
        // A hundredth of eps is left for the tolerances and the tangents' error.
        gap: (1.0 - (1.0 + 0.99 * run.eps()).powf(-p) - 10.0 * p * LOAD_TOLERANCE).clamp(0.0, 0.9),
    };
    search(run, model, &assignment, &goal)
}
