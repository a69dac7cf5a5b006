//! "Do the jobs fit?" can stay open within eps, and then gets a run of its own.

use std::time::Duration;

use super::algorithm::Algorithm;
use super::{Restoring, solve_with};
use crate::base::figures::Figure;
use crate::base::observer::Observer;
use crate::base::run::Settings;
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::proof::outcome::{Outcome, Status};

/// Improves the outcome of a `first` run until its makespan is within the `limit`, or its bound is above it.
pub(super) fn decide(
    instance: &Instance,
    settings: Settings,
    limit: u64,
    first: Outcome,
    observer: &dyn Observer,
) -> Outcome {
    let is_above = |value: Option<Value>| value.and_then(Value::ticks) > Some(limit);
    if first.status != Status::WithinEps
        || !is_above(first.objective)
        || is_above(first.lower_bound)
    {
        return first;
    }
    observer.note(format_args!("eps is proved, but not yet whether the jobs fit"));
    let spent = Duration::from_secs_f64(first.seconds);
    let time_limit = settings.time_limit.map(|limit| limit.saturating_sub(spent));
    let deciding = Settings { eps: Some(0.0), deadline: Some(limit), time_limit, ..settings };
    let restore = &|second| best_of(&first, second, settings.eps);
    restore(solve_with(instance, Algorithm::AUTO, deciding, true, &Restoring { restore, observer }))
}

fn best_of(first: &Outcome, second: Outcome, eps: Option<f64>) -> Outcome {
    if matches!(second.status, Status::Invalid | Status::Crashed) {
        return second;
    }
    let mut best = Outcome { seconds: first.seconds + second.seconds, ..first.clone() };
    let mut credit = |figure: Figure| {
        second.stats.get(figure.name()).inspect(|&by| best.stats.set(figure.name(), by.clone()));
    };
    let ticks = |value: Option<Value>| value.and_then(Value::ticks);
    if second.schedule.is_some() && ticks(second.objective) < ticks(first.objective) {
        credit(Figure::ScheduleFrom);
        (best.schedule, best.objective) = (second.schedule.clone(), second.objective);
    }
    if ticks(second.lower_bound) > ticks(first.lower_bound) {
        credit(Figure::BoundFrom);
        (best.certificate, best.lower_bound) = (second.certificate.clone(), second.lower_bound);
    }
    let both = best.objective.zip(best.lower_bound);
    let proved = both.and_then(|(found, bound)| Status::proved(found, bound, eps));
    Outcome { status: proved.unwrap_or(first.status), ..best }
}
