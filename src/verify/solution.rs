//! Checks every claim of a solution file against its instance. Makespans are compared as integers.

use std::fmt;

use crate::formats::json::solution::Solution;
use crate::model::instance::Instance;
use crate::model::objective::{Objective, Value};
use crate::proof::certificate::{Certificate, CertificateError};
use crate::proof::check::{ScheduleError, evaluate};
use crate::proof::outcome::{NORM_OPTIMALITY, Status, largest_within};

/// A norm is irrational, so two correct computations of it may differ by this relative amount.
const NORM_TOLERANCE: f64 = 1e-9;

/// Which claim of a solution is false.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum VerifyError {
    #[error("the schedule is wrong: {0}")]
    Schedule(ScheduleError),
    #[error("the objective is given as {claimed}, but the schedule has {actual}")]
    Objective { claimed: Value, actual: Value },
    #[error("the objective is given as {claimed}, but there is no schedule")]
    NoSchedule { claimed: Value },
    #[error("the lower bound {bound} is above the objective {objective}")]
    BoundAboveObjective { bound: Value, objective: Value },
    #[error("the status is {status}, but {reason}")]
    Status { status: Status, reason: String },
    #[error("the certificate fails: {0}")]
    Certificate(CertificateError),
    #[error("the lower bound is given as {bound}, but its certificate proves only {certified}")]
    BoundAboveCertificate { bound: Value, certified: Value },
    #[error("{0}")]
    Claim(String),
}

/// What [`verify`] has established. It prints as a few lines for people.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verified {
    /// The recomputed objective, if there is a schedule.
    pub objective: Option<Value>,
    /// The claimed lower bound. Above `certified_bound` it rests on the solver's word.
    pub lower_bound: Option<Value>,
    /// The bound that a checked certificate proves.
    pub certified_bound: Option<Value>,
    /// Each after its heading.
    lines: Vec<(&'static str, String)>,
}

/// Checks the schedule, the objective, the status, the bound and its certificate.
/// A bound without a certificate passes if nothing contradicts it; [`Verified`] says so.
///
/// Checking a certificate is a search, which can take very long; [`verify_until`] can be stopped.
pub fn verify(instance: &Instance, solution: &Solution) -> Result<Verified, VerifyError> {
    verify_until(instance, solution, || false)
}

/// As [`verify`], but asks `stop` often while it checks a certificate. On `true` it gives up with
/// [`CertificateError::Stopped`], which is no verdict on the bound. All else has passed by then.
pub fn verify_until(
    instance: &Instance,
    solution: &Solution,
    mut stop: impl FnMut() -> bool,
) -> Result<Verified, VerifyError> {
    let &Solution { status, norm, lower_bound, .. } = solution;
    let objective = checked_objective(instance, solution)?;
    if let Some((bound, objective)) = lower_bound.zip(objective)
        && exceeds(bound, objective, norm)
    {
        return Err(VerifyError::BoundAboveObjective { bound, objective });
    }
    if let Some(status) = status {
        check_status(status, objective, solution)
            .map_err(|reason| VerifyError::Status { status, reason })?;
    }
    let certified_bound = certified_bound(instance, solution, &mut stop)?;
    let mut verified = Verified { objective, lower_bound, certified_bound, lines: Vec::new() };
    verified.describe(solution);
    Ok(verified)
}

fn checked_objective(
    instance: &Instance,
    solution: &Solution,
) -> Result<Option<Value>, VerifyError> {
    let Some(schedule) = &solution.schedule else {
        return solution
            .objective
            .map_or(Ok(None), |claimed| Err(VerifyError::NoSchedule { claimed }));
    };
    let kind = solution.norm.map_or(Objective::Makespan, Objective::Norm);
    let actual = evaluate(instance, schedule, kind).map_err(VerifyError::Schedule)?;
    let agrees = |claimed: Value| match solution.norm {
        None => claimed.ticks() == actual.ticks(),
        norm => !exceeds(claimed, actual, norm) && !exceeds(actual, claimed, norm),
    };
    match solution.objective {
        Some(claimed) if !agrees(claimed) => Err(VerifyError::Objective { claimed, actual }),
        _ => Ok(Some(actual)),
    }
}

/// A certificate for the makespan bounds every norm too; one for a norm bounds that norm alone.
fn certified_bound(
    instance: &Instance,
    solution: &Solution,
    stop: &mut dyn FnMut() -> bool,
) -> Result<Option<Value>, VerifyError> {
    if let Some((certificate, bound)) = solution.certificate.as_ref().zip(solution.lower_bound) {
        let certified = certificate.discounted_bound(instance);
        if exceeds(bound, certified, solution.norm) {
            return Err(VerifyError::BoundAboveCertificate { bound, certified });
        }
    }
    let certificates = || solution.certificate.iter().chain(&solution.partial_certificate);
    if certificates().filter_map(Certificate::norm_bound).any(|(p, _)| Some(p) != solution.norm) {
        let fault = CertificateError::Malformed("it is for another objective than the solution");
        return Err(VerifyError::Certificate(fault));
    }
    certificates()
        .try_for_each(|c| c.check_until(instance, stop))
        .map_err(VerifyError::Certificate)?;
    Ok(certificates()
        .max_by(|a, b| a.real_bound().total_cmp(&b.real_bound()))
        .map(|best| best.discounted_bound(instance)))
}

