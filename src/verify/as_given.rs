//! What all answers are checked for, against the input as it was given.

use super::failure::{Failure, wrong};
use super::solution::{Verified, verify_until};
use crate::formats::error::quoted;
use crate::formats::json::document::{Node, Object};
use crate::formats::json::planning;
use crate::formats::json::solution::{self, Solution};
use crate::formats::loaded::Loaded;
use crate::model::exact::Whole;
use crate::model::objective::{Objective, Value};
use crate::model::stats::Stat;

/// Says when to give up on a certificate.
pub(super) type Stop<'a> = &'a mut dyn FnMut() -> bool;

/// Refuses a file whose `rooms` are not the input's.
pub(super) fn check_rooms(root: &Object, loaded: &Loaded) -> Result<(), Failure> {
    match root.optional::<Vec<Vec<Option<String>>>>("rooms")? {
        Some(rooms) if rooms != planning::rooms(loaded) => {
            wrong("its rooms are not those of this capacity and deadline")
        }
        _ => Ok(()),
    }
}

pub(super) fn of_type(loaded: &Loaded, kind: usize, machines: usize) -> String {
    format!("{machines} of type {}", quoted(&loaded.instance.types()[kind].name))
}

/// A solution, after the input that it is about: `loaded`, or the same in [`Whole`] numbers.
pub(super) fn read_solution(node: Node, loaded: &Loaded) -> Result<(Loaded, Solution), Failure> {
    let object = node.object()?;
    let solution = solution::read(&object, &loaded.instance)?;
    // Without a limit, the instance can only be the scaled one itself.
    let Some(claimed) = solution.stats.get(Whole::STAT).filter(|_| loaded.deadline.is_some())
    else {
        return Ok((loaded.clone(), solution));
    };
    match loaded.in_whole_numbers() {
        Some(Whole { instance, room, is_exact: true, .. }) if *claimed == Stat::Count(room) => {
            let solution = solution::read(&object, &instance)?;
            Ok((Loaded::with_deadline(instance, room), solution))
        }
        _ => wrong(format!(
            "it is about costs that are scaled so that {claimed} fits, and this capacity and \
             deadline do not lead to those"
        )),
    }
}

pub(super) fn verify_exactly(
    loaded: &Loaded,
    solution: &Solution,
    stop: Stop,
) -> Result<Verified, Failure> {
    let mut verified = verify_until(&loaded.instance, solution, stop)?;
    let Some(schedule) = &solution.schedule else { return Ok(verified) };
    let objective = solution.norm.map_or(Objective::Makespan, Objective::Norm);
    if let Some((claimed, bound)) = solution.status.zip(solution.lower_bound)
        && loaded.status_of(schedule, claimed, bound, objective, solution.eps) != claimed
    {
        verified.say("status", format!("{claimed}, NOT proved beyond the costs as rounded down"));
    }
    if let Some((fits, deadline)) = loaded.fits(schedule).zip(loaded.deadline) {
        let deadline = Value::from_ticks(&loaded.instance, deadline);
        let verdict = if fits { "yes, no load" } else { "no, a load" };
        verified.say("fits", format!("{verdict} is above {deadline}, counted with no rounding"));
    }
    Ok(verified)
}
