//! How badly an algorithm does on one instance.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Result, bail};
use fewtypes::{Instance, Objective, Observer, Options, Outcome, Stat, Status, Value};

use crate::sweep::trial::OutsideSolver;

/// An instance on which a built-in algorithm takes longer is passed over.
const TRIAL_LIMIT: Duration = Duration::from_secs(1);

pub enum Contender {
    BuiltIn(Options),
    Outside(Box<OutsideSolver>),
}

/// What is to be high.
pub enum Goal {
    /// The objective over the proved optimum.
    Ratio,
    /// The objective over that of another algorithm, which has this name.
    Against(String, Contender),
    /// A column of `runs.csv`.
    Column(String),
}

pub struct Scorer {
    pub name: String,
    pub contender: Contender,
    pub goal: Goal,
    pub norm: Option<f64>,
    pub stop: Arc<AtomicBool>,
}

/// It prints as a phrase.
pub struct Score {
    pub value: f64,
    words: String,
}

/// A run that has crashed or failed its check: worse than any score.
#[derive(Debug)]
pub struct Fault {
    pub instance: Instance,
    what: String,
}

impl Scorer {
    /// `None` if a run has met its limit or has no such figure, or once a bound shows a ratio below `floor`.
    pub fn score(&self, instance: &Instance, floor: f64) -> Result<Option<Score>> {
        let run = |name, contender, enough| self.run(name, contender, instance, enough);
        let Some(outcome) = run(&self.name, &self.contender, f64::INFINITY)? else {
            return Ok(None);
        };
        let mut exact = Options::default();
        exact.eps = Some(0.0);
        let exact = Contender::BuiltIn(exact);
        let (rival, other) = match &self.goal {
            Goal::Column(column) => {
                let score = |value| Score { value, words: format!("{column} {value}") };
                return Ok(figure(&outcome, column).map(score));
            }
            Goal::Against(name, rival) => (name.as_str(), run(name, rival, f64::INFINITY)?),
            Goal::Ratio => {
                let own = outcome.objective.map_or(0.0, Value::to_f64);
                let found = run("auto", &exact, own / floor.max(f64::MIN_POSITIVE))?;
                ("the optimum", found.filter(|found| found.status == Status::Optimal))
            }
        };
        let score = |(own, other): (Value, Value)| {
            let value = own.to_f64() / other.to_f64();
            Score { value, words: format!("ratio {value:.5}: {own}, and {rival} has {other}") }
        };
        Ok(outcome.objective.zip(other.and_then(|other| other.objective)).map(score))
    }

    /// A built-in algorithm is stopped once its bound is above `enough`.
    fn run(
        &self,
        name: &str,
        contender: &Contender,
        instance: &Instance,
        enough: f64,
    ) -> Result<Option<Outcome>> {
        let outcome = match contender {
            Contender::Outside(solver) => solver.solve(instance, self.norm, &self.stop)?,
            Contender::BuiltIn(options) => {
                let mut options = options.clone();
                options.objective = self.norm.map_or(Objective::Makespan, Objective::Norm);
                options.time_limit = Some(TRIAL_LIMIT);
                let watch = Watch { stop: &self.stop, enough, is_enough: AtomicBool::new(false) };
                let outcome = fewtypes::solve_observed(instance, &options, &watch)?;
                Some(outcome).filter(|outcome| outcome.status != Status::TimeLimit)
            }
        };
        let Some(Outcome { status, reason, .. }) = &outcome else { return Ok(None) };
        let what =
            || format!("{name} is {status}: {}", reason.as_deref().unwrap_or("no reason given"));
        match status {
            Status::Unsupported => bail!(what()),
            Status::Crashed | Status::Invalid => {
                bail!(Fault { instance: instance.clone(), what: what() })
            }
            _ => Ok(outcome),
        }
    }
}

fn figure(outcome: &Outcome, column: &str) -> Option<f64> {
    match (column, outcome.stats.get(column)) {
        ("objective", _) => outcome.objective.map(Value::to_f64),
        ("lower_bound", _) => outcome.lower_bound.map(Value::to_f64),
        ("seconds", _) => Some(outcome.seconds),
        (_, Some(&Stat::Count(count))) => Some(count as f64),
        (_, Some(&Stat::Real(real))) => Some(real),
        _ => None,
    }
}

struct Watch<'a> {
    stop: &'a AtomicBool,
    enough: f64,
    is_enough: AtomicBool,
}

impl Observer for Watch<'_> {
    fn improved(&self, best: &Outcome) {
        let is_enough = best.lower_bound.is_some_and(|bound| bound.to_f64() > self.enough);
        self.is_enough.store(is_enough, Ordering::Relaxed);
    }

    fn should_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed) || self.is_enough.load(Ordering::Relaxed)
    }
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.what)
    }
}

impl std::error::Error for Fault {}
