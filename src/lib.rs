//! Scheduling on unrelated machines of few types.

// Links CBC and Clp, which `coin_cbc` and `lp` call.
use cbc_src as _;

mod auto;
mod baselines;
mod bounds;
mod classes;
pub mod formats;
mod lp;
mod model;
mod ptas;
mod solver;

pub use baselines::cbc::cbc_settings;
pub use bounds::certificate::{Certificate, CertificateError};
pub use model::check::{ScheduleError, evaluate};
pub use model::instance::{Instance, InstanceBuilder, InstanceError, MachineType};
pub use model::limits;
pub use model::objective::{Objective, Value};
pub use model::outcome::{Outcome, Status};
pub use model::schedule::{Machine, Schedule};
pub use model::stats::{Stat, Stats};
pub use solver::algorithm::Algorithm;
pub use solver::options::{Options, OptionsError};
pub use solver::{Observer, solve, solve_observed};
