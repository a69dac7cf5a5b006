//! Which table each key of a config belongs to.

/// The keys of the top level.
pub const KEYS: &[&str] = &[
    "version",
    "name",
    "seed",
    "repetitions",
    "algorithm_seeds",
    "time_limit",
    "memory_limit",
    "norm",
    "instances",
    "algorithms",
    "reference",
    "slurm",
    "report",
];

/// Where a key goes that has turned up in another table. In TOML, a line that is added at the end
/// of the file falls into the last table.
pub fn home_of(key: &str) -> Option<&'static str> {
    match key {
        "eps" | "delta" | "command" | "parameters" | "watch" => {
            Some("into an [[algorithms]] table")
        }
        "jobs" | "types" | "dimensions" => Some("into an [[instances]] table with a generator"),
        "partition" | "account" | "runs_per_task" | "max_queued" | "max_running" => {
            Some("into the [slurm] table")
        }
        _ => KEYS.contains(&key).then_some("to the top of the file, above the first table"),
    }
}
