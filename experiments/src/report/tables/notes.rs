//! The notes under a table: what its figures cover, what they leave out, and what its marks mean.

use fewtypes::Status;

use super::table::Line;
use crate::report::compare::{Cell, Comparison};
use crate::report::digits::counted;
use crate::report::measure::Measure;
use crate::report::study::Study;

pub const AGAINST_BOUND: &str =
    "†\u{a0}Against a lower bound in some cases, so the true value may be lower.";
const SOLVED: &str = "Solved: proved, or finished if no ε was set.";

pub fn of(
    study: &Study,
    comparisons: &[Comparison<'_>],
    measures: &[Measure],
    lines: &[Line],
) -> Vec<String> {
    let mut notes = Vec::new();
    let has_used_its_time =
        total(comparisons, |cell| cell.tally.with(Status::TimeLimit) - cell.tally.timed_out) > 0;
    if let Some(&measure) = measures.iter().find(|measure| measure.is_ratio()) {
        let reference = if study.lacks_references { " and there is a reference" } else { "" };
        let value = format!("gave a schedule{reference}");
        notes.push(coverage(study, comparisons, measure, "Ratios", &value));
    }
    if let Some(&measure) = measures.iter().find(|measure| measure.is_time()) {
        notes.push(coverage(study, comparisons, measure, "Times", "finished or timed out"));
    }
    notes.extend(measures.iter().filter_map(|measure| match measure {
        Measure::MeanRatio => Some("Mean ratios are geometric.".to_owned()),
        Measure::MeanSeconds => {
            Some(format!("Mean times are geometric, shifted by {} s.", study.time_shift))
        }
        Measure::Solved if has_used_its_time => {
            Some(format!("{SOLVED} A heuristic has also finished with a schedule at its limit."))
        }
        Measure::Solved => Some(SOLVED.to_owned()),
        Measure::OnlyStart => Some(
            "Only start: found nothing better than the schedule that it was started from.".into(),
        ),
        Measure::Objective => {
            let cover = coverage(study, comparisons, *measure, "Objectives", "gave a schedule");
            Some(format!("{cover} Their mean is arithmetic."))
        }
        Measure::PrimalIntegral => {
            let value = "have a trace and a reference";
            let cover = coverage(study, comparisons, *measure, "Primal integrals", value);
            Some(format!("{cover} They sum the primal gap up to the time limit."))
        }
        Measure::Column(_) => {
            let subject = format!("The figures of {}", measure.name());
            Some(coverage(study, comparisons, *measure, &subject, "have one"))
        }
        Measure::WorstRatio | Measure::MedianSeconds | Measure::WorstSeconds => None,
    }));
    let entries = || lines.iter().flat_map(|line| &line.entries);
    for (mark, meaning) in [
        ('†', AGAINST_BOUND),
        ('≥', "≥\u{a0}Includes runs stopped at the time limit."),
        ('‡', "‡\u{a0}Too narrow, as it rests on fewer than ten instances."),
        ('(', "In parentheses: over too few cases to compare."),
    ] {
        if entries().any(|entry| entry.head.contains(mark) || entry.tail.contains(mark)) {
            notes.push(meaning.to_owned());
        }
    }
    notes.extend(shortfalls(comparisons));
    notes
}

fn coverage(
    study: &Study,
    comparisons: &[Comparison<'_>],
    measure: Measure,
    subject: &str,
    value: &str,
) -> String {
    let common = |comparison: &Comparison<'_>| {
        let mut samples = comparison.cells.iter().filter_map(|cell| measure.sample(cell));
        samples.find(|sample| !sample.apart).map_or(0, |sample| sample.runs.len())
    };
    let (covered, all) = (comparisons.iter().map(common).sum::<usize>(), study.cases.len());
    if covered == all {
        return format!("{subject} cover {}.", counted(all, "case"));
    }
    format!("{subject} cover the {covered} of {all} cases where all compared algorithms {value}.")
}

fn total(comparisons: &[Comparison<'_>], count: fn(&Cell) -> usize) -> usize {
    comparisons.iter().flat_map(|comparison| &comparison.cells).map(count).sum()
}

/// Counts the runs that did not end well, if there are any.
pub fn shortfalls(comparisons: &[Comparison<'_>]) -> Option<String> {
    let planned = total(comparisons, |cell| cell.runs.len() + cell.missing);
    let parts: Vec<String> = [
        (total(comparisons, |cell| cell.tally.timed_out), "timed out"),
        (total(comparisons, |cell| cell.tally.failed), "failed"),
        (total(comparisons, |cell| cell.tally.with(Status::Unsupported)), "unsupported"),
        (total(comparisons, |cell| cell.missing), "missing"),
    ]
    .iter()
    .filter(|(count, _)| *count > 0)
    .map(|(count, what)| format!("{count} {what}"))
    .collect();
    (!parts.is_empty()).then(|| format!("Of {}: {}.", counted(planned, "run"), parts.join(", ")))
}
