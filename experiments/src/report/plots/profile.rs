//! Dolan–Moré performance profiles: the share of cases on which a series is within a factor τ of
//! the best series on that case.

use anyhow::Result;

use super::axis::{Axis, extent};
use super::chart::{self, Curve, Datum, Shape};
use super::plot::Plot;
use super::style::Style;
use super::trend::LEAST_SECONDS;
use crate::report::digits::counted;
use crate::report::profile::Profile;
use crate::report::run::Run;
use crate::report::study::Study;

pub fn plots(study: &Study) -> Result<Vec<Plot>> {
    let all: Vec<usize> = (0..study.series.len()).collect();
    let mut plots = Vec::new();
    if let Some(profile) = Profile::new(study, &all, |run| run.ratio) {
        let factors: Vec<f64> = profile.all_factors().collect();
        let x = Axis::ratio("τ: objective over the best one found", &factors);
        let caption = "Performance profile of the objective. A run without a ratio never counts.";
        plots.push(plot(study, "profile-objective", caption, &profile, x)?);
    }
    // Beside heuristics, which are always fastest, the race for a proof could not be seen.
    let provers: Vec<usize> = all.iter().copied().filter(|&one| study.seeks_proof(one)).collect();
    let racing = if provers.len() > 1 { provers } else { all };
    let time = |run: &Run| Some(run.seconds.filter(|_| run.solved)?.max(LEAST_SECONDS));
    if let Some(profile) = Profile::new(study, &racing, time) {
        let range = extent(profile.all_factors().chain([1.0, 4.0]));
        let x = Axis::log("τ: time over the fastest to solve", range);
        let caption = "Performance profile of the time to solve, each algorithm to its own ε. \
                       An unsolved run never counts.";
        plots.push(plot(study, "profile-seconds", caption, &profile, x)?);
    }
    Ok(plots)
}

fn plot(study: &Study, name: &str, caption: &str, profile: &Profile, x: Axis) -> Result<Plot> {
    let curve = |(series, factors): &(usize, Vec<f64>)| {
        let step = |factor: f64| Datum::plain(factor, 100.0 * profile.share(factors, factor));
        Curve {
            label: study.series[*series].label(),
            style: Style::of(study, *series),
            shape: Shape::Steps,
            points: [1.0].iter().chain(factors).copied().map(step).collect(),
        }
    };
    let curves: Vec<Curve> = profile.factors.iter().map(curve).collect();
    let y = Axis::linear("cases within τ of the best (%)", 100.0).padded(0.03, 0.03);
    let mut canvas = chart::draw(study.config.width(), &x.padded(0.02, 0.06), &y, &curves);
    let mut note = format!("It covers {}", counted(profile.cases, "case"));
    if profile.cases < study.cases.len() {
        note += &format!(" of {}: those that all have run and support", study.cases.len());
    }
    if !profile.left_out.is_empty() {
        let labels: Vec<String> =
            profile.left_out.iter().map(|&s| study.series[s].label()).collect();
        note += &format!(". Too few supported runs of {}", labels.join(", "));
    }
    canvas.note(&(note + "."));
    Plot::new(study, name, caption, canvas)
}
