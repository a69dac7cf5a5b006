//! The figures that describe a series on a group of cases.

use serde::Deserialize;

use super::compare::{Cell, Sample};
use super::statistics::{middle, shifted_geometric_mean};

/// What a table or a plot shows of a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    MeanRatio,
    WorstRatio,
    MedianSeconds,
    MeanSeconds,
    Solved,
}

/// A measure's value, with what a reader must know about it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Figure {
    pub value: f64,
    /// Some ratio in it is against a bound, so the true value may be lower.
    pub against_bound: bool,
    /// It depends on a run that was stopped, so the true value may be higher.
    pub at_least: bool,
    /// It covers other cases than the figures beside it.
    pub apart: bool,
}

impl Measure {
    pub const ALL: [Measure; 5] = [
        Measure::MeanRatio,
        Measure::WorstRatio,
        Measure::MedianSeconds,
        Measure::MeanSeconds,
        Measure::Solved,
    ];

    /// Its name in file names.
    pub fn slug(self) -> &'static str {
        match self {
            Measure::MeanRatio => "mean-ratio",
            Measure::WorstRatio => "worst-ratio",
            Measure::MedianSeconds => "median-seconds",
            Measure::MeanSeconds => "mean-seconds",
            Measure::Solved => "solved",
        }
    }

    /// Its name in a caption or on an axis.
    pub fn phrase(self) -> &'static str {
        match self {
            Measure::MeanRatio => "mean ratio",
            Measure::WorstRatio => "worst ratio",
            Measure::MedianSeconds => "median time (s)",
            Measure::MeanSeconds => "mean time (s)",
            Measure::Solved => "solved runs",
        }
    }

    /// The two lines of its column heading.
    pub fn heading(self) -> (&'static str, &'static str) {
        match self {
            Measure::MeanRatio => ("ratio", "mean"),
            Measure::WorstRatio => ("ratio", "worst"),
            Measure::MedianSeconds => ("time (s)", "median"),
            Measure::MeanSeconds => ("time (s)", "mean"),
            Measure::Solved => ("", "solved"),
        }
    }

    pub fn is_ratio(self) -> bool {
        matches!(self, Measure::MeanRatio | Measure::WorstRatio)
    }

    pub fn is_time(self) -> bool {
        matches!(self, Measure::MedianSeconds | Measure::MeanSeconds)
    }

    /// The runs that it is taken over; `None` for a count, which covers all.
    pub fn sample<'c, 'a>(self, cell: &'c Cell<'a>) -> Option<&'c Sample<'a>> {
        (self != Measure::Solved).then_some(if self.is_ratio() {
            &cell.ratios
        } else {
            &cell.times
        })
    }

    pub fn of(self, cell: &Cell<'_>, time_shift: f64) -> Option<Figure> {
        let Some(sample) = self.sample(cell) else {
            let value = cell.count(|run| run.solved) as f64;
            return (!cell.runs.is_empty()).then(|| Figure { value, ..Figure::default() });
        };
        let runs = || sample.runs.iter().map(|&(_, run)| run);
        let values: Vec<f64> = runs()
            .filter_map(|run| if self.is_ratio() { run.ratio } else { run.seconds })
            .collect();
        let mut stopped = runs().filter(|run| run.timed_out()).filter_map(|run| run.seconds);
        let (value, at_least) = match self {
            Measure::MeanRatio => (shifted_geometric_mean(&values, 0.0)?, false),
            Measure::MeanSeconds => {
                (shifted_geometric_mean(&values, time_shift)?, stopped.next().is_some())
            }
            Measure::MedianSeconds => {
                let (lower, upper) = middle(&values)?;
                (lower.midpoint(upper), stopped.any(|seconds| seconds <= upper))
            }
            Measure::WorstRatio | Measure::Solved => (values.into_iter().reduce(f64::max)?, false),
        };
        let against_bound = self.is_ratio() && runs().any(|run| run.against_bound);
        Some(Figure { value, against_bound, at_least, apart: sample.apart })
    }
}
