//! Makes a report's files in memory.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;

use super::results::Results;
use super::{findings, html, plots, tables};

/// The report's files by their paths, and its main tables for a terminal.
pub fn render(
    results_dirs: &[PathBuf],
    only: &[String],
) -> Result<(BTreeMap<String, Vec<u8>>, String)> {
    let results = Results::load(results_dirs, only)?;
    let mut files = BTreeMap::new();
    let mut terminal = Vec::new();
    let mut sections = Vec::new();
    for study in &results.studies {
        let (tables, plots) = (tables::all(study, results.config())?, plots::all(study)?);
        for table in &tables {
            let path = |extension: &str| format!("tables/{}.{extension}", table.name);
            files.insert(path("csv"), table.records.to_csv()?.into());
            files.insert(path("md"), tables::markdown(table).into());
            files.insert(path("tex"), tables::latex(table).into());
            terminal.extend(table.headline.then(|| tables::text(table)));
        }
        for plot in &plots {
            files.insert(format!("plots/{}.svg", plot.name), plot.svg.clone().into());
            files.insert(format!("plots/{}.pdf", plot.name), plot.pdf.clone());
        }
        sections.push(html::Section::new(study, tables, plots));
    }
    files.insert("summary.csv".to_owned(), tables::summary(&results.studies)?.to_csv()?.into());
    files.insert("report.html".to_owned(), html::page(&results, &sections)?.into());
    terminal.extend(findings::warnings(&results).into_iter().map(|warning| warning + "\n"));
    Ok((files, terminal.join("\n")))
}
