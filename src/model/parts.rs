//! How an instance's jobs are made of the user's, where some of those stay together or on a host.
//!
//! Jobs that stay together are one job. All that a host has already, its load and its pinned jobs, is one *fixed* job.

use super::instance::{Instance, InstanceError};
use super::schedule::{Machine, Schedule};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Parts {
    /// For each of the user's jobs, the instance's job that has it.
    pub of_jobs: Vec<usize>,
    /// The machines of the fixed jobs, which are the instance's last. No two are the same.
    pub fixed: Vec<Machine>,
}

impl Instance {
    /// The machine of each fixed job. Those come last, and stand for the load and the pinned jobs of a host.
    pub fn fixed(&self) -> &[Machine] {
        self.parts().map_or(&[], |parts| &parts.fixed)
    }

    /// Whether each job is one of the user's, and may go to any machine of its types.
    pub fn is_plain(&self) -> bool {
        self.parts().is_none()
    }

    /// The jobs before the fixed ones.
    pub(crate) fn free_jobs(&self) -> usize {
        self.jobs() - self.fixed().len()
    }

    /// The machine of each of the user's jobs.
    pub(crate) fn spread(&self, schedule: &Schedule) -> Schedule {
        match self.parts().filter(|_| schedule.assignment().len() == self.jobs()) {
            Some(parts) => parts.of_jobs.iter().map(|&job| schedule.assignment()[job]).collect(),
            None => schedule.clone(),
        }
    }

    /// The reverse of [`spread`](Self::spread), or why the user's jobs cannot be so placed.
    pub(crate) fn gather(&self, given: Schedule) -> Result<Schedule, String> {
        let Some(Parts { of_jobs, fixed }) = self.parts().map(|parts| &**parts) else {
            return Ok(given);
        };
        let (found, expected) = (given.assignment().len(), of_jobs.len());
        if found != expected {
            return Err(format!(
                "the schedule places {found} jobs, but the instance has {expected}"
            ));
        }
        let mut places = vec![None; self.free_jobs()];
        places.extend(fixed.iter().copied().map(Some));
        for (job, (&whole, &machine)) in of_jobs.iter().zip(given.assignment()).enumerate() {
            if *places[whole].get_or_insert(machine) != machine {
                let what = if whole < self.free_jobs() {
                    "with its group"
                } else {
                    "on the host that it is pinned to"
                };
                return Err(format!("job {job} is not {what}"));
            }
        }
        Ok(places.into_iter().flatten().collect())
    }

    /// A plain instance with one more dimension, in which each fixed job costs `mark` and every other nothing. Below
    /// a makespan of twice that, no two fixed jobs share a machine.
    pub(crate) fn marked(&self, mark: u64) -> Result<Instance, InstanceError> {
        let types = self.types().iter().map(|kind| (&kind.name, kind.machines));
        let mut builder = Instance::builder(types, self.dimensions() + 1)?;
        builder.decimals(self.decimals());
        for job in 0..self.jobs() {
            let mark = if job < self.free_jobs() { 0 } else { mark };
            let on_type = |kind| Some([self.cost(job, kind)?, &[mark]].concat());
            builder.job(&Vec::from_iter((0..self.types().len()).map(on_type)))?;
        }
        Ok(builder.build())
    }
}
