//! The sentences at the top of the page. Each restates figures of the tables below it.

use std::collections::BTreeSet;

use super::caveats::list;
use super::compare::{Comparison, Record};
use super::digits::{counted, ratio_decimals, seconds};
use super::factor::{Factor, Level};
use super::measure::Measure;
use super::plots::extent;
use super::results::Results;
use super::statistics::Interval;
use super::study::Study;

/// Past this many algorithms, the overview table says it better.
const MOST_PROOF_LINES: usize = 4;

/// One sentence on what was run.
pub fn opening(results: &Results) -> Option<String> {
    let studies = || results.studies.iter();
    let cases = || studies().flat_map(|study| &study.cases);
    let levels = |factor| BTreeSet::from_iter(cases().map(|case| case.level(factor)));
    let span = |numbers: &mut dyn Iterator<Item = f64>| match extent(numbers) {
        (low, high) if low == high => Some(low.to_string()),
        (low, high) => (low < high).then(|| format!("{low} to {high}")),
    };
    let mut seen = BTreeSet::new();
    let series = studies().flat_map(|study| &study.series);
    let names = series.map(|one| one.printed_algorithm.as_ref().unwrap_or(&one.algorithm));
    let algorithms = list(names.filter(|name| seen.insert(*name)).cloned().collect())?;
    let instances =
        studies().map(|study| study.cases.last().map_or(0, |case| case.instance)).max()?;
    let families =
        list(levels(Factor::Generator).iter().map(|it| Factor::Generator.show(it)).collect())?;
    let size = |factor: Factor| {
        let span = span(&mut levels(factor).into_iter().filter_map(Level::number))?;
        Some(format!(", {} = {span}", factor.symbol()))
    };
    let sizes = [Factor::Jobs, Factor::Machines, Factor::Types, Factor::Dimensions].map(size);
    let sizes = String::from_iter(sizes.into_iter().flatten()).replacen(", ", " with ", 1);
    let runs = studies().flat_map(|study| (0..study.series.len()).flat_map(|one| study.runs(one)));
    let limit = span(&mut runs.filter_map(|run| run.time_limit))
        .map(|it| format!(", at a limit of {it} s a run"));
    let (instances, limit) = (counted(instances, "instance"), limit.unwrap_or_default());
    Some(format!("This sweep ran {algorithms} on {instances} ({families}){sizes}{limit}."))
}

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
        for measure in &study.columns {
            let runs = (0..study.series.len()).flat_map(|series| study.runs(series));
            if runs.filter_map(|run| measure.of_run(run)).next().is_none() {
                let (title, name) = (study.title(), measure.name());
                warnings.push(format!("{title}: no run has a number for the measure {name:?}; see the columns of runs.csv."));
            }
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
    let ranked = overall.ranked();
    let Some(&(best, lowest)) = ranked.first() else { return Vec::new() };
    let decimals = ratio_decimals(ranked.iter().map(|&(_, mean)| mean));
    let label = |index: usize| study.series[index].label();
    let interval = overall.cells[best].ratio_interval().map_or_else(
        String::new,
        |Interval { low, high, .. }| {
            format!(" (95% interval {low:.decimals$} to {high:.decimals$})")
        },
    );
    let tied = ranked.iter().take_while(|(_, other)| *other == lowest);
    let leaders: Vec<String> = tied.map(|&(index, _)| label(index)).collect();
    let mut findings = vec![format!(
        "Lowest mean ratio: {}, with {:.decimals$}{interval} over {}.",
        list(leaders).unwrap_or_default(),
        lowest,
        counted(overall.cells[best].ratios.runs.len(), "case")
    )];
    let is_rival = |&index: &usize| study.series[index].algorithm != study.series[best].algorithm;
    let closest = ranked.iter().find(|(index, _)| is_rival(index));
    if let Some(&(rival, mean)) = closest {
        let Record { wins, ties, losses } = Record::between(study, best, rival);
        findings.push(format!(
            "The closest other algorithm is {}, with {:.decimals$}. Case by case, {} is better on \
             {wins}, equal on {ties} and worse on {losses}.",
            label(rival),
            mean,
            label(best)
        ));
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

/// How often and how soon each algorithm that seeks a proof found one, at its finest setting.
fn proofs(study: &Study, overall: &Comparison<'_>) -> Vec<String> {
    let line = |own: &[usize]| {
        let (&finest, others) = own.split_last()?;
        let (series, cell) = (&study.series[finest], &overall.cells[finest]);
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
        if !others.is_empty() {
            let cells = others.iter().map(|&other| &overall.cells[other]);
            let (proved, runs) = cells.fold((0, 0), |(proved, runs), cell| {
                (proved + cell.tally.proved, runs + cell.runs.len())
            });
            line += &format!(
                ". Its other settings gave a proof in {proved} of {}",
                counted(runs, "run")
            );
        }
        Some(line + ".")
    };
    let provers: Vec<usize> = (0..study.series.len()).filter(|&s| study.seeks_proof(s)).collect();
    let algorithms =
        provers.chunk_by(|&a, &b| study.series[a].algorithm == study.series[b].algorithm);
    Some(Vec::from_iter(algorithms.filter_map(line)))
        .filter(|lines| lines.len() <= MOST_PROOF_LINES)
        .unwrap_or_default()
}
