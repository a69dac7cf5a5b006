//! The runs of one kind of objective, laid out as cases × series.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Result;
use fewtypes::Algorithm;
use polars::prelude::{Column, DataFrame, GroupsIndicator};

use super::factor::{Factor, Level};
use super::run::{Row, Run, Series};

/// Makespan and norm runs form separate studies, so nothing can average them together.
pub struct Study {
    /// `makespan` or `norm`; it starts the names of the study's files.
    pub objective: &'static str,
    pub series: Vec<Series>,
    pub cases: Vec<Case>,
    pub phases: Vec<String>,
    pub time_shift: f64,
    /// A row for each case and a column for each factor, holding the rank of the case's level.
    ranks: DataFrame,
    /// The number of levels of each of [`Factor::OF_CASE`].
    level_counts: Vec<usize>,
}

/// One repetition of one instance under one objective: what the series are compared on.
pub struct Case {
    /// Equal for cases on the same content, which are not independent samples.
    pub instance: usize,
    levels: [Level; 8],
    /// Each series' run, if it has been made.
    runs: Vec<Option<Box<Run>>>,
}

impl Case {
    pub fn level(&self, factor: Factor) -> &Level {
        self.levels.get(factor as usize).unwrap_or(&Level::None)
    }

    pub fn run(&self, series: usize) -> Option<&Run> {
        self.runs[series].as_deref()
    }
}

impl Study {
    pub fn split(rows: Vec<Row>, phases: &[String], time_shift: f64) -> Result<Vec<Study>> {
        let is_makespan = |row: &Row| row.levels[Factor::Norm as usize] == Level::None;
        let (makespan, norm): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(is_makespan);
        let kinds = [("makespan", makespan), ("norm", norm)].into_iter();
        kinds
            .filter(|(_, rows)| !rows.is_empty())
            .map(|(objective, rows)| {
                let series = ordered_series(&rows);
                let cases = cases(rows, &series);
                let (ranks, level_counts) = ranks(&cases)?;
                let phases = phases.to_vec();
                Ok(Study { objective, series, cases, phases, time_shift, ranks, level_counts })
            })
            .collect()
    }

    /// The cases that agree in those of the factors that describe a case, ordered by level.
    pub fn groups(&self, factors: &[Factor]) -> Result<Vec<Vec<&Case>>> {
        let factors: Vec<Factor> =
            factors.iter().copied().filter(|&f| f.is_of_case() && self.varies(f)).collect();
        if factors.is_empty() {
            return Ok(vec![self.cases.iter().collect()]);
        }
        let grouped = self.ranks.group_by(factors.iter().map(|factor| factor.column()))?;
        let members = |group: GroupsIndicator<'_>| -> Vec<&Case> {
            let mut indices: Vec<_> = match group {
                GroupsIndicator::Idx((_, indices)) => indices.to_vec(),
                GroupsIndicator::Slice([first, len]) => (first..first + len).collect(),
            };
            indices.sort_unstable();
            indices.into_iter().map(|index| &self.cases[index as usize]).collect()
        };
        let mut groups: Vec<_> = grouped.get_groups().iter().map(members).collect();
        groups.sort_by_cached_key(|group| -> Vec<&Level> {
            factors.iter().map(|&factor| group[0].level(factor)).collect()
        });
        Ok(groups)
    }

    /// Whether the sweep gave the factor several values.
    pub fn varies(&self, factor: Factor) -> bool {
        match self.level_counts.get(factor as usize) {
            Some(&count) => count > 1,
            None => self.series.iter().any(|one| {
                let differs = |other: &Series| other.setting(factor) != one.setting(factor);
                self.series.iter().any(|other| other.algorithm == one.algorithm && differs(other))
            }),
        }
    }

    /// All runs of a series.
    pub fn runs(&self, series: usize) -> impl Iterator<Item = &Run> + Clone {
        self.cases.iter().filter_map(move |case| case.run(series))
    }

    /// Whether a series works towards a proof, so that its time is a time to a guarantee.
    pub fn seeks_proof(&self, series: usize) -> bool {
        match Algorithm::named(&self.series[series].algorithm) {
            Some(algorithm) => algorithm.honours_eps(),
            None => self.runs(series).any(|run| run.proved() || run.timed_out()),
        }
    }

    /// The objective as it starts a caption.
    pub fn title(&self) -> String {
        let norms: BTreeSet<&Level> = self.cases.iter().map(|c| c.level(Factor::Norm)).collect();
        match Vec::from_iter(norms).as_slice() {
            [Level::None] => "Makespan".to_owned(),
            few @ ([_] | [_, _] | [_, _, _] | [_, _, _, _]) => {
                let norms: Vec<String> = few.iter().map(ToString::to_string).collect();
                format!("Norm (P = {})", norms.join(", "))
            }
            many => format!("Norm (P from {} to {})", many[0], many[many.len() - 1]),
        }
    }
}

/// Built-in algorithms in the order of their list, then others by name; coarse settings first.
fn ordered_series(rows: &[Row]) -> Vec<Series> {
    let distinct: BTreeSet<&Series> = rows.iter().map(|row| &row.series).collect();
    let mut series: Vec<Series> = distinct.into_iter().rev().cloned().collect();
    series.sort_by_cached_key(|Series { algorithm, .. }| {
        let listed = Algorithm::all().iter().position(|known| known.name() == algorithm);
        (listed.unwrap_or(usize::MAX), algorithm.clone())
    });
    series
}

/// Pairs the rows up. Their order in the file has no effect on the result.
fn cases(rows: Vec<Row>, series: &[Series]) -> Vec<Case> {
    let columns: BTreeMap<&Series, usize> = series.iter().zip(0..).collect();
    let mut found: BTreeMap<_, Vec<Vec<Option<Box<Run>>>>> = BTreeMap::new();
    for row in rows {
        let column = columns[&row.series];
        let repeats = found.entry((row.instance_key, row.repetition, row.levels)).or_default();
        // A row that repeats another's identity opens a further case, rather than being lost.
        let free = repeats.partition_point(|runs| runs[column].is_some());
        if free == repeats.len() {
            repeats.push(vec![None; series.len()]);
        }
        repeats[free][column] = Some(Box::new(row.run));
    }
    let mut instances = HashMap::new();
    let mut cases = Vec::new();
    for ((key, _, levels), repeats) in found {
        let next = instances.len();
        let instance = *instances.entry(key).or_insert(next);
        cases.extend(repeats.into_iter().map(|runs| Case {
            instance,
            levels: levels.clone(),
            runs,
        }));
    }
    cases
}

fn ranks(cases: &[Case]) -> Result<(DataFrame, Vec<usize>)> {
    let column = |factor: Factor| {
        let levels: BTreeSet<&Level> = cases.iter().map(|case| case.level(factor)).collect();
        let levels = Vec::from_iter(levels);
        let rank = |case: &Case| levels.partition_point(|&level| level < case.level(factor)) as u32;
        let ranks: Vec<u32> = cases.iter().map(rank).collect();
        (Column::new(factor.column().into(), ranks), levels.len())
    };
    let (columns, counts) = Factor::OF_CASE.into_iter().map(column).unzip();
    Ok((DataFrame::new(cases.len(), columns)?, counts))
}
