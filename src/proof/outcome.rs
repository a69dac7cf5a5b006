//! What a run returns.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::account::Account;
use super::certificate::Certificate;
use crate::model::objective::Value;
use crate::model::schedule::Schedule;
use crate::model::stats::Stats;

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
    /// It is proved that no schedule keeps the hard limits.
    Impossible,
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
            Status::Impossible => "impossible",
        }
    }

    /// What an objective and a lower bound prove: `Optimal`, `WithinEps` or nothing.
    pub fn proved(objective: Value, lower_bound: Value, eps: Option<f64>) -> Option<Status> {
        let is_within = |eps: f64| match objective.ticks().zip(lower_bound.ticks()) {
            Some((objective, bound)) => objective <= largest_within(bound, eps),
            None => {
                let bound = lower_bound.real_ticks();
                objective.real_ticks() - bound <= eps * bound
            }
        };
        if is_within(if objective.ticks().is_some() { 0.0 } else { NORM_OPTIMALITY }) {
            Some(Status::Optimal)
        } else {
            eps.is_some_and(is_within).then_some(Status::WithinEps)
        }
    }
}

/// The least bound that proves `upper` within `eps`: the inverse of [`largest_within`].
pub(crate) fn least_bound_within(upper: u64, eps: f64) -> u64 {
    // The estimate has four roundings of 2^-53 each, and is then cut to a whole number.
    let (estimate, error) = ((upper as f64 / (1.0 + eps)) as u64, 2 + (upper >> 50));
    let (mut low, mut high) =
        (estimate.saturating_sub(error), estimate.saturating_add(error).min(upper));
    while low < high {
        let middle = low.midpoint(high);
        if largest_within(middle, eps) < upper { low = middle + 1 } else { high = middle }
    }
    low
}

/// The largest makespan that is at most (1 + `eps`) × `bound`, exactly. Eps counts as the decimal
/// that it prints as, which is what the user gave and what a solution file holds.
pub(crate) fn largest_within(bound: u64, eps: f64) -> u64 {
    if !(eps > 0.0 && eps.is_finite()) {
        return if eps > 0.0 { u64::MAX } else { bound };
    }
    let printed = format!("{eps:e}").replace('.', "");
    let (digits, exponent) = printed.split_once('e').expect("a finite number has an exponent");
    let exponent = exponent.parse::<i32>().expect("an exponent") + 1 - digits.len() as i32;
    let product = digits.parse::<u128>().expect("at most 17 digits") * u128::from(bound);
    let power = 10u128.saturating_pow(exponent.unsigned_abs());
    let margin = if exponent < 0 { product / power } else { product.saturating_mul(power) };
    bound.saturating_add(margin.try_into().unwrap_or(u64::MAX))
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
    /// That of the schedule, if one was asked for.
    pub(crate) account: Option<Arc<Account>>,
    /// After [`replan`](crate::sizing::replan): every schedule within eps moves at least so many jobs of the old plan.
    pub moved_at_least: Option<usize>,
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
            account: None,
            moved_at_least: None,
        }
    }
}
