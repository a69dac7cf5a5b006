//! The instances of the ablation, each with its question. Between them they use nearly every mechanism.

use std::error::Error;
use std::time::Duration;

use fewtypes::formats::{ReadOptions, parse_instance};
use fewtypes::{Algorithm, Instance, Objective, Observer, Options, Status, sizing, solve_observed};
use fewtypes_generators::{Family, Machines, Spec};

const TIME_LIMIT: Duration = Duration::from_secs(3);

#[derive(Debug, Clone, Copy)]
enum Question {
    Auto(f64),
    Ptas(f64),
    /// `auto` at P = 2.
    Norm(f64),
    /// The fewest machines for a deadline that the instance's own count just misses.
    Count(f64),
}

use Question::{Auto, Count, Norm, Ptas};

/// The families, of which `alike` is `correlated` with no factor for a job; the distinct jobs and the copies of each; machines, types and dimensions; the question; the draws.
type Shape = (&'static str, [usize; 2], [usize; 3], Question, u64);

const SHAPES: &[Shape] = &[
    ("cpu-gpu planted", [100, 1], [20, 3, 2], Auto(0.01), 4),
    ("uniform large-small", [100, 1], [20, 3, 2], Auto(0.02), 4),
    ("cpu-gpu uniform large-small planted", [100, 1], [20, 3, 2], Ptas(0.025), 3),
    ("cpu-gpu uniform correlated", [100, 1], [20, 3, 4], Auto(0.035), 2),
    ("uniform correlated", [200, 1], [20, 6, 2], Ptas(0.02), 2),
    ("cpu-gpu uniform large-small", [700, 1], [200, 3, 2], Auto(0.014), 2),
    ("alike", [700, 1], [200, 3, 2], Auto(0.015), 3),
    ("cpu-gpu uniform large-small", [1750, 1], [500, 3, 2], Ptas(0.02), 2),
    ("cpu-gpu large-small", [7000, 1], [2000, 3, 2], Auto(0.015), 1),
    ("uniform", [7000, 1], [2000, 3, 2], Ptas(0.02), 1),
    ("heavy-tail large-small", [1000, 1], [100, 3, 2], Auto(0.005), 2),
    ("uniform", [100_000, 1], [20_000, 3, 2], Auto(0.02), 1),
    ("cpu-gpu", [50_000, 1], [1000, 3, 2], Ptas(0.01), 1),
    ("uniform", [4000, 1], [100, 10, 40], Auto(0.3), 1),
    ("uniform correlated", [400, 1], [20, 4, 1], Auto(0.002), 2),
    ("cpu-gpu uniform planted", [30, 1], [8, 3, 2], Auto(0.0), 3),
    ("uniform correlated", [60, 1], [8, 8, 1], Auto(0.0), 3),
    ("uniform", [100, 1], [40, 1, 1], Auto(0.0), 4),
    ("uniform cpu-gpu", [30, 1000], [10_000, 3, 2], Auto(0.002), 3),
    ("uniform", [120, 5], [200, 3, 2], Auto(0.008), 2),
    ("uniform", [40, 4], [40, 2, 2], Auto(0.01), 3),
    ("uniform cpu-gpu", [50, 1], [20, 3, 4], Ptas(0.02), 2),
    ("planted", [90, 1], [30, 1, 3], Auto(0.0), 3),
    ("planted", [14_000, 1], [4000, 3, 2], Ptas(0.02), 1),
    ("large-small", [12_000, 1], [1000, 3, 2], Ptas(0.01), 1),
    ("heavy-tail cpu-gpu", [600, 1], [60, 3, 2], Auto(0.003), 2),
    ("correlated", [150, 1], [50, 1, 6], Count(0.0), 2),
    ("uniform correlated", [150, 1], [50, 1, 3], Count(0.0), 3),
    ("uniform", [50, 40], [600, 1, 2], Count(0.0), 2),
    ("uniform", [2000, 1], [300, 1, 2], Count(0.01), 2),
    ("cpu-gpu uniform", [100, 1], [60, 3, 1], Norm(0.0005), 2),
];

pub struct Case {
    pub name: String,
    instance: Instance,
    question: Question,
}

#[derive(Clone, Copy)]
pub struct Measured {
    pub seconds: f64,
    /// The answer over its bound.
    pub ratio: f64,
    pub is_proved: bool,
}

pub fn drawn(first_seed: u64) -> Result<Vec<Case>, Box<dyn Error>> {
    let mut cases = Vec::new();
    for &(families, [distinct, copies], [machines, types, dimensions], question, draws) in SHAPES {
        for (family, seed) in
            families.split(' ').flat_map(|f| (first_seed..first_seed + draws).map(move |s| (f, s)))
        {
            let known =
                Family::named(&family.replace("alike", "correlated")).ok_or("no such family")?;
            let mut spec = Spec::new(known, distinct, Machines::Total(machines), types, dimensions);
            spec.seed = seed;
            spec.parameters.extend((family == "alike").then(|| ("by_job".to_owned(), 0.0)));
            let instance = repeated(&spec.generate()?.instance, copies)?;
            let jobs =
                if copies > 1 { format!("{distinct}×{copies}") } else { distinct.to_string() };
            let name = format!(
                "{question:?} {family} n={jobs} m={machines} K={types} D={dimensions} seed={seed}"
            );
            cases.push(Case { name, instance, question });
        }
    }
    Ok(cases)
}

fn repeated(instance: &Instance, copies: usize) -> Result<Instance, Box<dyn Error>> {
    let types = instance.types().iter().map(|kind| (kind.name.as_str(), kind.machines));
    let mut builder = Instance::builder(types, instance.dimensions())?;
    for job in (0..instance.jobs()).flat_map(|job| std::iter::repeat_n(job, copies)) {
        builder.job(&Vec::from_iter(
            (0..instance.types().len()).map(|kind| instance.cost(job, kind)),
        ))?;
    }
    Ok(builder.build())
}

impl Case {
    /// For `auto` with its defaults.
    pub fn of_file(path: &str) -> Result<Case, Box<dyn Error>> {
        let bytes = std::fs::read(path).map_err(|fault| format!("{path}: {fault}"))?;
        let instance = parse_instance(&bytes, path, &ReadOptions::default())?.instance;
        Ok(Case { name: path.to_owned(), instance, question: Auto(0.01) })
    }

    pub fn solve(&self, seed: u64, observer: &dyn Observer) -> Result<Measured, Box<dyn Error>> {
        let (algorithm, objective, eps) = match self.question {
            Auto(eps) => (Algorithm::AUTO, Objective::Makespan, eps),
            Ptas(eps) => (Algorithm::PTAS, Objective::Makespan, eps),
            Norm(eps) => (Algorithm::AUTO, Objective::Norm(2.0), eps),
            Count(eps) => return self.count(eps, seed, observer),
        };
        let mut options = Options::new(algorithm);
        (options.objective, options.eps) = (objective, Some(eps));
        (options.time_limit, options.seed) = (Some(TIME_LIMIT), seed);
        let outcome = solve_observed(&self.instance, &options, observer)?;
        let is_proved = match outcome.status {
            Status::Optimal | Status::WithinEps => true,
            Status::TimeLimit | Status::Feasible => false,
            status => return Err(format!("{}: {status}, {:?}", self.name, outcome.reason).into()),
        };
        let values = outcome.objective.zip(outcome.lower_bound);
        let ratio = values.map_or(f64::INFINITY, |(found, bound)| found.to_f64() / bound.to_f64());
        Ok(Measured { seconds: outcome.seconds, ratio, is_proved })
    }

    fn count(
        &self,
        eps: f64,
        seed: u64,
        observer: &dyn Observer,
    ) -> Result<Measured, Box<dyn Error>> {
        let instance = &self.instance;
        let costs = || (0..instance.jobs()).filter_map(|job| instance.cost(job, 0));
        let mean_load = costs().map(|cost| cost[0]).sum::<u64>() / instance.machines() as u64;
        let deadline = costs().flatten().copied().fold(mean_load, u64::max);
        let mut options = sizing::Options::default();
        (options.eps, options.time_limit, options.seed) = (eps, Some(TIME_LIMIT), seed);
        let found = sizing::fewest_machines(instance, 0, deadline, &options, observer)?;
        let ratio =
            found.machines.map_or(f64::INFINITY, |count| count as f64 / found.at_least as f64);
        Ok(Measured { seconds: found.seconds, ratio, is_proved: found.reason.is_none() })
    }
}
