//! What a dive asks of the master, and takes out of it.

use super::{Filled, Master, Prices};
use crate::base::classes::Fit;
use crate::relaxations::configuration::Goal;
use crate::relaxations::configuration::room::RoomValue;

/// A large job that could take a slot on a machine that is being filled.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate<'a> {
    pub job: usize,
    pub size: &'a [u64],
    /// What the job would pay here above its price in the LP.
    pub regret: f64,
    /// What the job would pay on its next best type above its price here; infinite if it has none.
    pub urgency: f64,
    /// The part of the job that the LP puts on this type.
    pub share: f64,
}

impl<'a> Master<'a> {
    /// The open job of a class that the LP most wants on the class's type, if it wants any. A rarely
    /// used pattern with many slots of a class stands for few jobs.
    pub fn job_for(&self, class: usize) -> Option<usize> {
        let kind = self.classes.list[class].kind;
        let groups = self.slotted[class].iter().flat_map(|slotted| &slotted.groups);
        let open =
            groups.filter(|&&g| !self.groups[g].jobs.is_empty() && self.share(g, kind) > 1e-6);
        let best = open.max_by(|&&a, &&b| self.share(a, kind).total_cmp(&self.share(b, kind)))?;
        self.groups[*best].jobs.last().copied()
    }

    fn share(&self, group: usize, kind: usize) -> f64 {
        let choice = self.groups[group].fits.iter().position(|fit| fit.kind == kind);
        choice.map_or(0.0, |choice| self.shares[group][choice].1)
    }

    /// Takes a job out of the LP, for a slot on type `kind`.
    pub fn remove(&mut self, job: usize, kind: usize) {
        let g = self.group_of.remove(&job).expect("the job is open");
        let jobs = &mut self.groups[g].jobs;
        jobs.swap_remove(jobs.iter().rposition(|&member| member == job).expect("a member"));
        for choice in 0..self.groups[g].fits.len() {
            let fit = self.groups[g].fits[choice];
            if fit.kind == kind {
                self.shares[g][choice].1 -= 1.0;
            }
            if g >= self.priced {
                self.add_demand(fit.kind, fit.size, fit.class.is_some(), -1.0);
            } else if let Some(slotted) = fit.class.and_then(|class| self.slotted[class].as_mut()) {
                slotted.available -= 1;
            }
        }
        if g < self.priced {
            self.lp.set_row_bounds(g, self.groups[g].jobs.len() as f64, f64::INFINITY);
        }
    }

    /// Takes a machine out of the LP, whose jobs have been [removed](Self::remove).
    pub fn close(&mut self, machine: &Filled, goal: &dyn Goal) {
        let kind = machine.kind;
        self.open[kind] -= 1;
        let base = if goal.has_capacity() { self.machines[kind] } else { 0 };
        let bound = self.open[kind] as f64 - base as f64;
        // A type that is used up must not hold the factor at 1; its patterns are forbidden instead.
        let bound = if self.open[kind] == 0 { f64::INFINITY } else { bound };
        self.lp.set_row_bounds(self.first_machine_row + kind, f64::NEG_INFINITY, bound);
        self.credit(machine, goal);
    }

    pub(super) fn credit(&mut self, machine: &Filled, goal: &dyn Goal) {
        self.add_demand(machine.kind, &machine.room, false, -1.0);
        let mut load = machine.room.clone();
        for fit in machine.jobs.iter().filter_map(|&job| self.classes.fit(job, machine.kind)) {
            crate::model::ticks::add(&mut load, fit.size);
        }
        self.sunk += goal.cost(&load);
    }

    /// Whether some job is left with only types that are used up. A new master may see more.
    pub fn has_stranded_jobs(&self) -> bool {
        let is_shut = |fit: &Fit| fit.class.is_some() && self.open[fit.kind] == 0;
        self.groups.iter().any(|group| {
            !group.jobs.is_empty() && !group.fits.is_empty() && group.fits.iter().all(is_shut)
        })
    }

    /// Forbids the patterns that have more slots of a class than it has open jobs, which would let
    /// a fraction of a machine cover them. Slots of a class without jobs are only wasted.
    pub fn forbid_improper_patterns(&mut self) {
        for (index, pattern) in self.patterns.iter().enumerate() {
            let mut copies = pattern.slots.chunk_by(|a, b| a == b);
            let is_improper = copies.any(|same| (1..same.len()).contains(&self.available(same[0])));
            if is_improper || self.open[pattern.kind] == 0 {
                self.lp.set_column_upper(self.first_pattern + index, 0.0);
            }
        }
    }

    /// The open jobs that are large on a type.
    pub fn candidates(&self, kind: usize) -> Vec<Candidate<'a>> {
        let duals = self.duals();
        let values: Vec<RoomValue> =
            (0..self.open.len()).map(|kind| self.room_value(kind, &duals)).collect();
        let price = |fit: &Fit| match self.slots_of(fit) {
            _ if fit.class.is_none() => self.small_price(fit, &duals),
            _ if self.open[fit.kind] == 0 => f64::INFINITY,
            Some(slotted) => self.lp.dual(slotted.row).max(values[fit.kind].of(fit.size)),
            None => values[fit.kind].of(fit.size),
        };
        let mut candidates = Vec::new();
        for (g, group) in self.groups.iter().enumerate() {
            let is_large_here = |fit: &&Fit| fit.kind == kind && fit.class.is_some();
            let Some(&Fit { size, .. }) = group.fits.iter().find(is_large_here) else { continue };
            let here = values[kind].of(size);
            let regret = duals.groups.get(g).map_or(0.0, |price| (here - price).max(0.0));
            let others = group.fits.iter().filter(|fit| fit.kind != kind);
            let urgency = (others.map(price).fold(f64::INFINITY, f64::min) - here).max(0.0);
            let share = self.share(g, kind);
            let candidate = |(rank, &job)| Candidate {
                job,
                size,
                regret,
                urgency,
                share: (share - rank as f64).clamp(0.0, 1.0),
            };
            candidates.extend(group.jobs.iter().enumerate().map(candidate));
        }
        candidates
    }

    fn small_price(&self, fit: &Fit, duals: &Prices) -> f64 {
        let entries = self.fluid_entries(fit.kind, fit.size, false, 1.0);
        entries.map(|(row, entry)| entry * duals.fluid[row - self.first_fluid_row]).sum()
    }

    /// Whether a job is still open.
    pub fn is_open(&self, job: usize) -> bool {
        self.group_of.contains_key(&job)
    }

    /// What a tick of each dimension is worth on a type.
    pub fn rates(&self, kind: usize) -> Vec<f64> {
        self.room_value(kind, &self.duals()).linearised()
    }

    /// Each open job with the choice that rounding the LP's shares gives it, unless it has none or
    /// the LP gives it a slot.
    pub fn rounded_choices(&self) -> impl Iterator<Item = (usize, Option<Fit<'a>>)> {
        self.groups.iter().zip(&self.shares).flat_map(|(group, shares)| {
            let is_fluid = |choice: &usize| self.slots_of(&group.fits[*choice]).is_none();
            let mut left: Vec<f64> = shares.iter().map(|&(_, share)| share).collect();
            group.jobs.iter().map(move |&job| {
                let fluid = (0..left.len()).filter(is_fluid).filter(|&choice| left[choice] > 1e-6);
                let choice = fluid.max_by(|&a, &b| left[a].total_cmp(&left[b]));
                choice.inspect(|&choice| left[choice] -= 1.0);
                (job, choice.map(|choice| group.fits[choice]))
            })
        })
    }
}
