//! Scheduling on unrelated machines of few types: K types such as CPUs and GPUs, identical within a
//! type, and jobs with a cost in each of D dimensions on each type.
//!
//! ```
//! use fewtypes::{Instance, Options, solve};
//!
//! let mut jobs = Instance::builder([("cpu", 2), ("gpu", 1)], 2)?; // dimensions: time, memory
//! jobs.job(&[Some([120, 30]), Some([15, 60])])?;
//! jobs.job(&[Some([40, 10]), None])?; // cannot run on a GPU
//! let outcome = solve(&jobs.build(), &Options::default())?;
//! for (job, machine) in outcome.schedule.unwrap().assignment().iter().enumerate() {
//!     println!("job {job} runs on machine {} of type {}", machine.index, machine.kind);
//! }
//! assert_eq!(outcome.objective.unwrap().ticks(), Some(60));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Options`] choose the [`Algorithm`], the [`Objective`], eps and a time limit; without a limit a
//! hard instance may never end. An [`Observer`] follows a run or stops it. [`formats`] reads and
//! writes files, and builds instances from decimal costs. [`sizing`] finds how many machines are
//! needed. [`evaluate`] and [`Certificate::check`] check an answer without trusting any solver.

// Links CBC and Clp, which `coin_cbc` and `lp` call.
use cbc_src as _;

mod algorithms;
mod api;
mod base;
mod engine;
mod explain;
pub mod formats;
mod methods;
mod model;
mod proof;
mod relaxations;
pub mod sizing;
mod verify;

pub use algorithms::baselines::cbc::cbc_settings;
pub use api::algorithm::{Algorithm, UnknownAlgorithm};
pub use api::options::{Options, OptionsError};
pub use api::{solve, solve_observed};
pub use base::observer::Observer;
pub use explain::{Explanation, UnknownExplanation};
pub use model::instance::{Instance, InstanceBuilder, InstanceError, MachineType};
pub use model::limits;
pub use model::objective::{Objective, Value};
pub use model::schedule::{Machine, Schedule};
pub use model::stats::{Stat, Stats};
pub use proof::certificate::{Certificate, CertificateError};
pub use proof::check::{ScheduleError, evaluate};
pub use proof::outcome::{Outcome, Status};
