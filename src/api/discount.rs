//! Lowers what a run reports by the instance's [`bound_discount`](Instance::bound_discount).
//! Algorithms never see it: they solve the instance as it is.

use super::options::Options;
use crate::base::observer::Observer;
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::proof::outcome::{Outcome, Status};

pub(super) struct Discounted<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    pub observer: &'a dyn Observer,
}

impl Discounted<'_> {
    pub fn apply(&self, mut outcome: Outcome) -> Outcome {
        let discount = self.instance.bound_discount();
        let Some(bound) = outcome.lower_bound.filter(|_| discount > 0) else { return outcome };
        // For a norm this holds by the triangle inequality.
        let bound = match bound.ticks() {
            Some(ticks) => Value::from_ticks(self.instance, ticks.saturating_sub(discount)),
            None => Value::from_real_ticks(
                self.instance,
                (bound.real_ticks() - discount as f64).max(0.0),
            ),
        };
        outcome.lower_bound = Some(bound);
        if let (Status::Optimal | Status::WithinEps, Some(objective)) =
            (outcome.status, outcome.objective)
        {
            let proved = Status::proved(objective, bound, self.options.effective_eps());
            let discount = Value::from_ticks(self.instance, discount);
            let reason = || {
                format!(
                    "{} before the bound was lowered by {discount} for negative sizes",
                    outcome.status
                )
            };
            (outcome.status, outcome.reason) =
                (proved.unwrap_or(Status::Feasible), proved.is_none().then(reason));
        }
        outcome
    }
}

impl Observer for Discounted<'_> {
    fn improved(&self, best: &Outcome) {
        match self.instance.bound_discount() {
            0 => self.observer.improved(best),
            _ => self.observer.improved(&self.apply(best.clone())),
        }
    }

    fn note(&self, line: std::fmt::Arguments<'_>) {
        self.observer.note(line);
    }

    fn should_stop(&self) -> bool {
        self.observer.should_stop()
    }

    fn allows(&self, mechanism: &'static str) -> bool {
        self.observer.allows(mechanism)
    }
}
