//! The command line: a file for each command that has more to do than to pass its arguments on.

mod convert;
mod exit;
mod generate;
mod init;
mod input;
mod interrupts;
mod list;
mod memory;
mod output;
mod size;
mod solve;
mod summary;
mod terminal;
mod verify;
mod worst;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::console::{self, Output, say};
use crate::report;
use crate::sweep::{self, Ending, Folder, Key};
pub use exit::Exit;

/// Solve and benchmark scheduling on unrelated machines of few types
#[derive(Parser)]
#[command(
    name = "fewtypes",
    version,
    after_help = "\
Examples:
  fewtypes generate cpu-gpu --jobs 200 --machines 20 > demo.json
  fewtypes solve demo.json
  fewtypes init && fewtypes sweep

Exit codes: 0 done, even at a time limit; 1 a check or a run failed; 2 bad input or usage; 130 interrupted."
)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Schedule one instance, and prove how good the schedule is
    #[command(after_help = solve::EXAMPLES)]
    Solve(solve::Arguments),
    /// Find the fewest machines, or the cheapest mix, that meet a deadline, or the makespan for each count
    #[command(after_help = size::EXAMPLES)]
    Size(size::Arguments),
    /// Check a solution, a sizing or a plan against its instance
    #[command(after_help = verify::EXAMPLES)]
    Verify(verify::Arguments),
    /// Print a random instance as JSON
    #[command(after_help = generate::EXAMPLES)]
    Generate(generate::Arguments),
    /// Print an instance as JSON, or as an LP file for other solvers
    #[command(after_help = convert::EXAMPLES)]
    Convert(convert::Arguments),
    /// Search for a small instance on which an algorithm is far from the optimum, and print it as JSON
    #[command(after_help = worst::EXAMPLES)]
    Worst(worst::Arguments),
    /// Write a commented config to start a sweep from
    Init(init::Arguments),
    /// Run algorithms on instances as a config says; a stopped sweep goes on where it was
    #[command(after_help = "\
Examples:
  fewtypes sweep configs/k3d2.toml --dry-run
  fewtypes sweep configs/k3d2.toml --workers 4 --out results/tonight
  fewtypes sweep configs/k3d2.toml --slurm")]
    Sweep(sweep::Request),
    /// Write the tables, plots and report.html of a sweep, finished or not
    #[command(after_help = "\
Examples:
  fewtypes report results/k3d2 --out paper/figures
  fewtypes report results/k3d2 --only 'cbc,ptas eps=0.02' --out paper/duel
  fewtypes report results/before results/after --out comparison")]
    Report {
        /// The results folder of a sweep, or several to compare or to add up
        #[arg(value_name = "DIR", required = true)]
        results: Vec<PathBuf>,
        /// Where to write [default: the results folder, if there is only one]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Show only these algorithms or series, such as 'lpt,ptas eps=0.1,mine rule=swap'
        #[arg(long, value_name = "NAME,…")]
        only: Vec<String>,
    },
    /// Say how many runs of a sweep reproduce those of an earlier one, and which got worse or slower
    #[command(after_help = "\
Examples:
  fewtypes compare results/published/k3d2 results/k3d2
  fewtypes compare results/before results/after --worse 1.01 --slower 2

The exit code is 1 if NEW has lost a proof, is worse or slower than is allowed, or contradicts OLD.")]
    Compare {
        /// The earlier results folder
        old: PathBuf,
        /// The later one
        new: PathBuf,
        /// Allow an objective of up to this factor times the old one
        #[arg(long, value_name = "RATIO", default_value_t = 1.0, value_parser = factor)]
        worse: f64,
        /// Fail if a run takes more than this factor times its old time [default: time does not count]
        #[arg(long, value_name = "RATIO", value_parser = factor)]
        slower: Option<f64>,
    },
    /// Check the rows of a sweep again, against their stored schedules and certificates
    #[command(after_help = "\
