//! Which build made a result, and on what machine.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Read, Write};
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::folder::{Folder, VERSION};
use super::patterns::find_program;
use super::plan::Plan;

/// Results are comparable if they agree in these. Hosts of a cluster are alike, names aside.
const DECISIVE: [&str; 2] = ["build", "cpu"];
/// What a message says of an environment.
const SUMMARY: [&str; 5] = ["version", "commit", "build", "host", "cpu"];

/// Facts about one process that did runs.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Environment(BTreeMap<String, String>);

impl Environment {
    /// This process, which does `workers` runs at a time.
    pub fn here(workers: usize, under_slurm: bool) -> Result<Environment> {
        let system = rustix::system::uname();
        let (name, release) =
            (system.sysname().to_string_lossy(), system.release().to_string_lossy());
        let facts = [
            ("version", env!("CARGO_PKG_VERSION").to_owned()),
            ("commit", env!("FEWTYPES_COMMIT").to_owned()),
            ("build", build_checksum().context("cannot read this program's own file")?),
            ("host", system.nodename().to_string_lossy().into_owned()),
            ("system", format!("{name} {release}")),
            ("cpu", cpu().unwrap_or(std::env::consts::ARCH.into())),
            ("cores", cores().to_string()),
            ("memory", memory().unwrap_or("unknown".into())),
            ("workers", workers.to_string()),
            ("launcher", if under_slurm { "slurm" } else { "local" }.to_owned()),
            ("date", humantime::format_rfc3339_seconds(SystemTime::now()).to_string()),
        ];
        let cbc = fewtypes::cbc_settings().into_iter();
        let cbc = cbc.map(|(name, value)| (format!("cbc_{name}"), value.to_owned()));
        Ok(Environment(
            facts.into_iter().map(|(name, fact)| (name.to_owned(), fact)).chain(cbc).collect(),
        ))
    }

    pub fn get(&self, name: &str) -> &str {
        self.0.get(name).map_or("unknown", String::as_str)
    }

    /// Whether the times of the two may be compared without a word.
    pub fn is_like(&self, other: &Environment) -> bool {
        let same = |name: &str| self.get(name) == other.get(name);
        let is_cluster = self.get("launcher") == "slurm" && other.get("launcher") == "slurm";
        DECISIVE.into_iter().all(same) && (is_cluster || same("host"))
    }

    pub fn summary(&self) -> String {
        SUMMARY.map(|name| format!("{name} {}", self.get(name))).join(", ")
    }

    /// All facts but the date, which tells the processes of one set-up apart.
    pub fn undated(&self) -> impl Iterator<Item = (&String, &String)> {
        self.0.iter().filter(|(name, _)| *name != "date")
    }
}

/// The number of cores that this process may use.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// This very program, even if its file has since been replaced by a new build.
pub fn own_executable() -> std::io::Result<PathBuf> {
    let own = PathBuf::from("/proc/self/exe");
    if own.exists() { Ok(own) } else { std::env::current_exe().or_else(|why| called().ok_or(why)) }
}

/// The file that this program was called by, for a Linux without `/proc`.
fn called() -> Option<PathBuf> {
    find_program(&std::env::args_os().next()?.to_string_lossy(), &std::env::current_dir().ok()?)
}

/// Tells builds apart even where the commit does not: edited sources, other flags, no checkout.
fn build_checksum() -> std::io::Result<String> {
    let mut program = std::fs::File::open(own_executable()?)?;
    let (mut checksum, mut chunk) = (crc32fast::Hasher::new(), vec![0; 1 << 18]);
    while let bytes @ 1.. = program.read(&mut chunk)? {
        checksum.update(&chunk[..bytes]);
    }
    Ok(format!("{:08x}", checksum.finalize()))
}

/// The distinct values of a field in the text of a file of `/proc`.
fn values<'a>(text: &'a str, field: &str) -> Option<String> {
    let value = |line: &'a str| line.split_once(':').filter(|(name, _)| name.trim() == field);
    let values: BTreeSet<&str> = text.lines().filter_map(value).map(|(_, v)| v.trim()).collect();
    (!values.is_empty()).then(|| Vec::from_iter(values).join("+"))
}

fn cpu() -> Option<String> {
    match std::fs::read_to_string("/proc/cpuinfo") {
        Ok(info) => cpu_in(&info),
        Err(_) => sysctl("machdep.cpu.brand_string"),
    }
}

/// An ARM core has no name there, but numbers for its maker and its design.
fn cpu_in(info: &str) -> Option<String> {
    values(info, "model name").or_else(|| {
        let (maker, part) = (values(info, "CPU implementer")?, values(info, "CPU part")?);
        Some(format!("ARM, implementer {maker}, part {part}"))
    })
}

fn memory() -> Option<String> {
    let bytes = match std::fs::read_to_string("/proc/meminfo") {
        Ok(info) => 1024 * values(&info, "MemTotal")?.strip_suffix(" kB")?.parse::<u64>().ok()?,
        Err(_) => sysctl("hw.memsize")?.parse().ok()?,
    };
    Some(bytesize::ByteSize(bytes).to_string())
}

/// Asks a Mac.
fn sysctl(name: &str) -> Option<String> {
    let answer = std::process::Command::new("sysctl").args(["-n", name]).output().ok()?;
    answer.status.success().then(|| String::from_utf8_lossy(&answer.stdout).trim().to_owned())
}

/// The versions of one algorithm with its settings that have given rows.
#[derive(Default, Serialize)]
pub struct Versions {
    pub algorithm: String,
    /// The number of rows of each version.
    pub versions: BTreeMap<String, usize>,
    pub mixed: bool,
    pub stale_runs: usize,
    /// The number of rows from each call of `sweep`.
    pub calls: BTreeMap<String, usize>,
}

/// Writes `provenance.json`. The `environment` column of `runs.csv` counts into `environments`.
pub fn write(
    folder: &Folder,
    plan: &Plan,
    environments: &[&Environment],
    algorithms: &[Versions],
) -> Result<()> {
    #[derive(Serialize)]
    struct Provenance<'a> {
        version: u32,
        name: &'a str,
        planned_runs: usize,
        environments: &'a [&'a Environment],
        algorithms: &'a [Versions],
    }
    let provenance = Provenance {
        version: VERSION,
        name: &plan.name,
        planned_runs: plan.rows(),
        environments,
        algorithms,
    };
    folder.write(&folder.path().join("provenance.json"), |file| {
        serde_json::to_writer_pretty(&mut *file, &provenance)?;
        writeln!(file)
    })
}

#[cfg(test)]
mod tests {
    use super::cpu_in;

    #[test]
    fn a_cpu_has_a_name_on_x86_and_on_arm() {
        assert_eq!(cpu_in(&"model\t: 85\nmodel name\t: Xeon\n".repeat(2)).unwrap(), "Xeon");
        let core =
            |part| format!("processor\t: 0\nCPU implementer\t: 0x41\nCPU part\t: {part}\n\n");
        let name = cpu_in(&["0xd0c", "0xd05", "0xd0c"].map(core).concat());
        assert_eq!(name.unwrap(), "ARM, implementer 0x41, part 0xd05+0xd0c");
    }
}
