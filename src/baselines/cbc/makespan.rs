//! The makespan model, and a second one for the last ticks, which floating point cannot tell apart.

use good_lp::{Expression, ProblemVariables, SolverModel, Variable, variable};

use super::assignment::{Assignment, NEGLIGIBLE};
use super::search::{Answer, Goal, search};
use crate::solver::run::{Halt, Run};

/// CBC's bound is believed to this share of the start's makespan, ten times its own tolerances.
const TOLERANCE: f64 = 1e-6;
/// Ticks are scaled down until the start's makespan is at most this.
const LARGEST_LOAD: f64 = 16384.0;
/// The digits of the exact model have this many bits.
const DIGIT_BITS: u32 = 10;

pub(super) fn solve(run: &Run) -> Result<(), Halt> {
    run.checkpoint()?;
    minimise(run)?;
    // Only costs beyond CBC's precision get here without eps proved.
    let mut bisect = false;
    loop {
        run.checkpoint()?;
        let (lower, upper) = (run.lower() as u64, run.upper() as u64);
        // CBC's schedule is mostly optimal, so ask for one tick less; bisecting in between bounds
        // the number of rounds.
        let target = if bisect { lower.midpoint(upper - 1) } else { upper - 1 };
        if !decide(run, target)? {
            return Ok(());
        }
        bisect = !bisect;
    }
}

/// Minimises T, where every load is at most T.
fn minimise(run: &Run) -> Result<(), Halt> {
    let (instance, upper) = (run.instance, run.upper());
    // A power of two, so that scaling is exact.
    let unit = (upper / LARGEST_LOAD).log2().ceil().max(0.0).exp2();
    let mut variables = ProblemVariables::new();
    let assignment =
        Assignment::new(instance, &mut variables, upper as u64, run.schedule().as_ref());
    let makespan = variables.add(variable().min(run.lower() / unit).initial(upper / unit));
    let mut model = assignment.model(variables, makespan.into());
    let weight = |cost| if (cost as f64) < NEGLIGIBLE * upper { 0.0 } else { cost as f64 / unit };
    for column in &assignment.machines {
        run.checkpoint()?;
        for dimension in 0..instance.dimensions() {
            model.add_constraint(assignment.sum(column, dimension, weight).leq(makespan));
        }
    }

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
    let bound = answer.bound.map(|bound| bound * unit - tolerance).filter(|&b| b <= run.upper());
    if let Some(bound) = bound {
        run.raise_bound(bound, "cbc")?;
    }
    if answer.timed_out { Err(Halt::TimeLimit) } else { Ok(()) }
}

/// Finds a schedule within `target` or proves that there is none; `false` if CBC does neither.
///
/// Loads are added up digit by digit, with whole carries. All coefficients are then small integers,
/// and one tick too many breaks a row by a whole unit.
fn decide(run: &Run, target: u64) -> Result<bool, Halt> {
    let instance = run.instance;
    let digits = target.max(1).ilog2() / DIGIT_BITS + 1;
    let digit =
        |number: u64, place: u32| ((number >> (place * DIGIT_BITS)) % (1 << DIGIT_BITS)) as f64;
    let mut variables = ProblemVariables::new();
    let assignment = Assignment::new(instance, &mut variables, target, None);
    let mut rows = Vec::new();
    for column in &assignment.machines {
        run.checkpoint()?;
        for dimension in 0..instance.dimensions() {
            let carry = variable().integer().min(0).max(instance.jobs() as f64);
            let carries: Vec<Variable> = variables.add_vector(carry, digits as usize - 1);
            for place in 0..digits {
                let mut sum = assignment.sum(column, dimension, |cost| digit(cost, place));
                if let Some(below) = place.checked_sub(1) {
                    sum += carries[below as usize];
                }
                if let Some(&carry) = carries.get(place as usize) {
                    sum.add_mul(-f64::from(1 << DIGIT_BITS), carry);
                }
                rows.push(sum.leq(digit(target, place)));
            }
        }
    }
    let model = assignment.model(variables, Expression::default()).with_all(rows);
    let answer = search(run, model, &assignment, &Goal::default())?;
    offer(run, &answer)?;
    if answer.bound == Some(f64::INFINITY) && run.upper() > target as f64 {
        run.raise_bound((target + 1) as f64, "cbc")?;
    }
    if answer.timed_out {
        return Err(Halt::TimeLimit);
    }
    Ok(run.upper() <= target as f64 || run.lower() > target as f64)
}

fn offer(run: &Run, answer: &Answer) -> Result<(), Halt> {
    answer.schedule.clone().map_or(Ok(()), |schedule| run.offer(schedule, "cbc").map(drop))
}
