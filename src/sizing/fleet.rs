//! An instance with one open count, and runs of the solver on it.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::{Error, Evidence, Options, Sizing};
use crate::api::{self, solve_for_deadline};
use crate::base::figures::Phase;
use crate::base::observer::Observer;
use crate::base::run::Halt;
use crate::model::batch::Batch;
use crate::model::instance::Instance;
use crate::model::limits::{MAX_LOAD_ENTRIES, MAX_MACHINES};
use crate::model::objective::{Objective, Value};
use crate::model::schedule::Schedule;
use crate::proof::check::evaluate;
use crate::proof::outcome::{Outcome, Status};

/// A start that ends sooner counts as having taken this long.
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
    /// As soon as this makespan is met or refuted, and not at eps.
    pub deadline: Option<u64>,
    /// After so many times as long as its start took: the area bound, and LPT on its types.
    pub effort: Option<f64>,
    /// After so long, once its start is over.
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
        let runs_elsewhere =
            |(job, _)| self.instance.options(job).any(|(kind, _)| kind != self.kind);
        usize::from(
            self.other_machines() == 0 || !self.instance.distinct_jobs().all(runs_elsewhere),
        )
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

    /// An observer that passes on nothing but the caller's wish to stop.
    pub fn silent(&self) -> impl Observer {
        self.referee(Goal::default())
    }

    fn referee(&self, goal: Goal) -> Referee<'a> {
        Referee { goal, outer: self.observer, start: Instant::now(), started: OnceLock::new() }
    }

    /// Checks batches that meet the deadline, and makes them the solution if their count is the lowest.
    pub fn keep(&self, mut batches: Vec<Batch>, found: &mut Sizing) -> Result<(), Error> {
        batches.retain(|batch| !batch.jobs.is_empty());
        let varied = batches.iter().filter(|batch| batch.kind == self.kind);
        let machines: usize = varied.map(|batch| batch.machines).sum();
        if machines < found.machines.unwrap_or(self.most() + 1) {
            let instance = self.with(machines.max(self.least()))?;
            let schedule = Schedule::of_batches(&instance, &batches);
            let checked = evaluate(&instance, &schedule, Objective::Makespan);
            let mut outcome = Outcome::new(Status::Feasible);
            outcome.objective = Some(checked.map_err(|fault| Error::Failed(fault.to_string()))?);
            outcome.schedule = Some(schedule);
            self.observer.note(format_args!(
                "count {machines}: met, after {:.3} s",
                self.elapsed().as_secs_f64()
            ));
            (found.machines, found.solution) =
                (Some(machines), Some(Evidence { instance, outcome }));
        }
        Ok(())
    }

    pub fn run(&self, instance: Instance, goal: Goal) -> Result<Evidence, Error> {
        let options = self.solver_options(goal.eps);
        let outcome = solve_for_deadline(&instance, &options, goal.deadline, &self.referee(goal))?;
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

pub(super) fn failed(error: Error) -> Halt {
    Halt::Invalid(error.to_string())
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
            self.started.get_or_init(|| self.start.elapsed().max(SHORTEST_SLICE));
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
}
