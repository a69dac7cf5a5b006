//! Puts the rows of several folders on one footing.

#![expect(
    deprecated,
    reason = "polars' lazy engine, which is meant to aggregate, is slow to build"
)]

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use polars::prelude::{BooleanChunked, DataFrame, DataFrameJoinOps, df};

use super::factor::Level;
use super::run::{Row, Run};

/// Two computations of one norm may differ by this relative amount.
const NORM_ROUNDING: f64 = 1e-9;
/// The relative gap at which a norm counts as optimal.
const NORM_OPTIMALITY: f64 = 1e-6;

/// `names` are those of the rows' folders.
pub fn merge(rows: &mut [Row], names: &[String]) -> Result<()> {
    let frame = df!(
        "row" => Vec::from_iter(0..rows.len() as u32),
        "problem" => numbered(rows, |row| (&row.instance_key, row.norm())),
        "seed" => numbered(rows, |row| &row.seed),
        "series" => numbered(rows, |row| &row.series),
    )?;
    separate_versions(rows, &frame, names)?;
    share_references(rows, &frame)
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

fn indices(frame: &DataFrame, column: &str) -> Result<Vec<usize>> {
    Ok(frame.column(column)?.u32()?.iter().flatten().map(|index| index as usize).collect())
}

fn reals(frame: &DataFrame, column: &str) -> Result<Vec<Option<f64>>> {
    Ok(frame.column(column)?.f64()?.iter().collect())
}

/// Where two folders have run one series on one case in different ways, it becomes a series for
/// each folder. Otherwise they add up, and what they share will count once.
fn separate_versions(rows: &mut [Row], frame: &DataFrame, names: &[String]) -> Result<()> {
    let run = ["problem", "seed", "series"];
    let firsts = frame.group_by(run)?.select(["row"]).min()?;
    let twins = frame.inner_join(&firsts, run, run)?;
    let mut separate = BTreeSet::new();
    for (row, first) in indices(&twins, "row")?.into_iter().zip(indices(&twins, "row_min")?) {
        let (row, first) = (&rows[row], &rows[first]);
        if row.folder != first.folder && is_another_version(&row.run, &first.run) {
            separate.insert(row.series.clone());
        }
    }
    for row in rows.iter_mut().filter(|row| separate.contains(&row.series)) {
        row.series.folder = Some((row.folder, names[row.folder].clone()));
    }
    Ok(())
}

/// Another answer betrays a change that no checksum has seen, unless the clock has stopped a run.
fn is_another_version(one: &Run, other: &Run) -> bool {
    let was_stopped = [one, other].iter().any(|run| run.status == fewtypes::Status::TimeLimit);
    (&one.version, one.time_limit) != (&other.version, other.time_limit)
        || one.quality() != other.quality() && !was_stopped
        || one.version.is_empty() && one.seconds != other.seconds
}

/// Gives each problem the best reference of any folder that no schedule of any folder refutes.
fn share_references(rows: &mut [Row], frame: &DataFrame) -> Result<()> {
    let reached = |Row { run, .. }: &Row| {
        let optimum = run.reference.filter(|_| !run.against_bound);
        run.objective.into_iter().chain(optimum).reduce(f64::min)
    };
    let frame = frame.hstack(
        df!(
            "reached" => Vec::from_iter(rows.iter().map(reached)),
            "reference" => Vec::from_iter(rows.iter().map(|row| row.run.reference)),
        )?
        .columns(),
    )?;
    let problem = ["problem"];
    let least = frame.group_by(problem)?.select(["reached"]).min()?;
    let frame = frame.inner_join(&least, problem, problem)?;
    let each = indices(&frame, "row")?.into_iter().zip(reals(&frame, "reached_min")?);
    let stands = |(row, reached): (usize, _)| {
        !is_above(&rows[row], rows[row].run.reference, reached, NORM_ROUNDING)
    };
    let standing = frame.filter(&each.map(stands).collect::<BooleanChunked>())?;
    let best = standing.group_by(problem)?.select(["reference"]).max()?;
    let frame = frame.left_join(&best, problem, problem)?;

    let known = reals(&frame, "reached_min")?.into_iter().zip(reals(&frame, "reference_max")?);
    for (row, (reached, reference)) in indices(&frame, "row")?.into_iter().zip(known) {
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
    Ok(())
}

fn is_above(row: &Row, one: Option<f64>, other: Option<f64>, norm_tolerance: f64) -> bool {
    let tolerance = if *row.norm() == Level::None { 0.0 } else { norm_tolerance };
    one.zip(other).is_some_and(|(one, other)| one > other * (1.0 + tolerance))
}
