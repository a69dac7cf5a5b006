//! Lays the cells of a study out in rows and columns.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::entry::Entry;
use super::notes;
use super::records::{Records, Subject};
use super::table::{Heading, Line, Table};
use crate::report::compare::{Cell, Comparison};
use crate::report::digits::{amount, ratio_decimals, seconds, significant};
use crate::report::factor::{Factor, Level};
use crate::report::measure::{Figure, Measure};
use crate::report::statistics::Interval;
use crate::report::study::Study;

pub struct Pivot<'a> {
    study: &'a Study,
    rows: Vec<Factor>,
    columns: Vec<Factor>,
    comparisons: Vec<Comparison<'a>>,
    row_labels: Vec<Vec<String>>,
    column_labels: Vec<Vec<String>>,
    places: Vec<Place>,
}

/// Where one series of one comparison stands.
struct Place {
    comparison: usize,
    series: usize,
    row: usize,
    column: usize,
}

/// What a row or a column is sorted by, and labelled with, for each of its factors.
type Key = Vec<(Level, String)>;

impl<'a> Pivot<'a> {
    /// Algorithms are never pooled: if neither list names them, they come last in the rows.
    /// Nor are equally many machines in different mixes.
    pub fn new(study: &'a Study, rows: &[Factor], columns: &[Factor]) -> Result<Pivot<'a>> {
        let with_mix = |&factor: &Factor| {
            let is_split = factor == Factor::Machines && study.has_rival_mixes;
            [factor].into_iter().chain(is_split.then_some(Factor::MachineMix))
        };
        let columns = distinct(columns.iter().flat_map(with_mix));
        let rows = rows.iter().flat_map(with_mix).chain([Factor::Algorithm]);
        let rows = distinct(rows.filter(|factor| !columns.contains(factor)));
        let factors = [&rows[..], &columns].concat();
        let comparisons = Comparison::by(study, &factors)?;
        let names: Vec<String> = study.series.iter().map(|s| s.label_without(&factors)).collect();
        let key = |part: &[Factor], comparison: &Comparison<'_>, series: usize| -> Key {
            let level = |&factor: &Factor| {
                if factor == Factor::Algorithm {
                    let first = names.iter().position(|name| *name == names[series]);
                    return (Level::Number(first.unwrap_or(0) as f64), names[series].clone());
                }
                let setting = study.series[series].setting(factor);
                let level = if factor.is_of_case() { comparison.level(factor) } else { setting };
                // Precisions run from coarse to fine.
                let precision = setting.number().filter(|_| factor.is_precision());
                let order = precision.map_or_else(|| level.clone(), |n| Level::Number(-n));
                (order, factor.show(level))
            };
            part.iter().map(level).collect()
        };
        let mut filled = Vec::new();
        let (mut row_keys, mut column_keys) = (Vec::new(), Vec::new());
        for (index, comparison) in comparisons.iter().enumerate() {
            for series in (0..names.len()).filter(|&s| !comparison.cells[s].runs.is_empty()) {
                filled.push((index, series));
                row_keys.push(key(&rows, comparison, series));
                column_keys.push(key(&columns, comparison, series));
            }
        }
        let (row_labels, row_of) = arrange(&row_keys);
        let (column_labels, column_of) = arrange(&column_keys);
        let places = filled.into_iter().zip(row_of.into_iter().zip(column_of));
        let places = places
            .map(|((comparison, series), (row, column))| Place { comparison, series, row, column })
            .collect();
        Ok(Pivot { study, rows, columns, comparisons, row_labels, column_labels, places })
    }

    /// With column factors, give one measure. Without, the measures become the columns.
    pub fn table(&self, name: &str, measures: &[Measure]) -> Table {
        let line = |labels: &Vec<String>| Line { labels: labels.clone(), entries: Vec::new() };
        let mut lines: Vec<Line> = self.row_labels.iter().map(line).collect();
        let mut headings = Vec::new();
        let mut append = |new: Vec<Heading>, entries: Vec<Entry>| {
            let first = headings.len();
            headings.extend(new);
            lines.iter_mut().for_each(|line| line.entries.resize(headings.len(), Entry::default()));
            for (place, entry) in self.places.iter().zip(entries) {
                lines[place.row].entries[first + place.column] = entry;
            }
        };
        let ratio = |place| self.figure(place, Measure::MeanRatio).map(|figure| figure.value);
        let decimals = ratio_decimals(self.places.iter().filter_map(ratio));
        let with_interval = self.columns.is_empty() && measures.contains(&Measure::MeanRatio);
        for &measure in measures {
            append(self.headings(measure), self.entries(measure, decimals));
            if with_interval && measure == Measure::MeanRatio {
                append(vec![Heading::new("ratio", "95% interval")], self.intervals(decimals));
            }
        }
        let factors = [&self.rows[..], &self.columns].concat();
        let subject = |place: &Place| Subject {
            study: self.study,
            comparison: &self.comparisons[place.comparison],
            series: place.series,
        };
        let subjects: Vec<Subject<'_>> = self.places.iter().map(subject).collect();
        Table {
            name: format!("{}-{name}", self.study.objective),
            caption: self.caption(measures, &factors),
            headline: false,
            is_common: false,
            label_headings: self.rows.iter().map(|factor| factor.heading().to_owned()).collect(),
            notes: notes::of(self.study, &self.comparisons, measures, &lines),
            headings,
            lines,
            records: Records::of(&subjects, &factors, measures, with_interval),
        }
    }

