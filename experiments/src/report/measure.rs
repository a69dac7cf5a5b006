//! The figures that describe a series on a group of cases.

use serde::Deserialize;

use super::compare::{Cell, Sample};
use super::run::Run;
use super::statistics::{mean, middle, shifted_geometric_mean};

/// What a table or a plot shows of a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    MeanRatio,
    WorstRatio,
    MedianSeconds,
    MeanSeconds,
    WorstSeconds,
    Solved,
    Objective,
    PrimalIntegral,
    OnlyStart,
}

/// A measure's value, with what a reader must know about it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Figure {
    pub value: f64,
    /// Some run in it is measured against a bound, so the true value may be lower.
    pub against_bound: bool,
    /// It depends on a run that was stopped, so the true value may be higher.
    pub at_least: bool,
    /// It covers other cases than the figures beside it.
    pub apart: bool,
}

impl Measure {
    pub const ALL: [Measure; 9] = [
        Measure::MeanRatio,
        Measure::WorstRatio,
        Measure::MedianSeconds,
        Measure::MeanSeconds,
        Measure::WorstSeconds,
        Measure::Solved,
        Measure::Objective,
        Measure::PrimalIntegral,
        Measure::OnlyStart,
    ];

    /// Its name in file names.
    pub fn slug(self) -> &'static str {
        match self {
            Measure::MeanRatio => "mean-ratio",
            Measure::WorstRatio => "worst-ratio",
            Measure::MedianSeconds => "median-seconds",
            Measure::MeanSeconds => "mean-seconds",
            Measure::WorstSeconds => "worst-seconds",
            Measure::Solved => "solved",
            Measure::Objective => "objective",
            Measure::PrimalIntegral => "primal-integral",
            Measure::OnlyStart => "only-start",
        }
    }

    /// Its name in a caption or on an axis.
    pub fn phrase(self) -> &'static str {
        match self {
            Measure::MeanRatio => "mean ratio",
            Measure::WorstRatio => "worst ratio",
            Measure::MedianSeconds => "median time (s)",
            Measure::MeanSeconds => "mean time (s)",
            Measure::WorstSeconds => "worst time (s)",
            Measure::Solved => "solved runs",
            Measure::Objective => "mean objective",
            Measure::PrimalIntegral => "mean primal integral (s)",
            Measure::OnlyStart => "runs that returned only their start",
        }
    }

    /// The two lines of its column heading.
    pub fn heading(self) -> (&'static str, &'static str) {
        match self {
            Measure::MeanRatio => ("ratio", "mean"),
            Measure::WorstRatio => ("ratio", "worst"),
            Measure::MedianSeconds => ("time (s)", "median"),
            Measure::MeanSeconds => ("time (s)", "mean"),
            Measure::WorstSeconds => ("time (s)", "worst"),
            Measure::Solved => ("", "solved"),
            Measure::Objective => ("objective", "mean"),
            Measure::PrimalIntegral => ("primal", "integral (s)"),
            Measure::OnlyStart => ("only", "start"),
        }
    }

    pub fn is_count(self) -> bool {
        matches!(self, Measure::Solved | Measure::OnlyStart)
    }

    pub fn is_ratio(self) -> bool {
        matches!(self, Measure::MeanRatio | Measure::WorstRatio)
    }

    pub fn needs_reference(self) -> bool {
        self.is_ratio() || self == Measure::PrimalIntegral
    }

    pub fn is_time(self) -> bool {
        matches!(self, Measure::MedianSeconds | Measure::MeanSeconds | Measure::WorstSeconds)
    }

    /// The runs that it is taken over; `None` for a count, which covers all.
    pub fn sample<'c, 'a>(self, cell: &'c Cell<'a>) -> Option<&'c Sample<'a>> {
        match self {
            Measure::MeanRatio | Measure::WorstRatio => Some(&cell.ratios),
            Measure::MedianSeconds | Measure::MeanSeconds | Measure::WorstSeconds => {
                Some(&cell.times)
            }
            Measure::Objective => Some(&cell.objectives),
            Measure::PrimalIntegral => Some(&cell.integrals),
            Measure::Solved | Measure::OnlyStart => None,
        }
    }

    /// The runs that it counts, if it is a count that applies to the cell.
    pub fn count(self, cell: &Cell<'_>) -> Option<usize> {
        match self {
            Measure::Solved => Some(cell.tally.solved),
            Measure::OnlyStart => cell.tally.kept_start,
            _ => None,
        }
    }

    fn of_run(self, run: &Run) -> Option<f64> {
        match self {
            Measure::MeanRatio | Measure::WorstRatio => run.ratio,
            Measure::MedianSeconds | Measure::MeanSeconds | Measure::WorstSeconds => run.seconds,
            Measure::Objective => run.objective,
            Measure::PrimalIntegral => run.primal_integral,
            Measure::Solved | Measure::OnlyStart => None,
        }
    }

    pub fn of(self, cell: &Cell<'_>, time_shift: f64) -> Option<Figure> {
        let Some(sample) = self.sample(cell) else {
            let value = self.count(cell)? as f64;
            return (!cell.runs.is_empty()).then(|| Figure { value, ..Figure::default() });
        };
        let runs = || sample.runs.iter().map(|&(_, run)| run);
        let values: Vec<f64> = runs().filter_map(|run| self.of_run(run)).collect();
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
            Measure::WorstSeconds => {
                (values.into_iter().reduce(f64::max)?, stopped.next().is_some())
            }
            Measure::Objective | Measure::PrimalIntegral => (mean(&values)?, false),
            Measure::WorstRatio => (values.into_iter().reduce(f64::max)?, false),
            Measure::Solved | Measure::OnlyStart => return None,
        };
        let against_bound = self.needs_reference() && runs().any(|run| run.against_bound);
        Some(Figure { value, against_bound, at_least, apart: sample.apart })
    }
}
