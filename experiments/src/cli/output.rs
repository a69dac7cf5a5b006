//! The arguments that say what `solve` and `size` print and draw.

use std::path::{Path, PathBuf};

use anyhow::Result;
use fewtypes::{Instance, Outcome};

use crate::console::say;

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
    if path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        return Err("its folder does not exist; make it first");
    }
    Ok(path)
}

/// Draws the loads of a run's schedule, if a plot was asked for.
pub fn plot_loads(path: Option<&Path>, run: Option<(&Instance, &Outcome)>) -> Result<()> {
    match (path, run.filter(|(_, outcome)| outcome.schedule.is_some())) {
        (Some(path), Some((instance, outcome))) => {
            crate::report::plot_loads(instance, outcome, path)?
        }
        (Some(path), None) => say!("{} is not written: there is no schedule", path.display()),
        (None, _) => {}
    }
    Ok(())
}
