//! Instances, from files and from generators.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use fewtypes::formats::{self, Loaded, Machines, ReadOptions};
use fewtypes::{Schedule, Value};
use fewtypes_generators::{Family, Spec};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::errors::value_error;

/// An instance, with what reading it has settled.
#[pyclass(frozen, module = "fewtypes._native")]
pub struct Instance(pub Arc<Loaded>);

impl<T: Into<Loaded>> From<T> for Instance {
    fn from(read: T) -> Instance {
        Instance(Arc::new(read.into()))
    }
}

/// Bytes in memory. Where a `Vec` would abort the interpreter for lack of it, this fails.
pub struct Buffer(Vec<u8>);

impl io::Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The text that a writer of ours gives.
pub fn written(write: impl FnOnce(&mut Buffer) -> io::Result<()>) -> PyResult<String> {
    let mut buffer = Buffer(Vec::new());
    write(&mut buffer).map_err(|error| match error.kind() {
        io::ErrorKind::OutOfMemory => PyMemoryError::new_err("the text does not fit in memory"),
        _ => value_error(error),
    })?;
    String::from_utf8(buffer.0).map_err(value_error)
}

#[pymethods]
impl Instance {
    #[getter]
    fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    #[getter]
    fn notes(&self) -> &[String] {
        &self.0.notes
    }

    #[getter]
    fn minimised(&self) -> Option<usize> {
        self.0.minimised
    }

    #[getter]
    fn has_prices(&self) -> bool {
        self.0.has_prices()
    }

    #[getter]
    fn description(&self) -> &str {
        &self.0.description
    }

    fn reread(&self, py: Python<'_>, reading: Reading) -> PyResult<Instance> {
        let options = reading.parse()?;
        py.detach(|| self.0.reread(&options)).map(Instance::from).map_err(value_error)
    }

    /// The jobs, the dimensions, and each type's name and count.
    fn shape(&self) -> (usize, usize, Vec<(&str, usize)>) {
        let types = self.0.instance.types().iter().map(|kind| (kind.name.as_str(), kind.machines));
        (self.0.jobs(), self.0.instance.dimensions(), types.collect())
    }

    fn has_job_names(&self) -> bool {
        (0..self.0.jobs()).any(|job| self.0.by_job().instance.job_name(job).is_some())
    }

    /// Equal jobs share one string.
    fn job_names<'py>(&self, py: Python<'py>) -> Vec<Option<Bound<'py, PyString>>> {
        let mut last: Option<(&str, Bound<'py, PyString>)> = None;
        let name = |job| {
            let name = self.0.by_job().instance.job_name(job)?;
            last.take_if(|(other, _)| !std::ptr::eq(*other, name));
            Some(last.get_or_insert_with(|| (name, PyString::new(py, name))).1.clone())
        };
        (0..self.0.jobs()).map(name).collect()
    }

    /// The highest makespan that fits, in the user's units.
    fn deadline(&self) -> Option<String> {
        self.0.deadline.map(|ticks| Value::from_ticks(&self.0.instance, ticks).to_string())
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| written(|out| formats::write_instance(&self.0.instance, out)))
    }

    fn json_by_job(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| written(|out| formats::write_instance(&self.0.by_job().instance, out)))
    }

    fn assignment_csv(&self, solution: &str) -> PyResult<String> {
        let Some(schedule) = self.schedule(solution)? else { return Ok(String::new()) };
        written(|out| self.0.write_plan(&schedule, out))
    }

    fn fits(&self, solution: &str) -> PyResult<Option<bool>> {
        if self.0.deadline.is_none() && self.0.minimised.is_none() {
            return Ok(None);
        }
        Ok(self.schedule(solution)?.and_then(|schedule| self.0.fits(&schedule)))
    }

    fn bottleneck(&self, solution: &str) -> PyResult<Option<String>> {
        Ok(self
            .schedule(solution)?
            .filter(|_| self.0.minimised.is_none())
            .and_then(|schedule| formats::bottleneck(&self.0.instance, &schedule)))
    }
}

impl Instance {
    fn schedule(&self, solution: &str) -> PyResult<Option<Schedule>> {
        let solution = formats::read_solution(solution.as_bytes(), "solution", &self.0.instance);
        Ok(solution.map_err(value_error)?.schedule)
    }
}

#[derive(FromPyObject)]
pub enum Counts {
    Total(usize),
    PerType(Vec<(String, usize)>),
    Text(String),
}

