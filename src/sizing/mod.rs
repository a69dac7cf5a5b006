//! How many machines of one type are needed: the fewest that meet a deadline, or the makespan for
//! each count.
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

mod curve;
mod first_fit;
mod fleet;
mod in_bulk;
mod json;
mod question;
mod search;
mod start;
mod trend;

use std::time::Duration;

pub use curve::{Point, curve};
pub use json::{write_curve, write_sizing};
pub use question::Question;
pub use search::fewest_machines;

use crate::api::options::OptionsError;
use crate::model::instance::{Instance, InstanceError};
use crate::proof::outcome::Outcome;

/// How closely and for how long to search. Start from the default and set the fields.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Stop once the count, or each makespan of a curve, is proved within 1 + eps of the least.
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
}
