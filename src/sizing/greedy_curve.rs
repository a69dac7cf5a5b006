//! The first rows of a curve: the area bound, and LPT on the types that the area LP chooses.

use std::collections::BinaryHeap;

use super::Error;
use super::fleet::Fleet;
use super::runner::unless_late;
use crate::algorithms::baselines::lpt;
use crate::base::run::{Run, Settings};
use crate::base::tuning::TUNING;
use crate::relaxations::area::Area;

/// The highest whole price. With costs below 2^53, no sum leaves 128 bits.
const HIGHEST_PRICE: f64 = (1u64 << 32) as f64;

/// What is known at one count, in ticks.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub machines: usize,
    /// `u64::MAX` without a schedule.
    pub makespan: u64,
    pub bound: u64,
}

impl Row {
    pub fn improve(&mut self, makespan: u64, bound: u64) {
        (self.makespan, self.bound) = (self.makespan.min(makespan), self.bound.max(bound));
    }
}

/// A row for each of the rising `counts`. The widest gap is split first, so that a count for which the time does
/// not last has near neighbours.
pub(super) fn greedy_rows(fleet: &Fleet, counts: &[usize]) -> Result<Vec<Row>, Error> {
    let row = |&machines: &usize| Row { machines, makespan: u64::MAX, bound: 0 };
    let mut rows = Vec::from_iter(counts.iter().map(row));
    let last = rows.len() - 1;
    // Every row can fall back on the first, so that one is made however short the time.
    solve(fleet, &mut rows, 0, Settings { time_limit: None, ..fleet.runner.settings() })?;
    if last > 0 {
        solve(fleet, &mut rows, last, fleet.runner.settings())?;
    }
    let gap = |from: usize, to: usize| ((counts[to] << 20) / counts[from].max(1), from, to);
    let mut gaps = BinaryHeap::from([gap(0, last)]);
    while let Some((_, from, to)) = gaps.pop().filter(|_| fleet.runner.ending().is_none()) {
        if to > from + 1 {
            let mean = (counts[from] * counts[to]).isqrt();
            let at = counts.partition_point(|&count| count < mean).clamp(from + 1, to - 1);
            solve(fleet, &mut rows[from..to], at - from, fleet.runner.settings())?;
            gaps.extend([gap(from, at), gap(at, to)]);
        }
    }
    Ok(rows)
}

/// Solves one of the rows, and bounds all by its prices.
fn solve(fleet: &Fleet, rows: &mut [Row], at: usize, settings: Settings) -> Result<(), Error> {
    let (instance, observer) = (fleet.with(rows[at].machines)?, fleet.runner.silent());
    let run = Run::new(&instance, settings, &observer);
    let Some(area) = unless_late(Area::solve(&run, TUNING.sizing.area_precision))? else {
        return Ok(());
    };
    unless_late(lpt::on_types(&run, &area.allotment))?;
    let (by_prices, discount) = (area_bounds(fleet, &area.prices), instance.bound_discount());
    rows[at].improve(run.makespan(), run.makespan_bound().saturating_sub(discount));
    for row in rows {
        row.improve(u64::MAX, by_prices(row.machines).saturating_sub(discount));
    }
    Ok(())
}

/// The bound that any prices give at each count, in whole numbers: every job pays at least its cheapest type,
/// and a machine earns at most its prices times the makespan.
fn area_bounds(fleet: &Fleet, prices: &[f64]) -> impl Fn(usize) -> u64 {
    let (instance, highest) = (&fleet.instance, prices.iter().copied().fold(0.0, f64::max));
    let whole =
        Vec::from_iter(prices.iter().map(|p| u128::from((p / highest * HIGHEST_PRICE) as u64)));
    let by_type = Vec::from_iter(whole.chunks(instance.dimensions()));
    let pays = |(kind, cost): (usize, &[u64])| -> u128 {
        cost.iter().zip(by_type[kind]).map(|(&ticks, price)| u128::from(ticks) * price).sum()
    };
    let cheapest = |job| instance.options(job).map(pays).min().unwrap_or(0);
    let paid: u128 = instance.distinct_jobs().map(|(job, n)| cheapest(job) * n as u128).sum();
    let earns = |kind: usize| by_type[kind].iter().sum::<u128>();
    let others = (0..by_type.len()).filter(|&kind| kind != fleet.kind);
    let others: u128 = others.map(|k| earns(k) * instance.types()[k].machines as u128).sum();
    let varied = earns(fleet.kind);
    move |machines| match others + varied * machines as u128 {
        0 => 0,
        earned => paid.div_ceil(earned) as u64,
    }
}
