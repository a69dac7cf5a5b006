//! Does runs on several workers at once, and stores each result as it comes.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result};
use fewtypes::Status;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::execute::execute;
use super::folder::Folder;
use super::judge::judge;
use super::store::{Segment, Stored};
use super::task::Task;
use super::watched::Watcher;

/// The exit code after Ctrl-C or SIGTERM.
pub const INTERRUPTED: u8 = 130;

/// Does all tasks, or those before an interruption or a fault. `progress` gets each stored result,
/// and `None` twice a second while there is none. Returns whether all are done.
pub fn run_all(
    folder: &Folder,
    tasks: impl Iterator<Item = Task> + Send,
    workers: usize,
    segment: Segment,
    mut progress: impl FnMut(Option<Stored>) -> Result<()>,
) -> Result<bool> {
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        // The first signal winds the sweep down; a second ends it on the spot.
        signal_hook::flag::register_conditional_shutdown(signal, INTERRUPTED.into(), stop.clone())?;
        signal_hook::flag::register(signal, stop.clone())?;
    }
    let (tasks, segment) = (Mutex::new(tasks), Mutex::new(segment));
    let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
    let watcher = Mutex::default();
    let (sender, results) = channel();
    let mut fault = None;
    std::thread::scope(|scope| {
        for sender in vec![sender; workers] {
            let (stop, segment, watcher) = (&stop, &segment, &watcher);
            scope.spawn(move || {
                while !stop.load(Ordering::Relaxed)
                    && let Some(task) = next()
                {
                    let task = with_present_sources(task, folder, watcher);
                    let result = task.and_then(|task| run_one(folder, &task, segment, stop));
                    if let Some(result) = result.transpose() {
                        let _ = sender.send(result);
                    }
                }
            });
        }
        loop {
            let result = match results.recv_timeout(Duration::from_millis(500)) {
                Err(std::sync::mpsc::RecvTimeoutError::Disconnected) => break,
                result => result.ok().transpose(),
            };
            if let Err(error) = result.and_then(&mut progress) {
                stop.store(true, Ordering::Relaxed);
                fault.get_or_insert(error);
            }
        }
    });
    let interrupted = stop.swap(true, Ordering::Relaxed);
    fault.map_or(Ok(!interrupted), Err)
}

/// A solver may be edited while its runs wait their turn.
fn with_present_sources(mut task: Task, folder: &Folder, watcher: &Mutex<Watcher>) -> Result<Task> {
    if let Some(command) = &mut task.solver.command {
        let mut watcher = watcher.lock().unwrap_or_else(PoisonError::into_inner);
        let sources = watcher.sources(command);
        sources.save(folder)?;
        command.sources = Some(sources.checksum);
    }
    Ok(task)
}

fn run_one(
    folder: &Folder,
    task: &Task,
    segment: &Mutex<Segment>,
    stop: &AtomicBool,
) -> Result<Option<Stored>> {
    let place = || format!("{} on {}", task.solver.label(), task.subject.name);
    let Some(reply) = execute(folder, task, stop).with_context(place)? else { return Ok(None) };
    let (record, solution) = judge(task, &task.subject.load(folder)?, &reply);
    if record.status == Status::Crashed {
        // Slurm and shutdowns signal every process, in no fixed order. That is no crash.
        std::thread::sleep(Duration::from_millis(100));
        if stop.load(Ordering::Relaxed) {
            return Ok(None);
        }
    }
    if !reply.stderr.is_empty() {
        folder.write(&folder.stderr(task.run), |log| log.write_all(&reply.stderr))?;
    } else if task.attempt > 0 {
        let _ = std::fs::remove_file(folder.stderr(task.run));
    }
    segment.lock().unwrap_or_else(PoisonError::into_inner).append(record, &solution).map(Some)
}
