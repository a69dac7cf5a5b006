//! A schedule in the user's terms: job by job, on named hosts, and beside an earlier plan.

use std::io::{self, Write};

use dashu_ratio::RBig;

use super::json::write::field;
use super::loaded::Loaded;
use super::previous::Move;
use crate::model::decimal::power_of_ten;
use crate::model::exact::{Rounding, Sizes, Whole};
use crate::model::objective::Objective;
use crate::model::schedule::{Machine, Schedule};
use crate::proof::check::evaluate;
use crate::proof::outcome::Outcome;

impl Loaded {
    /// The input with each of the user's jobs on its own, where [`instance`](Self::instance) has groups and pinned jobs
    /// merged. The load of each busy host follows them, as a [fixed](crate::Instance::fixed) job.
    pub fn by_job(&self) -> &Loaded {
        self.cluster().map_or(self, |cluster| &cluster.by_job)
    }

    /// The number of the user's jobs, however they are merged.
    pub fn jobs(&self) -> usize {
        self.by_job().instance.free_jobs()
    }

    /// A schedule of the instance, as one of [`by_job`](Self::by_job).
    pub fn schedule_by_job(&self, schedule: &Schedule) -> Schedule {
        let Some(cluster) = self.cluster() else { return schedule.clone() };
        let given = self.instance.spread(schedule);
        given.assignment().iter().chain(cluster.by_job.instance.fixed()).copied().collect()
    }

    /// A machine's name, if the input was read with hosts.
    pub fn host(&self, machine: Machine) -> Option<String> {
        self.cluster()
            .filter(|cluster| cluster.names.has_hosts())
            .map(|cluster| cluster.names.of(machine))
    }

    /// Whether the input was read with an earlier plan.
    pub fn has_previous(&self) -> bool {
        self.cluster().is_some_and(|cluster| cluster.previous.is_some())
    }

    /// The jobs of that plan that a schedule has elsewhere. `None` without one, or if the schedule is not one for the instance.
    pub fn moves(&self, schedule: &Schedule) -> Option<Vec<Move>> {
        let cluster = self.cluster()?;
        let previous =
            cluster.previous.as_ref().filter(|_| schedule.loads(&self.instance).is_ok())?;
        Some(previous.moves(
            &cluster.by_job.instance,
            &cluster.names,
            &self.instance.spread(schedule),
        ))
    }

    /// Adds the keys on moves to solution JSON.
    pub(crate) fn write_moves(&self, outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
        let Some(moves) = outcome.schedule.as_ref().and_then(|it| self.moves(it)) else {
            return Ok(());
        };
        field(out, "moved", &moves.len())?;
        field(out, "moved_at_least", &outcome.moved_at_least)?;
        field(out, "moves", &moves)
    }

    /// For each of the user's jobs, the machine that it is pinned to, itself or by its group.
    pub(crate) fn pins(&self) -> Vec<Option<Machine>> {
        let Some(parts) = self.instance.parts() else { return vec![None; self.instance.jobs()] };
        let pin = |job: &usize| Some(parts.fixed[job.checked_sub(self.instance.free_jobs())?]);
        parts.of_jobs.iter().map(pin).collect()
    }

    /// No schedule whose objective is within `most` moves fewer jobs of the earlier plan.
    pub(crate) fn fewest_moves(&self, most: &RBig) -> Option<usize> {
        let (by_job, previous) = (self.by_job(), self.cluster()?.previous.as_ref()?);
        let Whole { instance, room, .. } =
            by_job.whole_within(&by_job.sizes(), most, Rounding::Down);
        Some(previous.fewest_moves(&instance, &self.pins(), room))
    }

    /// The instance on which to fit is to have an objective of at `most` this, and to keep any hard limits.
    pub(crate) fn whole_within(&self, sizes: &Sizes, most: &RBig, rounding: Rounding) -> Whole {
        let of_column = |at: usize| {
            Some(self.original().map_or(RBig::ONE, |own| own.columns[at].capacity()) * most)
        };
        let rooms = match self.minimised {
            Some(_) => self.rooms_within(Some(most.clone())),
            None => (0..sizes.steps.len()).map(of_column).collect(),
        };
        sizes.whole(&rooms, rounding)
    }

    /// The objective of a schedule that has been checked, with no rounding.
    pub(crate) fn exact_objective(&self, schedule: &Schedule) -> RBig {
        let ticks = || evaluate(&self.instance, schedule, Objective::Makespan).ok()?.ticks();
        match self.original() {
            Some(_) if self.minimised.is_some() => self.measure(schedule).1,
            Some(original) => original.makespan(&self.instance, schedule),
            None => power_of_ten(-self.instance.decimals()) * RBig::from(ticks().unwrap_or(0)),
        }
    }

    /// The highest objective that fits, if every dimension has a capacity.
    pub(crate) fn exact_deadline(&self) -> Option<RBig> {
        self.deadline.and(self.reading.deadline).map(|limit| limit.exact())
    }
}
