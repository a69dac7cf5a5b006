//! One call of CBC: its settings, and how much of its answer can be believed.

use std::time::Instant;

use coin_cbc::raw::{SecondaryStatus, Status};
use good_lp::solvers::coin_cbc::CoinCbcProblem;
use good_lp::{ResolutionError, SolverModel};

use super::assignment::Assignment;
use super::turn::Turn;
use crate::base::figures::{Phase, ScheduleSource};
use crate::base::run::{Halt, Run};
use crate::model::schedule::Schedule;

/// What every call sets. docs/baselines.md gives the reasons.
const SETTINGS: &[(&str, &str)] = &[
    ("feasibilityPump", "off"),
    ("log", "0"),
    ("preprocess", "off"),
    ("presolve", "off"),
    ("slog", "0"),
    ("timeMode", "elapsed"),
];

/// What depends on the model or the run.
const SETTINGS_BY_RUN: &[(&str, &str)] = &[
    ("costStrategy", "01first in the exact model"),
    ("cuts", "off in the exact model and for a norm"),
    ("dualTolerance", "1e-9 for a norm"),
    ("increment", "under one unit, or 1e-8 of the start for a norm"),
    ("integerTolerance", "1e-9 for a norm"),
    ("randomCbcSeed", "from the run's seed"),
    ("randomSeed", "from the run's seed"),
    ("ratioGap", "from eps, when given"),
    ("seconds", "the time left"),
];

/// For provenance: `version` with CBC's version, then each parameter of the `cbc` baseline that
/// differs from CBC's default, with its value.
pub fn cbc_settings() -> Vec<(&'static str, &'static str)> {
    [&[("version", coin_cbc::raw::Model::version())], SETTINGS, SETTINGS_BY_RUN].concat()
}

/// When a search may stop, in the model's units.
#[derive(Default)]
pub(super) struct Goal {
    /// The objective of the start, if the model has one.
    pub start: Option<f64>,
    /// Improvements smaller than this are not sought.
    pub increment: f64,
    /// Stop once objective − bound is below this share of the objective.
    pub gap: f64,
}

pub(super) struct Answer {
    /// CBC's best schedule, if its values are one.
    pub schedule: Option<Schedule>,
    /// A bound on the model's objective, before any tolerance; infinite if it has no solution.
    pub bound: Option<f64>,
    pub timed_out: bool,
}

/// Runs CBC, and offers its best schedule to the run.
pub(super) fn search(
    run: &Run,
    model: CoinCbcProblem,
    assignment: &Assignment,
    goal: &Goal,
) -> Result<Answer, Halt> {
    let answer = call(&Turn::wait(run)?, run, model, assignment, goal);
    if let Some(schedule) = &answer.schedule {
        run.offer(schedule.clone(), ScheduleSource::Cbc)?;
    }
    Ok(answer)
}

/// CBC's own model is made and dropped in here.
fn call(
    _: &Turn,
    run: &Run,
    mut model: CoinCbcProblem,
    assignment: &Assignment,
    goal: &Goal,
) -> Answer {
    let (started, time_left) = (Instant::now(), run.time_left());
    SETTINGS.iter().for_each(|(name, value)| model.set_parameter(name, value));
    model.set_parameter("increment", &goal.increment.to_string());
    model.set_parameter("ratioGap", &goal.gap.to_string());
    // CBC takes a seed of 0 for the time of day.
    let seed = (run.settings.seed % i32::MAX as u64 + 1).to_string();
    model.set_parameter("randomCbcSeed", &seed);
    model.set_parameter("randomSeed", &seed);
    if let Some(left) = time_left {
        // good_lp's own setter would round up to whole seconds.
        model.set_parameter("seconds", &left.as_secs_f64().min(1e9).to_string());
    }
    let result = run.timed(Phase::Search, || model.solve());
    // CBC may take an LP that the clock cut short for an infeasible one, and call the search done.
    let late = time_left.is_some_and(|left| started.elapsed() >= left);

    let solution = match result {
        Ok(solution) => solution,
        Err(error) => {
            let is_proof = error == ResolutionError::Infeasible && !late;
            let bound = goal.start.map_or(f64::INFINITY, |start| start - goal.increment);
            return Answer { schedule: None, bound: is_proof.then_some(bound), timed_out: late };
        }
    };
    let raw = solution.model();
    let timed_out = late || raw.secondary_status() == SecondaryStatus::StoppedOnTime;
    let objective = raw.obj_value().min(goal.start.unwrap_or(f64::INFINITY));
    let cutoff = objective - goal.increment;
    // This is stale after a finished search, and may just repeat the objective after a stopped one.
    let open_bound = Some(raw.best_possible_value()).filter(|&bound| bound < cutoff);
    let bound = match (raw.status(), raw.secondary_status()) {
        (_, SecondaryStatus::StoppedOnTime | SecondaryStatus::StoppedOnGap) => open_bound,
        // A search that CBC has restarted on a smaller model reports a gap as completion.
        (Status::Finished, _) if !late => Some(cutoff.min(objective * (1.0 - goal.gap))),
        _ => None,
    };
    Answer { schedule: assignment.read(&solution), bound, timed_out }
}
