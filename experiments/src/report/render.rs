//! Makes a report's files in memory.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use anyhow::Result;

use super::results::Results;
use super::tables::Table;
use super::{findings, html, plots, tables};

/// The report's files by their paths, and its main tables for a terminal.
pub fn render(
    results_dirs: &[PathBuf],
    only: &[String],
) -> Result<(BTreeMap<String, Vec<u8>>, String)> {
    let results = Results::load(results_dirs, only)?;
    let mut files = BTreeMap::new();
    let (mut terminal, mut said) = (Vec::new(), BTreeSet::new());
    let mut sections = Vec::new();
    for study in &results.studies {
        let (mut tables, plots) = (tables::all(study)?, plots::all(study)?);
        // A file may be shown alone, so it has every note. The page and the terminal have each once.
        let footnotes = Vec::from_iter(study.footnotes().cloned());
        for table in &mut tables {
            let own = table.notes.clone();
            table.notes.extend_from_slice(&footnotes);
            files.extend(table_files(table)?);
            if table.headline {
                table.notes = own
                    .iter()
                    .chain(&study.starts)
                    .filter(|&note| said.insert(note.clone()))
                    .cloned()
                    .collect();
                terminal.push(tables::text(table));
            }
            table.notes = own;
        }
        for plot in &plots {
            let path = |extension: &str| format!("plots/{}.{extension}", plot.name);
            let caption = [&plot.sentences[..], &footnotes].concat().join(" ");
            files.insert(path("svg"), plot.svg.clone().into());
            files.insert(path("pdf"), plot.pdf.clone());
            files.insert(
                path("tex"),
                tables::latex_figure(&plot.name, &caption, study.config.width()).into(),
            );
            files.insert(path("txt"), (caption + "\n").into());
        }
        sections.push(html::Section::new(study, tables, plots));
    }
    files.insert("summary.csv".to_owned(), tables::summary(&results.studies)?.to_csv()?.into());
    files.insert("report.html".to_owned(), html::page(&results, sections)?.into());
    terminal.extend(findings::warnings(&results).into_iter().map(|warning| warning + "\n"));
    Ok((files, terminal.join("\n")))
}

fn table_files(table: &Table) -> Result<[(String, Vec<u8>); 3]> {
    let texts = [
        ("csv", table.records.to_csv()?),
        ("md", tables::markdown(table)),
        ("tex", tables::latex(table)),
    ];
    Ok(texts.map(|(extension, text)| (format!("tables/{}.{extension}", table.name), text.into())))
}
