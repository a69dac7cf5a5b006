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
mod run;
mod statistics;
mod study;
mod tables;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

pub use config::ReportConfig;
use folder::Folder;
pub use plots::plot_loads;
pub use receipt::update_report;

/// Writes the report on `results_dir` into `out_dir`, and returns its main tables for a terminal.
pub fn write_report(results_dir: &Path, out_dir: &Path) -> Result<String> {
    let (files, terminal) = render(results_dir)?;
    output::replace_all(out_dir, &files)?;
    Ok(terminal)
}

/// The report's files by their paths, and its main tables for a terminal.
fn render(results_dir: &Path) -> Result<(BTreeMap<String, String>, String)> {
    let folder = Folder::load(results_dir)?;
    let mut files = BTreeMap::new();
    let mut terminal = Vec::new();
    let mut sections = Vec::new();
    for study in &folder.studies {
        let (tables, plots) = (tables::all(study, &folder.config)?, plots::all(study)?);
        for table in &tables {
            let path = |extension: &str| format!("tables/{}.{extension}", table.name);
            files.insert(path("csv"), table.records.to_csv()?);
            files.insert(path("md"), tables::markdown(table));
            files.insert(path("tex"), tables::latex(table));
            terminal.extend(table.headline.then(|| tables::text(table)));
        }
        files.extend(plots.iter().map(|p| (format!("plots/{}.svg", p.name), p.svg.clone())));
        sections.push(html::Section::new(study, tables, plots));
    }
    files.insert("summary.csv".to_owned(), tables::summary(&folder.studies)?.to_csv()?);
    files.insert("report.html".to_owned(), html::page(&folder, &sections)?);
    terminal.extend(findings::warnings(&folder).into_iter().map(|warning| warning + "\n"));
    Ok((files, terminal.join("\n")))
}
