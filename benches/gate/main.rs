//! The regression gate: today's solver beside an earlier one, or beside itself without a mechanism.

mod cases;
mod compare;
mod measure;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Mutex;

use cases::{Case, Question};
use clap::Parser;
use measure::{Measured, Switch};

type Fault = Box<dyn std::error::Error + Send + Sync>;

/// A case that takes so many times the work is named.
const NOTABLE_FACTOR: f64 = 3.0;

/// Compares today's solver with an earlier one, and exits with 1 on a real loss or a wrong answer.
#[derive(Parser)]
struct Arguments {
    /// Cases in place of the drawn ones: instances for `solve`, and .vbp or .mvp files for `size`
    files: Vec<PathBuf>,
    /// An earlier `fewtypes` binary, or a .csv file that --out has stored
    #[arg(long)]
    against: Option<PathBuf>,
    /// Store the runs as a baseline
    #[arg(long)]
    out: Option<PathBuf>,
    /// Measure this binary in place of today's solver
    #[arg(long)]
    binary: Option<PathBuf>,
    /// Switch these mechanisms off
    #[arg(long, conflicts_with = "binary", value_delimiter = ',')]
    without: Vec<String>,
    /// Compare the solver with itself, without each mechanism in turn
    #[arg(long, conflicts_with_all = ["against", "binary", "without"])]
    ablation: bool,
    /// Draw the cases too, beside the files
    #[arg(long)]
    drawn: bool,
    /// Only the cases whose part or name has this text
    #[arg(long, default_value = "")]
    only: String,
    /// The first seed of the drawn cases
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The solver's seeds for each case. One shows no noise
    #[arg(long, default_value_t = 2)]
    seeds: u64,
    /// Seconds for each run
    #[arg(long, default_value_t = 3.0)]
    time_limit: f64,
    /// Runs at a time
    #[arg(long, default_value_t = 2)]
    workers: usize,
    /// The eps for the files
    #[arg(long, default_value_t = 0.01)]
    eps: f64,
    /// Solve the files for this norm
    #[arg(long)]
    norm: Option<f64>,
    /// Solve the files with `ptas`
    #[arg(long, conflicts_with = "norm")]
    ptas: bool,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

impl Arguments {
    fn cases(&self) -> Result<Vec<Case>, Fault> {
        let mut cases = Vec::new();
        if self.drawn || self.files.is_empty() {
            let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("gate");
            std::fs::create_dir_all(&folder)?;
            cases = cases::drawn(self.seed, &folder)?;
        }
        let question = match self.norm {
            Some(p) => Question::Norm(p, self.eps),
            None if self.ptas => Question::Ptas(self.eps),
            None => Question::Auto(self.eps),
        };
        cases.extend(self.files.iter().map(|path| cases::of_file(path, self.eps, question)));
        cases.retain(|case| case.part.contains(&self.only) || case.name.contains(&self.only));
        if cases.is_empty() { Err("no case is left; change --only".into()) } else { Ok(cases) }
    }

    /// What `solve` gives for each case and seed, in any order.
    fn each<T: Send>(
        &self,
        cases: &[Case],
        solve: impl Fn(&Case, u64) -> Result<T, Fault> + Sync,
    ) -> Result<Vec<T>, Fault> {
        let tasks = cases.iter().flat_map(|case| (0..self.seeds).map(move |seed| (case, seed)));
        let tasks = Mutex::new(tasks);
        let work = || -> Result<Vec<T>, Fault> {
            let next = || tasks.lock().expect("no worker panics here").next();
            std::iter::from_fn(next).map(|(case, seed)| solve(case, seed)).collect()
        };
        std::thread::scope(|scope| {
            let workers = Vec::from_iter((0..self.workers).map(|_| scope.spawn(work)));
            workers.into_iter().try_fold(Vec::new(), |mut all, worker| {
                all.extend(worker.join().map_err(|_| "a run has panicked")??);
                Ok(all)
            })
        })
    }

