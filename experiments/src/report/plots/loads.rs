//! The loads of one schedule, with the lower bound.

use std::cmp::Reverse;
use std::path::Path;

use anyhow::{Context, Result};
use fewtypes::formats::Loaded;
use fewtypes::{Instance, Outcome, Value};
use plotters::style::RGBColor;

use super::axis::{Axis, Frame};
use super::canvas::{Align, Canvas, MARGIN};
use super::legend::{self, Key};
use super::palette::{FILLS, INK};
use super::style::Style;
use super::text::{LINE, NORMAL, wrap_name};
use crate::report::config::USUAL_WIDTH;
use crate::report::digits::counted;

const MOST_PANELS: usize = 6;
/// With more machines, one bar stands for several neighbours.
const MOST_BARS: usize = 400;

/// A machine's type, and its load in each dimension.
type Machine = (usize, Vec<f64>);

/// Draws the machines' loads in the outcome's schedule as an SVG file, a panel for each dimension, in the
/// user's own units.
pub fn plot_loads(loaded: &Loaded, outcome: &Outcome, path: &Path) -> Result<()> {
    let svg = draw(loaded, outcome)?.into_svg()?;
    std::fs::write(path, svg).with_context(|| format!("cannot write {}", path.display()))
}

fn draw(loaded: &Loaded, outcome: &Outcome) -> Result<Canvas> {
    let (instance, limits) = (&loaded.instance, loaded.capacities());
    let has_limits = limits.iter().flatten().any(Option::is_some);
    let limit = |kind: usize, dimension: usize| limits[kind][dimension].map(Value::to_f64);
    let (machines, dimensions) = sorted(loaded, outcome, limit)?;
    // A bound on a norm or on a share is not a load, so it has no place on the axis.
    let bound = outcome.lower_bound.filter(|bound| bound.ticks().is_some()).map(Value::to_f64);
    let bound_in = |dimension| bound.filter(|_| !has_limits || loaded.minimised == Some(dimension));
    let top = |dimension: usize| {
        let loads = machines.iter().map(|(kind, load)| (load[dimension], limit(*kind, dimension)));
        let tops = loads.map(|(load, limit)| load.max(limit.unwrap_or(0.0)));
        tops.fold(bound_in(dimension).unwrap_or(0.0), f64::max)
    };
    let highest = dimensions.iter().map(|&dimension| top(dimension)).fold(0.0, f64::max);
    let axis = |d: usize| {
        Axis::linear("load", if has_limits { top(d) } else { highest }).padded(0.0, 0.05)
    };
    let axes = Vec::from_iter(dimensions.iter().map(|&dimension| axis(dimension)));
    let height = if dimensions.len() == 1 { 110.0 } else { 62.0 };
    let left = axes.iter().map(|axis| axis.left_edge(height)).fold(0.0, f64::max);
    let mut canvas = Canvas::new(USUAL_WIDTH);
    for (&dimension, axis) in dimensions.iter().zip(&axes) {
        heading(&mut canvas, instance, dimension);
        let frame = Frame::next(&mut canvas, left, height);
        frame.beside(&mut canvas, axis);
        let y = |load| frame.y(axis.share(load));
        let limit = |kind| limit(kind, dimension).map(y);
        bars(&mut canvas, &frame, &machines, |load| y(load[dimension]), limit);
        canvas.line(&[(frame.left, frame.bottom), (frame.right, frame.bottom)], INK, 0.5);
        if let Some(bound) = bound_in(dimension) {
            Style::GUIDE.line(&mut canvas, &[(frame.left, y(bound)), (frame.right, y(bound))]);
        }
        canvas.bottom += 3.0;
    }
    let at = ((left + canvas.width) / 2.0, canvas.bottom + 5.0);
    canvas.text("machines, by type and falling load", at, Align::Centre, NORMAL, INK);
    canvas.bottom += 14.0;
    key(&mut canvas, instance, dimensions.iter().any(|&dimension| bound_in(dimension).is_some()));
    notes(&mut canvas, loaded, outcome);
    if has_limits {
        canvas.remark("A solid line is the most that a type's machines may hold.");
    }
    Ok(canvas)
}

