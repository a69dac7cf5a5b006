//! `fewtypes solve`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use fewtypes::formats::Loaded;
use fewtypes::{Algorithm, Instance, Objective, Options, Outcome, Status, sizing};

use super::exit::Exit;
use super::input::{self, Input};
use super::interrupts::Interrupts;
use super::output::{self, Format, Plan};
use super::summary;
use super::terminal::Terminal;
use crate::console::{self, Output, say};
use crate::watch::{self, Watch};

pub const EXAMPLES: &str = "\
Examples:
  fewtypes solve jobs.json
  fewtypes solve jobs.csv --machines cpu=8,gpu=2 --format csv > assignment.csv
  fewtypes solve jobs.csv --machines 4 --capacity memory=16000
  fewtypes solve jobs.csv --hosts hosts.csv --from plan.csv --format csv > new.csv
  fewtypes solve jobs.json --algorithm ptas --eps 0.05 --explain steps.html
  fewtypes solve jobs.json --norm 2 --time-limit 5 --format json

Ctrl-C prints the best answer so far.";

/// After so long, a person at a terminal is told how to stop.
const HINT_AFTER: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The algorithm
    #[arg(long, short, value_name = "NAME", default_value = "auto", value_parser = algorithms())]
    algorithm: Algorithm,
    /// Stop once objective ≤ (1+E) × optimum is proved; 0 asks for the optimum
    /// [default: 0.01 for auto, 0.1 for the schemes]
    #[arg(long, value_name = "E", value_parser = input::number)]
    eps: Option<f64>,
    /// Minimise the Lp norm of the loads, for P > 1 [default: the makespan]
    #[arg(long, value_name = "P", value_parser = input::number)]
    norm: Option<f64>,
    /// Wall time, reading included; inf for no limit
    #[arg(long, value_name = "SECONDS", default_value_t = 30.0, value_parser = input::number)]
    time_limit: f64,
    /// Threads for auto
    #[arg(long, value_name = "N", default_value_t = 1)]
    threads: usize,
    /// Seeds every random choice
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Fix the schemes' inner precision δ, to study it alone; eps may then stay unproved
    #[arg(long, value_name = "D", value_parser = input::number)]
    delta: Option<f64>,
    /// An earlier plan, as --format csv wrote it. Among the schedules within eps, few of its jobs move
    #[arg(long, value_name = "PLAN.csv")]
    from: Option<PathBuf>,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Draw the machines' loads and the bound as SVG
    #[arg(long, value_name = "FILE.svg", value_parser = output::svg_file)]
    plot: Option<PathBuf>,
    /// For the schemes: write how the schedule came about, as a page (.html) or as data (.json)
    #[arg(long, value_name = "FILE", value_parser = output::explanation_file)]
    explain: Option<PathBuf>,
    /// Follow the search on stderr
    #[arg(long, short)]
    verbose: bool,
}

fn algorithms() -> impl TypedValueParser<Value = Algorithm> {
    let value =
        |algorithm: &Algorithm| PossibleValue::new(algorithm.name()).help(algorithm.about());
    PossibleValuesParser::new(Algorithm::all().iter().map(value))
        .map(|name| Algorithm::named(&name).expect("the name is from the list"))
}

