//! Sweeps: config → plan → worker processes → checked results → store → `runs.csv`.

mod config;
mod execute;
mod folder;
mod generator;
mod judge;
mod key;
mod notices;
mod patterns;
mod plan;
mod pool;
mod provenance;
pub mod recheck;
mod reference;
mod request;
mod session;
pub mod slurm;
mod source;
mod store;
mod survey;
mod table;
mod task;
mod theory;
pub mod trial;
mod watched;
pub mod worker;

use std::io::Write;

use anyhow::{Context, Result, bail};

use crate::console::{Output, count, say};
use config::Config;
pub use folder::Folder;
pub use key::Key;
use plan::{Plan, Run};
pub use pool::INTERRUPTED;
use provenance::{Environment, cores};
pub use request::{Request, STARTER_FILE};
use session::Session;
use slurm::Queue;
pub use source::Recipe;
use store::Store;
use survey::Survey;
use table::Table;

/// Each holds an instance in memory, perhaps on a cluster's login host.
const MAX_SURVEY_THREADS: usize = 8;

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
    /// Some runs are not submitted, as Slurm's tasks keep dying on them.
    Stuck,
    Interrupted,
}

/// Does the runs of a config that are not yet in its results folder.
pub fn sweep(request: &Request, out: &mut Output) -> Result<Ending> {
    let config = Config::read(&request.config)?;
    request.check(&config)?;
    let folder = Folder::at(request.out.clone().unwrap_or_else(|| config.default_folder()));
    refuse_to_overwrite(&folder, &config)?;
    let workers = request.workers.map_or_else(cores, usize::from);
    let here = Environment::here(workers, false)?;
    let earlier = Plan::read(&folder)?;
    let survey = Survey { config: &config, folder: &folder, scratch: tempfile::tempdir()? };
    let subjects =
        survey.subjects(earlier.as_ref(), here.get("build"), workers.min(MAX_SURVEY_THREADS))?;
    let mut plan = Plan::new(&config, subjects, here.get("build"), earlier.as_ref());
    let mut runs = plan.runs();

    let _claim = (!request.dry_run).then(|| folder.claim()).transpose()?;
    // The queue comes first: a task that ends between the two looks is then in the store.
    let queue = request.slurm.then(|| Queue::read(&folder, &config.slurm)).transpose()?;
    let is_queued = |run: &Run| queue.as_ref().is_some_and(|queue| queue.holds(run.key));
    let mut store = Store::read(&folder)?;
    store.discard(request.discarded(&runs), (!request.dry_run).then_some(&folder))?;
    let due = request.due(&runs, &store, &here).into_iter();
    let due = plan.shuffled(due.filter(|run| !is_queued(run)));
    let local = (!request.slurm).then_some(&here);
    if request.dry_run {
        notices::plan(out, &plan, &runs, &due, local.map(|_| workers))?;
        notices::mixture(&Table::new(&runs, &store), &folder, local);
        return Ok(Ending::Planned);
    }
    save_rows_without_store(&folder, &runs, &store)?;
    survey.store(&plan)?;
    plan.write(&folder)?;
    folder
        .write(&folder.path().join("config.toml"), |file| file.write_all(config.text.as_bytes()))?;

    let attempts: Vec<u32> = due.iter().map(|run| store.next_attempt(run.key)).collect();
    let tasks = due.iter().zip(attempts).map(|(run, attempt)| run.task(attempt));
    notices::start(&plan, &runs, &store, &folder, due.len());
    let is_idle = due.is_empty();
    let mut unfinished = None;
    if let Some(queue) = &queue {
        if !is_idle || runs.iter().any(is_queued) {
            Table::new(&runs, &store).write(&folder, &plan)?;
            let is_stuck = queue.submit(tasks.collect(), &store, request)?;
            unfinished = Some(if is_stuck { Ending::Stuck } else { Ending::Planned });
        }
    } else if !is_idle {
        notices::crowding(workers, cores());
        if !request.rerun_stale {
            notices::mixture(&Table::new(&runs, &store), &folder, local);
        }
        let session = Session { folder: &folder, plan: &plan, runs: &runs, here: &here };
        let is_complete = session
            .run(tasks, workers, &mut store)
            .with_context(|| format!("the sweep has stopped; {}", request.how_to_go_on()))?;
        unfinished = (!is_complete).then_some(Ending::Interrupted);
        // A solver may have been edited meanwhile.
        plan.look_at_sources();
        runs = plan.runs();
    }

    let table = Table::new(&runs, &store);
    if !matches!(unfinished, Some(Ending::Planned | Ending::Stuck)) {
        table.write(&folder, &plan)?;
    }
    notices::mixture(&table, &folder, local.filter(|_| is_idle));
    notices::unsupported(&table);
    if plan.seeks_optima() {
        notices::open_optima(&table);
    }
    let failures = notices::failures(&table, &folder);
    if matches!(unfinished, Some(Ending::Interrupted)) {
        say!("interrupted; {}", request.how_to_go_on());
    }
    let (folder, build) = (folder.clone(), plan.build.clone());
    Ok(unfinished.unwrap_or(Ending::Complete { folder, failures, build }))
}

/// Brings `runs.csv` up to date with the store, in a folder that has one. A sweep that is running
/// does so itself, and its newer file must not be replaced by ours.
///
/// A folder that `is_compared` with others is older by design. To advise redoing its runs would be
/// to advise destroying the baseline.
pub fn refresh(folder: &Folder, is_compared: bool) -> Result<()> {
    let Some(mut plan) = Plan::read(folder)?.filter(|_| !folder.is_claimed()) else {
        return Ok(());
    };
    plan.look_at_sources();
    let (runs, store) = (plan.runs(), Store::read(folder)?);
    if let lost @ 1.. = table::rows_only_in_csv(folder, &runs, &store) {
        say!(
            "warning: the store lacks {} of runs.csv; using runs.csv as it is",
            count(lost, "row")
        );
        return Ok(());
    }
    let table = Table::new(&runs, &store);
    if !is_compared {
        notices::mixture(&table, folder, None);
    }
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
