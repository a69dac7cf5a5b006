//! A measure against a size or a family's parameter that the sweep varied. `settings` draws its plots in the same way.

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
pub type Panel<'a> = (&'a str, Vec<Curve>);

/// Ratios, times and the config's own measures against n, m, K, D, P and the families' parameters.
pub fn against_sizes<'a>(study: &'a Study) -> Result<Vec<Plot>> {
    let mut plots = Vec::new();
    for factor in
        study.varied_families().chain(SIZES.into_iter().filter(|&factor| study.varies(factor)))
    {
        let layout = Layout::along(study, factor)?;
        let compare = |groups: &Vec<Group<'a>>| -> Vec<Comparison<'a>> {
            groups.iter().map(|(_, cases)| Comparison::on(study, cases.clone())).collect()
        };
        let comparisons: Vec<_> = layout.panels.iter().map(|(_, groups)| compare(groups)).collect();
        for measure in [Measure::MeanRatio, Measure::MedianSeconds]
            .into_iter()
            .chain(study.columns.iter().copied())
        {
            let panels = panels(study, &layout, |(panel, group), (x, _), series| {
                datum(study, &comparisons[panel][group].cells[series], measure, *x)
            });
            let levels = levels(curves(&panels));
            if !levels.is_empty() {
                let x = layout.axis(&levels, study.config.width());
                plots.push(plot(study, (factor, x), measure, &panels, Some(&layout))?);
            }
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
    let x = layout.axis(&levels(curves(&panels)), study.config.width()).padded(0.05, 0.05);
    let label = if panels.len() > 1 { "log10 guesses" } else { "log10 of the number of guesses" };
    let y = Axis::any(label, extent(chart::heights(curves(&panels)))).padded(0.05, 0.05);
    let caption = "The median size of the space of guesses that enumeration faced, against jobs n.";
    Ok(vec![Plot::new(study, "guess-space", caption, draw(study, &x, &y, &panels, Some(&layout)))?])
}

/// A curve for each series in each panel, where it has points. `point` gets the places of a panel
/// and of a group in it, that group, and a series.
fn panels<'a>(
    study: &Study,
    layout: &'a Layout,
    point: impl Fn((usize, usize), &Group, usize) -> Option<Datum>,
) -> Vec<Panel<'a>> {
    let shape = layout.shape();
    let mut panels = Vec::new();
    for (panel, (title, groups)) in layout.panels.iter().enumerate() {
        let curve = |series: usize| {
            let points = groups.iter().enumerate();
            let points = points.filter_map(|(place, group)| point((panel, place), group, series));
            let (label, style) = (study.series[series].label(), Style::of(study, series));
            Some(Curve { label, style, shape, points: points.collect() })
                .filter(|curve| !curve.points.is_empty())
        };
        let mut curves = Vec::from_iter((0..study.series.len()).filter_map(curve));
        layout.scale.spread(&mut curves);
        panels.push((title.as_str(), curves));
    }
    panels.retain(|(_, curves)| !curves.is_empty());
    panels
}

fn curves<'a>(panels: &'a [Panel]) -> impl Iterator<Item = &'a Curve> {
    panels.iter().flat_map(|(_, curves)| curves)
}

fn draw(study: &Study, x: &Axis, y: &Axis, panels: &[Panel], layout: Option<&Layout>) -> Canvas {
    let panels = Vec::from_iter(panels.iter().map(|(title, curves)| (*title, &curves[..])));
    let mut canvas = chart::draw_panels(study.config.width(), x, y, &panels);
    layout.iter().flat_map(|layout| layout.notes()).for_each(|note| canvas.note(note));
    canvas
}

pub fn datum(study: &Study, cell: &Cell<'_>, measure: Measure, x: f64) -> Option<Datum> {
    let mut figure = measure.of(cell, study.time_shift)?;
    if measure.is_time() {
        figure.value = figure.value.max(LEAST_SECONDS);
    }
    Some(Datum { x, figure, interval: measure.interval(cell) })
}

/// The distinct x of the curves that depend on it, in order.
pub fn levels<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Vec<f64> {
    let placed = curves.into_iter().filter(|curve| curve.shape != Shape::Level);
    let mut levels: Vec<f64> = placed.flat_map(|curve| &curve.points).map(|d| d.x).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    levels
}

pub fn plot(
    study: &Study,
    (factor, x): (Factor, Axis),
    measure: Measure,
    panels: &[Panel],
    layout: Option<&Layout>,
) -> Result<Plot> {
    let has_levels = curves(panels).any(|curve| curve.shape == Shape::Level);
    let x = x.padded(0.05, if has_levels { 0.12 } else { 0.05 });
    let heights = chart::heights(curves(panels));
    let mut figures = curves(panels).flat_map(|curve| &curve.points).map(|datum| datum.figure);
    let mark = if figures.any(|figure| figure.against_bound) { " †" } else { "" };
    let label = format!("{}{mark}", measure.phrase());
    let y = match measure {
        Measure::Column(_) => Axis::any(&label, extent(heights)),
        _ if measure.is_ratio() => Axis::ratio(&label, &heights),
        _ => Axis::log(&label, extent(heights)),
    };
    let mut canvas = draw(study, &x, &y.padded(0.05, 0.05), panels, layout);
    x.key.iter().for_each(|key| canvas.remark(key));
    if measure.is_ratio() {
        note_omissions(study, &mut canvas);
    }
    let name = format!("{}-by-{}", measure.slug(), factor.slug());
    let caption = format!("The {} against {}.", measure.phrase(), factor.heading());
    Plot::new(study, &name, &caption, canvas)
}

/// Says how a plot of ratios is scaled, and what it cannot show.
pub fn note_omissions(study: &Study, canvas: &mut Canvas) {
    canvas.note(chart::EXCESS_SCALE);
    let shown = |series: usize| study.runs(series).any(|run| run.quality().is_some());
    let unseen = (0..study.series.len()).filter(|&series| !shown(series));
    let unseen: Vec<String> = unseen.map(|series| study.series[series].label()).collect();
    if !unseen.is_empty() {
        canvas.note(&format!("No schedule from {}.", unseen.join(", ")));
    }
    if study.lacks_references {
        canvas.note("Cases without a reference are left out.");
    }
}
