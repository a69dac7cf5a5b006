//! One run as the report sees it.

use fewtypes::Status;

use super::factor::{Factor, Level};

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
    /// It ended by itself with what was asked: a proof, or any schedule if no eps was set.
    pub solved: bool,
    /// Objective over reference, if there is a valid schedule.
    pub ratio: Option<f64>,
    /// The reference is a lower bound, and not known to be the optimum.
    pub against_bound: bool,
    /// Wall time, if the run finished or met its time limit. A quick crash is not a quick answer.
    pub seconds: Option<f64>,
    /// Seconds in each of the folder's phases; empty if the algorithm timed none.
    pub phases: Vec<f64>,
    pub log10_guess_space: Option<f64>,
}

impl Run {
    pub fn timed_out(&self) -> bool {
        self.status == Status::TimeLimit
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
}

impl Series {
    pub fn label(&self) -> String {
        self.label_without(&[])
    }

    /// The label, less the settings that an axis or a heading already gives.
    pub fn label_without(&self, shown: &[Factor]) -> String {
        let mut label = self.algorithm.clone();
        for (factor, level) in [(Factor::Eps, &self.eps), (Factor::Delta, &self.delta)] {
            if *level != Level::None && !shown.contains(&factor) {
                label += &format!(" {}={level}", factor.heading());
            }
        }
        label
    }

    /// The setting of that name; `Level::None` for every factor but eps and delta.
    pub fn setting(&self, factor: Factor) -> &Level {
        match factor {
            Factor::Eps => &self.eps,
            Factor::Delta => &self.delta,
            _ => &Level::None,
        }
    }
}

/// A row of `runs.csv`.
#[derive(Debug)]
pub struct Row {
    /// The level of each of [`Factor::OF_CASE`].
    pub levels: [Level; 8],
    /// Equal for all runs on the same content.
    pub instance_key: String,
    pub repetition: String,
    pub series: Series,
    pub run: Run,
}
