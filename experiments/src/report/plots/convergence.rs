//! The mean primal gap over time. The area under a curve is its mean primal integral.

use anyhow::Result;

use super::axis::{Axis, extent};
use super::chart::{self, Curve, Datum, Shape};
use super::plot::Plot;
use super::style::Style;
use super::trend::LEAST_SECONDS;
use crate::report::compare::{Comparison, Sample};
use crate::report::digits::counted;
use crate::report::study::Study;
use crate::report::traces::falls;

/// The gap is shown at so many moments, evenly spaced on the log axis.
const MOMENTS: usize = 240;

pub fn plots(study: &Study) -> Result<Vec<Plot>> {
    if !study.has_traces {
        return Ok(Vec::new());
    }
    let overall = Comparison::overall(study);
    let samples = overall.cells.iter().map(|cell| &cell.integrals).enumerate();
    let (drawn, left_out): (Vec<_>, Vec<_>) = samples.partition(|(_, sample)| !sample.apart);
    let runs = || drawn.iter().flat_map(|(_, sample)| &sample.runs).map(|&(_, run)| run);
    let Some(first) = runs().filter_map(|run| Some(run.trace.first()?.0)).reduce(f64::min) else {
        return Ok(Vec::new());
    };
    let (_, end) = extent(study.cases.iter().filter_map(|case| case.horizon()));
    let start = (first.max(LEAST_SECONDS) / 1.5).min(end / 10.0);
    let moment = |index: usize| start * (end / start).powf(index as f64 / MOMENTS as f64);
    let moments: Vec<f64> = (0..=MOMENTS).map(moment).collect();
    let curve = |&(series, sample): &(usize, &Sample)| Curve {
        label: study.series[series].label(),
        style: Style::of(study, series),
        shape: Shape::Steps,
        points: mean_gaps(sample, &moments),
    };
    let curves: Vec<Curve> = drawn.iter().map(curve).collect();
    let against_bound = runs().any(|run| run.against_bound);
    let label = format!("mean primal gap (%){}", if against_bound { " †" } else { "" });
    let y = Axis::gap(&label, &chart::heights(&curves)).padded(0.03, 0.03);
    let mut canvas =
        chart::draw(study.config.width(), &Axis::log("time (s)", (start, end)), &y, &curves);
    if against_bound {
        canvas.note(chart::AGAINST_BOUND);
    }
    let cases = counted(drawn[0].1.runs.len(), "case");
    canvas.note(&format!("It covers {cases}. Until its first schedule, a run's gap is 100%."));
    if !left_out.is_empty() {
        let labels: Vec<String> = left_out.iter().map(|(s, _)| study.series[*s].label()).collect();
        canvas.note(&format!("Too few traces of {}.", labels.join(", ")));
    }
    let caption = "The mean primal gap, (objective − reference) ÷ objective, over time. A run \
                   keeps its last gap after it has ended.";
    Ok(vec![Plot::new(study, "convergence", caption, canvas)?])
}

/// The mean gap of the runs in per cent, at each moment.
fn mean_gaps(sample: &Sample, moments: &[f64]) -> Vec<Datum> {
    let mut fallen = vec![0.0; moments.len() + 1];
    for (seconds, fall) in sample.runs.iter().filter_map(|(_, run)| falls(run)).flatten() {
        fallen[moments.partition_point(|&moment| moment < seconds)] += fall;
    }
    let mut gap = 100.0;
    let datum = |(&moment, fallen): (&f64, f64)| {
        gap -= 100.0 * fallen / sample.runs.len() as f64;
        Datum::plain(moment, gap.max(0.0))
    };
    moments.iter().zip(fallen).map(datum).collect()
}
