//! Sizing's answers as JSON, with exact decimals in the user's units.

use std::io::{self, Write};

use serde_json::json;

use super::{Point, Sizing};
use crate::formats::planning::{self, ScaleText, Scaled};
use crate::formats::{Loaded, bottleneck, field, write_solution};
use crate::model::exact::Whole;

use crate::model::instance::Instance;
use crate::model::objective::{Objective, Value};
use crate::proof::certificate::Refutation;

/// Writes the fewest machines of type `kind` that meet `deadline`. Its `solution` and its `proof`
/// are solution JSON.
pub fn write_sizing(
    instance: &Instance,
    kind: usize,
    deadline: u64,
    sizing: &Sizing,
    out: impl Write,
) -> io::Result<()> {
    write_answer(instance, kind, deadline, None, sizing, out)
}

/// With the question as it was asked, where the input is known.
pub(super) fn write_answer(
    instance: &Instance,
    kind: usize,
    deadline: u64,
    input: Option<&Loaded>,
    sizing: &Sizing,
    mut out: impl Write,
) -> io::Result<()> {
    let schedule =
        sizing.solution.as_ref().and_then(|run| Some((run, run.outcome.schedule.as_ref()?)));
    write_start(instance, kind, &mut out)?;
    write!(out, ",\n \"deadline\": {}", Value::from_ticks(instance, deadline))?;
    if let Some((vary, deadline)) = input.map(Loaded::asked) {
        // As text, the deadline keeps its digits in every tool.
        let vary = vary.filter(|name| !name.is_empty());
        let asked = json!({"vary": vary, "deadline": deadline.map(|amount| amount.to_string())});
        write!(out, ",\n \"asked\": {asked}")?;
    }
    for (key, value) in [
        ("status", json!(sizing.status())),
        ("reason", json!(sizing.reason)),
        ("machines", json!(sizing.machines)),
        ("at_least", json!(sizing.at_least)),
        (
            "limited_by",
            json!(schedule.and_then(|(run, schedule)| bottleneck(&run.instance, schedule))),
        ),
        ("seconds", json!(sizing.seconds)),
    ] {
        write!(out, ",\n \"{key}\": {value}")?;
    }
    for (key, run) in [("solution", &sizing.solution), ("proof", &sizing.proof)] {
        write!(out, ",\n \"{key}\": ")?;
        match run {
            Some(run) => {
                write_solution(&run.instance, &run.outcome, Objective::Makespan, None, &mut out)?
            }
            None => out.write_all(b"null")?,
        }
    }
    input.map_or(Ok(()), |loaded| write_scales(loaded, sizing, &mut out))?;
    out.write_all(b"\n}\n")
}

/// What a checker needs to redo the proofs from the user's own numbers.
fn write_scales(loaded: &Loaded, sizing: &Sizing, out: &mut impl Write) -> io::Result<()> {
    let text = |scale: Option<_>| {
        ScaleText::new(&scale.unwrap_or_else(|| loaded.scale()), loaded.instance.dimensions())
    };
    let of_proof = sizing.proof.as_ref().map(|run| {
        let whole = run.outcome.stats.get(Whole::STAT).and_then(|_| loaded.in_whole_numbers());
        text(whole.map(|whole| whole.scale))
    });
    let scaled = |(scale, argument): &(Option<_>, _)| Scaled {
        scale: text(scale.clone()),
        argument: Refutation::clone(argument),
    };
    field(out, "rooms", &planning::rooms(loaded))?;
    write_ticks(loaded, out)?;
    field(out, "proof_scale", &of_proof)?;
    field(out, "impossibility", &sizing.impossibility.as_ref().map(scaled))
}

/// How the numbers of a `solution` follow from the user's own.
pub(super) fn write_ticks(loaded: &Loaded, out: &mut impl Write) -> io::Result<()> {
    field(out, "decimals", &loaded.instance.decimals())?;
    field(out, "solution_scale", &ScaleText::new(&loaded.scale(), loaded.instance.dimensions()))
}

/// Writes the makespan and its bound for each count of type `kind`.
pub fn write_curve(
    instance: &Instance,
    kind: usize,
    points: &[Point],
    mut out: impl Write,
) -> io::Result<()> {
    write_start(instance, kind, &mut out)?;
    out.write_all(b",\n \"curve\": [")?;
    for (index, Point { machines, makespan, lower_bound, status }) in points.iter().enumerate() {
        let comma = if index == 0 { "" } else { "," };
        let makespan = makespan.map_or("null".to_owned(), |makespan| makespan.to_string());
        write!(
            out,
            "{comma}\n  {{\"machines\": {machines}, \"makespan\": {makespan}, \
             \"lower_bound\": {lower_bound}, \"status\": \"{status}\"}}"
        )?;
    }
    out.write_all(b"]\n}\n")
}

fn write_start(instance: &Instance, kind: usize, out: &mut impl Write) -> io::Result<()> {
    write!(out, "{{\n \"version\": 1,\n \"type\": {}", json!(instance.types()[kind].name))
}
