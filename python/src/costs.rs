//! Instances from nested lists and from the bytes of an array.

use std::fmt;

use fewtypes::formats::{DecimalBuilder, Machines, Prices};
use fewtypes::limits::{MAX_DIMENSIONS, MAX_TYPES};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyFloat, PyFrozenSet, PySet, PyString};

use crate::errors::value_error;
use crate::instance::{Instance, Reading};

/// Ctrl-C is looked for once in so many jobs.
const JOBS_PER_LOOK: usize = 1 << 16;

/// A cost, which prints as it does in Python.
enum Number {
    Whole(i64),
    Double(f64),
    Single(f32),
    Text(String),
    /// `None` or NaN.
    Missing,
    Infinite,
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Whole(number) => number.fmt(f),
            Number::Double(number) => number.fmt(f),
            Number::Single(number) => number.fmt(f),
            Number::Text(text) => text.fmt(f),
            Number::Missing | Number::Infinite => Ok(()),
        }
    }
}

impl Number {
    /// `finite` is the number as its own type has it.
    fn of_float(number: f64, finite: Number) -> Number {
        match number {
            f64::INFINITY => Number::Infinite,
            _ if number.is_nan() => Number::Missing,
            // Whole numbers print faster as such, and below 2^24 every one is exact in any float.
            _ if number.fract() == 0.0 && number.abs() < 16_777_216.0 => {
                Number::Whole(number as i64)
            }
            _ => finite,
        }
    }

    fn of_object(object: &Bound<'_, PyAny>) -> PyResult<Number> {
        if let Ok(float) = object.cast::<PyFloat>() {
            return Ok(Number::of_float(float.value(), Number::Double(float.value())));
        }
        let text = object.str()?.to_str()?.to_owned();
        Ok(match text.to_ascii_lowercase().as_str() {
            "none" | "nan" | "<na>" => Number::Missing,
            "inf" | "infinity" => Number::Infinite,
            _ => Number::Text(text),
        })
    }
}

/// Takes jobs one by one.
struct Jobs {
    builder: DecimalBuilder,
    types: Vec<String>,
    names: Option<Vec<String>>,
    added: usize,
}

/// The jobs' names, the dimensions' names, and a heading for all costs.
type Names = (Option<Vec<String>>, Option<Vec<String>>, Option<String>);

impl Jobs {
    /// The counts in `reading` also name the types, in the order of the costs. Those that are sought follow.
    fn new(reading: Reading, dimensions: usize, names: Names) -> PyResult<Jobs> {
        let (names, dimension_names, heading) = names;
        let options = reading.parse()?;
        let priced = options.prices.iter().flat_map(Prices::types);
        let sought = priced.chain(options.vary.as_deref()).filter(|name| !name.is_empty());
        let sought = Vec::from_iter(sought);
        let only_type = || sought.first().map_or("machine", |name| name).to_owned();
        let mut counts = match &options.machines {
            _ if options.speeds.is_some() || options.catalogue.is_some() => {
                vec![("machine".to_owned(), 1)]
            }
            Some(Machines::PerType(counts)) => counts.clone(),
            Some(Machines::Total(total)) => vec![(only_type(), *total)],
            None if options.vary.is_some() || options.prices.is_some() => vec![(only_type(), 1)],
            None if let Some(hosts) = &options.hosts => match Vec::from_iter(hosts.types())[..] {
                [] => vec![(only_type(), 1)],
                [only] => vec![(only.to_owned(), 1)],
                _ => {
                    let mend = r#"beside hosts, name them in that order, as in machines={"cpu": 0, "gpu": 0}"#;
                    return Err(value_error(format!(
                        "the costs do not say which type is which; {mend}"
                    )));
                }
            },
            None => {
                let example = r#"machines={"cpu": 8, "gpu": 2}"#;
                return Err(value_error(format!("the machines are missing; give {example}")));
            }
        };
        for name in sought.into_iter().filter(|_| options.speeds.is_none()) {
            if !counts.iter().any(|(other, _)| other.eq_ignore_ascii_case(name)) {
                counts.push((name.to_owned(), 1));
            }
        }
        let types = counts.iter().map(|(name, _)| name.clone()).collect();
        let mut builder = DecimalBuilder::new(counts, dimensions, options).map_err(value_error)?;
        if let Some(heading) = heading {
            builder.heading(&heading);
        }
        if let Some(names) = dimension_names {
            if names.len() != dimensions {
                let cause = format!("there are {} names for {dimensions} dimensions", names.len());
                return Err(value_error(format!("{cause}; give one for each")));
            }
            builder.dimension_names(|dimension| names[dimension].clone());
        }
        Ok(Jobs { builder, types, names, added: 0 })
    }

