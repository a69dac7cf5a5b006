//! Joins the series that differ in one setting only.

use super::style::{Style, is_built_in};
use crate::report::factor::{Factor, Level};
use crate::report::study::Study;

pub struct Line {
    pub label: String,
    pub style: Style,
    /// The setting in which its series differ; `None` for a series that stands alone.
    pub along: Option<Factor>,
    /// Ordered by that setting.
    pub series: Vec<usize>,
}

/// The lines of a study, in the order of its series. `along` chooses each series' setting.
pub fn join(study: &Study, along: impl Fn(usize) -> Option<Factor>) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (index, series) in study.series.iter().enumerate() {
        let along = along(index).filter(|&factor| *series.setting(factor) != Level::None);
        let label = series.label_without(along.as_slice());
        match lines.iter_mut().find(|line| line.label == label && line.along == along) {
            Some(line) => line.series.push(index),
            None => lines.push(Line { label, style: Style::PLAIN, along, series: vec![index] }),
        }
    }
    let firsts: Vec<_> = lines.iter().map(|line| &study.series[line.series[0]]).collect();
    for (place, line) in lines.iter_mut().enumerate() {
        let earlier = firsts[..place].iter().filter(|other| !is_built_in(other)).count();
        // The finest variant of a built-in algorithm is the last, and gets the solid line.
        let later = firsts[place + 1..].iter().filter(|other| is_built_in(other));
        let finer = later.filter(|other| other.algorithm == firsts[place].algorithm).count();
        line.style = Style::among(study, line.series[0], earlier).variant(study, finer);
        if let Some(factor) = line.along {
            line.series.sort_by_key(|&series| study.series[series].setting(factor));
        }
    }
    lines
}
