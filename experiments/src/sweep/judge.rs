//! Turns what a worker has said into a result that has been checked.

use fewtypes::formats::{Solution, read_solution, verify, write_solution};
use fewtypes::{Instance, Outcome, Status, Value, evaluate};

use super::execute::Reply;
use super::store::{Record, is_failure};
use super::task::Task;
use super::worker::protocol::End;
use crate::trace::Trace;

/// Outside solvers count in floating point, so their numbers may be off by this relative amount.
const ROUNDING: f64 = 1e-9;
const MAX_REASON_CHARS: usize = 500;

/// The record of a run, and the solution JSON to keep. One that fails is kept as it was given.
pub fn judge(task: &Task, instance: &Instance, reply: &Reply) -> (Record, Vec<u8>) {
    let checked = check(task, instance, &reply.solution);
    let mut outcome = checked.clone().unwrap_or_else(|fault| {
        let mut outcome = Outcome::new(Status::Invalid);
        outcome.reason = Some(fault);
        outcome
    });
    let is_solved =
        matches!(outcome.status, Status::Optimal | Status::WithinEps | Status::Feasible);
    let is_wrong = outcome.status == Status::Invalid && !reply.solution.is_empty();
    match &reply.end {
        // A wrong answer is not excused by running into a limit afterwards.
        End::Stopped(status, _) if is_wrong && !is_failure(*status) => {}
        End::Stopped(status, reason) => {
            (outcome.status, outcome.reason) = (*status, reason.clone())
        }
        // The margin before the cutoff is for handing in an answer, not for finding one.
        End::Returned if is_solved && reply.usage.seconds > task.limits.seconds => {
            outcome.status = Status::TimeLimit;
        }
        End::Returned => {}
    }
    let command = task.solver.command.as_ref();
    let solver_seconds =
        Some(outcome.seconds).filter(|&seconds| command.is_some() && seconds > 0.0);
    outcome.seconds = reply.usage.seconds;
    let mut kept = Vec::new();
    if checked.is_err() {
        kept.clone_from(&reply.solution);
    } else {
        write_solution(instance, &outcome, task.objective(), task.solver.eps, &mut kept)
            .expect("writing to memory succeeds");
    }
    let record = Record {
        run: task.run,
        attempt: task.attempt,
        status: outcome.status,
        reason: outcome.reason.as_deref().map(one_line),
        objective: outcome.objective.map(|value| value.to_string()),
        lower_bound: outcome.lower_bound.map(|value| value.to_string()),
        usage: reply.usage,
        solver_seconds,
        start: reply.start.clone(),
        program: command.map(|command| command.checksum),
        sources: command.and_then(|command| command.sources),
        trace: match (&checked, command) {
            (Err(_), _) => String::new(),
            (Ok(_), None) => reply.trace.clone(),
            (Ok(_), Some(_)) => printed_trace(task, instance, reply, &outcome).to_string(),
        },
        stats: serde_json::value::to_raw_value(&outcome.stats).expect("stats are JSON"),
    };
    (record, kept)
}

/// The improvements among an outside solver's solutions, each checked as its last one is. That
/// one is its answer, so nothing better counts.
fn printed_trace(task: &Task, instance: &Instance, reply: &Reply, last: &Outcome) -> Trace {
    let answer = last.objective.map_or(f64::INFINITY, Value::to_f64);
    let mut trace = Trace::default();
    for (seconds, json) in &reply.history {
        if let Ok(Outcome { objective, lower_bound, .. }) = check(task, instance, json) {
            trace.record(
                seconds.min(last.seconds),
                objective.filter(|objective| objective.to_f64() >= answer),
                lower_bound.filter(|bound| bound.to_f64() <= answer),
            );
        }
    }
    trace.record(last.seconds, last.objective, last.lower_bound);
    trace
}

/// The outcome that a solution stands for, or what is wrong with it.
fn check(task: &Task, instance: &Instance, json: &[u8]) -> Result<Outcome, String> {
    if json.is_empty() {
        return Err("no solution JSON was printed".to_owned());
    }
    let mut solution = read_solution(json, "the solution", instance).map_err(|e| e.to_string())?;
    (solution.norm, solution.eps) = (task.norm, task.solver.eps);
    // Checking a certificate is a search with no time limit. Ours were checked within their runs.
    let mut certificate = solution.certificate.take().or(solution.partial_certificate.take());
    solution.partial_certificate = None;
    if task.solver.command.is_some() {
        certificate = None;
        make_allowances(task, instance, &mut solution);
    }
    if solution.status == Some(Status::Invalid) {
        return Err(solution
            .reason
            .unwrap_or_else(|| "the solver calls its answer invalid".into()));
    }
    let verified = verify(instance, &solution).map_err(|fault| fault.to_string())?;
    let implied = verified.objective.map(|objective| {
        let proved = |bound| Status::proved(objective, bound, solution.eps);
        verified.lower_bound.and_then(proved).unwrap_or(Status::Feasible)
    });
    let status = solution.status.or(implied).ok_or("there is neither a schedule nor a status")?;
    let mut outcome = Outcome::new(status);
    (outcome.objective, outcome.lower_bound) = (verified.objective, verified.lower_bound);
    (outcome.schedule, outcome.certificate) = (solution.schedule, certificate);
    (outcome.reason, outcome.stats) = (solution.reason, solution.stats);
    outcome.seconds = solution.seconds.unwrap_or(0.0);
    Ok(outcome)
}

/// Reads an outside solver's claims as they were meant.
fn make_allowances(task: &Task, instance: &Instance, solution: &mut Solution) {
    let schedule = solution.schedule.as_ref();
    let Some(Ok(actual)) = schedule.map(|schedule| evaluate(instance, schedule, task.objective()))
    else {
        return;
    };
    let is_near =
        |value: Value| (value.to_f64() - actual.to_f64()).abs() <= ROUNDING * actual.to_f64();
    // A whole number of ticks has not been rounded.
    let snap =
        |value: Value| if value.ticks().is_none() && is_near(value) { actual } else { value };
    (solution.objective, solution.lower_bound) =
        (solution.objective.map(snap), solution.lower_bound.map(snap));
    match solution.status {
        Some(Status::Optimal) => solution.lower_bound = solution.lower_bound.or(Some(actual)),
        Some(Status::WithinEps) if task.solver.eps.is_none() => solution.status = None,
        _ => {}
    }
}

fn one_line(reason: &str) -> String {
    reason.chars().take(MAX_REASON_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
