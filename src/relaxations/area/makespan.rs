//! The area bound on the makespan: for each type and dimension the work is at most m·T.
//!
//! The area LP splits each job over the types on which it fits. It is solved by Dantzig–Wolfe: a
//! column s gives every job one type, and has the work W(s, k, d) on type k in dimension d.
//!
//! ```text
//! minimise  T                                                       dual
//!           Σ_s λ_s · W(s, k, d) / m_k − T ≤ 0   for each k and d   m_k · price(k, d)
//!           Σ_s λ_s                        = 1                      the least priced work of a column
//!           λ, T ≥ 0
//! ```
//!
//! A price is what one more tick of work adds to T, so Σ m_k · price = 1. The column of least reduced
//! cost gives each job its cheapest type, and its priced work is a Lagrangian bound on T.

use super::rates::{certify, integer_rates, least_affordable};
use super::{Allotment, LARGEST_ENTRY, LEAST_WEIGHT, attainable, longest_job};
use crate::base::figures::{BoundSource, Figure, Phase};
use crate::base::lp::{Lp, LpStatus};
use crate::base::plan::AreaStart;
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::model::index::{Group, TypeId};
use crate::relaxations::ascent::Ascent;
use crate::relaxations::price_pass::CostTable;

/// The area LP's solution.
pub(crate) struct Area {
    /// A price for each type and dimension, with Σ m_k · price = 1.
    pub prices: Vec<f64>,
    pub allotment: Allotment,
    /// The LP's makespan, from above.
    level: f64,
}

impl Area {
    /// Solves the area LP to the relative `precision` and raises the run's bound, with a certificate.
    pub fn solve(run: &Run, precision: f64) -> Result<Area, Halt> {
        run.timed(Phase::Area, || Self::search(run, attainable(precision)))
    }

    /// A job may use only the types on which it fits in T, so the LP itself depends on T.
    fn search(run: &Run, precision: f64) -> Result<Area, Halt> {
        let instance = run.instance;
        let free = vec![0; instance.types().len() * instance.dimensions()];
        certify(run, longest_job(instance), &free, BoundSource::LongestJob)?;
        let mut area = Area::at_limit(run, u64::MAX, &vec![1.0; free.len()], precision)?;
        let mut target = run.makespan_bound();
        let too_long = |&(group, _, kind): &(Group, usize, TypeId)| {
            instance.cost_of(group, kind).is_some_and(|cost| cost.iter().any(|&cost| cost > target))
        };
        if !area.allotment.0.iter().any(too_long) {
            return Ok(area);
        }
        let mut feasible = f64::INFINITY;
        loop {
            let tried = Area::at_limit(run, target, &area.prices, precision)?;
            let reached = tried.level.max(target as f64);
            if reached < feasible {
                (feasible, area) = (reached, tried);
            }
            let lower = run.makespan_bound() as f64;
            let next = ((lower + feasible) / 2.0) as u64;
            if feasible - lower <= (TUNING.area.bisection_precisions * precision * lower).max(1.0)
                || next == target
            {
                return Ok(area);
            }
            target = next;
        }
    }

