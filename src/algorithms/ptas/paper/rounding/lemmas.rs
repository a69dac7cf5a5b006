//! The paper's lemmas, as checks that run with every rounding.

use std::collections::BTreeMap;

use super::{Incidence, Place, Rounding, Share};
use crate::base::run::Halt;

/// What floating point may add to a row, where a small job and a slot have size 1.
pub(super) const TOLERANCE: f64 = 1e-4;

pub(super) fn require(holds: bool, what: &str) -> Result<(), Halt> {
    holds
        .then_some(())
        .ok_or_else(|| Halt::Invalid(format!("the rounding has broken a lemma: {what}")))
}

impl Share {
    /// What a whole job takes of its place's rows.
    pub(super) fn uses(&self) -> &[f64] {
        if matches!(self.place, Place::Room(_)) { &self.weight } else { &[1.0] }
    }
}

impl Rounding {
    /// What is left of a place's rows.
    pub(super) fn capacity(&self, place: Place) -> Vec<f64> {
        match place {
            Place::Room(machine) => self.room(machine).to_vec(),
            Place::Slot(slot) => vec![f64::from(self.slot_is_free[slot])],
            Place::Huge(huge) => vec![self.huge_left[huge] as f64],
        }
    }

    /// What the open jobs take of each place's rows.
    pub(super) fn usage(&self) -> BTreeMap<Place, Vec<f64>> {
        let mut usage = BTreeMap::new();
        for share in self.open.iter().flat_map(|&job| &self.jobs[job].shares) {
            let used = usage.entry(share.place).or_insert_with(|| vec![0.0; share.uses().len()]);
            used.iter_mut().zip(share.uses()).for_each(|(used, uses)| *used += share.amount * uses);
        }
        usage
    }

    /// Propositions 3 and 4: after each reduction the solution is feasible for the smaller LP.
    pub(super) fn check_feasibility(&self) -> Result<(), Halt> {
        let fits = |(place, used): (Place, Vec<f64>)| {
            self.capacity(place)
                .iter()
                .zip(used)
                .all(|(capacity, used)| used <= capacity + TOLERANCE)
        };
        require(self.usage().into_iter().all(fits), "a reduction has left the LP infeasible")
    }

    /// The count in Lemma 1: a vertex has at most twice as many fractional variables as rows for
    /// machines, slots and huge machines. Returns the fewest fractional jobs on a machine, which is
    /// then at most 2D; or 0 if the lemma holds by a slot or by huge machines.
    pub(super) fn check_sparsity(&self, incidence: &Incidence) -> Result<usize, Halt> {
        let fractional: usize = incidence.values().map(Vec::len).sum();
        let rows: usize = incidence.keys().map(|&place| self.capacity(place).len()).sum();
        require(fractional <= 2 * rows, "a vertex has too many fractional variables")?;
        let count = |(place, jobs): (&Place, &Vec<usize>)| match place {
            Place::Room(_) => Some(jobs.len()),
            _ => (jobs.len() <= 2).then_some(0),
        };
        Ok(incidence.iter().filter_map(count).min().unwrap_or(0))
    }

    /// Lemmas 2 and 4: no room is exceeded by more than `times`·D small jobs. Returns the most
    /// by which one is.
    pub(super) fn check_overload(&self, times: usize) -> Result<f64, Halt> {
        let allowed = (times * self.dimensions) as f64 + TOLERANCE;
        require(self.rooms.iter().all(|room| -room <= allowed), "a machine is overloaded")?;
        Ok(self.rooms.iter().filter(|&&room| room < 0.0).fold(0.0, |most, room| most.max(-room)))
    }

    /// The place of each real job: one job a slot, and one too many at most on huge machines.
    pub(super) fn checked_places(&self, real_jobs: usize) -> Result<Vec<Option<Place>>, Halt> {
        let mut places = vec![None; real_jobs];
        let mut is_taken = vec![false; self.slot_is_free.len()];
        for &(job, place) in &self.placed {
            require(
                job < real_jobs && places[job].replace(place).is_none(),
                "a job is placed twice",
            )?;
            if let Place::Slot(slot) = place {
                require(!std::mem::replace(&mut is_taken[slot], true), "a slot has two jobs")?;
            }
        }
        require(self.huge_left.iter().all(|&left| left >= -1), "huge machines have too many jobs")?;
        Ok(places)
    }
}
