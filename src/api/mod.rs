//! The entry point: runs an algorithm and turns what it reports into a checked outcome.

pub(crate) mod algorithm;
mod discount;
mod fit;
mod fixed;
pub(crate) mod options;
mod presolve;
mod renumber;
#[cfg(test)]
mod tests;

use crate::base::figures::Figure;
use crate::base::observer::Observer;
use crate::base::plan::{Features, Plan};
use crate::base::run::{Halt, Run, Settings};
use crate::base::steps;
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::model::stats::Stat;
use crate::proof::outcome::Outcome;
use algorithm::Algorithm;
use options::{Options, OptionsError};
use presolve::Presolved;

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
    let algorithm = options.algorithm;
    let (settings, presolves) = (options.settings(), algorithm.is_presolved());
    let outcome = solve_with(instance, algorithm, settings, presolves, observer);
    Ok(match options.fits_within.filter(|_| algorithm == Algorithm::AUTO) {
        Some(limit) => fit::decide(instance, settings, limit, outcome, observer),
        None => outcome,
    })
}

/// As [`solve_observed`], with settings that are valid.
pub(crate) fn solve_with(
    instance: &Instance,
    algorithm: Algorithm,
    settings: Settings,
    presolves: bool,
    observer: &dyn Observer,
) -> Outcome {
    if !instance.fixed().is_empty() {
        return fixed::solve(instance, algorithm, settings, observer);
    }
    let (start, objective) = (std::time::Instant::now(), settings.objective);
    let is_supported = objective == Objective::Makespan || instance.dimensions() == 1;
    let sorts = Plan::choose(&Features::of(instance, objective), &()).sorts_jobs;
    let presolves = presolves && is_supported && observer.allows("presolve");
    let presolved = presolves.then(|| Presolved::new(instance, objective, sorts)).flatten();
    let unit = presolved.as_ref().map_or(1, |presolved| presolved.reduction.unit);
    if unit > 1 {
        observer
            .note(format_args!("all costs are multiples of {unit} ticks, which now count as one"));
    }
    let settings = Settings {
        unit,
        deadline: settings.deadline.map(|deadline| deadline / unit),
        time_limit: settings.time_limit.map(|limit| limit.saturating_sub(start.elapsed())),
        ..settings
    };
    let restore = |outcome: Outcome| {
        let outcome = match &presolved {
            Some(presolved) => presolved.restore(outcome),
            None => outcome,
        };
        let seconds = start.elapsed().as_secs_f64();
        discount::apply(instance, settings.eps, Outcome { seconds, ..outcome })
    };
    let usable = without_spare_machines(presolved.as_ref().map_or(instance, |it| &it.instance));
    let is_as_given = presolved.is_none() && instance.bound_discount() == 0;
    let restoring = Restoring { restore: &restore, observer };
    let run = Run::new(&usable, settings, if is_as_given { observer } else { &restoring });
    let (end, spent) = steps::counted(|| match is_supported {
        true => (algorithm.run)(&run),
        false => Err(Halt::Unsupported(format!(
            "a norm needs one-dimensional jobs, and these have {} dimensions",
            instance.dimensions()
        ))),
    });
    // The others do not count all their work.
    if algorithm.is_presolved() {
        run.record(Figure::Steps, Stat::Count(spent as u64));
    }
    restore(run.finish(end))
}

/// Passes on what a run reports, as it holds for the instance that was given.
struct Restoring<'a> {
    restore: &'a (dyn Fn(Outcome) -> Outcome + Sync),
    observer: &'a dyn Observer,
}

impl Observer for Restoring<'_> {
    fn improved(&self, best: &Outcome) {
        self.observer.improved(&(self.restore)(best.clone()));
    }

    fn note(&self, line: std::fmt::Arguments<'_>) {
        self.observer.note(line);
    }

    fn should_stop(&self) -> bool {
        self.observer.should_stop()
    }

    fn allows(&self, mechanism: &'static str) -> bool {
        self.observer.allows(mechanism)
    }
}

/// No schedule uses more machines of a type than there are jobs. With one more than that, a certificate's
/// branches never empty a pool, and so mean the same on the whole instance.
fn without_spare_machines(instance: &Instance) -> Instance {
    let counts = instance.machine_counts().into_iter().map(|count| count.min(instance.jobs() + 1));
    instance.with_machines(&Vec::from_iter(counts)).expect("no type has lost all its machines")
}
