//! Why no mix holds the jobs, in the user's own names and units.

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::market::Market;
use crate::formats::error::quoted;
use crate::formats::table::job_label;
use crate::model::fraction::shown;

/// For an input that is proved impossible.
pub(super) fn reason(market: &Market) -> String {
    let kinds =
        Vec::from_iter((0..market.offers.len()).filter(|&kind| market.offered.high[kind] > 0));
    misfit(market, &kinds)
        .or_else(|| scarcest(market, &kinds))
        .unwrap_or("no machine can be had".to_owned())
}

fn resource(market: &Market, column: usize) -> String {
    let instance = &market.loaded.instance;
    match (instance.dimension_names(), instance.dimensions()) {
        (Some(names), count) => format!(" of {}", quoted(&names[column % count])),
        (None, 1) => String::new(),
        (None, count) => format!(" in dimension {}", column % count),
    }
}

fn room(market: &Market, column: usize) -> RBig {
    market.rooms[column].clone().expect("a mix has all rooms")
}

/// The first job that fits no type, and what the nearest type lacks.
fn misfit(market: &Market, kinds: &[usize]) -> Option<String> {
    let sizes = &market.sizes;
    let fits = |row, at| sizes.cost(row, at).is_some_and(|cost| *cost <= market.usable[at]);
    let is_misfit =
        |&row: &usize| !kinds.iter().any(|&kind| sizes.columns(kind).all(|at| fits(row, at)));
    let row = (0..sizes.copies.len()).find(is_misfit)?;
    let job = sizes.first_job(row);
    let job = job_label(job, market.loaded.instance.job_name(job));
    let worst = |&kind: &usize| {
        let needs = sizes
            .columns(kind)
            .filter_map(|at| Some((at, &sizes.steps[at] * sizes.cost(row, at)?)));
        let short = needs.filter(|(at, need)| *need > room(market, *at));
        short.map(|(at, need)| (room(market, at) / &need, kind, at, need)).min()
    };
    let Some((_, kind, at, need)) = kinds.iter().filter_map(worst).max() else {
        return Some(format!("{job} fits no machine that can be had"));
    };
    Some(format!(
        "{job} fits no machine that can be had: it needs {}{}, and the nearest type, {}, is {} short",
        shown(&need),
        resource(market, at),
        market.name(kind),
        shown(&(&need - room(market, at)))
    ))
}

/// The resource in which the machines have least to spare. Jobs that fit a type without a limit play no part.
fn scarcest(market: &Market, kinds: &[usize]) -> Option<String> {
    let (sizes, jobs) = (&market.sizes, market.loaded.instance.jobs());
    let fits = |row: usize, kind: usize| {
        sizes
            .columns(kind)
            .all(|at| sizes.cost(row, at).is_some_and(|cost| *cost <= market.usable[at]))
    };
    let (endless, limited): (Vec<usize>, Vec<usize>) =
        kinds.iter().partition(|&&kind| market.offered.high[kind] >= jobs);
    let rows = Vec::from_iter(
        (0..sizes.copies.len()).filter(|&row| !endless.iter().any(|&kind| fits(row, kind))),
    );
    let useful =
        Vec::from_iter(limited.into_iter().filter(|&kind| rows.iter().any(|&row| fits(row, kind))));
    let balance = |d: usize| {
        let column = |kind: usize| sizes.columns(kind).start + d;
        let least = |&row: &usize| {
            let fitting = useful.iter().filter(|&&kind| fits(row, kind));
            let needs = fitting.filter_map(|&kind| {
                Some(&sizes.steps[column(kind)] * sizes.cost(row, column(kind))?)
            });
            let need = needs.take(if sizes.is_shared { 1 } else { usize::MAX }).min();
            need.unwrap_or_default() * UBig::from(sizes.copies[row])
        };
        let held = useful
            .iter()
            .map(|&kind| room(market, column(kind)) * UBig::from(market.offered.high[kind]));
        let sum = |sum: RBig, part: RBig| sum + part;
        let (need, held) =
            (rows.iter().map(least).fold(RBig::ZERO, sum), held.fold(RBig::ZERO, sum));
        (need > RBig::ZERO).then(|| (&held / &need, d, need, held))
    };
    let (_, d, need, held) = (0..sizes.like.dimensions()).filter_map(balance).min()?;
    let whose =
        if endless.is_empty() { "the jobs" } else { "the jobs that fit only limited types" };
    let least = if sizes.is_shared { "" } else { "at least " };
    let facts = format!(
        "{whose} need {least}{}{}, and the machines that can be had for them hold {}",
        shown(&need),
        resource(market, d),
        shown(&held)
    );
    Some(match need > held {
        true => format!("{facts}, which is {} short", shown(&(need - held))),
        false => format!(
            "the jobs overfill all the machines that can be had, though no sum is short: {facts}"
        ),
    })
}
