//! The paper's iterative rounding, for both objectives.
//!
//! At a vertex of the Slot-LP some machine has at most 2D fractional jobs, or some slot or group of
//! huge machines has at most two (Lemmas 1 and 6). Each reduction removes one of them. The lemmas are
//! checked as it runs; a breach ends the run as invalid.

mod journal;
mod lemmas;
#[cfg(test)]
mod tests;
mod unmerge;
mod vertex;

use std::collections::BTreeMap;

use super::guess::Place;
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::proof::account::StepKind;
pub(super) use journal::Journal;

/// A variable of the Slot-LP with its value. Those at zero are dropped for good: a vertex of a
/// face is a vertex.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Share {
    pub place: Place,
    pub amount: f64,
    /// In a room, the job's size; on a huge machine, its cost; in a slot, nothing.
    pub weight: Vec<f64>,
}

/// A feasible solution of the Slot-LP, with each slot a place of its own. A room and the sizes in it
/// are measured in that machine's threshold, so no size exceeds 1.
#[derive(Debug, Clone)]
pub(super) struct Fractional {
    pub dimensions: usize,
    /// For each machine and dimension.
    pub rooms: Vec<f64>,
    pub slots: usize,
    /// The number of machines in each group of huge ones.
    pub huge: Vec<usize>,
    /// The shares of each job; none for a job that is not part of the LP.
    pub jobs: Vec<Vec<Share>>,
}

/// A place for each job, and what it took.
#[derive(Debug, Clone, Default)]
pub(super) struct Rounded {
    pub places: Vec<Option<Place>>,
    pub iterations: usize,
    pub machines_closed: usize,
    pub artificial_jobs: usize,
    pub improper_machines: usize,
    /// The longest chain of merges.
    pub depth: usize,
    /// The jobs that the first solution splits.
    pub split_jobs: usize,
    /// The highest of what `check_sparsity` finds at the vertices.
    pub sparsest_machine: usize,
    /// The most by which a room is exceeded, before and after the artificial jobs are made real.
    pub overload_merged: f64,
    pub overload_unmerged: f64,
    /// Kept only for an account.
    pub journal: Option<Journal>,
}

/// Amounts within this of 0 or 1 count as such.
const SNAP: f64 = 1e-7;

/// A real job, or an artificial one. Its shares stay as they are once it is placed or subsumed.
struct Job {
    shares: Vec<Share>,
    is_open: bool,
    /// The two jobs that it subsumes, and the slot that it disposes of.
    children: Option<(usize, usize, usize)>,
    parent: Option<usize>,
    depth: usize,
}

struct Rounding {
    dimensions: usize,
    jobs: Vec<Job>,
    open: Vec<usize>,
    placed: Vec<(usize, Place)>,
    /// What the placed jobs leave of each room, slot and group of huge machines.
    rooms: Vec<f64>,
    slot_is_free: Vec<bool>,
    huge_left: Vec<isize>,
    result: Rounded,
}

/// The open jobs that have a share in each place.
type Incidence = BTreeMap<Place, Vec<usize>>;

/// Rounds so that no slot gets two jobs, no room is exceeded by more than 3D, and the huge machines
/// cost no more than before, apart from at most two jobs in each group.
pub(super) fn round(run: &Run, fractional: Fractional) -> Result<Rounded, Halt> {
    let real_jobs = fractional.jobs.len();
    let mut rounding = Rounding::new(fractional)?;
    rounding.result.split_jobs = rounding.jobs.iter().filter(|job| job.shares.len() > 1).count();
    rounding.result.journal = run.settings.explains.then(|| Journal::new(&rounding.jobs));
    rounding.fix_integral()?;
    while !rounding.open.is_empty() {
        rounding.begin(StepKind::Vertex, None, &[]);
        rounding.move_to_vertex(run)?;
        rounding.fix_integral()?;
        let incidence = rounding.incidence();
        let sparsest = rounding.check_sparsity(&incidence)?;
        rounding.result.sparsest_machine = rounding.result.sparsest_machine.max(sparsest);
        if !incidence.is_empty() {
            rounding.reduce(&incidence)?;
            rounding.fix_integral()?;
        }
        rounding.result.iterations += 1;
    }
    rounding.result.overload_merged = rounding.check_overload(2)?;
    rounding.unmerge(run)?;
    rounding.result.overload_unmerged = rounding.check_overload(3)?;
    rounding.result.places = rounding.checked_places(real_jobs)?;
    rounding.result.improper_machines = rounding.huge_left.iter().filter(|&&left| left < 0).count();
    Ok(rounding.result)
}

