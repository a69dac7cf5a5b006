//! Runs of the solver that share one time limit, each until a deadline is met or refuted.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::{Error, Evidence, Options, tuning};
use crate::api::{self, solve_for_deadline};
use crate::base::figures::Phase;
use crate::base::observer::Observer;
use crate::base::run::{Halt, Settings};
use crate::model::instance::Instance;
use crate::model::objective::{Objective, Value};
use crate::proof::certificate::Certificate;
use crate::proof::outcome::{Outcome, Status};

/// Why a search has ended in time, but short of eps.
pub(super) const UNSETTLED: &str =
    "the costs have too many digits, or the proof is too large, to settle it with no rounding";

pub(super) struct Runner<'a> {
    pub options: Options,
    pub observer: &'a dyn Observer,
    start: Instant,
}

/// When a run ends.
#[derive(Clone, Copy, Default)]
pub(super) struct Goal {
    pub eps: f64,
    /// As soon as this makespan is met or refuted, and not at eps.
    pub deadline: Option<u64>,
    /// After so many times as long as its start took: the area bound, and LPT on its types.
    pub effort: Option<f64>,
    /// After so long, once its start is over.
    pub slice: Option<Duration>,
}

impl Goal {
    /// Ends with the first schedule.
    pub fn quick(deadline: u64) -> Goal {
        Goal { eps: tuning::QUICK_EPS, deadline: Some(deadline), effort: Some(0.0), slice: None }
    }
}

impl<'a> Runner<'a> {
    pub fn new(options: &Options, observer: &'a dyn Observer) -> Result<Runner<'a>, Error> {
        let runner = Runner { options: options.clone(), observer, start: Instant::now() };
        runner.solver_options(options.eps).validate()?;
        Ok(runner)
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.options.time_limit.map(|limit| limit.saturating_sub(self.elapsed()))
    }

    /// Why the search must end now, if it must.
    pub fn ending(&self) -> Option<&'static str> {
        let is_late =
            (self.time_left() == Some(Duration::ZERO)).then_some("the time limit was reached");
        self.observer.should_stop().then_some("interrupted").or(is_late)
    }

    pub fn note(&self, line: std::fmt::Arguments<'_>) {
        self.observer.note(format_args!("{line}, after {:.3} s", self.elapsed().as_secs_f64()));
    }

    /// An observer that passes on nothing but the caller's wish to stop, and the mechanisms that it allows.
    pub fn silent(&self) -> impl Observer + use<'a> {
        self.referee(Goal::default())
    }

    /// For a run that only keeps the time.
    pub fn settings(&self) -> Settings {
        let (time_limit, seed) = (self.time_left(), self.options.seed);
        Settings { time_limit, seed, ..Settings::exact(Objective::Makespan) }
    }

    fn referee(&self, goal: Goal) -> Referee<'a> {
        Referee { goal, outer: self.observer, start: Instant::now(), started: OnceLock::new() }
    }

    pub fn run(&self, instance: Instance, goal: Goal) -> Result<Evidence, Error> {
        let options = self.solver_options(goal.eps);
        let outcome = solve_for_deadline(&instance, &options, goal.deadline, &self.referee(goal))?;
        if matches!(outcome.status, Status::Invalid | Status::Crashed | Status::Unsupported) {
            return Err(Error::Failed(outcome.reason.unwrap_or_default()));
        }
        let shown = |value: Option<Value>| value.map_or("none".into(), |value| value.to_string());
        self.note(format_args!(
            "{} jobs on {:?} machines: makespan {}, lower bound {}",
            instance.jobs(),
            instance.machine_counts(),
            shown(outcome.objective),
            shown(outcome.lower_bound),
        ));
        Ok(Evidence { instance, outcome })
    }

    fn solver_options(&self, eps: f64) -> api::options::Options {
        let mut options = api::options::Options::default();
        (options.eps, options.time_limit) = (Some(eps), self.time_left());
        (options.threads, options.seed) = (self.options.threads, self.options.seed);
        options
    }
}

pub(super) fn failed(error: Error) -> Halt {
    Halt::Invalid(error.to_string())
}

/// `None` for work that the clock has stopped.
pub(super) fn unless_late<T>(work: Result<T, Halt>) -> Result<Option<T>, Error> {
    match work {
        Err(Halt::Invalid(reason)) => Err(Error::Failed(reason)),
        other => Ok(other.ok()),
    }
}

/// The makespan in ticks; `u64::MAX` without a schedule.
pub(super) fn makespan(outcome: &Outcome) -> u64 {
    outcome.objective.and_then(Value::ticks).unwrap_or(u64::MAX)
}

pub(super) fn bound(outcome: &Outcome) -> u64 {
    outcome.lower_bound.and_then(Value::ticks).unwrap_or(0)
}

/// A run's certificate, if it refutes the deadline.
pub(super) fn refuting(outcome: &Outcome, deadline: u64) -> Option<Certificate> {
    outcome.certificate.clone().filter(|certificate| certificate.bound() > deadline)
}

/// Stops a run once its effort or its slice is spent.
struct Referee<'a> {
    goal: Goal,
    outer: &'a dyn Observer,
    start: Instant,
    started: OnceLock<Duration>,
}

impl Observer for Referee<'_> {
    fn improved(&self, best: &Outcome) {
        if best.stats.get(Phase::Area.name()).is_some() {
            self.started.get_or_init(|| self.start.elapsed().max(tuning::SHORTEST_START));
        }
    }

    fn should_stop(&self) -> bool {
        let is_spent = |first: &Duration| {
            let elapsed = self.start.elapsed();
            self.goal.effort.is_some_and(|effort| elapsed.div_duration_f64(*first) > effort)
                || self.goal.slice.is_some_and(|slice| elapsed > slice)
        };
        self.started.get().is_some_and(is_spent) || self.outer.should_stop()
    }

    fn allows(&self, mechanism: &'static str) -> bool {
        self.outer.allows(mechanism)
    }
}