    /// Solves the LP in which no job takes a type where it exceeds `limit`, from the prices `start`.
    fn at_limit(run: &Run, limit: u64, start: &[f64], precision: f64) -> Result<Area, Halt> {
        let instance = run.instance;
        let table = CostTable::new(instance, limit);
        let counts = instance.types().iter().map(|kind| kind.machines as f64);
        let machines: Vec<f64> =
            counts.flat_map(|count| std::iter::repeat_n(count, instance.dimensions())).collect();
        let mut lp = Lp::new();
        let work_rows = lp.add_rows_at_most(machines.iter().map(|_| 0.0));
        let convexity = lp.add_row(1.0, 1.0);
        lp.add_column(1.0, work_rows.iter().map(|&row| (row, -1.0)));

        let work_at = |prices: &[f64]| -> Result<Vec<f64>, Halt> {
            let tallies = table.tally(&table.by_type(prices), run.settings.threads);
            run.checkpoint_after(table.steps(instance.types().len()))
                .map(|()| tallies.into_iter().flat_map(|tally| tally.work).collect())
        };
        let later_passes = TUNING.area.passes_after_first_columns;
        let (mut waiting, passes) = match run.plan().area_start {
            AreaStart::MultiplicativeWeights => (reweigh(start, &machines, work_at)?, later_passes),
            AreaStart::Ascent => (ascend(start, &machines, work_at)?, later_passes),
            AreaStart::Cold => {
                let passes = TUNING.area.passes.of(machines.len() as f64) as usize;
                (vec![normalised(start.to_vec(), &machines)], passes)
            }
        };
        let (mut lagrangian_bound, mut best_prices) = (f64::NEG_INFINITY, waiting[0].clone());
        // Each column with the prices that give it, and the columns' weights in the last optimum.
        let (mut columns, mut weights) = (Vec::new(), vec![1.0]);
        let (mut unit, mut level) = (None, f64::INFINITY);
        for _ in 0..waiting.len() + passes {
            let Some(prices) = waiting.pop() else { break };
            let work = work_at(&prices)?;
            let value: f64 = work.iter().zip(&prices).map(|(work, price)| work * price).sum();
            if value > lagrangian_bound {
                (lagrangian_bound, best_prices) = (value, prices.clone());
            }
            let unit = *unit.get_or_insert(value.max(run.makespan_bound() as f64).max(1.0));
            let mean_loads = work.iter().zip(&machines).map(|(work, m)| work / m.max(1.0) / unit);
            let entries =
                work_rows.iter().copied().zip(mean_loads.map(|load| load.min(LARGEST_ENTRY)));
            columns.push((lp.add_column(0.0, entries.chain([(convexity, 1.0)])), prices));
            if !waiting.is_empty() {
                continue;
            }
            run.count(Figure::LpSolves, 1);
            if lp.solve(run.time_left()) != LpStatus::Optimal {
                break;
            }
            level = lp.objective() * unit;
            weights = columns.iter().map(|&(column, _)| lp.value(column)).collect();
            if level - lagrangian_bound <= precision * level {
                break;
            }
            let duals =
                work_rows.iter().zip(&machines).map(|(&row, m)| lp.multiplier(row) / m.max(1.0));
            let smoothed = |(dual, best): (f64, &f64)| {
                TUNING.area.smoothing * best + (1.0 - TUNING.area.smoothing) * dual
            };
            waiting.push(normalised(duals.zip(&best_prices).map(smoothed).collect(), &machines));
        }

        let rates = integer_rates(&best_prices);
        let bound = least_affordable(run, &rates, limit).min(limit.saturating_add(1));
        if bound > run.makespan_bound() {
            certify(run, bound, &rates, BoundSource::Area)?;
        }
        let used = weights.iter().zip(&columns).filter(|(weight, _)| **weight > LEAST_WEIGHT);
        let mix: Vec<_> = used
            .map(|(&weight, (_, prices))| (weight, table.choices(&table.by_type(prices))))
            .collect();
        Ok(Area { prices: best_prices, allotment: Allotment::of_mix(instance, &mix), level })
    }
}

/// The best and the last prices of an ascent on their logarithms.
fn ascend(
    start: &[f64],
    machines: &[f64],
    work_at: impl Fn(&[f64]) -> Result<Vec<f64>, Halt>,
) -> Result<Vec<Vec<f64>>, Halt> {
    let prices_at = |point: &[f64]| {
        let highest = point.iter().copied().fold(f64::MIN, f64::max);
        normalised(point.iter().map(|x| (x - highest).max(-40.0).exp()).collect(), machines)
    };
    let mut tried = Vec::new();
    let evaluations = TUNING.area.ascent_passes * machines.len();
    let (_, best) = Ascent { step_size: 0.5, shortest_move: 1e-5, evaluations }.maximise(
        start.iter().map(|price| (price + 1e-9).ln()).collect(),
        |point| {
            let prices = prices_at(point);
            let work = work_at(&prices)?;
            let value: f64 = work.iter().zip(&prices).map(|(work, price)| work * price).sum();
            let slope = |row: usize| prices[row] * (work[row] - value * machines[row]);
            let slope = (0..machines.len()).map(slope).collect();
            tried.push(prices);
            Ok((value, slope))
        },
    )?;
    tried.drain(..tried.len().saturating_sub(TUNING.area.columns_per_row * machines.len()));
    tried.push(prices_at(&best));
    Ok(tried)
}

/// The last prices of multiplicative weights: a row's price grows with its load, by a shrinking step size.
fn reweigh(
    start: &[f64],
    machines: &[f64],
    work_at: impl Fn(&[f64]) -> Result<Vec<f64>, Halt>,
) -> Result<Vec<Vec<f64>>, Halt> {
    let mut tried = vec![normalised(start.iter().map(|price| price + 1e-9).collect(), machines)];
    for pass in 0..TUNING.area.reweighings {
        let (prices, step_size) = (&tried[pass], TUNING.area.reweighing_step_size.at(pass as u32));
        let work = work_at(prices)?;
        let mean = work.iter().zip(prices).map(|(work, price)| work * price).sum::<f64>() + 1e-9;
        let excess = work.iter().zip(machines).map(|(work, m)| work / m.max(1.0) / mean - 1.0);
        let next = prices
            .iter()
            .zip(excess)
            .map(|(price, excess)| price * (step_size * excess.min(1.0)).exp());
        tried.push(normalised(next.collect(), machines));
    }
    Ok(tried.split_off(tried.len() - TUNING.area.reweighed_columns))
}

fn normalised(mut prices: Vec<f64>, machines: &[f64]) -> Vec<f64> {
    prices.iter_mut().zip(machines).filter(|(_, m)| **m == 0.0).for_each(|(price, _)| *price = 0.0);
    let total: f64 = prices.iter().zip(machines).map(|(price, machines)| price * machines).sum();
    prices.iter_mut().for_each(|price| *price /= total);
    prices
}
