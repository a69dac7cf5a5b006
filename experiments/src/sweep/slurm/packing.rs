//! Packs runs into array tasks, and derives the time and memory that these ask for.

use anyhow::{Result, bail};

use super::time_limit::TimeLimit;
use crate::sweep::task::Task;

/// The most time that a task asks for, unless one run or `runs_per_task` needs more.
const USUAL_SECONDS: f64 = 1800.0;
/// The time that a task asks for beyond its runs.
const SLACK_SECONDS: f64 = 60.0;

/// Fills each task with `size` runs, or else with as many as fit into the `allowed` seconds.
pub fn pack(runs: Vec<Task>, size: Option<usize>, allowed: Option<f64>) -> Vec<Vec<Task>> {
    let asked = allowed.map_or(USUAL_SECONDS, |allowed| allowed.min(USUAL_SECONDS));
    let room = asked - SLACK_SECONDS.min(asked / 4.0);
    let (mut tasks, mut filled) = (Vec::<Vec<Task>>::new(), 0.0);
    for run in runs {
        filled += worst_seconds(&run);
        let has_room =
            |task: &&mut Vec<Task>| size.map_or(filled <= room, |size| task.len() < size);
        match tasks.last_mut().filter(has_room) {
            Some(task) => task.push(run),
            None => {
                filled = worst_seconds(&run);
                tasks.push(vec![run]);
            }
        }
    }
    tasks
}

/// The minutes to ask for. Beyond the `limit`, a task would never start.
pub fn minutes(tasks: &[Vec<Task>], limit: Option<&TimeLimit>) -> Result<f64> {
    let worst = |task: &Vec<Task>| (task.iter().map(worst_seconds).sum::<f64>(), task.len());
    let (seconds, runs) =
        tasks.iter().map(worst).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
    let needed = (seconds / 60.0).ceil();
    let wanted = needed + SLACK_SECONDS / 60.0;
    let Some(TimeLimit { seconds, set_by }) = limit else { return Ok(wanted) };
    let allowed = (seconds / 60.0).floor();
    if needed > allowed {
        let key = if runs > 1 { "runs_per_task" } else { "time_limit" };
        bail!(
            "a task may take {needed} min, but {set_by} allows {allowed}; lower {key}, choose \
             another partition or --qos, or put a --time into the options of [slurm]"
        );
    }
    Ok(wanted.min(allowed))
}

/// The memory to ask for, if the runs have a limit.
pub fn mebibytes(tasks: &[Vec<Task>]) -> Option<u64> {
    tasks.iter().flatten().filter_map(worst_mebibytes).max()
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
