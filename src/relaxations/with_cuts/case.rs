//! What branches have made of an instance, in groups of equal jobs. Groups go by their index.

use crate::base::run::Run;
use crate::model::jobs::Group;
use crate::proof::certificate::{Branch, MAX_RATE};

/// What a machine earns in whole prices, about.
pub(super) const SCALE: f64 = (1 << 30) as f64;

/// An instance at one target.
pub(crate) struct Sizes {
    /// By type and group; `None` where the jobs cannot run or do not fit.
    pub of: Vec<Vec<Option<usize>>>,
    /// For each type.
    pub rooms: Vec<usize>,
    pub machines: Vec<usize>,
    /// For each group, its jobs.
    pub members: Vec<Vec<usize>>,
    /// For each type, the whole price of a tick of work. All are 0 where the machines are identical.
    pub(super) rates: Vec<i64>,
    pub(super) are_identical: bool,
}

impl Sizes {
    /// `rates` are the area's, at which a machine earns about 1.
    pub fn new(run: &Run, target: u64, rates: &[Vec<f64>]) -> Sizes {
        let (instance, machines) = (run.instance, run.instance.machine_counts());
        let rooms =
            Vec::from_iter((0..machines.len()).map(|k| run.grid.room(k, target)[0] as usize));
        let size = |kind: usize, group: Group| {
            Some(instance.cost_of(group, kind)?[0] as usize).filter(|&size| size <= rooms[kind])
        };
        let of_type = |kind| instance.groups().map(|group| size(kind, group)).collect();
        let mut members = vec![Vec::new(); instance.groups().len()];
        (0..instance.jobs()).for_each(|job| members[instance.group_of(job).index()].push(job));
        let are_identical = machines.iter().any(|&count| count > 1);
        let whole = |rate: &Vec<f64>| {
            if are_identical { 0 } else { ((rate[0] * SCALE) as u64).min(MAX_RATE) as i64 }
        };
        let (of, rates) =
            ((0..machines.len()).map(of_type).collect(), rates.iter().map(whole).collect());
        Sizes { of, rooms, machines, members, rates, are_identical }
    }

    /// The types that have machines.
    pub(super) fn kinds(&self) -> impl Iterator<Item = usize> {
        (0..self.machines.len()).filter(|&kind| self.machines[kind] > 0)
    }

    pub(super) fn all_machines(&self) -> f64 {
        self.machines.iter().sum::<usize>() as f64
    }

    /// What a machine with this load adds to the objective.
    pub(super) fn cost(&self, kind: usize, load: usize) -> f64 {
        if self.are_identical { 1.0 } else { self.rates[kind] as f64 * load as f64 / SCALE }
    }

    /// The objective if all machines are full.
    pub(super) fn budget(&self) -> f64 {
        self.kinds()
            .map(|kind| self.machines[kind] as f64 * self.cost(kind, self.rooms[kind]))
            .sum()
    }

    /// The least share of a full machine's cost that a job of the group takes.
    pub(super) fn area_price(&self, group: usize) -> f64 {
        let on = |kind: usize| {
            let room = self.rooms[kind];
            Some(self.cost(kind, room) * self.of[kind][group]? as f64 / room.max(1) as f64)
        };
        self.kinds().filter_map(on).reduce(f64::min).unwrap_or(0.0)
    }
}

/// A [`Branch`] about groups: does a machine of the pool take a job of each of one or two?
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Question {
    groups: [usize; 2],
    is_pair: bool,
    pub pool: usize,
}

impl Question {
    pub fn new(group: usize, with: Option<usize>, pool: usize) -> Question {
        Question { groups: [group, with.unwrap_or(group)], is_pair: with.is_some(), pool }
    }

    pub fn groups(&self) -> &[usize] {
        &self.groups[..1 + usize::from(self.is_pair)]
    }
}

/// Machines that are alike.
#[derive(Clone)]
pub(crate) struct Pool {
    pub kind: usize,
    pub machines: usize,
    pub room: usize,
    /// What branches have put on its one machine.
    pub placed: Vec<usize>,
    pub(super) is_barred: Vec<bool>,
    /// No machine takes open jobs of both groups.
    pub(super) apart: Vec<(usize, usize)>,
}

