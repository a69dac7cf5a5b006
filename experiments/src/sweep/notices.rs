//! What a sweep tells its user.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::{self, Write};
use std::time::Duration;

use fewtypes::Status;

use super::folder::Folder;
use super::plan::{Plan, Run};
use super::provenance::Environment;
use super::store::{Store, is_failure};
use super::table::Table;
use super::task::Solver;
use super::watched::Watcher;
use crate::console::{count, say};

const FAILURES_SHOWN: usize = 10;
const FILES_SHOWN: usize = 3;
const KEEP_BOTH: &str = "to keep both versions, sweep into another --out";

/// The answer to `--dry-run`. Without `workers`, Slurm decides how many runs go at a time.
pub fn plan(
    out: &mut impl Write,
    plan: &Plan,
    runs: &[Run],
    due: &[Run],
    workers: Option<usize>,
) -> io::Result<()> {
    let (instances, rows) = (count(plan.subjects.len(), "instance"), count(plan.rows(), "run"));
    writeln!(out, "{}: {instances}, {rows}\n", plan.name)?;
    let due_keys: HashSet<_> = due.iter().map(|run| run.key).collect();
    let (mut lines, mut places) = (Vec::new(), HashMap::new());
    for run in runs {
        let place = *places.entry(std::ptr::from_ref(run.solver)).or_insert_with(|| {
            let role = if run.is_row { "" } else { "bounding: " };
            lines.push((format!("{role}{}", run.solver.label()), run.limits.seconds, 0, 0));
            lines.len() - 1
        });
        lines[place].2 += 1;
        lines[place].3 += usize::from(due_keys.contains(&run.key));
    }
    let width = lines.iter().map(|line| line.0.chars().count()).fold(9, usize::max);
    writeln!(out, "{:width$}  {:>9}  {:>8}  {:>8}", "algorithm", "limit (s)", "planned", "to do")?;
    for (label, limit, planned, to_do) in lines {
        writeln!(out, "{label:width$}  {limit:>9}  {planned:>8}  {to_do:>8}")?;
    }
    let cutoffs = || due.iter().map(|run| run.limits.cutoff().as_secs_f64());
    let (total, longest) = (cutoffs().sum::<f64>(), cutoffs().fold(0.0, f64::max));
    write!(out, "\n{} to do; at worst {} of one core", count(due.len(), "run"), span(total))?;
    if let Some(workers) = workers.filter(|&workers| workers > 1 && due.len() > 1) {
        // Graham's bound for list scheduling.
        let worst = longest + (total - longest) / workers as f64;
        write!(out, ", or {} with {workers} workers", span(worst))?;
    }
    writeln!(out)
}

fn span(seconds: f64) -> String {
    humantime::format_duration(Duration::from_secs(seconds.ceil() as u64)).to_string()
}

pub fn start(plan: &Plan, runs: &[Run], store: &Store, folder: &Folder, due: usize) {
    let stored = runs.iter().filter(|run| run.is_row && store.get(run.key).is_some()).count();
    let (rows, folder) = (count(plan.rows(), "run"), folder.path().display());
    let bounding =
        if due > 0 && runs.len() > plan.rows() { ", counting bounding runs" } else { "" };
    say!("{}: {rows} planned, {stored} stored in {folder}; {due} to do{bounding}", plan.name);
}

pub fn crowding(workers: usize, cores: usize) {
    if workers > cores {
        say!(
            "warning: {workers} workers share {}, so times will be too long",
            count(cores, "core")
        );
    }
}

/// Announces results that are not all from one build and machine, or not from `here`.
pub fn mixture(table: &Table, folder: &Folder, here: Option<&Environment>) {
    let mut groups: Vec<(&Environment, usize)> = here.map(|here| (here, 0)).into_iter().collect();
    let mut results = vec![0; table.environments.len()];
    table.finished.iter().for_each(|done| results[done.environment] += 1);
    for (environment, results) in table.environments.iter().zip(results) {
        match groups.iter_mut().find(|(other, _)| other.is_like(environment)) {
            Some((_, total)) => *total += results,
            None => groups.push((environment, results)),
        }
    }
    if groups.len() > 1 {
        say!(
            "warning: results from another build or machine are in use; --rerun-stale redoes them \
             ({KEEP_BOTH})"
        );
        for (index, (environment, results)) in groups.iter().enumerate() {
            let is_here = if index == 0 && here.is_some() { " (this one)" } else { "" };
            say!("  {} from {}{is_here}", count(*results, "result"), environment.summary());
        }
    }
    edits(table, folder);
}

/// Announces the outside solvers that have been edited since some of their runs.
fn edits(table: &Table, folder: &Folder) {
    let mut announced = HashSet::new();
    for done in table.rows().filter(|done| done.is_edited()) {
        let Solver { name, command, .. } = done.run.solver;
        if !announced.insert(name) {
            continue;
        }
        let changes = command.as_ref().zip(done.stored.record().sources);
        let mut files = changes.map_or_else(Vec::new, |(command, then)| {
            Watcher::default().sources(command).changes_since(folder, then)
        });
        if files.len() > FILES_SHOWN {
            files.splice(FILES_SHOWN.., [format!("{} more", files.len() - FILES_SHOWN)]);
        }
        let files =
            if files.is_empty() { String::new() } else { format!(" ({})", files.join(", ")) };
        say!(
            "warning: the files of {name} have changed since it ran{files}; --rerun-stale redoes it \
             ({KEEP_BOTH})"
        );
    }
}

/// Says how many references are not the optima that the config asks for.
pub fn open_optima(table: &Table) {
    let bounding = table.finished.iter().filter(|done| !done.run.is_row);
    let open = bounding.filter(|done| !table.has_optimum(done.run)).map(|done| done.run.key);
    if let open @ 1.. = open.collect::<HashSet<_>>().len() {
        say!(
            "warning: {} ended without the optimum, so the reference is a bound there; give \
             [reference] a longer time_limit",
            count(open, "bounding run")
        );
    }
}

/// Says why each algorithm has declined runs, which is often a slip in the config.
pub fn unsupported(table: &Table) {
    let mut declined = BTreeMap::new();
    for done in table.rows().filter(|done| done.status == Status::Unsupported) {
        declined.entry(&done.run.solver.name).or_insert((0, &done.reason)).0 += 1;
    }
    for (name, (runs, reason)) in declined {
        let (runs, reason) = (count(runs, "run"), reason.as_deref().unwrap_or("no reason given"));
        say!("unsupported: {runs} of {name}; the first: {reason}");
    }
}

/// Lists the runs that are `crashed` or `invalid`, and returns their number.
pub fn failures(table: &Table, folder: &Folder) -> usize {
    let failed: Vec<_> = table.finished.iter().filter(|done| is_failure(done.status)).collect();
    for done in failed.iter().take(FAILURES_SHOWN) {
        let log = folder.stderr(done.run.key);
        let log = if log.exists() { format!("; see {}", log.display()) } else { String::new() };
        let reason = done.reason.as_deref().unwrap_or("no reason given");
        say!("{}: {}: {reason}{log}", done.status, done.run.label());
    }
    if !failed.is_empty() {
        say!("{} failed; --retry-failed does failed runs again", count(failed.len(), "run"));
    }
    failed.len()
}
