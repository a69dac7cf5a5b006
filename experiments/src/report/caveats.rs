//! Says which series are not the work of one, current version of their code, which
//! have shown the work of another algorithm, and whether runs have lacked a processor.

use super::digits::counted;
use super::run::{Run, Series};
use super::statistics::median;

const SERIES_NAMED: usize = 4;
const LEAST_CPU_SHARE: f64 = 0.7;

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
        list(meant.map(|index| series[index].label()).collect())
    };
    let mixed = those(&|index| differ(index, |a, b| a.version != b.version));
    let limits = those(&|index| differ(index, |a, b| a.time_limit != b.time_limit));
    // Of versions side by side, one is older by design, and its label says so.
    let stale = those(&|index| series[index].folder.is_none() && runs(index).any(|r| r.is_stale));
    let sentences = [
        mixed.map(|those| format!("Mixed versions within the runs of {those}.")),
        limits.map(|those| format!("Mixed time limits within the runs of {those}.")),
        stale.map(|those| format!("Stale: the code has changed since runs of {those}.")),
        starved((0..series.len()).flat_map(&runs)),
    ];
    sentences.into_iter().flatten().collect()
}

/// A run that had to share its core has timed out sooner than its limit says.
fn starved<'a>(runs: impl Iterator<Item = &'a Run>) -> Option<String> {
    let shares = Vec::from_iter(runs.filter_map(|run| run.cpu_share));
    let low = Vec::from_iter(shares.iter().copied().filter(|&share| share < LEAST_CPU_SHARE));
    Some(format!(
        "Of {}, {} had far less CPU time than wall time, {:.0}% in the median. If the machine was busy, run them again with fewer --workers.",
        counted(shares.len(), "timed-out run"),
        low.len(),
        100.0 * median(&low)?
    ))
}

/// Says how often each algorithm has found nothing better than its start, if any has.
pub fn starts<'a, R: Iterator<Item = &'a Run>>(
    series: &[Series],
    runs: impl Fn(usize) -> R,
) -> Option<String> {
    let indices = Vec::from_iter(0..series.len());
    let of_algorithm = |own: &[usize]| {
        let runs = || own.iter().flat_map(|&index| runs(index));
        let kept = runs().filter(|run| run.kept_start == Some(true)).count();
        let (name, all) = (&series[own[0]].algorithm, counted(runs().count(), "run"));
        (kept > 0).then(|| format!("{name} in {kept} of {all}"))
    };
    let algorithms = indices.chunk_by(|&a, &b| series[a].algorithm == series[b].algorithm);
    let those = list(algorithms.filter_map(of_algorithm).collect())?;
    Some(format!("Returned only its start: {those}."))
}

pub fn list(mut items: Vec<String>) -> Option<String> {
    if items.len() > SERIES_NAMED + 1 {
        items.splice(SERIES_NAMED.., [format!("{} more", items.len() - SERIES_NAMED)]);
    }
    (!items.is_empty()).then(|| items.join(", "))
}
