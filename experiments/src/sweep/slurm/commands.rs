//! Slurm's own commands.

use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::options::seconds;

/// The cluster that is asked: the local one, or those named as for `--clusters`.
pub struct Site(pub Option<String>);

/// An array task that is pending or running.
pub struct Entry {
    pub job_name: String,
    pub array: String,
    pub index: usize,
    /// Why it is pending.
    pub reason: Option<String>,
}

/// How many tasks the site takes.
#[derive(Debug, PartialEq)]
pub struct Capacity {
    pub array: usize,
    /// In the queue, from all users together.
    pub queue: usize,
}

impl Site {
    /// This user's array tasks.
    pub fn queue(&self) -> Result<Vec<Entry>> {
        let user = format!("--user={}", rustix::process::getuid().as_raw());
        let listed = self.list("squeue", &["--array", "--format=%K|%F|%t|%r|%j", &user])?;
        let entry = |line: &str| {
            let cells: Vec<&str> = line.trim().splitn(5, '|').collect();
            let [index, array, state, reason, job_name] = cells[..] else { return None };
            let reason = (state == "PD").then(|| reason.to_owned());
            let (job_name, array) = (job_name.to_owned(), array.to_owned());
            Some(Entry { job_name, array, index: index.parse().ok()?, reason })
        };
        Ok(listed.lines().filter_map(entry).collect())
    }

    /// The longest time in seconds that any of the partitions allows, or else the default one.
    pub fn time_limit(&self, partitions: Option<&str>) -> Result<Option<f64>> {
        let is_chosen = |name: &str| match partitions {
            Some(names) => names.split(',').any(|one| one == name.trim_end_matches('*')),
            None => name.ends_with('*'),
        };
        let listed = self.list("sinfo", &["--format=%P|%l"])?;
        let chosen = listed.lines().filter_map(|line| line.trim().split_once('|'));
        let limits = chosen.filter(|(name, _)| is_chosen(name)).map(|(_, time)| seconds(time));
        Ok(limits.reduce(|one, other| Some(one?.max(other?))).flatten())
    }

    pub fn capacity(&self) -> Result<Capacity> {
        let mut scontrol = Command::new("scontrol");
        // It asks one cluster only.
        let first = self.0.iter().flat_map(|names| names.split(',')).find(|name| *name != "all");
        scontrol.args(first.map(|name| format!("--clusters={name}"))).args(["show", "config"]);
        let capacity = capacity(&output(&mut scontrol)?);
        let capacity = capacity.context("`scontrol show config` does not give MaxArraySize")?;
        ensure!(
            capacity.array > 0,
            "this site has switched job arrays off; run the sweep inside one job instead"
        );
        Ok(capacity)
    }

    fn list(&self, program: &str, arguments: &[&str]) -> Result<String> {
        let mut command = Command::new(program);
        command.args(["--noheader", "--all"]).args(arguments);
        command.args(self.0.iter().map(|names| format!("--clusters={names}")));
        // These set filters, which would hide tasks and have them submitted twice.
        let prefix = program.to_uppercase() + "_";
        for (name, _) in std::env::vars_os() {
            if name.as_encoded_bytes().starts_with(prefix.as_bytes()) {
                command.env_remove(name);
            }
        }
        output(&mut command)
    }
}

fn capacity(config: &str) -> Option<Capacity> {
    let setting = |name: &str| {
        let (_, rest) = config.split_once(name)?;
        let mut words = rest.trim_start_matches([' ', '=']).split(|c: char| !c.is_ascii_digit());
        words.next()?.parse::<usize>().ok()
    };
    let array = setting("MaxArraySize")?.min(setting("max_array_tasks").unwrap_or(usize::MAX));
    Some(Capacity { array, queue: setting("MaxJobCount").unwrap_or(usize::MAX) })
}

/// Submits a job from `directory`. Returns its id, or `None` if the queue has no room for it.
pub fn submit(directory: &Path, arguments: &[OsString]) -> Result<Option<String>> {
    let mut sbatch = Command::new("sbatch");
    sbatch.current_dir(directory).arg("--parsable").args(arguments);
    sbatch.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut sbatch = sbatch.spawn().with_context(|| missing("sbatch"))?;
    let mut complaints = Vec::new();
    for line in BufReader::new(sbatch.stderr.take().expect("stderr is piped")).split(b'\n') {
        let line = String::from_utf8_lossy(&line?).into_owned();
        // At the site's limit, sbatch would try again for minutes. At a user's, it names the limit.
        if line.contains("sleeping and retrying") || line.contains("SubmitJob") {
            sbatch.kill()?;
            sbatch.wait()?;
            return Ok(None);
        }
        complaints.push(line);
    }
    let done = sbatch.wait_with_output()?;
    ensure!(done.status.success(), "sbatch failed: {}", complaints.join("\n").trim());
    // The cluster's name may follow the id.
    Ok(String::from_utf8_lossy(&done.stdout).trim().split(';').next().map(str::to_owned))
}

fn missing(program: &str) -> String {
    format!("cannot run {program}; --slurm needs a host with Slurm's commands")
}

fn output(command: &mut Command) -> Result<String> {
    let program = command.get_program().display().to_string();
    let done = command.output().with_context(|| missing(&program))?;
    ensure!(
        done.status.success(),
        "{program} failed: {}",
        String::from_utf8_lossy(&done.stderr).trim()
    );
    Ok(String::from_utf8_lossy(&done.stdout).into_owned())
}

#[cfg(test)]
mod tests {
    use super::{Capacity, capacity};

    #[test]
    fn the_smaller_of_the_two_array_limits_counts() {
        let size = "MailProg = /bin/mail\nMaxArraySize            = 1001\nMaxJobCount = 9\n";
        assert_eq!(capacity(size), Some(Capacity { array: 1001, queue: 9 }));
        let tasks = "SchedulerParameters     = defer,max_array_tasks=300,bf_window=5\n";
        assert_eq!(capacity(&format!("{size}{tasks}")).unwrap().array, 300);
        assert_eq!(capacity(tasks), None);
    }
}
