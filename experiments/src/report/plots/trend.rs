//! A measure against something that the sweep varied.

use anyhow::Result;

use super::axis::{Axis, extent};
use super::canvas::Canvas;
use super::chart::{self, Curve, Datum, Shape};
use super::panels::{Group, Layout};
use super::plot::Plot;
use super::style::Style;
use crate::report::compare::{Cell, Comparison};
use crate::report::factor::Factor;
use crate::report::measure::Measure;
use crate::report::statistics::median;
use crate::report::study::Study;

const SIZES: [Factor; 5] =
    [Factor::Jobs, Factor::Machines, Factor::Types, Factor::Dimensions, Factor::Norm];
/// A log axis has no zero, and no clock here is finer.
pub const LEAST_SECONDS: f64 = 1e-6;

/// A title, and the curves below it.
type Panel<'a> = (&'a str, Vec<Curve>);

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
            plots.extend(plot(study, factor, measure, &levels, &[("", curves)], None)?);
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
pub fn against_sizes<'a>(study: &'a Study) -> Result<Vec<Plot>> {
    let mut plots = Vec::new();
    for factor in SIZES.into_iter().filter(|&factor| study.varies(factor)) {
        let layout = Layout::along(study, factor)?;
        let compare = |groups: &Vec<Group<'a>>| -> Vec<Comparison<'a>> {
            groups.iter().map(|(_, cases)| Comparison::on(study, cases.clone())).collect()
        };
        let comparisons: Vec<_> = layout.panels.iter().map(|(_, groups)| compare(groups)).collect();
        for measure in [Measure::MeanRatio, Measure::MedianSeconds] {
            let panels = panels(study, &layout, |(panel, group), (x, _), series| {
                datum(study, &comparisons[panel][group].cells[series], measure, *x, false)
            });
            let levels = levels(curves(&panels));
            plots.extend(plot(study, factor, measure, &levels, &panels, Some(&layout))?);
        }
    }
    Ok(plots)
}

/// The size of the space of guesses against n, for the series that report one.
pub fn guess_space(study: &Study) -> Result<Vec<Plot>> {
    let layout = Layout::along(study, Factor::Jobs)?;
    let panels = panels(study, &layout, |_, (jobs, cases), series| {
        let sizes = cases.iter().filter_map(|case| case.run(series)?.log10_guess_space);
        Some(Datum::plain(*jobs, median(&sizes.collect::<Vec<_>>())?))
    });
    if panels.is_empty() {
        return Ok(Vec::new());
    }
    let x = x_axis(Factor::Jobs, &levels(curves(&panels)), layout.is_pooled).padded(0.05, 0.05);
    let label = if panels.len() > 1 { "log10 guesses" } else { "log10 of the number of guesses" };
    let (low, high) = extent(chart::heights(curves(&panels)));
    let y = match low > 0.0 && high > 100.0 * low {
        true => Axis::log(label, (low, high)).padded(0.05, 0.05),
        false => Axis::linear(label, high).padded(0.03, 0.05),
    };
    let caption = "The median size of the space of guesses that enumeration faced, against jobs n.";
    Ok(vec![Plot::new(study, "guess-space", caption, draw(&x, &y, &panels, Some(&layout)))?])
}

/// A curve for each series in each panel, where it has points. `point` gets the places of a panel
/// and of a group in it, that group, and a series.
fn panels<'a>(
    study: &Study,
    layout: &'a Layout,
    point: impl Fn((usize, usize), &Group, usize) -> Option<Datum>,
) -> Vec<Panel<'a>> {
    let shape = if layout.is_loose { Shape::Loose } else { Shape::Joined };
    let mut panels = Vec::new();
    for (panel, (title, groups)) in layout.panels.iter().enumerate() {
        let curve = |series: usize| {
            let points = groups.iter().enumerate();
            let points = points.filter_map(|(place, group)| point((panel, place), group, series));
            let (label, style) = (study.series[series].label(), Style::of(study, series));
            Some(Curve { label, style, shape, points: points.collect() })
                .filter(|curve| !curve.points.is_empty())
        };
        panels.push((title.as_str(), Vec::from_iter((0..study.series.len()).filter_map(curve))));
    }
    panels.retain(|(_, curves)| !curves.is_empty());
    panels
}

fn curves<'a>(panels: &'a [Panel]) -> impl Iterator<Item = &'a Curve> {
    panels.iter().flat_map(|(_, curves)| curves)
}

fn draw(x: &Axis, y: &Axis, panels: &[Panel], layout: Option<&Layout>) -> Canvas {
    let panels = Vec::from_iter(panels.iter().map(|(title, curves)| (*title, &curves[..])));
    let mut canvas = chart::draw_panels(x, y, &panels);
    layout.iter().flat_map(|layout| layout.notes()).for_each(|note| canvas.note(note));
    canvas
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

/// The distinct x of the curves that depend on it, in order.
fn levels<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Vec<f64> {
    let placed = curves.into_iter().filter(|curve| curve.shape != Shape::Level);
    let mut levels: Vec<f64> = placed.flat_map(|curve| &curve.points).map(|d| d.x).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    levels
}

fn plot(
    study: &Study,
    factor: Factor,
    measure: Measure,
    levels: &[f64],
    panels: &[Panel],
    layout: Option<&Layout>,
) -> Result<Option<Plot>> {
    if levels.is_empty() {
        return Ok(None);
    }
    let pooled = layout.is_some_and(|layout| layout.is_pooled);
    let has_levels = curves(panels).any(|curve| curve.shape == Shape::Level);
    let x = x_axis(factor, levels, pooled).padded(0.05, if has_levels { 0.12 } else { 0.05 });
    let heights = chart::heights(curves(panels));
    let mut figures = curves(panels).flat_map(|curve| &curve.points).map(|datum| datum.figure);
    let mark = if figures.any(|figure| figure.against_bound) { " †" } else { "" };
    let label = format!("{}{mark}", measure.phrase());
    let y = match measure.is_ratio() {
        true => Axis::ratio(&label, &heights),
        false => Axis::log(&label, extent(heights)),
    };
    let mut canvas = draw(&x, &y.padded(0.05, 0.05), panels, layout);
    let shown = |series: usize| study.runs(series).any(|run| run.quality().is_some());
    let unseen = (0..study.series.len()).filter(|&series| measure.is_ratio() && !shown(series));
    let unseen: Vec<String> = unseen.map(|series| study.series[series].label()).collect();
    if !unseen.is_empty() {
        canvas.note(&format!("No schedule from {}.", unseen.join(", ")));
    }
    if measure.is_ratio() && study.lacks_references {
        canvas.note("Cases without a reference are left out.");
    }
    let name = format!("{}-by-{}", measure.slug(), factor.column());
    let scale =
        if measure.is_ratio() { " The scale is logarithmic in the excess over 1." } else { "" };
    let caption = format!("The {} against {}.{scale}", measure.phrase(), factor.heading());
    Plot::new(study, &name, &caption, canvas).map(Some)
}
