//! The figures that describe a series on a group of cases.

use std::collections::BTreeSet;

use super::compare::{Cell, Sample};
use super::parameter::unique_slug;
use super::run::Run;
use super::statistics::{Interval, mean, mean_interval, median, middle, shifted_geometric_mean};
use crate::console::printable;

/// In `runs.csv`, this starts the heading of a figure that only outside solvers report.
pub const OWN_FIGURE: &str = "stats.";

/// What a table or a plot shows of a cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
    Column(&'static Column),
}

/// A measure that a config takes from any column of numbers.
#[derive(Debug, PartialEq, Eq)]
pub struct Column {
    /// As the config has it, such as `classes` or `median_classes`.
    name: String,
    slug: String,
    /// Such as `median classes`.
    phrase: String,
    /// In [`Run::columns`].
    place: usize,
}

impl Column {
    /// They are few, and are leaked so that a [`Measure`] is `Copy`.
    pub fn all<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'static Column> {
        let mut slugs = BTreeSet::from_iter(Measure::ALL.map(|measure| measure.slug().to_owned()));
        let column = |(place, name): (usize, &str)| {
            let name = printable(name);
            let (statistic, column) = Column::reading(&name);
            let (slug, phrase) =
                (unique_slug(&name.replace('_', "-"), &mut slugs), format!("{statistic} {column}"));
            &*Box::leak(Box::new(Column { name, slug, phrase, place }))
        };
        names.enumerate().map(column).collect()
    }

    /// The statistic and the column that a measure's name asks for.
    pub fn reading(name: &str) -> (&str, &str) {
        let prefixed =
            name.split_once('_').filter(|(it, _)| ["mean", "median", "worst"].contains(it));
        prefixed.unwrap_or(("mean", name))
    }

    /// The headings under which `runs.csv` may have it. A solver may itself report a `mean_depth`.
    pub fn headings(&self) -> impl Iterator<Item = String> {
        let names = [self.name.as_str(), Column::reading(&self.name).1];
        names.into_iter().flat_map(|name| [name.to_owned(), format!("{OWN_FIGURE}{name}")])
    }

    fn statistic(&self) -> &str {
        Column::reading(&self.name).0
    }

    pub fn of(&self, run: &Run) -> Option<f64> {
        *run.columns.get(self.place)?
    }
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
    /// It is no time, and some run in it has timed out.
    pub has_time_outs: bool,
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

    /// Its name in a config, and over its column in a CSV file.
    pub fn name(self) -> String {
        match self {
            Measure::Column(column) => column.name.clone(),
            _ => self.slug().replace('-', "_"),
        }
    }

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
            Measure::Column(column) => &column.slug,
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
            Measure::Column(column) => &column.phrase,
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
            Measure::Column(column) => {
                let (statistic, name) = Column::reading(&column.name);
                (name, statistic)
            }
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
            Measure::Column(column) => Some(&cell.columns[column.place]),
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

    pub fn of_run(self, run: &Run) -> Option<f64> {
        match self {
            Measure::MeanRatio | Measure::WorstRatio => run.ratio,
            Measure::MedianSeconds | Measure::MeanSeconds | Measure::WorstSeconds => run.seconds,
            Measure::Objective => run.objective,
            Measure::PrimalIntegral => run.primal_integral,
            Measure::Column(column) => column.of(run),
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
            Measure::Column(column) => match column.statistic() {
                "mean" => (mean(&values)?, false),
                "median" => (median(&values)?, false),
                _ => (values.into_iter().reduce(f64::max)?, false),
            },
            Measure::Solved | Measure::OnlyStart => return None,
        };
        let against_bound = self.needs_reference() && runs().any(|run| run.against_bound);
        let has_time_outs = !self.is_time() && runs().any(Run::timed_out);
        Some(Figure { value, against_bound, at_least, apart: sample.apart, has_time_outs })
    }

    /// The 95% interval, if it is a mean that has one.
    pub fn interval(self, cell: &Cell<'_>) -> Option<Interval> {
        match self {
            Measure::MeanRatio => cell.ratio_interval(),
            Measure::Column(column) if column.statistic() == "mean" => {
                let runs = self.sample(cell)?.runs.iter();
                mean_interval(&Vec::from_iter(
                    runs.filter_map(|&(key, run)| Some((key, column.of(run)?))),
                ))
            }
            _ => None,
        }
    }
}
