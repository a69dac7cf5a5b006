//! The table itself, to which a reader adds rows.

use std::sync::Arc;

use crate::formats::capacity::Axes;
use crate::formats::catalogue::Listing;
use crate::formats::error::{Fault, quoted};
use crate::formats::machines::{FileType, Machines, resolve};
use crate::formats::units::Unit;
use crate::model::decimal::Decimal;
use crate::model::exact::{Costs, Original};
use crate::model::instance::{Instance, InstanceError};
use crate::model::limits::{MAX_COST_ENTRIES, MAX_FILE_BYTES, MAX_JOBS};
use crate::model::parts::Parts;

/// What a row says of where its jobs run. An empty text says nothing.
#[derive(Debug, Clone, Default)]
pub(in crate::formats) struct Tie {
    pub line: Option<usize>,
    pub pin: String,
    pub group: String,
}

#[derive(Debug, Clone)]
pub(in crate::formats) struct Table {
    pub name: Option<String>,
    pub dimension_names: Option<Vec<String>>,
    /// That of the only column, which names it if a dimension is added.
    pub heading: Option<String>,
    /// The unit of each dimension, where the input says it.
    pub units: Vec<Option<Unit>>,
    pub warnings: Vec<String>,
    /// What the input has and the instance has not, each in a few words.
    pub left_out: Vec<String>,
    /// The columns that `--each-fits` has turned into bars.
    pub(super) barring: Vec<String>,
    /// See [`Instance::bound_discount`].
    pub bound_discount: Decimal,
    /// The highest load that fits, where the format has one.
    pub deadline: Option<Decimal>,
    /// For each column, where the format has them.
    pub capacities: Option<Vec<Decimal>>,
    /// For each type, where the format has prices and a mix is asked for.
    pub listed: Option<Vec<Listing>>,
    /// For each row of a CSV table that has jobs, if the options ask for them.
    pub ties: Vec<Tie>,
    pub parts: Option<Arc<Parts>>,
    /// The dimension that a capacity has left out.
    pub(super) minimised: Option<usize>,
    /// Whether the reader has seen signs that the dimensions have different units.
    pub has_mixed_units: bool,
    /// Set once `costs` are no longer the user's own numbers.
    pub(super) original: Option<Arc<Original>>,
    pub(super) types: Vec<(String, usize)>,
    pub(super) costs: Costs,
    pub(super) jobs: usize,
    /// By row. Ends with the last row that has a name; equal neighbours share theirs.
    pub(super) names: Vec<Option<Arc<str>>>,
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
            barring: Vec::new(),
            bound_discount: Decimal::default(),
            deadline: None,
            capacities: None,
            listed: None,
            ties: Vec::new(),
            parts: None,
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

    /// Gives a table of one type these types, which differ only in what they hold.
    pub fn share(&mut self, types: Vec<FileType>, given: Option<&Machines>) -> Result<(), Fault> {
        self.types = resolve(types, given)?;
        Instance::builder(self.types.iter().cloned(), self.dimensions())?;
        self.costs.share(self.types.len());
        Ok(())
    }

    pub fn jobs(&self) -> usize {
        self.jobs
    }

    pub fn fixed_jobs(&self) -> usize {
        self.parts.as_ref().map_or(0, |parts| parts.fixed.len())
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
            let mend = "give it a cost on a type that has machines, or delete it if it is no job";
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

    pub(super) fn can_run(&self, costs: &[Option<Decimal>]) -> bool {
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

    /// Keeps the user's own numbers, and notes that each column is to be multiplied by the quotient of its two
    /// `factors`. Returns the costs for that, which may round down.
    pub fn rescale(&mut self, factors: impl Fn(usize) -> (Decimal, Decimal)) -> &mut Costs {
        Arc::make_mut(self.keep_original()).rescale(factors);
        &mut self.costs
    }

    pub(super) fn keep_original(&mut self) -> &mut Arc<Original> {
        self.costs.drop_empty_rows(&mut self.names);
        self.original.get_or_insert_with(|| Arc::new(Original::new(self.costs.clone())))
    }

    pub(super) fn axes(&self) -> Axes<'_> {
        let numbers = || (0..self.dimensions()).map(|number| number.to_string()).collect();
        Axes {
            types: self.types.iter().map(|(name, _)| name.as_str()).collect(),
            dimensions: self.dimension_names.clone().unwrap_or_else(numbers),
            is_named: self.dimension_names.is_some(),
            units: &self.units,
        }
    }
}

/// Names a job in a message. Jobs are counted from 0, as in a solution's assignment.
pub(crate) fn job_label(job: usize, name: Option<&str>) -> String {
    match name {
        Some(name) => format!("job {job} ({})", quoted(name)),
        None => format!("job {job}"),
    }
}
