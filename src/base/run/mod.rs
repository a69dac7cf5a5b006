//! What an algorithm sees of its run: the problem, the clock, and the best answer so far.

mod ending;
mod recording;
mod settings;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::figures::{BoundSource, Figure, Phase, ScheduleSource};
use super::lp::{Lp, LpStatus};
use super::observer::Observer;
use super::plan::{Features, Plan};
use super::steps::{self, StepLimit};
use crate::model::batch::{self, Batch};
use crate::model::grid::Grid;
use crate::model::instance::Instance;
use crate::model::objective::{Objective, Value};
use crate::model::schedule::Schedule;
use crate::model::stats::Stat;
use crate::proof::certificate::{Certificate, CertificateError, Checked};
use crate::proof::check::evaluate;
use crate::proof::outcome::{Outcome, Status};
pub(crate) use settings::Settings;

/// The generator behind the algorithms' random choices.
pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Why an algorithm returns early. It travels up by `?`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Halt {
    /// Eps is proved, so nothing is left to do.
    Proved,
    /// The time is up, or the caller has asked to stop.
    TimeLimit,
    /// The algorithm does not apply, for this reason.
    Unsupported(String),
    /// The algorithm has contradicted itself: a fault in it.
    Invalid(String),
}

/// One run of an algorithm. Threads may share it.
pub(crate) struct Run<'a> {
    pub instance: &'a Instance,
    pub grid: Grid,
    pub settings: Settings,
    observer: &'a dyn Observer,
    start: Instant,
    best: Mutex<Outcome>,
    /// What has found the best schedule.
    source: Mutex<Option<ScheduleSource>>,
    /// In a search for drafts: the run of the scheme that rounds them.
    scheme: Option<&'a Run<'a>>,
    proved: AtomicBool,
    /// Set within `despite_proof`.
    goes_on: AtomicBool,
    /// The clock of steps at the start, and the period since then in which `checkpoint_after` has last looked.
    first_step: usize,
    last_look: AtomicUsize,
}

impl<'a> Run<'a> {
    pub fn new(instance: &'a Instance, settings: Settings, observer: &'a dyn Observer) -> Self {
        let best = Mutex::new(Outcome::new(Status::TimeLimit));
        Run {
            instance,
            grid: Grid::of(instance),
            settings,
            observer,
            start: Instant::now(),
            best,
            source: Mutex::default(),
            scheme: None,
            proved: false.into(),
            goes_on: false.into(),
            first_step: steps::now(),
            last_look: usize::MAX.into(),
        }
    }