/// The machines by type and falling load, and the fullest dimensions. Loads are compared as shares of their
/// limits; a minimised dimension comes before all.
fn sorted(
    loaded: &Loaded,
    outcome: &Outcome,
    limit: impl Fn(usize, usize) -> Option<f64>,
) -> Result<(Vec<Machine>, Vec<usize>)> {
    let schedule = outcome.schedule.as_ref().context("there is no schedule to plot")?;
    let real = |load: Vec<Value>| load.into_iter().map(Value::to_f64).collect();
    let types = loaded.own_loads(schedule)?.into_iter().enumerate();
    let mut machines: Vec<Machine> =
        types.flat_map(|(kind, all)| all.into_iter().map(move |load| (kind, real(load)))).collect();
    // Floats that are not negative order as their bits do.
    let fill = |(kind, load): &Machine, d: usize| {
        (loaded.minimised == Some(d), (load[d] / limit(*kind, d).unwrap_or(1.0)).to_bits())
    };
    let mut dimensions: Vec<usize> = (0..loaded.instance.dimensions()).collect();
    machines.sort_by_cached_key(|m| (m.0, Reverse(dimensions.iter().map(|&d| fill(m, d)).max())));
    dimensions.sort_by_cached_key(|&d| Reverse(machines.iter().map(|m| fill(m, d)).max()));
    dimensions.truncate(MOST_PANELS);
    dimensions.sort_unstable();
    Ok((machines, dimensions))
}

fn heading(canvas: &mut Canvas, instance: &Instance, dimension: usize) {
    let name = match instance.dimension_names() {
        Some(names) => names[dimension].clone(),
        None if instance.dimensions() == 1 => return,
        None => format!("dimension {}", dimension + 1),
    };
    let lines = wrap_name(&name, canvas.width - 2.0 * MARGIN);
    let height = LINE * lines.len() as f64;
    canvas.lines(
        &lines,
        (canvas.width / 2.0, canvas.bottom + MARGIN + height / 2.0),
        Align::Centre,
    );
    canvas.bottom += height - 1.0;
}

/// The light colours come first, as the bound's line must show on them.
fn colour(kind: usize) -> RGBColor {
    FILLS[[1, 3, 6, 5, 7, 8, 2, 4, 0][kind % FILLS.len()]]
}

/// `top` gives the upper edge of a machine's bar, and `limit` the height of a type's capacity.
fn bars(
    canvas: &mut Canvas,
    frame: &Frame,
    machines: &[Machine],
    top: impl Fn(&[f64]) -> f64,
    limit: impl Fn(usize) -> Option<f64>,
) {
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
        if let Some(y) = limit(of_type[0].0) {
            canvas.line(&[(outline[0].0, y), (x(first), y)], INK, 0.8);
        }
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

fn notes(canvas: &mut Canvas, loaded: &Loaded, outcome: &Outcome) {
    let instance = &loaded.instance;
    let show = |value: Value| match value.ticks() {
        Some(_) => value.to_string(),
        None => super::axis::tick_label(value.to_f64()),
    };
    if let Some(objective) = outcome.objective {
        let name = match objective.ticks() {
            None => "Norm",
            Some(_) if loaded.minimised.is_some() => "Highest load",
            Some(_) if loaded.is_in_shares() => "Highest share",
            Some(_) => "Makespan",
        };
        let bound = outcome.lower_bound.map(|bound| format!(", lower bound {}", show(bound)));
        let (objective, bound) = (show(objective), bound.unwrap_or_default());
        canvas.remark(&format!("{name} {objective}{bound} ({}).", outcome.status));
    }
    if instance.types().len() > FILLS.len() {
        canvas.remark(&format!("The {} types stand in input order.", instance.types().len()));
    }
    if let merged @ 2.. = instance.machines().div_ceil(MOST_BARS) {
        canvas.remark(&format!("A bar is the highest of up to {}.", counted(merged, "machine")));
    }
    if instance.dimensions() > MOST_PANELS {
        let all = instance.dimensions();
        canvas.remark(&format!(
            "Shown are the {MOST_PANELS} of {all} dimensions with the highest loads."
        ));
    }
}
