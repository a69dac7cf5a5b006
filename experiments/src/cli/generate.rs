//! `fewtypes generate`.

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser};
use fewtypes_generators::{Family, Machines, Spec};

use crate::console::{Output, say};
use crate::sweep::Recipe;

pub const EXAMPLES: &str = "\
Examples:
  fewtypes generate cpu-gpu --jobs 200 --machines 20 --types 3 --dimensions 2 --seed 1 > a.json
  fewtypes generate planted --jobs 1000 --machines cpu=16,gpu=4 | fewtypes solve -

`fewtypes list generators` shows each family's parameters.";

#[derive(clap::Args)]
pub struct Arguments {
    /// The family of instances
    #[arg(value_parser = families())]
    family: String,
    /// The number of jobs
    #[arg(long, value_name = "N", default_value_t = 100)]
    jobs: usize,
    /// A total that the family splits over the types, or counts such as cpu=16,gpu=4
    #[arg(long, value_name = "M", default_value = "20")]
    machines: Machines,
    /// The number of machine types [default: 2, or as many as --machines names]
    #[arg(long, value_name = "K")]
    types: Option<usize>,
    /// The number of resources that a job uses
    #[arg(long, value_name = "D", default_value_t = 1)]
    dimensions: usize,
    /// The same seed gives the same instance everywhere
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Set one of the family's parameters; may be repeated
    #[arg(long, visible_alias = "param", value_name = "NAME=VALUE", value_parser = parameter)]
    set: Vec<(String, f64)>,
}

fn families() -> PossibleValuesParser {
    Family::all().iter().map(|family| PossibleValue::new(family.name()).help(family.about())).into()
}

fn parameter(text: &str) -> Result<(String, f64), &'static str> {
    let parsed = text
        .split_once('=')
        .and_then(|(name, value)| Some((name.trim().to_owned(), value.trim().parse().ok()?)));
    parsed.ok_or("give a name, = and a number")
}

pub fn run(arguments: Arguments, out: &mut Output) -> Result<()> {
    let Arguments { family: generator, jobs, machines, types, dimensions, seed, set } = arguments;
    let (types, parameters) =
        (types.unwrap_or(Spec::default_types(&machines)), set.into_iter().collect());
    let recipe = Recipe { generator, jobs, machines, types, dimensions, parameters };
    let generated = recipe.spec(seed)?.generate()?;
    if let Some(optimum) = generated.optimal_makespan {
        say!("the optimal makespan is {optimum}");
    }
    Ok(fewtypes::formats::write_instance(&generated.instance, out)?)
}
