//! Instances from decimal costs in memory, by the same rules as from a file.

use std::fmt::{Display, Write};

use super::error::{Fault, ReadError, quoted};
use super::input_format::InputFormat;
use super::loaded::{Loaded, labelled};
use super::options::ReadOptions;
use super::table::{Table, job_label};
use super::units::Unit;
use crate::model::decimal::Decimal;
use crate::model::instance::InstanceError;

/// Stands for the file in messages.
const LABEL: &str = "costs";

/// Collects jobs whose costs have decimals. A cost is the number that it prints as, so `0.1_f64` is
/// exactly a tenth, and text such as `"12.5"` will do too.
///
/// ```
/// use fewtypes::formats::{DecimalBuilder, ReadOptions};
///
/// let mut jobs = DecimalBuilder::new([("cpu", 2), ("gpu", 1)], 1, ReadOptions::default())?;
/// jobs.job(None, &[Some([0.1]), Some([1.25])])?.job(Some("parse"), &[Some([4.0]), None])?;
/// let instance = jobs.build()?.instance;
/// assert_eq!((instance.cost(0, 0), instance.decimals()), (Some(&[10][..]), 2));
/// # Ok::<(), fewtypes::formats::ReadError>(())
/// ```
#[derive(Debug, Clone)]
pub struct DecimalBuilder {
    table: Table,
    options: ReadOptions,
    types: Vec<String>,
    /// Kept from job to job, to save allocations.
    costs: Vec<Option<Decimal>>,
    text: String,
}

impl DecimalBuilder {
    /// Starts an instance from each type's name and machine count, and the number of dimensions.
    /// All options apply but those for a file's format, sheet and columns. With `speeds` there is one type here.
    pub fn new<S: Into<String>>(
        types: impl IntoIterator<Item = (S, usize)>,
        dimensions: usize,
        options: ReadOptions,
    ) -> Result<DecimalBuilder, ReadError> {
        let counted: Vec<_> = types.into_iter().map(|(name, m)| (name.into(), Some(m))).collect();
        let types = counted.iter().map(|(name, _)| name.clone()).collect();
        let table =
            Table::new(counted, dimensions, options.machines_for(InputFormat::Json).as_ref());
        let table = table.map_err(|fault| options.refusal(fault, LABEL))?;
        Ok(DecimalBuilder { table, options, types, costs: Vec::new(), text: String::new() })
    }

    /// Names each dimension, given its index.
    pub fn dimension_names(&mut self, name: impl FnMut(usize) -> String) -> &mut Self {
        self.table.name_dimensions((0..self.table.dimensions()).map(name).collect());
        self
    }

    /// Takes the unit of all costs from a heading such as `hours` or `time (ms)`, if it names one.
    /// A deadline or capacity in another unit is then refused.
    pub fn heading(&mut self, heading: &str) -> &mut Self {
        self.table.units.fill(Unit::shared_by(&[heading]));
        self
    }

    /// Adds a job: for each type its cost in every dimension, or `None` where it cannot run.
    /// A refused job leaves the builder as it was.
    pub fn job<C: AsRef<[N]>, N: Display>(
        &mut self,
        name: Option<&str>,
        costs: &[Option<C>],
    ) -> Result<&mut Self, ReadError> {
        let added = self.read(name, costs).and_then(|()| self.table.push(name, &self.costs, 1));
        added.map_err(|fault| fault.in_file(LABEL))?;
        Ok(self)
    }

    /// The finished instance. Costs that have too many digits are rounded down, with a warning.
    pub fn build(self) -> Result<Loaded, ReadError> {
        labelled(self.table.finish("numbers", &self.options), LABEL, &self.options)
    }

    fn read<C: AsRef<[N]>, N: Display>(
        &mut self,
        name: Option<&str>,
        costs: &[Option<C>],
    ) -> Result<(), Fault> {
        let (job, dimensions) = (self.table.jobs(), self.table.dimensions());
        if costs.len() != self.types.len() {
            let (found, expected) = (costs.len(), self.types.len());
            return Err(InstanceError::WrongTypeCount { job, found, expected }.into());
        }
        self.costs.clear();
        for (kind, cost) in self.types.iter().zip(costs) {
            let Some(cost) = cost.as_ref().map(AsRef::as_ref) else {
                self.costs.extend(std::iter::repeat_n(None, dimensions));
                continue;
            };
            if cost.len() != dimensions {
                let (kind, found) = (kind.clone(), cost.len());
                return Err(InstanceError::Ragged { job, kind, found, expected: dimensions }.into());
            }
            for number in cost {
                self.text.clear();
                write!(self.text, "{number}").expect("a string takes any text");
                self.costs.push(Some(Decimal::parse(&self.text).map_err(|error| {
                    let (job, cause) =
                        (job_label(job, name), error.explain(&self.text, Some("None")));
                    Fault::new(format!("{job} on type {}: {cause}", quoted(kind)))
                })?));
            }
        }
        Ok(())
    }
}
