//! The jobs of an instance. Those with equal costs form a *group*, whose costs are stored once.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::OnceLock;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::exact::Costs;
use super::index::Group;

/// Stands for every cost of a job on a type where it cannot run.
pub(super) const BARRED: u64 = u64::MAX;

#[derive(Debug, Clone, Default)]
pub(super) struct Jobs {
    /// The group of each job.
    pub groups: Vec<Group>,
    /// For each group: its first job, and how many it has.
    pub members: Vec<(u32, u32)>,
    /// Indexed by group, then type, then dimension. It is empty if the costs are `shared`.
    costs: Vec<u64>,
    pub shared: Option<Shared>,
    /// Runs of jobs with one name, each with its end. The last run has a name.
    names: Vec<(u32, Option<Box<str>>)>,
}

/// Costs that follow from one size for each group. A long price list has too many types to write them all out, so
/// that waits until an algorithm asks.
#[derive(Debug, Clone)]
pub(super) struct Shared {
    /// With a row for each group.
    pub sizes: Costs,
    decimals: i32,
    written_out: OnceLock<Vec<u64>>,
}

impl Shared {
    /// A group's cost on a type, in ticks for each dimension.
    pub fn cost(&self, group: usize, kind: usize) -> Option<impl Iterator<Item = u64>> {
        let cost = self.sizes.on_type(group, kind)?;
        Some(cost.map(|cost| cost.floor_ticks(self.decimals).expect("the sum of all costs fits")))
    }
}

impl PartialEq for Jobs {
    fn eq(&self, other: &Jobs) -> bool {
        (&self.groups, &self.names) == (&other.groups, &other.names)
            && self.all_costs() == other.all_costs()
    }
}

impl Eq for Jobs {}

impl Jobs {
    /// Some of the costs, which are indexed by group, then type, then dimension.
    #[inline]
    pub fn costs(&self, range: Range<usize>) -> &[u64] {
        self.costs.get(range.clone()).unwrap_or_else(|| &self.all_costs()[range])
    }

    #[cold]
    fn all_costs(&self) -> &[u64] {
        let Some(shared @ Shared { sizes, .. }) = &self.shared else { return &self.costs };
        shared.written_out.get_or_init(|| {
            let mut costs = vec![BARRED; sizes.rows() * sizes.width()];
            for (at, own) in costs.chunks_exact_mut(sizes.dimensions).enumerate() {
                let cost = shared.cost(at / sizes.types, at % sizes.types).into_iter().flatten();
                own.iter_mut().zip(cost).for_each(|(own, cost)| *own = cost);
            }
            costs
        })
    }

    /// The rows of shared costs with their names, in ticks of so many decimals.
    pub fn of_shared<'a>(
        costs: &Costs,
        mut names: impl Iterator<Item = Option<&'a str>>,
        decimals: i32,
    ) -> Jobs {
        let (mut grouping, mut firsts) = (Grouping::default(), Vec::new());
        for (row, count) in costs.counts().enumerate() {
            let (digits, exponents) = costs.row(row);
            let key = digits.iter().copied().chain(exponents.iter().map(|&it| it as u64));
            grouping.push(names.next().flatten(), &Vec::from_iter(key), count);
            firsts.resize(grouping.jobs.members.len(), row);
        }
        let shared =
            Shared { sizes: costs.with_rows(&firsts), decimals, written_out: OnceLock::new() };
        Jobs { costs: Vec::new(), shared: Some(shared), ..grouping.jobs }
    }

    pub fn all_groups(&self) -> impl ExactSizeIterator<Item = Group> + Clone + use<> {
        (0..self.members.len()).map(Group::new)
    }

    /// Where all jobs differ, each has the number of its group, which saves a look at memory.
    #[inline]
    fn are_distinct(&self) -> bool {
        self.members.len() == self.groups.len()
    }

    #[inline]
    pub fn group_of(&self, job: usize) -> Group {
        if self.are_distinct() && job < self.groups.len() {
            Group::new(job)
        } else {
            self.groups[job]
        }
    }

    #[inline]
    pub fn first_job(&self, group: Group) -> usize {
        if self.are_distinct() { group.index() } else { self.members[group.index()].0 as usize }
    }

    pub fn name(&self, job: usize) -> Option<&str> {
        let run = self.names.partition_point(|&(end, _)| end as usize <= job);
        self.names.get(run)?.1.as_deref()
    }

    pub fn runs(&self) -> impl Iterator<Item = (Range<usize>, Group)> {
        let (mut start, mut ends) = (0, self.names.iter().map(|run| run.0 as usize).peekable());
        std::iter::from_fn(move || {
            let group = *self.groups.get(start)?;
            ends.next_if(|&end| end <= start);
            let named_alike =
                &self.groups[start..ends.peek().copied().unwrap_or(self.groups.len())];
            let jobs = start..start + named_alike.iter().take_while(|&&g| g == group).count();
            start = jobs.end;
            Some((jobs, group))
        })
    }
}

/// Collects [`Jobs`], and finds each one's group. Their number must stay below 2^32.
#[derive(Debug, Clone, Default)]
pub(super) struct Grouping {
    pub jobs: Jobs,
    by_costs: HashTable<Group>,
}

impl Grouping {
    /// Adds `count` jobs with these costs on all types.
    pub fn push(&mut self, name: Option<&str>, costs: &[u64], count: usize) {
        if count == 0 {
            return;
        }
        let Jobs { groups, members, costs: stored, names, .. } = &mut self.jobs;
        let (start, end) = (groups.len() as u32, (groups.len() + count) as u32);
        let of = |group: &Group| &stored[group.index() * costs.len()..][..costs.len()];
        let entry = self.by_costs.entry(
            FxBuildHasher.hash_one(costs),
            |group| of(group) == costs,
            |group| FxBuildHasher.hash_one(of(group)),
        );
        let group = *entry.or_insert(Group::new(members.len())).get();
        if group.index() == members.len() {
            members.push((start, 0));
            stored.extend_from_slice(costs);
        }
        members[group.index()].1 += count as u32;
        groups.resize(end as usize, group);

        let Some(name) = name else { return };
        if names.last().map_or(0, |run| run.0) < start {
            names.push((start, None));
        }
        match names.last_mut() {
            Some((last_end, Some(last))) if **last == *name => *last_end = end,
            _ => names.push((end, Some(name.into()))),
        }
    }
}
