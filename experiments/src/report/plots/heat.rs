//! The median time over K × D: a map for each series that seeks a proof, all on one colour scale.

use std::collections::BTreeSet;

use anyhow::Result;
use plotters::style::{RGBColor, WHITE};

use super::axis::{Axis, Frame, extent};
use super::canvas::{Align, Canvas, MARGIN};
use super::palette::{INK, NOTE, rgb};
use super::plot::Plot;
use super::text::{LINE, NORMAL, SMALL, widest, width, wrap_name};
use super::trend::LEAST_SECONDS;
use crate::report::compare::Comparison;
use crate::report::digits::seconds;
use crate::report::factor::{Factor, Level};
use crate::report::measure::{Figure, Measure};
use crate::report::study::Study;

const ROW_HEIGHT: f64 = 18.0;
const MOST_MAPS: usize = 12;
/// From light to dark, so that it also reads in grey.
const RAMP: [RGBColor; 5] =
    [rgb(0xffffd9), rgb(0xc7e9b4), rgb(0x41b6c4), rgb(0x225ea8), rgb(0x081d58)];

pub fn plots(study: &Study) -> Result<Vec<Plot>> {
    if !study.varies(Factor::Types) || !study.varies(Factor::Dimensions) {
        return Ok(Vec::new());
    }
    let comparisons = Comparison::by(study, &[Factor::Types, Factor::Dimensions])?;
    let times = |series: usize| -> Vec<Option<Figure>> {
        let time =
            |c: &Comparison<'_>| Measure::MedianSeconds.of(&c.cells[series], study.time_shift);
        comparisons.iter().map(time).collect()
    };
    let mut maps: Vec<_> = (0..study.series.len()).map(|series| (series, times(series))).collect();
    maps.retain(|(_, times)| times.iter().any(Option::is_some));
    if maps.iter().any(|&(series, _)| study.seeks_proof(series)) {
        maps.retain(|&(series, _)| study.seeks_proof(series));
    }
    maps.truncate(MOST_MAPS);
    if maps.is_empty() {
        return Ok(Vec::new());
    }
    let all = maps.iter().flat_map(|(_, times)| times.iter().flatten());
    let range = extent(all.map(|figure| figure.value.max(LEAST_SECONDS)));
    let scale = Axis::log(Measure::MedianSeconds.phrase(), range);
    let mut taken = BTreeSet::new();
    let plot = |(series, times): &(usize, Vec<Option<Figure>>)| {
        let label = study.series[*series].label();
        let caption = format!("The median time of {label} over types K and dimensions D.");
        let name =
            format!("heat-{}", unique_slug(&study.series[*series].fixed_label(), &mut taken));
        Plot::new(
            study,
            &name,
            &caption,
            draw(Canvas::new(study.config.width()), &label, &comparisons, times, &scale),
        )
    };
    maps.iter().map(plot).collect()
}

/// A part of a file name that is safe in any file system and in `\includegraphics`.
fn unique_slug(label: &str, taken: &mut BTreeSet<String>) -> String {
    let spelt = label.replace('ε', "eps").replace('δ', "delta").replace('.', "p");
    let words = spelt.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut slug = words.collect::<Vec<_>>().join("-").to_ascii_lowercase();
    slug.truncate(60);
    while slug.is_empty() || !taken.insert(slug.clone()) {
        slug.push('x');
    }
    slug
}

