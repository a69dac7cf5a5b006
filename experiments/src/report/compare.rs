//! Decides which runs each figure covers, so that figures side by side cover the same cases.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BTreeSet;

use anyhow::Result;
use fewtypes::Status;

use super::factor::{Factor, Level};
use super::measure::Measure;
use super::run::{Run, STATUSES};
use super::statistics::{Interval, geometric_interval};
use super::study::{Case, Study};

/// All series on one group of cases.
pub struct Comparison<'a> {
    pub cases: Vec<&'a Case>,
    /// One for each series of the study.
    pub cells: Vec<Cell<'a>>,
}

/// One series on one group of cases.
pub struct Cell<'a> {
    /// Every run, whatever its status.
    pub runs: Vec<&'a Run>,
    /// Cases that other series have run, and this one has not.
    pub missing: usize,
    pub tally: Tally<'a>,
    pub ratios: Sample<'a>,
    pub times: Sample<'a>,
    pub objectives: Sample<'a>,
    pub integrals: Sample<'a>,
    /// One for each of [`Study::columns`].
    pub columns: Vec<Sample<'a>>,
    interval: OnceCell<Option<Interval>>,
}

/// What many tables say of a cell's runs, counted once.
#[derive(Default)]
pub struct Tally<'a> {
    /// The runs of each of [`STATUSES`].
    statuses: [usize; STATUSES.len()],
    pub solved: usize,
    pub proved: usize,
    pub timed_out: usize,
    pub failed: usize,
    pub stale: usize,
    /// `None` if no run is known to have had a start.
    pub kept_start: Option<usize>,
    pub versions: BTreeSet<&'a str>,
}

