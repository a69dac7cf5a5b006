//! What all runs on one instance and objective establish together.
//!
//! It is a function of the planned runs' results alone, so neither their order nor an interruption
//! nor the leftovers of an earlier config can change it.

use std::collections::HashMap;

use super::key::Key;
use super::plan::Run;
use super::store::{Record, is_failure};

/// Two computations of one norm may differ by this relative amount.
const NORM_ROUNDING: f64 = 1e-9;
/// The relative gap at which a norm counts as optimal.
const NORM_OPTIMALITY: f64 = 1e-6;

/// A number in the user's units, with its exact text.
#[derive(Clone)]
pub struct Number {
    pub value: f64,
    pub text: String,
}

impl Number {
    pub fn parse(text: Option<&String>) -> Option<Number> {
        Some(Number { value: text?.parse().ok()?, text: text?.clone() })
    }
}

#[derive(Default)]
struct Known {
    /// The best objective that a checked schedule, or the generator, is known to reach.
    reached: Option<Number>,
    bound: Option<Number>,
}

/// The references of a sweep.
pub struct References(HashMap<(Key, Option<u64>), Known>);

fn problem(run: &Run) -> (Key, Option<u64>) {
    (run.subject.key, run.norm.map(f64::to_bits))
}

fn generators_optimum(run: &Run) -> Option<Number> {
    let optimum = run.subject.optimum.filter(|_| run.norm.is_none())?;
    Some(Number { value: optimum as f64, text: optimum.to_string() })
}

fn is_above(run: &Run, a: &Number, b: &Number, norm_tolerance: f64) -> bool {
    a.value > b.value * if run.norm.is_some() { 1.0 + norm_tolerance } else { 1.0 }
}

impl References {
    pub fn new<'a>(results: impl Iterator<Item = (&'a Run<'a>, &'a Record)> + Clone) -> References {
        let mut all: HashMap<_, Known> = HashMap::new();
        for (run, record) in results.clone() {
            let known = all.entry(problem(run)).or_default();
            let objectives = [known.reached.take(), Number::parse(record.objective.as_ref())];
            let reached = objectives.into_iter().chain([generators_optimum(run)]).flatten();
            known.reached = reached.min_by(|a, b| a.value.total_cmp(&b.value));
        }
        for (run, record) in results {
            let Known { reached, bound } = all.entry(problem(run)).or_default();
            let is_ours = run.solver.command.is_none() && !is_failure(record.status);
            let own = Number::parse(record.lower_bound.as_ref()).filter(|_| is_ours);
            let stands = |bound: &Number| {
                reached.as_ref().is_none_or(|reached| !is_above(run, bound, reached, NORM_ROUNDING))
            };
            let bounds = [bound.take(), own, generators_optimum(run)].into_iter().flatten();
            *bound = bounds.filter(stands).max_by(|a, b| a.value.total_cmp(&b.value));
        }
        References(all)
    }

    /// The best lower bound on the run's problem, and whether it is known to be reached.
    pub fn of(&self, run: &Run) -> Option<(&Number, bool)> {
        let Known { reached, bound } = self.0.get(&problem(run))?;
        let bound = bound.as_ref()?;
        let is_tight = |reached| !is_above(run, reached, bound, NORM_OPTIMALITY);
        Some((bound, reached.as_ref().is_some_and(is_tight)))
    }

    /// Why a result cannot be true, given the others.
    pub fn contradiction(&self, run: &Run, record: &Record) -> Option<String> {
        let reached = self.0.get(&problem(run))?.reached.as_ref()?;
        let above = |a: &Number, b: &Number| is_above(run, a, b, NORM_ROUNDING);
        let bound = Number::parse(record.lower_bound.as_ref());
        if let Some(bound) = bound.filter(|bound| above(bound, reached)) {
            return Some(format!(
                "the lower bound {} is false: {} can be reached",
                bound.text, reached.text
            ));
        }
        let (objective, optimum) =
            (Number::parse(record.objective.as_ref())?, generators_optimum(run)?);
        above(&optimum, &objective)
            .then(|| format!("the schedule beats the generator's optimum of {}", optimum.text))
    }
}
