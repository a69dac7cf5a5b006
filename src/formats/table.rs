//! What every reader fills: costs as decimals, until all are known and the tick can be chosen.

use super::decimal::Decimal;
use super::error::{Fault, quoted};
use super::input::Loaded;
use super::machines::{FileType, Machines, resolve};
use crate::model::instance::{Instance, InstanceBuilder, InstanceError};
use crate::model::limits::{MAX_COST_ENTRIES, MAX_JOBS, MAX_TOTAL_COST};

/// Stands for the digits of a cost where the job cannot run.
const BARRED: u64 = u64::MAX;
/// A tick is at least 10 to the minus this.
const MAX_DECIMALS: i32 = 100;
/// Costs are rounded only if the jobs' cheapest costs keep this many ticks on average.
const MIN_ROUNDED_TICKS: u64 = 1_000_000;

pub(super) struct Table {
    /// Takes the instance's and the dimensions' names; the jobs go in at the end.
    pub builder: InstanceBuilder,
    pub warnings: Vec<String>,
    /// See [`Instance::bound_discount`].
    pub bound_discount: Decimal,
    machines: Vec<usize>,
    dimensions: usize,
    /// Indexed by job, type and dimension. Apart, they take 10 bytes a cost and not 16.
    digits: Vec<u64>,
    exponents: Vec<i16>,
    truncated: bool,
    /// Ends with the last job that has a name.
    names: Vec<Option<Box<str>>>,
}

impl Table {
    pub fn new(
        types: Vec<FileType>,
        dimensions: usize,
        given: Option<&Machines>,
    ) -> Result<Table, Fault> {
        let types = resolve(types, given)?;
        Ok(Table {
            machines: types.iter().map(|(_, machines)| *machines).collect(),
            builder: Instance::builder(types, dimensions)?,
            warnings: Vec::new(),
            bound_discount: Decimal::default(),
            dimensions,
            digits: Vec::new(),
            exponents: Vec::new(),
            truncated: false,
            names: Vec::new(),
        })
    }

    pub fn jobs(&self) -> usize {
        self.digits.len() / self.width()
    }

    /// The costs of one job: K × D.
    pub fn width(&self) -> usize {
        self.machines.len() * self.dimensions
    }

    /// Refuses `more` jobs if they would pass a limit.
    pub fn check_room(&self, more: usize) -> Result<(), Fault> {
        let jobs = self.jobs().saturating_add(more);
        let entries = jobs.saturating_mul(self.width());
        let sizes = [
            ("jobs", jobs, MAX_JOBS),
            ("costs (jobs × types × dimensions)", entries, MAX_COST_ENTRIES),
        ];
        match sizes.into_iter().find(|(_, found, limit)| found > limit) {
            Some((what, found, limit)) => {
                Err(InstanceError::TooLarge { what, found, limit }.into())
            }
            None => Ok(()),
        }
    }

    /// Adds a job from its costs by type, then dimension. A type has all of its costs or none.
    pub fn push(&mut self, name: Option<&str>, costs: &[Option<Decimal>]) -> Result<(), Fault> {
        assert_eq!(costs.len(), self.width());
        self.check_room(1)?;
        let mut types = costs.iter().step_by(self.dimensions).zip(&self.machines);
        if !types.any(|(cost, &machines)| cost.is_some() && machines > 0) {
            let job = job_label(self.jobs(), name);
            let mend = "give it a cost on a type that has machines";
            return Err(Fault::new(format!("{job} can run nowhere; {mend}")));
        }
        if let Some(name) = name {
            self.names.resize(self.jobs(), None);
            self.names.push(Some(name.into()));
        }
        for cost in costs {
            self.digits.push(cost.map_or(BARRED, |cost| cost.digits));
            self.exponents.push(cost.map_or(0, |cost| cost.exponent));
            self.truncated |= cost.is_some_and(|cost| cost.truncated);
        }
        Ok(())
    }

    /// Chooses the tick and builds the instance.
    pub fn finish(mut self) -> Result<Loaded, Fault> {
        let decimals = self.choose_decimals()?;
        let mut names = std::mem::take(&mut self.names).into_iter();
        let mut costs = vec![None::<Vec<u64>>; self.machines.len()];
        let mut spare = Vec::new();
        let discount = self.bound_discount;
        let rounded_up = || Some(discount.floor_ticks(decimals)?.saturating_add(1));
        let discount = discount.exact_ticks(decimals).or_else(rounded_up).unwrap_or(u64::MAX);
        self.builder.decimals(decimals).bound_discount(discount);
        for job in 0..self.jobs() {
            for (kind, slot) in costs.iter_mut().enumerate() {
                spare.extend(slot.take());
                let Some(cost) = self.cost(job, kind) else { continue };
                let ticks = slot.insert(spare.pop().unwrap_or_default());
                ticks.clear();
                ticks.extend(cost.map(|cost| cost.floor_ticks(decimals).unwrap_or(u64::MAX)));
            }
            match names.next().flatten() {
                Some(name) => self.builder.named_job(&name, &costs)?,
                None => self.builder.job(&costs)?,
            };
        }
        Ok(Loaded { instance: self.builder.build(), warnings: self.warnings })
    }

