//! Loads a results folder. Only `runs.csv` must be there.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fewtypes::formats::decode_text;
use serde::Deserialize;

use super::config::ReportConfig;
use super::read_runs;
use super::study::Study;

const PROVENANCE_VERSION: u64 = 1;
/// All that a report is made from.
pub const INPUTS: [&str; 3] = ["provenance.json", "config.toml", "runs.csv"];

pub struct Folder {
    pub name: String,
    /// The makespan runs, then the norm runs; a kind without runs is left out.
    pub studies: Vec<Study>,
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
}

impl Folder {
    pub fn load(dir: &Path) -> Result<Folder> {
        let [provenance_path, config_path, path] = INPUTS.map(|name| dir.join(name));
        let provenance = optional(&provenance_path, provenance)?.unwrap_or_default();
        let (config, config_text) = optional(&config_path, config)?.unzip();
        let config = config.unwrap_or_default();
        let bytes = std::fs::read(&path).with_context(|| {
            format!("cannot read {}; give the output folder of a sweep", path.display())
        })?;
        let (rows, phases) = read_runs::parse(decode_text(&bytes).text.as_bytes())
            .with_context(|| path.display().to_string())?;
        let folder_name = || Some(dir.canonicalize().ok()?.file_name()?.to_string_lossy().into());
        Ok(Folder {
            name: provenance.name.clone().or_else(folder_name).unwrap_or_default(),
            runs: rows.len(),
            studies: Study::split(rows, &phases, config.time_shift())?,
            provenance,
            config,
            config_text,
        })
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