impl<'a> Tally<'a> {
    fn of(runs: &[&'a Run]) -> Tally<'a> {
        let mut tally = Tally::default();
        for run in runs {
            for (count, status) in tally.statuses.iter_mut().zip(STATUSES) {
                *count += usize::from(run.status == status);
            }
            tally.solved += usize::from(run.solved);
            tally.proved += usize::from(run.proved());
            tally.timed_out += usize::from(run.timed_out());
            tally.failed += usize::from(run.failed());
            tally.stale += usize::from(run.is_stale);
            if let Some(has_kept) = run.kept_start {
                *tally.kept_start.get_or_insert(0) += usize::from(has_kept);
            }
        }
        tally.versions =
            runs.chunk_by(|a, b| a.version == b.version).map(|same| &*same[0].version).collect();
        tally
    }

    pub fn with(&self, status: Status) -> usize {
        STATUSES.iter().position(|&one| one == status).map_or(0, |place| self.statuses[place])
    }
}

/// The runs that a mean or a median is taken over.
pub struct Sample<'a> {
    /// Each run with its [`Case::instance`], ordered by that.
    pub runs: Vec<(usize, &'a Run)>,
    /// The series has too few values to be compared, and these are all of its own.
    pub apart: bool,
}

impl<'a> Comparison<'a> {
    /// A comparison for each group of cases that agree in the factors.
    pub fn by(study: &'a Study, factors: &[Factor]) -> Result<Vec<Comparison<'a>>> {
        Ok(study.groups(factors)?.into_iter().map(|cases| Self::on(study, cases)).collect())
    }

    pub fn overall(study: &'a Study) -> Comparison<'a> {
        Self::on(study, study.cases.iter().collect())
    }

    /// The cases must be ordered by [`Case::instance`].
    pub fn on(study: &Study, cases: Vec<&'a Case>) -> Comparison<'a> {
        let all: Vec<usize> = (0..study.series.len()).collect();
        let samples = |measure: Measure| {
            common_samples(&cases, &all, |run| measure.of_run(run).is_some()).into_iter()
        };
        let (ratios, times) = (samples(Measure::MeanRatio), samples(Measure::MedianSeconds));
        let (objectives, integrals) =
            (samples(Measure::Objective), samples(Measure::PrimalIntegral));
        let mut columns = Vec::from_iter(study.columns.iter().copied().map(samples));
        let cell = |(series, ((ratios, times), (objectives, integrals)))| {
            let runs: Vec<&Run> = cases.iter().filter_map(|case| case.run(series)).collect();
            let (missing, interval) = (cases.len() - runs.len(), OnceCell::new());
            Cell {
                tally: Tally::of(&runs),
                missing,
                runs,
                ratios,
                times,
                objectives,
                integrals,
                columns: columns.iter_mut().filter_map(Iterator::next).collect(),
                interval,
            }
        };
        let samples = ratios.zip(times).zip(objectives.zip(integrals));
        let cells = samples.enumerate().map(cell).collect();
        Comparison { cases, cells }
    }

    /// The comparable series with their mean ratios, from the lowest on.
    pub fn ranked(&self) -> Vec<(usize, f64)> {
        let mean = |(series, cell)| {
            Some((series, Measure::MeanRatio.of(cell, 0.0).filter(|it| !it.apart)?.value))
        };
        let mut ranked = Vec::from_iter(self.cells.iter().enumerate().filter_map(mean));
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        ranked
    }

    /// The group's level of a factor by which it was formed.
    pub fn level(&self, factor: Factor) -> &'a Level {
        self.cases[0].level(factor)
    }
}

impl Cell<'_> {
    /// The 95% interval of the mean ratio. It is costly, so it is computed only on demand.
    pub fn ratio_interval(&self) -> Option<Interval> {
        let ratios = self.ratios.runs.iter().filter_map(|&(key, run)| Some((key, run.ratio?)));
        *self.interval.get_or_init(|| geometric_interval(&ratios.collect::<Vec<_>>()))
    }
}

/// Each series' runs on the cases where all of them have a value.
///
/// One series that seldom has a value would leave nothing to compare the others on. So series join
/// from the most complete down, and one that would shrink the common cases to half of the first
/// one's, or fewer, is set apart.
pub fn common_samples<'a>(
    cases: &[&'a Case],
    series: &[usize],
    has_value: impl Fn(&Run) -> bool + Copy,
) -> Vec<Sample<'a>> {
    let covered = |cases: &[&'a Case], series: usize| -> Vec<&'a Case> {
        cases.iter().copied().filter(|case| case.run(series).is_some_and(has_value)).collect()
    };
    let own: Vec<Vec<&Case>> = series.iter().map(|&series| covered(cases, series)).collect();
    let mut order: Vec<usize> = (0..series.len()).collect();
    order.sort_by_key(|&index| Reverse(own[index].len()));
    let most = own.iter().map(Vec::len).max().unwrap_or(0);
    let mut common = cases.to_vec();
    let mut apart = vec![false; series.len()];
    for index in order.into_iter().filter(|&index| own[index].len() < cases.len().max(1)) {
        if 2 * own[index].len() <= most {
            apart[index] = true;
            continue;
        }
        match covered(&common, series[index]) {
            shrunk if 2 * shrunk.len() > most => common = shrunk,
            _ => apart[index] = true,
        }
    }
    let sample = |index: usize| {
        let cases = if apart[index] { &own[index] } else { &common };
        let runs = cases.iter().filter_map(|case| Some((case.instance, case.run(series[index])?)));
        Sample { runs: runs.collect(), apart: apart[index] }
    };
    (0..series.len()).map(sample).collect()
}

/// How one series' objective compares with another's, case by case.
#[derive(Debug, Default, Clone, Copy, PartialEq)]
pub struct Record {
    pub wins: usize,
    pub ties: usize,
    pub losses: usize,
}

/// Norms are floats, whose last digits depend on the order of summation.
pub const TIE: f64 = 1e-12;

impl Record {
    /// Counts one case, by its two objectives.
    pub fn add(&mut self, own: f64, theirs: f64) {
        if own * (1.0 + TIE) < theirs {
            self.wins += 1;
        } else if theirs * (1.0 + TIE) < own {
            self.losses += 1;
        } else {
            self.ties += 1;
        }
    }

    /// Counts the cases that both have run and support. No schedule loses to any schedule.
    pub fn between(study: &Study, one: usize, other: usize) -> Record {
        let quality = |case: &Case, series| {
            let run = case.run(series).filter(|run| run.status != Status::Unsupported)?;
            Some(run.quality().unwrap_or(f64::INFINITY))
        };
        let mut record = Record::default();
        for case in &study.cases {
            if let (Some(own), Some(theirs)) = (quality(case, one), quality(case, other)) {
                record.add(own, theirs);
            }
        }
        record
    }
}
