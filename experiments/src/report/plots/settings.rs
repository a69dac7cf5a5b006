//! Ratios and times against eps, delta and the parameters of outside solvers.

use std::collections::BTreeSet;

use anyhow::Result;

use super::axis::{Axis, extent};
use super::chart::{Curve, Datum, Shape};
use super::lines::{self, Line};
use super::plot::Plot;
use super::style::Style;
use super::trend::{self, datum};
use crate::report::compare::Comparison;
use crate::report::factor::{Factor, Level};
use crate::report::measure::Measure;
use crate::report::study::Study;

/// The share of the room between two names over which the points of several curves are spread.
const SPREAD: f64 = 0.5;

/// A series without the setting is a level line.
pub fn plots(study: &Study) -> Result<Vec<Plot>> {
    let overall = Comparison::overall(study);
    let mut plots = Vec::new();
    for factor in study.varied_settings() {
        let scale = Scale::of(study, factor);
        let along = |series: usize| scale.x(study.series[series].setting(factor)).and(Some(factor));
        let lines = lines::join(study, along);
        for measure in [Measure::MeanRatio, Measure::WorstRatio, Measure::MedianSeconds] {
            let point = |line: &Line, series: usize| {
                let x = line.along.and_then(|factor| scale.x(study.series[series].setting(factor)));
                datum(study, &overall.cells[series], measure, x.unwrap_or(1.0), x.is_some())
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
            spread(&mut curves);
            if factor == Factor::Eps && measure.is_ratio() {
                curves.push(guarantee(extent(levels.iter().copied())));
            }
            let x = scale.axis(factor, &levels);
            plots.push(trend::plot(study, (factor, x), measure, &[("", curves)], None)?);
        }
    }
    Ok(plots)
}

/// Where the levels of a setting lie on the axis.
enum Scale<'a> {
    Logarithmic,
    /// In equal steps: names, numbers that rise evenly, and numbers that have no logarithm.
    Steps(Vec<&'a Level>),
}

impl<'a> Scale<'a> {
    fn of(study: &'a Study, factor: Factor) -> Scale<'a> {
        let mut levels = BTreeSet::from_iter(study.series.iter().map(|one| one.setting(factor)));
        levels.remove(&Level::None);
        let positive = levels.iter().map(|level| level.number().filter(|&number| number > 0.0));
        let rises_unevenly = |numbers: Vec<f64>| {
            let rises = extent(numbers.windows(2).map(|pair| pair[1] - pair[0]));
            rises.1 > 1.001 * rises.0
        };
        match factor.is_precision() || positive.collect::<Option<_>>().is_some_and(rises_unevenly) {
            true => Scale::Logarithmic,
            false => Scale::Steps(levels.into_iter().collect()),
        }
    }

    fn x(&self, level: &Level) -> Option<f64> {
        match self {
            Scale::Logarithmic => level.number().filter(|&x| x > 0.0),
            Scale::Steps(levels) => levels.binary_search(&level).ok().map(|step| step as f64),
        }
    }

    /// Nothing lies between two names, so no line joins them.
    fn shape(&self) -> Shape {
        match self {
            Scale::Steps(levels) if levels.iter().any(|l| l.number().is_none()) => Shape::Loose,
            _ => Shape::Joined,
        }
    }

    fn axis(&self, factor: Factor, used: &[f64]) -> Axis {
        match self {
            Scale::Logarithmic => Axis::levels(factor.heading(), used),
            Scale::Steps(levels) => {
                let labels = levels.iter().map(ToString::to_string).collect();
                Axis::steps(factor.heading(), labels, self.shape() == Shape::Loose)
            }
        }
    }
}

/// Moves the points of several curves over one name apart, so that all their bars show.
fn spread(curves: &mut [Curve]) {
    let mut loose = Vec::from_iter(curves.iter_mut().filter(|curve| curve.shape == Shape::Loose));
    let count = loose.len() as f64;
    for (place, curve) in loose.iter_mut().enumerate() {
        let shift = SPREAD * ((place as f64 + 0.5) / count - 0.5);
        curve.points.iter_mut().for_each(|datum| datum.x += shift);
    }
}

fn guarantee((low, high): (f64, f64)) -> Curve {
    let eps =
        (0..=40).map(|step| low / 1.08 * (1.08 * 1.08 * high / low).powf(f64::from(step) / 40.0));
    let points = eps.map(|eps| Datum::plain(eps, 1.0 + eps)).collect();
    Curve { label: "1 + ε".to_owned(), style: Style::GUIDE, shape: Shape::Joined, points }
}
