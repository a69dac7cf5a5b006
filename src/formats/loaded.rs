//! An instance as it was read, and claims about it checked in the user's own numbers.

use std::borrow::Cow;
use std::sync::Arc;

use dashu_ratio::RBig;

use super::capacity::Amount;
use super::catalogue::Catalogue;
use super::error::{Fault, ReadError};
use super::hosts::Names;
use super::options::ReadOptions;
use super::previous::Previous;
use super::units::Unit;
use crate::model::decimal::{Decimal, power_of_ten};
use crate::model::exact::{Costs, Original, Rounding, Scale, Sizes, Whole};
use crate::model::instance::{Instance, InstanceError};
use crate::model::objective::{Objective, Value};
use crate::model::schedule::Schedule;
use crate::proof::check::evaluate;
use crate::proof::outcome::{Outcome, Status};

/// An instance, and what its user should know about how it was read.
///
/// The instance's costs may be rounded down. [`fits`](Self::fits) and [`confirm`](Self::confirm) go
/// by the numbers as they were given.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loaded {
    /// The instance.
    pub instance: Instance,
    /// What was rounded, guessed or ignored. Each starts with the file's name.
    pub warnings: Vec<String>,
    /// What the user may not mean, though nothing speaks against it: that memory is added up.
    pub notes: Vec<String>,
    /// One line on the jobs, types, dimensions and units, and on what was left out. It starts with
    /// the file's name.
    pub description: String,
    /// The highest makespan that fits, in ticks: the options' deadline, a whole capacity, or the
    /// bins' capacity in a file that has one.
    pub deadline: Option<u64>,
    /// The index of the type that [`ReadOptions::vary`] names.
    pub varied: Option<usize>,
    /// The dimension that the capacity has left out, which [`shortest`](crate::sizing::shortest) minimises.
    /// The instance has it in its own unit and the others as shares, so its makespan means nothing.
    pub minimised: Option<usize>,
    pub(super) reading: Reading,
}

/// What the instance does not keep of its input.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub(super) struct Reading {
    /// Missing where the instance has exactly the user's numbers.
    pub original: Option<Arc<Original>>,
    /// Not rounded to a tick.
    pub deadline: Option<Decimal>,
    pub units: Vec<Option<Unit>>,
    /// The options' `vary` and `deadline`.
    pub asked: (Option<String>, Option<Amount>),
    pub has_capacity: bool,
    pub catalogue: Option<Catalogue>,
    pub cluster: Option<Arc<Cluster>>,
}

/// Where jobs and machines matter by their names.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Cluster {
    /// It has each of the user's jobs, and a fixed one for each busy host.
    pub by_job: Loaded,
    pub names: Names,
    pub previous: Option<Previous>,
}

impl From<Instance> for Loaded {
    /// An instance that is its own input, with no description.
    fn from(instance: Instance) -> Loaded {
        let reading = Reading { units: vec![None; instance.dimensions()], ..Reading::default() };
        let (warnings, notes, description) = (Vec::new(), Vec::new(), String::new());
        let (deadline, varied, minimised) = (None, None, None);
        Loaded { instance, warnings, notes, description, deadline, varied, minimised, reading }
    }
}

impl Loaded {
    /// Whether `schedule` is one for the instance and has no load above the deadline or capacity,
    /// with no rounding. `None` if there is no such limit.
    pub fn fits(&self, schedule: &Schedule) -> Option<bool> {
        if self.minimised.is_some() {
            let is_valid = evaluate(&self.instance, schedule, Objective::Makespan).is_ok();
            return Some(is_valid && self.measure(schedule).0);
        }
        let (instance, ticks, deadline) = (&self.instance, self.deadline?, self.reading.deadline?);
        let makespan =
            evaluate(instance, schedule, Objective::Makespan).ok().and_then(Value::ticks);
        let fits = |original: &Original| original.makespan(instance, schedule) <= deadline.exact();
        Some(makespan.is_some_and(|found| found <= ticks) && self.original().is_none_or(fits))
    }

    /// Lowers the status of a run on the instance to what holds with no rounding, and gives the
    /// reason. The run minimised `objective` to within `eps`.
    pub fn confirm(&self, outcome: &mut Outcome, objective: Objective, eps: Option<f64>) {
        let Some((schedule, bound)) = outcome.schedule.as_ref().zip(outcome.lower_bound) else {
            return;
        };
        let status = self.status_of(schedule, outcome.status, bound, objective, eps);
        if status != outcome.status {
            outcome.reason = Some(format!("{} only for the costs as rounded down", outcome.status));
            outcome.status = status;
        }
    }

