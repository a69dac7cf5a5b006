//! What all answers are checked for, against the input as it was given.

use super::failure::{Failure, wrong};
use super::solution::{Verified, verify_until};
use crate::formats::error::quoted;
use crate::formats::json::document::{Node, Object};
use crate::formats::json::planning::{self, ScaleText};
use crate::formats::json::solution::{self, Solution};
use crate::formats::loaded::Loaded;
use crate::model::exact::{Scale, Whole};
use crate::model::fraction;
use crate::model::instance::Instance;
use crate::model::objective::{Objective, Value};
use crate::model::schedule::Schedule;
use crate::model::stats::Stat;

/// Says when to give up on a certificate.
pub(super) type Stop<'a> = &'a mut dyn FnMut() -> bool;

/// To break a group or a pin is a false claim, and no fault of the format.
pub(super) fn read_solution(root: &Object, instance: &Instance) -> Result<Solution, Failure> {
    solution::read(root, instance)?.gathered(instance).or_else(wrong)
}

/// Counts the moves of a checked schedule, if there is an earlier plan, and refuses other numbers in `root`.
pub(super) fn check_moves(
    root: Option<&Object>,
    loaded: &Loaded,
    schedule: Option<&Schedule>,
    verified: &mut Verified,
) -> Result<(), Failure> {
    let Some((schedule, moves)) = schedule.and_then(|it| Some((it, loaded.moves(it)?))) else {
        return Ok(());
    };
    let claimed = |key| root.map_or(Ok(None), |root| root.optional::<usize>(key));
    if let Some(moved) = claimed("moved")?.filter(|&moved| moved != moves.len()) {
        return wrong(format!("it is said to move {moved} jobs, but it moves {}", moves.len()));
    }
    let least = loaded.fewest_moves(&loaded.exact_objective(schedule));
    if claimed("moved_at_least")? > least {
        return wrong("moved_at_least is above what the old plan's loads show");
    }
    verified.say(
        "moved",
        format!(
            "{}; no schedule that is as short moves fewer than {}",
            moves.len(),
            least.unwrap_or(0)
        ),
    );
    Ok(())
}

/// Refuses a file whose `rooms` or ticks are not the input's.
pub(super) fn check_rooms(root: &Object, loaded: &Loaded) -> Result<(), Failure> {
    match root.optional::<Vec<Vec<Option<String>>>>("rooms")? {
        Some(rooms) if rooms != planning::rooms(loaded) => {
            wrong("its rooms are not those of this capacity and deadline")
        }
        _ if root.optional("decimals")?.is_some_and(|it: i32| it != loaded.instance.decimals()) => {
            wrong("its decimals are not those of this input")
        }
        _ => check_scale(root, "solution_scale", || loaded.scale()),
    }
}

/// Refuses a scale under this key that is not the input's `own`.
pub(super) fn check_scale(
    root: &Object,
    key: &str,
    own: impl Fn() -> Scale,
) -> Result<(), Failure> {
    match root.optional::<ScaleText>(key)?.map(|text| (text, own())) {
        Some((text, own)) if text.parse(own.factors.len())? != own => {
            wrong(format!("its {key} is not that of this input"))
        }
        _ => Ok(()),
    }
}

pub(super) fn of_type(loaded: &Loaded, kind: usize, machines: usize) -> String {
    format!("{machines} of type {}", quoted(&loaded.instance.types()[kind].name))
}

/// A proof that the jobs do not fit, after the input that it is about: `loaded`, or the same in [`Whole`] numbers.
/// Those keep whether a schedule fits, and nothing else.
pub(super) fn read_proof(node: Node, loaded: &Loaded) -> Result<(Loaded, Solution), Failure> {
    let object = node.object()?;
    let solution = read_solution(&object, &loaded.instance)?;
    // Without a limit, the instance can only be the scaled one itself.
    let Some(claimed) = solution.stats.get(Whole::STAT).filter(|_| loaded.deadline.is_some())
    else {
        return Ok((loaded.clone(), solution));
    };
    match loaded.in_whole_numbers() {
        Some(Whole { instance, room, is_exact: true, .. }) if *claimed == Stat::Count(room) => {
            let solution = read_solution(&object, &instance)?;
            Ok((Loaded::with_deadline(instance, room), solution))
        }
        _ => wrong(format!(
            "it is about costs that are scaled so that {claimed} fits, and this capacity and \
             deadline do not lead to those"
        )),
    }
}

/// For a proof: the bound that is above the deadline, and whether a certificate shows it.
pub(super) fn refuting_bound(
    about: &Loaded,
    proof: &Solution,
    verified: &Verified,
) -> Option<(Value, bool)> {
    let room = about.deadline.unwrap_or(u64::MAX);
    let refutes = |bound: &Value| proof.norm.is_none() && bound.ticks().is_some_and(|b| b > room);
    let certified = verified.certified_bound.filter(refutes).map(|bound| (bound, true));
    certified.or(verified.lower_bound.filter(refutes).map(|bound| (bound, false)))
}

/// Refuses a `fits` that is not what the schedule does.
pub(super) fn check_fits(
    root: &Object,
    loaded: &Loaded,
    solution: &Solution,
    verified: &Verified,
) -> Result<(), Failure> {
    // An outside solver may mean something else by that key.
    let claimed = root.optional::<bool>("fits").ok().flatten();
    let actual = solution.schedule.as_ref().and_then(|schedule| loaded.fits(schedule));
    let found = verified.objective.and_then(|value| fraction::parse(&value.to_string()));
    let shown = root.fraction("fits_within")?.map(|limit| found.map(|found| found <= limit));
    if claimed.zip(actual).is_some_and(|(a, b)| a != b) || shown.is_some_and(|it| it != claimed) {
        return wrong("the key fits does not say what the schedule does");
    }
    Ok(())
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
