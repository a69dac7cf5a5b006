//! The account as JSON, in the user's units.

use std::io::{self, Write};

use serde_json::{Value as Json, json};

use super::view::View;
use crate::formats::field;
use crate::model::objective::Value;
use crate::model::schedule::Machine;
use crate::proof::account::{Class, Pattern, Share, Step, StepKind};

pub(super) fn write(view: &View, out: &mut impl Write) -> io::Result<()> {
    let View { account, outcome, .. } = view;
    let class = |(Class { kinds, jobs }, size): (&Class, &Vec<u64>)| {
        let size = Vec::from_iter(size.iter().map(|&ticks| view.in_units(ticks as f64)));
        json!({"type": kinds[0], "types": kinds, "size": size, "jobs": jobs})
    };
    let pattern = |Pattern { machine, slots, level }: &Pattern| {
        on(Some(*machine), json!({"slots": slots, "level": view.in_units(*level)}))
    };
    let share = |&Share { job, machine, amount }: &Share| {
        on(Some(machine), json!({"job": job, "share": amount}))
    };
    let mut artificial = view.instance.jobs()..;
    let step = |Step { kind, place, jobs, placed }: &Step| {
        let placed =
            Vec::from_iter(placed.iter().map(|&(job, to)| on(Some(to), json!({"job": job}))));
        let made = (*kind == StepKind::Merge).then(|| artificial.next());
        on(*place, json!({"kind": name(*kind), "jobs": jobs, "artificial": made, "placed": placed}))
    };
    let small_below = account.thresholds.iter().map(|least| least.map(|it| view.in_units(it)));
    let pairs = view.schedule.assignment().iter().map(|machine| [machine.kind, machine.index]);
    out.write_all(b"{\n \"version\": 1")?;
    field(out, "norm", &account.norm)?;
    field(out, "target", &view.in_units(account.target))?;
    field(out, "delta", &account.delta)?;
    field(out, "guess_found_by", account.found_by)?;
    field(out, "small_below", &Vec::from_iter(small_below))?;
    list(out, "classes", account.classes.iter().zip(&view.sizes).map(class))?;
    list(out, "patterns", account.patterns.iter().map(pattern))?;
    list(out, "fractional", account.shares.iter().map(share))?;
    list(out, "steps", account.steps.iter().map(step))?;
    field(out, "assignment", &Vec::from_iter(pairs))?;
    field(out, "objective", &outcome.objective.map(Value::to_f64))?;
    field(out, "lower_bound", &outcome.lower_bound.map(Value::to_f64))?;
    out.write_all(b"\n}\n")
}

fn name(kind: StepKind) -> &'static str {
    match kind {
        StepKind::Vertex => "vertex",
        StepKind::TakeSlot => "take-slot",
        StepKind::CloseMachine => "close-machine",
        StepKind::CloseHuge => "close-huge",
        StepKind::Merge => "merge",
        StepKind::Unmerge => "unmerge",
    }
}

fn on(machine: Option<Machine>, mut object: Json) -> Json {
    object["type"] = json!(machine.map(|machine| machine.kind));
    object["machine"] = json!(machine.map(|machine| machine.index));
    object
}

/// With an item on each line.
fn list(out: &mut impl Write, key: &str, items: impl Iterator<Item = Json>) -> io::Result<()> {
    write!(out, ",\n \"{key}\": [")?;
    for (at, item) in items.enumerate() {
        write!(out, "{}\n  {item}", if at == 0 { "" } else { "," })?;
    }
    out.write_all(b"]")
}
