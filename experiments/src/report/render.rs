//! Makes a report's files in memory.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;

use super::folder::Folder;
use super::{findings, html, plots, tables};

/// The report's files by their paths, and its main tables for a terminal.
pub fn render(results_dir: &Path) -> Result<(BTreeMap<String, String>, String)> {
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
