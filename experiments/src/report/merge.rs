//! Puts the rows of several folders on one footing.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use polars::prelude::df;

use super::factor::Level;
use super::groups::groups;
use super::run::{Row, Run};

/// Two computations of one norm may differ by this relative amount.
const NORM_ROUNDING: f64 = 1e-9;
/// The relative gap at which a norm counts as optimal.
const NORM_OPTIMALITY: f64 = 1e-6;

/// `names` are those of the rows' folders.
pub fn merge(rows: &mut [Row], names: &[String]) -> Result<()> {
    let frame = df!(
        "problem" => numbered(rows, |row| (&row.instance_key, row.norm())),
        "seed" => numbered(rows, |row| &row.seed),
        "series" => numbered(rows, |row| &row.series),
    )?;
    separate_versions(rows, &groups(&frame, ["problem", "seed", "series"])?, names);
    groups(&frame, ["problem"])?.iter().for_each(|problem| share_reference(rows, problem));
    Ok(())
}

/// A number for each row, equal where the keys are.
fn numbered<'a, K: Ord>(rows: &'a [Row], key: impl Fn(&'a Row) -> K) -> Vec<u32> {
    let mut numbers = BTreeMap::new();
    let number = |row| {
        let next = numbers.len() as u32;
        *numbers.entry(key(row)).or_insert(next)
    };
    rows.iter().map(number).collect()
}

/// Where two folders have run one series on one case in different ways, it becomes a series for
/// each folder. Otherwise they add up, and what they share will count once.
fn separate_versions(rows: &mut [Row], twins: &[Vec<usize>], names: &[String]) {
    let mut separate = BTreeSet::new();
    for (row, first) in twins.iter().flat_map(|all| all.iter().map(|&row| (row, all[0]))) {
        let (row, first) = (&rows[row], &rows[first]);
        if row.folder != first.folder && is_another_version(&row.run, &first.run) {
            separate.insert(row.series.clone());
        }
    }
    for row in rows.iter_mut().filter(|row| separate.contains(&row.series)) {
        row.series.folder = Some((row.folder, names[row.folder].clone()));
    }
}

/// Another answer betrays a change that no checksum has seen, unless the clock has stopped a run.
fn is_another_version(one: &Run, other: &Run) -> bool {
    let was_stopped = [one, other].iter().any(|run| run.status == fewtypes::Status::TimeLimit);
    (&one.version, one.time_limit) != (&other.version, other.time_limit)
        || one.quality() != other.quality() && !was_stopped
        || one.version.is_empty() && one.seconds != other.seconds
}

/// Gives the rows of a problem the best reference of any folder that no schedule of any refutes.
fn share_reference(rows: &mut [Row], problem: &[usize]) {
    let own = || problem.iter().map(|&row| &rows[row]);
    let values =
        |Row { run, .. }: &Row| [run.objective, run.reference.filter(|_| !run.against_bound)];
    let reached = own().flat_map(values).flatten().reduce(f64::min);
    let standing = own().filter(|row| !is_above(row, row.run.reference, reached, NORM_ROUNDING));
    let reference = standing.filter_map(|row| row.run.reference).reduce(f64::max);
    for &row in problem {
        let row = &mut rows[row];
        if is_above(row, row.run.lower_bound, reached, NORM_ROUNDING) {
            row.run.invalidate();
        }
        let is_open = reached.is_none() || is_above(row, reached, reference, NORM_OPTIMALITY);
        let run = &mut row.run;
        if let Some(objective) = run.objective.filter(|&o| o > 0.0 && run.reference != reference) {
            run.ratio = reference.map(|reference| objective / reference).filter(|r| r.is_finite());
        }
        if reference.is_some() {
            run.against_bound = is_open;
        }
        run.reference = reference;
    }
}

fn is_above(row: &Row, one: Option<f64>, other: Option<f64>, norm_tolerance: f64) -> bool {
    let tolerance = if *row.norm() == Level::None { 0.0 } else { norm_tolerance };
    one.zip(other).is_some_and(|(one, other)| one > other * (1.0 + tolerance))
}
