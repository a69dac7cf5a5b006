//! Slurm's own commands.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// For each of this user's job names, the array indices that are pending or running.
pub fn queue() -> Result<HashMap<String, HashSet<usize>>> {
    let mut squeue = Command::new("squeue");
    squeue.args(["--noheader", "--array", "--all", "--format=%K %j"]);
    squeue.arg(format!("--user={}", rustix::process::getuid().as_raw()));
    // These set filters, which would hide tasks and have them submitted twice.
    for (name, _) in std::env::vars_os() {
        if name.as_encoded_bytes().starts_with(b"SQUEUE_") {
            squeue.env_remove(name);
        }
    }
    let mut jobs: HashMap<String, HashSet<usize>> = HashMap::new();
    for line in output(&mut squeue)?.lines() {
        if let Some((index, name)) = line.trim().split_once(' ')
            && let Ok(index) = index.parse()
        {
            jobs.entry(name.to_owned()).or_default().insert(index);
        }
    }
    Ok(jobs)
}

/// The most tasks that the site allows in an array.
pub fn max_array_tasks() -> Result<usize> {
    let most = array_limit(&output(Command::new("scontrol").args(["show", "config"]))?);
    let most = most.context("`scontrol show config` does not give MaxArraySize")?;
    ensure!(
        most > 0,
        "this site has switched job arrays off; run the sweep inside one job instead"
    );
    Ok(most)
}

fn array_limit(config: &str) -> Option<usize> {
    let setting = |name: &str| {
        let (_, rest) = config.split_once(name)?;
        let mut words = rest.trim_start_matches([' ', '=']).split(|c: char| !c.is_ascii_digit());
        words.next()?.parse::<usize>().ok()
    };
    Some(setting("MaxArraySize")?.min(setting("max_array_tasks").unwrap_or(usize::MAX)))
}

/// Submits a job from `directory`, and returns its id.
pub fn submit(directory: &Path, options: &[String], arguments: &[&OsStr]) -> Result<String> {
    let mut sbatch = Command::new("sbatch");
    sbatch.current_dir(directory).arg("--parsable").args(options).args(arguments);
    Ok(output(&mut sbatch)?.trim().to_owned())
}

fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let missing = || format!("cannot run {program}; --slurm needs a host with Slurm's commands");
    let done = command.output().with_context(missing)?;
    ensure!(
        done.status.success(),
        "{program} failed: {}",
        String::from_utf8_lossy(&done.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&done.stdout).into_owned())
}

#[cfg(test)]
mod tests {
    use super::array_limit;

    #[test]
    fn the_smaller_of_the_two_array_limits_counts() {
        let size = "MailProg = /bin/mail\nMaxArraySize            = 1001\nMaxJobCount = 9\n";
        assert_eq!(array_limit(size), Some(1001));
        let tasks = "SchedulerParameters     = defer,max_array_tasks=300,bf_window=5\n";
        assert_eq!(array_limit(&format!("{size}{tasks}")), Some(300));
        assert_eq!(array_limit(tasks), None);
    }
}
