//! `report.html`: one page that needs no other file.

use anyhow::Result;
use minijinja::{Environment, UndefinedBehavior, context};
use serde::Serialize;

use super::findings;
use super::folder::Folder;
use super::plots::Plot;
use super::study::Study;
use super::tables::{Table, TableView};

/// What the page shows of one study.
#[derive(Serialize)]
pub struct Section {
    title: String,
    findings: Vec<String>,
    plots: Vec<Plot>,
    tables: Vec<TableView>,
}

impl Section {
    pub fn new(study: &Study, tables: Vec<Table>, plots: Vec<Plot>) -> Section {
        let tables = tables.into_iter().map(TableView::from).collect();
        Section { title: study.title(), findings: findings::of(study), plots, tables }
    }
}

pub fn page(folder: &Folder, sections: &[Section]) -> Result<String> {
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    templates.set_trim_blocks(true);
    templates.set_lstrip_blocks(true);
    // The extension turns on HTML escaping for every value.
    templates.add_template("page.html", include_str!("page.html"))?;
    Ok(templates.get_template("page.html")?.render(context! {
        name => folder.name,
        runs => folder.runs,
        warnings => findings::warnings(folder),
        sections,
        environments => folder.provenance.environments,
        config => folder.config_text,
        version => env!("CARGO_PKG_VERSION"),
    })?)
}
