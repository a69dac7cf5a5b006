//! The sentences at the top of the page. Each restates figures of the tables below it.

use std::collections::BTreeSet;

use super::compare::{Cell, Comparison, Record};
use super::digits::{counted, ratio_decimals, seconds};
use super::measure::{Figure, Measure};
use super::results::Results;
use super::study::Study;

/// Past this many series, the overview table says it better.
const MOST_PROOF_LINES: usize = 8;

/// What a reader must know before trusting any figure.
pub fn warnings(results: &Results) -> Vec<String> {
    let mut warnings = Vec::new();
    for folder in &results.folders {
        let name = if results.folders.len() > 1 { format!("{}: ", folder.name) } else { "".into() };
        warnings.extend(folder.progress().map(|progress| name + &progress));
    }
    if results.runs() == 0 {
        warnings.push("There are no runs yet.".to_owned());
    }
    if let unchosen @ 1.. = results.unchosen {
        warnings.push(format!("--only leaves out {} of other series.", counted(unchosen, "run")));
    }
    if let repeated @ 1.. = results.repeated() {
        let rows = counted(repeated, "row");
        warnings.push(format!("A run that appears twice counts once, which leaves out {rows}."));
    }
    let environments = results.folders.iter().flat_map(|folder| &folder.provenance.environments);
    let undated = environments.map(|facts| Vec::from_iter(facts.iter().filter(|f| f.0 != "date")));
    if let several @ 2.. = undated.collect::<BTreeSet<_>>().len() {
        warnings.push(format!(
            "The runs come from {several} set-ups (see provenance), so their times may not be comparable."
        ));
    }
    for study in &results.studies {
        warnings.extend(study.caveats.iter().map(|caveat| format!("{}: {caveat}", study.title())));
        if study.lacks_references {
            warnings.push(format!(
                "{}: some schedules have no ratio, as their instance has no reference above 0.",
                study.title()
            ));
        }
        for (index, series) in study.series.iter().enumerate() {
            let failed = study.runs(index).filter(|run| run.failed()).count();
            if failed > 0 {
                warnings.push(format!(
                    "{}: {} crashed, ran out of memory or gave an invalid answer in {}.",
                    study.title(),
                    series.label(),
                    counted(failed, "run")
                ));
            }
        }
    }
    warnings
}

pub fn of(study: &Study) -> Vec<String> {
    let overall = Comparison::overall(study);
    let mut findings = quality(study, &overall);
    findings.extend(proofs(study, &overall));
    findings.extend(rounding(study));
    findings.extend(study.starts.clone());
    let rated = || overall.cells.iter().flat_map(|cell| &cell.runs).filter(|r| r.ratio.is_some());
    if let bounded @ 1.. = rated().filter(|run| run.against_bound).count() {
        findings.push(format!(
            "{bounded} of {} ratios are against a lower bound rather than the optimum, and may \
             overstate the true ratio.",
            rated().count()
        ));
    }
    if findings.is_empty() {
        let has_schedules = study.lacks_references;
        let cause =
            if has_schedules { "both a schedule and a reference" } else { "given a schedule" };
        findings.push(format!("There are no ratios: no run has {cause}."));
    }
    findings
}

