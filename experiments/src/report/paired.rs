//! Tests whether two series differ, instance by instance.

use anyhow::Result;
use polars::prelude::{Column, DataFrame};

use super::compare::{Comparison, TIE};
use super::run::Run;
use super::statistics::{mean, signed_rank_p};
use super::study::{Case, Study};

/// All pairs of up to so many series are tested. Of more, each is tested against the best.
const MOST_SERIES: usize = 6;

/// One series against another.
pub struct Pair {
    pub one: usize,
    pub other: usize,
    pub objective: Option<Test>,
    pub seconds: Option<Test>,
}

#[derive(Clone, Copy)]
pub struct Test {
    /// The instances on which both have a value.
    pub instances: usize,
    /// The geometric mean over them of the one's value over the other's.
    pub factor: f64,
    /// `None` for times that were not taken side by side.
    pub p: Option<f64>,
}

/// Each version of a series against the earlier ones, or else the series against each other.
pub fn pairs(study: &Study) -> Result<Vec<Pair>> {
    let series = &study.series;
    let has_versions = series.iter().any(|series| series.folder.is_some());
    let best = (series.len() > MOST_SERIES)
        .then(|| Comparison::overall(study).ranked().first().map_or(0, |it| it.0));
    let all = (0..series.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
    let chosen = all.filter_map(|(one, other)| match best {
        _ if has_versions => series[one].is_version_of(&series[other]).then_some((one, other)),
        Some(best) if best == one => Some((other, one)),
        _ => best.is_none_or(|best| best == other).then_some((one, other)),
    });
    let chosen: Vec<(usize, usize)> = chosen.collect();
    let objectives = tests(study, &chosen, |one, other| Some((one.quality()?, other.quality()?)))?;
    // Two time-outs tie, however long each took to be stopped.
    let times = tests(study, &chosen, |one, other| match one.timed_out() && other.timed_out() {
        true => Some((1.0, 1.0)),
        false => one.seconds.zip(other.seconds),
    })?;
    let pair = |((one, other), (objective, seconds)): (_, (_, Option<Test>))| {
        let mut runs = study.cases.iter().filter_map(|case| case.run(one).zip(case.run(other)));
        let is_fair = runs.all(|(one, other)| one.calls.overlap(&other.calls));
        let seconds = seconds.map(|test| Test { p: test.p.filter(|_| is_fair), ..test });
        Pair { one, other, objective, seconds }
    };
    Ok(chosen.into_iter().zip(objectives.into_iter().zip(times)).map(pair).collect())
}

/// Runs on one instance are not independent, so their log ratios are averaged before the test.
#[expect(deprecated, reason = "polars' lazy engine, which is meant to aggregate, is slow to build")]
fn tests(
    study: &Study,
    pairs: &[(usize, usize)],
    values: fn(&Run, &Run) -> Option<(f64, f64)>,
) -> Result<Vec<Option<Test>>> {
    if pairs.is_empty() {
        return Ok(Vec::new());
    }
    let log_ratios = |&(one, other): &(usize, usize)| {
        let of_case = |case: &Case| {
            let (own, theirs) = values(case.run(one)?, case.run(other)?)?;
            // Equal factors in either direction must have equal sizes, to share a rank.
            let size = if own == theirs { 0.0 } else { (own.max(theirs) / own.min(theirs)).ln() };
            size.is_finite().then_some(size.copysign(own - theirs))
        };
        let log_ratios: Vec<Option<f64>> = study.cases.iter().map(of_case).collect();
        Column::new(format!("{one} {other}").into(), log_ratios)
    };
    let instances: Vec<u32> = study.cases.iter().map(|case| case.instance as u32).collect();
    let columns = pairs.iter().map(log_ratios).chain([Column::new("instance".into(), instances)]);
    let frame = DataFrame::new(study.cases.len(), columns.collect())?;
    let means = frame.group_by(["instance"])?.mean()?;
    let test = |(one, other): &(usize, usize)| {
        let means = means.column(&format!("{one} {other}_mean"))?.f64()?.iter().flatten();
        let mut means: Vec<f64> = means.map(|d| if d.abs() > TIE { d } else { 0.0 }).collect();
        // The groups come in any order, which must not move the last digits.
        means.sort_by(f64::total_cmp);
        let test =
            |(mean, p): (f64, f64)| Test { instances: means.len(), factor: mean.exp(), p: Some(p) };
        Ok(mean(&means).zip(signed_rank_p(&means)).map(test))
    };
    pairs.iter().map(test).collect()
}
