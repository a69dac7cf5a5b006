//! Tables for programs: one record for each cell, with unrounded numbers and marks as columns.

use std::collections::BTreeSet;

use anyhow::Result;
use fewtypes::formats::escape_cell;
use polars::prelude::{Column, CsvWriter, DataFrame, SerWriter};

use crate::report::compare::{Cell, Comparison, Record};
use crate::report::factor::{Factor, Level};
use crate::report::measure::Measure;
use crate::report::run::{STATUSES, Series, settings_in};
use crate::report::study::Study;

/// Named columns of equal length, on their way to a data frame.
#[derive(Default)]
pub struct Records(Vec<(String, Values)>);

enum Values {
    Texts(Vec<Option<String>>),
    Counts(Vec<Option<u64>>),
    Reals(Vec<Option<f64>>),
    Flags(Vec<Option<bool>>),
}

/// One series of one comparison.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub study: &'a Study,
    pub comparison: &'a Comparison<'a>,
    pub series: usize,
}

impl<'a> Subject<'a> {
    fn cell(&self) -> &'a Cell<'a> {
        &self.comparison.cells[self.series]
    }

    fn series(&self) -> &'a Series {
        &self.study.series[self.series]
    }

    /// The versions among its runs, joined by `+`.
    fn versions(&self) -> String {
        Vec::from_iter(self.cell().tally.versions.iter().copied()).join("+")
    }
}

/// `summary.csv`: every measure of every series at every point of the sweep's grid.
pub fn summary(studies: &[Study]) -> Result<Records> {
    let mut factors = Factor::OF_CASE.to_vec();
    factors.retain(|&factor| factor != Factor::Instance);
    let comparisons = studies.iter().map(|study| Comparison::by(study, &factors));
    let comparisons: Vec<Vec<Comparison<'_>>> = comparisons.collect::<Result<_>>()?;
    let mut subjects = Vec::new();
    for (study, comparisons) in studies.iter().zip(&comparisons) {
        for comparison in comparisons {
            let all = (0..study.series.len()).map(|series| Subject { study, comparison, series });
            subjects.extend(all.filter(|subject| !subject.cell().runs.is_empty()));
        }
    }
    factors.extend(studies.iter().flat_map(Study::parameters));
    let columns = studies.iter().take(1).flat_map(|study| &study.columns);
    Ok(Records::of(
        &subjects,
        &factors,
        &Vec::from_iter(Measure::ALL.iter().chain(columns).copied()),
        true,
    ))
}

impl Records {
    /// A record for each subject: its levels and settings, the measures, and its runs by status.
    pub fn of(
        subjects: &[Subject<'_>],
        factors: &[Factor],
        measures: &[Measure],
        with_interval: bool,
    ) -> Records {
        let mut records = Records::default();
        let each = || subjects.iter();
        let of_case = |records: &mut Records, factor: Factor| {
            records.levels(factor.column(), each().map(|s| s.comparison.level(factor)));
        };
        // What the first release lacks comes last, so that none of its columns has moved.
        let is_new = |measure: &Measure| {
            use Measure::{Objective, OnlyStart, PrimalIntegral, WorstSeconds};
            matches!(measure, WorstSeconds | Objective | PrimalIntegral | OnlyStart)
        };
        let is_released =
            |factor: Factor| factor != Factor::MachineMix && Factor::OF_CASE.contains(&factor);
        let (columns, measures): (Vec<Measure>, Vec<Measure>) =
            measures.iter().partition(|it| matches!(it, Measure::Column(_)));
        for &factor in factors.iter().filter(|&&factor| is_released(factor)) {
            of_case(&mut records, factor);
        }
        records.texts("algorithm", each().map(|s| s.series().algorithm.clone()));
        for factor in [Factor::Eps, Factor::Delta] {
            records.levels(factor.column(), each().map(|s| s.series().setting(factor)));
        }
        for &measure in measures.iter().filter(|measure| !is_new(measure)) {
            records.measure(subjects, measure);
            if with_interval && measure == Measure::MeanRatio {
                let intervals = || each().map(|s| s.cell().ratio_interval());
                records.reals("mean_ratio_low", intervals().map(|ends| Some(ends?.low)));
                records.reals("mean_ratio_high", intervals().map(|ends| Some(ends?.high)));
            }
        }
        records.counts("runs", each().map(|s| s.cell().runs.len()));
        for status in STATUSES {
            let counts = each().map(|s| s.cell().tally.with(status));
            records.counts(&status.name().replace('-', "_"), counts);
        }
        records.counts("missing", each().map(|s| s.cell().missing));
        if factors.contains(&Factor::MachineMix) {
            of_case(&mut records, Factor::MachineMix);
        }
        records.texts("settings", each().map(|s| s.series().settings.clone()));
        records.texts("folder", each().map(|s| s.series().folder.clone().unwrap_or_default().1));
        records.texts("version", each().map(Subject::versions));
        records.counts("stale", each().map(|s| s.cell().tally.stale));
        for &measure in measures.iter().filter(|measure| is_new(measure)) {
            records.measure(subjects, measure);
        }
        let parameters = factors.iter().filter_map(|factor| match factor {
            Factor::Parameter(it) => Some((it.place.is_some(), &it.name, &it.key)),
            _ => None,
        });
        for (is_of_family, name, key) in BTreeSet::from_iter(parameters) {
            let value = |subject: &Subject<'_>| {
                let of_family = subject.comparison.level(Factor::Parameters).text();
                let settings = if is_of_family { of_family } else { &subject.series().settings };
                let value = settings_in(settings).find(|(own, _)| own == name)?.1;
                Some(
                    value.parse().map_or_else(|_| escape_cell(value).into(), |_: f64| value.into()),
                )
            };
            records
                .set(&records.free(key, "parameters."), Values::Texts(each().map(value).collect()));
        }
        columns.into_iter().for_each(|measure| records.measure(subjects, measure));
        records
    }

