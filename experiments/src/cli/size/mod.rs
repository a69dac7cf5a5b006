//! `fewtypes size`.

mod mix;
mod one_type;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use fewtypes::formats::{Amount, Prices};
use fewtypes::limits;
use fewtypes::sizing::{self, Question};

use self::one_type::Printer;
use super::input::{self, Input};
use super::output::{self, Format, Plan};
use super::terminal::Terminal;
use crate::console::{self, Output};

pub const EXAMPLES: &str = "\
Examples:
  fewtypes size jobs.csv --machines cpu=8 --vary gpu --deadline 3600
  fewtypes size jobs.csv --machines cpu=8 --vary gpu --plot curve.svg
  fewtypes size pods.csv --capacity cpu=64,memory=256000
  fewtypes size jobs.csv --price l4=0.8,a100=3.7 --deadline 3600
  fewtypes size pods.csv --catalogue types.csv
  fewtypes size items.vbp
  fewtypes size N2C1W1_A.txt --input-format bpp

With a deadline or a capacity it finds the fewest machines, or with prices the cheapest mix.
With neither, it gives the makespan for each count.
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
    /// What a machine of each type costs, such as l4=0.8,a100=3.7, for the cheapest mix. A priced type's
    /// count in --machines is the most that can be had; other types are fixed
    #[arg(long, value_name = "PRICES", conflicts_with_all = ["vary", "counts"])]
    price: Option<Prices>,
    /// A price list for the cheapest mix, in place of --price and --capacity: a table with the columns
    /// type, price, one for each resource, and perhaps count, the most that can be had
    #[arg(long, value_name = "FILE", conflicts_with_all = ["vary", "counts", "price", "speeds"])]
    catalogue: Option<PathBuf>,
    /// The highest load allowed, as a number or hh:mm:ss. Beside --capacity, it is the capacity of
    /// the dimensions that have none
    #[arg(long, value_name = "T")]
    deadline: Option<Amount>,
    /// Give the makespan for these counts, such as 1-8,12,16
    /// [default: all until more machines do not help]
    #[arg(long, value_name = "COUNTS", value_parser = counts, conflicts_with = "deadline")]
    counts: Option<Counts>,
    /// Stop once the count, the price or each makespan is proved within 1+E of the least; 0 asks for the least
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

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<()> {
    let start = Instant::now();
    let time_limit = input::time_limit(arguments.time_limit)?;
    let mut reading = arguments.input.options()?;
    reading.vary = Some(arguments.vary.clone().unwrap_or_default());
    (reading.deadline, reading.prices) = (arguments.deadline, arguments.price.clone());
    reading.catalogue =
        input::table(arguments.catalogue.as_deref(), fewtypes::formats::parse_price_list)?;
    let loaded = arguments.input.load_and_describe(&reading)?;

    let mut options = sizing::Options::default();
    (options.eps, options.threads, options.seed) =
        (arguments.eps, arguments.threads, arguments.seed);
    options.time_limit = time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let terminal = Terminal::new(arguments.verbose)?;
    let (format, plot) = (arguments.format, arguments.plot.as_deref());
    let Some((question, kind)) = Question::new(&loaded).zip(loaded.varied) else {
        ensure!(
            arguments.counts.is_none(),
            "--counts is for one type; give --vary, and --machines"
        );
        let found = sizing::cheapest_mix(&loaded, &options, &terminal)?;
        let plan = Plan::of(&loaded, found.solution.as_ref())?;
        console::unless_closed(mix::print(out, format, &loaded, &found, plan.as_ref()))?;
        return output::plot_loads(plot, plan.as_ref());
    };
    let printer = Printer { format, question, loaded: &loaded, kind };
    match (loaded.deadline, &arguments.counts) {
        (Some(deadline), None) => {
            let found = question.fewest_machines(&options, &terminal)?;
            let plan = Plan::of(&loaded, found.solution.as_ref())?;
            console::unless_closed(printer.print_fewest(deadline, &found, plan.as_ref(), out))?;
            output::plot_loads(plot, plan.as_ref())
        }
        (_, counts) => {
            let counts = counts.as_ref().map_or(&[][..], |Counts(counts)| counts);
            let points = question.curve(counts, &options, &terminal)?;
            console::unless_closed(printer.print_curve(&points, out))?;
            let Some(path) = plot else { return Ok(()) };
            ensure!(
                points.iter().any(|point| point.makespan.is_some()),
                "there is no schedule to plot"
            );
            crate::report::plot_curve(printer.type_name(), printer.objective(), &points, path)
        }
    }
}
