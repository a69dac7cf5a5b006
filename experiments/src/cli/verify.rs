//! `fewtypes verify`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use fewtypes::CertificateError;
use fewtypes::formats::{Amount, Claims, Prices, VerifyError};

use super::exit::Exit;
use super::input::{self, Input};
use crate::console::{Output, say};

pub const EXAMPLES: &str = "\
Examples:
  fewtypes solve jobs.json --format json > solution.json
  fewtypes verify jobs.json solution.json
  fewtypes size jobs.csv --machines cpu=8 --vary gpu --deadline 3600 --format json > sizing.json
  fewtypes verify jobs.csv sizing.json --machines cpu=8
  fewtypes verify jobs.csv plan.csv --machines cpu=8 --vary gpu --deadline 3600

Exits with 1 on a wrong schedule, objective, count, price or status, or a bound that its certificate does not prove.
Exits with 2 if the time limit passes before the certificate is checked.";

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// What solve or size printed as JSON or CSV, or - for stdin
    solution: PathBuf,
    /// The type that size counted; a plan in CSV has as many as it uses [default: a sizing's own]
    #[arg(long, value_name = "TYPE")]
    vary: Option<String>,
    /// The highest load allowed, as for size; a plan in CSV must meet it [default: a sizing's own]
    #[arg(long, value_name = "T")]
    deadline: Option<Amount>,
    /// The prices, as for size; a plan in CSV has as many of those types as it uses [default: a mix's own]
    #[arg(long, value_name = "PRICES", conflicts_with = "vary")]
    price: Option<Prices>,
    /// The price list, as for size
    #[arg(long, value_name = "FILE", conflicts_with_all = ["vary", "price"])]
    catalogue: Option<PathBuf>,
    /// The earlier plan, as for solve; the moves from it are counted again
    #[arg(long, value_name = "PLAN.csv")]
    from: Option<PathBuf>,
    /// The norm that was minimised, for a solution that does not say
    #[arg(long, value_name = "P", value_parser = input::number)]
    norm: Option<f64>,
    /// The eps that the status `within-eps` must meet [default: the solution's own]
    #[arg(long, value_name = "E", value_parser = input::number)]
    eps: Option<f64>,
    /// Wall time for checking the certificate; inf for no limit
    #[arg(long, value_name = "SECONDS", default_value_t = 30.0, value_parser = input::number)]
    time_limit: f64,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Exit> {
    let &Arguments { norm, eps, time_limit, .. } = arguments;
    if let Some(p) = norm.filter(|p| !(*p > 1.0 && p.is_finite())) {
        return Err(fewtypes::OptionsError::Norm(p).into());
    }
    anyhow::ensure!(
        eps.is_none_or(|eps| eps >= 0.0 && eps.is_finite()),
        "give an --eps of 0 or more"
    );
    anyhow::ensure!(time_limit > 0.0, "the time limit is {time_limit}; give seconds above 0");
    anyhow::ensure!(
        !(arguments.input.is_stdin() && arguments.solution.as_os_str() == "-"),
        "only one of the instance and the solution can come from stdin"
    );
    let (bytes, label) = input::read(&arguments.solution)?;
    let mut claims = Claims::read(&bytes, &label)?;
    drop(bytes);
    (claims.norm, claims.eps) = (norm, eps);
    let mut reading = arguments.input.options()?;
    reading.vary = arguments.vary.clone().or(claims.vary.clone());
    reading.deadline = arguments.deadline.or(claims.deadline);
    reading.catalogue =
        input::table(arguments.catalogue.as_deref(), fewtypes::formats::parse_price_list)?;
    reading.previous = input::table(arguments.from.as_deref(), fewtypes::formats::parse_plan)?;
    let own_prices = claims.prices.clone().filter(|_| reading.catalogue.is_none());
    let may_lack_list = own_prices.is_some() && arguments.price.is_none();
    (reading.prices, reading.is_open_ended) = (arguments.price.clone().or(own_prices), true);
    let loaded = arguments.input.load(&reading).map_err(|why| match may_lack_list {
        true => anyhow::anyhow!("{why} (if size had a --catalogue, give it here too)"),
        false => why,
    })?;
    let start = Instant::now();
    let is_late = || start.elapsed().as_secs_f64() > time_limit;
    match claims.verify_until(&loaded, is_late)? {
        Ok(verified) => writeln!(out, "{verified}")?,
        Err(VerifyError::Certificate(CertificateError::Stopped)) => anyhow::bail!(
            "{label}: the certificate was not checked within {time_limit} s, so the lower bound is \
             neither proved nor refuted; the other claims hold. Give a longer --time-limit, or inf"
        ),
        Err(fault) => {
            say!("WRONG: {label}: {fault}");
            return Ok(Exit::CheckFailed);
        }
    }
    Ok(Exit::Done)
}