    /// A search for the drafts that this run rounds, which ends once one is within `eps`. This run gets its bounds
    /// and figures, and none of its schedules.
    pub fn search_for_drafts(&'a self, eps: f64, observer: &'a dyn Observer) -> Run<'a> {
        let settings = Settings { eps: Some(eps), time_limit: self.time_left(), ..self.settings };
        let search = Run { scheme: Some(self), ..Run::new(self.instance, settings, observer) };
        search.best().lower_bound = self.best().lower_bound;
        search
    }

    /// The run whose outcome has this one's bounds and figures.
    fn reporting(&self) -> &Run<'a> {
        self.scheme.unwrap_or(self)
    }

    /// A seeded source of random choices; each `stream` gives other ones.
    pub fn random(&self, stream: u64) -> Random {
        Random::seed_from_u64(self.settings.seed ^ stream.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    /// Whether to use a mechanism that applies. It is always so, but in the ablation, which switches each off in turn.
    pub fn uses(&self, mechanism: &'static str) -> bool {
        self.observer.allows(mechanism)
    }

    /// The time left, if there is a limit.
    pub fn time_left(&self) -> Option<Duration> {
        self.settings.time_limit.map(|limit| limit.saturating_sub(self.start.elapsed()))
    }

    /// Halts once eps is proved or the time is up. Call it between steps.
    pub fn checkpoint(&self) -> Result<(), Halt> {
        if self.proved.load(Ordering::Relaxed) && !self.goes_on.load(Ordering::Relaxed) {
            Err(Halt::Proved)
        } else if self.time_left() == Some(Duration::ZERO) || self.observer.should_stop() {
            Err(Halt::TimeLimit)
        } else {
            Ok(())
        }
    }

    /// Runs `work` to its end even if eps is proved on the way. The clock can still stop it.
    pub fn despite_proof<T>(&self, work: impl FnOnce() -> T) -> T {
        self.goes_on.store(true, Ordering::Relaxed);
        let result = work();
        self.goes_on.store(false, Ordering::Relaxed);
        result
    }

    /// Spends `steps`, and makes a [`checkpoint`](Self::checkpoint) about every third of a millisecond's worth. A
    /// sweep limits its bounding runs by those looks.
    #[inline]
    pub fn checkpoint_after(&self, steps: usize) -> Result<(), Halt> {
        const STEPS_PER_LOOK: usize = 1 << 15;
        steps::spend(steps);
        let period = steps::now().wrapping_sub(self.first_step) / STEPS_PER_LOOK;
        if period == self.last_look.load(Ordering::Relaxed) && !self.proved.load(Ordering::Relaxed)
        {
            return Ok(());
        }
        self.last_look.store(period, Ordering::Relaxed);
        self.checkpoint()
    }

    /// The methods for this instance, at its present target.
    pub fn plan(&self) -> Plan {
        self.plan_for(self.instance.machines())
    }

    /// The same for its jobs on about so many machines.
    pub fn plan_for(&self, machines: usize) -> Plan {
        let features = Features::of(self.instance, self.settings.objective);
        let is_makespan = self.settings.objective == Objective::Makespan;
        let target = is_makespan.then(|| self.decisive_target()).flatten();
        Plan::choose(&Features { machines, target, ..features }, self.observer)
    }

    /// The best schedule so far.
    pub fn schedule(&self) -> Option<Schedule> {
        self.best().schedule.clone()
    }

    /// The same, with what has found it.
    pub fn schedule_and_source(&self) -> Option<(Schedule, ScheduleSource)> {
        let best = self.best();
        best.schedule.clone().zip(*self.source.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn has_schedule(&self) -> bool {
        self.best().schedule.is_some()
    }

    /// The best makespan so far; `u64::MAX` without a schedule.
    pub fn makespan(&self) -> u64 {
        self.best().objective.and_then(Value::ticks).unwrap_or(u64::MAX)
    }

    /// The best lower bound on the makespan so far.
    pub fn makespan_bound(&self) -> u64 {
        self.best().lower_bound.and_then(Value::ticks).unwrap_or(0)
    }

    /// The best objective so far, of either kind, in ticks; infinite without a schedule.
    pub fn objective(&self) -> f64 {
        self.best().objective.map_or(f64::INFINITY, Value::real_ticks)
    }

    /// The best lower bound on it so far, in ticks.
    pub fn lower_bound(&self) -> f64 {
        self.best().lower_bound.map_or(0.0, Value::real_ticks)
    }

    /// Solves an LP that has an optimum by construction, within the time left.
    pub fn solve_feasible_lp(&self, lp: &mut Lp) -> Result<(), Halt> {
        self.count(Figure::LpSolves, 1);
        let status = lp.solve_feasible(self.time_left());
        self.checkpoint()?;
        match status {
            LpStatus::Optimal => Ok(()),
            _ => Err(Halt::Invalid("Clp fails on an LP that has a solution".to_owned())),
        }
    }

    /// Checks a schedule, and keeps it if it is the best so far. Returns whether it is.
    pub fn offer(&self, schedule: Schedule, source: ScheduleSource) -> Result<bool, Halt> {
        let value = evaluate(self.instance, &schedule, self.settings.objective)
            .map_err(|fault| Halt::Invalid(fault.to_string()))?;
        let mut best = self.best();
        let is_best = best.objective.is_none_or(|old| value.real_ticks() < old.real_ticks());
        if is_best {
            (best.schedule, best.objective, best.account) = (Some(schedule), Some(value), None);
            best.stats.set(Figure::ScheduleFrom.name(), Stat::Text(source.name().to_owned()));
            *self.source.lock().unwrap_or_else(PoisonError::into_inner) = Some(source);
            self.note(format_args!(
                "{} {} from {}",
                if self.scheme.is_some() { "draft" } else { "schedule" },
                value.times(self.settings.unit),
                source.name()
            ));
            self.publish(&mut best)?;
        }
        Ok(is_best)
    }

    /// As [`offer`](Self::offer). Batches that are no better are not written out job by job.
    pub fn offer_batches(&self, batches: &[Batch], source: ScheduleSource) -> Result<bool, Halt> {
        let is_better = !self.has_schedule()
            || match self.settings.objective {
                Objective::Makespan => batch::makespan(self.instance, batches) < self.makespan(),
                Objective::Norm(p) => {
                    let (instance, norm) = (self.instance, self.objective());
                    let power = |batch: &Batch| (batch.load(instance)[0] as f64 / norm).powf(p);
                    batches.iter().map(|batch| batch.machines as f64 * power(batch)).sum::<f64>()
                        < 1.0
                }
            };
        let offer = || self.offer(Schedule::of_batches(self.instance, batches), source);
        Ok(is_better && self.timed(Phase::Schedule, offer)?)
    }

    /// Records a proof that no makespan is below `ticks`. That bounds every norm too.
    pub fn raise_makespan_bound(&self, ticks: u64, source: BoundSource) -> Result<(), Halt> {
        match self.settings.objective {
            Objective::Makespan => {
                self.raise(Value::from_ticks(self.instance, self.grid.ceil(ticks)), source)
            }
            Objective::Norm(_) => self.raise_norm_bound(ticks as f64, source),
        }
    }

    /// Records a proof that no norm is below `ticks`. Take off any tolerance first.
    pub fn raise_norm_bound(&self, ticks: f64, source: BoundSource) -> Result<(), Halt> {
        self.raise(Value::from_real_ticks(self.instance, ticks.max(0.0)), source)
    }

    /// Records the bound of a certificate, and keeps the certificate if it is the best so far.
    pub fn raise_certified(&self, checked: Checked, source: BoundSource) -> Result<(), Halt> {
        let certificate = checked.into_inner();
        let (bound, norm_bound) = (certificate.bound(), certificate.norm_bound());
        let mut best = self.reporting().best();
        if best.certificate.as_ref().is_none_or(|old| certificate.real_bound() > old.real_bound()) {
            best.certificate = Some(certificate);
        }
        drop(best);
        match norm_bound {
            Some((_, bound)) => self.raise_norm_bound(bound, source),
            None => self.raise_makespan_bound(bound, source),
        }
    }

    /// Checks a certificate that floating point has guided, and raises the bound if it passes.
    /// Returns whether it does; a failure is counted.
    pub fn certify(&self, certificate: Certificate, source: BoundSource) -> Result<bool, Halt> {
        match Checked::new(certificate.on_grid(&self.grid), self.instance, &mut self.stopper()) {
            Ok(checked) => self.raise_certified(checked, source).map(|()| true),
            Err(CertificateError::Stopped) => self.checkpoint().map(|()| false),
            Err(fault) => {
                self.count(Figure::FailedChecks, 1);
                self.note(format_args!("the exact check refuses a certificate: {fault}"));
                Ok(false)
            }
        }
    }

    /// Tells a certificate's check, which asks at every node, when the run halts.
    pub fn stopper(&self) -> impl FnMut() -> bool {
        self.stopper_within(StepLimit::after(usize::MAX), 2)
    }

    /// The same for a search whose nodes take so many steps, and which also ends at a limit.
    pub fn stopper_within(&self, limit: StepLimit, per_node: usize) -> impl FnMut() -> bool {
        const STEPS_PER_SPENDING: usize = 256;
        let (mut unspent, mut is_over) = (0, false);
        move || {
            unspent += per_node;
            if unspent >= STEPS_PER_SPENDING {
                is_over |= self.checkpoint_after(std::mem::take(&mut unspent)).is_err()
                    || limit.is_reached();
            }
            is_over
        }
    }

    /// Gives the outcome a reason, which stays if eps is proved.
    pub fn explain(&self, reason: String) {
        self.reporting().best().reason = Some(reason);
    }

    fn raise(&self, bound: Value, source: BoundSource) -> Result<(), Halt> {
        self.scheme.map_or(Ok(()), |scheme| scheme.raise(bound, source))?;
        let mut best = self.best();
        if best.lower_bound.is_none_or(|old| bound.real_ticks() > old.real_ticks()) {
            best.lower_bound = Some(bound);
            best.stats.set(Figure::BoundFrom.name(), Stat::Text(source.name().to_owned()));
            if self.scheme.is_none() {
                let bound = bound.times(self.settings.unit);
                self.note(format_args!("lower bound {bound} from {}", source.name()));
            }
            self.publish(&mut best)?;
        }
        Ok(())
    }

    /// Tells those who follow the search what it is doing.
    pub fn note(&self, line: std::fmt::Arguments<'_>) {
        self.reporting().observer.note(line);
    }

    /// The outcome of a run whose algorithm has returned `end`.
    pub fn finish(self, end: Result<(), Halt>) -> Outcome {
        let mut outcome = self.best.into_inner().unwrap_or_else(PoisonError::into_inner);
        outcome.seconds = self.start.elapsed().as_secs_f64();
        (outcome.status, outcome.reason) = match end {
            Err(Halt::Invalid(reason)) => (Status::Invalid, Some(reason)),
            _ if self.proved.into_inner() => (outcome.status, outcome.reason),
            Err(Halt::Unsupported(reason)) => (Status::Unsupported, Some(reason)),
            Err(Halt::TimeLimit) => (Status::TimeLimit, None),
            _ if outcome.schedule.is_some() => (Status::Feasible, None),
            _ => (Status::Invalid, Some("the algorithm ended without a schedule".to_owned())),
        };
        outcome
    }

    fn best(&self) -> MutexGuard<'_, Outcome> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn publish(&self, best: &mut Outcome) -> Result<(), Halt> {
        if let (Some(objective), Some(bound)) = (best.objective, best.lower_bound) {
            if bound.real_ticks() > objective.real_ticks() {
                let fault = format!("the lower bound {bound} exceeds a schedule of {objective}");
                return Err(Halt::Invalid(fault));
            }
            if let Some(status) = Status::proved(objective, bound, self.settings.eps) {
                best.status = status;
            }
            self.proved.fetch_or(self.is_answered(best), Ordering::Relaxed);
        }
        best.seconds = self.start.elapsed().as_secs_f64();
        self.observer.improved(best);
        Ok(())
    }
}

/// A run on a part of the problem stops with the run that it serves, and reports nothing.
impl Observer for Run<'_> {
    fn should_stop(&self) -> bool {
        self.checkpoint().is_err()
    }

    fn allows(&self, mechanism: &'static str) -> bool {
        self.uses(mechanism)
    }
}
