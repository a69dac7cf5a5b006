//! What `solve` and `size` print and draw.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use fewtypes::formats::Loaded;
use fewtypes::sizing::Evidence;
use fewtypes::{Explanation, Instance, Outcome, Schedule};

use super::summary;
use crate::console::{Output, say, write_columns};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// A summary for people
    Text,
    /// The whole answer, which `fewtypes verify` checks
    Json,
    /// A row a job, with its type and machine; for a curve, a row a count
    Csv,
}

/// Checked before the search, so that a slip costs no time and overwrites no instance.
pub fn svg_file(name: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(name);
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        return Err("plots are SVG; give a name that ends in .svg");
    }
    in_a_folder(path)
}

pub fn explanation_file(name: &str) -> Result<PathBuf> {
    Explanation::of(Path::new(name))?;
    in_a_folder(name.into()).map_err(anyhow::Error::msg)
}

fn in_a_folder(path: PathBuf) -> Result<PathBuf, &'static str> {
    if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err("its folder does not exist; make it first");
    }
    Ok(path)
}

/// A run that has a schedule, with the input on that run's machines.
pub struct Plan<'a> {
    pub loaded: Loaded,
    pub outcome: &'a Outcome,
    pub schedule: &'a Schedule,
}

impl<'a> Plan<'a> {
    pub fn new(loaded: Loaded, outcome: &'a Outcome) -> Option<Plan<'a>> {
        Some(Plan { loaded, outcome, schedule: outcome.schedule.as_ref()? })
    }

    pub fn of(loaded: &Loaded, run: Option<&'a Evidence>) -> Result<Option<Plan<'a>>> {
        let Some(run) = run else { return Ok(None) };
        let counts = Vec::from_iter(run.instance.types().iter().map(|kind| kind.machines));
        Ok(Plan::new(loaded.with_machines(&counts)?, &run.outcome))
    }
}

/// Prints an answer. CSV has no place for its `facts`, and only text has one for the notes; those go to stderr.
pub fn print(
    out: &mut Output,
    format: Format,
    loaded: &Loaded,
    facts: impl FnOnce() -> Vec<[String; 2]>,
    plan: Option<&Plan>,
    json: impl FnOnce(&mut Output) -> io::Result<()>,
) -> io::Result<()> {
    let notes = loaded.notes.iter().map(|note| ["note".to_owned(), note.clone()]);
    if format != Format::Text {
        loaded.notes.iter().for_each(|note| say!("note: {note}"));
    }
    match format {
        Format::Json => json(out)?,
        Format::Csv => {
            write_columns(&mut io::stderr(), &facts()).ok();
            plan.map_or(Ok(()), |plan| plan.loaded.write_plan(plan.schedule, &mut *out))?;
        }
        Format::Text => {
            write_columns(out, &facts().into_iter().chain(notes).collect::<Vec<_>>())?;
            plan.map_or(Ok(()), |plan| summary::write_schedule(out, &plan.loaded, plan.schedule))?;
        }
    }
    out.flush()
}

/// Draws the loads of a plan, if a plot was asked for.
pub fn plot_loads(path: Option<&Path>, plan: Option<&Plan>) -> Result<()> {
    match (path, plan) {
        (Some(path), Some(plan)) => crate::report::plot_loads(&plan.loaded, plan.outcome, path)?,
        (Some(path), None) => say!("{} is not written: there is no schedule", path.display()),
        (None, _) => {}
    }
    Ok(())
}

pub fn explain(path: &Path, instance: &Instance, outcome: &Outcome) -> Result<()> {
    let mut account = Vec::new();
    match Explanation::of(path)?.write(instance, outcome, &mut account) {
        Ok(()) => std::fs::write(path, account)
            .with_context(|| format!("cannot write {}", path.display()))?,
        Err(why) => say!("{} is not written: {why}", path.display()),
    }
    Ok(())
}
