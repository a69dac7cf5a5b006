//! The area bound on the makespan: for each type and dimension the work is at most m·T.

use super::price_pass::CostTable;
use super::rates::{certify, integer_rates, least_affordable};
use super::{Kinds, attainable, longest_job, round_mix};
use crate::base::figures::{BoundSource, Figure, Phase};
use crate::base::lp::{Lp, LpStatus};
use crate::base::run::{Halt, Run};

/// The area LP's solution.
pub(crate) struct Area {
    /// A price for each type and dimension, with Σ m_k · price = 1.
    pub prices: Vec<f64>,
    /// The type of each job, rounded from the LP.
    pub kinds: Kinds,
    /// The LP's makespan, from above.
    level: f64,
}

/// How far each step leans towards the best prices so far.
const SMOOTHING: f64 = 0.6;
/// Keeps the work of a very poor choice of types within what Clp can take.
const LARGEST_ENTRY: f64 = 1e7;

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
        let too_long = |(job, &kind): (usize, &usize)| {
            instance.cost(job, kind).is_some_and(|cost| cost.iter().any(|&cost| cost > target))
        };
        if !area.kinds.iter().enumerate().any(too_long) {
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
            if feasible - lower <= (4.0 * precision * lower).max(1.0) || next == target {
                return Ok(area);
            }
            target = next;
        }
    }

    /// Dantzig–Wolfe: each column is the work of one price pass, and the master mixes them.
    fn at_limit(run: &Run, limit: u64, start: &[f64], precision: f64) -> Result<Area, Halt> {
        let instance = run.instance;
        let table = CostTable::new(instance, limit);
        let counts = instance.types().iter().map(|kind| kind.machines as f64);
        let machines: Vec<f64> =
            counts.flat_map(|count| std::iter::repeat_n(count, instance.dimensions())).collect();
        let mut lp = Lp::new();
        (0..machines.len()).for_each(|_| _ = lp.add_row(f64::NEG_INFINITY, 0.0));
        let mixing = lp.add_row(1.0, 1.0);
        lp.add_column(1.0, (0..machines.len()).map(|row| (row, -1.0)));

        let mut prices = normalised(start.to_vec(), &machines);
        let mut best = (f64::NEG_INFINITY, prices.clone());
        let (mut tried, mut weights) = (Vec::new(), vec![1.0]);
        let (mut unit, mut level) = (None, f64::INFINITY);
        for _ in 0..(60 * machines.len()).min(3000) {
            run.checkpoint()?;
            let work = table.work(&prices, run.settings.threads);
            let value: f64 = work.iter().zip(&prices).map(|(work, price)| work * price).sum();
            if value > best.0 {
                best = (value, prices.clone());
            }
            let unit = *unit.get_or_insert(value.max(run.makespan_bound() as f64).max(1.0));
            let share = |row: usize| work[row] / machines[row].max(1.0) / unit;
            let entries = (0..machines.len()).map(|row| (row, share(row).min(LARGEST_ENTRY)));
            lp.add_column(0.0, entries.chain([(mixing, 1.0)]));
            tried.push(prices);
            run.count(Figure::LpSolves, 1);
            if lp.solve(run.time_left()) != LpStatus::Optimal {
                break;
            }
            (level, weights) = (lp.objective() * unit, lp.values()[1..].to_vec());
            if level - best.0 <= precision * level {
                break;
            }
            let dual = |row: usize| (-lp.duals()[row]).max(0.0) / machines[row].max(1.0);
            let blend = |row: usize| SMOOTHING * best.1[row] + (1.0 - SMOOTHING) * dual(row);
            prices = normalised((0..machines.len()).map(blend).collect(), &machines);
        }

        let rates = integer_rates(&best.1);
        let bound = least_affordable(instance, &rates, limit).min(limit.saturating_add(1));
        if bound > run.makespan_bound() {
            certify(run, bound, &rates, BoundSource::Area)?;
        }
        let used = weights.iter().zip(&tried).filter(|(weight, _)| **weight > 1e-9);
        let mix: Vec<_> = used.map(|(&weight, prices)| (weight, table.choices(prices))).collect();
        Ok(Area { prices: best.1, kinds: round_mix(instance, &mix), level })
    }

    /// The prices as integers, for exact arithmetic.
    pub fn rates(&self) -> Vec<u64> {
        integer_rates(&self.prices)
    }
}

fn normalised(mut prices: Vec<f64>, machines: &[f64]) -> Vec<f64> {
    prices.iter_mut().zip(machines).filter(|(_, m)| **m == 0.0).for_each(|(price, _)| *price = 0.0);
    let total: f64 = prices.iter().zip(machines).map(|(price, machines)| price * machines).sum();
    prices.iter_mut().for_each(|price| *price /= total);
    prices
}
