//! Checks a solution that minimises one dimension within limits on the others, in the user's own numbers.

use dashu_ratio::RBig;

use super::as_given::{Stop, check_moves, check_rooms, read_solution};
use super::failure::{Failure, wrong};
use super::solution::{Verified, VerifyError};
use crate::formats::error::quoted;
use crate::formats::json::document::{Node, Object};
use crate::formats::json::planning::Scaled;
use crate::formats::loaded::{Loaded, proved};
use crate::model::fraction::{self, shown};
use crate::model::objective::Objective;
use crate::model::schedule::Schedule;
use crate::proof::certificate::Refutation;
use crate::proof::check::evaluate;
use crate::proof::outcome::Status;

pub(super) fn verify(
    text: &str,
    loaded: &Loaded,
    eps: Option<f64>,
    stop: Stop,
) -> Result<Verified, Failure> {
    let root = Node::root(text).object()?;
    let solution = read_solution(&root, &loaded.instance)?;
    check_rooms(&root, loaded)?;
    if solution.norm.is_some() || solution.certificate.is_some() {
        return wrong("it is for shares of a capacity in every dimension, not for hard limits");
    }
    let checked = solution.schedule.as_ref().map(|schedule| verify_schedule(loaded, schedule));
    let (verified, load) = checked.transpose()?.unzip();
    let mut verified = verified.unwrap_or_else(Verified::nothing);
    let printed = |number: &RBig| fraction::parse(&shown(number).to_string());
    if let Some(claimed) = root.fraction("objective")?
        && load
            .as_ref()
            .is_none_or(|load| *load != claimed && printed(load) != Some(claimed.clone()))
    {
        let actual =
            verified.objective.map_or("there is none".into(), |load| format!("it has {load}"));
        return wrong(format!("the schedule is said to have {}, but {actual}", shown(&claimed)));
    }
    check_moves(Some(&root), loaded, solution.schedule.as_ref(), &mut verified)?;

    // `None`: no load is enough.
    let certified = certified_bound(&root, loaded, stop)?;
    let claimed = root.fraction("lower_bound")?;
    let is_certified = certified.as_ref().is_none_or(|bound| claimed.as_ref() <= Some(bound));
    if claimed.as_ref().zip(load.as_ref()).is_some_and(|(bound, load)| bound > load) {
        return wrong("the lower bound is above the objective");
    } else if !is_certified && root.has("proof") {
        return wrong("the lower bound is above what its proof shows");
    }
    (verified.lower_bound, verified.certified_bound) =
        (claimed.as_ref().map(shown), certified.as_ref().map(shown));
    if let Some(bound) = verified.lower_bound {
        let verdict =
            if is_certified { "proved by its certificate" } else { "NOT checked: no proof" };
        verified.say("lower bound", format!("{bound}, {verdict}"));
    }

    let Some(status) = solution.status else { return Ok(verified) };
    let bound = certified.clone().max(claimed).unwrap_or_default();
    let eps = eps.or(solution.eps);
    let earned = load.clone().and_then(|load| proved(load, bound, eps));
    let holds = match status {
        Status::Impossible => certified.is_none(),
        Status::Optimal => earned == Some(status),
        Status::WithinEps => earned.is_some(),
        Status::Feasible => load.is_some(),
        other => other != Status::Invalid,
    };
    if !holds {
        let reason = "its schedule, eps and proof do not show that".to_owned();
        return Err(VerifyError::Status { status, reason }.into());
    }
    let verdict = match status {
        Status::Optimal | Status::WithinEps if !is_certified => ", if the lower bound holds",
        Status::Optimal | Status::WithinEps | Status::Impossible => ", proved",
        _ => "",
    };
    verified.say("status", format!("{status}{verdict}"));
    Ok(verified)
}

/// With the highest load in the minimised dimension.
pub(super) fn verify_schedule(
    loaded: &Loaded,
    schedule: &Schedule,
) -> Result<(Verified, RBig), Failure> {
    evaluate(&loaded.instance, schedule, Objective::Makespan).map_err(VerifyError::Schedule)?;
    let (fits, load) = loaded.measure(schedule);
    if !fits {
        return wrong("a machine's load is above its capacity");
    }
    let names = loaded.instance.dimension_names().zip(loaded.minimised);
    let name = names.map(|(names, at)| format!(" in {}", quoted(&names[at]))).unwrap_or_default();
    let mut verified = Verified::nothing();
    verified.objective = Some(shown(&load));
    verified.say("schedule", format!("valid, highest load {}{name}", shown(&load)));
    verified.say("fits", "yes, no load is above its capacity, counted with no rounding".to_owned());
    Ok((verified, load))
}

/// The least load that the proof leaves possible; `None` if it leaves none.
fn certified_bound(root: &Object, loaded: &Loaded, stop: Stop) -> Result<Option<RBig>, Failure> {
    let Some(proof) = root.optional::<Scaled<Refutation>>("proof")? else {
        return Ok(Some(RBig::ZERO));
    };
    let machines = loaded.instance.machine_counts().into_iter().map(Some);
    if !machines.eq(proof.argument.machines.iter().copied()) {
        return wrong("the proof is for other machines");
    }
    let (sizes, refuted) = (loaded.sizes(), root.fraction("refuted_up_to")?);
    let (instance, room) = proof.scale.apply(&sizes, &loaded.rooms_within(refuted.clone()))?;
    proof.argument.check(&instance, room, stop)?;
    Ok(refuted.zip(loaded.minimised).and_then(|(load, at)| sizes.next_load(at, &load)))
}
