//! Reads `runs.csv`. Columns are found by name, so files of other releases open too.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use csv::{ByteRecord, ReaderBuilder, StringRecord};
use fewtypes::Status;
use fewtypes::formats::unescape_cell;
use rustc_hash::FxHashMap;

use super::calls::Calls;
use super::factor::{Factor, Level};
use super::measure::Column;
use super::rounding::{LEMMAS, Magnitude, Rounding};
use super::run::{Row, Run, STATUSES, Series};
use super::traces::Traces;
use crate::console::printable;
use crate::reserved;

const REQUIRED: [&str; 5] = ["instance", "algorithm", "status", "ratio", "seconds"];
/// The sources of the schedules that `cbc` and `auto` begin with.
const STARTS: [&str; 3] = ["lpt", "lpt-lp", "round robin"];
/// The CPU time of a process counts in steps of 10 ms.
const LEAST_SECONDS_FOR_SHARE: f64 = 0.1;
const PHASE_PREFIX: &str = "seconds_";

/// What the rest of a folder adds to its rows.
pub struct Beside<'a> {
    /// The folder's place among those of the report.
    pub folder: usize,
    pub traces: &'a Traces,
    /// The build of each environment.
    pub builds: Vec<Option<&'a String>>,
    /// By the series' plain labels.
    pub calls: FxHashMap<String, Calls>,
    pub columns: &'a [&'static Column],
}

/// The name of a phase, from its column.
pub fn phase_name(column: &str) -> String {
    printable(&column[PHASE_PREFIX.len()..].replace('_', " "))
}

/// `phases` are the columns of [`Run::phases`]; the file's own are added to them.
pub fn parse(bytes: &[u8], beside: &Beside, phases: &mut Vec<String>) -> Result<Vec<Row>> {
    let mut reader = ReaderBuilder::new().flexible(true).from_reader(bytes);
    let header = reader.headers()?.clone();
    let columns: FxHashMap<&str, usize> = header.iter().zip(0..).collect();
    if let Some(name) = REQUIRED.iter().find(|name| !columns.contains_key(*name)) {
        bail!("there is no column {name:?}; give the runs.csv that `fewtypes sweep` wrote");
    }
    for name in header.iter().filter(|name| name.starts_with(PHASE_PREFIX)) {
        if !phases.iter().any(|phase| phase == name) {
            phases.push(name.to_owned());
        }
    }
    let place = |column: &&Column| column.headings().find_map(|name| columns.get(&*name).copied());
    let measured = Vec::from_iter(beside.columns.iter().map(place));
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
        let row =
            Cells { columns: &columns, record: &record, beside, measured: &measured }.row(phases);
        rows.push(row.map_err(|error| anyhow!("line {line}: {error}; {MEND}"))?);
    }
    Ok(rows)
}

const MEND: &str = "mend the line, or run the sweep again to rewrite the file";

