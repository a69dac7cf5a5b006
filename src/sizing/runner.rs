//! Runs of the solver that share one time limit, each until a deadline is met or refuted.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Error, Evidence, Options};
use crate::api::algorithm::Algorithm;
use crate::api::{self, solve_with};
use crate::base::effort::Effort;
use crate::base::figures::{Figure, Phase};
use crate::base::observer::Observer;
use crate::base::run::{Halt, Settings};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::model::instance::Instance;
use crate::model::objective::{Objective, Value};
use crate::model::stats::Stat;
use crate::proof::certificate::Certificate;
use crate::proof::outcome::{Outcome, Status};

/// Why a search has ended in time, but short of eps.
pub(super) const UNSETTLED: &str =
    "the costs have too many digits, or the proof is too large, to settle it with no rounding";

pub(super) struct Runner<'a> {
    pub options: Options,
    pub observer: &'a dyn Observer,
    /// Whether the observer hears of each run, in the ticks of its instance.
    pub notes_runs: bool,
    start: Instant,
    first_step: usize,
}

/// When a run ends.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    pub eps: f64,
    /// As soon as this makespan is met or refuted, and not at eps.
    pub deadline: Option<u64>,
    /// After about so many steps, or after so long, once its start is over: the area bound, and LPT on its types.
    pub steps: usize,
    pub slice: Option<Duration>,
    /// Whether its certificate must be about the instance as it is, without presolve.
    pub keeps_form: bool,
}

impl Goal {
    pub fn decide(deadline: u64) -> Goal {
        Goal {
            eps: 0.0,
            deadline: Some(deadline),
            steps: usize::MAX,
            slice: None,
            keeps_form: false,
        }
    }

    /// Those of a run on so many jobs in a round.
    pub fn steps(jobs: usize, effort: Effort) -> usize {
        effort.scale(TUNING.sizing.run_steps.of(jobs) as f64, TUNING.sizing.run_growth) as usize
    }
}

impl<'a> Runner<'a> {
    pub fn new(options: &Options, observer: &'a dyn Observer) -> Result<Runner<'a>, Error> {
        let (start, first_step) = (Instant::now(), steps::now());
        let (eps, threads) = (Some(options.eps), options.threads);
        api::options::Options { eps, threads, ..Default::default() }.validate()?;
        Ok(Runner { options: options.clone(), observer, notes_runs: true, start, first_step })
    }

    pub fn spent(&self) -> usize {
        steps::now() - self.first_step
    }

    /// Gives an answer the steps of the whole search.
    pub fn record_steps(&self, outcome: &mut Outcome) {
        outcome.stats.set(Figure::Steps.name(), Stat::Count(self.spent() as u64));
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
        self.referee(None)
    }

    /// For a run that only keeps the time.
    pub fn settings(&self) -> Settings {
        let (time_limit, seed) = (self.time_left(), self.options.seed);
        Settings { time_limit, seed, ..Settings::exact(Objective::Makespan) }
    }

    fn referee(&self, slice: Option<Duration>) -> Referee<'a> {
        Referee { slice, outer: self.observer, start: Instant::now(), has_started: false.into() }
    }

    pub fn run(&self, instance: Instance, goal: Goal) -> Result<Evidence, Error> {
        let Goal { eps, deadline, steps, slice, keeps_form } = goal;
        let (eps, threads) = (Some(eps), self.options.threads);
        let settings = Settings { eps, deadline, steps, threads, ..self.settings() };
        let outcome =
            solve_with(&instance, Algorithm::AUTO, settings, !keeps_form, &self.referee(slice));
        if matches!(outcome.status, Status::Invalid | Status::Crashed | Status::Unsupported) {
            return Err(Error::Failed(outcome.reason.unwrap_or_default()));
        }
        let shown = |value: Option<Value>| value.map_or("none".into(), |value| value.to_string());
        if self.notes_runs {
            self.note(format_args!(
                "{} jobs on {:?} machines: makespan {}, lower bound {}",
                instance.jobs(),
                instance.machine_counts(),
                shown(outcome.objective),
                shown(outcome.lower_bound),
            ));
        }
        Ok(Evidence { instance, outcome })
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

/// Stops a run once its slice is spent, and passes on nothing that it reports.
struct Referee<'a> {
    slice: Option<Duration>,
    outer: &'a dyn Observer,
    start: Instant,
    has_started: AtomicBool,
}

impl Observer for Referee<'_> {
    fn improved(&self, best: &Outcome) {
        self.has_started.fetch_or(best.stats.get(Phase::Area.name()).is_some(), Ordering::Relaxed);
    }

    fn should_stop(&self) -> bool {
        let is_spent = self.slice.is_some_and(|slice| self.start.elapsed() > slice);
        is_spent && self.has_started.load(Ordering::Relaxed) || self.outer.should_stop()
    }

    fn allows(&self, mechanism: &'static str) -> bool {
        self.outer.allows(mechanism)
    }
}
