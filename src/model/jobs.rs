//! The jobs of an instance. Those with equal costs form a *group*, whose costs are stored once.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::index::Group;

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub(super) struct Jobs {
    /// The group of each job.
    pub groups: Vec<Group>,
    /// For each group: its first job, and how many it has.
    pub members: Vec<(u32, u32)>,
    /// Indexed by group, then type, then dimension.
    pub costs: Vec<u64>,
    /// Runs of jobs with one name, each with its end. The last run has a name.
    names: Vec<(u32, Option<Box<str>>)>,
}

impl Jobs {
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
        let Jobs { groups, members, costs: stored, names } = &mut self.jobs;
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