    fn caption(&self, measures: &[Measure], factors: &[Factor]) -> String {
        let what = if let [measure] = measures { measure.phrase() } else { "results" };
        let mut by: Vec<&str> = factors.iter().map(|factor| factor.heading()).collect();
        let last = by.pop().unwrap_or_default();
        let others = if by.is_empty() { String::new() } else { by.join(", ") + " and " };
        format!("{}: {what} by {others}{last}.", self.study.title())
    }

    fn headings(&self, measure: Measure) -> Vec<Heading> {
        let heading = |labels: &Vec<String>| match (&self.columns[..], labels.split_last()) {
            ([factor], Some((name, _))) => Heading::new(factor.heading(), name),
            (factors, Some((name, outer))) => {
                let named = |(factor, label): (&Factor, &String)| match factor.is_numeric() {
                    true => format!("{}={label}", factor.symbol()),
                    false => label.clone(),
                };
                let group: Vec<String> = factors.iter().zip(outer).map(named).collect();
                let name = factors.last().map_or_else(String::new, |last| named((last, name)));
                Heading::new(&group.join(", "), &name)
            }
            (_, None) => Heading::new(measure.heading().0, measure.heading().1),
        };
        self.column_labels.iter().map(heading).collect()
    }

    fn cell(&self, place: &Place) -> &Cell<'a> {
        &self.comparisons[place.comparison].cells[place.series]
    }

    fn figure(&self, place: &Place, measure: Measure) -> Option<Figure> {
        measure.of(self.cell(place), self.study.time_shift)
    }

    /// An entry for each place.
    fn entries(&self, measure: Measure, decimals: usize) -> Vec<Entry> {
        let (mut entries, mut scores) = (Vec::new(), Vec::new());
        for place in &self.places {
            let Some(figure) = self.figure(place, measure) else {
                entries.push(Entry::no_value());
                scores.push(None);
                continue;
            };
            if measure.is_count() {
                entries.push(Entry::fraction(figure.value as usize, self.cell(place).runs.len()));
                // A heuristic has only to finish.
                let is_merit = measure == Measure::Solved
                    && figure.value > 0.0
                    && self.study.seeks_proof(place.series);
                scores.push(is_merit.then_some(-figure.value));
                continue;
            }
            let value = figure.value;
            let digits = match measure {
                Measure::MeanRatio | Measure::WorstRatio => format!("{value:.decimals$}"),
                Measure::Objective => amount(value),
                Measure::Column(_) => significant(value),
                _ => seconds(value),
            };
            entries.push(Entry::decimal(&digits, figure));
            // Figures that print alike are equally good.
            let competes =
                !figure.apart && !figure.at_least && !matches!(measure, Measure::Column(_));
            scores.push(digits.parse().ok().filter(|_| competes));
        }
        for rivals in self.rivals().values().filter(|rivals| rivals.len() > 1) {
            let least = rivals.iter().filter_map(|&place| scores[place]).reduce(f64::min);
            for &place in rivals {
                entries[place].best = least.is_some() && scores[place] == least;
            }
        }
        entries
    }

    /// The places that compete for bold: those on the same cases, under the same eps or delta heading.
    fn rivals(&self) -> BTreeMap<(usize, Vec<&Level>), Vec<usize>> {
        let mut rivals: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (index, place) in self.places.iter().enumerate() {
            let series = &self.study.series[place.series];
            let precisions = self.rows.iter().chain(&self.columns).filter(|f| f.is_precision());
            let settings = precisions.map(|&factor| series.setting(factor));
            rivals.entry((place.comparison, settings.collect())).or_default().push(index);
        }
        rivals
    }

    fn intervals(&self, decimals: usize) -> Vec<Entry> {
        let entry = |Interval { low, high, is_too_narrow }| Entry {
            tail: if is_too_narrow { "‡" } else { "" }.to_owned(),
            ..Entry::whole(format!("{low:.decimals$}–{high:.decimals$}"), low)
        };
        let intervals = self.places.iter().map(|place| self.cell(place).ratio_interval());
        intervals.map(|interval| interval.map_or_else(Entry::no_value, entry)).collect()
    }
}

fn distinct(factors: impl Iterator<Item = Factor>) -> Vec<Factor> {
    factors.fold(Vec::new(), |mut seen, factor| {
        seen.extend((!seen.contains(&factor)).then_some(factor));
        seen
    })
}

/// The labels of the distinct keys in order, and each key's position among them.
fn arrange(keys: &[Key]) -> (Vec<Vec<String>>, Vec<usize>) {
    let sorted = Vec::from_iter(keys.iter().collect::<BTreeSet<&Key>>());
    let labels = sorted.iter().map(|key| key.iter().map(|(_, label)| label.clone()).collect());
    (labels.collect(), keys.iter().map(|key| sorted.partition_point(|&k| k < key)).collect())
}
