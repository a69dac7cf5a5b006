//! Turns results folders into `summary.csv`, tables, plots and one page.
//!
//! `results` reads each `folder`, has `merge` align them, and forms a `study` for each kind of
//! objective. `compare` chooses the runs behind each figure, `measure` and `paired` compute it, and
//! `tables`, `plots` and `html` show it. `rerun` holds two folders against each other.

mod calls;
mod caveats;
mod compare;
mod config;
mod digits;
mod factor;
mod findings;
mod folder;
mod groups;
mod html;
mod labels;
mod measure;
mod merge;
mod only;
mod output;
mod paired;
mod parameter;
mod plots;
mod profile;
mod read_runs;
mod receipt;
mod render;
mod rerun;
mod results;
mod rounding;
mod run;
mod statistics;
mod study;
mod tables;
#[cfg(test)]
mod tests;
mod traces;

use std::path::{Path, PathBuf};

use anyhow::Result;

pub use config::{Names, ReportConfig};
pub use measure::OWN_FIGURE;
pub use plots::{plot_curve, plot_loads};
pub use receipt::update_report;
pub use rerun::{Tolerances, compare_folders};
pub use run::settings_in;

/// Writes the report on `results_dirs` into `out_dir`, and returns its main tables for a terminal.
/// `only` are the values of `--only`.
pub fn write_report(results_dirs: &[PathBuf], only: &[String], out_dir: &Path) -> Result<String> {
    let (files, terminal) = render::render(results_dirs, only)?;
    output::replace_all(out_dir, &files)?;
    Ok(terminal)
}
