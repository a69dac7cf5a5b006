//! A sweep as Slurm job arrays.

mod batch;
mod commands;
mod losses;
mod options;
mod packing;
mod time_limit;

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::{Context, Result, ensure};

use super::config::SlurmConfig;
use super::folder::Folder;
use super::key::Key;
use super::request::Request;
use super::store::{Store, unique_name};
use super::task::Task;
use crate::console::{count, say};
use batch::Batch;
pub use batch::run_task;
use commands::{Array, Entry, Site};
use losses::Losses;

/// A results folder's part of Slurm's queue.
pub struct Queue<'a> {
    folder: &'a Folder,
    config: &'a SlurmConfig,
    site: Site,
    /// The tasks that are pending or running.
    tasks: Vec<Entry>,
    /// Each batch with the indices of those tasks.
    batches: Vec<(Batch, HashSet<usize>)>,
    /// The runs of those tasks.
    runs: HashSet<Key>,
}

impl<'a> Queue<'a> {
    pub fn read(folder: &'a Folder, config: &'a SlurmConfig) -> Result<Queue<'a>> {
        let site = Site(options::clusters(config));
        let mut all = site.queue()?;
        let (mut tasks, mut batches, mut runs) = (Vec::new(), Vec::new(), HashSet::new());
        for batch in Batch::all(folder) {
            let own = Vec::from_iter(all.extract_if(.., |task| task.job_name == batch.job_name));
            let indices: HashSet<usize> = own.iter().map(|task| task.index).collect();
            if !own.is_empty() {
                let queued = batch.tasks(|index| indices.contains(&index))?;
                runs.extend(queued.iter().flat_map(|(_, runs)| runs).map(|run| run.run));
            }
            tasks.extend(own);
            batches.push((batch, indices));
        }
        Ok(Queue { folder, config, site, tasks, batches, runs })
    }

    /// Whether a run belongs to a task that is pending or running.
    pub fn holds(&self, run: Key) -> bool {
        self.runs.contains(&run)
    }

    /// Submits as many of the runs as the queue has room for. Returns whether some are held back
    /// because their tasks keep dying.
    pub fn submit(&self, mut runs: Vec<Task>, store: &Store, request: &Request) -> Result<bool> {
        self.announce();
        let mut losses = Losses::default();
        for (batch, queued) in self.batches.iter().filter(|_| !runs.is_empty()) {
            losses.add(
                batch,
                |index| !queued.contains(&index) && batch.was_queued(index),
                store,
            )?;
        }
        let is_stuck = losses.sift(&mut runs, request.retry_failed);
        let again = request.again();
        if !runs.is_empty() {
            let rest = || format!("what was submitted stays queued, and {again} submits the rest");
            if let left @ 1.. = self.submit_arrays(runs).with_context(rest)? {
                say!("the queue has no room for {} yet; {again} submits them", count(left, "run"));
            }
        }
        if !is_stuck {
            say!("run {again} again to collect the results");
        }
        Ok(is_stuck)
    }

    fn announce(&self) {
        let mut states: BTreeMap<Option<&str>, usize> = BTreeMap::new();
        for task in &self.tasks {
            *states.entry(task.reason.as_deref()).or_default() += 1;
        }
        let state = |(reason, tasks): (Option<&str>, usize)| match reason {
            Some(reason) => format!("{} pending ({reason})", count(tasks, "task")),
            None => format!("{} running", count(tasks, "task")),
        };
        if !states.is_empty() {
            let states = states.into_iter().map(state).collect::<Vec<_>>().join(", ");
            say!("{} from before still in the queue: {states}", count(self.runs.len(), "run"));
        }
    }

    /// Returns the number of runs for which there is no room.
    fn submit_arrays(&self, runs: Vec<Task>) -> Result<usize> {
        let config = self.config;
        let capacity = self.site.capacity()?;
        for option in options::overruled(config) {
            say!("warning: the sweep sets {option} itself; drop it from the options of [slurm]");
        }
        // A time of the user's own stands, as a reservation may lift any limit.
        let own_time = options::value(config, "--time", "-t");
        let limit = match own_time {
            Some(_) => None,
            None => time_limit::find(&self.site, config)?,
        };
        let allowed = own_time.map_or(limit.as_ref().map(|limit| limit.seconds), options::seconds);
        let tasks = packing::pack(runs, config.runs_per_task, allowed);
        // Half of the site's queue is left to its other users.
        let most_queued = config.max_queued.unwrap_or(capacity.queue.div_ceil(2));
        let mut room = most_queued.saturating_sub(self.tasks.len());
        let mut arrays: BTreeSet<Array> = self.tasks.iter().map(|t| t.array.clone()).collect();
        let clusters = BTreeSet::from_iter(arrays.iter().map(|array| &array.cluster));
        if config.max_running.is_some() && clusters.len() > 1 {
            // No array can wait for those of another cluster.
            room = 0;
        }
        let (mut left, call) = (&tasks[..], unique_name());
        while let size @ 1.. = left.len().min(room).min(capacity.array) {
            let (array, rest) = left.split_at(size);
            let minutes = packing::minutes(array, limit.as_ref())?;
            let options = self.sbatch_options(minutes, packing::mebibytes(array), &arrays);
            let batch = Batch::of_call(self.folder, &call, tasks.len() - left.len());
            let Some(job) = batch.submit(self.folder, array, config.max_running, &options)? else {
                // A limit on a user's jobs cannot be asked for everywhere, so it is found by trial.
                room = size / 2;
                continue;
            };
            let runs = count(array.iter().map(Vec::len).sum(), "run");
            let time = own_time.map_or(format!("{minutes} min"), |time| format!("--time={time}"));
            let id = &job.id;
            say!("submitted job {id}: {runs} in {}, at most {time} each", count(size, "task"));
            arrays.insert(job);
            (left, room) = (rest, room - size);
        }
        ensure!(
            !arrays.is_empty(),
            "Slurm's queue is full, or you have reached your limit of jobs; try again later"
        );
        Ok(left.iter().map(Vec::len).sum())
    }

    /// The options for an array that follows the `earlier` ones. The user's override ours.
    fn sbatch_options(
        &self,
        minutes: f64,
        mebibytes: Option<u64>,
        earlier: &BTreeSet<Array>,
    ) -> Vec<String> {
        let config = self.config;
        let mut words =
            vec![format!("--time={minutes}"), "--ntasks=1".into(), "--cpus-per-task=1".into()];
        let mebibytes = mebibytes.filter(|_| !options::sets_memory(config));
        words.extend(mebibytes.map(|mebibytes| format!("--mem={mebibytes}M")));
        words.extend(config.partition.iter().map(|partition| format!("--partition={partition}")));
        words.extend(config.account.iter().map(|account| format!("--account={account}")));
        words.extend(config.options.iter().filter(|word| !options::is_quiet(word)).cloned());
        // Slurm throttles each array by itself, so they must take turns.
        if let Some(first) = earlier.first().filter(|_| config.max_running.is_some()) {
            // On another cluster, their numbers would name other jobs.
            words.extend(first.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
            let own = options::value(config, "--dependency", "-d").map(|own| format!(",{own}"));
            let jobs: String = earlier.iter().map(|job| format!(":{}", job.id)).collect();
            words.push(format!("--dependency=afterany{jobs}{}", own.unwrap_or_default()));
        }
        words
    }
}