#[derive(Clone)]
pub(crate) struct Case {
    /// For each group.
    pub open: Vec<usize>,
    /// The first K are those of the types.
    pub pools: Vec<Pool>,
}

impl Case {
    pub fn whole(sizes: &Sizes) -> Case {
        let pool = |kind: usize| Pool {
            kind,
            machines: sizes.machines[kind],
            room: sizes.rooms[kind],
            placed: Vec::new(),
            is_barred: vec![false; sizes.members.len()],
            apart: Vec::new(),
        };
        Case {
            open: sizes.members.iter().map(Vec::len).collect(),
            pools: (0..sizes.rooms.len()).map(pool).collect(),
        }
    }

    /// The size of a group's jobs in a pool, if it can take one.
    pub fn size_in(&self, sizes: &Sizes, group: usize, pool: usize) -> Option<usize> {
        let Pool { kind, machines, room, ref is_barred, .. } = self.pools[pool];
        let is_allowed = machines > 0 && self.open[group] > 0 && !is_barred[group];
        sizes.of[kind][group].filter(|&size| is_allowed && size <= room)
    }

    /// Whether an open job fits nowhere.
    pub fn has_stranded_job(&self, sizes: &Sizes) -> bool {
        let is_stranded =
            |group| (0..self.pools.len()).all(|pool| self.size_in(sizes, group, pool).is_none());
        (0..self.open.len()).any(|group| self.open[group] > 0 && is_stranded(group))
    }

    /// As many of these jobs as one machine of the pool can take, the first ones first.
    pub fn trimmed(&self, sizes: &Sizes, pool: usize, jobs: &[usize]) -> Vec<usize> {
        let (mut kept, mut room) = (Vec::with_capacity(jobs.len()), self.pools[pool].room);
        for &group in jobs {
            let clashes = |&(a, b): &(usize, usize)| {
                (a == group || b == group) && kept.contains(&(a + b - group))
            };
            if let Some(size) = self.size_in(sizes, group, pool).filter(|&size| size <= room)
                && kept.iter().filter(|&&other| other == group).count() < self.open[group]
                && !self.pools[pool].apart.iter().any(clashes)
            {
                kept.push(group);
                room -= size;
            }
        }
        kept
    }

    /// The question as a certificate asks it. A group's jobs are placed from the last to the first.
    pub fn branch(&self, sizes: &Sizes, question: Question) -> Branch {
        let job = |group: usize, before: usize| sizes.members[group][self.open[group] - 1 - before];
        let Question { groups: [a, b], is_pair, pool } = question;
        match is_pair {
            true => Branch::Pair { job: job(a, 0), with: job(b, usize::from(a == b)), pool },
            false => Branch::Pool { job: job(a, 0), pool },
        }
    }

    /// After a "yes", returns the pool that has got the jobs.
    pub(super) fn answer(
        &mut self,
        sizes: &Sizes,
        question: Question,
        is_yes: bool,
    ) -> Option<usize> {
        let Question { groups: [a, b], is_pair, pool } = question;
        match (is_yes, is_pair) {
            (true, _) => return Some(self.place(sizes, question.groups(), pool)),
            (false, true) => self.pools[pool].apart.push((a, b)),
            (false, false) => self.pools[pool].is_barred[a] = true,
        }
        None
    }

    fn place(&mut self, sizes: &Sizes, groups: &[usize], mut index: usize) -> usize {
        if self.pools[index].machines > 1 {
            self.pools[index].machines -= 1;
            self.pools.push(Pool { machines: 1, ..self.pools[index].clone() });
            index = self.pools.len() - 1;
        }
        let pool = &mut self.pools[index];
        for &group in groups {
            self.open[group] -= 1;
            pool.room -= sizes.of[pool.kind][group].expect("the job can run there");
            pool.placed.push(group);
            let pairs = pool.apart.iter().filter(|&&(a, b)| a == group || b == group);
            pairs.for_each(|&(a, b)| pool.is_barred[a + b - group] = true);
        }
        index
    }
}
