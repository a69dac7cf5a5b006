//! Sweeps: config → plan → worker processes → checked results → store → `runs.csv`.

mod config;
mod execute;
mod folder;
mod judge;
mod key;
mod notices;
mod patterns;
mod plan;
mod pool;
mod provenance;
pub mod recheck;
mod reference;
pub mod slurm;
mod source;
mod store;
mod survey;
mod table;
mod task;
pub mod worker;

use std::collections::HashSet;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};

use crate::console::{Output, count, say};
use config::Config;
pub use folder::Folder;
pub use key::Key;
use plan::{Plan, Run};
pub use pool::INTERRUPTED;
use provenance::{Environment, cores};
pub use source::{Recipe, default_types};
use store::{Store, is_failure};
use table::{Finished, Table};
use task::Task;

/// The config that `init` writes and `sweep` reads, unless they are given another.
pub const STARTER_FILE: &str = "sweep.toml";
/// Each holds an instance in memory, perhaps on a cluster's login host.
const MAX_SURVEY_THREADS: usize = 8;

/// What the user has asked of a sweep.
#[derive(clap::Args)]
pub struct Request {
    /// The sweep's TOML file; `fewtypes init` writes one
    #[arg(value_name = "CONFIG", default_value = STARTER_FILE)]
    config: PathBuf,
    /// The results folder [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Runs at a time [default: the number of cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    workers: Option<u16>,
    /// Print the plan and its worst-case time; run and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Do the runs that are `crashed` or `invalid` again
    #[arg(long)]
    retry_failed: bool,
    /// Do the runs again that another build, machine or edition of an outside solver has done
    #[arg(long)]
    rerun_stale: bool,
    /// Submit the runs as Slurm job arrays; repeat the command to collect them
    #[arg(long, conflicts_with = "workers")]
    slurm: bool,
}

/// How a sweep has ended.
pub enum Ending {
    /// Every run is done, and so many have failed.
    Complete {
        folder: Folder,
        failures: usize,
        /// Tells this binary from others.
        build: String,
    },
    /// A dry run, or runs are waiting in Slurm's queue.
    Planned,
    Interrupted,
}

/// Does the runs of a config that are not yet in its results folder.
pub fn sweep(request: &Request, out: &mut Output) -> Result<Ending> {
    let config = Config::read(&request.config)?;
    let folder = Folder::at(request.out.clone().unwrap_or_else(|| config.default_folder()));
    refuse_to_overwrite(&folder, &config)?;
    let workers = request.workers.map_or_else(cores, usize::from);
    let here = Environment::here(workers, false)?;
    let earlier = Plan::read(&folder)?.filter(|plan| plan.build == here.get("build"));
    let subjects = survey::survey(&config, earlier.as_ref(), workers.min(MAX_SURVEY_THREADS))?;
    let plan = Plan::new(&config, subjects, here.get("build"));
    let runs = plan.runs();

    let _claim = (!request.dry_run).then(|| folder.claim()).transpose()?;
    // The queue comes first: a task that ends between the two looks is then in the store.
    let queued = request.slurm.then(|| slurm::queued(&folder)).transpose()?.unwrap_or_default();
    let mut store = Store::read(&folder)?;
    let due = plan.shuffled(
        due(request, &runs, &store, &here).into_iter().filter(|run| !queued.contains(&run.key)),
    );
    if request.dry_run {
        notices::plan(out, &plan, &runs, &due, (!request.slurm).then_some(workers))?;
        notices::mixture(&Table::new(&runs, &store), (!request.slurm).then_some(&here));
        return Ok(Ending::Planned);
    }
    save_rows_without_store(&folder, &runs, &store)?;
    survey::copy_files(&config, &plan, &folder)?;
    plan.write(&folder)?;
    folder
        .write(&folder.path().join("config.toml"), |file| file.write_all(config.text.as_bytes()))?;

    let attempts: Vec<u32> = due.iter().map(|run| store.next_attempt(run.key)).collect();
    let tasks = due.iter().zip(attempts).map(|(run, attempt)| run.task(attempt));
    let waiting = runs.iter().filter(|run| queued.contains(&run.key)).count();
    notices::start(&plan, &runs, &store, &folder, due.len());
    let mut is_complete = due.is_empty() && waiting == 0;
    if request.slurm {
        slurm::submit(&folder, &config.slurm, tasks, waiting)?;
    } else if !due.is_empty() {
        notices::crowding(workers, cores());
        if !request.rerun_stale {
            notices::mixture(&Table::new(&runs, &store), Some(&here));
        }
        let session = Session { folder: &folder, plan: &plan, runs: &runs, here: &here };
        is_complete = session.run(tasks, workers, &mut store).context(
            "the sweep has stopped; finished runs are kept, and the same command goes on from them",
        )?;
    }

    let table = Table::new(&runs, &store);
    table.write(&folder, &plan)?;
    notices::mixture(&table, (due.is_empty() && !request.slurm).then_some(&here));
    notices::unsupported(&table);
    let failures = notices::failures(&table, &folder);
    Ok(match (is_complete, request.slurm) {
        (true, _) => Ending::Complete { folder, failures, build: plan.build.clone() },
        (false, true) => Ending::Planned,
        (false, false) => {
            say!("interrupted; finished runs are kept, and the same command goes on from them");
            Ending::Interrupted
        }
    })
}