impl Job {
    fn share(&self, place: Place) -> Option<&Share> {
        self.shares.iter().find(|share| share.place == place)
    }

    fn weight(&self, place: Place) -> &[f64] {
        self.share(place).map_or(&[], |share| &share.weight)
    }
}

impl Rounding {
    fn new(fractional: Fractional) -> Result<Rounding, Halt> {
        let Fractional { dimensions, rooms, slots, huge, jobs } = fractional;
        let job = |shares: Vec<Share>| Job {
            is_open: !shares.is_empty(),
            shares,
            children: None,
            parent: None,
            depth: 0,
        };
        let mut rounding = Rounding {
            dimensions,
            open: (0..jobs.len()).collect(),
            jobs: jobs.into_iter().map(job).collect(),
            placed: Vec::new(),
            rooms,
            slot_is_free: vec![true; slots],
            huge_left: huge.into_iter().map(usize::cast_signed).collect(),
            result: Rounded::default(),
        };
        rounding.tidy()?;
        // The simplex meets its rows only to a tolerance, which a small threshold magnifies.
        rounding.rooms.iter_mut().for_each(|room| *room = room.max(0.0));
        for (place, used) in rounding.usage() {
            if let Place::Room(machine) = place {
                let room = rounding.rooms[machine * dimensions..].iter_mut();
                room.zip(used).for_each(|(room, used)| *room = room.max(used));
            }
        }
        Ok(rounding)
    }

    fn room(&self, machine: usize) -> &[f64] {
        &self.rooms[machine * self.dimensions..][..self.dimensions]
    }

    fn place(&mut self, job: usize, place: Place) {
        match place {
            Place::Room(machine) => self.charge(machine, job, 1.0),
            Place::Slot(slot) => self.slot_is_free[slot] = false,
            Place::Huge(huge) => self.huge_left[huge] -= 1,
        }
        self.jobs[job].is_open = false;
        self.settle(job, place);
    }

    fn settle(&mut self, job: usize, place: Place) {
        self.placed.push((job, place));
        self.result.journal.iter_mut().for_each(|journal| journal.place(job, place));
    }

    fn begin(&mut self, kind: StepKind, place: Option<Place>, jobs: &[usize]) {
        self.result.journal.iter_mut().for_each(|journal| journal.begin(kind, place, jobs));
    }

    fn charge(&mut self, machine: usize, job: usize, times: f64) {
        let room = self.rooms[machine * self.dimensions..].iter_mut();
        room.zip(self.jobs[job].weight(Place::Room(machine)))
            .for_each(|(room, size)| *room -= times * size);
    }

    /// Drops the shares that are zero, and scales each open job's others down to a sum of 1.
    fn tidy(&mut self) -> Result<(), Halt> {
        self.open.retain(|&job| self.jobs[job].is_open);
        for &job in &self.open {
            let shares = &mut self.jobs[job].shares;
            shares.retain(|share| match share.place {
                _ if share.amount <= SNAP => false,
                Place::Room(_) => true,
                Place::Slot(slot) => self.slot_is_free[slot],
                Place::Huge(huge) => self.huge_left[huge] > 0,
            });
            let total: f64 = shares.iter().map(|share| share.amount).sum();
            lemmas::require(total > 1.0 - lemmas::TOLERANCE, "a job is not fully assigned")?;
            shares.iter_mut().for_each(|share| share.amount /= total);
        }
        Ok(())
    }

    /// Places the jobs that have a single share, and checks that the rest is still feasible.
    fn fix_integral(&mut self) -> Result<(), Halt> {
        loop {
            self.tidy()?;
            let whole: Vec<usize> =
                self.open.iter().copied().filter(|&job| self.jobs[job].shares.len() == 1).collect();
            if whole.is_empty() {
                return self.check_feasibility();
            }
            whole.into_iter().for_each(|job| self.place(job, self.jobs[job].shares[0].place));
        }
    }

    fn incidence(&self) -> Incidence {
        let mut incidence = Incidence::new();
        for &job in &self.open {
            self.jobs[job]
                .shares
                .iter()
                .for_each(|share| incidence.entry(share.place).or_default().push(job));
        }
        incidence
    }

