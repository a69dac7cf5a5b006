//! `fewtypes worst`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use fewtypes::formats::{Machines, write_instance};
use fewtypes::{Algorithm, Objective, Options, Stats};

use super::exit::Exit;
use super::{input, terminal};
use crate::console::{Output, count, say};
use crate::suggest;
use crate::sweep::trial::OutsideSolver;
use crate::worst::{Contender, Fault, Goal, Scorer, Search, Shape};

pub const EXAMPLES: &str = "\
Examples:
  fewtypes worst --algorithm lpt --jobs 7 --machines 3 > bad.json
  fewtypes worst --algorithm lpt-lp --against lpt --jobs 6 --machines 4 --types 2 --trials 10000
  fewtypes worst --algorithm ptas-enum --delta 0.4 --measure overload_merged --jobs 10 --machines 3
  fewtypes worst --config sweep.toml --algorithm mine --jobs 6 --machines 3

Ctrl-C prints the worst instance so far. If a run crashes or fails its check, that instance is printed,
and the exit code is 1.";

const USUAL_SECONDS: f64 = 20.0;
const MOST_COSTS: usize = 10_000;
const PROGRESS_EVERY: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    /// A built-in algorithm, or an outside solver of --config
    #[arg(long, short, value_name = "NAME")]
    algorithm: String,
    /// The number of jobs; each trial proves an optimum, so keep it small
    #[arg(long, value_name = "N")]
    jobs: usize,
    /// A total, which the search splits over the types, or counts such as cpu=3,gpu=1
    #[arg(long, value_name = "M")]
    machines: Machines,
    /// The number of machine types [default: 1, or as many as --machines names]
    #[arg(long, value_name = "K")]
    types: Option<usize>,
    /// The number of resources that a job uses
    #[arg(long, value_name = "D", default_value_t = 1)]
    dimensions: usize,
    /// Seek a high ratio to this algorithm [default: to the optimum]
    #[arg(long, value_name = "NAME", conflicts_with = "measure")]
    against: Option<String>,
    /// Seek a high value in this column of runs.csv, such as overload_merged
    #[arg(long, value_name = "COLUMN")]
    measure: Option<String>,
    /// The config that defines an outside solver
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The algorithm's eps
    #[arg(long, value_name = "E", value_parser = input::number)]
    eps: Option<f64>,
    /// A scheme's inner precision δ
    #[arg(long, value_name = "D", value_parser = input::number)]
    delta: Option<f64>,
    /// Minimise the Lp norm of the loads, for P > 1 [default: the makespan]
    #[arg(long, value_name = "P", value_parser = input::number)]
    norm: Option<f64>,
    /// Wall time for the search [default: 20, or none with --trials]
    #[arg(long, value_name = "SECONDS", value_parser = input::number)]
    time_limit: Option<f64>,
    /// Stop after so many instances; the result then repeats for a seed
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    trials: Option<u64>,
    /// Seeds the search. The algorithms get the seed 0, as in solve
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
}

impl Arguments {
    fn shape(&self) -> Result<Shape> {
        let &Arguments { jobs, types, dimensions, .. } = self;
        let kinds = match &self.machines {
            Machines::PerType(counts) => counts.len(),
            Machines::Total(_) => types.unwrap_or(1),
        };
        ensure!(
            types.is_none_or(|types| types == kinds),
            "--machines names {kinds} types; drop --types"
        );
        ensure!(
            (1..=MOST_COSTS).contains(&jobs.saturating_mul(kinds).saturating_mul(dimensions)),
            "jobs × types × dimensions must be from 1 to {MOST_COSTS}; give other numbers"
        );
        let types = match &self.machines {
            Machines::PerType(counts) => counts.clone(),
            &Machines::Total(total) => {
                ensure!(
                    total >= kinds,
                    "each type needs a machine; give --machines {kinds} or more"
                );
                let count = |kind| total / kinds + usize::from(kind < total % kinds);
                (0..kinds).map(|kind| (format!("t{kind}"), count(kind))).collect()
            }
        };
        let may_move_machines = matches!(self.machines, Machines::Total(_));
        Ok(Shape { jobs, types, may_move_machines, dimensions })
    }