/// The series with the lowest mean ratio, and its record against each kind of rival.
fn quality(study: &Study, overall: &Comparison<'_>) -> Vec<String> {
    let mean = |index: usize| Measure::MeanRatio.of(&overall.cells[index], study.time_shift);
    let mut ranked: Vec<(usize, Figure)> =
        (0..study.series.len()).filter_map(|index| Some((index, mean(index)?))).collect();
    ranked.retain(|(_, figure)| !figure.apart);
    ranked.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
    let Some(&(best, figure)) = ranked.first() else { return Vec::new() };
    let decimals = ratio_decimals(ranked.iter().map(|(_, figure)| figure.value));
    let label = |index: usize| study.series[index].label();
    let interval = overall.cells[best].ratio_interval().map_or_else(String::new, |(low, high)| {
        format!(" (95% interval {low:.decimals$} to {high:.decimals$})")
    });
    let tied = ranked.iter().take_while(|(_, other)| other.value == figure.value);
    let leaders: Vec<String> = tied.map(|&(index, _)| label(index)).collect();
    let mut findings = vec![format!(
        "Lowest mean ratio: {}, with {:.decimals$}{interval} over {}.",
        leaders.join(" and "),
        figure.value,
        counted(overall.cells[best].ratios.runs.len(), "case")
    )];
    let is_rival = |&index: &usize| study.series[index].algorithm != study.series[best].algorithm;
    let closest = ranked.iter().find(|(index, _)| is_rival(index));
    if let Some(&(rival, figure)) = closest {
        let Record { wins, ties, losses } = Record::between(study, best, rival);
        findings.push(format!(
            "The closest other algorithm is {}, with {:.decimals$}. Case by case, {} is better on \
             {wins}, equal on {ties} and worse on {losses}.",
            label(rival),
            figure.value,
            label(best)
        ));
    }
    let rivals = (0..study.series.len()).filter(is_rival);
    let hardest = rivals.map(|rival| (Record::between(study, best, rival).losses, rival)).max();
    let closest_losses =
        closest.map_or(0, |&(rival, _)| Record::between(study, best, rival).losses);
    if let Some((losses, rival)) = hardest.filter(|&(losses, _)| losses > closest_losses) {
        let cases = counted(losses, "case");
        findings.push(format!("{} loses most often to {}: on {cases}.", label(best), label(rival)));
    }
    findings
}

/// How often the paper's rounding has had a part in a schedule.
fn rounding(study: &Study) -> Option<String> {
    let runs = || (0..study.series.len()).flat_map(|series| study.runs(series));
    let rounded = || runs().filter(|run| run.rounding.is_some());
    let credited = rounded().filter(|run| run.schedule_from == "rounding").count();
    let all = counted(Some(rounded().count()).filter(|&all| all > 0)?, "run");
    Some(format!(
        "The paper's rounding gave the schedule in {credited} of the schemes' {all}. Where the \
         Slot-LP splits no job, the credit is that of the search that found the guess."
    ))
}

/// How often and how soon each series that seeks a proof found one.
fn proofs(study: &Study, overall: &Comparison<'_>) -> Vec<String> {
    let line = |index: usize| {
        let (series, cell) = (&study.series[index], &overall.cells[index]);
        let goal = match series.eps.number().filter(|&eps| eps > 0.0) {
            Some(eps) => format!("a ratio of at most 1 + {eps}"),
            None => "the optimum".to_owned(),
        };
        let (proved, runs) = (cell.tally.proved, counted(cell.runs.len(), "run"));
        let mut line = format!("{} proved {goal} in {proved} of {runs}", series.label());
        if let stopped @ 1.. = cell.tally.timed_out {
            line += &format!(" and met the time limit in {stopped}");
        }
        if let Some(time) = Measure::MedianSeconds.of(cell, study.time_shift) {
            let at_least = if time.at_least { "at least " } else { "" };
            line += &format!("; its median time is {at_least}{} s", seconds(time.value));
            if cell.times.runs.len() < cell.runs.len() {
                line += &format!(" over the {} compared", counted(cell.times.runs.len(), "case"));
            }
        }
        line + "."
    };
    let provers: Vec<usize> = (0..study.series.len()).filter(|&s| study.seeks_proof(s)).collect();
    if provers.len() > MOST_PROOF_LINES {
        let count = |of: fn(&Cell) -> usize| -> usize {
            provers.iter().map(|&index| of(&overall.cells[index])).sum()
        };
        let (all, proved) = (count(|cell| cell.runs.len()), count(|cell| cell.tally.proved));
        let stopped = count(|cell| cell.tally.timed_out);
        return vec![format!(
            "Of the {all} runs that seek a proof, {proved} found one and {stopped} met the time limit."
        )];
    }
    provers.into_iter().map(line).collect()
}
