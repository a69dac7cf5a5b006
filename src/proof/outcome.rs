//! What a run returns.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::certificate::Certificate;
use super::stats::Stats;
use crate::model::objective::Value;
use crate::model::schedule::Schedule;

/// How a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// The objective equals the lower bound; for a norm, to a relative 1e-6.
    Optimal,
    /// The objective is at most 1 + eps times the lower bound.
    WithinEps,
    /// A method that promises no eps has finished.
    Feasible,
    /// Stopped by the clock or by the caller, with the best schedule and bound so far.
    TimeLimit,
    /// Stopped for lack of memory, with the best schedule and bound so far.
    MemoryLimit,
    /// The algorithm does not apply; see the reason.
    Unsupported,
    /// The process that ran the algorithm died.
    Crashed,
    /// The answer failed the check.
    Invalid,
}

impl Status {
    /// The name used in files, such as `within-eps`.
    pub fn name(self) -> &'static str {
        match self {
            Status::Optimal => "optimal",
            Status::WithinEps => "within-eps",
            Status::Feasible => "feasible",
            Status::TimeLimit => "time-limit",
            Status::MemoryLimit => "memory-limit",
            Status::Unsupported => "unsupported",
            Status::Crashed => "crashed",
            Status::Invalid => "invalid",
        }
    }

    /// What an objective and a lower bound prove: `Optimal`, `WithinEps` or nothing.
    pub fn proved(objective: Value, lower_bound: Value, eps: Option<f64>) -> Option<Status> {
        let tolerance = if objective.ticks().is_some() { 0.0 } else { NORM_OPTIMALITY };
        let bound = lower_bound.real_ticks();
        let gap = objective.real_ticks() - bound;
        if gap <= tolerance * bound {
            Some(Status::Optimal)
        } else {
            eps.filter(|eps| gap <= eps * bound).map(|_| Status::WithinEps)
        }
    }
}

/// The relative gap at which a norm counts as optimal.
pub(crate) const NORM_OPTIMALITY: f64 = 1e-6;

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The result of a run, or its state so far.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// How the run ended.
    pub status: Status,
    /// Why, where the status alone does not say.
    pub reason: Option<String>,
    /// The best schedule found.
    pub schedule: Option<Schedule>,
    /// That schedule's objective, as computed by [`evaluate`](crate::evaluate).
    pub objective: Option<Value>,
    /// What this run proved about the optimum.
    pub lower_bound: Option<Value>,
    /// The proof of the best bound that came from prices. `lower_bound` is higher when a search
    /// went on from there.
    pub certificate: Option<Certificate>,
    /// Wall time of the algorithm.
    pub seconds: f64,
    /// The algorithm's counters and phase times.
    pub stats: Stats,
}

impl Outcome {
    /// An outcome with nothing but a status.
    pub fn new(status: Status) -> Outcome {
        Outcome {
            status,
            reason: None,
            schedule: None,
            objective: None,
            lower_bound: None,
            certificate: None,
            seconds: 0.0,
            stats: Stats::default(),
        }
    }
}
