//! Curves over two axes, with a legend and notes.

use super::axis::{Axis, Frame};
use super::canvas::{Align, Canvas, MARGIN, Point};
use super::legend::{self, Key};
use super::style::Style;
use super::tags;
use super::text::{LINE, wrap_name};
use crate::report::config::USUAL_WIDTH;
use crate::report::measure::Figure;
use crate::report::statistics::Interval;

pub const AGAINST_BOUND: &str = "† Against a lower bound where the optimum is not known.";
pub const EXCESS_SCALE: &str =
    "Ratios are drawn on a scale that is logarithmic in the excess over 1.";
/// At the usual width.
const HEIGHT: f64 = 130.0;
/// The height of each of several panels.
const PANEL_HEIGHT: f64 = 76.0;
/// A curve with more points gets markers only here and there.
const MOST_MARKERS: usize = 16;

pub struct Curve {
    pub label: String,
    pub style: Style,
    pub shape: Shape,
    /// Ordered by x.
    pub points: Vec<Datum>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Joined,
    /// Points that have too little in common for a line.
    Loose,
    /// One value that holds for every x.
    Level,
    /// Each value holds until the next x, and the last one to the end.
    Steps,
}

#[derive(Clone, Copy)]
pub struct Datum {
    pub x: f64,
    pub figure: Figure,
    pub interval: Option<Interval>,
}

impl Datum {
    pub fn plain(x: f64, value: f64) -> Datum {
        Datum { x, figure: Figure { value, ..Figure::default() }, interval: None }
    }
}

pub fn is_hollow(figure: Figure) -> bool {
    figure.at_least || figure.apart || figure.has_time_outs
}

/// Every y that the curves show.
pub fn heights<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Vec<f64> {
    let points = curves.into_iter().flat_map(|curve| &curve.points);
    let ends = |datum: &Datum| {
        let (low, high) =
            datum.interval.map_or((datum.figure.value, datum.figure.value), |it| (it.low, it.high));
        [low, datum.figure.value, high]
    };
    points.flat_map(ends).collect()
}

/// Grows with the width, but less.
fn scaled(height: f64, width: f64) -> f64 {
    height * (width / USUAL_WIDTH).sqrt().max(0.9)
}

pub fn draw(width: f64, x: &Axis, y: &Axis, curves: &[Curve]) -> Canvas {
    draw_panels(width, x, y, &[("", curves)])
}

/// Sets of curves on the same axes, one below the other. Several have each its title above it.
pub fn draw_panels(width: f64, x: &Axis, y: &Axis, panels: &[(&str, &[Curve])]) -> Canvas {
    draw_stacked(
        width,
        x,
        &Vec::from_iter(panels.iter().map(|&(title, curves)| (title, y, curves))),
    )
}

/// The same, where each has its own y axis.
pub fn draw_stacked(width: f64, x: &Axis, panels: &[(&str, &Axis, &[Curve])]) -> Canvas {
    let mut canvas = Canvas::new(width);
    let height = scaled(if panels.len() > 1 { PANEL_HEIGHT } else { HEIGHT }, width);
    let left = panels.iter().map(|(_, y, _)| y.left_edge(height)).fold(0.0, f64::max);
    for (title, y, curves) in panels {
        if panels.len() > 1 {
            let lines = wrap_name(title, width - 2.0 * MARGIN);
            let tall = LINE * lines.len() as f64;
            canvas.lines(&lines, (width / 2.0, canvas.bottom + MARGIN + tall / 2.0), Align::Centre);
            canvas.bottom += tall;
        }
        let frame = Frame::next(&mut canvas, left, height);
        draw_curves(&mut canvas, &frame, (x, y), curves);
    }
    let curves = panels.iter().flat_map(|(.., curves)| *curves);
    legend_and_notes(&mut canvas, curves);
    canvas
}

/// Curves whose points have tags, each given with its x and y.
pub fn draw_tagged(
    width: f64,
    x: &Axis,
    y: &Axis,
    curves: &[Curve],
    tags: &[(Point, String)],
) -> Canvas {
    let mut canvas = Canvas::new(width);
    let height = scaled(HEIGHT, width);
    let frame = Frame::next(&mut canvas, y.left_edge(height), height);
    draw_curves(&mut canvas, &frame, (x, y), curves);
    let place = |(at, value): Point| (frame.x(x.share(at)), frame.y(y.share(value)));
    let path = |curve: &Curve| curve.points.iter().map(|d| place((d.x, d.figure.value))).collect();
    let tags = tags.iter().map(|(at, text)| (place(*at), text.as_str()));
    tags::draw(&mut canvas, &frame, &Vec::from_iter(curves.iter().map(path)), tags);
    legend_and_notes(&mut canvas, curves.iter());
    canvas
}

