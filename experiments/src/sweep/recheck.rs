//! Checks stored results again, from the results folder alone.

use std::collections::HashMap;
use std::fs::File;
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use fewtypes::formats::{self, Verified};
use fewtypes::{Instance, Status};

use super::folder::Folder;
use super::key::Key;
use super::plan::Plan;
use super::store::Store;
use super::table::{Finished, Table};
use crate::console::{count, say};

/// Checks every row of `runs.csv`, or that of the run `only`, and returns whether all hold.
/// `export` is a folder for that one run's instance and solution.
pub fn recheck(
    folder: &Folder,
    only: Option<Key>,
    export: Option<&Path>,
    out: &mut impl Write,
) -> Result<bool> {
    let no_store =
        || format!("{} has no store of a sweep, so no schedules", folder.path().display());
    let plan = Plan::read(folder)?.with_context(no_store)?;
    let (runs, store) = (plan.runs(), Store::read(folder)?);
    let table = Table::new(&runs, &store);
    let mut printed = printed_rows(folder)?;
    let chosen: Vec<_> =
        table.finished.iter().filter(|done| only.is_none_or(|key| key == done.run.key)).collect();
    if let (Some(key), true) = (only, chosen.is_empty()) {
        bail!("there is no finished run {key}; take a key from the run column of runs.csv");
    }
    let (mut wrong, mut certified) = (0, 0);
    for on_one_instance in chosen.chunk_by(|a, b| a.run.subject.key == b.run.subject.key) {
        let instance = on_one_instance[0].run.subject.load(folder)?;
        for done in on_one_instance {
            if let Some(directory) = export {
                write_pair(directory, &instance, &store.solution(done.stored)?)?;
            }
            match check(done, &instance, &store, printed.remove(&done.run.key).unwrap_or_default())
            {
                Ok(Some(verified)) if only.is_some() => {
                    writeln!(out, "{}\n{verified}", done.run.label())?
                }
                Ok(verified) => {
                    certified += usize::from(verified.is_some_and(|v| v.certified_bound.is_some()))
                }
                Err(fault) => {
                    wrong += 1;
                    writeln!(out, "WRONG: {}: {fault:#}", done.run.label())?;
                }
            }
        }
    }
    if only.is_none() {
        for key in printed.keys() {
            wrong += 1;
            writeln!(out, "WRONG: runs.csv has a row for {key}, which is not in the store")?;
        }
        let (runs, certificates) = (count(chosen.len(), "run"), count(certified, "certificate"));
        writeln!(out, "checked {runs}, bounding runs included, and {certificates}: {wrong} wrong")?;
    }
    Ok(wrong == 0)
}

/// The status, objective and lower bound of a row.
type Claims = [String; 3];

fn printed_rows(folder: &Folder) -> Result<HashMap<Key, Vec<Claims>>> {
    #[derive(serde::Deserialize)]
    struct Row {
        run: Key,
        status: String,
        objective: String,
        lower_bound: String,
    }
    let path = folder.path().join("runs.csv");
    let mend = || format!("cannot read {}; `fewtypes report` writes it again", path.display());
    let mut rows: HashMap<_, Vec<_>> = HashMap::new();
    for row in csv::Reader::from_path(&path).with_context(mend)?.deserialize() {
        let Row { run, status, objective, lower_bound } = row.with_context(mend)?;
        rows.entry(run).or_default().push([status, objective, lower_bound]);
    }
    Ok(rows)
}

fn check(
    done: &Finished,
    instance: &Instance,
    store: &Store,
    printed: Vec<Claims>,
) -> Result<Option<Verified>> {
    let record = done.stored.record();
    ensure!(
        done.status != Status::Invalid,
        "it is invalid: {}",
        done.reason.as_deref().unwrap_or("")
    );
    let numbers =
        [&record.objective, &record.lower_bound].map(|text| text.as_deref().unwrap_or(""));
    let stored = [done.status.name(), numbers[0], numbers[1]];
    if let Some(row) = printed.iter().find(|row| **row != stored) {
        bail!("runs.csv says {row:?}, but the store has {stored:?}");
    }
    let json = store.solution(done.stored)?;
    if numbers == ["", ""] {
        return Ok(None);
    }
    let mut solution = formats::read_solution(&json, "its solution", instance)?;
    (solution.status, solution.norm, solution.eps) =
        (Some(record.status), done.run.norm, done.run.solver.eps);
    let verified = formats::verify(instance, &solution)?;
    let found =
        [solution.objective, solution.lower_bound].map(|value| value.map(|value| value.to_f64()));
    let agrees = |(found, text): (&Option<f64>, &str)| match (found, text.parse::<f64>().ok()) {
        (Some(found), Some(recorded)) => (found - recorded).abs() <= 1e-14 * recorded.abs(),
        (found, recorded) => *found == recorded,
    };
    ensure!(
        found.iter().zip(numbers).all(agrees),
        "its row has {numbers:?}, its solution {found:?}"
    );
    Ok(Some(verified))
}

fn write_pair(directory: &Path, instance: &Instance, solution: &[u8]) -> Result<()> {
    let write = || {
        std::fs::create_dir_all(directory)?;
        formats::write_instance(instance, File::create(directory.join("instance.json"))?)?;
        std::fs::write(directory.join("solution.json"), solution)
    };
    write().with_context(|| format!("cannot write to {}", directory.display()))?;
    say!("wrote instance.json and solution.json to {}", directory.display());
    Ok(())
}
