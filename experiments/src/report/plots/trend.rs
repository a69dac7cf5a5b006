//! A measure against something that the sweep varied.

use anyhow::Result;

use super::axis::{Axis, extent};
use super::chart::{self, Curve, Datum, Shape};
use super::plot::Plot;
use super::style::Style;
use crate::report::compare::{Cell, Comparison};
use crate::report::factor::Factor;
use crate::report::measure::Measure;
use crate::report::statistics::median;
use crate::report::study::{Case, Study};

const SIZES: [Factor; 5] =
    [Factor::Jobs, Factor::Machines, Factor::Types, Factor::Dimensions, Factor::Norm];
const MOST_LEVELS: usize = 24;
const RANGES: f64 = 12.0;
const POOLED: &str = "Each point pools instances of similar size.";
/// A log axis has no zero, and no clock here is finer.
pub const LEAST_SECONDS: f64 = 1e-6;

/// Ratios and times against eps and delta. An algorithm without the setting is a level line.
pub fn against_settings(study: &Study) -> Result<Vec<Plot>> {
    let overall = Comparison::overall(study);
    let mut plots = Vec::new();
    for factor in [Factor::Eps, Factor::Delta].into_iter().filter(|&factor| study.varies(factor)) {
        for measure in [Measure::MeanRatio, Measure::WorstRatio, Measure::MedianSeconds] {
            let mut curves = setting_curves(study, &overall, factor, measure);
            let levels = levels(&curves);
            if factor == Factor::Eps && measure.is_ratio() && !levels.is_empty() {
                curves.push(guarantee(extent(levels.iter().copied())));
            }
            plots.extend(plot(study, factor, measure, &levels, &curves, false)?);
        }
    }
    Ok(plots)
}

fn setting_curves(
    study: &Study,
    all: &Comparison<'_>,
    factor: Factor,
    measure: Measure,
) -> Vec<Curve> {
    let mut curves: Vec<(&str, Curve)> = Vec::new();
    // Backwards, eps and delta rise, and the finest variant gets the solid line.
    for (index, series) in study.series.iter().enumerate().rev() {
        let x = series.setting(factor).number().filter(|&x| x > 0.0);
        let Some(datum) = datum(study, &all.cells[index], measure, x.unwrap_or(1.0), x.is_some())
        else {
            continue;
        };
        let (label, shape) = match x {
            Some(_) => (series.label_without(&[factor]), Shape::Joined),
            None => (series.label(), Shape::Level),
        };
        let same = |curve: &Curve| curve.label == label && curve.shape == shape;
        if let Some((_, curve)) = curves.iter_mut().find(|(_, curve)| same(curve)) {
            curve.points.push(datum);
            continue;
        }
        let siblings = curves.iter().filter(|(name, _)| *name == series.algorithm).count();
        let style = Style::of(study, index).variant(siblings);
        curves.push((&series.algorithm, Curve { label, style, shape, points: vec![datum] }));
    }
    curves.into_iter().rev().map(|(_, curve)| curve).collect()
}

fn guarantee((low, high): (f64, f64)) -> Curve {
    let eps =
        (0..=40).map(|step| low / 1.08 * (1.08 * 1.08 * high / low).powf(f64::from(step) / 40.0));
    let points = eps.map(|eps| Datum::plain(eps, 1.0 + eps)).collect();
    Curve { label: "1 + ε".to_owned(), style: Style::GUIDE, shape: Shape::Joined, points }
}

/// Ratios and times against n, m, K, D and P.
pub fn against_sizes(study: &Study) -> Result<Vec<Plot>> {
    let mut plots = Vec::new();
    for factor in SIZES.into_iter().filter(|&factor| study.varies(factor)) {
        let (groups, pooled) = along(study, factor)?;
        let comparisons: Vec<(f64, Comparison<'_>)> =
            groups.into_iter().map(|(x, cases)| (x, Comparison::on(study, cases))).collect();
        for measure in [Measure::MeanRatio, Measure::MedianSeconds] {
            let curves = curves(study, |series| {
                let point = |(x, comparison): &(f64, Comparison<'_>)| {
                    datum(study, &comparison.cells[series], measure, *x, false)
                };
                comparisons.iter().filter_map(point).collect()
            });
            plots.extend(plot(study, factor, measure, &levels(&curves), &curves, pooled)?);
        }
    }
    Ok(plots)
}

/// The size of the space of guesses against n, for the series that report one.
pub fn guess_space(study: &Study) -> Result<Vec<Plot>> {
    let (groups, pooled) = along(study, Factor::Jobs)?;
    let curves = curves(study, |series| {
        let point = |(jobs, cases): &Group<'_>| {
            let sizes = cases.iter().filter_map(|case| case.run(series)?.log10_guess_space);
            Some(Datum::plain(*jobs, median(&sizes.collect::<Vec<_>>())?))
        };
        groups.iter().filter_map(point).collect()
    });
    if curves.is_empty() {
        return Ok(Vec::new());
    }
    let x = x_axis(Factor::Jobs, &levels(&curves), pooled).padded(0.05, 0.05);
    let (label, (low, high)) = ("log10 of the number of guesses", extent(chart::heights(&curves)));
    let y = match low > 0.0 && high > 100.0 * low {
        true => Axis::log(label, (low, high)).padded(0.05, 0.05),
        false => Axis::linear(label, high).padded(0.03, 0.05),
    };
    let caption = "The median size of the space of guesses that enumeration faced, against jobs n.";
    let mut canvas = chart::draw(&x, &y, &curves);
    if pooled {
        canvas.note(POOLED);
    }
    Ok(vec![Plot::new(study, "guess-space", caption, canvas)?])
}