fn draw(
    mut canvas: Canvas,
    title: &str,
    grid: &[Comparison<'_>],
    times: &[Option<Figure>],
    scale: &Axis,
) -> Canvas {
    let [types, dimensions] = [Factor::Types, Factor::Dimensions].map(|factor| {
        Vec::from_iter(grid.iter().map(|c| c.level(factor)).collect::<BTreeSet<&Level>>())
    });
    let title = wrap_name(title, canvas.width - 2.0 * MARGIN);
    canvas.bottom = LINE * title.len() as f64;
    canvas.lines(&title, (canvas.width / 2.0, MARGIN + canvas.bottom / 2.0), Align::Centre);
    let row_labels: Vec<String> = dimensions.iter().map(ToString::to_string).collect();
    let left = MARGIN + NORMAL + 8.0 + widest(&row_labels);
    let height = (ROW_HEIGHT * dimensions.len() as f64).clamp(64.0, 400.0);
    let frame = Frame::next(&mut canvas, left, height);
    let size = ((frame.right - left) / types.len() as f64, height / dimensions.len() as f64);
    let centre = |column: usize, row: usize| {
        (left + size.0 * (column as f64 + 0.5), frame.bottom - size.1 * (row as f64 + 0.5))
    };
    let texts: Vec<String> = times.iter().map(|time| time.map_or("–".into(), cell_text)).collect();
    let with_numbers = widest(&texts) + 2.0 < size.0 && LINE < size.1;
    for ((comparison, time), text) in grid.iter().zip(times).zip(&texts) {
        let index =
            |levels: &[&Level], factor| levels.partition_point(|&l| l < comparison.level(factor));
        let (x, y) = centre(index(&types, Factor::Types), index(&dimensions, Factor::Dimensions));
        let share = time.map(|time| scale.share(time.value.max(LEAST_SECONDS)));
        let half = (size.0 / 2.0 - 0.3, size.1 / 2.0 - 0.3);
        canvas.rectangle(
            (x - half.0, y - half.1),
            (x + half.0, y + half.1),
            share.map_or(WHITE, shade),
        );
        let ink = share.map_or(NOTE, |share| if share > 0.6 { WHITE } else { INK });
        let short = if time.is_some_and(|time| time.at_least) { "≥" } else { "" };
        canvas.text(if with_numbers { text } else { short }, (x, y), Align::Centre, SMALL, ink);
    }
    let stride = (width("1000", SMALL) / size.0).ceil() as usize;
    for (column, level) in types.iter().enumerate().step_by(stride) {
        canvas.lines(
            &[level.to_string()],
            (centre(column, 0).0, frame.bottom + 7.0),
            Align::Centre,
        );
    }
    for (row, label) in row_labels.into_iter().enumerate().step_by((LINE / size.1).ceil() as usize)
    {
        canvas.lines(&[label], (left - 4.0, centre(0, row).1), Align::Right);
    }
    frame.label_below(&mut canvas, Factor::Types.heading());
    frame.label_beside(&mut canvas, Factor::Dimensions.heading());
    colour_bar(&mut canvas, left, scale);
    if times.iter().flatten().any(|time| time.at_least) {
        canvas.note("≥ Cut short by the time limit.");
    }
    if with_numbers && times.iter().flatten().any(|time| time.apart) {
        canvas.note("In parentheses: too few cases to compare.");
    }
    canvas
}

fn cell_text(time: Figure) -> String {
    let text = format!("{}{}", if time.at_least { "≥" } else { "" }, seconds(time.value));
    if time.apart { format!("({text})") } else { text }
}

fn colour_bar(canvas: &mut Canvas, left: f64, scale: &Axis) {
    const STEPS: u8 = 48;
    canvas.bottom -= 4.0;
    let bar = Frame::next(canvas, left, 5.0);
    bar.below(canvas, scale);
    for step in 0..STEPS {
        // Each strip runs to the end, under the next ones, so that no seams show.
        let share = f64::from(step) / f64::from(STEPS);
        canvas.rectangle((bar.x(share), bar.top), (bar.right, bar.bottom - 0.25), shade(share));
    }
}

fn shade(share: f64) -> RGBColor {
    let position = share.clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
    let index = (position as usize).min(RAMP.len() - 2);
    let (from, to, part) = (RAMP[index], RAMP[index + 1], position - index as f64);
    let mix = |a: u8, b: u8| (f64::from(a) + (f64::from(b) - f64::from(a)) * part).round() as u8;
    RGBColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2))
}
