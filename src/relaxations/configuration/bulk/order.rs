//! What a bulk LP is asked to place.

use crate::base::run::Run;
use crate::model::batch::Batch;
use crate::model::instance::Instance;
use crate::model::jobs::Group;
use crate::model::ticks;

#[derive(Debug, Clone)]
pub(crate) enum Aim {
    /// No machine exceeds its type's room. Lacking machines are of the `varied` type, or else of all
    /// types in proportion.
    Fit { rooms: Vec<Vec<u64>>, varied: Option<usize> },
    /// Minimise Σ (load / unit)^p. The unit is near the whole instance's optimum.
    PowerSum { p: f64, unit: f64 },
}

impl Aim {
    pub fn within(run: &Run, target: u64, varied: Option<usize>) -> Aim {
        let rooms = (0..run.instance.types().len()).map(|kind| run.grid.room(kind, target));
        Aim::Fit { rooms: rooms.collect(), varied }
    }
}

/// Open jobs, and the idle machines that they may use.
#[derive(Debug, Clone)]
pub(crate) struct Order {
    pub aim: Aim,
    /// For each group.
    pub demands: Vec<usize>,
    /// For each type.
    pub machines: Vec<usize>,
}

impl Order {
    pub fn whole(instance: &Instance, aim: Aim) -> Order {
        let demands = instance.distinct_jobs().map(|(_, count)| count).collect();
        Order { aim, demands, machines: instance.machine_counts() }
    }

    /// The groups that have open jobs, with their number.
    pub fn open(&self, instance: &Instance) -> Vec<(Group, usize)> {
        instance.groups().zip(self.demands.iter().copied()).filter(|open| open.1 > 0).collect()
    }

    pub fn is_done(&self) -> bool {
        self.demands.iter().all(|&demand| demand == 0)
    }

    pub fn all_machines(&self) -> usize {
        self.machines.iter().sum()
    }

    /// How many machines can follow a pattern with open jobs.
    pub fn repeats(&self, pattern: &Batch) -> usize {
        let of_group = |&(group, count): &(Group, usize)| self.demands[group.index()] / count;
        pattern.jobs.iter().map(of_group).fold(self.machines[pattern.kind], usize::min)
    }

    /// Takes a batch's jobs and machines out.
    pub fn fix(&mut self, batch: &Batch) {
        self.machines[batch.kind] -= batch.machines;
        batch.jobs.iter().for_each(|&(g, count)| self.demands[g.index()] -= count * batch.machines);
    }

    /// Undoes [`fix`](Self::fix).
    pub fn release(&mut self, batch: &Batch) {
        self.machines[batch.kind] += batch.machines;
        batch.jobs.iter().for_each(|&(g, count)| self.demands[g.index()] += count * batch.machines);
    }

    /// The share w of the lacking machines that a type gets.
    pub(super) fn elasticity(&self, kind: usize) -> f64 {
        match self.aim {
            Aim::Fit { varied: Some(varied), .. } => f64::from(kind == varied),
            Aim::Fit { .. } => self.machines[kind] as f64 / self.all_machines().max(1) as f64,
            Aim::PowerSum { .. } => 0.0,
        }
    }

    /// The types that patterns may have.
    pub(super) fn kinds(&self) -> Vec<usize> {
        let is_used = |&kind: &usize| self.machines[kind] > 0 || self.elasticity(kind) > 0.0;
        (0..self.machines.len()).filter(is_used).collect()
    }

    /// As much of these jobs as is open and fits one machine, the first ones first; `None` for nothing.
    pub fn pattern(
        &self,
        instance: &Instance,
        kind: usize,
        jobs: impl IntoIterator<Item = (Group, usize)>,
    ) -> Option<Batch> {
        let mut room = match &self.aim {
            Aim::Fit { rooms, .. } => rooms[kind].clone(),
            Aim::PowerSum { .. } => vec![u64::MAX],
        };
        let mut jobs = Vec::from_iter(jobs);
        jobs.sort_by_key(|&(group, _)| group);
        let take = |same: &[(Group, usize)]| {
            let (group, wanted) = (same[0].0, same.iter().map(|part| part.1).sum::<usize>());
            let cost = instance.cost_of(group, kind)?;
            let count =
                wanted.min(self.demands[group.index()]).min(ticks::copies_within(cost, &room));
            ticks::subtract_times(&mut room, cost, count);
            (count > 0).then_some((group, count))
        };
        let jobs: Vec<_> = jobs.chunk_by(|a, b| a.0 == b.0).filter_map(take).collect();
        (!jobs.is_empty()).then_some(Batch { kind, machines: 1, jobs })
    }
}
