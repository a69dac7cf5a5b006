//! What every reader fills: costs as decimals, until all are known and the tick can be chosen.

mod shares;
mod tick;

use super::decimal::Decimal;
use super::error::{Fault, quoted};
use super::input::Loaded;
use super::machines::{FileType, Machines, resolve};
use super::options::ReadOptions;
use crate::model::instance::{Instance, InstanceBuilder, InstanceError};
use crate::model::limits::{MAX_COST_ENTRIES, MAX_JOBS};

/// Stands for the digits of a cost where the job cannot run.
const BARRED: u64 = u64::MAX;

#[derive(Debug, Clone)]
pub(super) struct Table {
    /// Takes the instance's name; the rest goes in at the end.
    pub builder: InstanceBuilder,
    pub dimension_names: Option<Vec<String>>,
    pub warnings: Vec<String>,
    /// See [`Instance::bound_discount`].
    pub bound_discount: Decimal,
    /// The highest load that fits, where the format has one.
    pub deadline: Option<Decimal>,
    /// Whether the reader has seen signs that the dimensions have different units.
    pub has_mixed_units: bool,
    types: Vec<(String, usize)>,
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
            builder: Instance::builder(types.iter().cloned(), dimensions)?,
            dimension_names: None,
            warnings: Vec::new(),
            bound_discount: Decimal::default(),
            deadline: None,
            has_mixed_units: false,
            types,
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
        self.types.len() * self.dimensions
    }

    /// Refuses so many jobs if they would pass a limit.
    pub fn check_jobs(&self, jobs: usize) -> Result<(), Fault> {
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

    /// Refuses `more` jobs if they would pass a limit.
    pub fn check_room(&self, more: usize) -> Result<(), Fault> {
        self.check_jobs(self.jobs().saturating_add(more))
    }

    /// Adds a job from its costs by type, then dimension. A type has all of its costs or none.
    pub fn push(&mut self, name: Option<&str>, costs: &[Option<Decimal>]) -> Result<(), Fault> {
        assert_eq!(costs.len(), self.width());
        self.check_room(1)?;
        let mut types = costs.iter().step_by(self.dimensions).zip(&self.types);
        if !types.any(|(cost, &(_, machines))| cost.is_some() && machines > 0) {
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

    /// Each job's cost in one of the K × D columns.
    pub fn column(&self, column: usize) -> impl Iterator<Item = Option<Decimal>> {
        let entries = (column..self.digits.len()).step_by(self.width());
        entries.map(|at| (self.digits[at] != BARRED).then(|| self.entry(at)))
    }

    /// Replaces each job by so many equal ones. The caller has checked the limits.
    pub fn repeat(&mut self, copies: &[usize]) {
        fn repeated<T: Clone>(rows: &[T], width: usize, copies: &[usize]) -> Vec<T> {
            let rows = rows.chunks(width).zip(copies);
            rows.flat_map(|(row, &copies)| std::iter::repeat_n(row, copies).flatten())
                .cloned()
                .collect()
        }
        self.digits = repeated(&self.digits, self.width(), copies);
        self.exponents = repeated(&self.exponents, self.width(), copies);
        self.names = repeated(&self.names, 1, copies);
    }

    /// Applies any capacity, chooses the tick and builds the instance.
    pub fn finish(mut self, options: &ReadOptions) -> Result<Loaded, Fault> {
        self.deadline = options.deadline.map(|deadline| deadline.0).or(self.deadline);
        let decimals = match &options.capacity {
            Some(capacity) => {
                let harmless = self.divide_by(capacity, options.deadline)?;
                self.choose_decimals(Some(harmless))?
            }
            None => {
                self.warnings.extend(self.mixed_units_warning());
                self.choose_decimals(None)?
            }
        };
        let deadline = self.deadline.map(|limit| limit.floor_ticks(decimals).unwrap_or(u64::MAX));
        let warnings = std::mem::take(&mut self.warnings);
        let instance = self.build(decimals)?;
        Ok(Loaded { varied: options.varied_type(&instance)?, instance, warnings, deadline })
    }

    fn build(mut self, decimals: i32) -> Result<Instance, Fault> {
        let mut names = std::mem::take(&mut self.names).into_iter();
        let mut costs = vec![None::<Vec<u64>>; self.types.len()];
        let mut spare = Vec::new();
        let discount = self.bound_discount;
        let rounded_up = || Some(discount.floor_ticks(decimals)?.saturating_add(1));
        let discount = discount.exact_ticks(decimals).or_else(rounded_up).unwrap_or(u64::MAX);
        self.builder.decimals(decimals).bound_discount(discount);
        if let Some(names) = &self.dimension_names {
            self.builder.dimension_names(|dimension| names[dimension].clone());
        }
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
        Ok(self.builder.build())
    }

    fn entry(&self, at: usize) -> Decimal {
        Decimal { digits: self.digits[at], exponent: self.exponents[at], truncated: false }
    }

    fn cost(&self, job: usize, kind: usize) -> Option<impl Iterator<Item = Decimal>> {
        let start = job * self.width() + kind * self.dimensions;
        let entries = (start..start + self.dimensions).map(|at| self.entry(at));
        (self.digits[start] != BARRED).then_some(entries)
    }
}

/// Names a job in a message. Jobs are counted from 0, as in a solution's assignment.
pub(super) fn job_label(job: usize, name: Option<&str>) -> String {
    match name {
        Some(name) => format!("job {job} ({})", quoted(name)),
        None => format!("job {job}"),
    }
}
