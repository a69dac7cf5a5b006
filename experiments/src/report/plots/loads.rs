//! The loads of one schedule, with the lower bound.

use std::cmp::Reverse;
use std::path::Path;

use anyhow::{Context, Result};
use fewtypes::{Instance, Outcome, Value};
use plotters::style::RGBColor;

use super::axis::{Axis, Frame};
use super::canvas::{Align, Canvas, MARGIN, WIDTH};
use super::legend::{self, Key};
use super::palette::{FILLS, INK};
use super::style::Style;
use super::text::{LINE, NORMAL, wrap_name};
use crate::report::digits::counted;

const MOST_PANELS: usize = 6;
/// With more machines, one bar stands for several neighbours.
const MOST_BARS: usize = 400;

/// A machine's type, and its load in each dimension.
type Loaded = (usize, Vec<u64>);

/// Draws the machines' loads in the outcome's schedule as an SVG file, a panel for each dimension.
pub fn plot_loads(instance: &Instance, outcome: &Outcome, path: &Path) -> Result<()> {
    let svg = draw(instance, outcome)?.into_svg()?;
    std::fs::write(path, svg).with_context(|| format!("cannot write {}", path.display()))
}

fn draw(instance: &Instance, outcome: &Outcome) -> Result<Canvas> {
    let schedule = outcome.schedule.as_ref().context("there is no schedule to plot")?;
    let types = schedule.loads(instance)?.into_iter().enumerate();
    let mut machines: Vec<Loaded> =
        types.flat_map(|(kind, all)| all.into_iter().map(move |load| (kind, load))).collect();
    machines.sort_by_cached_key(|(kind, load)| (*kind, Reverse(load.iter().copied().max())));
    let peak = |dimension: usize| machines.iter().map(|(_, load)| load[dimension]).max();
    let mut dimensions: Vec<usize> = (0..instance.dimensions()).collect();
    dimensions.sort_by_cached_key(|&dimension| Reverse(peak(dimension)));
    let highest = Value::from_ticks(instance, peak(dimensions[0]).unwrap_or(0)).to_f64();
    dimensions.truncate(MOST_PANELS);
    dimensions.sort_unstable();

    // A bound on a norm is not a load, so it has no place on the axis.
    let bound = outcome.lower_bound.filter(|bound| bound.ticks().is_some());
    let top = highest.max(bound.map_or(0.0, Value::to_f64));
    let axis = Axis::linear("load", top).padded(0.0, 0.05);
    let height = if dimensions.len() == 1 { 110.0 } else { 62.0 };
    let mut canvas = Canvas::default();
    for &dimension in &dimensions {
        heading(&mut canvas, instance, dimension);
        let frame = Frame::next(&mut canvas, axis.left_edge(height), height);
        frame.beside(&mut canvas, &axis);
        let y = |ticks| frame.y(axis.share(Value::from_ticks(instance, ticks).to_f64()));
        bars(&mut canvas, &frame, &machines, |load| y(load[dimension]));
        canvas.line(&[(frame.left, frame.bottom), (frame.right, frame.bottom)], INK, 0.5);
        if let Some(ticks) = bound.and_then(Value::ticks) {
            Style::GUIDE.line(&mut canvas, &[(frame.left, y(ticks)), (frame.right, y(ticks))]);
        }
        canvas.bottom += 3.0;
    }
    let at = ((axis.left_edge(height) + WIDTH) / 2.0, canvas.bottom + 5.0);
    canvas.text("machines, by type and falling load", at, Align::Centre, NORMAL, INK);
    canvas.bottom += 14.0;
    key(&mut canvas, instance, bound.is_some());
    notes(&mut canvas, instance, outcome);
    Ok(canvas)
}

fn heading(canvas: &mut Canvas, instance: &Instance, dimension: usize) {
    let name = match instance.dimension_names() {
        Some(names) => names[dimension].clone(),
        None if instance.dimensions() == 1 => return,
        None => format!("dimension {}", dimension + 1),
    };
    let lines = wrap_name(&name, WIDTH - 2.0 * MARGIN);
    let height = LINE * lines.len() as f64;
    canvas.lines(&lines, (WIDTH / 2.0, canvas.bottom + MARGIN + height / 2.0), Align::Centre);
    canvas.bottom += height - 1.0;
}

/// The light colours come first, as the bound's line must show on them.
fn colour(kind: usize) -> RGBColor {
    FILLS[[1, 3, 6, 5, 7, 8, 2, 4, 0][kind % FILLS.len()]]
}

/// `top` gives the upper edge of a machine's bar.
fn bars(canvas: &mut Canvas, frame: &Frame, machines: &[Loaded], top: impl Fn(&[u64]) -> f64) {
    let x = |position: f64| frame.x(0.01 + 0.99 * position / machines.len() as f64);
    let gap = if machines.len() <= 100 { 0.1 } else { 0.0 };
    let mut first = 0.0;
    for of_type in machines.chunk_by(|a, b| a.0 == b.0) {
        // One outline for the type leaves no seams between narrow bars.
        let mut outline = vec![(x(first), frame.bottom)];
        for bin in of_type.chunks(machines.len().div_ceil(MOST_BARS)) {
            let y = bin.iter().map(|(_, load)| top(load)).fold(frame.bottom, f64::min);
            let (left, right) = (x(first + gap), x(first + bin.len() as f64 - gap));
            outline.extend([(left, frame.bottom), (left, y), (right, y), (right, frame.bottom)]);
            first += bin.len() as f64;
        }
        canvas.area(&outline, colour(of_type[0].0));
    }
}

fn key(canvas: &mut Canvas, instance: &Instance, with_bound: bool) {
    let types = instance.types().iter().enumerate().filter(|(_, kind)| kind.machines > 0);
    let mut keys: Vec<_> = types
        .map(|(index, kind)| {
            (Key::Fill(colour(index)), format!("{} ({})", kind.name, kind.machines))
        })
        .collect();
    if instance.types().len() > FILLS.len() {
        keys.clear();
    }
    keys.extend(with_bound.then(|| (Key::Line(Style::GUIDE), "lower bound".to_owned())));
    legend::draw(canvas, &keys);
}

fn notes(canvas: &mut Canvas, instance: &Instance, outcome: &Outcome) {
    let show = |value: Value| match value.ticks() {
        Some(_) => value.to_string(),
        None => super::axis::tick_label(value.to_f64()),
    };
    if let Some(objective) = outcome.objective {
        let name = if objective.ticks().is_some() { "Makespan" } else { "Norm" };
        let bound = outcome.lower_bound.map(|bound| format!(", lower bound {}", show(bound)));
        let (objective, bound) = (show(objective), bound.unwrap_or_default());
        canvas.note(&format!("{name} {objective}{bound} ({}).", outcome.status));
    }
    if instance.types().len() > FILLS.len() {
        canvas.note(&format!("The {} types stand in input order.", instance.types().len()));
    }
    if let merged @ 2.. = instance.machines().div_ceil(MOST_BARS) {
        canvas.note(&format!("A bar is the highest of up to {}.", counted(merged, "machine")));
    }
    if instance.dimensions() > MOST_PANELS {
        let all = instance.dimensions();
        canvas.note(&format!(
            "Shown are the {MOST_PANELS} of {all} dimensions with the highest loads."
        ));
    }
}
