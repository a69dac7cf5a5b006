//! The makespan and its lower bound against the number of machines of one type.

use std::path::Path;

use anyhow::{Context, Result};
use fewtypes::Value;
use fewtypes::sizing::Point;

use super::axis::{Axis, extent};
use super::chart::{self, Curve, Datum, Shape};
use super::style::Style;
use super::text::wrap_name;
use crate::report::config::USUAL_WIDTH;

/// Values that span more than this factor get a logarithmic axis.
const WIDEST_LINEAR: f64 = 100.0;

/// Draws a sizing curve as an SVG file. `objective` is what the makespan is called.
pub fn plot_curve(kind: &str, objective: &str, points: &[Point], path: &Path) -> Result<()> {
    let counts = extent(points.iter().map(|point| point.machines as f64));
    let label = wrap_name(&format!("machines of type {kind}"), 180.0).swap_remove(0);
    let is_wide = counts.1 > WIDEST_LINEAR * counts.0.max(1.0);
    let x = match is_wide {
        true => Axis::log(&label, (counts.0.max(1.0), counts.1)),
        // From five on, the ticks are whole numbers.
        false => Axis::linear(&label, counts.1.max(5.0)),
    };
    let shown = || points.iter().filter(|point| point.machines > 0 || !is_wide);
    let curve = |label: &str, style, value: fn(&Point) -> Option<Value>| {
        let datum =
            |point: &Point| Some(Datum::plain(point.machines as f64, value(point)?.to_f64()));
        let mut points: Vec<Datum> = shown().filter_map(datum).collect();
        points.retain(|datum| datum.figure.value > 0.0 || !is_wide);
        Curve { label: label.to_owned(), style, shape: Shape::Joined, points }
    };
    let curves = [
        curve("lower bound", Style::GUIDE, |point| Some(point.lower_bound)),
        curve("best schedule", Style::PLAIN, |point| point.makespan),
    ];
    let heights = extent(chart::heights(&curves));
    let is_log = is_wide && heights.0 <= heights.1;
    let y = if is_log { Axis::log(objective, heights) } else { Axis::linear(objective, heights.1) };
    let svg = chart::draw(USUAL_WIDTH, &x.padded(0.03, 0.03), &y.padded(0.03, 0.05), &curves)
        .into_svg()?;
    std::fs::write(path, svg).with_context(|| format!("cannot write {}", path.display()))
}
