//! Slurm's own commands.

use std::ffi::OsString;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// The cluster that is asked: the local one, or those named as for `--clusters`.
pub struct Site(pub Option<String>);

/// A job array. Each cluster numbers its own.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Array {
    /// `None` where no clusters were named.
    pub cluster: Option<String>,
    pub id: String,
}

/// An array task that is pending or running.
pub struct Entry {
    pub job_name: String,
    pub array: Array,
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
        // With --array, squeue would hide the pending tasks beyond this host's own MaxArraySize.
        let listed = self.list("squeue", &["--format=%K|%F|%t|%r|%j", &user])?;
        let mut entries = Vec::new();
        for (cluster, line) in listed {
            let cells: Vec<&str> = line.splitn(5, '|').collect();
            let [tasks, id, state, reason, job_name] = cells[..] else { continue };
            entries.extend(tasks.split(',').filter_map(indices).flatten().map(|index| Entry {
                job_name: job_name.to_owned(),
                array: Array { cluster: cluster.clone(), id: id.to_owned() },
                index,
                reason: (state == "PD").then(|| reason.to_owned()),
            }));
        }
        Ok(entries)
    }

    pub fn capacity(&self) -> Result<Capacity> {
        let first = self.0.iter().flat_map(|names| names.split(',')).find(|name| *name != "all");
        let capacity = capacity(&show(first, &["config"])?);
        let capacity = capacity.context("`scontrol show config` does not give MaxArraySize")?;
        ensure!(
            capacity.array > 0,
            "this site has switched job arrays off; run the sweep inside one job instead"
        );
        Ok(capacity)
    }

    /// The lines of `squeue` or `sinfo`, headings too, each with the cluster that it is about.
    pub fn list(&self, program: &str, arguments: &[&str]) -> Result<Vec<(Option<String>, String)>> {
        let mut command = Command::new(program);
        // With --noheader, the clusters would go unnamed.
        command.arg("--all").args(arguments);
        // Otherwise a long list of an array's tasks is cut short.
        command.env("SLURM_BITSTR_LEN", "0");
        command.args(self.0.iter().map(|names| format!("--clusters={names}")));
        // These set filters, which would hide tasks and have them submitted twice.
        let prefix = program.to_uppercase() + "_";
        for (name, _) in std::env::vars_os() {
            if name.as_encoded_bytes().starts_with(prefix.as_bytes()) {
                command.env_remove(name);
            }
        }
        let (mut cluster, mut lines) = (None, Vec::new());
        for line in output(&mut command)?.lines() {
            match line.strip_prefix("CLUSTER: ") {
                Some(name) => cluster = Some(name.trim().to_owned()),
                None => lines.push((cluster.clone(), line.trim().to_owned())),
            }
        }
        Ok(lines)
    }
}

/// Reads `7`, `0-9` or `1-9:2`. The last part of an array's list may end in its throttle, such as `%4`.
fn indices(range: &str) -> Option<impl Iterator<Item = usize>> {
    let range = range.split('%').next()?;
    let (range, step) = range.split_once(':').unwrap_or((range, "1"));
    let (first, last) = range.split_once('-').unwrap_or((range, range));
    Some((first.parse().ok()?..=last.parse().ok()?).step_by(step.parse::<usize>().ok()?.max(1)))
}

/// What `scontrol show` says. It asks one cluster only.
pub fn show(cluster: Option<&str>, what: &[&str]) -> Result<String> {
    let cluster = cluster.map(|name| format!("--clusters={name}"));
    output(Command::new("scontrol").args(cluster).arg("show").args(what))
}

/// The rows of `sacctmgr show`.
pub fn accounting<const N: usize>(what: &[&str], columns: [&str; N]) -> Result<Vec<[String; N]>> {
    let mut sacctmgr = Command::new("sacctmgr");
    sacctmgr.args(["--noheader", "--parsable2", "show"]).args(what);
    let listed = output(sacctmgr.arg(format!("format={}", columns.join(","))))?;
    let row = |line: &str| Vec::from_iter(line.split('|').map(str::to_owned)).try_into().ok();
    Ok(listed.lines().filter_map(row).collect())
}

/// The name of the user whose jobs these are.
pub fn user() -> Result<String> {
    Ok(output(Command::new("id").arg("-un"))?.trim().to_owned())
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

/// Submits a job from `directory`. Returns it, or `None` if the queue has no room for it.
pub fn submit(directory: &Path, arguments: &[OsString]) -> Result<Option<Array>> {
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
    let printed = String::from_utf8_lossy(&done.stdout);
    let mut words = printed.trim().lines().last().unwrap_or_default().split(';').map(str::to_owned);
    let id = words.next().filter(|id| id.parse::<u64>().is_ok());
    let id = id.context("sbatch has named no job; drop --test-only from the options of [slurm]")?;
    Ok(Some(Array { id, cluster: words.next() }))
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
    use super::{Capacity, capacity, indices};

    #[test]
    fn the_pending_tasks_of_an_array_are_read_in_each_form() {
        let read = |list: &str| Vec::from_iter(list.split(',').filter_map(indices).flatten());
        assert_eq!(read("0-2,5,7-11:2%4"), [0, 1, 2, 5, 7, 9, 11]);
        assert_eq!(read("N/A"), [0; 0]);
    }

    #[test]
    fn the_smaller_of_the_two_array_limits_counts() {
        let size = "MailProg = /bin/mail\nMaxArraySize            = 1001\nMaxJobCount = 9\n";
        assert_eq!(capacity(size), Some(Capacity { array: 1001, queue: 9 }));
        let tasks = "SchedulerParameters     = defer,max_array_tasks=300,bf_window=5\n";
        assert_eq!(capacity(&format!("{size}{tasks}")).unwrap().array, 300);
        assert_eq!(capacity(tasks), None);
    }
}
