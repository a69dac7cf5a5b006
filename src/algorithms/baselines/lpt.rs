//! Longest processing time first, in three variants that differ in how a job's type is chosen.

use crate::base::figures::ScheduleSource;
use crate::base::run::{Halt, Run};
use crate::methods::greedy::{self, Lot};
use crate::model::batch::Batch;
use crate::model::index::TypeId;
use crate::model::instance::Instance;
use crate::model::objective::Objective;
use crate::model::ticks;
use crate::relaxations::area::{Allotment, Area, NormArea};

/// `lpt`: any type.
pub(crate) fn greedy(run: &Run) -> Result<(), Halt> {
    offer(run, greedy::anywhere(run.instance.counted_groups()), ScheduleSource::Lpt)
}

/// `lpt-fastest`: the type on which the job is shortest.
pub(crate) fn fastest(run: &Run) -> Result<(), Halt> {
    let instance = run.instance;
    let lot = |(group, count)| {
        (group, count, Some(TypeId::new(shortest_type(instance, instance.first_job(group)))))
    };
    offer(run, instance.counted_groups().into_iter().map(lot).collect(), ScheduleSource::LptFastest)
}

/// For each job, the first type on which it is shortest.
pub(crate) fn shortest_types(instance: &Instance) -> Vec<usize> {
    (0..instance.jobs()).map(|job| shortest_type(instance, job)).collect()
}

fn shortest_type(instance: &Instance, job: usize) -> usize {
    instance.options(job).min_by_key(|(_, cost)| ticks::peak(cost)).expect("a job can run").0
}

/// `lpt-lp`: the type that the area LP chooses.
pub(crate) fn lp_guided(run: &Run) -> Result<(), Halt> {
    const PRECISION: f64 = 1e-4;
    let allotment = match run.settings.objective {
        Objective::Makespan => Area::solve(run, PRECISION)?.allotment,
        Objective::Norm(p) => NormArea::solve(run, p, PRECISION)?.allotment,
    };
    on_types(run, &allotment)
}

pub(crate) fn on_types(run: &Run, allotment: &Allotment) -> Result<(), Halt> {
    offer(run, greedy::on_types(allotment), ScheduleSource::LptLp)
}

fn offer(run: &Run, lots: Vec<Lot>, source: ScheduleSource) -> Result<(), Halt> {
    let batches = greedy::fill(run, Batch::idle(&run.instance.machine_counts()), lots)?;
    run.offer_batches(&batches, source).map(drop)
}
