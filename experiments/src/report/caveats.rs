//! Says which series are not the work of one, current version of their code.

use super::run::{Run, Series};

const SERIES_NAMED: usize = 4;

/// `runs` gives the runs of the series with an index.
pub fn caveats<'a, R: Iterator<Item = &'a Run>>(
    series: &[Series],
    runs: impl Fn(usize) -> R,
) -> Vec<String> {
    let differ = |index: usize, differs: fn(&Run, &Run) -> bool| {
        let mut runs = runs(index);
        runs.next().is_some_and(|first| runs.any(|run| differs(first, run)))
    };
    let those = |is_meant: &dyn Fn(usize) -> bool| {
        let meant = (0..series.len()).filter(|&index| is_meant(index));
        let mut labels: Vec<String> = meant.map(|index| series[index].label()).collect();
        if labels.len() > SERIES_NAMED + 1 {
            labels.splice(SERIES_NAMED.., [format!("{} more", labels.len() - SERIES_NAMED)]);
        }
        (!labels.is_empty()).then(|| labels.join(", "))
    };
    let mixed = those(&|index| differ(index, |a, b| a.version != b.version));
    let limits = those(&|index| differ(index, |a, b| a.time_limit != b.time_limit));
    // Of versions side by side, one is older by design, and its label says so.
    let stale = those(&|index| series[index].folder.is_none() && runs(index).any(|r| r.is_stale));
    let sentences = [
        mixed.map(|those| format!("Mixed versions within the runs of {those}.")),
        limits.map(|those| format!("Mixed time limits within the runs of {those}.")),
        stale.map(|those| format!("Stale: the code has changed since runs of {those}.")),
    ];
    sentences.into_iter().flatten().collect()
}
