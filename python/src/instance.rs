//! Instances, from files and from generators.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use fewtypes::formats::{self, Loaded, Machines, ReadOptions};
use fewtypes::{Schedule, Value};
use fewtypes_generators::{Family, Spec};
use pyo3::prelude::*;

use crate::errors::value_error;

/// An instance, with what reading it has settled.
#[pyclass(frozen, module = "fewtypes._native")]
pub struct Instance {
    pub inner: Arc<fewtypes::Instance>,
    pub deadline: Option<u64>,
    pub varied: Option<usize>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

impl From<fewtypes::Instance> for Instance {
    fn from(inner: fewtypes::Instance) -> Instance {
        Instance { inner: inner.into(), deadline: None, varied: None, warnings: Vec::new() }
    }
}

impl From<Loaded> for Instance {
    fn from(Loaded { instance, deadline, varied, warnings, .. }: Loaded) -> Instance {
        Instance { inner: instance.into(), deadline, varied, warnings }
    }
}

/// The text that a writer of ours gives.
pub fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> PyResult<String> {
    let mut bytes = Vec::new();
    write(&mut bytes).map_err(value_error)?;
    String::from_utf8(bytes).map_err(value_error)
}

#[pymethods]
impl Instance {
    /// The jobs, the dimensions, and each type's name and count.
    fn shape(&self) -> (usize, usize, Vec<(&str, usize)>) {
        let types = self.inner.types().iter().map(|kind| (kind.name.as_str(), kind.machines));
        (self.inner.jobs(), self.inner.dimensions(), types.collect())
    }

    fn job_names(&self) -> Vec<Option<&str>> {
        (0..self.inner.jobs()).map(|job| self.inner.job_name(job)).collect()
    }

    /// The highest makespan that fits, in the user's units.
    fn deadline(&self) -> Option<String> {
        self.deadline.map(|ticks| Value::from_ticks(&self.inner, ticks).to_string())
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        py.detach(|| written(|out| formats::write_instance(&self.inner, out)))
    }

    fn assignment_csv(&self, solution: &str) -> PyResult<String> {
        let Some(schedule) = self.schedule(solution)? else { return Ok(String::new()) };
        written(|out| formats::write_assignment(&self.inner, &schedule, out))
    }

    fn bottleneck(&self, solution: &str) -> PyResult<Option<String>> {
        Ok(self
            .schedule(solution)?
            .and_then(|schedule| formats::bottleneck(&self.inner, &schedule)))
    }
}

impl Instance {
    fn schedule(&self, solution: &str) -> PyResult<Option<Schedule>> {
        let solution = formats::read_solution(solution.as_bytes(), "solution", &self.inner);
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
        (options.ignore, options.sheet, options.vary) = (self.ignore, self.sheet, self.vary);
        Ok(options)
    }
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
