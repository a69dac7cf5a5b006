//! Writes instance JSON and solution JSON, with exact decimals in the user's units.

use std::io::{self, BufWriter, Write};

use serde::Serialize;

use super::document::VERSION;
use crate::model::instance::Instance;
use crate::model::objective::{Objective, Value};
use crate::model::schedule::Schedule;
use crate::proof::outcome::Outcome;

/// Writes an instance as JSON, a job a line. Reading it back gives an equal instance, and equal
/// instances give equal bytes.
pub fn write_instance(instance: &Instance, writer: impl Write) -> io::Result<()> {
    let out = &mut BufWriter::new(writer);
    write_head(instance, out)?;
    list(out, 0..instance.jobs(), |out, job| write_job(out, instance, job))?;
    out.write_all(b"\n}\n")?;
    out.flush()
}

/// Instance JSON up to its list of jobs.
pub(in crate::formats) fn write_head(instance: &Instance, out: &mut impl Write) -> io::Result<()> {
    write!(out, "{{\n \"version\": {VERSION}")?;
    if let Some(name) = instance.name() {
        field(out, "name", name)?;
    }
    if let discount @ 1.. = instance.bound_discount() {
        write!(out, ",\n \"bound_discount\": {}", Value::from_ticks(instance, discount))?;
    }
    match instance.dimension_names() {
        Some(names) => field(out, "dimensions", names)?,
        // Otherwise the first job shows it.
        None if instance.jobs() == 0 => field(out, "dimensions", &instance.dimensions())?,
        None => {}
    }
    if let Some(parts) = instance.parts() {
        field(out, "parts", &parts.of_jobs)?;
        field(out, "fixed", &Pairs(&parts.fixed.iter().copied().collect()))?;
    }
    out.write_all(b",\n \"types\": ")?;
    list(out, instance.types(), |out, kind| {
        out.write_all(b"\n  {\"name\": ")?;
        serde_json::to_writer(&mut *out, &kind.name)?;
        write!(out, ", \"machines\": {}}}", kind.machines)
    })?;
    out.write_all(b",\n \"jobs\": ")
}

fn write_job<W: Write>(out: &mut W, instance: &Instance, job: usize) -> io::Result<()> {
    out.write_all(b"\n  {")?;
    if let Some(name) = instance.job_name(job) {
        out.write_all(b"\"name\": ")?;
        serde_json::to_writer(&mut *out, name)?;
        out.write_all(b", ")?;
    }
    out.write_all(b"\"cost\": ")?;
    list(out, 0..instance.types().len(), |out, kind| match instance.cost(job, kind) {
        Some(cost) => list(out, cost, |out, &ticks| match instance.decimals() {
            0 => Ok(serde_json::to_writer(out, &ticks)?),
            _ => write!(out, "{}", Value::from_ticks(instance, ticks)),
        }),
        None => out.write_all(b"null"),
    })?;
    out.write_all(b"}")
}

/// Writes the outcome of a run on `instance` that minimised `objective` to within `eps`.
///
/// A certificate goes under `certificate` only if it proves the whole lower bound, and otherwise
/// under `partial_certificate`.
pub fn write_solution(
    instance: &Instance,
    outcome: &Outcome,
    objective: Objective,
    eps: Option<f64>,
    writer: impl Write,
) -> io::Result<()> {
    let out = &mut BufWriter::new(writer);
    write_solution_keys(instance, outcome, objective, eps, out)?;
    out.write_all(b"\n}\n")?;
    out.flush()
}

/// As [`write_solution`], and leaves the object open for more keys.
pub(crate) fn write_solution_keys(
    instance: &Instance,
    outcome: &Outcome,
    objective: Objective,
    eps: Option<f64>,
    out: &mut impl Write,
) -> io::Result<()> {
    let norm = if let Objective::Norm(p) = objective { Some(p) } else { None };
    let certificate = outcome.certificate.as_ref();
    let is_partial = certificate.zip(outcome.lower_bound).is_some_and(|(certificate, bound)| {
        certificate.discounted_bound(instance).real_ticks() < bound.real_ticks()
    });
    write!(out, "{{\n \"version\": {VERSION}")?;
    field(out, "status", &outcome.status)?;
    field(out, "reason", &outcome.reason)?;
    field(out, "norm", &norm)?;
    field(out, "eps", &eps)?;
    for (key, value) in [("objective", outcome.objective), ("lower_bound", outcome.lower_bound)] {
        match value {
            Some(value) => write!(out, ",\n \"{key}\": {value}")?,
            None => field(out, key, &())?,
        }
    }
    field(out, "seconds", &outcome.seconds)?;
    field(
        out,
        "assignment",
        &outcome.schedule.as_ref().map(|it| instance.spread(it)).as_ref().map(Pairs),
    )?;
    field(out, "certificate", &certificate.filter(|_| !is_partial))?;
    if is_partial {
        field(out, "partial_certificate", &certificate)?;
    }
    field(out, "stats", &outcome.stats)
}

struct Pairs<'a>(&'a Schedule);

impl Serialize for Pairs<'_> {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.0.assignment().iter().map(|machine| (machine.kind, machine.index)))
    }
}

/// Adds a key to an object that has one already.
pub(crate) fn field(
    out: &mut impl Write,
    key: &str,
    value: &(impl Serialize + ?Sized),
) -> io::Result<()> {
    write!(out, ",\n \"{key}\": ")?;
    Ok(serde_json::to_writer(out, value)?)
}

fn list<W: Write, T>(
    out: &mut W,
    items: impl IntoIterator<Item = T>,
    mut write_item: impl FnMut(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(b"[")?;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_all(b",")?;
        }
        write_item(out, item)?;
    }
    out.write_all(b"]")
}
