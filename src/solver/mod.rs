//! The entry point: runs an algorithm and turns what it reports into a checked outcome.

pub(crate) mod algorithm;
mod discount;
pub(crate) mod options;
pub(crate) mod run;
pub(crate) mod search;

use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::model::outcome::Outcome;
use discount::Discounted;
use options::{Options, OptionsError};
use run::{Halt, Run};

/// Follows a run, and may stop it. Every method does nothing unless overridden.
pub trait Observer: Sync {
    /// The schedule or the bound has improved. `best` is what stopping now would return.
    fn improved(&self, best: &Outcome) {
        let _ = best;
    }

    /// A line about the search, for people to read.
    fn note(&self, line: std::fmt::Arguments<'_>) {
        let _ = line;
    }

    /// Asked often; `true` ends the run as its time limit would.
    fn should_stop(&self) -> bool {
        false
    }
}

impl Observer for () {}

/// Runs an algorithm. Running out of time is a [`Status`](crate::Status), not an error.
pub fn solve(instance: &Instance, options: &Options) -> Result<Outcome, OptionsError> {
    solve_observed(instance, options, &())
}

/// Runs an algorithm as [`solve`] does, reporting to `observer` on the way.
pub fn solve_observed(
    instance: &Instance,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Outcome, OptionsError> {
    options.validate()?;
    let discounted = Discounted { instance, options, observer };
    let run = Run::new(instance, options, &discounted);
    let end = match (options.objective, instance.dimensions()) {
        (Objective::Norm(_), dimensions @ 2..) => Err(Halt::Unsupported(format!(
            "a norm needs one-dimensional jobs, and these have {dimensions} dimensions"
        ))),
        _ => (options.algorithm.run)(&run),
    };
    Ok(discounted.apply(run.finish(end)))
}
