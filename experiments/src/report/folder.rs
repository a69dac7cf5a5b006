//! Loads a results folder. Only `runs.csv` must be there.

use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use fewtypes::formats::decode_text;
use serde::Deserialize;

use super::calls::Calls;
use super::config::{Names, ReportConfig};
use super::factor::Factor;
use super::measure::Column;
use super::read_runs::{self, Beside};
use super::run::{Row, settings_in};
use super::traces;
use crate::console::printable;

const PROVENANCE_VERSION: u64 = 1;
/// All that a report is made from.
pub const INPUTS: [&str; 4] = ["provenance.json", "config.toml", "traces.csv", "runs.csv"];

pub struct Folder {
    pub name: String,
    pub runs: usize,
    pub provenance: Provenance,
    pub config: ReportConfig,
    pub config_text: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Provenance {
    name: Option<String>,
    pub planned_runs: Option<usize>,
    /// One for each build and machine that contributed runs.
    pub environments: Vec<BTreeMap<String, String>>,
    algorithms: Vec<Made>,
}

/// The number of a series' runs in each call of `sweep`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Made {
    algorithm: String,
    calls: BTreeMap<String, usize>,
}

impl Folder {
    /// Reads the folder that has the given place in the report. It adds its own to the `phases`, and the
    /// first chooses the `columns` that are measured.
    pub fn load(
        dir: &Path,
        place: usize,
        phases: &mut Vec<String>,
        columns: &mut Vec<&'static Column>,
    ) -> Result<(Folder, Vec<Row>)> {
        let [provenance_path, config_path, traces_path, path] = INPUTS.map(|name| dir.join(name));
        let provenance = optional(&provenance_path, provenance)?.unwrap_or_default();
        let (config, config_text) = optional(&config_path, config)?.unzip();
        let config = config.unwrap_or_default();
        if place == 0 {
            *columns = Column::all(config.column_measures());
        }
        let bytes = std::fs::read(&path).with_context(|| {
            format!("cannot read {}; give the output folder of a sweep", path.display())
        })?;
        let traces = optional(&traces_path, traces::parse)?.unwrap_or_default();
        let builds = provenance.environments.iter().map(|facts| facts.get("build")).collect();
        let calls = |made: &Made| (printable(&made.algorithm), Calls::new(place, &made.calls));
        let calls = provenance.algorithms.iter().map(calls).collect();
        let beside = Beside { folder: place, traces: &traces, builds, calls, columns };
        let rows = read_runs::parse(decode_text(&bytes).text.as_bytes(), &beside, phases)
            .with_context(|| path.display().to_string())?;
        // A sweep that has only begun lacks the rows that would show its parameters.
        let is_whole = provenance.planned_runs.is_none_or(|planned| planned <= rows.len());
        if let Some((key, why)) = config.fault(&names(&rows)).filter(|_| is_whole) {
            bail!("{}: {key} of [report]: {why}", config_path.display());
        }
        let folder_name = || Some(dir.canonicalize().ok()?.file_name()?.to_string_lossy().into());
        let name = provenance.name.clone().or_else(folder_name).unwrap_or_default();
        Ok((Folder { name, runs: rows.len(), provenance, config, config_text }, rows))
    }

    /// Says how far the sweep has come, unless it is complete.
    pub fn progress(&self) -> Option<String> {
        let planned = self.provenance.planned_runs.filter(|&planned| planned > self.runs)?;
        Some(format!("The sweep is not finished: {} of {planned} runs are done.", self.runs))
    }
}

fn optional<T>(path: &Path, parse: fn(String) -> Result<T>) -> Result<Option<T>> {
    match std::fs::read(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(None)
        }
        bytes => {
            let text = bytes.map(|bytes| decode_text(&bytes).text.into_owned());
            let parsed = text.map_err(Into::into).and_then(parse);
            parsed.map(Some).with_context(|| path.display().to_string())
        }
    }
}

fn provenance(text: String) -> Result<Provenance> {
    let json: serde_json::Value = serde_json::from_str(&text)?;
    let version = json["version"].as_u64().unwrap_or(1);
    ensure!(
        version <= PROVENANCE_VERSION,
        "version {version} is newer than this release reads ({PROVENANCE_VERSION}); update fewtypes"
    );
    Ok(serde_json::from_value(json)?)
}

fn config(text: String) -> Result<(ReportConfig, String)> {
    Ok((ReportConfig::from_config(&text)?, text))
}

fn names(rows: &[Row]) -> Names {
    let of = |settings: fn(&Row) -> &str| {
        let distinct = BTreeSet::from_iter(rows.iter().map(settings));
        distinct.into_iter().flat_map(settings_in).map(|(name, _)| name.to_owned()).collect()
    };
    let of_families = of(|row| row.level(Factor::Parameters).text());
    Names { of_solvers: of(|row| &row.series.settings), of_families, ..Names::default() }
}
