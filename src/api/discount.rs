//! Lowers what a run reports by the instance's [`bound_discount`](Instance::bound_discount).
//! Algorithms never see it: they solve the instance as it is.

use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::proof::outcome::{Outcome, Status};

pub(super) fn apply(instance: &Instance, eps: Option<f64>, mut outcome: Outcome) -> Outcome {
    let discount = instance.bound_discount();
    let Some(bound) = outcome.lower_bound.filter(|_| discount > 0) else { return outcome };
    // For a norm this holds by the triangle inequality.
    let bound = match bound.ticks() {
        Some(ticks) => Value::from_ticks(instance, ticks.saturating_sub(discount)),
        None => Value::from_real_ticks(instance, (bound.real_ticks() - discount as f64).max(0.0)),
    };
    outcome.lower_bound = Some(bound);
    if let (status @ (Status::Optimal | Status::WithinEps), Some(objective)) =
        (outcome.status, outcome.objective)
    {
        let proved = Status::proved(objective, bound, eps);
        let discount = Value::from_ticks(instance, discount);
        let reason =
            || format!("{status} before the bound was lowered by {discount} for negative sizes");
        (outcome.status, outcome.reason) =
            (proved.unwrap_or(Status::Feasible), proved.is_none().then(reason));
    }
    outcome
}
