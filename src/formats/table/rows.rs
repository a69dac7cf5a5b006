//! What every reader fills: costs as decimals, until all are known and the tick can be chosen.

mod costs;
mod description;
mod original;
mod reshape;
mod shares;
mod tick;
mod whole;

use std::sync::Arc;

use self::costs::Costs;
pub(super) use self::original::Original;
pub(crate) use self::whole::{Rooms, Rounding, Scale, Sizes, Whole};
use super::catalogue::{Catalogue, Listing};
use super::decimal::Decimal;
use super::error::{Fault, quoted};
use super::loaded::{Loaded, Reading};
use super::machines::{FileType, Machines, resolve};
use super::options::ReadOptions;
use super::units::Unit;
use crate::model::instance::{Instance, InstanceError};
use crate::model::limits::{MAX_COST_ENTRIES, MAX_FILE_BYTES, MAX_JOBS};

#[derive(Debug, Clone)]
pub(super) struct Table {
    pub name: Option<String>,
    pub dimension_names: Option<Vec<String>>,
    /// That of the only column, which names it if a dimension is added.
    pub heading: Option<String>,
    /// The unit of each dimension, where the input says it.
    pub units: Vec<Option<Unit>>,
    pub warnings: Vec<String>,
    /// What the input has and the instance has not, each in a few words.
    pub left_out: Vec<String>,
    /// See [`Instance::bound_discount`].
    pub bound_discount: Decimal,
    /// The highest load that fits, where the format has one.
    pub deadline: Option<Decimal>,
    /// For each column, where the format has them.
    pub capacities: Option<Vec<Decimal>>,
    /// For each type, where the format has prices and a mix is asked for.
    pub listed: Option<Vec<Listing>>,
    /// The dimension that a capacity has left out.
    minimised: Option<usize>,
    /// Whether the reader has seen signs that the dimensions have different units.
    pub has_mixed_units: bool,
    /// Set once `costs` are no longer the user's own numbers.
    original: Option<Arc<Original>>,
    types: Vec<(String, usize)>,
    costs: Costs,
    jobs: usize,
    /// By row. Ends with the last row that has a name; equal neighbours share theirs.
    names: Vec<Option<Arc<str>>>,
    /// Of all names, once the counts are written out.
    name_bytes: u64,
}

impl Table {
    pub fn new(
        types: Vec<FileType>,
        dimensions: usize,
        given: Option<&Machines>,
    ) -> Result<Table, Fault> {
        let types = resolve(types, given)?;
        Instance::builder(types.iter().cloned(), dimensions)?;
        Ok(Table {
            name: None,
            dimension_names: None,
            heading: None,
            units: vec![None; dimensions],
            warnings: Vec::new(),
            left_out: Vec::new(),
            bound_discount: Decimal::default(),
            deadline: None,
            capacities: None,
            listed: None,
            minimised: None,
            has_mixed_units: false,
            original: None,
            costs: Costs::new(types.len(), dimensions),
            types,
            jobs: 0,
            names: Vec::new(),
            name_bytes: 0,
        })
    }

    /// The table of what has been read before.
    pub fn of(loaded: &Loaded, given: Option<&Machines>) -> Result<Table, Fault> {
        let Loaded { instance, reading, .. } = loaded;
        let types = instance.types().iter().map(|kind| (kind.name.clone(), Some(kind.machines)));
        let mut table = Table::new(types.collect(), instance.dimensions(), given)?;
        let decimal = |ticks| Decimal::from_ticks(ticks, instance.decimals());
        (table.name, table.minimised) = (instance.name().map(str::to_owned), loaded.minimised);
        table.dimension_names = instance.dimension_names().map(<[String]>::to_vec);
        table.bound_discount = decimal(instance.bound_discount());
        (table.units, table.deadline) = (reading.units.clone(), reading.deadline);
        table.original = reading.original.clone();

        // A run of equal jobs has its name stored once, so the address tells it apart.
        let look = |job| (instance.group_of(job), instance.job_name(job).map(str::as_ptr));
        let (mut job, mut row) = (0, Vec::new());
        while job < instance.jobs() {
            let first = look(job);
            let count = (job..instance.jobs()).take_while(|&other| look(other) == first).count();
            row.clear();
            for cost in (0..instance.types().len()).map(|kind| instance.cost(job, kind)) {
                row.extend((0..instance.dimensions()).map(|at| Some(decimal(cost?[at]))));
            }
            table.push(instance.job_name(job), &row, count)?;
            job += count;
        }
        Ok(table)
    }

