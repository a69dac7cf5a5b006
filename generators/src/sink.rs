//! Where a family puts its jobs.

use fewtypes::limits::{MAX_JOBS, MAX_TOTAL_COST};
use fewtypes::{Instance, InstanceBuilder};

use crate::error::SpecError;

/// With no cost above this, no number of jobs can overflow.
const MAX_COST: u64 = MAX_TOTAL_COST / MAX_JOBS as u64;

/// The nearest cost that is positive and cannot overflow.
pub(crate) fn ticks(cost: f64) -> u64 {
    ((cost + 0.5) as u64).clamp(1, MAX_COST)
}

pub(crate) struct Sink {
    builder: InstanceBuilder,
    types: Vec<(String, usize)>,
    dimensions: usize,
    /// The current job's costs, kept to spare allocations.
    row: Vec<Option<Vec<u64>>>,
}

impl Sink {
    pub fn new(builder: InstanceBuilder, types: Vec<(String, usize)>, dimensions: usize) -> Sink {
        Sink { builder, row: vec![None; types.len()], types, dimensions }
    }

    /// The number of machines of a type; at least 1.
    pub fn machines_of(&self, kind: usize) -> usize {
        self.types[kind].1
    }

    pub fn machines(&self) -> usize {
        self.types.iter().map(|(_, count)| count).sum()
    }

    pub fn type_named(&self, wanted: &str) -> Option<usize> {
        self.types.iter().position(|(name, _)| name.eq_ignore_ascii_case(wanted))
    }

    /// The first of the types with the fewest machines.
    pub fn scarcest_type(&self) -> usize {
        (0..self.types.len()).min_by_key(|&kind| self.machines_of(kind)).unwrap_or(0)
    }

    /// Adds a job. For each type in turn, `fill` writes the costs and says if the job can run there.
    pub fn job(
        &mut self,
        mut fill: impl FnMut(usize, &mut [u64]) -> bool,
    ) -> Result<(), SpecError> {
        for (kind, slot) in self.row.iter_mut().enumerate() {
            if !fill(kind, slot.get_or_insert_with(|| vec![0; self.dimensions])) {
                *slot = None;
            }
        }
        self.builder.job(&self.row)?;
        Ok(())
    }

    pub fn finish(self) -> Instance {
        self.builder.build()
    }
}