    fn entry(&self, at: usize) -> Decimal {
        Decimal { digits: self.digits[at], exponent: self.exponents[at], truncated: false }
    }

    fn cost(&self, job: usize, kind: usize) -> Option<impl Iterator<Item = Decimal>> {
        let start = job * self.width() + kind * self.dimensions;
        let entries = (start..start + self.dimensions).map(|at| self.entry(at));
        (self.digits[start] != BARRED).then_some(entries)
    }

    /// For each type that a job is not barred from, its longest cost in ticks, saturating.
    fn lengths(&self, job: usize, decimals: i32) -> impl Iterator<Item = u64> {
        let ticks = move |cost: Decimal| cost.floor_ticks(decimals).unwrap_or(u64::MAX);
        (0..self.machines.len()).filter_map(move |kind| self.cost(job, kind)?.map(ticks).max())
    }

    fn fits(&self, decimals: i32) -> bool {
        let mut largest = (0..self.jobs()).filter_map(|job| self.lengths(job, decimals).max());
        largest.try_fold(MAX_TOTAL_COST, u64::checked_sub).is_some()
    }

    /// The user's unit if all costs are whole, else the coarsest tick that keeps them exact; failing
    /// that, the finest that fits. Rounding is downwards, so a lower bound holds for the file too.
    fn choose_decimals(&mut self) -> Result<i32, Fault> {
        let exact = self.decimals_needed(i32::MAX);
        let finest = if self.truncated { MAX_DECIMALS } else { exact.clamp(0, MAX_DECIMALS) };
        let decimals = (-MAX_DECIMALS..=finest).rev().find(|&decimals| self.fits(decimals));
        let decimals = decimals.unwrap_or(-MAX_DECIMALS);
        if decimals >= exact && !self.truncated {
            return Ok(decimals);
        }
        if decimals < 0 || !self.keeps_precision(decimals) {
            return Err(self.too_wide(decimals));
        }
        self.warnings.push(format!(
            "costs were rounded down to {decimals} decimals, to keep their sum exact; lower bounds \
             hold for the file as it is, and a true load is larger by under 1e-{decimals} a job"
        ));
        Ok(self.decimals_needed(decimals).max(0))
    }

    /// Rounding is harmless beside the costs that a good schedule pays: each job's cheapest but 0.
    fn keeps_precision(&self, decimals: i32) -> bool {
        let cheapest = |job: usize| {
            let length = |kind: usize| {
                let costs = self.cost(job, kind)?.filter(|cost| cost.digits > 0);
                costs.filter_map(|cost| cost.floor_ticks(decimals)).max()
            };
            (0..self.machines.len()).filter_map(length).min()
        };
        let add = |(jobs, sum): (u64, u64), ticks: u64| (jobs + 1, sum + ticks);
        let (jobs, sum) = (0..self.jobs()).filter_map(cheapest).fold((0, 0), add);
        sum >= jobs * MIN_ROUNDED_TICKS
    }

    /// The fewest decimals that hold all costs exactly, once they are rounded down to `kept`.
    fn decimals_needed(&self, kept: i32) -> i32 {
        let needed = |at: usize| {
            let cost = self.entry(at);
            let decimals = -i32::from(cost.exponent);
            if decimals <= kept {
                return Some(decimals);
            }
            let ticks = cost.floor_ticks(kept).filter(|&ticks| ticks > 0)?;
            let zeros = (1..20).take_while(|&zeros| ticks.is_multiple_of(10u64.pow(zeros)));
            Some(kept - zeros.count() as i32)
        };
        let costs = (0..self.digits.len()).filter(|&at| !matches!(self.digits[at], 0 | BARRED));
        costs.filter_map(needed).max().unwrap_or(0)
    }

    fn too_wide(&self, decimals: i32) -> Fault {
        let largest = |&job: &usize| self.lengths(job, decimals).max();
        let job = (0..self.jobs()).rev().max_by_key(largest).unwrap_or(0);
        let job = job_label(job, self.names.get(job).and_then(Option::as_deref));
        Fault::new(format!(
            "the costs are too large for their precision: counted in their last digit they add up \
             to more than the limit of 2^53, and {job} has the largest; use a coarser unit, or bar \
             a job from a type instead of giving it a huge cost"
        ))
    }
}

/// Names a job in a message. Jobs are counted from 0, as in a solution's assignment.
pub(super) fn job_label(job: usize, name: Option<&str>) -> String {
    match name {
        Some(name) => format!("job {job} ({})", quoted(name)),
        None => format!("job {job}"),
    }
}