fn legend_and_notes<'a>(canvas: &mut Canvas, curves: impl Iterator<Item = &'a Curve> + Clone) {
    let curves = || curves.clone();
    let mut keys: Vec<(Key, String)> = Vec::new();
    for curve in curves() {
        if keys.iter().all(|(_, label)| *label != curve.label) {
            keys.push((Key::Line(curve.style), curve.label.clone()));
        }
    }
    legend::draw(canvas, &keys);
    explain(canvas, curves().flat_map(|curve| &curve.points));
}

fn draw_curves(canvas: &mut Canvas, frame: &Frame, (x, y): (&Axis, &Axis), curves: &[Curve]) {
    frame.beside(canvas, y);
    frame.below(canvas, x);
    let place = |at: f64, value: f64| (frame.x(x.share(at).min(1.0)), frame.y(y.share(value)));
    // The first curves are the subject, so they are drawn last.
    for (index, curve) in curves.iter().enumerate().rev() {
        let turn = (index as f64 + 0.5) / curves.len() as f64;
        let points: Vec<Point> = curve.points.iter().map(|d| place(d.x, d.figure.value)).collect();
        match curve.shape {
            Shape::Joined | Shape::Loose => joined(canvas, curve, place),
            Shape::Level => {
                let (right, y) = (frame.right, points[0].1);
                curve.style.line(canvas, &[(frame.left, y), (right, y)]);
                let hollow = is_hollow(curve.points[0].figure);
                let x = right - 5.5 * (index % 3) as f64 + 2.0;
                bar(canvas, curve.style, curve.points[0].interval, |value| {
                    (x, place(1.0, value).1)
                });
                curve.style.mark(canvas, (x, y), hollow);
            }
            Shape::Steps => steps(canvas, frame, curve.style, &points, turn),
        }
    }
}

/// Adds the notes that the data call for.
pub fn explain<'a>(canvas: &mut Canvas, data: impl Iterator<Item = &'a Datum> + Clone) {
    type Test = fn(&Datum) -> bool;
    let notes: [(Test, &str); 5] = [
        (|it| it.interval.is_some(), "Bars are 95% intervals."),
        (
            |it| it.interval.is_some_and(|interval| interval.is_too_narrow),
            "Dotted bars rest on fewer than ten instances, and are too narrow.",
        ),
        (|it| it.figure.against_bound, AGAINST_BOUND),
        (
            |it| it.figure.at_least || it.figure.has_time_outs,
            "Hollow points include runs that met the time limit.",
        ),
        (|it| it.figure.apart, "A point is also hollow if it covers too few cases to compare."),
    ];
    for (applies, note) in notes {
        if data.clone().any(applies) {
            canvas.note(note);
        }
    }
}

/// An interval with a cap at each end, in either direction.
pub fn bar(
    canvas: &mut Canvas,
    style: Style,
    interval: Option<Interval>,
    place: impl Fn(f64) -> Point,
) {
    let Some(Interval { low, high, is_too_narrow }) = interval else { return };
    let ends = [low, high].map(place);
    canvas.dashed(&ends, style.colour, 0.5, if is_too_narrow { &[0.7, 0.9] } else { &[] });
    let (right, down) = if ends[0].0 == ends[1].0 { (1.5, 0.0) } else { (0.0, 1.8) };
    for (x, y) in ends {
        canvas.line(&[(x - right, y - down), (x + right, y + down)], style.colour, 0.5);
    }
}

fn joined(canvas: &mut Canvas, curve: &Curve, place: impl Fn(f64, f64) -> Point) {
    let points: Vec<Point> = curve.points.iter().map(|d| place(d.x, d.figure.value)).collect();
    let mut stride = 1;
    if curve.shape == Shape::Joined {
        curve.style.line(canvas, &points);
        stride = points.len().div_ceil(MOST_MARKERS);
    }
    for (index, (datum, &at)) in curve.points.iter().zip(&points).enumerate() {
        bar(canvas, curve.style, datum.interval, |value| place(datum.x, value));
        if index % stride == 0 || is_hollow(datum.figure) {
            curve.style.mark(canvas, at, is_hollow(datum.figure));
        }
    }
}

/// `turn`, from 0 to 1, shifts the markers so that those of coinciding curves all show.
fn steps(canvas: &mut Canvas, frame: &Frame, style: Style, points: &[Point], turn: f64) {
    let mut path: Vec<Point> = vec![points[0]];
    let mut height = points[0].1;
    for &(x, y) in &points[1..] {
        // Steps too fine to see are merged into the next one.
        if x - path[path.len() - 1].0 > 0.3 {
            path.push((path[path.len() - 1].0, height));
            path.push((x, height));
        }
        height = y;
    }
    path.extend([(path[path.len() - 1].0, height), (frame.right, height)]);
    path.dedup();
    style.line(canvas, &path);
    for third in 0..3 {
        let x = frame.x(0.05 + 0.95 * (f64::from(third) + turn) / 3.0);
        if let Some(&(_, y)) = points.iter().rfind(|point| point.0 <= x) {
            style.mark(canvas, (x, y), false);
        }
    }
}
