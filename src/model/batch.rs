//! Schedules of high multiplicity: their size follows the groups of equal jobs, and not the jobs or the machines.

use super::index::{Group, TypeId};
use super::instance::Instance;
use super::limits::MAX_TYPES;
use super::schedule::{Machine, Schedule};
use super::ticks;

/// Machines of one type that hold the same jobs.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Batch {
    pub kind: TypeId,
    pub machines: usize,
    /// Groups, each with the number of its jobs on each machine.
    pub jobs: Vec<(Group, usize)>,
}

impl Batch {
    /// So many machines of each type, without jobs.
    pub fn idle(counts: &[usize]) -> impl Iterator<Item = Batch> {
        (0..).map(TypeId::new).zip(counts).map(|(kind, &machines)| Batch {
            kind,
            machines,
            jobs: Vec::new(),
        })
    }

    /// The load of each of its machines.
    pub fn load(&self, instance: &Instance) -> Vec<u64> {
        let mut load = vec![0; instance.dimensions()];
        for &(group, count) in &self.jobs {
            let cost = instance.cost_of(group, self.kind).expect("its jobs can run on its type");
            ticks::add_times(&mut load, cost, count);
        }
        load
    }
}

/// The largest load of any batch.
pub(crate) fn makespan(instance: &Instance, batches: &[Batch]) -> u64 {
    batches.iter().map(|batch| ticks::peak(&batch.load(instance))).max().unwrap_or(0)
}

/// Some of an instance's jobs and machines, as an instance of their own.
pub(crate) struct Part {
    pub instance: Instance,
    /// For each of its groups, that of the whole.
    groups: Vec<Group>,
}

impl Part {
    /// So many jobs of these groups, none of them 0. `None` if one has no machine.
    pub fn new(whole: &Instance, jobs: Vec<(Group, usize)>, machines: &[usize]) -> Option<Part> {
        let types = whole.types().iter().zip(machines).map(|(kind, &count)| (&kind.name, count));
        let mut builder = Instance::builder(types, whole.dimensions()).ok()?;
        builder.decimals(whole.decimals());
        for &(group, count) in &jobs {
            let costs: Vec<_> = whole.kinds().map(|kind| whole.cost_of(group, kind)).collect();
            builder.equal_jobs(None, &costs, count).ok()?;
        }
        Some(Part {
            instance: builder.build(),
            groups: jobs.into_iter().map(|lot| lot.0).collect(),
        })
    }

    /// A schedule of the part, with the groups of the whole.
    pub fn batches(&self, schedule: &Schedule) -> Vec<Batch> {
        let mut batches = schedule.batches(&self.instance);
        let lots = batches.iter_mut().flat_map(|batch| &mut batch.jobs);
        lots.for_each(|lot| lot.0 = self.groups[lot.0.index()]);
        batches
    }
}

impl Schedule {
    /// A batch for each machine that has jobs.
    pub(crate) fn batches(&self, instance: &Instance) -> Vec<Batch> {
        let places = self.assignment().iter().enumerate();
        let mut places: Vec<_> = places.map(|(job, &on)| (on, instance.group_of(job))).collect();
        places.sort_unstable();
        let batch = |on: &[(Machine, Group)]| Batch {
            kind: TypeId::new(on[0].0.kind),
            machines: 1,
            jobs: on.chunk_by(|a, b| a == b).map(|same| (same[0].1, same.len())).collect(),
        };
        places.chunk_by(|a, b| a.0 == b.0).map(batch).collect()
    }

    /// Numbers the machines in the order of the batches, which must hold every job. The instance gives only the groups.
    pub(crate) fn of_batches(instance: &Instance, batches: &[Batch]) -> Schedule {
        let (mut next, mut shares) = (vec![0; MAX_TYPES], Vec::new());
        for &Batch { kind, machines, ref jobs } in batches {
            let first = (kind.index(), next[kind], machines);
            shares.extend(jobs.iter().map(|&(group, count)| (group, count * machines, first)));
            next[kind] += machines;
        }
        let machine = |((kind, first, machines), rank): ((usize, usize, usize), usize)| Machine {
            kind,
            index: first + if rank < machines { rank } else { rank % machines },
        };
        deal(instance, shares).map(machine).collect()
    }
}

/// Hands out each group's shares to its jobs in order; a share is a value for so many jobs. Returns for
/// each job its value, and its rank among the jobs of that share. The shares must suffice.
pub(crate) fn deal<T: Copy>(
    instance: &Instance,
    mut shares: Vec<(Group, usize, T)>,
) -> impl ExactSizeIterator<Item = (T, usize)> {
    shares.retain(|share| share.1 > 0);
    shares.sort_by_key(|share| share.0);
    // For each group, its present share and how much of that is gone.
    let mut next = vec![(usize::MAX, 0); instance.groups().len()];
    shares.iter().enumerate().rev().for_each(|(at, share)| next[share.0.index()].0 = at);
    (0..instance.jobs()).map(move |job| {
        let group = instance.group_of(job);
        let (at, rank) = next[group.index()];
        let (owner, count, value) = shares[at];
        assert_eq!(owner, group, "a group has fewer places than jobs");
        next[group.index()] = if rank + 1 < count { (at, rank + 1) } else { (at + 1, 0) };
        (value, rank)
    })
}

/// The same jobs in order, with each group once.
pub(crate) fn merged(jobs: impl IntoIterator<Item = (Group, usize)>) -> Vec<(Group, usize)> {
    let mut jobs = Vec::from_iter(jobs);
    jobs.sort_unstable();
    jobs.dedup_by(|next, kept| {
        kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
        next.0 == kept.0
    });
    jobs
}
