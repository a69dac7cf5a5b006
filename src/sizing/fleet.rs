//! An instance with one open count, and runs of the solver on it.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Error, Evidence, Options};
use crate::api::{self, solve_observed};
use crate::base::observer::Observer;
use crate::model::instance::Instance;
use crate::model::limits::{MAX_LOAD_ENTRIES, MAX_MACHINES};
use crate::model::objective::Value;
use crate::proof::outcome::{Outcome, Status};

/// A first schedule that comes sooner counts as having taken this long.
const SHORTEST_SLICE: Duration = Duration::from_millis(10);

pub(super) struct Fleet<'a> {
    /// With at least one machine of the varied type.
    pub instance: Instance,
    pub kind: usize,
    pub options: &'a Options,
    pub observer: &'a dyn Observer,
    start: Instant,
}

/// When a run ends.
#[derive(Clone, Copy, Default)]
pub(super) struct Goal {
    pub eps: f64,
    /// As soon as this makespan is met or refuted.
    pub deadline: Option<u64>,
    /// After so many times as long as its first schedule took.
    pub effort: Option<f64>,
    /// After so long, once it has a schedule.
    pub slice: Option<Duration>,
}

impl<'a> Fleet<'a> {
    pub fn new(
        instance: &Instance,
        kind: usize,
        options: &'a Options,
        observer: &'a dyn Observer,
    ) -> Result<Fleet<'a>, Error> {
        let (start, types) = (Instant::now(), instance.types().len());
        let machines =
            instance.types().get(kind).ok_or(Error::NoSuchType { kind, types })?.machines;
        let instance = with_count(instance, kind, machines.max(1))?;
        let fleet = Fleet { instance, kind, options, observer, start };
        fleet.solver_options(options.eps).validate()?;
        Ok(fleet)
    }

    pub fn with(&self, machines: usize) -> Result<Instance, Error> {
        with_count(&self.instance, self.kind, machines)
    }

    pub fn other_machines(&self) -> usize {
        self.instance.machines() - self.instance.types()[self.kind].machines
    }

    /// The fewest machines with which every job can run at all.
    pub fn least(&self) -> usize {
        let runs_elsewhere = |job| self.instance.options(job).any(|(kind, _)| kind != self.kind);
        usize::from(self.other_machines() == 0 || !(0..self.instance.jobs()).all(runs_elsewhere))
    }

    /// The most machines that an instance may have.
    pub fn most(&self) -> usize {
        MAX_MACHINES.min(MAX_LOAD_ENTRIES / self.instance.dimensions()) - self.other_machines()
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

    pub fn run(&self, instance: Instance, goal: Goal) -> Result<Evidence, Error> {
        let (first_schedule, is_decided) = (OnceLock::new(), AtomicBool::new(false));
        let referee = Referee {
            goal,
            outer: self.observer,
            start: Instant::now(),
            first_schedule,
            is_decided,
        };
        let outcome = solve_observed(&instance, &self.solver_options(goal.eps), &referee)?;
        if matches!(outcome.status, Status::Invalid | Status::Crashed | Status::Unsupported) {
            return Err(Error::Failed(outcome.reason.unwrap_or_default()));
        }
        let shown = |value: Option<Value>| value.map_or("none".into(), |value| value.to_string());
        self.observer.note(format_args!(
            "{} jobs, count {}: makespan {}, lower bound {}, after {:.3} s",
            instance.jobs(),
            instance.types()[self.kind].machines,
            shown(outcome.objective),
            shown(outcome.lower_bound),
            outcome.seconds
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

fn with_count(instance: &Instance, kind: usize, machines: usize) -> Result<Instance, Error> {
    let mut counts = instance.machine_counts();
    counts[kind] = machines;
    instance.with_machines(&counts).map_err(|cause| Error::Count { machines, cause })
}

/// The makespan in ticks; `u64::MAX` without a schedule.
pub(super) fn makespan(outcome: &Outcome) -> u64 {
    outcome.objective.and_then(Value::ticks).unwrap_or(u64::MAX)
}

pub(super) fn bound(outcome: &Outcome) -> u64 {
    outcome.lower_bound.and_then(Value::ticks).unwrap_or(0)
}

/// Stops a run at its goal.
struct Referee<'a> {
    goal: Goal,
    outer: &'a dyn Observer,
    start: Instant,
    first_schedule: OnceLock<Duration>,
    is_decided: AtomicBool,
}

impl Observer for Referee<'_> {
    fn improved(&self, best: &Outcome) {
        if best.schedule.is_some() {
            self.first_schedule.get_or_init(|| self.start.elapsed().max(SHORTEST_SLICE));
        }
        let decides = |deadline| makespan(best) <= deadline || bound(best) > deadline;
        self.is_decided.fetch_or(self.goal.deadline.is_some_and(decides), Ordering::Relaxed);
    }

    fn should_stop(&self) -> bool {
        let is_spent = |first: &Duration| {
            let elapsed = self.start.elapsed();
            self.goal.effort.is_some_and(|effort| elapsed.div_duration_f64(*first) > effort)
                || self.goal.slice.is_some_and(|slice| elapsed > slice)
        };
        self.is_decided.load(Ordering::Relaxed)
            || self.first_schedule.get().is_some_and(is_spent)
            || self.outer.should_stop()
    }
}
