//! The runs of one kind of objective, laid out as cases × series.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use fewtypes::{Algorithm, Status};
use polars::prelude::{Column, DataFrame};

use super::caveats::{caveats, starts};
use super::config::ReportConfig;
use super::factor::{Factor, Level};
use super::groups::groups;
use super::labels;
use super::measure::{Column as Measured, Measure};
use super::parameter::Parameter;
use super::run::{Row, Run, Series};
use super::traces::primal_integral;
use crate::reserved;

/// Makespan and norm runs form separate studies, so nothing can average them together.
pub struct Study {
    /// `makespan` or `norm`; it starts the names of the study's files.
    pub objective: &'static str,
    pub series: Vec<Series>,
    parameters: Vec<&'static Parameter>,
    pub cases: Vec<Case>,
    pub phases: Vec<String>,
    pub time_shift: f64,
    /// The measures that the config takes from columns of `runs.csv`.
    pub columns: Vec<Measure>,
    pub config: ReportConfig,
    /// The rows that repeat another, and were left out.
    pub repeated: usize,
    /// Sentences on mixed and stale runs.
    pub caveats: Vec<String>,
    /// The sentence on runs that have returned only their start.
    pub starts: Option<String>,
    /// Some schedule has no ratio, for want of a reference.
    pub lacks_references: bool,
    pub has_traces: bool,
    /// Some cases have as many machines and types, but in different mixes.
    pub has_rival_mixes: bool,
    /// For each series, whether it is an outside solver that is asked for no proof and gives none.
    is_heuristic: Vec<bool>,
    /// A row for each case and a column for each factor, holding the rank of the case's level.
    ranks: DataFrame,
    /// The number of levels of each factor of cases.
    level_counts: Vec<usize>,
}

/// One instance under one objective with one seed: what the series are compared on.
pub struct Case {
    /// Equal for cases on the same content, which are not independent samples.
    pub instance: usize,
    levels: Vec<Level>,
    /// Each series' run, if it has been made.
    runs: Vec<Option<Box<Run>>>,
}

impl Case {
    pub fn level(&self, factor: Factor) -> &Level {
        factor.place().map_or(&Level::None, |place| &self.levels[place])
    }

    pub fn run(&self, series: usize) -> Option<&Run> {
        self.runs[series].as_deref()
    }

    /// The time that all its runs were given.
    pub fn horizon(&self) -> Option<f64> {
        self.runs.iter().flatten().filter_map(|run| run.time_limit).reduce(f64::min)
    }
}