impl Arguments {
    fn options(&self) -> Result<Options> {
        let mut options = Options::new(self.algorithm);
        options.objective = self.norm.map_or(Objective::Makespan, Objective::Norm);
        (options.eps, options.delta) = (self.eps, self.delta);
        (options.threads, options.seed) = (self.threads, self.seed);
        (options.time_limit, options.explain) =
            (input::time_limit(self.time_limit)?, self.explain.is_some());
        options.validate()?;
        Ok(options)
    }
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Exit> {
    let start = Instant::now();
    let mut options = arguments.options()?;
    ensure!(
        !arguments.explain.as_deref().is_some_and(|path| arguments.input.is_at(path)),
        "--explain would overwrite the instance; give another name"
    );
    let mut reading = arguments.input.options()?;
    reading.is_open_ended = true;
    reading.previous = input::table(arguments.from.as_deref(), fewtypes::formats::parse_plan)?;
    let loaded = arguments.input.load_and_describe(&reading)?;
    ensure!(
        !loaded.has_prices(),
        "the file allows any number of some types; give each a count with --machines, or find the \
         cheapest mix with `fewtypes size`"
    );
    options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    if loaded.has_previous() {
        let within = sizing::Options::try_from(&options)?;
        let found = sizing::replan(&loaded, &within, &Terminal::new(arguments.verbose)?)?;
        let json = |out: &mut Output| found.write_json(&loaded, out);
        return report(out, arguments, &loaded, &options, found.outcome(), json);
    } else if loaded.minimised.is_some() {
        let within = sizing::Options::try_from(&options)?;
        let found = sizing::shortest(&loaded, &within, &Terminal::new(arguments.verbose)?)?;
        let json = |out: &mut Output| found.write_json(&loaded, out);
        return report(out, arguments, &loaded, &options, &found.outcome, json);
    }
    options.fits_within = loaded.deadline;
    let mut outcome = solve(&loaded.instance, &options, arguments.verbose)?;
    let (objective, eps) = (options.objective, options.effective_eps());
    loaded.confirm(&mut outcome, objective, eps);
    let json =
        |out: &mut Output| sizing::write_solution_and_fit(&loaded, &outcome, objective, eps, out);
    report(out, arguments, &loaded, &options, &outcome, json)
}

fn report(
    out: &mut Output,
    &Arguments { format, ref plot, ref explain, .. }: &Arguments,
    loaded: &Loaded,
    options: &Options,
    outcome: &Outcome,
    json: impl FnOnce(&mut Output) -> io::Result<()>,
) -> Result<Exit> {
    let has_failed = matches!(outcome.status, Status::Crashed | Status::Invalid);
    // CSV has no place for the status, and a failure must be seen whatever becomes of stdout.
    if format == Format::Csv || has_failed {
        say!("{}", summary::one_line(outcome));
    }
    let facts = || match format {
        Format::Text => summary::facts(loaded, options, outcome),
        _ => summary::fits(loaded, outcome)
            .into_iter()
            .chain(summary::moved(loaded, outcome))
            .collect(),
    };
    let plan = Plan::new(loaded.clone(), outcome);
    console::unless_closed(output::print(out, format, loaded, facts, plan.as_ref(), json))?;
    output::plot_loads(plot.as_deref(), plan.as_ref())?;
    explain.iter().try_for_each(|path| output::explain(path, &loaded.instance, outcome))?;
    Ok(Exit::unless(has_failed))
}

/// Returns by the cutoff or at Ctrl-C, whether the algorithm does or not.
fn solve(instance: &Instance, options: &Options, verbose: bool) -> Result<Outcome> {
    let interrupts = Interrupts::block();
    let watch = Watch::new(verbose, None);
    watch.solve(Arc::new(instance.clone()), options.clone())?;
    let interrupted = Arc::clone(&watch);
    std::thread::spawn(move || {
        interrupts.wait();
        interrupted.stop(Status::TimeLimit, Some("interrupted".to_owned()));
        interrupts.wait();
        watch::leave(Exit::Interrupted as i32);
    });
    let cutoff = options.time_limit.map_or(Duration::MAX, watch::cutoff);
    if cutoff > 2 * HINT_AFTER && watch.wait(HINT_AFTER).is_none() && io::stderr().is_terminal() {
        say!("still searching; Ctrl-C prints the best answer so far");
    }
    loop {
        match watch.wait(cutoff.saturating_sub(watch.elapsed())) {
            Some(outcome) => return Ok(outcome),
            None => watch.stop(Status::TimeLimit, None),
        }
    }
}