Examples:
  fewtypes recheck results/k3d2
  fewtypes recheck results/k3d2 --run k0123456789abcdef --export suspect")]
    Recheck {
        /// The sweep's results folder
        #[arg(value_name = "DIR")]
        results: PathBuf,
        /// Only this run, by the `run` column of runs.csv
        #[arg(long, value_name = "KEY")]
        run: Option<Key>,
        /// Write that run's instance.json and solution.json to this folder
        #[arg(long, value_name = "DIR", requires = "run")]
        export: Option<PathBuf>,
    },
    /// Show the algorithms, generators and input formats
    List(list::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(fewtypes completions bash)")]
    Completions { shell: clap_complete::Shell },
    #[command(hide = true)]
    Worker { results: PathBuf },
    #[command(hide = true)]
    SlurmTask { results: PathBuf, batch: String, index: usize },
}

impl Cli {
    pub fn run(self, out: &mut Output) -> Result<Exit> {
        match self.command {
            Command::Solve(arguments) => return solve::run(&arguments, out),
            Command::Size(arguments) => size::run(&arguments, out)?,
            Command::Verify(arguments) => return verify::run(&arguments, out),
            Command::Generate(arguments) => generate::run(arguments, out)?,
            Command::Convert(arguments) => convert::run(&arguments, out)?,
            Command::Worst(arguments) => return worst::run(&arguments, out),
            Command::Init(arguments) => init::run(&arguments)?,
            Command::Sweep(request) => return run_sweep(&request, out),
            Command::Report { results, out: target, only } => {
                let mend = "a report on several folders needs one of its own; give --out DIR";
                anyhow::ensure!(results.len() == 1 || target.is_some(), mend);
                let refresh = |folder| sweep::refresh(&Folder::at(folder), results.len() > 1);
                results.iter().try_for_each(refresh)?;
                let target = target.as_ref().unwrap_or(&results[0]);
                show_report("wrote", target, &report::write_report(&results, &only, target)?, out)?;
            }
            Command::Compare { old, new, worse, slower } => {
                [&old, &new].into_iter().try_for_each(|dir| Folder::at(dir).check_is_no_file())?;
                let holds = report::compare_folders(
                    &old,
                    &new,
                    &report::Tolerances { worse, slower },
                    out,
                )?;
                return Ok(Exit::unless(!holds));
            }
            Command::Recheck { results, run, export } => {
                let holds =
                    sweep::recheck::recheck(&Folder::at(results), run, export.as_deref(), out)?;
                return Ok(Exit::unless(!holds));
            }
            Command::List(arguments) => list::run(&arguments, out)?,
            Command::Completions { shell } => completions(shell, out)?,
            Command::Worker { results } => sweep::worker::serve(&Folder::at(results), out)?,
            Command::SlurmTask { results, batch, index } => {
                if !sweep::slurm::run_task(&Folder::at(results), &batch, index)? {
                    return Ok(Exit::Interrupted);
                }
            }
        }
        Ok(Exit::Done)
    }
}

fn factor(text: &str) -> Result<f64, String> {
    let number = input::number(text).ok().filter(|&number| number >= 1.0);
    number.ok_or_else(|| "give a factor of at least 1, such as 1.02 for 2%".to_owned())
}

fn run_sweep(request: &sweep::Request, out: &mut Output) -> Result<Exit> {
    Ok(match sweep::sweep(request, out)? {
        Ending::Complete { folder, failures, build } => {
            let (tables, is_new) = report::update_report(folder.path(), &build)?;
            show_report(if is_new { "wrote" } else { "kept" }, folder.path(), &tables, out)?;
            Exit::unless(failures > 0)
        }
        Ending::Planned => Exit::Done,
        Ending::Stuck => Exit::CheckFailed,
        Ending::Interrupted => Exit::Interrupted,
    })
}

fn show_report(verb: &str, dir: &Path, tables: &str, out: &mut Output) -> Result<()> {
    say!("{verb} {}, with summary.csv, tables and plots", dir.join("report.html").display());
    console::unless_closed(out.write_all(tables.as_bytes()).and_then(|()| out.flush()))?;
    Ok(())
}

fn completions(shell: clap_complete::Shell, out: &mut Output) -> Result<()> {
    let all = Cli::command();
    let public = all.get_subcommands().filter(|command| !command.is_hide_set()).cloned();
    let mut command =
        clap::Command::new("fewtypes").version(env!("CARGO_PKG_VERSION")).subcommands(public);
    // The generator panics on a failed write, so it gets memory to write to.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "fewtypes", &mut script);
    Ok(out.write_all(&script)?)
}