    /// What remains of a status that is `claimed` for the instance.
    pub(crate) fn status_of(
        &self,
        schedule: &Schedule,
        claimed: Status,
        bound: Value,
        objective: Objective,
        eps: Option<f64>,
    ) -> Status {
        let instance = &self.instance;
        let Some(original) = self.original().filter(|_| is_proof(claimed)) else { return claimed };
        let proved = schedule.loads(instance).ok().and_then(|_| match objective {
            Objective::Norm(p) => {
                let norm = Value::from_real_ticks(instance, original.norm(instance, schedule, p));
                Status::proved(norm, bound, eps)
            }
            Objective::Makespan => {
                let ticks = whole_ticks(bound);
                let longest = original.longest_job(instance, ticks).unwrap_or_default();
                let least = original.raising(instance)(ticks).max(longest);
                proved(original.makespan(instance, schedule), least, eps)
            }
        });
        lowered(claimed, proved)
    }

    /// Likewise for makespans whose schedules are not at hand, each with its bound.
    pub(crate) fn confirm_makespans<'a>(
        &self,
        claims: impl Iterator<Item = (Value, Value, &'a mut Status)>,
        eps: f64,
    ) {
        let Some(original) = self.original() else { return };
        let (most, least) = (original.unrounding(&self.instance), original.raising(&self.instance));
        for (makespan, bound, status) in claims.filter(|(.., status)| is_proof(**status)) {
            let (makespan, bound) = (most(whole_ticks(makespan)), least(whole_ticks(bound)));
            *status = lowered(*status, proved(makespan, bound, Some(eps)));
        }
    }

    /// An instance whose ticks are its units, with the highest makespan that fits.
    pub(crate) fn with_deadline(instance: Instance, ticks: u64) -> Loaded {
        let mut loaded = Loaded { deadline: Some(ticks), ..Loaded::from(instance) };
        loaded.reading.deadline = Some(Decimal::from_ticks(ticks, 0));
        loaded
    }

    /// The same input on other numbers of machines of type `kind`.
    pub(crate) fn with_count(&self, kind: usize, count: usize) -> Result<Loaded, InstanceError> {
        let mut counts = self.instance.machine_counts();
        counts[kind] = count;
        self.with_machines(&counts)
    }

    /// The same input on other numbers of machines, one for each type in order. None of them is for sale.
    pub fn with_machines(&self, counts: &[usize]) -> Result<Loaded, InstanceError> {
        let on_them = |it: &Cluster| {
            Ok::<_, InstanceError>(Cluster {
                by_job: it.by_job.with_machines(counts)?,
                ..it.clone()
            })
        };
        let cluster = self.cluster().map(on_them).transpose()?.map(Arc::new);
        let reading = Reading { catalogue: None, cluster, ..self.reading.clone() };
        Ok(Loaded { instance: self.instance.with_machines(counts)?, reading, ..self.clone() })
    }

    /// The same input on a mix. An instance needs a machine, even without jobs.
    pub(crate) fn with_mix(&self, counts: &[usize]) -> Result<Loaded, InstanceError> {
        let is_empty = self.instance.jobs() == 0 && counts.iter().all(|&count| count == 0);
        if is_empty { Ok(self.clone()) } else { self.with_machines(counts) }
    }

    /// Whether the types have prices, for [`cheapest_mix`](crate::sizing::cheapest_mix).
    pub fn has_prices(&self) -> bool {
        self.reading.catalogue.is_some()
    }

    pub(crate) fn catalogue(&self) -> Option<&Catalogue> {
        self.reading.catalogue.as_ref()
    }

    pub(crate) fn sizes(&self) -> Sizes {
        let own = || Original::new(Costs::of(&self.instance).expect("the costs fit in memory"));
        let original = self.original().map_or_else(|| Cow::Owned(own()), Cow::Borrowed);
        Sizes::new(&original, &self.instance)
    }

    /// How the instance follows from the user's numbers.
    pub(crate) fn scale(&self) -> Scale {
        let tick = power_of_ten(self.instance.decimals());
        let factor = |at: usize| match self.original().map(|original| &original.columns[at]) {
            Some(column) => &column.as_read / &column.own * &tick,
            None => tick.clone(),
        };
        let columns = 0..self.instance.types().len() * self.instance.dimensions();
        Scale { factors: columns.map(factor).collect(), is_capped: false }
    }

