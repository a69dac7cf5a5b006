//! Ratios and times against eps, delta and the parameters of outside solvers.

use anyhow::Result;

use super::axis::extent;
use super::chart::{Curve, Datum, Shape};
use super::lines::{self, Line};
use super::plot::Plot;
use super::scale::Scale;
use super::style::Style;
use super::trend::{self, datum};
use crate::report::compare::Comparison;
use crate::report::factor::Factor;
use crate::report::measure::Measure;
use crate::report::study::Study;

/// A series without the setting is a level line.
pub fn plots(study: &Study) -> Result<Vec<Plot>> {
    let overall = Comparison::overall(study);
    let mut plots = Vec::new();
    for factor in study.varied_settings() {
        let scale = Scale::of(factor, study.series.iter().map(|one| one.setting(factor)));
        let along = |series: usize| scale.x(study.series[series].setting(factor)).and(Some(factor));
        let lines = lines::join(study, along);
        for measure in [Measure::MeanRatio, Measure::WorstRatio, Measure::MedianSeconds]
            .into_iter()
            .chain(study.columns.iter().copied())
        {
            let point = |line: &Line, series: usize| {
                let x = line.along.and_then(|factor| scale.x(study.series[series].setting(factor)));
                datum(study, &overall.cells[series], measure, x.unwrap_or(1.0))
            };
            let curve = |line: &Line| Curve {
                label: line.label.clone(),
                style: line.style,
                shape: line.along.map_or(Shape::Level, |_| scale.shape()),
                points: line.series.iter().filter_map(|&series| point(line, series)).collect(),
            };
            let mut curves: Vec<Curve> = lines.iter().map(curve).collect();
            curves.retain(|curve| !curve.points.is_empty());
            let levels = trend::levels(&curves);
            if levels.is_empty() {
                continue;
            }
            scale.spread(&mut curves);
            if factor == Factor::Eps && measure.is_ratio() {
                curves.push(guarantee(extent(levels.iter().copied())));
            }
            let x = scale.axis(factor, &levels, study.config.width());
            plots.push(trend::plot(study, (factor, x), measure, &[("", curves)], None)?);
        }
    }
    Ok(plots)
}

fn guarantee((low, high): (f64, f64)) -> Curve {
    let eps =
        (0..=40).map(|step| low / 1.08 * (1.08 * 1.08 * high / low).powf(f64::from(step) / 40.0));
    let points = eps.map(|eps| Datum::plain(eps, 1.0 + eps)).collect();
    Curve { label: "1 + ε".to_owned(), style: Style::GUIDE, shape: Shape::Joined, points }
}