impl Counts {
    pub fn parse(self) -> PyResult<Machines> {
        match self {
            Counts::Total(total) => Ok(Machines::Total(total)),
            Counts::PerType(counts) => Ok(Machines::PerType(counts)),
            Counts::Text(text) => text.parse().map_err(value_error),
        }
    }
}

/// The package's `Reading`.
#[derive(FromPyObject)]
pub struct Reading {
    machines: Option<Counts>,
    capacity: Option<String>,
    ignore: Vec<String>,
    sheet: Option<String>,
    input_format: Option<String>,
    vary: Option<String>,
    deadline: Option<String>,
    each_fits: Option<String>,
    speeds: Option<String>,
    price: Option<String>,
    /// The bytes of a table, and its name in messages.
    catalogue: Option<(Vec<u8>, String)>,
    is_open_ended: bool,
    hosts: Option<(Vec<u8>, String)>,
    pin: Option<String>,
    together: Option<String>,
    previous: Option<(Vec<u8>, String)>,
}

impl Reading {
    pub fn parse(self) -> PyResult<ReadOptions> {
        fn parsed<T>(name: &str, text: Option<String>) -> PyResult<Option<T>>
        where
            T: std::str::FromStr<Err = formats::ParseError>,
        {
            let value = text.map(|text| text.parse()).transpose();
            value.map_err(|error| value_error(format!("{name}: {error}")))
        }
        let mut options = ReadOptions::default();
        options.machines = self.machines.map(Counts::parse).transpose()?;
        options.capacity = parsed("capacity", self.capacity)?;
        options.format = parsed("input_format", self.input_format)?;
        options.deadline = parsed("deadline", self.deadline)?;
        options.each_fits = parsed("each_fits", self.each_fits)?;
        options.speeds = parsed("speeds", self.speeds)?;
        (options.prices, options.is_open_ended) =
            (parsed("price", self.price)?, self.is_open_ended);
        let list = self.catalogue.map(|(bytes, label)| formats::parse_price_list(&bytes, &label));
        options.catalogue = list.transpose().map_err(value_error)?;
        let hosts = self.hosts.map(|(bytes, label)| formats::parse_hosts(&bytes, &label));
        options.hosts = hosts.transpose().map_err(value_error)?;
        let plan = self.previous.map(|(bytes, label)| formats::parse_plan(&bytes, &label));
        options.previous = plan.transpose().map_err(value_error)?;
        (options.pin, options.together) = (self.pin, self.together);
        (options.ignore, options.sheet, options.vary) = (self.ignore, self.sheet, self.vary);
        Ok(options)
    }
}

#[pyfunction]
pub fn unescape_cell(text: &str) -> &str {
    formats::unescape_cell(text)
}

#[pyfunction]
pub fn read(py: Python<'_>, path: PathBuf, reading: Reading) -> PyResult<Instance> {
    let options = reading.parse()?;
    py.detach(|| formats::read_instance(path, &options)).map(Instance::from).map_err(value_error)
}

#[pyfunction]
pub fn parse(py: Python<'_>, bytes: &[u8], label: &str, reading: Reading) -> PyResult<Instance> {
    let options = reading.parse()?;
    let loaded = py.detach(|| formats::parse_instance(bytes, label, &options));
    loaded.map(Instance::from).map_err(value_error)
}

/// The instance, and its optimal makespan where the family proves it.
#[pyfunction]
pub fn generate(
    py: Python<'_>,
    family: &str,
    machines: Counts,
    sizes: (usize, Option<usize>, usize),
    seed: u64,
    parameters: BTreeMap<String, f64>,
) -> PyResult<(Instance, Option<u64>)> {
    let (jobs, types, dimensions) = sizes;
    let family = Family::named(family).ok_or_else(|| {
        let names: Vec<&str> = Family::all().iter().map(|family| family.name()).collect();
        value_error(format!("{family:?} is no family; use one of {}", names.join(", ")))
    })?;
    let machines = machines.parse()?;
    let types = types.unwrap_or(Spec::default_types(&machines));
    let mut spec = Spec::new(family, jobs, machines, types, dimensions);
    (spec.seed, spec.parameters) = (seed, parameters);
    let generated = py.detach(|| spec.generate()).map_err(value_error)?;
    Ok((generated.instance.into(), generated.optimal_makespan))
}
