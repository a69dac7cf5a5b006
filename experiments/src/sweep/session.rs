//! Does a sweep's runs on this machine, and keeps `runs.csv` up to date meanwhile.

use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use super::folder::Folder;
use super::plan::{Plan, Run};
use super::pool;
use super::provenance::Environment;
use super::store::Store;
use super::table::Table;
use super::task::Task;

/// Runs on this machine.
pub struct Session<'a> {
    pub folder: &'a Folder,
    pub plan: &'a Plan,
    pub runs: &'a [Run<'a>],
    pub here: &'a Environment,
}

impl Session<'_> {
    /// Returns whether all tasks were done.
    pub fn run(
        &self,
        tasks: impl ExactSizeIterator<Item = Task> + Send,
        workers: usize,
        store: &mut Store,
    ) -> Result<bool> {
        let segment = store.begin_segment(self.folder, self.here, None)?;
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
