//! The tables that count runs: statuses, sources, and paired wins.

use std::collections::BTreeMap;

use super::entry::Entry;
use super::notes::shortfalls;
use super::records::{Records, Subject};
use super::table::{Heading, Line, Table};
use crate::report::compare::{Cell, Comparison, Record};
use crate::report::run::STATUSES;
use crate::report::study::Study;

/// How each series' runs ended. A status that never occurs has no column.
pub fn statuses(study: &Study) -> Table {
    let overall = Comparison::overall(study);
    let counts = |cell: &Cell<'_>| -> Vec<usize> {
        let by_status = STATUSES.map(|status| cell.tally.with(status));
        by_status.into_iter().chain([cell.missing]).collect()
    };
    let counts: Vec<Vec<usize>> = overall.cells.iter().map(counts).collect();
    let names: Vec<&str> = STATUSES.iter().map(|status| status.name()).chain(["missing"]).collect();
    let shown: Vec<usize> =
        (0..names.len()).filter(|&column| counts.iter().any(|row| row[column] > 0)).collect();
    let subject = |series| Subject { study, comparison: &overall, series };
    let records = Records::of(&Vec::from_iter((0..counts.len()).map(subject)), &[], &[], false);
    let mut lines = Vec::new();
    for (series, row) in study.series.iter().zip(&counts) {
        let entry = |&column: &usize| Entry::count(row[column]);
        lines.push(Line {
            labels: vec![series.label()],
            entries: shown.iter().map(entry).collect(),
        });
    }
    let missing = overall.cells.iter().any(|cell| cell.missing > 0);
    let note = "Missing: cases that another algorithm has run and this one has not.";
    Table {
        name: format!("{}-statuses", study.objective),
        caption: format!("{}: how the runs ended.", study.title()),
        headline: shortfalls(std::slice::from_ref(&overall)).is_some(),
        is_common: false,
        label_headings: vec!["algorithm".to_owned()],
        headings: shown.iter().map(|&column| Heading::new("", names[column])).collect(),
        lines,
        notes: Vec::from_iter(missing.then(|| note.to_owned())),
        records,
    }
}

/// Which step gave the final bound and schedule, for the series that seek a proof and say so.
pub fn sources(study: &Study) -> Option<Table> {
    let mut rows = Vec::new();
    for series in (0..study.series.len()).filter(|&series| study.seeks_proof(series)) {
        let mut counts: BTreeMap<_, (usize, usize)> = BTreeMap::new();
        for run in study.runs(series).filter(|run| !run.schedule_from.is_empty()) {
            let (runs, proved) = counts.entry([&run.schedule_from, &run.bound_from]).or_default();
            (*runs, *proved) = (*runs + 1, *proved + usize::from(run.proved()));
        }
        let (label, fixed) = (study.series[series].label(), study.series[series].fixed_label());
        rows.extend(counts.into_iter().map(|([schedule, bound], counts)| {
            (vec![fixed.clone(), schedule.clone(), bound.clone(), label.clone()], counts)
        }));
    }
    let columns = ["algorithm", "schedule_from", "bound_from"];
    let mut records = Records::default();
    for (index, column) in columns.into_iter().enumerate() {
        records.texts(column, rows.iter().map(|(labels, _)| labels[index].clone()));
    }
    records.counts("runs", rows.iter().map(|(_, counts)| counts.0));
    records.counts("proved", rows.iter().map(|(_, counts)| counts.1));
    let line = |(labels, (runs, proved)): (Vec<String>, _)| Line {
        labels: [3, 1, 2].map(|place| labels[place].clone()).into(),
        entries: vec![Entry::count(runs), Entry::count(proved)],
    };
    (!rows.is_empty()).then(|| Table {
        name: format!("{}-sources", study.objective),
        caption: format!("{}: the steps that gave the final schedule and bound.", study.title()),
        label_headings: columns.map(|column| column.replace('_', " ")).into(),
        headings: vec![Heading::new("", "runs"), Heading::new("", "proved")],
        lines: rows.into_iter().map(line).collect(),
        records,
        ..Table::default()
    })
}

/// Every series against every other. Columns are numbered, as names would not fit.
pub fn wins(study: &Study) -> Table {
    let mut pairs = Vec::new();
    let mut lines = Vec::new();
    for (one, series) in study.series.iter().enumerate() {
        let mut entries = vec![Entry::default(); study.series.len()];
        for (other, rival) in study.series.iter().enumerate().filter(|&(other, _)| other != one) {
            let record = Record::between(study, one, other);
            entries[other] = Entry { best: record.wins > record.losses, ..Entry::record(record) };
            pairs.push((series, rival, record));
        }
        lines.push(Line { labels: vec![format!("({}) {}", one + 1, series.label())], entries });
    }
    let mut records = Records::default();
    records.texts("algorithm", pairs.iter().map(|(series, ..)| series.fixed_label()));
    records.texts("against", pairs.iter().map(|(_, rival, _)| rival.fixed_label()));
    records.wins(&Vec::from_iter(pairs.iter().map(|&(.., record)| record)));
    let heading = |number| Heading::new("against", &format!("({number})"));
    let note = "Over the cases that both have run and support. A run without a schedule loses to \
                any schedule. Bold: more wins than losses.";
    Table {
        name: format!("{}-wins", study.objective),
        caption: format!("{}: wins/ties/losses in objective, case by case.", study.title()),
        headline: false,
        is_common: false,
        label_headings: vec!["algorithm".to_owned()],
        headings: (1..=study.series.len()).map(heading).collect(),
        lines,
        notes: vec![note.to_owned()],
        records,
    }
}
