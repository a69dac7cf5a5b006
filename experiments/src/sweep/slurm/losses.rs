//! Array tasks that have left the queue without doing their runs.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::batch::{Batch, GREETING};
use crate::console::{count, say};
use crate::sweep::key::Key;
use crate::sweep::store::Store;
use crate::sweep::task::Task;

/// A run that has been lost so often is not submitted again unasked.
const MOST_LOSSES: usize = 3;
const LOGS_SHOWN: usize = 3;

#[derive(Default)]
struct Lost {
    times: usize,
    /// How often it was the run in progress, or the next one.
    suspicion: usize,
    /// That of the latest task.
    log: PathBuf,
}

/// The runs that were lost with a task.
#[derive(Default)]
pub struct Losses(HashMap<Key, Lost>);

impl Losses {
    /// Counts the losses of those tasks of a batch that `has_ended`.
    pub fn add(
        &mut self,
        batch: &Batch,
        has_ended: impl Fn(usize) -> bool,
        store: &Store,
    ) -> Result<()> {
        for (index, runs) in batch.tasks(has_ended)? {
            let undone = Vec::from_iter(runs.iter().filter(|r| !store.has_done(r.run, r.attempt)));
            let log = batch.log(index);
            if undone.is_empty() || was_called_off(&log) {
                continue;
            }
            // A task that has done some runs could have done those behind the fatal one, too.
            let lost = if undone.len() == runs.len() { undone.len() } else { 1 };
            for (place, run) in undone[..lost].iter().enumerate() {
                let lost = self.0.entry(run.run).or_default();
                lost.times += 1;
                lost.suspicion += usize::from(place == 0);
                lost.log.clone_from(&log);
            }
        }
        Ok(())
    }

    /// Announces the losses among the runs, and takes out those that are hopeless unless `insist`.
    /// Suspects move to the end, where they take no others with them. Returns whether any is out.
    pub fn sift(&self, runs: &mut Vec<Task>, insist: bool) -> bool {
        let mut logs: BTreeMap<&Path, usize> = BTreeMap::new();
        for lost in runs.iter().filter_map(|run| self.0.get(&run.run)) {
            *logs.entry(&lost.log).or_default() += 1;
        }
        for (log, runs) in logs.iter().rev().take(LOGS_SHOWN) {
            say!("warning: a task has ended without doing {}; {}", count(*runs, "run"), clue(log));
        }
        if logs.len() > LOGS_SHOWN {
            say!("warning: likewise {}", count(logs.len() - LOGS_SHOWN, "more task"));
        }
        let before = runs.len();
        runs.retain(|run| insist || self.0.get(&run.run).is_none_or(|l| l.times < MOST_LOSSES));
        runs.sort_by_key(|run| self.0.get(&run.run).map_or(0, |lost| lost.suspicion));
        if runs.len() < before {
            say!(
                "error: {} lost {MOST_LOSSES} times, and not submitted again; mend the cause, then \
                 give --retry-failed",
                count(before - runs.len(), "run")
            );
        }
        runs.len() < before
    }
}

/// What the log says since the task's last start.
fn read(log: &Path) -> Option<String> {
    let text = String::from_utf8_lossy(&std::fs::read(log).ok()?).into_owned();
    Some(text.rfind(GREETING).map_or(&*text, |start| &text[start..]).to_owned())
}

/// Whether the task was cancelled or preempted, which says nothing about the next one.
fn was_called_off(log: &Path) -> bool {
    let log = read(log).unwrap_or_default();
    // Slurm also says CANCELLED of a task that it kills for a fault of the task's own.
    let is_own_fault = ["DUE TO TIME LIMIT", "DUE TO TASK FAILURE"].iter().any(|f| log.contains(f));
    log.contains(" CANCELLED AT ") && !is_own_fault && memory_kill(&log).is_none()
}

/// The line of `OverMemoryKill`, or of a cgroup's limit, whose spelling has changed over the years.
fn memory_kill(log: &str) -> Option<&str> {
    let signs = ["memory limit (", "Exceeded job memory limit", "oom-kill event", "oom_kill event"];
    log.lines().find(|line| signs.iter().any(|sign| line.contains(sign)))
}

fn clue(log: &Path) -> String {
    let name = log.display();
    let Some(text) = read(log) else {
        return format!("it was cancelled while pending, or its node cannot write {name}");
    };
    match (memory_kill(&text), text.trim_end().lines().next_back()) {
        (Some(line), _) => format!(
            "Slurm has killed it for its memory, so set a memory_limit below the task's --mem; \
             see {name}, which says: {line}"
        ),
        (None, Some(line)) => format!("see {name}, which ends with: {line}"),
        (None, None) => format!("its log {name} is empty"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The wordings of Slurm 22.05 to 26.05, most of which the local Slurm cannot be made to write.
    #[test]
    fn only_a_cancellation_from_outside_is_no_loss() {
        let cancelled = |why: &str| format!("*** JOB 7 ON n1 CANCELLED AT 12:00{why} ***\n");
        let log = tempfile::NamedTempFile::new().unwrap();
        for (text, is_no_loss) in [
            (cancelled(""), true),
            (cancelled(" DUE to SIGNAL Terminated"), true),
            (cancelled(" DUE TO PREEMPTION"), true),
            (cancelled(" DUE TO TIME LIMIT"), false),
            (cancelled(" DUE TO TASK FAILURE"), false),
            (cancelled("") + "error: Detected 1 oom_kill event in StepId=7.batch.", false),
            (cancelled("") + "error: StepId=7.batch exceeded virtual memory limit (2 > 1)", false),
            (cancelled(" DUE TO JOB REQUEUE") + GREETING, false),
        ] {
            std::fs::write(&log, format!("{GREETING}\n{text}")).unwrap();
            assert_eq!(was_called_off(log.path()), is_no_loss, "{text}");
        }
    }
}