    fn contender(&self, name: &str, eps: Option<f64>, delta: Option<f64>) -> Result<Contender> {
        let find = |config: &PathBuf| OutsideSolver::find(config, name, eps);
        if let Some(solver) = self.config.as_ref().map(find).transpose()?.flatten() {
            ensure!(delta.is_none(), "an outside solver has no delta; drop it");
            return Ok(Contender::Outside(solver.into()));
        }
        let Some(algorithm) = Algorithm::named(name) else {
            let unknown =
                suggest::unknown("algorithm", name, Algorithm::all().iter().map(|it| it.name()));
            bail!("{unknown}; an outside solver needs the --config that has it");
        };
        let mut options = Options::new(algorithm);
        options.objective = self.norm.map_or(Objective::Makespan, Objective::Norm);
        (options.eps, options.delta) = (eps, delta);
        options.validate()?;
        Ok(Contender::BuiltIn(options))
    }

    fn goal(&self, contender: &Contender) -> Result<Goal> {
        if let Some(rival) = &self.against {
            return Ok(Goal::Against(rival.clone(), self.contender(rival, self.eps, None)?));
        }
        let Some(column) = self.measure.clone().filter(|column| column != "ratio") else {
            return Ok(Goal::Ratio);
        };
        let known =
            || ["ratio", "objective", "lower_bound", "seconds"].iter().chain(Stats::NAMES).copied();
        let is_known =
            matches!(contender, Contender::Outside(_)) || known().any(|name| name == column);
        ensure!(is_known, suggest::unknown("measure", &column, known()));
        Ok(Goal::Column(column))
    }
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Exit> {
    let &Arguments { eps, delta, norm, trials, seed, .. } = arguments;
    let (shape, name) = (arguments.shape()?, arguments.algorithm.clone());
    let usual = if trials.is_some() { f64::INFINITY } else { USUAL_SECONDS };
    let limit = input::time_limit(arguments.time_limit.unwrap_or(usual))?;
    let contender = arguments.contender(&name, eps, delta)?;
    let (goal, stop) = (arguments.goal(&contender)?, terminal::flag_for_interrupts()?);
    if let Some(limit) = limit {
        let stop = Arc::clone(&stop);
        std::thread::spawn(move || {
            std::thread::sleep(limit);
            stop.store(true, Ordering::Relaxed);
        });
    }
    let (scorer, mut search) =
        (Scorer { name, contender, goal, norm, stop }, Search::new(&shape, seed));
    let (mut last_said, mut has_news) = (Instant::now(), false);
    while Some(search.trials) != trials && !scorer.stop.load(Ordering::Relaxed) {
        has_news |= match search.try_one(&scorer) {
            Ok(is_best) => is_best,
            Err(error) => {
                let fault = error.downcast::<Fault>()?;
                say!("on this instance, {fault}");
                write_instance(&fault.instance, out)?;
                return Ok(Exit::CheckFailed);
            }
        };
        if let Some((_, score)) =
            search.best.as_ref().filter(|_| has_news && last_said.elapsed() > PROGRESS_EVERY)
        {
            say!("trial {}: {score}", search.trials);
            (last_said, has_news) = (Instant::now(), false);
        }
    }
    let tried = count(search.trials as usize, "trial");
    let mend = "give fewer jobs, more time, or a --measure that the algorithm reports";
    let (worst, score) =
        search.best.with_context(|| format!("none of {tried} gave a value; {mend}"))?;
    say!("the worst of {tried} for {}: {score}", scorer.name);
    write_instance(&worst.instance(&shape)?, out)?;
    Ok(Exit::Done)
}