struct Cells<'a> {
    columns: &'a FxHashMap<&'a str, usize>,
    record: &'a StringRecord,
    beside: &'a Beside<'a>,
    /// Where each of [`Beside::columns`] stands in this file.
    measured: &'a [Option<usize>],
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
            "" if factor == Factor::MachineMix => self.named_mix().map_or(Level::None, Level::Text),
            "" => Level::None,
            _ if factor.is_numeric() => {
                self.number(factor.column())?.map_or(Level::None, Level::Number)
            }
            text => Level::Text(printable(text)),
        })
    }

    /// The first release has the machines of each type only within a name: `[cpu=8,gpu=2]` for a file,
    /// and `machines=cpu:8+gpu:2` among the parameters.
    fn named_mix(&self) -> Option<String> {
        let (list, comma, equals) = match self.text("parameters").strip_prefix("machines=") {
            Some(rest) => (rest.split(';').next()?, '+', ':'),
            None if !self.text("generator").is_empty() => return None,
            None => (self.text("instance").strip_suffix(']')?.rsplit_once('[')?.1, ',', '='),
        };
        let count = |item: &str| Some(item.rsplit_once(equals)?.1.parse::<u64>().ok()?.to_string());
        Some(list.split(comma).map(count).collect::<Option<Vec<_>>>()?.join("+"))
    }

    /// The first release has no such column, but a built-in algorithm's version is its build.
    fn version(&self) -> String {
        let build = || {
            let build = self.beside.builds.get(self.text("environment").parse::<usize>().ok()?)?;
            reserved::algorithm(self.text("algorithm")).and(*build).map(|build| format!("v{build}"))
        };
        match self.text("version") {
            "" => printable(&build().unwrap_or_default()),
            version => printable(version),
        }
    }

    fn row(&self, phases: &[String]) -> Result<Row> {
        let mut levels = [const { Level::None }; Factor::OF_CASE.len()];
        for (level, factor) in levels.iter_mut().zip(Factor::OF_CASE) {
            *level = self.level(factor)?;
        }
        let series = Series {
            algorithm: printable(self.text("algorithm")),
            eps: self.level(Factor::Eps)?,
            delta: self.level(Factor::Delta)?,
            settings: printable(self.text("settings")),
            folder: None,
            printed: None,
            printed_algorithm: None,
        };
        let instance_key = match self.text("instance_key") {
            "" => format!("{} {}", self.text("instance"), self.text("seed")),
            key => key.to_owned(),
        };
        let run = self.run(&series, phases)?;
        let mut seeds = ["algorithm_seed", "seed", "repetition"].into_iter().map(|c| self.text(c));
        let seed = seeds.find(|seed| !seed.is_empty()).unwrap_or_default().to_owned();
        Ok(Row { levels, instance_key, seed, folder: self.beside.folder, series, run })
    }

    fn run(&self, series: &Series, phase_columns: &[String]) -> Result<Run> {
        let has_eps = series.eps != Level::None;
        let calls = self.beside.calls.get(&series.plain_label()).cloned();
        let name = self.text("status");
        let status = STATUSES.into_iter().find(|status| status.name() == name);
        let status = status.with_context(|| format!("the status {name:?} is unknown"))?;
        let proved = matches!(status, Status::Optimal | Status::WithinEps);
        let has_time = proved || matches!(status, Status::Feasible | Status::TimeLimit);
        let phases = phase_columns.iter().map(|column| self.number(column));
        let phases: Vec<Option<f64>> = phases.collect::<Result<_>>()?;
        let timed_phases = phases.iter().any(Option::is_some);
        let measured = |&place: &Option<usize>| {
            self.record[place?].parse().ok().filter(|it: &f64| it.is_finite())
        };
        let mut run = Run {
            status,
            solved: proved || status == Status::Feasible && !has_eps,
            objective: self.number("objective")?,
            // An outside solver may claim any bound below its objective.
            lower_bound: self.text("lower_bound").parse().ok(),
            reference: self.number("reference")?,
            ratio: self.ratio()?,
            against_bound: self.text("reference_kind") != "optimum",
            seconds: self.number("seconds")?.filter(|_| has_time),
            cpu_share: self.cpu_share().filter(|_| status == Status::TimeLimit),
            columns: self.measured.iter().map(measured).collect(),
            phases: phases.iter().filter(|_| timed_phases).map(|s| s.unwrap_or(0.0)).collect(),
            log10_guess_space: self.number("log10_guess_space").unwrap_or(None),
            schedule_from: printable(self.schedule_from()),
            bound_from: printable(self.text("bound_from")),
            rounding: self.rounding().map(Box::new),
            time_limit: self.number("time_limit")?.filter(|&limit| limit > 0.0),
            trace: self.beside.traces.get(self.text("run")).cloned().unwrap_or_default(),
            primal_integral: None,
            version: self.version(),
            is_stale: self.text("stale").eq_ignore_ascii_case("true"),
            kept_start: self.kept_start()?,
            calls: calls.unwrap_or_else(|| Calls::new(self.beside.folder, &BTreeMap::new())),
        };
        if status == Status::Invalid {
            run.invalidate();
        }
        Ok(run)
    }

    fn cpu_share(&self) -> Option<f64> {
        let wall = self.number("seconds").ok()?.filter(|&wall| wall >= LEAST_SECONDS_FOR_SHARE)?;
        Some(self.number("cpu_seconds").ok()?? / wall)
    }

    /// A built-in algorithm says where its schedule is from. Of an outside one, we know the start.
    fn kept_start(&self) -> Result<Option<bool>> {
        let Some(objective) = self.number("objective")? else { return Ok(None) };
        if let Some(start) = self.number("start_objective")? {
            return Ok(Some(objective >= start));
        }
        let source = self.text("schedule_from");
        let takes_start = ["auto", "cbc"].contains(&self.text("algorithm")) && !source.is_empty();
        Ok(takes_start.then(|| STARTS.contains(&source)))
    }

    /// An outside solver may put anything into these columns, so a strange value is no error.
    fn rounding(&self) -> Option<Rounding> {
        let number = |column| self.number(column).ok().flatten();
        let objective_before_lp = number("objective_before_lp")?;
        let observed = LEMMAS.map(|lemma| number(lemma.column));
        let (split_jobs, artificial_jobs) = (number("split_jobs")?, number("artificial_jobs")?);
        let count = |column, name: &str| {
            let bound = Magnitude::of_log10(self.text(&format!("log10_theory_{name}")))?;
            Some([Magnitude::of(number(column)?), bound])
        };
        let counts = || {
            Some([
                count("classes", "classes")?,
                count("patterns", "patterns")?,
                count("guesses_tried", "guesses")?,
            ])
        };
        Some(Rounding {
            split_jobs,
            artificial_jobs,
            objective_before_lp,
            counts: counts(),
            observed,
        })
    }

    /// Earlier releases credit the rounding even where it has made no step.
    fn schedule_from(&self) -> &str {
        match (
            self.text("schedule_from"),
            self.text("rounding_iterations"),
            self.text("guess_found_by"),
        ) {
            ("rounding", "0", "branching") => "exact search",
            ("rounding", "0", found_by) if !found_by.is_empty() => found_by,
            (source, ..) => source,
        }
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