    /// An instance on which what fits does so in the user's numbers. `None` if there is no deadline.
    pub(crate) fn in_whole_numbers(&self) -> Option<Whole> {
        let (instance, room) = (self.instance.clone(), self.deadline?);
        let whole = match self.original() {
            Some(_) => self.sizes().whole(&self.rooms(), Rounding::Up),
            None => Whole { instance, room, scale: self.scale(), is_exact: true },
        };
        Some(Whole { is_exact: whole.is_exact && self.instance.bound_discount() == 0, ..whole })
    }

    /// For each column, in the user's unit.
    pub(crate) fn rooms(&self) -> Vec<Option<RBig>> {
        self.rooms_within(None)
    }

    /// The same, with a limit on the minimised dimension.
    pub(crate) fn rooms_within(&self, most: Option<RBig>) -> Vec<Option<RBig>> {
        let dimensions = self.instance.dimensions();
        let room = |at: usize| {
            if self.minimised == Some(at % dimensions) {
                return most.clone();
            }
            let limit = self.reading.deadline?;
            let column = self.original().map(|original| &original.columns[at]);
            Some(column.map_or(RBig::ONE, |column| column.capacity()) * limit.exact())
        };
        (0..self.instance.types().len() * dimensions).map(room).collect()
    }

    /// For a schedule that has been checked: whether all [`rooms`](Self::rooms) hold, and its highest load in
    /// the minimised dimension, with no rounding.
    pub(crate) fn measure(&self, schedule: &Schedule) -> (bool, RBig) {
        let original = self.original().expect("a capacity keeps the user's numbers");
        let (rooms, mut fits, mut highest) = (self.rooms(), true, RBig::ZERO);
        for (at, loads) in original.loads(&self.instance, schedule) {
            let peak = &original.columns[at].own * loads.into_iter().max().unwrap_or_default();
            match &rooms[at] {
                Some(room) => fits &= peak <= *room,
                None => highest = highest.max(peak),
            }
        }
        (fits, highest)
    }

    /// The options' `vary` and `deadline`.
    pub(crate) fn asked(&self) -> (Option<&str>, Option<Amount>) {
        (self.reading.asked.0.as_deref(), self.reading.asked.1)
    }

    pub(crate) fn cluster(&self) -> Option<&Cluster> {
        self.reading.cluster.as_deref()
    }

    pub(crate) fn original(&self) -> Option<&Original> {
        self.reading.original.as_deref()
    }
}

/// Puts the input's `label` before all that is said about it.
pub(super) fn labelled(
    read: Result<Loaded, Fault>,
    label: &str,
    options: &ReadOptions,
) -> Result<Loaded, ReadError> {
    let mut loaded = read.map_err(|fault| options.refusal(fault, label))?;
    for line in loaded.warnings.iter_mut().chain([&mut loaded.description]) {
        *line = format!("{label}: {line}");
    }
    loaded.warnings.extend(options.catalogue.iter().flat_map(|list| list.warnings.clone()));
    loaded.warnings.extend(options.hosts.iter().flat_map(|hosts| hosts.warnings.clone()));
    loaded.warnings.extend(options.previous.iter().flat_map(|plan| plan.warnings.clone()));
    Ok(loaded)
}

fn is_proof(status: Status) -> bool {
    matches!(status, Status::Optimal | Status::WithinEps)
}

/// The weaker of the two.
fn lowered(claimed: Status, proved: Option<Status>) -> Status {
    match proved {
        Some(Status::Optimal) => claimed,
        weaker => weaker.unwrap_or(Status::Feasible),
    }
}

/// No makespan lies between two ticks, so a bound there is as good as the next tick.
fn whole_ticks(value: Value) -> u64 {
    value.ticks().unwrap_or(value.real_ticks().ceil() as u64)
}

pub(crate) fn proved(makespan: RBig, bound: RBig, eps: Option<f64>) -> Option<Status> {
    if makespan <= bound {
        return Some(Status::Optimal);
    }
    // Eps counts as the decimal that it prints as.
    let eps = Decimal::parse(&format!("{:e}", eps?.min(1e99))).ok()?;
    (makespan <= bound * (RBig::ONE + eps.exact())).then_some(Status::WithinEps)
}
