//! `fewtypes convert`.

use std::path::PathBuf;

use anyhow::Result;
use fewtypes::formats;

use super::input::{self, Input};
use crate::console::Output;

pub const EXAMPLES: &str = "\
Examples:
  fewtypes convert jobs.csv --machines cpu=8,gpu=2 > jobs.json
  fewtypes convert jobs.json --format lp > jobs.lp";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The price list, as for size; the instance gets one machine of each type
    #[arg(long, value_name = "FILE")]
    catalogue: Option<PathBuf>,
    /// What to print
    #[arg(long, visible_alias = "to", value_enum, default_value_t = Format::Json)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Instance JSON
    Json,
    /// Instance JSON with the numbers as they were given, which no capacity divides; for check.py
    Exact,
    /// The assignment model of the makespan, in the CPLEX LP format
    Lp,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<()> {
    let mut reading = arguments.input.options()?;
    reading.is_open_ended = matches!(arguments.format, Format::Exact);
    reading.catalogue =
        input::table(arguments.catalogue.as_deref(), fewtypes::formats::parse_price_list)?;
    let loaded = arguments.input.load(&reading)?;
    match arguments.format {
        Format::Json => formats::write_instance(&loaded.instance, out)?,
        Format::Exact => loaded.write_exact(out)?,
        Format::Lp => formats::write_lp(&loaded.instance, out)?,
    }
    Ok(())
}
