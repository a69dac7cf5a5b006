//! Curves over two axes, with a legend and notes.

use super::axis::{Axis, Frame};
use super::canvas::{Align, Canvas, MARGIN, Point, WIDTH};
use super::legend::{self, Key};
use super::style::Style;
use super::tags;
use super::text::{LINE, wrap_name};
use crate::report::measure::Figure;

pub const AGAINST_BOUND: &str = "† Against a lower bound where the optimum is not known.";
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
    pub interval: Option<(f64, f64)>,
}

impl Datum {
    pub fn plain(x: f64, value: f64) -> Datum {
        Datum { x, figure: Figure { value, ..Figure::default() }, interval: None }
    }
}

pub fn is_hollow(figure: Figure) -> bool {
    figure.at_least || figure.apart
}

/// Every y that the curves show.
pub fn heights<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Vec<f64> {
    let points = curves.into_iter().flat_map(|curve| &curve.points);
    let ends = |datum: &Datum| {
        let (low, high) = datum.interval.unwrap_or((datum.figure.value, datum.figure.value));
        [low, datum.figure.value, high]
    };
    points.flat_map(ends).collect()
}

pub fn draw(x: &Axis, y: &Axis, curves: &[Curve]) -> Canvas {
    draw_panels(x, y, &[("", curves)])
}

/// Sets of curves on the same axes, one below the other. Several have each its title above it.
pub fn draw_panels(x: &Axis, y: &Axis, panels: &[(&str, &[Curve])]) -> Canvas {
    draw_stacked(x, &Vec::from_iter(panels.iter().map(|&(title, curves)| (title, y, curves))))
}

/// The same, where each has its own y axis.
pub fn draw_stacked(x: &Axis, panels: &[(&str, &Axis, &[Curve])]) -> Canvas {
    let mut canvas = Canvas::default();
    let height = if panels.len() > 1 { PANEL_HEIGHT } else { HEIGHT };
    let left = panels.iter().map(|(_, y, _)| y.left_edge(height)).fold(0.0, f64::max);
    for (title, y, curves) in panels {
        if panels.len() > 1 {
            let lines = wrap_name(title, WIDTH - 2.0 * MARGIN);
            let tall = LINE * lines.len() as f64;
            canvas.lines(&lines, (WIDTH / 2.0, canvas.bottom + MARGIN + tall / 2.0), Align::Centre);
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
pub fn draw_tagged(x: &Axis, y: &Axis, curves: &[Curve], tags: &[(Point, String)]) -> Canvas {
    let mut canvas = Canvas::default();
    let frame = Frame::next(&mut canvas, y.left_edge(HEIGHT), HEIGHT);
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
    let data = || curves().flat_map(|curve| &curve.points);
    if data().any(|datum| datum.interval.is_some()) {
        canvas.note("Bars: 95% bootstrap intervals.");
    }
    explain(canvas, data().map(|datum| datum.figure));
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
                curve.style.mark(canvas, (right - 5.5 * (index % 3) as f64 + 2.0, y), hollow);
            }
            Shape::Steps => steps(canvas, frame, curve.style, &points, turn),
        }
    }
}

/// Appends the notes that the figures call for.
pub fn explain(canvas: &mut Canvas, figures: impl Iterator<Item = Figure> + Clone) {
    let any = |marked: fn(Figure) -> bool| figures.clone().any(marked);
    if any(|figure| figure.against_bound) {
        canvas.note(AGAINST_BOUND);
    }
    match (any(|figure| figure.at_least), any(|figure| figure.apart)) {
        (true, true) => {
            canvas.note("Hollow: cut short by the time limit, or too few cases to compare.")
        }
        (true, false) => canvas.note("Hollow: cut short by the time limit."),
        (false, true) => canvas.note("Hollow: too few cases to compare."),
        (false, false) => {}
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
        if let Some((low, high)) = datum.interval {
            let (low, high) = (place(datum.x, low), place(datum.x, high));
            canvas.line(&[low, high], curve.style.colour, 0.5);
            for (x, y) in [low, high] {
                canvas.line(&[(x - 1.5, y), (x + 1.5, y)], curve.style.colour, 0.5);
            }
        }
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
