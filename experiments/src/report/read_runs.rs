//! Reads `runs.csv`. Columns are found by name, so files of other releases open too.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use csv::{ByteRecord, ReaderBuilder, StringRecord};
use fewtypes::Status;
use fewtypes::formats::unescape_cell;

use super::digits::printable;
use super::factor::{Factor, Level};
use super::run::{Row, Run, STATUSES, Series};

const REQUIRED: [&str; 5] = ["instance", "algorithm", "status", "ratio", "seconds"];
const PHASE_PREFIX: &str = "seconds_";

/// Returns the rows, and the names of the phases in [`Run::phases`].
pub fn parse(bytes: &[u8]) -> Result<(Vec<Row>, Vec<String>)> {
    let mut reader = ReaderBuilder::new().flexible(true).from_reader(bytes);
    let header = reader.headers()?.clone();
    let columns: HashMap<&str, usize> = header.iter().zip(0..).collect();
    if let Some(name) = REQUIRED.iter().find(|name| !columns.contains_key(*name)) {
        bail!("there is no column {name:?}; give the runs.csv that `fewtypes sweep` wrote");
    }
    let phases: Vec<&str> = header.iter().filter(|name| name.starts_with(PHASE_PREFIX)).collect();
    let mut rows = Vec::new();
    let mut raw = ByteRecord::new();
    while reader.read_byte_record(&mut raw)? {
        let line = raw.position().map_or(0, |position| position.line());
        let unfinished = reader.position().byte() == bytes.len() as u64 && !bytes.ends_with(b"\n");
        if unfinished && raw.len() < header.len() {
            break; // A running sweep is writing this row.
        }
        let (found, expected) = (raw.len(), header.len());
        ensure!(found == expected, "line {line} has {found} cells, not {expected}; {MEND}");
        let record = StringRecord::from_byte_record_lossy(raw.clone());
        let row = Cells { columns: &columns, record: &record }.row(&phases);
        rows.push(row.map_err(|error| anyhow!("line {line}: {error}; {MEND}"))?);
    }
    let name = |column: &&str| printable(&column[PHASE_PREFIX.len()..].replace('_', " "));
    Ok((rows, phases.iter().map(name).collect()))
}

const MEND: &str = "mend the line, or run the sweep again to rewrite the file";

struct Cells<'a> {
    columns: &'a HashMap<&'a str, usize>,
    record: &'a StringRecord,
}

impl Cells<'_> {
    fn text(&self, column: &str) -> &str {
        self.columns.get(column).map_or("", |&index| unescape_cell(&self.record[index]))
    }

    fn number(&self, column: &str) -> Result<Option<f64>> {
        match self.text(column) {
            "" => Ok(None),
            text => match text.parse::<f64>() {
                Ok(number) if number.is_finite() && number >= 0.0 => Ok(Some(number)),
                _ => bail!("{column} is {text:?}, not a number of at least 0"),
            },
        }
    }

    fn level(&self, factor: Factor) -> Result<Level> {
        Ok(match self.text(factor.column()) {
            "" => Level::None,
            _ if factor.is_numeric() => {
                self.number(factor.column())?.map_or(Level::None, Level::Number)
            }
            text => Level::Text(printable(text)),
        })
    }

    fn row(&self, phases: &[&str]) -> Result<Row> {
        let mut levels = [const { Level::None }; 8];
        for (level, factor) in levels.iter_mut().zip(Factor::OF_CASE) {
            *level = self.level(factor)?;
        }
        let series = Series {
            algorithm: printable(self.text("algorithm")),
            eps: self.level(Factor::Eps)?,
            delta: self.level(Factor::Delta)?,
        };
        let instance_key = match self.text("instance_key") {
            "" => format!("{} {}", self.text("instance"), self.text("seed")),
            key => key.to_owned(),
        };
        let run = self.run(series.eps != Level::None, phases)?;
        Ok(Row { levels, instance_key, repetition: self.text("repetition").into(), series, run })
    }

    fn run(&self, has_eps: bool, phase_columns: &[&str]) -> Result<Run> {
        let name = self.text("status");
        let status = STATUSES.into_iter().find(|status| status.name() == name);
        let status = status.with_context(|| format!("the status {name:?} is unknown"))?;
        let proved = matches!(status, Status::Optimal | Status::WithinEps);
        let has_time = proved || matches!(status, Status::Feasible | Status::TimeLimit);
        let phases = phase_columns.iter().map(|column| self.number(column));
        let phases: Vec<Option<f64>> = phases.collect::<Result<_>>()?;
        let timed_phases = phases.iter().any(Option::is_some);
        Ok(Run {
            status,
            solved: proved || status == Status::Feasible && !has_eps,
            ratio: self.ratio()?.filter(|_| status != Status::Invalid),
            against_bound: self.text("reference_kind") != "optimum",
            seconds: self.number("seconds")?.filter(|_| has_time),
            phases: phases.iter().filter(|_| timed_phases).map(|s| s.unwrap_or(0.0)).collect(),
            log10_guess_space: self.number("log10_guess_space").unwrap_or(None),
        })
    }

    /// An objective of 0 is optimal, though it cannot be divided by its reference.
    fn ratio(&self) -> Result<Option<f64>> {
        if self.number("objective")? == Some(0.0) {
            return Ok(Some(1.0));
        }
        if self.text("ratio") == "inf" {
            return Ok(None);
        }
        Ok(self.number("ratio")?.filter(|&ratio| ratio > 0.0))
    }
}