/// Brings `runs.csv` up to date with the store, in a folder that has one. A sweep that is running
/// does so itself, and its newer file must not be replaced by ours.
pub fn refresh(folder: &Folder) -> Result<()> {
    let Some(plan) = Plan::read(folder)?.filter(|_| !folder.is_claimed()) else { return Ok(()) };
    let (runs, store) = (plan.runs(), Store::read(folder)?);
    if let lost @ 1.. = table::rows_only_in_csv(folder, &runs, &store) {
        say!(
            "warning: the store lacks {} of runs.csv; using runs.csv as it is",
            count(lost, "row")
        );
        return Ok(());
    }
    let table = Table::new(&runs, &store);
    notices::mixture(&table, None);
    if let Err(why) = table.write(folder, &plan) {
        say!("warning: {why:#}; using runs.csv as it is");
    }
    Ok(())
}

/// Copies `runs.csv` aside if it has rows that the store cannot give again.
fn save_rows_without_store(folder: &Folder, runs: &[Run], store: &Store) -> Result<()> {
    if let lost @ 1.. = table::rows_only_in_csv(folder, runs, store) {
        let copy = folder.path().join(format!("runs-{}.csv", store::unique_name()));
        let (rows, name) = (count(lost, "row"), copy.display());
        std::fs::copy(folder.rows(), &copy).with_context(|| format!("cannot write {name}"))?;
        say!(
            "warning: the store lacks {rows} of runs.csv, to be done again; the old file is {name}"
        );
    }
    Ok(())
}

/// Files of the names that a sweep writes may be somebody's only copy.
fn refuse_to_overwrite(folder: &Folder, config: &Config) -> Result<()> {
    let other_config = std::fs::read(folder.path().join("config.toml"))
        .is_ok_and(|text| text != config.text.as_bytes());
    let has_results = folder.rows().exists();
    if (other_config || has_results) && !folder.plan().exists() && !folder.segments().exists() {
        let (folder, file) =
            (folder.path().display(), if has_results { "runs.csv" } else { "config.toml" });
        bail!(
            "{folder} has a {file} that this sweep cannot resume and would replace; give another --out"
        );
    }
    Ok(())
}

/// The runs that have no result, or one that the user wants replaced.
fn due<'a>(request: &Request, runs: &[Run<'a>], store: &Store, here: &Environment) -> Vec<Run<'a>> {
    let is_stale = |done: &Finished| {
        let there = store.environment(done.stored);
        // Under Slurm the runs are not done on this machine, so only the build can be compared.
        let is_like = if request.slurm {
            there.get("build") == here.get("build")
        } else {
            there.is_like(here)
        };
        !is_like || done.stored.record().program != done.run.solver.checksum()
    };
    let is_unwanted = |done: &&Finished| {
        request.retry_failed && is_failure(done.status) || request.rerun_stale && is_stale(done)
    };
    let table = (request.retry_failed || request.rerun_stale).then(|| Table::new(runs, store));
    let finished = table.iter().flat_map(|table| &table.finished);
    let unwanted: HashSet<Key> = finished.filter(is_unwanted).map(|done| done.run.key).collect();
    runs.iter()
        .filter(|run| store.get(run.key).is_none() || unwanted.contains(&run.key))
        .copied()
        .collect()
}

/// Runs on this machine.
struct Session<'a> {
    folder: &'a Folder,
    plan: &'a Plan,
    runs: &'a [Run<'a>],
    here: &'a Environment,
}

impl Session<'_> {
    /// Returns whether all tasks were done.
    fn run(
        &self,
        tasks: impl ExactSizeIterator<Item = Task> + Send,
        workers: usize,
        store: &mut Store,
    ) -> Result<bool> {
        let segment = store.begin_segment(self.folder, self.here)?;
        Table::new(self.runs, store).write(self.folder, self.plan)?;
        // It draws on stderr, and only if that is a terminal.
        let style = ProgressStyle::with_template(
            "{wide_bar} {pos}/{len} runs, {elapsed} gone, {eta} left",
        )?;
        let bar = ProgressBar::new(tasks.len() as u64).with_style(style);
        let (mut is_behind, mut next_write) = (false, Instant::now());
        let done = pool::run_all(self.folder, tasks, workers, segment, |stored| {
            bar.inc(u64::from(stored.is_some()));
            is_behind |= stored.map(|stored| store.insert(stored)).is_some();
            // The file is rewritten whole, as references move. That gets 2% of the time at most.
            if is_behind && Instant::now() >= next_write {
                let start = Instant::now();
                Table::new(self.runs, store).write(self.folder, self.plan)?;
                let pause = (50 * start.elapsed()).max(Duration::from_millis(250));
                (is_behind, next_write) = (false, Instant::now() + pause);
            }
            Ok(())
        });
        bar.finish_and_clear();
        done
    }
}
