//! `report.html`: one page that needs no other file.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use minijinja::{Environment, UndefinedBehavior, context};
use serde::Serialize;

use super::factor::Factor;
use super::findings;
use super::measure::Measure;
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
    /// The plots at the top of the page, and the others.
    lead: Vec<Plot>,
    plots: Vec<Plot>,
    overview: TableView,
    tables: Vec<TableView>,
    folded: Vec<TableView>,
}

impl Section {
    pub fn new(study: &Study, tables: Vec<Table>, plots: Vec<Plot>) -> Section {
        let (lead, plots) = lead(study, plots);
        let views = |tables: Vec<Table>| Vec::from_iter(tables.into_iter().map(TableView::from));
        let (tables, folded) =
            tables.into_iter().partition(|it: &Table| it.headline || it.is_common);
        let (mut tables, folded) = (views(tables), views(folded));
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
            lead,
            plots,
            overview: tables.remove(0),
            tables,
            folded,
        }
    }
}

/// Ratio and time against eps, K and D where the sweep varies all three, and otherwise the first plot.
fn lead(study: &Study, mut plots: Vec<Plot>) -> (Vec<Plot>, Vec<Plot>) {
    let axes = [Factor::Eps, Factor::Types, Factor::Dimensions];
    let names = [Measure::MeanRatio, Measure::MedianSeconds].map(|measure| {
        axes.map(|axis| format!("{}-{}-by-{}", study.objective, measure.slug(), axis.slug()))
    });
    let place = |plots: &[Plot], name: &String| plots.iter().position(|plot| plot.name == *name);
    let mut names = names.iter().flatten();
    let lead = match names.clone().all(|name| place(&plots, name).is_some()) {
        true => Vec::from_iter(
            names.by_ref().filter_map(|name| Some(plots.remove(place(&plots, name)?))),
        ),
        false => plots.drain(..plots.len().min(1)).collect(),
    };
    (lead, plots)
}

/// Leaves each note only where the reader first meets it.
fn say_once(sections: &mut [Section]) {
    let mut said = BTreeSet::new();
    let mut once = |notes: &mut Vec<String>| notes.retain(|note| said.insert(note.clone()));
    for section in sections.iter_mut() {
        section.lead.iter_mut().for_each(|plot| once(&mut plot.sentences));
        once(&mut section.overview.notes);
    }
    sections.iter_mut().flat_map(|it| &mut it.plots).for_each(|plot| once(&mut plot.sentences));
    sections.iter_mut().flat_map(|it| &mut it.tables).for_each(|table| once(&mut table.notes));
    sections.iter_mut().flat_map(|it| &mut it.folded).for_each(|table| once(&mut table.notes));
}

pub fn page(results: &Results, mut sections: Vec<Section>) -> Result<String> {
    say_once(&mut sections);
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
        opening => findings::opening(results),
        warnings => findings::warnings(results),
        sections,
        version => env!("CARGO_PKG_VERSION"),
    })?)
}
