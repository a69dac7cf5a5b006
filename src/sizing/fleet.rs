//! An instance with one open count.

use super::runner::Runner;
use super::{Error, Evidence, Options, Sizing};
use crate::base::observer::Observer;
use crate::model::batch::Batch;
use crate::model::instance::Instance;
use crate::model::limits::{MAX_LOAD_ENTRIES, MAX_MACHINES};
use crate::model::schedule::Schedule;

pub(super) struct Fleet<'a> {
    /// With at least one machine of the varied type.
    pub instance: Instance,
    pub kind: usize,
    pub runner: Runner<'a>,
}

impl<'a> Fleet<'a> {
    pub fn new(
        instance: &Instance,
        kind: usize,
        options: &Options,
        observer: &'a dyn Observer,
    ) -> Result<Fleet<'a>, Error> {
        let types = instance.types().len();
        let machines =
            instance.types().get(kind).ok_or(Error::NoSuchType { kind, types })?.machines;
        let instance = with_count(instance, kind, machines.max(1))?;
        Ok(Fleet { instance, kind, runner: Runner::new(options, observer)? })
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

    /// Checks batches that meet the deadline, and makes them the solution if their count is the lowest.
    pub fn keep(&self, mut batches: Vec<Batch>, found: &mut Sizing) -> Result<(), Error> {
        batches.retain(|batch| !batch.jobs.is_empty());
        let varied = batches.iter().filter(|batch| batch.kind.index() == self.kind);
        let machines: usize = varied.map(|batch| batch.machines).sum();
        if machines < found.machines.unwrap_or(self.most() + 1) {
            let instance = self.with(machines.max(self.least()))?;
            let schedule = Schedule::of_batches(&instance, &batches);
            let solution = Evidence::checked(instance, schedule)?;
            self.runner.note(format_args!("count {machines}: met"));
            (found.machines, found.solution) = (Some(machines), Some(solution));
        }
        Ok(())
    }
}

fn with_count(instance: &Instance, kind: usize, machines: usize) -> Result<Instance, Error> {
    let mut counts = instance.machine_counts();
    counts[kind] = machines;
    instance.with_machines(&counts).map_err(|cause| Error::Count { machines, cause })
}
