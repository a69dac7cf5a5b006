//! Chooses the tables of a study, following what the sweep varied.

mod counts;
mod entry;
mod latex;
mod notes;
mod paired;
mod pivot;
mod plain;
mod records;
mod rounding;
mod table;

use std::collections::BTreeSet;

use anyhow::Result;

pub use latex::{figure as latex_figure, latex};
pub use plain::{markdown, text};
pub use records::summary;
pub use table::{Table, TableView};

use super::factor::Factor;
use super::measure::Measure;
use super::study::Study;
use pivot::Pivot;

/// Beside the settings of the series.
const AUTOMATIC_COLUMNS: [Factor; 7] = [
    Factor::Generator,
    Factor::Parameters,
    Factor::Jobs,
    Factor::Machines,
    Factor::Types,
    Factor::Dimensions,
    Factor::Norm,
];
const USUAL_MEASURES: [Measure; 4] =
    [Measure::MeanRatio, Measure::WorstRatio, Measure::MedianSeconds, Measure::Solved];
/// Files of many different sizes would give a column each, which nobody reads.
const MOST_AUTOMATIC_COLUMNS: usize = 40;
/// The table of wins grows with the square of this.
const MOST_PAIRED_SERIES: usize = 60;

pub fn all(study: &Study) -> Result<Vec<Table>> {
    let is_telling = |measure: &Measure| match measure {
        Measure::Objective => study.lacks_references,
        Measure::PrimalIntegral => study.has_traces,
        Measure::OnlyStart => study.starts.is_some(),
        _ => true,
    };
    let telling: Vec<Measure> = Measure::ALL.into_iter().filter(is_telling).collect();
    let overview = Pivot::new(study, &[], &[])?.table("overview", &telling);
    let mut tables = vec![Table { headline: true, ..overview }, counts::statuses(study)];
    if study.config.chooses_layout() {
        let chosen = chosen(study)?.into_iter();
        tables.extend(chosen.map(|table| Table { headline: true, ..table }));
    }
    if (2..=MOST_PAIRED_SERIES).contains(&study.series.len()) {
        tables.push(counts::wins(study));
    }
    tables.extend(paired::table(study)?);
    tables.extend(counts::sources(study));
    tables.extend(rounding::tables(study));
    let varies = |&f: &Factor| study.varies(f) || f == Factor::Machines && study.has_rival_mixes;
    let of_cases = AUTOMATIC_COLUMNS.into_iter().filter(varies).chain(study.varied_families());
    for factor in study.varied_settings().chain(of_cases) {
        // Each family has its own parameters, so they mean nothing without its name.
        let by_family = factor == Factor::Parameters && study.varies(Factor::Generator);
        let columns = if by_family { vec![Factor::Generator, factor] } else { vec![factor] };
        let levels = BTreeSet::from_iter(study.series.iter().map(|series| series.setting(factor)));
        let settings = if factor.is_precision() { 0 } else { levels.len() };
        if study.groups(&columns)?.len().max(settings) <= MOST_AUTOMATIC_COLUMNS {
            let pivot = Pivot::new(study, &[], &columns)?;
            let measures = telling
                .iter()
                .chain(&study.columns)
                .copied()
                .filter(|&m| m != Measure::MeanSeconds);
            tables.extend(measures.map(|measure| {
                let name = format!("{}-by-{}", measure.slug(), factor.slug());
                let is_common = measure == Measure::MeanRatio && !factor.is_precision();
                Table { is_common, ..pivot.table(&name, &[measure]) }
            }));
        }
    }
    Ok(tables)
}

/// With columns, a table for each measure; without, one table with the measures as its columns.
fn chosen(study: &Study) -> Result<Vec<Table>> {
    let config = &study.config;
    let pivot = Pivot::new(study, &study.factors(&config.rows), &study.factors(&config.columns))?;
    let mut measures = Vec::from_iter(config.own_measures().chain(study.columns.iter().copied()));
    if measures.is_empty() {
        measures = USUAL_MEASURES.into();
    }
    if config.columns.is_empty() {
        return Ok(vec![pivot.table("custom", &measures)]);
    }
    let table = |measure: Measure| pivot.table(&format!("custom-{}", measure.slug()), &[measure]);
    Ok(measures.into_iter().map(table).collect())
}
