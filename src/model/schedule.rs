//! Where each job runs.

use std::sync::Arc;

/// One machine: its type and its number within the type, both from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Machine {
    /// The index of the machine's type.
    pub kind: usize,
    /// The machine's number within its type.
    pub index: usize,
}

/// A machine for each job, in input order. Cheap to clone; [`evaluate`](crate::evaluate) checks it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Schedule(Arc<[Machine]>);

impl Schedule {
    /// The machine of each job.
    pub fn assignment(&self) -> &[Machine] {
        &self.0
    }
}

impl FromIterator<Machine> for Schedule {
    fn from_iter<I: IntoIterator<Item = Machine>>(machines: I) -> Self {
        Schedule(machines.into_iter().collect())
    }
}
