//! The validated problem: typed machines, and jobs with a cost vector for each type.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::exact::Costs;
use super::index::{Group, TypeId};
use super::jobs::{BARRED, Grouping, Jobs};
use super::limits::{
    MAX_COST_ENTRIES, MAX_DIMENSIONS, MAX_JOBS, MAX_LOAD_ENTRIES, MAX_MACHINES, MAX_TOTAL_COST,
    MAX_TYPES,
};
use super::parts::Parts;
use super::schedule::Machine;
use super::ticks;

/// A group of identical machines.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct MachineType {
    /// The user's name for the type.
    pub name: String,
    /// How many machines there are; may be zero.
    pub machines: usize,
}

/// Why an instance was refused. Jobs are counted from 0.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum InstanceError {
    #[error("there is no machine; give at least one type a machine")]
    NoMachines,
    #[error("there is no dimension; a cost needs at least one number")]
    NoDimensions,
    #[error("two machine types are named {0:?}; rename one")]
    DuplicateType(String),
    #[error("{found} {what} exceed the limit of {limit}; split or shrink the instance")]
    TooLarge { what: &'static str, found: usize, limit: usize },
    #[error("job {job} has costs for {found} types; give one entry for each of the {expected}")]
    WrongTypeCount { job: usize, found: usize, expected: usize },
    #[error(
        "job {job} has {found} numbers on type {kind:?}; give one for each of the {expected} dimensions"
    )]
    Ragged { job: usize, kind: String, found: usize, expected: usize },
    #[error("job {job} can run nowhere; give it a cost on a type that has machines")]
    RunsNowhere { job: usize },
    #[error("with job {job} the costs add up to more than 2^53; use a coarser unit")]
    Overflow { job: usize },
    #[error("there are {found} machine counts; give one for each of the {expected} types")]
    WrongCounts { found: usize, expected: usize },
}

/// A scheduling problem, valid by construction: every job can run somewhere, and no load overflows.
///
/// Costs are whole *ticks*. A tick is 10<sup>−[`decimals`](Self::decimals)</sup> of the user's unit.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Instance {
    name: Option<String>,
    types: Vec<MachineType>,
    dimensions: usize,
    dimension_names: Option<Vec<String>>,
    jobs: Arc<Jobs>,
    decimals: i32,
    bound_discount: u64,
    parts: Option<Arc<Parts>>,
}

impl Instance {
    /// Starts an instance from each type's name and machine count, and the number of dimensions.
    pub fn builder<S: Into<String>>(
        types: impl IntoIterator<Item = (S, usize)>,
        dimensions: usize,
    ) -> Result<InstanceBuilder, InstanceError> {
        let types: Vec<MachineType> = types
            .into_iter()
            .map(|(name, machines)| MachineType { name: name.into(), machines })
            .collect();
        let machines = types.iter().fold(0, |sum: usize, t| sum.saturating_add(t.machines));
        within("machine types", types.len(), MAX_TYPES)?;
        within("machines", machines, MAX_MACHINES)?;
        within("dimensions", dimensions, MAX_DIMENSIONS)?;
        within("loads (machines × dimensions)", machines * dimensions, MAX_LOAD_ENTRIES)?;
        if machines == 0 {
            return Err(InstanceError::NoMachines);
        }
        if dimensions == 0 {
            return Err(InstanceError::NoDimensions);
        }
        for (index, kind) in types.iter().enumerate() {
            if types[..index].iter().any(|earlier| earlier.name == kind.name) {
                return Err(InstanceError::DuplicateType(kind.name.clone()));
            }
        }
        let instance = Instance {
            name: None,
            types,
            dimensions,
            dimension_names: None,
            jobs: Arc::default(),
            decimals: 0,
            bound_discount: 0,
            parts: None,
        };
        Ok(InstanceBuilder {
            instance,
            grouping: Grouping::default(),
            row: Vec::new(),
            total_cost: 0,
        })
    }

