//! The table of paired tests.

use anyhow::Result;

use super::entry::Entry;
use super::records::Records;
use super::table::{Heading, Line, Table};
use crate::report::compare::Record;
use crate::report::measure::Figure;
use crate::report::paired::{Pair, Test, pairs};
use crate::report::study::Study;

const SIGNIFICANT: f64 = 0.05;
const NOTE: &str = "Factor: the first over the second, as a geometric mean over the instances where \
    both have a value; a time-out counts with the time it had. p: two-sided Wilcoxon signed-rank \
    test on those instances, not adjusted for the number of tests. Bold: below 0.05. \
    Wins/ties/losses count cases, and a run without a schedule loses.";
const APART: &str = "A time factor in parentheses is not tested: the two were run by different calls \
    of the sweep, and the machine's speed may have changed in between. To compare times, list both \
    in one config and sweep it into a new folder.";

pub fn table(study: &Study) -> Result<Option<Table>> {
    let pairs = pairs(study)?;
    let label = |series: usize| study.series[series].label();
    let line = |pair: &Pair| {
        let Record { wins, ties, losses } = Record::between(study, pair.one, pair.other);
        let instances = pair.objective.map_or(0, |test| test.instances);
        let mut entries = vec![Entry::whole(instances.to_string(), instances as f64)];
        entries.extend(figures(pair.objective, 4));
        entries.push(Entry::whole(format!("{wins}/{ties}/{losses}"), wins as f64));
        entries.extend(figures(pair.seconds, 2));
        let version = study.series[pair.other].folder.as_ref().map(|(_, name)| format!("[{name}]"));
        Line {
            labels: vec![label(pair.one), version.unwrap_or_else(|| label(pair.other))],
            entries,
        }
    };
    let mut records = Records::default();
    records.texts("algorithm", pairs.iter().map(|pair| study.series[pair.one].fixed_label()));
    records.texts("against", pairs.iter().map(|pair| study.series[pair.other].fixed_label()));
    for (place, name) in ["objective", "seconds"].into_iter().enumerate() {
        let tests = || pairs.iter().map(|pair| [pair.objective, pair.seconds][place]);
        let instances = tests().map(|test| test.map_or(0, |test| test.instances));
        records.counts(&format!("{name}_instances"), instances);
        records.reals(&format!("{name}_factor"), tests().map(|test| Some(test?.factor)));
        records.reals(&format!("{name}_p"), tests().map(|test| test?.p));
    }
    let is_any_apart = pairs.iter().any(|pair| pair.seconds.is_some_and(|test| test.p.is_none()));
    let of_objective = ["instances", "factor", "p", "w/t/l"].map(|n| Heading::new("objective", n));
    let of_time = ["factor", "p"].map(|name| Heading::new("time", name));
    Ok((!pairs.is_empty()).then(|| Table {
        name: format!("{}-paired", study.objective),
        caption: format!("{}: paired tests.", study.title()),
        headline: study.series.iter().any(|series| series.folder.is_some()),
        is_common: true,
        label_headings: vec!["algorithm".to_owned(), "against".to_owned()],
        headings: of_objective.into_iter().chain(of_time).collect(),
        lines: pairs.iter().map(line).collect(),
        notes: [NOTE].into_iter().chain(is_any_apart.then_some(APART)).map(str::to_owned).collect(),
        records,
    }))
}

fn figures(test: Option<Test>, decimals: usize) -> [Entry; 2] {
    let Some(Test { factor, p, .. }) = test else { return [Entry::no_value(), Entry::no_value()] };
    let figure = |value| Figure { value, apart: p.is_none(), ..Figure::default() };
    // A small factor keeps two significant digits.
    let decimals = decimals.max((1.0 - factor.log10().floor()) as usize);
    let of_p = |p: f64| {
        let digits = if p < 0.001 { "≤0.001".to_owned() } else { format!("{p:.3}") };
        Entry { best: p < SIGNIFICANT, ..Entry::decimal(&digits, figure(p)) }
    };
    let factor = Entry::decimal(&format!("{factor:.decimals$}"), figure(factor));
    [factor, p.map_or_else(Entry::no_value, of_p)]
}
