//! Turns a results folder into `summary.csv`, tables, plots and one page.
//!
//! `folder` reads the runs into a `study` for each kind of objective, `compare` chooses the runs
//! behind each figure, `measure` computes it, and `tables`, `plots` and `html` show it.

mod compare;
mod config;
mod digits;
mod factor;
mod findings;
mod folder;
mod html;
mod measure;
mod output;
mod plots;
mod profile;
mod read_runs;
mod receipt;
mod render;
mod run;
mod statistics;
mod study;
mod tables;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::Result;

pub use config::ReportConfig;
pub use plots::plot_loads;
pub use receipt::update_report;

/// Writes the report on `results_dir` into `out_dir`, and returns its main tables for a terminal.
pub fn write_report(results_dir: &Path, out_dir: &Path) -> Result<String> {
    let (files, terminal) = render::render(results_dir)?;
    output::replace_all(out_dir, &files)?;
    Ok(terminal)
}