    pub fn jobs(&self) -> usize {
        self.jobs
    }

    pub fn rows(&self) -> usize {
        self.costs.rows()
    }

    pub fn dimensions(&self) -> usize {
        self.costs.dimensions
    }

    /// The costs of one job: K × D.
    pub fn width(&self) -> usize {
        self.costs.width()
    }

    /// Names the dimensions, which may say their units.
    pub fn name_dimensions(&mut self, names: Vec<String>) {
        self.units = names.iter().map(|name| Unit::shared_by(&[name])).collect();
        self.dimension_names = Some(names);
    }

    /// Refuses `more` jobs if they would pass a limit.
    pub fn check_room(&self, more: usize) -> Result<(), Fault> {
        let jobs = self.jobs.saturating_add(more);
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

    /// Adds a row of `count` equal jobs from their costs by type, then dimension. A type has all of
    /// its costs or none.
    pub fn push(
        &mut self,
        name: Option<&str>,
        costs: &[Option<Decimal>],
        count: usize,
    ) -> Result<(), Fault> {
        assert_eq!(costs.len(), self.width());
        self.check_room(count)?;
        if !self.can_run(costs) {
            let job = job_label(self.jobs, name);
            let mend = "give it a cost on a type that has machines";
            return Err(Fault::new(format!("{job} can run nowhere; {mend}")));
        }
        // Instance JSON is written with a line for each job, and must stay readable.
        let name_bytes = self.name_bytes + count as u64 * name.map_or(0, str::len) as u64;
        if name_bytes > MAX_FILE_BYTES {
            let limit = format!("the limit of {} GiB", MAX_FILE_BYTES >> 30);
            return Err(Fault::new(format!("the copies' names exceed {limit}; shorten them")));
        }
        let row = self.rows();
        self.costs.push(costs, count as u32)?;
        (self.jobs, self.name_bytes) = (self.jobs + count, name_bytes);
        if let Some(name) = name {
            let last = self.names.last().and_then(Option::as_ref);
            let name = last.filter(|last| ***last == *name).map_or_else(|| name.into(), Arc::clone);
            self.names.resize(row, None);
            self.names.push(Some(name));
        }
        Ok(())
    }

    fn can_run(&self, costs: &[Option<Decimal>]) -> bool {
        let mut types = costs.iter().step_by(self.dimensions()).zip(&self.types);
        types.any(|(cost, &(_, machines))| cost.is_some() && machines > 0)
    }

    /// Each row's cost in one of the K × D columns, with its number of jobs.
    pub fn column(&self, column: usize) -> impl Iterator<Item = (Decimal, usize)> {
        let rows = self.costs.column(column).zip(self.costs.counts());
        rows.filter_map(|(cost, count)| Some((cost?, count)))
    }

    pub fn has_job_named(&self, name: &str) -> bool {
        self.names.iter().flatten().any(|other| **other == *name)
    }

    /// Multiplies each column by the quotient of its two `factors`. `rounded` does so for one cost
    /// in a column, and may round down, as the user's own numbers are kept.
    pub fn rescale(
        &mut self,
        factors: impl Fn(usize) -> (Decimal, Decimal),
        rounded: impl Fn(Decimal, usize) -> Decimal,
    ) {
        Arc::make_mut(self.keep_original()).rescale(factors);
        self.costs.change(rounded);
    }

    /// Applies any capacity, chooses the tick and builds the instance. The input is `known_as`
    /// something, such as its format.
    pub fn finish(mut self, known_as: &str, options: &ReadOptions) -> Result<Loaded, Fault> {
        self.costs.drop_empty_rows(&mut self.names);
        self.reshape(options)?;
        let harmless = self.apply_limits(options)?;
        let (decimals, is_rounded) = self.choose_decimals(harmless)?;
        if is_rounded {
            self.keep_original();
        }
        let catalogue = self.catalogue(options)?;
        let varied = if catalogue.is_some() { None } else { options.varied_type(&self.types)? };
        let is_varied = |kind: usize| {
            varied == Some(kind) || catalogue.as_ref().is_some_and(|all| all.offers[kind].varies())
        };
        let description = self.describe(known_as, is_varied, harmless.is_some());
        let (minimised, notes) = (self.minimised, Vec::from_iter(self.note_on_memory()));
        let deadline = self.deadline.filter(|_| minimised.is_none());
        let deadline = deadline.map(|limit| limit.floor_ticks(decimals).unwrap_or(u64::MAX));
        let warnings = std::mem::take(&mut self.warnings);
        let reading = Reading {
            original: self.original.take(),
            deadline: self.deadline,
            // A share has no unit.
            units: self.units.iter().map(|unit| unit.filter(|_| harmless.is_none())).collect(),
            asked: (options.vary.clone(), options.deadline),
            has_capacity: harmless.is_some(),
            catalogue,
        };
        let instance = self.build(decimals)?;
        Ok(Loaded { instance, warnings, notes, description, deadline, varied, minimised, reading })
    }

    fn catalogue(&mut self, options: &ReadOptions) -> Result<Option<Catalogue>, Fault> {
        let (prices, machines) = (options.prices.as_ref(), options.machines.as_ref());
        let Some(listed) = self.listed.take().or(prices.map(|_| Vec::new())) else {
            return Ok(None);
        };
        if options.vary.as_ref().is_some_and(|varied| !varied.is_empty()) {
            return Err(Fault::new("all types with a --price vary; drop --vary"));
        } else if self.deadline.is_none() || self.minimised.is_some() {
            return Err(Fault::new(
                "a mix needs limits to keep; give --deadline, or a --capacity for every dimension",
            ));
        }
        if self.bound_discount.digits > 0 {
            return Err(Fault::new("with negative sizes no price can be proved; write 0 for them"));
        }
        Catalogue::new(&self.types, listed, prices, machines, self.jobs).map(Some)
    }

    pub fn keep_original(&mut self) -> &mut Arc<Original> {
        self.costs.drop_empty_rows(&mut self.names);
        self.original.get_or_insert_with(|| Arc::new(Original::new(self.costs.clone())))
    }

    fn build(self, decimals: i32) -> Result<Instance, Fault> {
        let mut names = self.names.into_iter();
        let mut costs = vec![None::<Vec<u64>>; self.types.len()];
        let mut spare = Vec::new();
        let discount = self.bound_discount;
        let rounded_up = || Some(discount.floor_ticks(decimals)?.saturating_add(1));
        let discount = discount.exact_ticks(decimals).or_else(rounded_up).unwrap_or(u64::MAX);
        let mut builder = Instance::builder(self.types.iter().cloned(), self.costs.dimensions)?;
        builder.decimals(decimals).bound_discount(discount);
        if let Some(name) = self.name {
            builder.name(name);
        }
        if let Some(names) = &self.dimension_names {
            builder.dimension_names(|dimension| names[dimension].clone());
        }
        for (row, count) in self.costs.counts().enumerate() {
            for (kind, slot) in costs.iter_mut().enumerate() {
                spare.extend(slot.take());
                let Some(cost) = self.costs.on_type(row, kind) else { continue };
                let ticks = slot.insert(spare.pop().unwrap_or_default());
                ticks.clear();
                ticks.extend(cost.map(|cost| cost.floor_ticks(decimals).unwrap_or(u64::MAX)));
            }
            builder.equal_jobs(names.next().flatten().as_deref(), &costs, count)?;
        }
        Ok(builder.build())
    }
}

/// Names a job in a message. Jobs are counted from 0, as in a solution's assignment.
pub(super) fn job_label(job: usize, name: Option<&str>) -> String {
    match name {
        Some(name) => format!("job {job} ({})", quoted(name)),
        None => format!("job {job}"),
    }
}
