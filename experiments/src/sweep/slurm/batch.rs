//! A *batch* is one job array: a folder with a line of runs for each array task, and their logs.
//!
//! The job is named after the folder, so the queue itself says which runs are still to come, and no
//! record of ours can be out of step with it. Tasks store their results as any sweep does, each in
//! a segment of its own.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::commands::{self, Array};
use crate::console::say;
use crate::sweep::folder::Folder;
use crate::sweep::pool;
use crate::sweep::provenance::Environment;
use crate::sweep::store::Store;
use crate::sweep::task::Task;

const JOB_PREFIX: &str = "fewtypes-";
const TASKS_FILE: &str = "tasks.jsonl";
/// Stays in a batch for which `sbatch` has named no job.
const UNCONFIRMED_FILE: &str = "unconfirmed";
/// Starts a task's part of its log. One that is requeued appends another.
pub const GREETING: &str = "fewtypes: the task has started";
/// Paths reach the task as arguments, so none of them is ever read by a shell.
const SCRIPT: &str = "#!/bin/sh\nexec \"$@\" \"$SLURM_ARRAY_TASK_ID\"\n";

pub struct Batch {
    name: String,
    pub job_name: String,
    path: PathBuf,
}

impl Batch {
    fn named(folder: &Folder, name: &str) -> Batch {
        let (job_name, path) = (format!("{JOB_PREFIX}{name}"), folder.batches().join(name));
        Batch { name: name.to_owned(), job_name, path }
    }

    /// A new batch of a call of `sweep`, which has submitted so many tasks before it.
    pub fn of_call(folder: &Folder, call: &str, earlier_tasks: usize) -> Batch {
        Batch::named(folder, &format!("{call}.{earlier_tasks:07}"))
    }

    fn call(&self) -> &str {
        self.name.split_once('.').map_or(&self.name, |(call, _)| call)
    }

    /// The folder's batches, oldest first.
    pub fn all(folder: &Folder) -> Vec<Batch> {
        let listed = fs::read_dir(folder.batches()).into_iter().flatten().flatten();
        let listed = listed.filter(|entry| entry.path().join(TASKS_FILE).exists());
        let mut names: Vec<_> = listed.map(|entry| entry.file_name()).collect();
        names.sort();
        names.iter().map(|name| Batch::named(folder, &name.to_string_lossy())).collect()
    }

    /// Submits the tasks as an array, of which `throttle` run at a time. Returns it, or `None`
    /// if the queue has no room for it.
    pub fn submit(
        self,
        folder: &Folder,
        tasks: &[Vec<Task>],
        throttle: Option<usize>,
        options: &[String],
    ) -> Result<Option<Array>> {
        let folder = Folder::at(std::path::absolute(folder.path())?);
        let Batch { name, job_name, path } = self;
        folder.write(&path.join(TASKS_FILE), |file| {
            tasks.iter().try_for_each(|task| writeln!(file, "{}", serde_json::to_string(task)?))
        })?;
        folder.write(&path.join("task.sh"), |file| file.write_all(SCRIPT.as_bytes()))?;
        let throttle = throttle.map(|most| format!("%{most}")).unwrap_or_default();
        // The last of two options wins, so these come after the user's.
        let essentials = [
            &format!("--job-name={job_name}"),
            &format!("--array=0-{}{throttle}", tasks.len() - 1),
            "--chdir=.",
            "--output=%a.log",
            "--error=%a.log",
            "--open-mode=append",
            "task.sh",
        ];
        let words = options.iter().map(String::as_str).chain(essentials);
        let mut arguments: Vec<OsString> = words.map(OsString::from).collect();
        let program = std::env::current_exe()?;
        arguments.extend([program.into(), "slurm-task".into(), folder.path().into(), name.into()]);
        // An sbatch that fails, as by a time-out, may have queued the array all the same.
        let unconfirmed = path.join(UNCONFIRMED_FILE);
        folder.write(&unconfirmed, |_| Ok(()))?;
        let job = commands::submit(&path, &arguments)?;
        match job {
            Some(_) => fs::remove_file(unconfirmed)?,
            None => fs::remove_dir_all(&path)?,
        }
        Ok(job)
    }

    /// Whether a task that is not in the queue is known to have been there.
    pub fn was_queued(&self, index: usize) -> bool {
        !self.path.join(UNCONFIRMED_FILE).exists() || self.log(index).exists()
    }

    pub fn log(&self, index: usize) -> PathBuf {
        self.path.join(format!("{index}.log"))
    }

    /// The chosen array tasks, each with its index and its runs.
    pub fn tasks(&self, is_chosen: impl Fn(usize) -> bool) -> Result<Vec<(usize, Vec<Task>)>> {
        let path = self.path.join(TASKS_FILE);
        let read = || -> Result<_> {
            let lines = BufReader::new(File::open(&path)?).lines().enumerate();
            let chosen = lines.filter(|(index, _)| is_chosen(*index));
            chosen.map(|(index, line)| Ok((index, serde_json::from_str(&line?)?))).collect()
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }
}

/// Does the runs of one array task, and returns whether it got through them.
pub fn run_task(folder: &Folder, batch: &str, index: usize) -> Result<bool> {
    say!("{GREETING}");
    let batch = Batch::named(folder, batch);
    let runs = batch.tasks(|line| line == index)?.into_iter().flat_map(|(_, runs)| runs);
    // Only a task that Slurm has requeued can have results, so only that one reads the store.
    let is_first = File::create_new(batch.path.join(format!("{index}.started"))).is_ok();
    let mut store = if is_first { Store::default() } else { Store::read(folder)? };
    let segment = store.begin_segment(folder, &Environment::here(1, true)?, Some(batch.call()))?;
    let runs = runs.filter(|run| !store.has_done(run.run, run.attempt));
    let announce =
        |run: &Task| say!("{} on {} ({})", run.solver.label(), run.subject.name, run.run);
    pool::run_all(folder, runs.inspect(announce), 1, segment, |_| Ok(()))
}
