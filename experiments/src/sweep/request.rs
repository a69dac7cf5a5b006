//! What the user has asked of a sweep, and the runs that this makes due.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::config::Config;
use super::key::Key;
use super::plan::Run;
use super::provenance::Environment;
use super::store::{Store, is_failure};
use super::table::{Finished, Table};
use crate::suggest;

/// The config that `init` writes and `sweep` reads, unless they are given another.
pub const STARTER_FILE: &str = "sweep.toml";
/// What the user has asked of a sweep.
#[derive(clap::Args)]
pub struct Request {
    /// The sweep's TOML file; `fewtypes init` writes one
    #[arg(value_name = "CONFIG", default_value = STARTER_FILE)]
    pub config: PathBuf,
    /// The results folder [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Runs at a time [default: the number of cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub workers: Option<u16>,
    /// Print the plan and its worst-case time; run and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Do the runs that are `crashed` or `invalid` again, and those whose Slurm tasks keep dying
    #[arg(long)]
    pub retry_failed: bool,
    /// Do the runs again that another build, machine or version of an outside solver has done
    #[arg(long)]
    pub rerun_stale: bool,
    /// Discard this algorithm's results and do its runs again; may be repeated
    #[arg(long, value_name = "NAME")]
    pub rerun: Vec<String>,
    /// Submit the runs as Slurm job arrays; repeat the command to collect them
    #[arg(long, conflicts_with = "workers")]
    pub slurm: bool,
}

impl Request {
    /// Refuses a name after `--rerun` that the config lacks.
    pub fn check(&self, config: &Config) -> Result<()> {
        let mut names: Vec<&str> = config.solvers.iter().map(|solver| &*solver.name).collect();
        names.dedup();
        if let Some(name) = self.rerun.iter().find(|name| !names.contains(&name.as_str())) {
            bail!("--rerun: {}", suggest::unknown("algorithm", name, names));
        }
        Ok(())
    }

    /// Names the command that goes on with this sweep.
    pub fn again(&self) -> &'static str {
        if self.rerun.is_empty() { "the same command" } else { "the command without --rerun" }
    }

    pub fn how_to_go_on(&self) -> String {
        format!("finished runs are kept, and {} goes on from them", self.again())
    }

    /// The runs that `--rerun` names.
    pub fn discarded(&self, runs: &[Run]) -> impl Iterator<Item = Key> {
        let is_named = |run: &&Run| run.is_row && self.rerun.contains(&run.solver.name);
        runs.iter().filter(is_named).map(|run| run.key)
    }

    /// The runs that have no result, or one that the user wants replaced.
    pub fn due<'a>(&self, runs: &[Run<'a>], store: &Store, here: &Environment) -> Vec<Run<'a>> {
        let mut unwanted = HashSet::new();
        if self.retry_failed || self.rerun_stale {
            let table = Table::new(runs, store);
            let node = self.slurm.then(|| usual_node(&table, here)).flatten();
            let is_stale = |done: &Finished| {
                !table.environments[done.environment].is_like(node.unwrap_or(here))
                    || done.is_edited()
            };
            let is_unwanted = |done: &&Finished| {
                self.retry_failed && is_failure(done.status) || self.rerun_stale && is_stale(done)
            };
            unwanted.extend(table.finished.iter().filter(is_unwanted).map(|done| done.run.key));
        }
        let is_due = |run: &&Run| store.get(run.key).is_none() || unwanted.contains(&run.key);
        runs.iter().filter(is_due).copied().collect()
    }
}

/// The kind of node that Slurm's results should all come from: where this build's latest reruns
/// have landed, as the next will too, and among equals the one with the most results.
fn usual_node<'a>(table: &Table<'a>, here: &Environment) -> Option<&'a Environment> {
    let mut cpus = HashMap::new();
    for done in &table.finished {
        let there = table.environments[done.environment];
        if there.get("build") == here.get("build") && there.get("launcher") == "slurm" {
            let (attempt, results, _) = cpus.entry(there.get("cpu")).or_insert((0, 0, there));
            (*attempt, *results) = (done.stored.record().attempt.max(*attempt), *results + 1);
        }
    }
    cpus.into_values().max().map(|(.., node)| node)
}
