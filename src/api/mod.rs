//! The entry point: runs an algorithm and turns what it reports into a checked outcome.

pub(crate) mod algorithm;
mod discount;
pub(crate) mod options;
#[cfg(test)]
mod tests;

use crate::base::observer::Observer;
use crate::base::run::{Halt, Run, Settings};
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
    solve_for_deadline(instance, options, None, observer)
}

/// As [`solve_observed`]. With a deadline, the run ends once that is met or refuted, whatever eps is.
pub(crate) fn solve_for_deadline(
    instance: &Instance,
    options: &Options,
    deadline: Option<u64>,
    observer: &dyn Observer,
) -> Result<Outcome, OptionsError> {
    options.validate()?;
    let discounted = Discounted { instance, options, observer };
    let usable = without_spare_machines(instance);
    let run = Run::new(&usable, Settings { deadline, ..options.settings() }, &discounted);
    let end = match (options.objective, instance.dimensions()) {
        (Objective::Norm(_), dimensions @ 2..) => Err(Halt::Unsupported(format!(
            "a norm needs one-dimensional jobs, and these have {dimensions} dimensions"
        ))),
        _ => (options.algorithm.run)(&run),
    };
    Ok(discounted.apply(run.finish(end)))
}

/// No schedule uses more machines of a type than there are jobs. With one more than that, a certificate's
/// branches never empty a pool, and so mean the same on the whole instance.
fn without_spare_machines(instance: &Instance) -> Instance {
    let counts = instance.machine_counts().into_iter().map(|count| count.min(instance.jobs() + 1));
    instance.with_machines(&Vec::from_iter(counts)).expect("no type has lost all its machines")
}