    /// The same jobs on other numbers of machines, one for each type in order.
    pub fn with_machines(&self, counts: &[usize]) -> Result<Instance, InstanceError> {
        let (found, expected) = (counts.len(), self.types.len());
        if found != expected {
            return Err(InstanceError::WrongCounts { found, expected });
        }
        let types = self.types.iter().zip(counts).map(|(kind, &count)| (&kind.name, count));
        let types = Instance::builder(types, self.dimensions)?.instance.types;
        let instance = Instance { types, ..self.clone() };
        let mut firsts = self.groups().map(|group| self.first_job(group));
        let in_use = Vec::from_iter((0..counts.len()).filter(|&kind| counts[kind] > 0));
        match firsts.find(|&job| in_use.iter().all(|&kind| self.one_cost(job, kind).is_none())) {
            Some(job) => Err(InstanceError::RunsNowhere { job }),
            None => Ok(instance),
        }
    }

    pub(crate) fn parts(&self) -> Option<&Arc<Parts>> {
        self.parts.as_ref()
    }

    pub(crate) fn with_parts(self, parts: Option<Arc<Parts>>) -> Instance {
        Instance { parts, ..self }
    }

    /// The instance's name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The K machine types.
    pub fn types(&self) -> &[MachineType] {
        &self.types
    }

    /// The number of jobs, n.
    pub fn jobs(&self) -> usize {
        self.jobs.groups.len()
    }

    /// The number of machines over all types, m.
    pub fn machines(&self) -> usize {
        self.types.iter().map(|kind| kind.machines).sum()
    }

    /// The number of dimensions, D.
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// The dimensions' names, if they have any.
    pub fn dimension_names(&self) -> Option<&[String]> {
        self.dimension_names.as_deref()
    }

    /// A job's name, if it has one.
    pub fn job_name(&self, job: usize) -> Option<&str> {
        self.jobs.name(job)
    }

    /// A tick is 10<sup>−decimals</sup> of the user's unit.
    pub fn decimals(&self) -> i32 {
        self.decimals
    }

    /// The ticks taken off every reported lower bound, so that it holds for the file too. It is 0
    /// unless the file had negative sizes, which were read as 0; then it is their sum.
    pub fn bound_discount(&self) -> u64 {
        self.bound_discount
    }

    /// A job's cost on a type, in ticks for each dimension; `None` where it is barred.
    ///
    /// # Panics
    /// If there is no such job or type.
    #[inline]
    pub fn cost(&self, job: usize, kind: usize) -> Option<&[u64]> {
        assert!(kind < self.types.len(), "no machine type {kind}");
        self.cost_of(self.group_of(job), TypeId::new(kind))
    }