    /// Adds a job from its numbers on each type.
    fn add<'a>(&mut self, by_type: impl Iterator<Item = &'a [Number]>) -> PyResult<()> {
        let job = self.added;
        let mut costs = Vec::with_capacity(self.types.len());
        for (kind, numbers) in by_type.enumerate() {
            let missing = numbers.iter().filter(|number| matches!(number, Number::Missing)).count();
            let is_infinite = numbers.iter().any(|number| matches!(number, Number::Infinite));
            if missing > 0 && missing < numbers.len() && !is_infinite {
                return Err(value_error(format!(
                    "costs[{job}][{kind}] lacks some dimensions but not all; write 0 there, or None \
                     for all where the job cannot run"
                )));
            }
            costs.push((missing == 0 && !is_infinite).then_some(numbers));
        }
        let name = self.names.as_ref().and_then(|names| names.get(job));
        self.builder.job(name.map(String::as_str), &costs).map_err(value_error)?;
        self.added += 1;
        Ok(())
    }

    fn build(self) -> PyResult<Instance> {
        if let Some(names) = self.names.filter(|names| names.len() != self.added) {
            let cause = format!("there are {} names for {} jobs", names.len(), self.added);
            return Err(value_error(format!("{cause}; give one for each")));
        }
        self.builder.build().map(Instance::from).map_err(value_error)
    }
}

/// `bytes` holds jobs × types × dimensions little-endian numbers of numpy's type `code`.
#[pyfunction]
pub fn from_array(
    py: Python<'_>,
    bytes: &[u8],
    code: &str,
    shape: (usize, usize),
    reading: Reading,
    names: Names,
) -> PyResult<Instance> {
    fn array<const N: usize>(bytes: &[u8]) -> [u8; N] {
        bytes.try_into().expect("a chunk has the number's size")
    }
    let (types, dimensions) = shape;
    let (size, number): (usize, fn(&[u8]) -> Number) = match code {
        "<i8" => (8, |bytes| Number::Whole(i64::from_le_bytes(array(bytes)))),
        "<f8" => (8, |bytes| {
            let number = f64::from_le_bytes(array(bytes));
            Number::of_float(number, Number::Double(number))
        }),
        "<f4" => (4, |bytes| {
            let number = f32::from_le_bytes(array(bytes));
            Number::of_float(number.into(), Number::Single(number))
        }),
        _ => return Err(value_error(format!("{code:?} is no type of number that is read"))),
    };
    let mut jobs = Jobs::new(reading, dimensions, names)?;
    if types != jobs.types.len() {
        let cause = format!("the costs have {types} types, and machines has {}", jobs.types.len());
        return Err(value_error(format!("{cause}; give jobs × types, and a count for each type")));
    }
    let (row, mut numbers) = (size * types * dimensions, Vec::new());
    for block in bytes.chunks(row * JOBS_PER_LOOK) {
        py.check_signals()?;
        py.detach(|| {
            block.chunks_exact(row).try_for_each(|job| {
                numbers.clear();
                numbers.extend(job.chunks_exact(size).map(number));
                jobs.add(numbers.chunks(dimensions))
            })
        })?;
    }
    py.detach(|| jobs.build())
}

/// `costs` has a list for each job, with a number, a list of numbers or `None` for each type.
#[pyfunction]
pub fn from_lists(
    py: Python<'_>,
    costs: Vec<Bound<'_, PyAny>>,
    reading: Reading,
    names: Names,
) -> PyResult<Instance> {
    let read = |job: usize| -> PyResult<Vec<Vec<Number>>> {
        let of_type = |cost: &Bound<'_, PyAny>| {
            items(cost, MAX_DIMENSIONS, job)?.iter().map(Number::of_object).collect()
        };
        items(&costs[job], MAX_TYPES, job)?.iter().map(of_type).collect()
    };
    let first = if costs.is_empty() { Vec::new() } else { read(0)? };
    let named = names.1.as_ref().map(Vec::len);
    let dimensions = first.iter().map(Vec::len).max().or(named).unwrap_or(1);
    let mut jobs = Jobs::new(reading, dimensions, names)?;
    for job in 0..costs.len() {
        py.check_signals()?;
        jobs.add(read(job)?.iter().map(Vec::as_slice))?;
    }
    py.detach(|| jobs.build())
}

/// The items of a list, a tuple or an array. Anything else is its own only item.
fn items<'py>(
    object: &Bound<'py, PyAny>,
    limit: usize,
    job: usize,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let has_no_order = object.is_instance_of::<PyDict>()
        || object.is_instance_of::<PySet>()
        || object.is_instance_of::<PyFrozenSet>();
    let is_single = object.is_instance_of::<PyFloat>()
        || object.is_instance_of::<PyString>()
        || object.is_instance_of::<PyBytes>();
    if has_no_order || is_single || !object.hasattr(pyo3::intern!(object.py(), "__len__"))? {
        return Ok(vec![object.clone()]);
    }
    // An array of no dimensions has the method, but no items.
    let Ok(items) = object.try_iter() else { return Ok(vec![object.clone()]) };
    let items = items.take(limit + 1).collect::<PyResult<Vec<_>>>()?;
    if items.len() > limit {
        let cause = format!("costs[{job}] has a list beyond the limit of {limit} items");
        return Err(value_error(format!(
            "{cause}; give jobs × types or jobs × types × dimensions"
        )));
    }
    Ok(items)
}
