//! Two series against each other, with a point for each case.

use std::collections::BTreeSet;

use anyhow::Result;

use super::axis::{Axis, Frame, extent};
use super::canvas::Canvas;
use super::chart::{self, Datum};
use super::plot::Plot;
use super::style::Style;
use super::text::wrap_name;
use super::trend::LEAST_SECONDS;
use crate::report::compare::Comparison;
use crate::report::digits::counted;
use crate::report::labels;
use crate::report::measure::{Figure, Measure};
use crate::report::run::Series;
use crate::report::study::{Case, Study};

/// Of the points within a square of so many points of length, only one is drawn.
const GRAIN: f64 = 1.5;
const LONGEST_SIDE: f64 = 300.0;

pub fn plots(study: &Study) -> Result<Vec<Plot>> {
    let Some(pair) = pair(study) else { return Ok(Vec::new()) };
    let kinds =
        [(Measure::MeanRatio, "ratio", "ratio"), (Measure::MedianSeconds, "seconds", "time (s)")];
    kinds.into_iter().filter_map(|kind| plot(study, pair, kind).transpose()).collect()
}

/// The config's two, or else the best series and the best of another algorithm, or else the next best.
fn pair(study: &Study) -> Option<[usize; 2]> {
    let named = |name: &String| {
        let whole = study.series.iter().position(|one| labels::is_same(name, &one.plain_label()));
        whole.or_else(|| study.series.iter().rposition(|one| one.algorithm == *name))
    };
    if let [Some(one), Some(other)] = Vec::from_iter(study.config.scatter.iter().map(named))[..] {
        return Some([one, other]);
    }
    let ranked = Vec::from_iter(Comparison::overall(study).ranked().into_iter().map(|it| it.0));
    let (&best, others) = ranked.split_first()?;
    let own = &study.series[best];
    let rivals = others.iter().filter(|&&other| study.series[other].algorithm != own.algorithm);
    // Among the settings of the closest rival, the one that was asked for as much.
    let closest = rivals.clone().next().map(|&other| &study.series[other].algorithm);
    let is_fair = |other: &Series| Some(&other.algorithm) == closest && other.eps == own.eps;
    let rival =
        rivals.clone().find(|&&other| is_fair(&study.series[other])).or(rivals.clone().next());
    Some([best, *rival.or(others.first())?])
}

/// The points are the values of single runs under `measure`, whose slug and phrase follow it.
fn plot(
    study: &Study,
    pair: [usize; 2],
    (measure, slug, phrase): (Measure, &str, &str),
) -> Result<Option<Plot>> {
    let point = |case: &Case| {
        let runs = [case.run(pair[0])?, case.run(pair[1])?];
        let [x, value] = runs.map(|run| Some(measure.of_run(run)?.max(LEAST_SECONDS)));
        let against_bound = measure.is_ratio() && runs[0].against_bound;
        let has_time_outs = runs.iter().any(|run| run.timed_out());
        let figure = Figure { value: value?, against_bound, has_time_outs, ..Figure::default() };
        Some(Datum { x: x?, figure, interval: None })
    };
    let points = Vec::from_iter(study.cases.iter().filter_map(point));
    if points.is_empty() {
        return Ok(None);
    }
    let values = Vec::from_iter(points.iter().flat_map(|it| [it.x, it.figure.value]));
    let mut canvas = Canvas::new(study.config.width());
    let side = (canvas.width - 60.0).min(LONGEST_SIDE);
    let names = pair.map(|series| study.series[series].label());
    let mark = if points.iter().any(|it| it.figure.against_bound) { " †" } else { "" };
    let [x, y] = names.each_ref().map(|name| {
        let label = format!("{}: {phrase}{mark}", wrap_name(name, 0.55 * side).swap_remove(0));
        let axis = if measure.is_ratio() {
            Axis::ratio(&label, &values)
        } else {
            Axis::log(&label, extent(values.iter().copied()))
        };
        axis.padded(0.04, 0.04)
    });
    let frame = Frame::next(&mut canvas, y.left_edge(side), side);
    frame.beside(&mut canvas, &y);
    frame.below(&mut canvas, &x);
    Style::GUIDE.line(&mut canvas, &[(frame.left, frame.bottom), (frame.right, frame.top)]);
    let mut taken = BTreeSet::new();
    for Datum { x: own, figure, .. } in &points {
        let at = (frame.x(x.share(*own)), frame.y(y.share(figure.value)));
        if taken.insert(((at.0 / GRAIN) as u32, (at.1 / GRAIN) as u32, figure.has_time_outs)) {
            Style::PLAIN.mark(&mut canvas, at, figure.has_time_outs);
        }
    }
    chart::explain(&mut canvas, points.iter());
    if measure.is_ratio() {
        canvas.note(chart::EXCESS_SCALE);
    }
    let ([one, other], cases) = (names, counted(points.len(), "case"));
    let caption = format!(
        "The {phrase} of {other} against that of {one}, on {cases}. Above the diagonal, {one} is better."
    );
    Plot::new(study, &format!("scatter-{slug}"), &caption, canvas).map(Some)
}