    /// As [`cost`](Self::cost), for those who need few: it leaves shared costs as they are stored.
    #[inline]
    pub(crate) fn one_cost(&self, job: usize, kind: usize) -> Option<Cow<'_, [u64]>> {
        match &self.jobs.shared {
            Some(shared) => shared.cost(self.group_of(job).index(), kind).map(Iterator::collect),
            None => self.cost(job, kind).map(Cow::Borrowed),
        }
    }

    /// The [`cost`](Self::cost) of each job of a group.
    #[inline]
    pub(crate) fn cost_of(&self, group: Group, kind: TypeId) -> Option<&[u64]> {
        let start = (group.index() * self.types.len() + kind.index()) * self.dimensions;
        let cost = self.jobs.costs(start..start + self.dimensions);
        (cost[0] != BARRED).then_some(cost)
    }

    pub(crate) fn kinds(&self) -> impl Iterator<Item = TypeId> + Clone + use<> {
        (0..self.types.len()).map(TypeId::new)
    }

    /// The groups of equal jobs.
    pub(crate) fn groups(&self) -> impl ExactSizeIterator<Item = Group> + Clone + use<> {
        self.jobs.all_groups()
    }

    #[inline]
    pub(crate) fn group_of(&self, job: usize) -> Group {
        self.jobs.group_of(job)
    }

    /// The job that stands for a group.
    #[inline]
    pub(crate) fn first_job(&self, group: Group) -> usize {
        self.jobs.first_job(group)
    }

    /// The jobs that budgets count. A group's jobs beyond one for each machine count little: a million unit jobs
    /// are no harder to place than a few, and only lengthen the passes over the jobs.
    pub(crate) fn effective_jobs(&self) -> usize {
        const SURPLUS_PER_JOB: usize = 30;
        let machines = self.machines();
        let spread: usize = self.distinct_jobs().map(|(_, count)| count.min(machines)).sum();
        spread + (self.jobs() - spread) / SURPLUS_PER_JOB
    }

    /// The jobs in order, in runs that have one group and one name.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (Range<usize>, Group)> {
        self.jobs.runs()
    }

    /// Every group with its number of jobs.
    pub(crate) fn counted_groups(&self) -> Vec<(Group, usize)> {
        self.groups().map(|group| (group, self.count(group))).collect()
    }

    /// The number of jobs in a group.
    #[inline]
    pub(crate) fn count(&self, group: Group) -> usize {
        self.jobs.members[group.index()].1 as usize
    }

    /// For each group in order, its first job and its number of jobs.
    pub(crate) fn distinct_jobs(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone {
        self.jobs.members.iter().map(|&(first, count)| (first as usize, count as usize))
    }

    /// The types on which a job can really run (not barred, and with machines), with its costs.
    #[inline]
    pub(crate) fn options(&self, job: usize) -> impl Iterator<Item = (usize, &[u64])> + Clone {
        let width = self.types.len() * self.dimensions;
        let start = self.group_of(job).index() * width;
        self.jobs
            .costs(start..start + width)
            .chunks_exact(self.dimensions)
            .enumerate()
            .filter(|(kind, cost)| cost[0] != BARRED && self.types[*kind].machines > 0)
    }

    /// The [`options`](Self::options) in which no dimension exceeds `limit`.
    #[inline]
    pub(crate) fn options_within(
        &self,
        job: usize,
        limit: u64,
    ) -> impl Iterator<Item = (usize, &[u64])> {
        self.options(job).filter(move |(_, cost)| ticks::peak(cost) <= limit)
    }

    /// A job's largest cost on its cheapest type.
    #[inline]
    pub(crate) fn length(&self, job: usize) -> u64 {
        self.options(job).map(|(_, cost)| ticks::peak(cost)).min().unwrap_or(0)
    }

    /// The number of machines of each type.
    pub(crate) fn machine_counts(&self) -> Vec<usize> {
        self.types.iter().map(|kind| kind.machines).collect()
    }

    /// Every machine, type by type.
    pub(crate) fn all_machines(&self) -> impl Iterator<Item = Machine> {
        let types = self.types.iter().enumerate();
        types.flat_map(|(kind, of)| (0..of.machines).map(move |index| Machine { kind, index }))
    }
}

/// Collects the jobs of an [`Instance`], checking each as it comes.
#[derive(Debug, Clone)]
pub struct InstanceBuilder {
    instance: Instance,
    grouping: Grouping,
    /// The costs of the job in hand.
    row: Vec<u64>,
    total_cost: u64,
}

impl InstanceBuilder {
    /// Names the instance.
    pub fn name(&mut self, name: impl Into<String>) -> &mut Self {
        self.instance.name = Some(name.into());
        self
    }

    /// Names each dimension, given its index.
    pub fn dimension_names(&mut self, name: impl FnMut(usize) -> String) -> &mut Self {
        self.instance.dimension_names = Some((0..self.instance.dimensions).map(name).collect());
        self
    }

