//! `report.html`: one page that needs no other file.

use std::collections::BTreeMap;

use anyhow::Result;
use minijinja::{Environment, UndefinedBehavior, context};
use serde::Serialize;

use super::findings;
use super::plots::Plot;
use super::results::Results;
use super::run::Series;
use super::study::Study;
use super::tables::{Table, TableView};

const MOST_LEGIBLE_SERIES: usize = 10;

/// What the page shows of one study.
#[derive(Serialize)]
pub struct Section {
    title: String,
    findings: Vec<String>,
    /// Each series with the runs of each of its versions.
    versions: Vec<(String, BTreeMap<String, usize>)>,
    is_crowded: bool,
    plots: Vec<Plot>,
    tables: Vec<TableView>,
}

impl Section {
    pub fn new(study: &Study, tables: Vec<Table>, plots: Vec<Plot>) -> Section {
        let tables = tables.into_iter().map(TableView::from).collect();
        let versions = |(index, series): (usize, &Series)| {
            let mut runs = BTreeMap::new();
            study.runs(index).for_each(|run| *runs.entry(run.version.clone()).or_default() += 1);
            (series.label(), runs)
        };
        let versions = study.series.iter().enumerate().map(versions).collect();
        let is_crowded = study.series.len() > MOST_LEGIBLE_SERIES;
        Section {
            title: study.title(),
            findings: findings::of(study),
            versions,
            is_crowded,
            plots,
            tables,
        }
    }
}

pub fn page(results: &Results, sections: &[Section]) -> Result<String> {
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    templates.set_trim_blocks(true);
    templates.set_lstrip_blocks(true);
    // The extension turns on HTML escaping for every value.
    templates.add_template("page.html", include_str!("page.html"))?;
    let folders = results.folders.iter().map(|folder| {
        let environments = &folder.provenance.environments;
        context! { name => folder.name, environments, config => folder.config_text }
    });
    Ok(templates.get_template("page.html")?.render(context! {
        folders => folders.collect::<Vec<_>>(),
        runs => results.runs(),
        warnings => findings::warnings(results),
        sections,
        version => env!("CARGO_PKG_VERSION"),
    })?)
}
