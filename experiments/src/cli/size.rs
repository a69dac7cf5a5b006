//! `fewtypes size`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use anyhow::{Result, ensure};
use fewtypes::formats::{self, Amount};
use fewtypes::sizing::{self, Evidence, Point, Question, Sizing};
use fewtypes::{Instance, Observer, Value, limits};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::input::{self, Input};
use super::output::{self, Format};
use super::summary;
use crate::console::{self, Output, say, write_columns};

pub const EXAMPLES: &str = "\
Examples:
  fewtypes size jobs.csv --machines cpu=8 --vary gpu --deadline 3600
  fewtypes size jobs.csv --machines cpu=8 --vary gpu --plot curve.svg
  fewtypes size pods.csv --capacity cpu=64,memory=256000
  fewtypes size items.vbp
  fewtypes size N2C1W1_A.txt --input-format bpp

With a deadline or a capacity it finds the fewest machines; with neither, the makespan for each count.
Ctrl-C prints what is known so far.";

/// A curve has at most this many points.
const MAX_COUNTS: usize = 10_000;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The type whose machines to count; it needs no count in --machines [default: the only type]
    #[arg(long, value_name = "TYPE")]
    vary: Option<String>,
    /// The highest load allowed, as a number or hh:mm:ss. Beside --capacity, it is the capacity of
    /// the dimensions that have none
    #[arg(long, value_name = "T")]
    deadline: Option<Amount>,
    /// Give the makespan for these counts, such as 1-8,12,16
    /// [default: all until more machines do not help]
    #[arg(long, value_name = "COUNTS", value_parser = counts, conflicts_with = "deadline")]
    counts: Option<Counts>,
    /// Stop once the count, or each makespan, is proved within 1+E of the least; 0 asks for the least
    #[arg(long, value_name = "E", default_value_t = 0.01, value_parser = input::number)]
    eps: f64,
    /// Wall time for all counts together, reading included; inf for no limit
    #[arg(long, value_name = "SECONDS", default_value_t = 30.0, value_parser = input::number)]
    time_limit: f64,
    /// Threads for the solver
    #[arg(long, value_name = "N", default_value_t = 1)]
    threads: usize,
    /// Seeds every random choice
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    /// Draw the curve, or the loads on the fewest machines, as SVG
    #[arg(long, value_name = "FILE.svg", value_parser = output::svg_file)]
    plot: Option<PathBuf>,
    /// Follow the search on stderr
    #[arg(long, short)]
    verbose: bool,
}

#[derive(Clone)]
struct Counts(Vec<usize>);

fn counts(text: &str) -> Result<Counts, String> {
    let mut counts = Vec::new();
    for part in text.split(',') {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let [first, last] = [first, last].map(|count| count.trim().parse::<usize>().ok());
        let range =
            first.zip(last).filter(|(first, last)| first <= last && *last <= limits::MAX_MACHINES);
        let (first, last) =
            range.ok_or("give numbers of machines and rising ranges, such as 1-8,12,16")?;
        counts.extend(first..=last);
        if counts.len() > MAX_COUNTS {
            return Err(format!("give at most {MAX_COUNTS} counts"));
        }
    }
    Ok(Counts(counts))
}

/// Shows the notes, and stops at Ctrl-C.
struct Terminal {
    verbose: bool,
    is_interrupted: Arc<AtomicBool>,
}

impl Terminal {
    fn new(verbose: bool) -> io::Result<Terminal> {
        let is_interrupted = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            // A second signal finds the flag set, and ends the process.
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&is_interrupted))?;
            signal_hook::flag::register(signal, Arc::clone(&is_interrupted))?;
        }
        Ok(Terminal { verbose, is_interrupted })
    }
}

impl Observer for Terminal {
    fn note(&self, line: std::fmt::Arguments<'_>) {
        if self.verbose {
            say!("{line}");
        }
    }

    fn should_stop(&self) -> bool {
        self.is_interrupted.load(Ordering::Relaxed)
    }
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<()> {
    let start = Instant::now();
    let time_limit = input::time_limit(arguments.time_limit)?;
    let mut reading = arguments.input.options();
    reading.vary = Some(arguments.vary.clone().unwrap_or_default());
    reading.deadline = arguments.deadline;
    let loaded = arguments.input.load_and_describe(&reading)?;
    let asked = Question::new(&loaded).zip(loaded.varied);
    let (question, kind) = asked.expect("a type was asked for");

    let mut options = sizing::Options::default();
    (options.eps, options.threads, options.seed) =
        (arguments.eps, arguments.threads, arguments.seed);
    options.time_limit = time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let terminal = Terminal::new(arguments.verbose)?;
    let printer = Printer { arguments, question, instance: &loaded.instance, kind };
    match (loaded.deadline, &arguments.counts) {
        (Some(deadline), None) => {
            let found = question.fewest_machines(&options, &terminal)?;
            console::unless_closed(printer.print_fewest(deadline, &found, out))?;
            let plan = found.solution.as_ref().map(|run| (&run.instance, &run.outcome));
            output::plot_loads(arguments.plot.as_deref(), plan)
        }
        (_, counts) => {
            let counts = counts.as_ref().map_or(&[][..], |Counts(counts)| counts);
            let points = question.curve(counts, &options, &terminal)?;
            console::unless_closed(printer.print_curve(&points, out))?;
            let Some(path) = &arguments.plot else { return Ok(()) };
            ensure!(
                points.iter().any(|point| point.makespan.is_some()),
                "there is no schedule to plot"
            );
            crate::report::plot_curve(printer.type_name(), printer.objective(), &points, path)
        }
    }
}

struct Printer<'a> {
    arguments: &'a Arguments,
    question: Question<'a>,
    instance: &'a Instance,
    kind: usize,
}