    /// Says that a tick is 10<sup>−decimals</sup> of the user's unit.
    pub(crate) fn decimals(&mut self, decimals: i32) -> &mut Self {
        self.instance.decimals = decimals;
        self
    }

    /// Sets [`Instance::bound_discount`].
    pub(crate) fn bound_discount(&mut self, ticks: u64) -> &mut Self {
        self.instance.bound_discount = ticks.min(MAX_TOTAL_COST);
        self
    }

    /// Adds a job: for each type its cost in every dimension, or `None` where it cannot run.
    /// A refused job leaves the builder as it was.
    pub fn job<C: AsRef<[u64]>>(
        &mut self,
        costs: &[Option<C>],
    ) -> Result<&mut Self, InstanceError> {
        self.equal_jobs(None, costs, 1)
    }

    /// Adds a job as [`job`](Self::job) does, with a name.
    pub fn named_job<C: AsRef<[u64]>>(
        &mut self,
        name: &str,
        costs: &[Option<C>],
    ) -> Result<&mut Self, InstanceError> {
        self.equal_jobs(Some(name), costs, 1)
    }

    /// Adds a job as [`job`](Self::job) does, `count` times. Its name and costs are stored once.
    pub fn equal_jobs<C: AsRef<[u64]>>(
        &mut self,
        name: Option<&str>,
        costs: &[Option<C>],
        count: usize,
    ) -> Result<&mut Self, InstanceError> {
        let Instance { types, dimensions, .. } = &self.instance;
        let (job, dimensions) = (self.grouping.jobs.groups.len(), *dimensions);
        within("jobs", job.saturating_add(count), MAX_JOBS)?;
        let entries = (job + count).saturating_mul(types.len() * dimensions);
        within("costs (jobs × types × dimensions)", entries, MAX_COST_ENTRIES)?;
        if costs.len() != types.len() {
            let (found, expected) = (costs.len(), types.len());
            return Err(InstanceError::WrongTypeCount { job, found, expected });
        }
        let (mut largest, mut runs) = (0, false);
        for (kind, cost) in types.iter().zip(costs) {
            let Some(cost) = cost.as_ref().map(AsRef::as_ref) else { continue };
            if cost.len() != dimensions {
                let (kind, found) = (kind.name.clone(), cost.len());
                return Err(InstanceError::Ragged { job, kind, found, expected: dimensions });
            }
            largest = cost.iter().copied().fold(largest, u64::max);
            runs |= kind.machines > 0;
        }
        if !runs {
            return Err(InstanceError::RunsNowhere { job });
        }
        let affordable = (MAX_TOTAL_COST - self.total_cost).checked_div(largest);
        if let Some(affordable) = affordable.filter(|&affordable| affordable < count as u64) {
            return Err(InstanceError::Overflow { job: job + affordable as usize });
        }
        self.total_cost += largest * count as u64;
        self.row.clear();
        for cost in costs {
            match cost {
                Some(cost) => self.row.extend_from_slice(cost.as_ref()),
                None => self.row.extend(std::iter::repeat_n(BARRED, dimensions)),
            }
        }
        self.grouping.push(name, &self.row, count);
        Ok(self)
    }

    /// The instance whose only jobs are the rows of these shared costs. Each must run somewhere, and their sum fit.
    pub(crate) fn build_shared<'a>(
        self,
        costs: &Costs,
        names: impl Iterator<Item = Option<&'a str>>,
    ) -> Instance {
        let jobs = Jobs::of_shared(costs, names, self.instance.decimals);
        Instance { jobs: Arc::new(jobs), ..self.instance }
    }

    /// The finished instance.
    pub fn build(self) -> Instance {
        Instance { jobs: Arc::new(self.grouping.jobs), ..self.instance }
    }
}

fn within(what: &'static str, found: usize, limit: usize) -> Result<(), InstanceError> {
    if found > limit { Err(InstanceError::TooLarge { what, found, limit }) } else { Ok(()) }
}
