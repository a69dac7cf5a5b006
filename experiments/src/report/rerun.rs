//! `fewtypes compare`: holds the runs of a folder against those of an earlier one.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use fewtypes::Status;

use super::digits::{counted, seconds};
use super::factor::{Factor, Level};
use super::folder::Folder;
use super::run::{Row, Run};
use super::statistics::shifted_geometric_mean;

/// Two computations of one norm may differ by this relative amount.
const NORM_ROUNDING: f64 = 1e-9;
/// Without `--slower`, the runs that take this much longer are listed, and fail nothing.
const NOTABLY_SLOWER: f64 = 2.0;
/// A smaller loss of time does not count, as a run of milliseconds can double by chance.
const NOISE_SECONDS: f64 = 0.05;
const MOST_LISTED: usize = 20;

/// The factors by which a run may be worse, and slower.
pub struct Tolerances {
    pub worse: f64,
    pub slower: Option<f64>,
}

/// What has become of a run's answer, from the gravest on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Contradicts,
    LostProof,
    Worse,
    Tolerated,
    Better,
    OtherBound,
    Reproduces,
}

impl Change {
    fn between(old: &Row, new: &Row, worse: f64) -> Change {
        let slack = if *old.norm() == Level::None { 1.0 } else { 1.0 + NORM_ROUNDING };
        let is_above =
            |a: Option<f64>, b: Option<f64>| a.zip(b).is_some_and(|(a, b)| a > b * slack);
        let (old, new) = (&old.run, &new.run);
        let [before, after] = [old, new].map(|run| run.quality().or(Some(f64::INFINITY)));
        let differs = |a, b| is_above(a, b) || is_above(b, a);
        let refutes = |a: &Run, b: &Run| !b.failed() && is_above(b.lower_bound, a.objective);
        if refutes(old, new) || refutes(new, old) {
            Change::Contradicts
        } else if old.proved() && !new.proved() {
            Change::LostProof
        } else if new.failed() && !old.failed() || is_above(after, before.map(|it| it * worse)) {
            Change::Worse
        } else if is_above(after, before) {
            Change::Tolerated
        } else if is_above(before, after) || new.proved() && !old.proved() {
            Change::Better
        } else if old.status != new.status || differs(old.lower_bound, new.lower_bound) {
            Change::OtherBound
        } else {
            Change::Reproduces
        }
    }

    fn fails(self) -> bool {
        self <= Change::Worse
    }

    fn words(self) -> &'static str {
        match self {
            Change::Contradicts => "a bound is above the other's schedule",
            Change::LostProof => "lost a proof",
            Change::Worse => "worse",
            Change::Tolerated => "worse, within --worse",
            Change::Better => "better",
            Change::OtherBound => "the same objective, with another bound or status",
            Change::Reproduces => "reproduce",
        }
    }
}

/// Returns whether NEW holds up.
pub fn compare_folders(
    old: &Path,
    new: &Path,
    allowed: &Tolerances,
    out: &mut impl Write,
) -> Result<bool> {
    let load = |dir| Folder::load(dir, 0, &mut Vec::new(), &mut Vec::new());
    let ((_, old_rows), (new_folder, new_rows)) = (load(old)?, load(new)?);
    let [before, after] = [&old_rows, &new_rows].map(|rows| {
        let key = |row: &Row| {
            (row.series.clone(), row.instance_key.clone(), row.norm().clone(), row.seed.clone())
        };
        BTreeMap::from_iter(rows.iter().map(|row| (key(row), row)))
    });
    let pairs =
        Vec::from_iter(before.iter().filter_map(|(key, &old)| Some((old, *after.get(key)?))));
    ensure!(
        !pairs.is_empty(),
        "{} and {} have no run in common; give two folders of one config",
        old.display(),
        new.display()
    );
    let mut changes: BTreeMap<Change, Vec<(&Row, &Row)>> = BTreeMap::new();
    for &(old, new) in &pairs {
        changes.entry(Change::between(old, new, allowed.worse)).or_default().push((old, new));
    }
    let same = changes.remove(&Change::Reproduces).map_or(0, |pairs| pairs.len());
    writeln!(out, "{same} of {} in both folders reproduce.", counted(pairs.len(), "run"))?;
    for (name, rows) in [(old, &before), (new, &after)] {
        if let alone @ 1.. = rows.len() - pairs.len() {
            writeln!(out, "Not compared: {} only in {}.", counted(alone, "run"), name.display())?;
        }
    }
    new_folder.progress().iter().try_for_each(|progress| writeln!(out, "{progress}"))?;
    if let limited @ 1.. =
        pairs.iter().filter(|(old, new)| old.run.time_limit != new.run.time_limit).count()
    {
        writeln!(out, "The time limit differs in {}.", counted(limited, "run"))?;
    }
    for (change, pairs) in &changes {
        writeln!(out, "{}: {}", change.words(), pairs.len())?;
        if *change <= Change::Tolerated {
            list(out, pairs, answer)?;
        }
    }
    let is_slower = times(out, &pairs, allowed.slower.unwrap_or(NOTABLY_SLOWER))?;
    Ok(!(changes.keys().any(|change| change.fails()) || is_slower && allowed.slower.is_some()))
}

/// Says how the times have changed, and returns whether a run is slower beyond the factor.
fn times(out: &mut impl Write, pairs: &[(&Row, &Row)], factor: f64) -> Result<bool> {
    // A run that met its limit before says only that it needs more.
    let timed = pairs.iter().filter(|(old, _)| old.run.status != Status::TimeLimit);
    let timed = timed.filter_map(|&pair| Some((pair, pair.0.run.seconds?, pair.1.run.seconds?)));
    let growth =
        Vec::from_iter(timed.clone().map(|(_, old, new)| new / old).filter(|it| it.is_normal()));
    let slower = timed.filter(|(_, old, new)| *new > factor * old && new - old > NOISE_SECONDS);
    let slower = Vec::from_iter(slower.map(|(pair, ..)| pair));
    if let Some(mean) = shifted_geometric_mean(&growth, 0.0) {
        writeln!(out, "time: {mean:.2} of the old in the geometric mean")?;
    }
    if !slower.is_empty() {
        writeln!(out, "slower by more than a factor {factor}: {}", slower.len())?;
        list(out, &slower, |run| format!("{} s", seconds(run.seconds.unwrap_or(0.0))))?;
    }
    Ok(!slower.is_empty())
}

fn answer(run: &Run) -> String {
    let bound = run.lower_bound.map(|bound| format!(", bound {bound}")).unwrap_or_default();
    let objective = run.quality().map_or("no schedule".to_owned(), |it| it.to_string());
    format!("{objective} ({}{bound})", run.status)
}

fn list(out: &mut impl Write, pairs: &[(&Row, &Row)], show: fn(&Run) -> String) -> Result<()> {
    for (old, new) in pairs.iter().take(MOST_LISTED) {
        let norm = old.norm().number().map(|p| format!(", norm {p}")).unwrap_or_default();
        let (series, instance) = (old.series.plain_label(), old.level(Factor::Instance));
        writeln!(
            out,
            "  {series} on {instance}{norm}, seed {}: {} → {}",
            old.seed,
            show(&old.run),
            show(&new.run)
        )?;
    }
    if pairs.len() > MOST_LISTED {
        writeln!(out, "  and {} more", pairs.len() - MOST_LISTED)?;
    }
    Ok(())
}