    fn measure(&self, cases: &[Case], binary: Option<&Path>) -> Result<Vec<Measured>, Fault> {
        let switch = Switch { off: &self.without, ..Switch::default() };
        let runs = self.each(cases, |case, seed| match binary {
            Some(binary) => case.solve_by(binary, seed, self.time_limit),
            None => case.solve(seed, self.time_limit, &switch),
        })?;
        let asked = switch.asked.into_inner()?;
        match self.without.iter().find(|off| !asked.contains(off.as_str())) {
            Some(off) if binary.is_none() => Err(format!("no case uses {off:?}: {asked:?}").into()),
            _ => Ok(runs),
        }
    }

    /// Returns whether the gate is passed.
    fn gate(&self, cases: &[Case]) -> Result<bool, Fault> {
        let before: Vec<Measured> = match &self.against {
            Some(path) if path.extension().is_some_and(|extension| extension == "csv") => {
                csv::Reader::from_path(path)?.deserialize().collect::<Result<_, _>>()?
            }
            Some(binary) => self.measure(cases, Some(binary))?,
            None if self.out.is_some() => Vec::new(),
            None => return Err("give --against, --out or --ablation; --help has more".into()),
        };
        let now = self.measure(cases, self.binary.as_deref())?;
        if let Some(path) = &self.out {
            let mut out = csv::Writer::from_path(path)?;
            now.iter().try_for_each(|run| out.serialize(run))?;
            out.flush()?;
        }
        if self.against.is_none() {
            return Ok(true);
        }
        let pairs = compare::pairs(&before, &now);
        if pairs.len() < cases.len() {
            return Err("the baseline lacks some cases; give the flags that stored it".into());
        }
        let (mut parts, mut is_passed) = (BTreeMap::<&str, Vec<_>>::new(), true);
        pairs.iter().for_each(|pair| parts.entry(&pair.first().part).or_default().push(pair));
        println!("| part {}", compare::HEADER.replace('\n', "\n| --- "));
        for (part, pairs) in parts.into_iter().chain([("all", pairs.iter().collect())]) {
            let (row, is_loss) = compare::row(&pairs);
            println!("| {part} {row}");
            is_passed &= !is_loss;
        }
        for pair in &pairs {
            if pair.contradicts_itself() {
                println!("WRONG: a bound exceeds an answer: {}", pair.first().case);
                is_passed = false;
            } else if pair.slowdown() > NOTABLE_FACTOR {
                println!("{:.1} times the work: {}", pair.slowdown(), pair.first().case);
            }
        }
        Ok(is_passed)
    }

    /// A run repeats, so it would be the same without a mechanism that it has not asked for.
    fn ablation(&self, cases: &[Case]) -> Result<bool, Fault> {
        let runs = self.each(cases, |case, seed| {
            let all = Switch::default();
            let with = case.solve(seed, self.time_limit, &all)?;
            let without = |mechanism: &'static str| {
                let switch = Switch { off: &[mechanism.to_owned()], ..Switch::default() };
                Ok((mechanism, with.clone(), case.solve(seed, self.time_limit, &switch)?))
            };
            all.asked.into_inner()?.into_iter().map(without).collect::<Result<Vec<_>, Fault>>()
        })?;
        let mut by_mechanism = BTreeMap::<_, (Vec<_>, Vec<_>)>::new();
        for (mechanism, with, without) in runs.into_iter().flatten() {
            by_mechanism.entry(mechanism).or_default().extend([(with, without)]);
        }
        println!("| without {}", compare::HEADER.replace('\n', "\n| --- "));
        let mut is_right = true;
        for (mechanism, (with, without)) in by_mechanism {
            let pairs = compare::pairs(&with, &without);
            println!("| {mechanism} {}", compare::row(&Vec::from_iter(&pairs)).0);
            is_right &= !pairs.iter().any(|pair| pair.contradicts_itself());
        }
        Ok(is_right)
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let compare = if arguments.ablation { Arguments::ablation } else { Arguments::gate };
    match arguments.cases().and_then(|cases| compare(&arguments, &cases)) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(fault) => {
            eprintln!("error: {fault}");
            ExitCode::from(2)
        }
    }
}
