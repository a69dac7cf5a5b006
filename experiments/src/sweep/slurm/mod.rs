//! A sweep as Slurm job arrays.
//!
//! A *batch* is one array: a folder with a line of runs for each array task. The job is named after
//! the folder, so the queue itself says which runs are still to come, and no record of ours can be
//! out of step with it. Tasks store their results as any sweep does, each in a segment of its own.

mod commands;

use std::collections::HashSet;
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;

use anyhow::{Context, Result};

use super::config::SlurmConfig;
use super::folder::Folder;
use super::key::Key;
use super::pool;
use super::provenance::Environment;
use super::store::{Store, unique_name};
use super::task::Task;
use crate::console::{count, say};

const JOB_PREFIX: &str = "fewtypes-";
const TASKS_FILE: &str = "tasks.jsonl";
/// Paths reach the task as arguments, so none of them is ever read by a shell.
const SCRIPT: &str = "#!/bin/sh\nexec \"$@\" \"$SLURM_ARRAY_TASK_ID\"\n";
/// The worst case that a task is filled up to, unless the config sets `runs_per_task`.
const TASK_SECONDS: f64 = 1800.0;

/// The runs of this folder's tasks that are pending or running.
pub fn queued(folder: &Folder) -> Result<HashSet<Key>> {
    let mut keys = HashSet::new();
    for (job, indices) in commands::queue()? {
        let batch = job.strip_prefix(JOB_PREFIX).map(|name| folder.batches().join(name));
        let Some(batch) = batch.filter(|batch| batch.is_dir()) else { continue };
        let tasks = read_tasks(&batch, |index| indices.contains(&index))?;
        keys.extend(tasks.iter().map(|task| task.run));
    }
    Ok(keys)
}

/// Submits the runs in as many arrays as the site's limit makes necessary.
pub fn submit(
    folder: &Folder,
    config: &SlurmConfig,
    runs: impl Iterator<Item = Task>,
    waiting: usize,
) -> Result<()> {
    let mut runs = runs.peekable();
    if runs.peek().is_none() && waiting == 0 {
        return Ok(());
    }
    let most_tasks = commands::max_array_tasks()?;
    while runs.peek().is_some() {
        let tasks = std::iter::from_fn(|| next_task(&mut runs, config.runs_per_task));
        submit_batch(folder, config, &tasks.take(most_tasks).collect::<Vec<_>>())
            .context("what was submitted stays queued, and the same command submits the rest")?;
    }
    if waiting > 0 {
        say!("{} from before still in the queue", count(waiting, "run"));
    }
    say!("run the same command again to collect the results");
    Ok(())
}

/// The runs of one array task.
fn next_task(runs: &mut impl Iterator<Item = Task>, size: Option<usize>) -> Option<Vec<Task>> {
    let (mut task, mut seconds) = (Vec::new(), 0.0);
    while size.map_or(seconds < TASK_SECONDS, |size| task.len() < size) {
        let Some(run) = runs.next() else { break };
        seconds += worst_seconds(&run);
        task.push(run);
    }
    (!task.is_empty()).then_some(task)
}

fn cost_entries(run: &Task) -> u64 {
    (run.subject.jobs * run.subject.types * run.subject.dimensions) as u64
}

/// The run itself, and an allowance for loading its instance and for checking its answer.
fn worst_seconds(run: &Task) -> f64 {
    run.limits.cutoff().as_secs_f64() + 1.0 + 2e-6 * cost_entries(run) as f64
}

/// The run's limit, and room for us to stop it before Slurm stops the whole task.
fn worst_mebibytes(run: &Task) -> Option<u64> {
    let limit = run.limits.bytes?;
    Some((limit / 10 * 11 + 32 * cost_entries(run)).div_ceil(1 << 20) + 256)
}

fn submit_batch(folder: &Folder, config: &SlurmConfig, tasks: &[Vec<Task>]) -> Result<()> {
    let name = unique_name();
    let folder = Folder::at(std::path::absolute(folder.path())?);
    let batch = folder.batches().join(&name);
    folder.write(&batch.join(TASKS_FILE), |file| {
        tasks.iter().try_for_each(|task| writeln!(file, "{}", serde_json::to_string(task)?))
    })?;
    folder.write(&batch.join("task.sh"), |file| file.write_all(SCRIPT.as_bytes()))?;

    let seconds = tasks.iter().map(|task| task.iter().map(worst_seconds).sum()).fold(0.0, f64::max);
    let minutes = (seconds / 60.0).ceil() + 1.0;
    let memory = tasks.iter().flatten().filter_map(worst_mebibytes).max();
    let mut options =
        vec![format!("--time={minutes}"), "--ntasks=1".into(), "--cpus-per-task=1".into()];
    options.extend(memory.map(|mebibytes| format!("--mem={mebibytes}M")));
    options.extend(config.partition.iter().map(|partition| format!("--partition={partition}")));
    options.extend(config.account.iter().map(|account| format!("--account={account}")));
    // The last of two options wins: the user's come after our defaults, and before our essentials.
    options.extend(config.options.iter().cloned());
    options.extend([
        format!("--job-name={JOB_PREFIX}{name}"),
        format!("--array=0-{}", tasks.len() - 1),
    ]);
    options.extend(["--output=%a.log".into(), "task.sh".into()]);

    let program = std::env::current_exe()?;
    let command =
        [program.as_os_str(), "slurm-task".as_ref(), folder.path().as_os_str(), name.as_ref()];
    let job = commands::submit(&batch, &options, &command)?;
    let runs = count(tasks.iter().map(Vec::len).sum(), "run");
    say!(
        "submitted job {job}: {runs} in {}, at most {minutes} min each",
        count(tasks.len(), "task")
    );
    Ok(())
}

/// The runs of the chosen array tasks of a batch.
fn read_tasks(batch: &Path, is_chosen: impl Fn(usize) -> bool) -> Result<Vec<Task>> {
    let path = batch.join(TASKS_FILE);
    let read = || -> Result<Vec<Task>> {
        let mut runs = Vec::new();
        for (index, line) in BufReader::new(File::open(&path)?).lines().enumerate() {
            if is_chosen(index) {
                runs.extend(serde_json::from_str::<Vec<Task>>(&line?)?);
            }
        }
        Ok(runs)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// Does the runs of one array task, and returns whether it got through them.
pub fn run_task(folder: &Folder, batch: &str, index: usize) -> Result<bool> {
    let runs = read_tasks(&folder.batches().join(batch), |line| line == index)?;
    let segment = Store::default().begin_segment(folder, &Environment::here(1, true)?)?;
    pool::run_all(folder, runs.into_iter(), 1, segment, |_| Ok(()))
}
