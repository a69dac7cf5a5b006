//! Named figures about a run.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// One figure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Stat {
    /// A count.
    Count(u64),
    /// A measure, such as seconds.
    Real(f64),
    /// A label.
    Text(String),
}

impl fmt::Display for Stat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Stat::Count(count) => count.fmt(f),
            Stat::Real(real) => real.fmt(f),
            Stat::Text(text) => text.fmt(f),
        }
    }
}

/// An algorithm's figures by name. Phase times are named `seconds_<phase>`.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Stats(BTreeMap<String, Stat>);

impl Stats {
    /// The names that the built-in algorithms use, in the order of their columns in `runs.csv`.
    pub const NAMES: &[&str] = &[
        "final_delta",
        "decision_calls",
        "classes",
        "patterns",
        "slots",
        "lp_solves",
        "rounding_iterations",
        "machines_closed",
        "artificial_jobs",
        "improper_machines",
        "guess_found_by",
        "guesses_tried",
        "log10_guess_space",
        "bound_from",
        "schedule_from",
        "seconds_area",
        "seconds_classify",
        "seconds_master",
        "seconds_pricing",
        "seconds_certify",
        "seconds_search",
        "seconds_slot_lp",
        "seconds_rounding",
        "seconds_local_search",
        "failed_checks",
        "nodes",
        "split_jobs",
        "sparsest_machine",
        "overload_merged",
        "overload_unmerged",
        "class_excess",
        "total_excess",
        "huge_excess",
        "norm_excess",
        "objective_before_lp",
        "seconds_schedule",
        "steps",
        "failed_lps",
        "small_jobs",
    ];

    /// The figure of that name.
    pub fn get(&self, name: &str) -> Option<&Stat> {
        self.0.get(name)
    }

    /// All figures, ordered by name.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Stat)> {
        self.0.iter().map(|(name, stat)| (name.as_str(), stat))
    }

    /// The time of all phases together.
    pub(crate) fn phase_seconds(&self) -> f64 {
        let seconds = |(name, stat): (&str, &Stat)| match stat {
            Stat::Real(seconds) if name.starts_with("seconds_") => *seconds,
            _ => 0.0,
        };
        self.iter().map(seconds).sum()
    }

    pub(crate) fn set(&mut self, name: &str, stat: Stat) {
        self.0.insert(name.to_owned(), stat);
    }

    /// Sets a measure to what `choose` picks of it and `value`. Returns whether it has changed.
    pub(crate) fn keep(&mut self, name: &str, value: f64, choose: fn(f64, f64) -> f64) -> bool {
        let stays = matches!(self.get(name), Some(&Stat::Real(old)) if choose(old, value) == old);
        if !stays {
            self.set(name, Stat::Real(value));
        }
        !stays
    }

    /// Adds to a count or a measure, which starts at zero.
    pub(crate) fn add(&mut self, name: &str, more: Stat) {
        match (self.0.get_mut(name), more) {
            (Some(Stat::Count(count)), Stat::Count(more)) => *count += more,
            (Some(Stat::Real(real)), Stat::Real(more)) => *real += more,
            (_, more) => self.set(name, more),
        }
    }
}