    /// Makes the reduction that the sparsity lemma promises. Of several, those that overload no machine
    /// come first, and then the machines that end up least loaded.
    fn reduce(&mut self, incidence: &Incidence) -> Result<(), Halt> {
        let (mut lone_slots, mut machines, mut pair, mut huge) =
            (Vec::new(), Vec::new(), None, None);
        for (&place, jobs) in incidence {
            match (place, &jobs[..]) {
                (Place::Slot(_), [_]) => lone_slots.push(place),
                (Place::Slot(slot), &[first, second]) => {
                    pair = pair.or(Some((first, second, slot)))
                }
                (Place::Room(machine), _) if jobs.len() <= 2 * self.dimensions => {
                    machines.push((self.overload_with(machine, jobs), place));
                }
                (Place::Huge(_), [_] | [_, _]) => huge = huge.or(Some(place)),
                _ => {}
            }
        }
        machines.sort_by(|a, b| a.0.total_cmp(&b.0));
        let fits = machines.first().is_some_and(|&(overload, _)| overload <= 0.0);
        if !lone_slots.is_empty() {
            lone_slots.into_iter().for_each(|slot| _ = self.close(slot, &incidence[&slot]));
        } else if let Some((first, second, slot)) = pair.filter(|_| !fits) {
            self.merge(first, second, slot);
        } else if let Some(huge) = huge.filter(|_| !fits) {
            self.close(huge, &incidence[&huge]);
        } else {
            lemmas::require(!machines.is_empty(), "no reduction applies at a vertex")?;
            // Closing a machine keeps the solution feasible, so one vertex serves for several.
            for &(_, machine) in
                &machines[..machines.len().div_ceil(TUNING.ptas.machines_per_closing)]
            {
                self.result.machines_closed +=
                    usize::from(self.close(machine, &incidence[&machine]));
            }
        }
        Ok(())
    }

    fn overload_with(&self, machine: usize, jobs: &[usize]) -> f64 {
        let added = |d: usize| {
            jobs.iter().map(|&job| self.jobs[job].weight(Place::Room(machine))[d]).sum::<f64>()
        };
        self.room(machine)
            .iter()
            .enumerate()
            .map(|(d, room)| added(d) - room)
            .fold(f64::MIN, f64::max)
    }

    /// Gives a place its fractional jobs for good, so that no variable of it is left (Proposition 3).
    /// Returns whether it still had any.
    fn close(&mut self, place: Place, jobs: &[usize]) -> bool {
        let open: Vec<usize> = jobs.iter().copied().filter(|&job| self.jobs[job].is_open).collect();
        let kind = match place {
            Place::Room(_) => StepKind::CloseMachine,
            Place::Slot(_) => StepKind::TakeSlot,
            Place::Huge(_) => StepKind::CloseHuge,
        };
        if !open.is_empty() {
            self.begin(kind, Some(place), &open);
        }
        open.iter().for_each(|&job| self.place(job, place));
        !open.is_empty()
    }

    /// Replaces two jobs and their slot by an artificial job (Proposition 4). Its weights mix
    /// theirs in proportion to their amounts, so every row keeps its value.
    fn merge(&mut self, first: usize, second: usize, slot: usize) {
        self.begin(StepKind::Merge, Some(Place::Slot(slot)), &[first, second]);
        let mut shares: Vec<Share> = Vec::new();
        let both = self.jobs[first].shares.iter().chain(&self.jobs[second].shares);
        for share in both.filter(|share| share.place != Place::Slot(slot)) {
            let Some(mixed) = shares.iter_mut().find(|mixed| mixed.place == share.place) else {
                shares.push(share.clone());
                continue;
            };
            mixed.amount += share.amount;
            for (mixed_weight, weight) in mixed.weight.iter_mut().zip(&share.weight) {
                *mixed_weight += (weight - *mixed_weight) * share.amount / mixed.amount;
            }
        }
        let (artificial, depth) =
            (self.jobs.len(), 1 + self.jobs[first].depth.max(self.jobs[second].depth));
        for job in [first, second] {
            (self.jobs[job].is_open, self.jobs[job].parent) = (false, Some(artificial));
        }
        self.jobs.push(Job {
            shares,
            is_open: true,
            children: Some((first, second, slot)),
            parent: None,
            depth,
        });
        self.open.push(artificial);
        self.result.artificial_jobs += 1;
        self.result.depth = self.result.depth.max(depth);
    }
}
