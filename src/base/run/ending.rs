//! What would end a run: eps proved, or its deadline met or refuted.

use super::Run;
use crate::model::objective::Value;
use crate::proof::outcome::{NORM_OPTIMALITY, Outcome, Status, largest_within, least_bound_within};

impl Run<'_> {
    /// The eps to prove; 0 asks for the optimum.
    pub fn eps(&self) -> f64 {
        // This is under a tick of any makespan, and steps that are a part of it cannot underflow.
        const LEAST: f64 = 1e-17;
        self.settings.eps.filter(|&eps| eps > 0.0).map_or(0.0, |eps| eps.max(LEAST))
    }

    /// By what share the best objective exceeds the best bound, up to 1.
    pub fn gap(&self) -> f64 {
        (self.objective() / self.lower_bound() - 1.0).min(1.0)
    }

    /// The largest makespan that the bound so far proves within eps.
    pub fn good_enough(&self) -> u64 {
        let bound = self.makespan_bound();
        self.settings
            .deadline
            .map_or_else(|| largest_within(bound, self.eps()), |deadline| deadline.max(bound))
    }

    /// The ticks by which the best objective is too high to end the run.
    pub fn way_left(&self) -> f64 {
        match self.settings.deadline {
            Some(_) => self.objective() - self.good_enough() as f64,
            None => self.objective() - (1.0 + self.eps()) * self.lower_bound(),
        }
    }

    /// The target whose refutation would refute the deadline, after the instance's discount.
    fn decisive_deadline(&self) -> Option<u64> {
        Some(self.settings.deadline?.saturating_add(self.instance.bound_discount()))
    }

    /// The smallest target whose refutation would prove the best makespan within eps.
    pub fn decisive_target(&self) -> Option<u64> {
        let (upper, eps) = (self.has_schedule().then(|| self.makespan())?, self.eps());
        if let Some(target) = self.decisive_deadline() {
            return Some(target.min(upper.saturating_sub(1)));
        }
        Some(least_bound_within(upper, eps).saturating_sub(1))
    }

    /// The norm to be excluded so that the best schedule is proved within eps.
    pub fn decisive_norm(&self) -> f64 {
        self.objective() / (1.0 + self.eps().max(NORM_OPTIMALITY) * (1.0 - 1e-4))
    }

    /// Whether an outcome with a schedule and a bound ends the run.
    pub(super) fn is_answered(&self, best: &Outcome) -> bool {
        match self.settings.deadline.zip(self.decisive_deadline()) {
            Some((met, refuted)) => {
                best.status == Status::Optimal
                    || best.objective.and_then(Value::ticks) <= Some(met)
                    || best.lower_bound.and_then(Value::ticks) > Some(refuted)
            }
            None => best.status != Status::TimeLimit,
        }
    }
}
