//! The schedule checker. It shares no code with any algorithm.

use crate::model::instance::Instance;
use crate::model::objective::{Objective, Value};
use crate::model::schedule::{Machine, Schedule};

/// Why a schedule is not one for the instance. Jobs, types and machines are counted from 0.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum ScheduleError {
    #[error("the schedule places {found} jobs, but the instance has {expected}")]
    WrongLength { found: usize, expected: usize },
    #[error("job {job} is on machine {index} of type {kind}, which does not exist")]
    NoSuchMachine { job: usize, kind: usize, index: usize },
    #[error("job {job} is on type {kind}, where it cannot run")]
    Barred { job: usize, kind: usize },
    #[error("job {job} is not on the machine that it is fixed to")]
    NotFixed { job: usize },
}

/// Checks that `schedule` puts every job on a machine where it can run, and computes its objective.
/// With several dimensions, a norm is taken over the loads of all machines in all dimensions.
pub fn evaluate(
    instance: &Instance,
    schedule: &Schedule,
    objective: Objective,
) -> Result<Value, ScheduleError> {
    let loads = schedule.flat_loads(instance)?;
    let loads = || loads.iter().flatten().copied();
    let largest = loads().max().unwrap_or(0);
    Ok(match objective {
        Objective::Makespan => Value::from_ticks(instance, largest),
        Objective::Norm(p) => {
            // Dividing by the largest load keeps every power in [0, 1].
            let unit = largest.max(1) as f64;
            let sum: f64 = loads().map(|load| (load as f64 / unit).powf(p)).sum();
            Value::from_real_ticks(instance, unit * sum.powf(p.recip()))
        }
    })
}

impl Schedule {
    /// The loads in ticks, indexed by type, machine and dimension.
    pub fn loads(&self, instance: &Instance) -> Result<Vec<Vec<Vec<u64>>>, ScheduleError> {
        let by_machine =
            |loads: Vec<u64>| loads.chunks(instance.dimensions()).map(<[u64]>::to_vec).collect();
        Ok(self.flat_loads(instance)?.into_iter().map(by_machine).collect())
    }

    /// For each type, its loads by machine and then dimension.
    fn flat_loads(&self, instance: &Instance) -> Result<Vec<Vec<u64>>, ScheduleError> {
        let (found, expected) = (self.assignment().len(), instance.jobs());
        if found != expected {
            return Err(ScheduleError::WrongLength { found, expected });
        }
        let first = instance.free_jobs();
        if let Some(job) =
            (first..expected).find(|&job| self.assignment()[job] != instance.fixed()[job - first])
        {
            return Err(ScheduleError::NotFixed { job });
        }
        let dimensions = instance.dimensions();
        let mut loads: Vec<_> =
            instance.types().iter().map(|kind| vec![0; kind.machines * dimensions]).collect();
        for (job, &Machine { kind, index }) in self.assignment().iter().enumerate() {
            if instance.types().get(kind).is_none_or(|of| index >= of.machines) {
                return Err(ScheduleError::NoSuchMachine { job, kind, index });
            }
            let load = &mut loads[kind][index * dimensions..];
            let cost = instance.one_cost(job, kind).ok_or(ScheduleError::Barred { job, kind })?;
            load.iter_mut().zip(cost.iter()).for_each(|(load, cost)| *load += cost);
        }
        Ok(loads)
    }
}
