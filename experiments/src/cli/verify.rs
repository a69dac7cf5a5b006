//! `fewtypes verify`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use fewtypes::formats;

use super::exit::Exit;
use super::input::{self, Input};
use crate::console::{Output, say};

pub const EXAMPLES: &str = "\
Example:
  fewtypes solve jobs.json --format json > solution.json
  fewtypes verify jobs.json solution.json

Exits with 1 on a wrong schedule, objective or status, or a bound that its certificate does not prove.";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The solution's JSON file, or - for stdin
    solution: PathBuf,
    /// The norm that was minimised, for a solution that does not say
    #[arg(long, value_name = "P", value_parser = input::number)]
    norm: Option<f64>,
    /// The eps that the status `within-eps` must meet [default: the solution's own]
    #[arg(long, value_name = "E", value_parser = input::number)]
    eps: Option<f64>,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Exit> {
    let &Arguments { norm, eps, .. } = arguments;
    if let Some(p) = norm.filter(|p| !(*p > 1.0 && p.is_finite())) {
        return Err(fewtypes::OptionsError::Norm(p).into());
    }
    anyhow::ensure!(
        eps.is_none_or(|eps| eps >= 0.0 && eps.is_finite()),
        "give an --eps of 0 or more"
    );
    anyhow::ensure!(
        !(arguments.input.is_stdin() && arguments.solution.as_os_str() == "-"),
        "only one of the instance and the solution can come from stdin"
    );
    let instance = arguments.input.read()?;
    let (bytes, label) = input::read(&arguments.solution)?;
    let mut solution = formats::read_solution(&bytes, &label, &instance)?;
    (solution.norm, solution.eps) = (norm.or(solution.norm), eps.or(solution.eps));
    match formats::verify(&instance, &solution) {
        Ok(verified) => writeln!(out, "{verified}")?,
        Err(fault) => {
            say!("WRONG: {label}: {fault}");
            return Ok(Exit::CheckFailed);
        }
    }
    Ok(Exit::Done)
}