/// Cases with their place on the x axis.
type Group<'a> = (f64, Vec<&'a Case>);

/// A group for each positive level. Too many levels, as in a set of files, are pooled into ranges
/// of equal width on the log axis; the flag says so.
fn along(study: &Study, factor: Factor) -> Result<(Vec<Group<'_>>, bool)> {
    let groups = study
        .groups(&[factor])?
        .into_iter()
        .filter_map(|cases| Some((cases[0].level(factor).number().filter(|&x| x > 0.0)?, cases)));
    let groups: Vec<Group<'_>> = groups.collect();
    if groups.len() <= MOST_LEVELS {
        return Ok((groups, false));
    }
    let (low, high) = extent(groups.iter().map(|(x, _)| *x));
    let range =
        |x: f64| (((x / low).ln() / (high / low).ln() * RANGES) as usize).min(RANGES as usize - 1);
    let pooled = groups.chunk_by(|a, b| range(a.0) == range(b.0)).map(|range| {
        let mut cases: Vec<&Case> = range.iter().flat_map(|(_, cases)| cases).copied().collect();
        cases.sort_by_key(|case| case.instance);
        (range[range.len() / 2].0, cases)
    });
    Ok((pooled.collect(), true))
}

/// A curve for each series that has points.
fn curves(study: &Study, points: impl Fn(usize) -> Vec<Datum>) -> Vec<Curve> {
    let curve = |index: usize| Curve {
        label: study.series[index].label(),
        style: Style::of(study, index),
        shape: Shape::Joined,
        points: points(index),
    };
    (0..study.series.len()).map(curve).filter(|curve| !curve.points.is_empty()).collect()
}

fn datum(study: &Study, cell: &Cell<'_>, measure: Measure, x: f64, bars: bool) -> Option<Datum> {
    let mut figure = measure.of(cell, study.time_shift)?;
    figure.value = figure.value.max(LEAST_SECONDS);
    let interval = if bars && measure == Measure::MeanRatio { cell.ratio_interval() } else { None };
    Some(Datum { x, figure, interval })
}

/// Pooled points lie at odd values, which make poor ticks.
fn x_axis(factor: Factor, levels: &[f64], pooled: bool) -> Axis {
    match pooled {
        true => Axis::log(factor.heading(), extent(levels.iter().copied())),
        false => Axis::levels(factor.heading(), levels),
    }
}

/// The distinct x of the joined curves, in order.
fn levels(curves: &[Curve]) -> Vec<f64> {
    let joined = curves.iter().filter(|curve| curve.shape == Shape::Joined);
    let mut levels: Vec<f64> = joined.flat_map(|curve| &curve.points).map(|d| d.x).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    levels
}

fn plot(
    study: &Study,
    factor: Factor,
    measure: Measure,
    levels: &[f64],
    curves: &[Curve],
    pooled: bool,
) -> Result<Option<Plot>> {
    if levels.is_empty() {
        return Ok(None);
    }
    let has_levels = curves.iter().any(|curve| curve.shape == Shape::Level);
    let x = x_axis(factor, levels, pooled).padded(0.05, if has_levels { 0.12 } else { 0.05 });
    let heights = chart::heights(curves);
    let mut figures = curves.iter().flat_map(|curve| &curve.points).map(|datum| datum.figure);
    let mark = if figures.any(|figure| figure.against_bound) { " †" } else { "" };
    let label = format!("{}{mark}", measure.phrase());
    let y = match measure.is_ratio() {
        true => Axis::ratio(&label, &heights),
        false => Axis::log(&label, extent(heights)),
    };
    let mut canvas = chart::draw(&x, &y.padded(0.05, 0.05), curves);
    if pooled {
        canvas.note(POOLED);
    }
    let shown = |series: usize| study.runs(series).any(|run| run.ratio.is_some());
    let unseen = (0..study.series.len()).filter(|&series| measure.is_ratio() && !shown(series));
    let unseen: Vec<String> = unseen.map(|series| study.series[series].label()).collect();
    if !unseen.is_empty() {
        canvas.note(&format!("No schedule from {}.", unseen.join(", ")));
    }
    let name = format!("{}-by-{}", measure.slug(), factor.column());
    let scale =
        if measure.is_ratio() { " The scale is logarithmic in the excess over 1." } else { "" };
    let caption = format!("The {} against {}.{scale}", measure.phrase(), factor.heading());
    Plot::new(study, &name, &caption, canvas).map(Some)
}
