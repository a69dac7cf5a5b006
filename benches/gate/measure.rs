//! One run of a case: by today's solver in this process, or by a binary.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;
use std::time::Duration;

use fewtypes::formats::{ReadOptions, read_instance};
use fewtypes::{Algorithm, Objective, Observer, Options, Outcome, Stat, Status, Value, sizing};
use serde::{Deserialize, Serialize};

use crate::Fault;
use crate::cases::Case;
use crate::cases::Question::{Auto, Count, Mix, Norm, Ptas, Within};

/// A row of a stored baseline.
#[derive(Clone, Serialize, Deserialize)]
pub struct Measured {
    pub part: String,
    pub case: String,
    pub seed: u64,
    pub eps: f64,
    pub answer: Option<f64>,
    pub bound: Option<f64>,
    pub seconds: f64,
    pub steps: Option<u64>,
}

impl Measured {
    /// The answer over its bound, up to 2.
    pub fn ratio(&self) -> f64 {
        self.answer.zip(self.bound).map_or(2.0, |(answer, bound)| (answer / bound).min(2.0))
    }

    pub fn is_proved(&self) -> bool {
        self.ratio() <= 1.0 + self.eps.max(1e-6) + 1e-12
    }
}

/// Switches some mechanisms off, and notes all that are asked for.
#[derive(Default)]
pub struct Switch<'a> {
    pub off: &'a [String],
    pub asked: Mutex<BTreeSet<&'static str>>,
}

impl Observer for Switch<'_> {
    fn allows(&self, mechanism: &'static str) -> bool {
        self.asked.lock().expect("no run panics").insert(mechanism);
        !self.off.iter().any(|off| off == mechanism)
    }
}

/// The answer and the bound where it is proved that no schedule keeps the limits.
const IMPOSSIBLE: [Option<f64>; 2] = [Some(f64::MAX); 2];

/// The answer, its bound, the seconds and the steps.
type Figures = (Option<f64>, Option<f64>, f64, Option<u64>);

fn steps(outcome: &Outcome) -> Option<u64> {
    if let Some(&Stat::Count(steps)) = outcome.stats.get("steps") { Some(steps) } else { None }
}

impl Case {
    fn eps(&self) -> f64 {
        let (Auto(eps) | Ptas(eps) | Norm(_, eps) | Within(eps) | Count(eps) | Mix(eps)) =
            self.question;
        eps
    }

    fn measured(&self, seed: u64, (answer, bound, seconds, steps): Figures) -> Measured {
        let (part, case) = (self.part.clone(), self.name.clone());
        Measured { part, case, seed, eps: self.eps(), answer, bound, seconds, steps }
    }

    pub fn solve(&self, seed: u64, limit: f64, switch: &Switch) -> Result<Measured, Fault> {
        let mut reading = ReadOptions::default();
        if let Some([machines, capacity]) = &self.limits {
            (reading.machines, reading.capacity) =
                (Some(machines.parse()?), Some(capacity.parse()?));
            reading.is_open_ended = true;
        }
        reading.vary = matches!(self.question, Count(_) | Mix(_)).then(String::new);
        let loaded = read_instance(&self.path, &reading)?;
        let mut options = Options::default();
        (options.eps, options.seed) = (Some(self.eps()), seed);
        options.time_limit = Some(Duration::from_secs_f64(limit));
        let planning = sizing::Options::try_from(&options)?;
        match self.question {
            Ptas(_) => options.algorithm = Algorithm::PTAS,
            Norm(p, _) => options.objective = Objective::Norm(p),
            _ => {}
        }
        let figures = match self.question {
            Count(_) => {
                let question = sizing::Question::new(&loaded).ok_or("no type to count")?;
                let found = question.fewest_machines(&planning, switch)?;
                let machines = found.machines.map(|machines| machines as f64);
                (
                    machines,
                    Some(found.at_least as f64),
                    found.seconds,
                    found.solution.and_then(|run| steps(&run.outcome)),
                )
            }
            Mix(_) => {
                let found = sizing::cheapest_mix(&loaded, &planning, switch)?;
                let (price, bound) = (found.price, found.price_at_least);
                (
                    price.map(Value::to_f64),
                    Some(bound.to_f64()),
                    found.seconds,
                    found.solution.and_then(|run| steps(&run.outcome)),
                )
            }
            Within(_) => self.figures(sizing::shortest(&loaded, &planning, switch)?.outcome)?,
            _ => self.figures(fewtypes::solve_observed(&loaded.instance, &options, switch)?)?,
        };
        Ok(self.measured(seed, figures))
    }

    fn figures(&self, outcome: Outcome) -> Result<Figures, Fault> {
        let Outcome { status, reason, stats, .. } = &outcome;
        if matches!(status, Status::Invalid | Status::Unsupported) {
            return Err(format!("{}: {status}, {reason:?}", self.name).into());
        } else if stats.get("failed_checks").is_some() {
            return Err(format!("{}: a certificate was refused", self.name).into());
        }
        let [answer, bound] =
            [outcome.objective, outcome.lower_bound].map(|v| v.map(Value::to_f64));
        let [answer, bound] =
            if *status == Status::Impossible { IMPOSSIBLE } else { [answer, bound] };
        Ok((answer, bound, outcome.seconds, steps(&outcome)))
    }

    pub fn solve_by(&self, binary: &Path, seed: u64, limit: f64) -> Result<Measured, Fault> {
        let (verb, keys) = match self.question {
            Count(_) => ("size", ["machines", "at_least"]),
            Mix(_) => ("size", ["price", "price_at_least"]),
            _ => ("solve", ["objective", "lower_bound"]),
        };
        let mut command = Command::new(binary);
        command.arg(verb).arg(&self.path).arg("--format=json").arg(format!("--seed={seed}"));
        command.args([format!("--eps={}", self.eps()), format!("--time-limit={limit}")]);
        match (self.question, &self.limits) {
            (Ptas(_), _) => command.arg("--algorithm=ptas"),
            (Norm(p, _), _) => command.arg(format!("--norm={p}")),
            (_, Some([machines, capacity])) => {
                command.args(["--machines", machines, "--capacity", capacity])
            }
            _ => &mut command,
        };
        let output = command.output()?;
        let json: serde_json::Value = serde_json::from_slice(&output.stdout)
            .map_err(|_| format!("{}: {}", self.name, String::from_utf8_lossy(&output.stderr)))?;
        let given = keys.map(|key| json[key].as_f64());
        let [answer, bound] = if json["status"] == "impossible" { IMPOSSIBLE } else { given };
        let seconds = json["seconds"].as_f64().ok_or("an answer has no seconds")?;
        let stats = json.get("solution").unwrap_or(&json).get("stats");
        Ok(self.measured(seed, (answer, bound, seconds, stats.and_then(|it| it["steps"].as_u64()))))
    }
}
