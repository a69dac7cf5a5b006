//! One run as the report sees it.

use fewtypes::Status;

use super::calls::Calls;
use super::factor::{Factor, Level, Levels};
use super::rounding::Rounding;

/// Every status, in the order of the columns that count them.
pub const STATUSES: [Status; 8] = [
    Status::Optimal,
    Status::WithinEps,
    Status::Feasible,
    Status::TimeLimit,
    Status::MemoryLimit,
    Status::Unsupported,
    Status::Crashed,
    Status::Invalid,
];

/// The measurements of a run.
#[derive(Debug, Clone)]
pub struct Run {
    pub status: Status,
    /// It ended with what was asked: a proof, or any schedule if no eps was set.
    pub solved: bool,
    /// In the user's units, if there is a valid schedule.
    pub objective: Option<f64>,
    pub lower_bound: Option<f64>,
    pub reference: Option<f64>,
    /// Objective over reference, if there are both.
    pub ratio: Option<f64>,
    /// The reference is a lower bound, and not known to be the optimum.
    pub against_bound: bool,
    /// Wall time, if the run finished or met its time limit. A quick crash is not a quick answer.
    pub seconds: Option<f64>,
    /// The share of its wall time that it had a processor, if it timed out.
    pub cpu_share: Option<f64>,
    /// Its value in each column that the config measures.
    pub columns: Vec<Option<f64>>,
    /// Seconds in each of the folder's phases; empty if the algorithm timed none.
    pub phases: Vec<f64>,
    pub log10_guess_space: Option<f64>,
    /// The steps that gave its schedule and its bound; empty if it does not say.
    pub schedule_from: String,
    pub bound_from: String,
    pub rounding: Option<Box<Rounding>>,
    pub time_limit: Option<f64>,
    /// Each better objective, after the time at which it was found. Empty if none is recorded.
    pub trace: Vec<(f64, f64)>,
    /// Up to the least time limit among the runs on its case.
    pub primal_integral: Option<f64>,
    /// Names the code that did the run; empty if unknown.
    pub version: String,
    /// That code has been changed since.
    pub is_stale: bool,
    /// Whether it has found no better schedule than its start, if it is known to have had one.
    pub kept_start: Option<bool>,
    /// When the runs of its series in its folder were made.
    pub calls: Calls,
}

impl Run {
    /// Whether it was stopped short of what was asked. A heuristic may well use all its time.
    pub fn timed_out(&self) -> bool {
        self.status == Status::TimeLimit && !self.solved
    }

    /// What runs on one case are compared by. It needs no reference; a file may have only ratios.
    pub fn quality(&self) -> Option<f64> {
        self.objective.or(self.ratio)
    }

    /// Takes away all credit for an answer that has proved wrong.
    pub fn invalidate(&mut self) {
        (self.status, self.solved) = (Status::Invalid, false);
        (self.objective, self.ratio, self.seconds) = (None, None, None);
        self.kept_start = None;
        self.columns.clear();
        self.trace.clear();
    }

    pub fn failed(&self) -> bool {
        matches!(self.status, Status::MemoryLimit | Status::Crashed | Status::Invalid)
    }

    pub fn proved(&self) -> bool {
        matches!(self.status, Status::Optimal | Status::WithinEps)
    }
}

/// An algorithm with its settings: one row of a table, or one line of a plot.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Series {
    pub algorithm: String,
    pub eps: Level,
    pub delta: Level,
    /// An outside solver's parameters, such as `iterations=10;tabu=5`.
    pub settings: String,
    /// The place and the name of its folder, where several hold different versions of it.
    pub folder: Option<(usize, String)>,
    /// What the config calls the series, and its algorithm.
    pub printed: Option<String>,
    pub printed_algorithm: Option<String>,
}

/// Each name and value in a text such as `a=1;b=2`. A `;` that starts no further name is of a value.
pub fn settings_in(mut rest: &str) -> impl Iterator<Item = (&str, &str)> {
    std::iter::from_fn(move || {
        let (name, after) = rest.split_once('=').unwrap_or(("", rest));
        let end = after.match_indices('=').find_map(|(at, _)| after[..at].rfind(';'));
        let was_empty = rest.is_empty();
        rest = end.map_or("", |end| &after[end + 1..]);
        (!was_empty).then(|| (name, &after[..end.unwrap_or(after.len())]))
    })
}

impl Series {
    pub fn label(&self) -> String {
        self.label_without(&[])
    }

    /// The label for programs, which no config changes.
    pub fn fixed_label(&self) -> String {
        Series { printed: None, printed_algorithm: None, ..self.clone() }.label()
    }

    /// The label, less the settings that an axis or a heading already gives.
    pub fn label_without(&self, shown: &[Factor]) -> String {
        let is_whole = shown.iter().all(|&factor| *self.setting(factor) == Level::None);
        let mut label =
            self.printed.clone().filter(|_| is_whole).unwrap_or_else(|| self.with_settings(shown));
        if let Some((_, folder)) = &self.folder {
            label += &format!(" [{folder}]");
        }
        label
    }

    fn with_settings(&self, shown: &[Factor]) -> String {
        let mut label = self.printed_algorithm.as_ref().unwrap_or(&self.algorithm).clone();
        for (factor, level) in [(Factor::Eps, &self.eps), (Factor::Delta, &self.delta)] {
            if *level != Level::None && !shown.contains(&factor) {
                label += &format!(" {}={level}", factor.heading());
            }
        }
        let mut shown = shown.to_vec();
        for (name, value) in self.parameters() {
            let is_it = |factor: &Factor| matches!(factor, Factor::Parameter(p) if p.name == name && p.place.is_none());
            match shown.iter().position(is_it) {
                Some(place) => _ = shown.remove(place),
                None if name.is_empty() => label += &format!(" {value}"),
                None => label += &format!(" {name}={value}"),
            }
        }
        label
    }

    /// The label as a sweep and a keyboard spell it, without the folder.
    pub fn plain_label(&self) -> String {
        let settings = [("eps", &self.eps), ("delta", &self.delta)].into_iter();
        let given = settings.filter(|(_, level)| **level != Level::None);
        let mut words = vec![self.algorithm.clone()];
        words.extend(given.map(|(name, level)| format!("{name}={level}")));
        words.extend(self.parameters().map(|(name, value)| format!("{name}={value}")));
        words.join(" ")
    }

    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        settings_in(&self.settings)
    }

    /// Whether the two differ in nothing but their folder.
    pub fn is_version_of(&self, other: &Series) -> bool {
        *self == Series { folder: self.folder.clone(), ..other.clone() }
    }

    /// The setting of that name; `Level::None` for a factor of cases, and for the algorithm.
    pub fn setting(&self, factor: Factor) -> &Level {
        match factor {
            Factor::Eps => &self.eps,
            Factor::Delta => &self.delta,
            Factor::Parameter(parameter) if parameter.place.is_none() => {
                parameter.level(&self.settings)
            }
            _ => &Level::None,
        }
    }
}

/// A row of `runs.csv`.
#[derive(Debug)]
pub struct Row {
    pub levels: Levels,
    /// Equal for all runs on the same content.
    pub instance_key: String,
    /// The algorithm's seed. With the content and the norm, it identifies the case.
    pub seed: String,
    /// The place of its folder among those of the report.
    pub folder: usize,
    pub series: Series,
    pub run: Run,
}

impl Row {
    pub fn level(&self, factor: Factor) -> &Level {
        factor.place().and_then(|place| self.levels.get(place)).unwrap_or(&Level::None)
    }

    pub fn norm(&self) -> &Level {
        self.level(Factor::Norm)
    }
}
