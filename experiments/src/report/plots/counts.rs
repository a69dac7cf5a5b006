//! The classes, patterns and guesses that the schemes have used, beside the paper's bounds on them.

use anyhow::Result;

use super::axis::{Axis, extent};
use super::chart::{self, Curve, Datum, Shape};
use super::lines::{self, Line};
use super::plot::Plot;
use super::style::Style;
use super::trend;
use crate::report::factor::Factor;
use crate::report::rounding::Magnitude;
use crate::report::statistics::median;
use crate::report::study::Study;

/// A panel's title, its axis, and a count's height on that. No one axis could hold all three.
type Scale = (&'static str, &'static str, fn(Magnitude) -> f64);

const SCALES: [Scale; 3] = [
    ("classes", "count", |it| 10f64.powf(10f64.powf(it.0) - 1.0)),
    ("patterns in use", "digits", |it| 10f64.powf(it.0)),
    ("guesses tried", "digits of digits", |it| 1.0 + it.0),
];

pub fn plots(study: &Study) -> Result<Vec<Plot>> {
    let lines = lines::join(study, |_| Some(Factor::Eps));
    let panels = Vec::from_iter((0..SCALES.len()).map(|count| curves(study, &lines, count)));
    let levels = trend::levels(&panels[0]);
    if levels.len() < 2 || panels.iter().any(Vec::is_empty) {
        return Ok(Vec::new());
    }
    let axis = |(curves, (_, label, _)): (&Vec<Curve>, Scale)| {
        Axis::log(label, extent(chart::heights(curves))).padded(0.08, 0.08)
    };
    let axes = Vec::from_iter(panels.iter().zip(SCALES).map(axis));
    let stacked =
        Vec::from_iter((0..SCALES.len()).map(|at| (SCALES[at].0, &axes[at], &panels[at][..])));
    let x = Axis::levels(Factor::Eps.heading(), &levels).padded(0.05, 0.05);
    let caption = "The median counts of the schemes against ε, beside the paper's bounds at the δ of \
                   each run. A count's digits are 1 + log10 of it.";
    Ok(vec![Plot::new(
        study,
        "counts-by-eps",
        caption,
        chart::draw_stacked(study.config.width(), &x, &stacked),
    )?])
}

/// For each scheme, the measured count and its bound.
fn curves(study: &Study, lines: &[Line], count: usize) -> Vec<Curve> {
    let point = |series: usize, side: usize| {
        let counts = study.runs(series).filter_map(|run| run.rounding.as_ref()?.counts);
        let middle = median(&Vec::from_iter(counts.map(|counts| counts[count][side].0)))?;
        let height =
            Some(SCALES[count].2(Magnitude(middle))).filter(|height| height.is_finite())?;
        Some(Datum::plain(study.series[series].eps.number()?, height))
    };
    let both = |line: &Line| {
        [(line.label.clone(), line.style), ("the paper's bound".to_owned(), Style::GUIDE)]
            .into_iter()
            .zip(0..)
            .map(|((label, style), side)| {
                let points = line.series.iter().filter_map(|&series| point(series, side)).collect();
                Curve { label, style, shape: Shape::Joined, points }
            })
            .collect::<Vec<_>>()
    };
    lines.iter().flat_map(both).filter(|curve| !curve.points.is_empty()).collect()
}
