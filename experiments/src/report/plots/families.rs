//! Ratios family by family: for each series, its interval or a stem from 1.

use anyhow::Result;

use super::axis::{Axis, Frame};
use super::canvas::{Align, Canvas, MARGIN};
use super::chart::{Datum, EXCESS_SCALE, bar, explain, is_hollow};
use super::legend::{self, Key};
use super::palette::GRID;
use super::plot::Plot;
use super::style::Style;
use super::text::{LINE, widest, wrap_name};
use super::trend::datum;
use crate::report::compare::Comparison;
use crate::report::factor::Factor;
use crate::report::measure::Measure;
use crate::report::study::Study;

const STEM_PITCH: f64 = 4.6;
/// More stems would not fit on a page.
const MOST_STEMS: usize = 110;

pub fn plots(study: &Study) -> Result<Vec<Plot>> {
    let comparisons = Comparison::by(study, &[Factor::Generator])?;
    if comparisons.len() < 2 || comparisons.len() * study.series.len() > MOST_STEMS {
        return Ok(Vec::new());
    }
    let measures = [Measure::MeanRatio, Measure::WorstRatio].into_iter();
    measures.filter_map(|measure| plot(study, &comparisons, measure).transpose()).collect()
}

fn plot(study: &Study, comparisons: &[Comparison<'_>], measure: Measure) -> Result<Option<Plot>> {
    let of_family = |comparison: &Comparison<'_>| -> Vec<Option<Datum>> {
        comparison.cells.iter().map(|cell| datum(study, cell, measure, 0.0)).collect()
    };
    let figures: Vec<Vec<Option<Datum>>> = comparisons.iter().map(of_family).collect();
    let all = || figures.iter().flatten().flatten();
    let drawn = |&series: &usize| figures.iter().any(|family| family[series].is_some());
    let series: Vec<usize> = (0..study.series.len()).filter(drawn).collect();
    if series.is_empty() {
        return Ok(None);
    }
    let name =
        |c: &Comparison<'_>| wrap_name(&Factor::Generator.show(c.level(Factor::Generator)), 60.0);
    let names: Vec<Vec<String>> = comparisons.iter().map(name).collect();
    let tallest = names.iter().map(Vec::len).max().unwrap_or(1) as f64 * LINE;
    let band = (STEM_PITCH * series.len() as f64).max(tallest) + 6.0;

    let mut canvas = Canvas::new(study.config.width());
    let left = MARGIN + widest(names.iter().flatten()) + 4.0;
    let frame = Frame::next(&mut canvas, left, band * names.len() as f64);
    let mark = if all().any(|datum| datum.figure.against_bound) { " †" } else { "" };
    let values: Vec<f64> = all()
        .map(|it| it.interval.map_or(it.figure.value, |it| it.high))
        .chain(all().map(|it| it.figure.value))
        .collect();
    let axis = Axis::ratio(&format!("{}{mark}", measure.phrase()), &values).padded(0.03, 0.03);
    frame.below(&mut canvas, &axis);
    for (index, (name, family)) in names.iter().zip(&figures).enumerate() {
        let top = frame.top + band * index as f64;
        canvas.line(&[(MARGIN, top), (frame.right, top)], GRID, 0.6);
        canvas.lines(name, (left - 4.0, top + band / 2.0), Align::Right);
        for (slot, &one) in series.iter().enumerate() {
            let Some(Datum { figure, interval, .. }) = family[one] else { continue };
            let y = top + band / 2.0 + STEM_PITCH * (slot as f64 - (series.len() - 1) as f64 / 2.0);
            let place = |ratio| (frame.x(axis.share(ratio)), y);
            let [foot, tip] = [1.0, figure.value].map(place);
            let style = Style::of(study, one);
            // A stem would hide the lower half of a bar.
            if interval.is_none() {
                style.line(&mut canvas, &[foot, tip]);
            }
            bar(&mut canvas, style, interval, place);
            style.mark(&mut canvas, tip, is_hollow(figure));
        }
    }
    let key = |&one: &usize| (Key::Line(Style::of(study, one)), study.series[one].label());
    legend::draw(&mut canvas, &series.iter().map(key).collect::<Vec<_>>());
    explain(&mut canvas, all());
    canvas.note(EXCESS_SCALE);
    let caption = format!("The {} on each family.", measure.phrase());
    Plot::new(study, &format!("{}-by-generator", measure.slug()), &caption, canvas).map(Some)
}
