//! The makespan model, and a second one for the last ticks, which floating point cannot tell apart.

use std::collections::BTreeSet;

use good_lp::solvers::coin_cbc::CoinCbcProblem;
use good_lp::{Expression, ProblemVariables, SolverModel, variable};

use super::assignment::{Assignment, NEGLIGIBLE};
use super::cover::{self, Cover};
use super::search::{Answer, Goal, search};
use crate::base::figures::{BoundSource, ScheduleSource};
use crate::base::run::{Halt, Run};

/// CBC's bound is believed to this share of the start's makespan, ten times its own tolerances.
const TOLERANCE: f64 = 1e-6;
/// Ticks are scaled down until the start's makespan is at most this.
const LARGEST_LOAD: f64 = 16384.0;

pub(super) fn solve(run: &Run) -> Result<(), Halt> {
    run.checkpoint()?;
    minimise(run)?;
    // Only a makespan of some 300,000 ticks or more gets here with eps unproved.
    let mut covers = BTreeSet::new();
    while improve(run, &mut covers)? {}
    Ok(())
}

/// Minimises T, where every load is at most T.
fn minimise(run: &Run) -> Result<(), Halt> {
    let (upper, unit) = (run.makespan() as f64, unit(run));
    let mut variables = ProblemVariables::new();
    let start = run.schedule();
    let assignment = Assignment::new(run.instance, &mut variables, upper as u64, start.as_ref());
    let makespan =
        variables.add(variable().min(run.makespan_bound() as f64 / unit).initial(upper / unit));
    let mut model = assignment.model(variables, makespan.into());
    limit_loads(run, &mut model, &assignment, &makespan.into())?;

    let tolerance = (TOLERANCE * upper).max(1e-3);
    let goal = Goal {
        start: Some(upper / unit),
        // What is left of a tick after the tolerance still rounds up to the objective.
        increment: (1.0 - 3.0 * tolerance).max(tolerance) / unit,
        gap: (run.eps() / (1.0 + run.eps()) - 10.0 * TOLERANCE).max(0.0),
    };
    let answer = search(run, model, &assignment, &goal)?;
    offer(run, &answer)?;
    // A bound above a schedule that we hold is a numerical failure, and proves nothing.
    let bound =
        answer.bound.map(|bound| bound * unit - tolerance).filter(|&b| b <= run.makespan() as f64);
    if let Some(bound) = bound {
        run.raise_makespan_bound(bound.ceil() as u64, BoundSource::Cbc)?;
    }
    if answer.timed_out { Err(Halt::TimeLimit) } else { Ok(()) }
}

/// Asks for a schedule one tick better than the best, and says whether to ask again.
///
/// The loads get the tolerance as slack, so that CBC cannot lose such a schedule. What the slack
/// lets through is found in integers and cut off by covers, whose coefficients are all 1.
fn improve(run: &Run, covers: &mut BTreeSet<Cover>) -> Result<bool, Halt> {
    run.checkpoint()?;
    let upper = run.makespan();
    let (target, known) = (upper - 1, covers.len());
    covers.extend(cover::find(run.instance, &run.schedule().expect("a start"), target));
    let mut variables = ProblemVariables::new();
    let assignment = Assignment::new(run.instance, &mut variables, target, None);
    let mut model = assignment.model(variables, Expression::default());
    limit_loads(
        run,
        &mut model,
        &assignment,
        &(upper as f64 * (1.0 + TOLERANCE) / unit(run)).into(),
    )?;
    for cover in covers.iter() {
        for column in assignment.machines.iter().filter(|column| column.machine.kind == cover.kind)
        {
            model.add_constraint(column.count(&cover.jobs).leq(cover.most as f64));
        }
    }

    let answer = search(run, model, &assignment, &Goal::default())?;
    offer(run, &answer)?;
    if answer.bound == Some(f64::INFINITY) {
        run.raise_makespan_bound(upper, BoundSource::Cbc)?;
    }
    if answer.timed_out {
        return Err(Halt::TimeLimit);
    }
    let Some(schedule) = answer.schedule else { return Ok(false) };
    covers.extend(cover::find(run.instance, &schedule, target));
    Ok(covers.len() > known || run.makespan() < upper)
}

/// The ticks in one unit of the model: a power of two, so that scaling is exact.
fn unit(run: &Run) -> f64 {
    (run.makespan() as f64 / LARGEST_LOAD).log2().ceil().max(0.0).exp2()
}

fn limit_loads(
    run: &Run,
    model: &mut CoinCbcProblem,
    assignment: &Assignment,
    limit: &Expression,
) -> Result<(), Halt> {
    let (least, unit) = (NEGLIGIBLE * run.makespan() as f64, unit(run));
    let weight = |cost| if (cost as f64) < least { 0.0 } else { cost as f64 / unit };
    for column in &assignment.machines {
        run.checkpoint()?;
        for dimension in 0..run.instance.dimensions() {
            model.add_constraint(assignment.sum(column, dimension, weight).leq(limit.clone()));
        }
    }
    Ok(())
}

fn offer(run: &Run, answer: &Answer) -> Result<(), Halt> {
    answer
        .schedule
        .clone()
        .map_or(Ok(()), |schedule| run.offer(schedule, ScheduleSource::Cbc).map(drop))
}
