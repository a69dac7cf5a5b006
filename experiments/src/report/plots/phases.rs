//! Where the time goes: each phase's share of the total, for the series that time several.

use anyhow::Result;

use super::axis::{Axis, Frame};
use super::canvas::{Align, Canvas, MARGIN};
use super::legend::{self, Key};
use super::palette::{FILLS, REST};
use super::plot::Plot;
use super::text::{LINE, widest, wrap_name};
use crate::report::digits::seconds;
use crate::report::factor::Factor;
use crate::report::run::Run;
use crate::report::study::{Case, Study};

/// Up to this many, there is a bar for each number of jobs.
const MOST_BARS: usize = 24;

struct Bar {
    label: String,
    /// Of the total time, for each phase of the study.
    shares: Vec<f64>,
    mean_seconds: f64,
}

pub fn plots(study: &Study) -> Result<Vec<Plot>> {
    let mut bars = bars(study, &study.groups(&[Factor::Jobs])?);
    if bars.len() > MOST_BARS {
        bars = self::bars(study, &study.groups(&[])?);
    }
    if bars.is_empty() {
        return Ok(Vec::new());
    }
    let caption = "Each phase's share of the summed time of all runs, time-outs included.";
    Ok(vec![Plot::new(
        study,
        "phases",
        caption,
        draw(Canvas::new(study.config.width()), &study.phases, &bars),
    )?])
}

fn bars(study: &Study, groups: &[Vec<&Case>]) -> Vec<Bar> {
    let bar = |series: usize, cases: &Vec<&Case>| {
        let runs = cases.iter().filter_map(|case| case.run(series));
        let timed: Vec<&Run> =
            runs.filter(|r| r.seconds.is_some() && !r.phases.is_empty()).collect();
        let sum = |phase: usize| timed.iter().filter_map(|run| run.phases.get(phase)).sum();
        let sums: Vec<f64> = (0..study.phases.len()).map(sum).collect();
        let wall: f64 = timed.iter().filter_map(|run| run.seconds).sum();
        // With several threads, the phases can add up to more than the wall time.
        let total = wall.max(sums.iter().sum());
        let mut label = study.series[series].label();
        if groups.len() > 1 {
            label += &format!(", n={}", cases[0].level(Factor::Jobs));
        }
        let shares = sums.iter().map(|sum| sum / total).collect();
        let is_divided = sums.iter().filter(|&&sum| sum > 0.0).count() > 1;
        is_divided.then(|| Bar { label, shares, mean_seconds: wall / timed.len() as f64 })
    };
    let of_series = |series| groups.iter().filter_map(move |cases| bar(series, cases));
    (0..study.series.len()).flat_map(of_series).collect()
}

fn draw(mut canvas: Canvas, phases: &[String], bars: &[Bar]) -> Canvas {
    let labels: Vec<Vec<String>> =
        bars.iter().map(|bar| wrap_name(&bar.label, 0.39 * canvas.width)).collect();
    let times: Vec<String> =
        bars.iter().map(|bar| format!("{} s", seconds(bar.mean_seconds))).collect();
    let pitch = LINE * labels.iter().map(Vec::len).max().unwrap_or(1) as f64 + 3.0;
    let left = MARGIN + widest(labels.iter().flatten()) + 4.0;
    let frame = Frame::next(&mut canvas, left, pitch * bars.len() as f64 + 1.0);
    let frame = Frame { right: canvas.width - MARGIN - widest(&times) - 4.0, ..frame };
    frame.below(&mut canvas, &Axis::linear("share of the time (%)", 100.0));
    // A phase keeps its colour whichever others occur.
    let used = |&phase: &usize| bars.iter().any(|bar| bar.shares[phase] > 0.0);
    let shown: Vec<usize> = (0..phases.len().min(FILLS.len())).filter(used).collect();
    for (index, (bar, time)) in bars.iter().zip(times).enumerate() {
        let y = frame.top + pitch * (index as f64 + 0.5);
        canvas.lines(&labels[index], (left - 4.0, y), Align::Right);
        canvas.lines(&[time], (canvas.width - MARGIN, y), Align::Right);
        let mut done = 0.0;
        for &phase in &shown {
            let left = frame.x(done);
            done = (done + bar.shares[phase]).min(1.0);
            canvas.rectangle((left, y - 4.2), (frame.x(done), y + 4.2), FILLS[phase]);
        }
        canvas.rectangle((frame.x(done), y - 4.2), (frame.right, y + 4.2), REST);
    }
    let keys = shown.iter().map(|&phase| (Key::Fill(FILLS[phase]), phases[phase].clone()));
    legend::draw(&mut canvas, &Vec::from_iter(keys.chain([(Key::Fill(REST), "other".to_owned())])));
    canvas.note("On the right is the arithmetic mean time of a run.");
    canvas
}
