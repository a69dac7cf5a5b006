//! The entry point: runs an algorithm and turns what it reports into a checked outcome.

pub(crate) mod algorithm;
mod discount;
pub(crate) mod options;

use crate::base::observer::Observer;
use crate::base::run::{Halt, Run};
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::proof::outcome::Outcome;
use discount::Discounted;
use options::{Options, OptionsError};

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
    let run = Run::new(instance, options.settings(), &discounted);
    let end = match (options.objective, instance.dimensions()) {
        (Objective::Norm(_), dimensions @ 2..) => Err(Halt::Unsupported(format!(
            "a norm needs one-dimensional jobs, and these have {dimensions} dimensions"
        ))),
        _ => (options.algorithm.run)(&run),
    };
    Ok(discounted.apply(run.finish(end)))
}
