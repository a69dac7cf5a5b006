//! A planner's questions: the [`shortest`] time within hard limits, the [`cheapest_mix`] of machines, the
//! [`fewest_machines`] of one type that meet a deadline, the makespan for each count, and how to [`replan`] with few moves.
//!
//! ```
//! use fewtypes::Instance;
//! use fewtypes::sizing::{self, Options};
//!
//! let mut jobs = Instance::builder([("cpu", 2), ("gpu", 1)], 1)?;
//! for _ in 0..10 {
//!     jobs.job(&[Some([60]), Some([25])])?;
//! }
//! let gpus = sizing::fewest_machines(&jobs.build(), 1, 60, &Options::default(), &())?;
//! assert_eq!((gpus.machines, gpus.at_least), (Some(4), 4));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Every claim is a schedule or a bound at one count. More machines never hurt, so a schedule
//! holds for all larger counts, and a bound for all smaller ones.

mod by_runs;
mod counts;
mod curve;
mod fewest;
mod first_fit;
mod fits;
mod fleet;
mod greedy_curve;
mod json;
mod limits;
mod mix;
mod question;
mod replan;
mod runner;
mod shelf;
mod start;
mod trend;

use std::time::Duration;

pub use curve::{Point, curve};
pub use fewest::fewest_machines;
pub use fits::write_solution_and_fit;
pub use json::{write_curve, write_sizing};
pub use limits::{Shortest, shortest};
pub use mix::{Mix, cheapest_mix};
pub use question::Question;
pub use replan::{Replanned, replan};

use crate::api::options::OptionsError;
use crate::model::exact::Scale;
use crate::model::instance::{Instance, InstanceError};
use crate::model::objective::Objective;
use crate::model::schedule::Schedule;
use crate::proof::certificate::Refutation;
use crate::proof::check::evaluate;
use crate::proof::outcome::{Outcome, Status};

/// How closely and for how long to search. Start from the default and set the fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Stop once the count, the price or each makespan is proved within 1 + eps of the least.
    pub eps: f64,
    /// Wall time for all runs together.
    pub time_limit: Option<Duration>,
    /// Threads for each run.
    pub threads: usize,
    /// Seeds every random choice.
    pub seed: u64,
}

impl Default for Options {
    /// To within 1%, on one thread, without a time limit.
    fn default() -> Self {
        Options { eps: 0.01, time_limit: None, threads: 1, seed: 0 }
    }
}

impl TryFrom<&crate::Options> for Options {
    type Error = Error;

    /// Those of a solve that has hard limits.
    fn try_from(options: &crate::Options) -> Result<Options, Error> {
        let &crate::Options { algorithm, objective, time_limit, threads, seed, .. } = options;
        let is_auto = algorithm == crate::Options::default().algorithm;
        let eps = options.effective_eps().filter(|_| is_auto && objective == Objective::Makespan);
        Ok(Options { eps: eps.ok_or(Error::NotForLimits)?, time_limit, threads, seed })
    }
}

/// What is known about the fewest machines that meet a deadline.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sizing {
    /// The fewest that were found to suffice.
    pub machines: Option<usize>,
    /// So many are proved necessary.
    pub at_least: usize,
    /// Whether it is proved that no count meets the deadline.
    pub is_impossible: bool,
    /// Why there is no count, or why the search ended before eps was proved.
    pub reason: Option<String>,
    /// A schedule on `machines` machines that meets the deadline.
    pub solution: Option<Evidence>,
    /// A run on `at_least` − 1 machines whose lower bound is above the deadline. It is missing
    /// where that leaves a job no machine at all.
    pub proof: Option<Evidence>,
    /// Wall time.
    pub seconds: f64,
    /// With its scale, unless it is about the instance itself.
    impossibility: Option<(Option<Scale>, Refutation)>,
}

/// A run at one count.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Evidence {
    /// The instance with that count.
    pub instance: Instance,
    /// The run's schedule and bound.
    pub outcome: Outcome,
}

impl Evidence {
    /// A schedule, with its makespan as the checker finds it.
    fn checked(instance: Instance, schedule: Schedule) -> Result<Evidence, Error> {
        let checked = evaluate(&instance, &schedule, Objective::Makespan);
        let objective = Some(checked.map_err(|fault| Error::Failed(fault.to_string()))?);
        let outcome =
            Outcome { objective, schedule: Some(schedule), ..Outcome::new(Status::Feasible) };
        Ok(Evidence { instance, outcome })
    }
}

impl Sizing {
    /// `optimal` if the count is proved the fewest, `feasible` if it is only known to suffice,
    /// `impossible`, or `unknown`.
    pub fn status(&self) -> &'static str {
        match self.machines {
            Some(machines) if machines == self.at_least => "optimal",
            Some(_) => "feasible",
            None if self.is_impossible => "impossible",
            None => "unknown",
        }
    }
}

/// Why there is no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Error {
    #[error("there is no type {kind}; give an index below {types}")]
    NoSuchType { kind: usize, types: usize },
    #[error("with {machines} machines of the varied type, {cause}")]
    Count { machines: usize, cause: InstanceError },
    #[error(transparent)]
    Options(#[from] OptionsError),
    #[error("the solver has failed: {0}")]
    Failed(String),
    #[error("this question needs an input that was read with {0}")]
    NotAsked(&'static str),
    #[error(
        "only auto minimises one dimension within limits on the others or starts from an old plan, and \
         no norm; drop the algorithm and the norm, or give a capacity for every dimension and no old plan"
    )]
    NotForLimits,
}