impl Study {
    pub fn split(
        rows: Vec<Row>,
        phases: &[String],
        columns: &[&'static Measured],
        config: &ReportConfig,
    ) -> Result<Vec<Study>> {
        let is_makespan = |row: &Row| *row.norm() == Level::None;
        let (makespan, norm): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(is_makespan);
        let kinds = [("makespan", makespan), ("norm", norm)].into_iter();
        kinds
            .filter(|(_, rows)| !rows.is_empty())
            .map(|(objective, rows)| Study::new(objective, rows, phases.to_vec(), columns, config))
            .collect()
    }

    fn new(
        objective: &'static str,
        rows: Vec<Row>,
        phases: Vec<String>,
        columns: &[&'static Measured],
        config: &ReportConfig,
    ) -> Result<Study> {
        let mut series = ordered_series(&rows);
        let lacks_references =
            rows.iter().any(|row| row.run.quality().is_some() && row.run.ratio.is_none());
        let has_traces = rows.iter().any(|row| !row.run.trace.is_empty());
        let (mut cases, repeated) = cases(rows, &series);
        labels::rename(&mut series, &config.labels)?;
        let of_families =
            BTreeSet::from_iter(cases.iter().map(|case| case.level(Factor::Parameters).text()));
        let parameters =
            Parameter::all(series.iter().map(|one| &*one.settings), of_families.into_iter());
        let of_cases = Vec::from_iter(parameters.iter().copied().filter(|it| it.place.is_some()));
        for case in &mut cases {
            let settings = case.level(Factor::Parameters).to_string();
            case.levels.extend(of_cases.iter().map(|parameter| parameter.level(&settings).clone()));
        }
        let runs = |series: usize| cases.iter().filter_map(move |case| case.run(series));
        let (caveats, starts) = (caveats(&series, runs), starts(&series, runs));
        let is_heuristic = |(index, series): (usize, &Series)| {
            let is_outside = reserved::algorithm(&series.algorithm).is_none();
            let proves = |run: &Run| run.proved() || run.lower_bound.is_some_and(|b| b > 0.0);
            is_outside && series.eps == Level::None && !runs(index).any(proves)
        };
        let is_heuristic: Vec<bool> = series.iter().enumerate().map(is_heuristic).collect();
        for case in &mut cases {
            let horizon = case.horizon().filter(|_| has_traces);
            for (run, &is_heuristic) in case.runs.iter_mut().zip(&is_heuristic) {
                let Some(run) = run else { continue };
                let is_stopped = run.status == Status::TimeLimit;
                run.solved |= is_heuristic && is_stopped && run.quality().is_some();
                run.primal_integral = horizon.and_then(|horizon| primal_integral(run, horizon));
            }
        }
        let (ranks, level_counts) = ranks(&cases, of_cases.into_iter().map(Factor::Parameter))?;
        let mut study = Study {
            objective,
            parameters,
            series,
            cases,
            phases,
            time_shift: config.time_shift(),
            columns: columns.iter().copied().map(Measure::Column).collect(),
            config: config.clone(),
            repeated,
            caveats,
            starts,
            lacks_references,
            has_traces,
            has_rival_mixes: false,
            is_heuristic,
            ranks,
            level_counts,
        };
        let factors = [Factor::Machines, Factor::Types, Factor::MachineMix];
        study.has_rival_mixes = study.varies(Factor::MachineMix)
            && study.groups(&factors)?.len() > study.groups(&factors[..2])?.len();
        Ok(study)
    }

    /// The cases that agree in those of the factors that describe a case, ordered by level.
    pub fn groups(&self, factors: &[Factor]) -> Result<Vec<Vec<&Case>>> {
        let factors: Vec<Factor> =
            factors.iter().copied().filter(|&f| f.is_of_case() && self.varies(f)).collect();
        if factors.is_empty() {
            return Ok(vec![self.cases.iter().collect()]);
        }
        let members = |group: Vec<usize>| Vec::from_iter(group.into_iter().map(|i| &self.cases[i]));
        let indices = groups(&self.ranks, factors.iter().map(|factor| factor.column()))?;
        let mut groups: Vec<_> = indices.into_iter().map(members).collect();
        groups.sort_by_cached_key(|group| -> Vec<&Level> {
            factors.iter().map(|&factor| group[0].level(factor)).collect()
        });
        Ok(groups)
    }

    /// Whether the sweep gave the factor several values.
    pub fn varies(&self, factor: Factor) -> bool {
        match factor.place() {
            Some(place) => self.level_counts[place] > 1,
            None => self.series.iter().any(|one| {
                let differs = |other: &Series| other.setting(factor) != one.setting(factor);
                self.series.iter().any(|other| other.algorithm == one.algorithm && differs(other))
            }),
        }
    }

    /// The parameters of its solvers and families.
    pub fn parameters(&self) -> impl Iterator<Item = Factor> {
        self.parameters.iter().copied().map(Factor::Parameter)
    }

    /// Those of eps, delta and the parameters that have several values.
    pub fn varied_settings(&self) -> impl Iterator<Item = Factor> {
        let settings = [Factor::Eps, Factor::Delta].into_iter().chain(self.parameters());
        settings.filter(|&factor| !factor.is_of_case() && self.varies(factor))
    }

    /// The families' parameters that have several values, but for those that only repeat the size of their name.
    pub fn varied_families(&self) -> impl Iterator<Item = Factor> {
        let is_size = |parameter: &'static Parameter| {
            let own = Factor::Parameter(parameter);
            Factor::built_in(&parameter.name).is_some_and(|size| {
                self.cases
                    .iter()
                    .all(|case| [case.level(size), &Level::None].contains(&case.level(own)))
            })
        };
        let own =
            self.parameters.iter().copied().filter(move |it| !is_size(it)).map(Factor::Parameter);
        own.filter(|&factor| factor.is_of_case() && self.varies(factor))
    }

    /// The factors that a config names, but for parameters that none of these series has.
    pub fn factors(&self, names: &[String]) -> Vec<Factor> {
        let all = || Factor::all_built_in().chain(self.parameters());
        names.iter().filter_map(|name| all().find(|factor| factor.column() == name)).collect()
    }

    /// What goes with every table and plot that is a file of its own.
    pub fn footnotes(&self) -> impl Iterator<Item = &String> {
        self.starts.iter().chain(&self.caveats)
    }

    /// All runs of a series.
    pub fn runs(&self, series: usize) -> impl Iterator<Item = &Run> + Clone {
        self.cases.iter().filter_map(move |case| case.run(series))
    }

    /// Whether a series works towards a proof, so that its time is a time to a guarantee.
    pub fn seeks_proof(&self, series: usize) -> bool {
        match reserved::algorithm(&self.series[series].algorithm) {
            Some(algorithm) => algorithm.honours_eps(),
            None => {
                !self.is_heuristic[series]
                    && self.runs(series).any(|run| run.proved() || run.timed_out())
            }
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
    let mut series: Vec<Series> = distinct.into_iter().cloned().collect();
    series.sort_by_cached_key(|Series { algorithm, eps, delta, settings, .. }| {
        let listed = Algorithm::all().iter().position(|known| known.name() == algorithm);
        let level = |part: &str| match part.parse::<f64>() {
            Ok(number) if number.is_finite() => Level::Number(number),
            _ => Level::Text(part.to_owned()),
        };
        let settings: Vec<Level> = settings.split([';', '=']).map(level).collect();
        let precision = Reverse((eps.clone(), delta.clone()));
        (listed.unwrap_or(usize::MAX), algorithm.clone(), precision, settings)
    });
    series
}

/// Pairs the rows up, and counts those that repeat an earlier one. Only the first of such counts.
fn cases(rows: Vec<Row>, series: &[Series]) -> (Vec<Case>, usize) {
    let columns: BTreeMap<&Series, usize> = series.iter().zip(0..).collect();
    let (mut found, mut repeated) = (BTreeMap::new(), 0);
    for row in rows {
        let norm = row.norm().clone();
        let new =
            || Case { instance: 0, levels: row.levels.to_vec(), runs: vec![None; series.len()] };
        let case = found.entry((row.instance_key, norm, row.seed)).or_insert_with(new);
        // One content may go by several names.
        if row.levels[..] < case.levels[..] {
            case.levels = row.levels.into();
        }
        match &mut case.runs[columns[&row.series]] {
            Some(_) => repeated += 1,
            free => *free = Some(Box::new(row.run)),
        }
    }
    let (mut cases, mut instance, mut last) = (Vec::new(), 0, String::new());
    for ((key, ..), case) in found {
        instance += usize::from(key != last);
        cases.push(Case { instance, ..case });
        last = key;
    }
    (cases, repeated)
}

fn ranks(
    cases: &[Case],
    parameters: impl Iterator<Item = Factor>,
) -> Result<(DataFrame, Vec<usize>)> {
    let column = |factor: Factor| {
        let levels: BTreeSet<&Level> = cases.iter().map(|case| case.level(factor)).collect();
        let levels = Vec::from_iter(levels);
        let rank = |case: &Case| levels.partition_point(|&level| level < case.level(factor)) as u32;
        let ranks: Vec<u32> = cases.iter().map(rank).collect();
        (Column::new(factor.column().into(), ranks), levels.len())
    };
    let (columns, counts) = Factor::OF_CASE.into_iter().chain(parameters).map(column).unzip();
    Ok((DataFrame::new(cases.len(), columns)?, counts))
}