fn check_status(
    status: Status,
    objective: Option<Value>,
    solution: &Solution,
) -> Result<(), String> {
    let objective = || objective.ok_or("there is no schedule");
    let eps = match status {
        Status::Optimal => Some(if solution.norm.is_some() { NORM_OPTIMALITY } else { 0.0 }),
        Status::WithinEps => solution.eps,
        Status::Feasible => return Ok(objective().map(drop)?),
        Status::Impossible => {
            return Err("without hard limits every instance has a schedule".to_owned());
        }
        Status::Invalid => return Err("that marks an answer that failed its check".to_owned()),
        _ => return Ok(()),
    };
    let (objective, bound) = (objective()?, solution.lower_bound.ok_or("there is no lower bound")?);
    match eps {
        Some(eps) if !is_within(objective, bound, eps) => {
            let margin = if eps == 0.0 { String::new() } else { format!("{} times ", 1.0 + eps) };
            Err(format!("the objective {objective} is above {margin}the lower bound {bound}"))
        }
        _ => Ok(()),
    }
}

/// Whether `objective` ≤ (1 + `eps`) × `bound`.
fn is_within(objective: Value, bound: Value, eps: f64) -> bool {
    // No makespan lies between two ticks, so a bound there is as good as the next tick.
    let whole_bound = bound.ticks().unwrap_or(bound.real_ticks().ceil() as u64);
    match objective.ticks() {
        Some(makespan) => makespan <= largest_within(whole_bound, eps),
        None => objective.real_ticks() <= (1.0 + eps + NORM_TOLERANCE) * bound.real_ticks(),
    }
}

fn exceeds(a: Value, b: Value, norm: Option<f64>) -> bool {
    match (norm, a.ticks().zip(b.ticks())) {
        (None, Some((a, b))) => a > b,
        (None, None) => a.real_ticks() > b.real_ticks(),
        (Some(_), _) => a.real_ticks() > b.real_ticks() * (1.0 + NORM_TOLERANCE),
    }
}

impl Verified {
    /// Nothing so far.
    pub(super) fn nothing() -> Verified {
        Verified { objective: None, lower_bound: None, certified_bound: None, lines: Vec::new() }
    }

    /// Adds a line, in place of any with that heading.
    pub(super) fn say(&mut self, heading: &'static str, verdict: String) {
        self.lines.retain(|(other, _)| *other != heading);
        self.lines.push((heading, verdict));
    }

    /// Drops the lines with other headings.
    pub(super) fn keep(&mut self, headings: &[&str]) {
        self.lines.retain(|(heading, _)| headings.contains(heading));
    }

    fn describe(&mut self, &Solution { status, norm, eps, .. }: &Solution) {
        let schedule = match (self.objective, norm) {
            (None, _) => "none".to_owned(),
            (Some(value), None) => format!("valid, makespan {value}"),
            (Some(value), Some(p)) => format!("valid, L{p} norm {value}"),
        };
        let bounds = self.lower_bound.zip(self.certified_bound);
        let is_certified =
            bounds.is_some_and(|(bound, certified)| !exceeds(bound, certified, norm));
        self.say("schedule", schedule);
        self.say("lower bound", self.describe_bound(is_certified));
        let Some(status) = status else { return };
        let verdict = match (status, eps) {
            (Status::WithinEps, None) => ", NOT checked: the file gives no eps",
            (Status::Optimal | Status::WithinEps, _) if is_certified => ", proved",
            (Status::Optimal | Status::WithinEps, _) => ", if the lower bound holds",
            _ => "",
        };
        self.say("status", format!("{status}{verdict}"));
    }

    fn describe_bound(&self, is_certified: bool) -> String {
        let unchecked = "CBC, outside solvers and a search over guesses give none";
        match (self.lower_bound, self.certified_bound) {
            (None, None) => "none claimed".to_owned(),
            (None, Some(certified)) => format!("none claimed; the certificate proves {certified}"),
            (Some(bound), _) if is_certified => {
                format!("{bound}, proved by its certificate")
            }
            (Some(bound), None) => format!("{bound}, NOT checked: no certificate ({unchecked})"),
            (Some(bound), Some(certified)) => format!(
                "{bound}, proved only up to {certified}; the rest is NOT checked: no certificate \
                 ({unchecked})"
            ),
        }
    }
}

impl fmt::Display for Verified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line =
            |(heading, verdict): &(&str, String)| format!("{:13}{verdict}", format!("{heading}:"));
        f.write_str(&self.lines.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}
