//! What time buys: the mean ratio against the median time, with a line along each solver's setting.

use std::collections::BTreeSet;

use anyhow::Result;

use super::axis::{Axis, extent};
use super::chart::{self, Curve, Datum, Shape};
use super::lines::{self, Line};
use super::plot::Plot;
use super::trend::{datum, note_omissions};
use crate::report::compare::Comparison;
use crate::report::factor::Factor;
use crate::report::measure::{Figure, Measure};
use crate::report::study::Study;

pub fn plots(study: &Study) -> Result<Vec<Plot>> {
    let settings: Vec<Factor> = study.varied_settings().collect();
    if settings.is_empty() {
        return Ok(Vec::new());
    }
    let overall = Comparison::overall(study);
    let point = |series: usize| {
        let time = datum(study, &overall.cells[series], Measure::MedianSeconds, 0.0)?.figure;
        let ratio = datum(study, &overall.cells[series], Measure::MeanRatio, time.value)?;
        let apart = time.apart || ratio.figure.apart;
        Some(Datum { figure: Figure { at_least: time.at_least, apart, ..ratio.figure }, ..ratio })
    };
    let (mut curves, mut tags) = (Vec::new(), Vec::new());
    let lines = lines::join(study, |series| richest_setting(study, &settings, series));
    for Line { label, style, along, series } in lines {
        let points: Vec<(usize, Datum)> =
            series.into_iter().filter_map(|series| Some((series, point(series)?))).collect();
        for &(series, Datum { x, figure, .. }) in &points {
            let tag = match along {
                Some(factor) => study.series[series].setting(factor).to_string(),
                None => label.clone(),
            };
            tags.push(((x, figure.value), tag));
        }
        let label =
            along.map_or(label.clone(), |factor| format!("{label}, by {}", factor.heading()));
        let points: Vec<Datum> = points.into_iter().map(|(_, datum)| datum).collect();
        if !points.is_empty() {
            curves.push(Curve { label, style, shape: Shape::Joined, points });
        }
    }
    if curves.is_empty() {
        return Ok(Vec::new());
    }
    let data = || curves.iter().flat_map(|curve| &curve.points);
    let x = Axis::log(Measure::MedianSeconds.phrase(), extent(data().map(|datum| datum.x)));
    let mark = if data().any(|datum| datum.figure.against_bound) { " †" } else { "" };
    let label = format!("{}{mark}", Measure::MeanRatio.phrase());
    let y = Axis::ratio(&label, &chart::heights(&curves)).padded(0.05, 0.08);
    let mut canvas =
        chart::draw_tagged(study.config.width(), &x.padded(0.06, 0.08), &y, &curves, &tags);
    note_omissions(study, &mut canvas);
    let caption = "What time buys: the mean ratio against the median time. Lower and further left \
                   is better.";
    Ok(vec![Plot::new(study, "trade-off", caption, canvas)?])
}

/// The first of the numeric settings in which the series' algorithm has the most values, if several.
fn richest_setting(study: &Study, settings: &[Factor], series: usize) -> Option<Factor> {
    let own = &study.series[series];
    let values = |factor: Factor| {
        let siblings = study.series.iter().filter(|other| other.algorithm == own.algorithm);
        let numbers = siblings.map(|other| other.setting(factor)).filter(|l| l.number().is_some());
        BTreeSet::from_iter(numbers).len()
    };
    let numeric = settings.iter().copied().filter(|&factor| own.setting(factor).number().is_some());
    numeric.filter(|&factor| values(factor) > 1).rev().max_by_key(|&factor| values(factor))
}
