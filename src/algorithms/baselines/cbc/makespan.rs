//! The two models of the makespan.
//!
//! CBC loses schedules when costs differ by about its tolerances. So these models have only small
//! whole coefficients: a schedule meets a row or breaks it by 1, which CBC can tell apart.

use good_lp::{Constraint, Expression, ProblemVariables, SolverModel, variable};

use super::assignment::{Assignment, Column};
use super::search::{Goal, search};
use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Run};

/// Costs are rounded down until they are below this many units. More would lose less of the
/// bound, but bring one unit closer to CBC's tolerances of 1e-7.
const LARGEST_COST: u64 = 1 << 17;
/// CBC's bound is lowered by this part of a unit before it is rounded up.
const TOLERANCE: f64 = 0.25;
/// Of the digits in the exact model.
const BASE: u64 = 1 << 10;

pub(super) fn solve(run: &Run) -> Result<(), Halt> {
    minimise_rounded(run)?;
    // Eps is still unproved only if rounding has hidden too much.
    while decide_exactly(run)? {}
    Ok(())
}

/// Minimises T, where every load is at most T, with costs rounded down to whole units. That can only
/// lower the optimum, so the bound holds for the true costs.
fn minimise_rounded(run: &Run) -> Result<(), Halt> {
    run.checkpoint()?;
    let (upper, start) = (run.makespan(), run.schedule());
    let mut variables = ProblemVariables::new();
    let assignment = Assignment::new(run.instance, &mut variables, upper, start.as_ref());
    let unit = (assignment.largest_cost / LARGEST_COST + 1).next_power_of_two();
    let least = run.makespan_bound() / unit;
    let first = assignment.start_makespan(|ticks| ticks / unit).max(least);
    let makespan = variables.add(variable().min(least as f64).initial(first as f64));
    let mut model = assignment.model(variables, makespan.into());
    for column in &assignment.machines {
        run.checkpoint()?;
        for dimension in 0..run.instance.dimensions() {
            let load = assignment.sum(column, dimension, |ticks| (ticks / unit) as f64);
            model.add_constraint(load.leq(makespan));
        }
    }

    // The gap leaves room for what rounding may hide of a load, and for the tolerance.
    let hidden = (assignment.start_makespan(|_| unit - 1) + unit) as f64 / upper as f64;
    let goal = Goal {
        start: Some(first as f64),
        // What is left of a unit after the tolerance still rounds up to the objective.
        increment: 0.9 - TOLERANCE,
        gap: (run.eps() / (1.0 + run.eps()) - hidden).max(0.0),
    };
    let answer = search(run, model, &assignment, &goal)?;
    let bound = answer.bound.map(|units| ((units - TOLERANCE).ceil() * unit as f64) as u64);
    // A bound above a schedule that we hold is a numerical failure, and proves nothing.
    if let Some(bound) = bound.filter(|&bound| bound <= run.makespan()) {
        run.raise_makespan_bound(bound, BoundSource::Cbc)?;
    }
    if answer.timed_out { Err(Halt::TimeLimit) } else { Ok(()) }
}

/// Asks for a schedule within the target whose refutation would prove eps. Says whether it got one.
fn decide_exactly(run: &Run) -> Result<bool, Halt> {
    run.checkpoint()?;
    let target = run.decisive_target().expect("the start has been offered");
    let mut variables = ProblemVariables::new();
    let assignment = Assignment::new(run.instance, &mut variables, target, None);
    let mut rows = Vec::new();
    for column in &assignment.machines {
        run.checkpoint()?;
        for dimension in 0..run.instance.dimensions() {
            rows.extend(digit_rows(&assignment, &mut variables, column, dimension, target));
        }
    }
    let mut model = assignment.model(variables, Expression::default()).with_all(rows);
    // Cuts combine the digits' rows into rows of large numbers again, and then lose schedules.
    model.set_parameter("cuts", "off");
    // The carries follow from the binaries, so branching on them is wasted.
    model.set_parameter("costStrategy", "01first");
    let answer = search(run, model, &assignment, &Goal::default())?;
    if answer.bound == Some(f64::INFINITY) {
        run.raise_makespan_bound(target + 1, BoundSource::Cbc)?;
    }
    if answer.timed_out { Err(Halt::TimeLimit) } else { Ok(run.makespan() <= target) }
}

/// Keeps a load within `target`, added up as on paper. Each digit has the row
///
/// Σ digit of cost × binary + carry in − BASE × carry out ≤ digit of target,
///
/// with whole carries. The highest digit carries nothing out, and has all the rest of the target.
fn digit_rows(
    assignment: &Assignment,
    variables: &mut ProblemVariables,
    column: &Column,
    dimension: usize,
    target: u64,
) -> Vec<Constraint> {
    let (mut rows, mut place, mut carried) = (Vec::new(), 1, Expression::default());
    while assignment.largest_cost / place >= BASE {
        let digit = |ticks: u64| (ticks / place % BASE) as f64;
        let carry = variables.add(variable().integer().min(0).max(column.jobs() as f64));
        let sum = assignment.sum(column, dimension, digit) + carried;
        rows.push((sum - BASE as f64 * carry).leq(digit(target)));
        (place, carried) = (place * BASE, carry.into());
    }
    let rest = |ticks: u64| (ticks / place) as f64;
    rows.push((assignment.sum(column, dimension, rest) + carried).leq(rest(target)));
    rows
}