    /// A user's column has its name, unless one of ours has that.
    fn free(&self, name: &str, prefix: &str) -> String {
        let mut column = escape_cell(name).into_owned();
        while self.0.iter().any(|(taken, _)| *taken == column) {
            column.insert_str(0, prefix);
        }
        column
    }

    fn measure(&mut self, subjects: &[Subject<'_>], measure: Measure) {
        let name = match measure {
            Measure::Column(_) => self.free(&measure.name(), "mean_"),
            _ => measure.name(),
        };
        let cells = || subjects.iter().map(Subject::cell);
        if measure.is_count() {
            let counts = cells().map(|cell| Some(measure.count(cell)? as u64));
            return self.set(&name, Values::Counts(counts.collect()));
        }
        let figures: Vec<_> =
            subjects.iter().map(|s| measure.of(s.cell(), s.study.time_shift)).collect();
        self.reals(&name, figures.iter().map(|figure| figure.map(|f| f.value)));
        // The worst time shares no column with the other times, which would move the released ones.
        let kind = match measure {
            _ if measure.is_ratio() => "ratio",
            Measure::MedianSeconds | Measure::MeanSeconds => "seconds",
            _ => &name,
        };
        if measure.needs_reference() {
            let flags = figures.iter().map(|figure| figure.map(|f| f.against_bound));
            self.flags(&format!("{kind}_against_bound"), flags);
        } else if measure.is_time() {
            let flags = figures.iter().map(|figure| figure.map(|f| f.at_least));
            self.flags(&format!("{name}_at_least"), flags);
        }
        let sizes = cells().map(|cell| measure.sample(cell).map_or(0, |sample| sample.runs.len()));
        self.counts(&format!("{kind}_cases"), sizes);
        let flags = figures.iter().map(|figure| figure.map(|f| !f.apart));
        self.flags(&format!("{kind}_comparable"), flags);
    }

    pub fn texts(&mut self, name: &str, texts: impl Iterator<Item = String>) {
        let escaped = texts.map(|text| (!text.is_empty()).then(|| escape_cell(&text).into_owned()));
        self.set(name, Values::Texts(escaped.collect()));
    }

    pub fn counts(&mut self, name: &str, counts: impl Iterator<Item = usize>) {
        self.set(name, Values::Counts(counts.map(|count| Some(count as u64)).collect()));
    }

    pub fn wins(&mut self, records: &[Record]) {
        self.counts("wins", records.iter().map(|record| record.wins));
        self.counts("ties", records.iter().map(|record| record.ties));
        self.counts("losses", records.iter().map(|record| record.losses));
    }

    /// Levels are written as in `runs.csv`, so that the two files can be joined.
    fn levels<'a>(&mut self, name: &str, levels: impl Iterator<Item = &'a Level>) {
        let cell = |level: &Level| match level {
            Level::Text(text) => Some(escape_cell(text).into_owned()),
            Level::Number(number) => Some(number.to_string()),
            Level::None => None,
        };
        self.set(name, Values::Texts(levels.map(cell).collect()));
    }

    pub fn reals(&mut self, name: &str, reals: impl Iterator<Item = Option<f64>>) {
        self.set(name, Values::Reals(reals.collect()));
    }

    fn flags(&mut self, name: &str, flags: impl Iterator<Item = Option<bool>>) {
        self.set(name, Values::Flags(flags.collect()));
    }

    /// A column that several measures share stands once, after the last of them.
    fn set(&mut self, name: &str, values: Values) {
        self.0.retain(|(earlier, _)| earlier != name);
        self.0.push((name.to_owned(), values));
    }

    pub fn to_csv(&self) -> Result<String> {
        let column = |(name, values): &(String, Values)| match values {
            Values::Texts(texts) => Column::new(name.into(), texts),
            Values::Counts(counts) => Column::new(name.into(), counts),
            Values::Reals(reals) => Column::new(name.into(), reals),
            Values::Flags(flags) => Column::new(name.into(), flags),
        };
        let mut frame = DataFrame::new_infer_height(self.0.iter().map(column).collect())?;
        let mut bytes = Vec::new();
        CsvWriter::new(&mut bytes).finish(&mut frame)?;
        Ok(String::from_utf8(bytes)?)
    }
}
