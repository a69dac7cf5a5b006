//! Solves an instance file with the PTAS, and prints each improvement as it comes.
//!
//! `cargo run --release --example follow -- INSTANCE`

use std::error::Error;
use std::time::Duration;

use fewtypes::formats::{ReadOptions, read_instance};
use fewtypes::{Algorithm, Observer, Options, Outcome, solve_observed};

struct Printer;

impl Observer for Printer {
    fn improved(&self, best: &Outcome) {
        if let (Some(makespan), Some(bound)) = (best.objective, best.lower_bound) {
            println!("{:8.3} s: the optimum is in [{bound}, {makespan}]", best.seconds);
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("give the path of an instance")?;
    let instance = read_instance(path, &ReadOptions::default())?.instance;
    let mut options = Options::new(Algorithm::named("ptas").ok_or("no such algorithm")?);
    options.eps = Some(0.02);
    options.time_limit = Some(Duration::from_secs(30));
    println!("{}", solve_observed(&instance, &options, &Printer)?.status);
    Ok(())
}