impl Printer<'_> {
    fn type_name(&self) -> &str {
        &self.instance.types()[self.kind].name
    }

    fn objective(&self) -> &'static str {
        summary::makespan_name(self.arguments.input.has_capacity())
    }

    fn print_fewest(&self, deadline: u64, found: &Sizing, out: &mut Output) -> io::Result<()> {
        let plan =
            found.solution.as_ref().and_then(|run| Some((run, run.outcome.schedule.as_ref()?)));
        let deadline_value = Value::from_ticks(self.instance, deadline);
        match self.arguments.format {
            Format::Json => self.question.write_sizing(found, &mut *out)?,
            Format::Csv => {
                // CSV has no place for the answer itself.
                write_columns(&mut io::stderr(), &self.facts(deadline_value, found)).ok();
                if let Some((run, schedule)) = plan {
                    formats::write_assignment(&run.instance, schedule, &mut *out)?;
                }
            }
            Format::Text => {
                write_columns(out, &self.facts(deadline_value, found))?;
                if let Some((run, schedule)) = plan {
                    summary::write_schedule(out, &run.instance, schedule)?;
                }
            }
        }
        out.flush()
    }

    fn facts(&self, deadline: Value, found: &Sizing) -> Vec<[String; 2]> {
        let (name, objective) = (summary::printable(self.type_name()), self.objective());
        let machines = match found.machines {
            Some(machines) => format!("{machines} of type {name}"),
            None if found.is_impossible => format!("no count of type {name} can meet the deadline"),
            None => format!("no count of type {name} was found to meet the deadline"),
        };
        let why_not_fewer = match (&found.proof, found.at_least.checked_sub(1)) {
            (Some(Evidence { outcome, .. }), Some(fewer))
                if outcome.stats.get("whole_room").is_some() =>
            {
                Some(format!(" (with {fewer}, a machine is overfull, counted with no rounding)"))
            }
            (Some(Evidence { outcome, .. }), Some(fewer)) => outcome
                .lower_bound
                .map(|bound| format!(" (with {fewer}, the {objective} is at least {bound})")),
            _ => None,
        };
        let at_least = format!("{}{}", found.at_least, why_not_fewer.unwrap_or_default());
        let plan = found.solution.as_ref();
        let makespan = plan.and_then(|run| run.outcome.objective);
        let limit =
            plan.and_then(|run| formats::bottleneck(&run.instance, run.outcome.schedule.as_ref()?));
        let facts = [
            ("status", Some(found.status().to_owned())),
            ("machines", Some(machines)),
            ("reason", found.reason.clone()),
            ("at least", Some(at_least).filter(|_| !found.is_impossible)),
            (objective, makespan.map(|makespan| makespan.to_string())),
            ("allowed", Some(deadline.to_string())),
            ("limited by", limit),
            ("seconds", Some(format!("{:.3}", found.seconds))),
        ];
        facts.into_iter().filter_map(|(name, fact)| Some([name.to_owned(), fact?])).collect()
    }

    fn print_curve(&self, points: &[Point], out: &mut Output) -> io::Result<()> {
        let rows = points.iter().map(|point| {
            let makespan = point.makespan.map(|makespan| makespan.to_string()).unwrap_or_default();
            [
                point.machines.to_string(),
                makespan,
                point.lower_bound.to_string(),
                point.status.to_string(),
            ]
        });
        match self.arguments.format {
            Format::Json => sizing::write_curve(self.instance, self.kind, points, &mut *out)?,
            Format::Csv => {
                writeln!(out, "machines,makespan,lower_bound,status")?;
                rows.into_iter().try_for_each(|row| writeln!(out, "{}", row.join(",")))?;
            }
            Format::Text => {
                let name = summary::printable(self.type_name());
                let heading = [&name, self.objective(), "lower bound", "status"].map(str::to_owned);
                write_columns(out, &[heading].into_iter().chain(rows).collect::<Vec<_>>())?;
            }
        }
        out.flush()
    }
}
