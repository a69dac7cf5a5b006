//! The configuration LP for the makespan: the least factor on the number of machines with which
//! the jobs fit in a capacity. Above 1, its prices refute that capacity.

use super::generation::{Generation, Goal};
use super::knapsack::Knapsack;
use super::pool::Pool;
use super::room::RoomValue;
use super::{Effort, Found, Item};
use crate::base::classes::Classes;
use crate::base::figures::{BoundSource, Figure, Phase};
use crate::base::run::{Halt, Run};
use crate::model::ticks;
use crate::proof::certificate::{Certificate, Checked, MAX_RATE, PricedClass, TypePrices};
use crate::relaxations::area::Area;

/// Every machine may be loaded to `capacity` in every dimension.
pub(crate) struct Capacity<'a> {
    pub capacity: u64,
    pub area: &'a Area,
    pub dimensions: usize,
}

/// Factors up to this count as feasible.
const FEASIBLE: f64 = 1.0 + 1e-7;
/// Factors from this on leave enough margin to survive rounding the prices.
const REFUTABLE: f64 = 1.0 + 2e-5;

impl Goal for Capacity<'_> {
    fn unit(&self) -> f64 {
        self.capacity.max(1) as f64
    }

    fn level(&self, _: usize) -> f64 {
        self.unit()
    }

    fn has_capacity(&self) -> bool {
        true
    }

    fn shortfall_cost(&self) -> f64 {
        10.0
    }

    fn favourite(&self, job: usize) -> usize {
        self.area.kinds[job]
    }

    fn area_price(&self, kind: usize, size: &[u64]) -> f64 {
        ticks::priced(size, &self.area.prices[kind * self.dimensions..]) / self.unit()
    }

    fn area_rates(&self, kind: usize) -> Vec<f64> {
        let prices = &self.area.prices[kind * self.dimensions..][..self.dimensions];
        prices.iter().map(|price| price / self.unit()).collect()
    }

    fn cost(&self, _: &[u64]) -> f64 {
        0.0
    }

    fn room(&self, load: &[u64], _: &RoomValue) -> Option<Vec<u64>> {
        load.iter().map(|&load| self.capacity.checked_sub(load)).collect()
    }

    fn best_pattern(&self, items: &[Item], value: &RoomValue, nodes: usize) -> Found {
        Knapsack::new(items, value, self.capacity).best(0.0, nodes)
    }

    /// Goes on a little past feasibility, since a dive lives on the LP's slack.
    fn settle(&self, generation: &mut Generation) -> Result<bool, Halt> {
        let limit = generation.work + generation.effort.doubling(WORK);
        let mut spare_steps = generation.effort.doubling(3).min(30);
        loop {
            let (primal, dual) = (generation.primal, generation.dual());
            if primal <= FEASIBLE {
                if spare_steps == 0 || primal - dual <= 0.3 * (1.0 - dual) {
                    return Ok(true);
                }
                spare_steps -= 1;
            } else if dual > REFUTABLE && dual - 1.0 > 0.5 * (primal - 1.0) && dual <= primal {
                return Ok(false);
            }
            if generation.work > limit || !generation.step()? {
                return Ok(primal <= FEASIBLE);
            }
        }
    }
}

/// The work that one LP may take at the lowest effort.
const WORK: usize = 30_000_000;

/// Searches on T with the configuration LP, raising the run's bound with each refutation, until a
/// target within `resolution` of the bound stands. Returns that target, and the work done.
pub(crate) fn raise_makespan_bound(
    run: &Run,
    area: &Area,
    delta: f64,
    resolution: f64,
    effort: Effort,
    pool: &mut Pool,
) -> Result<(u64, usize), Halt> {
    let (mut standing, mut work) = (None::<u64>, 0);
    let mut stride = resolution;
    let mut try_decisive = true;
    loop {
        run.checkpoint()?;
        let lower = run.makespan_bound();
        let decisive = run.decisive_target().map(|target| target.max(lower));
        let target = match (standing, decisive) {
            (Some(standing), _)
                if standing.saturating_sub(lower) as f64 <= resolution * lower as f64 =>
            {
                return Ok((standing.max(lower), work));
            }
            (None, Some(decisive)) if std::mem::take(&mut try_decisive) => decisive,
            (None, _) => lower + (stride * lower as f64) as u64,
            // The bound is most often close to where it stands, so gallop as well as bisect.
            (Some(standing), _) => {
                lower + ((standing - lower) / 2).min((2.0 * stride * lower as f64) as u64)
            }
        };
        run.count(Figure::DecisionCalls, 1);
        let classes =
            run.timed(Phase::Classify, || Classes::for_target(run.instance, target, delta));
        let goal = Capacity { capacity: target, area, dimensions: run.instance.dimensions() };
        let mut generation = Generation::new(run, &classes, &goal, &[], pool, effort)?;
        let certificate = refute(&mut generation, target)?;
        generation.keep_in(pool);
        work += generation.work;
        let verdict = if certificate.is_some() { "refuted" } else { "stands" };
        let (primal, dual) = (generation.primal, generation.dual());
        run.note(format_args!(
            "T = {target} ticks, δ = {delta:.4}: {verdict}, LP in [{dual:.4}, {primal:.4}]"
        ));
        match certificate {
            Some(certificate) => {
                run.raise_certified(certificate, BoundSource::ConfigurationLp)?;
                stride *= 3.0;
            }
            None => standing = Some(target),
        }
    }
}

/// Generates columns until the LP is feasible, the work is spent, or the prices are a proof.
fn refute(generation: &mut Generation, target: u64) -> Result<Option<Checked>, Halt> {
    let limit = generation.effort.doubling(WORK);
    let mut converged = false;
    while generation.primal > FEASIBLE && generation.work < limit {
        let (primal, dual) = (generation.primal, generation.dual());
        // Waiting for a good share of the margin pays: the proof's search is pruned by it.
        if dual > REFUTABLE && (converged || dual - 1.0 > 0.4 * (primal - 1.0)) {
            let run = generation.run;
            match run.timed(Phase::Certify, || attempt_proof(generation, target, limit))? {
                Attempt::Proved(certificate) => return Ok(Some(certificate)),
                Attempt::Corrected => generation.solve()?,
                Attempt::Failed => return Ok(None),
            }
        } else if converged {
            break;
        }
        converged = !generation.step()?;
    }
    Ok(None)
}

enum Attempt {
    Proved(Checked),
    /// Some pattern earns more than was known.
    Corrected,
    Failed,
}

/// Spends the centre's margin on generous earnings, searches for a pattern that beats them, and
/// if there is none rounds the prices to integers and runs the exact check.
fn attempt_proof(generation: &mut Generation, target: u64, limit: usize) -> Result<Attempt, Halt> {
    let (run, margin) = (generation.run, generation.dual().min(2.0) - 1.0);
    let machines = generation.master.open.iter().map(|&machines| machines as f64);
    let earned: f64 = machines.clone().zip(&generation.earns).map(|(m, earns)| m * earns).sum();
    // A type without earnings still needs a little for the rounding.
    let allowance = 0.05 * margin * earned.max(1e-12) / machines.sum::<f64>();
    let values: Vec<RoomValue> = (0..generation.earns.len())
        .map(|kind| generation.master.room_value(kind, &generation.centre))
        .collect();
    let highest = generation.earns.iter().copied().fold(1e-12, f64::max);
    let scale = (1_u64 << 28) as f64 * target.max(1) as f64 / highest;

    let (mut types, mut nodes) = (Vec::new(), 0);
    for (kind, value) in values.iter().enumerate() {
        let items = generation.master.items(kind, &generation.centre);
        let knapsack = Knapsack::new(&items, value, target);
        let generous = generation.earns[kind] * (1.0 + 0.7 * margin);
        let found = knapsack.best(generous, (limit / 10).min(1 << 26));
        run.checkpoint()?;
        (generation.work, nodes) = (generation.work + 3 * found.nodes, nodes + found.nodes);
        if found.value > generous * (1.0 + 1e-9) && generation.master.open[kind] > 0 {
            generation.offer(kind, found.slots, value, false);
            return Ok(Attempt::Corrected);
        } else if !found.complete {
            return Ok(Attempt::Failed);
        }
        let earns = generation.earns[kind] * (1.0 + 0.9 * margin) + allowance;
        types.push(integer_prices(generation.master.classes, &knapsack, value, earns, scale));
    }

    let certificate = Certificate { bound: target + 1, types };
    let (mut steps, most_steps) = (0_usize, 10 * nodes + 100_000);
    let mut stop = || {
        steps += 1;
        steps > most_steps || steps % 4096 == 0 && run.checkpoint().is_err()
    };
    let verdict = Checked::new(certificate, run.instance, &mut stop);
    generation.work += 5 * steps;
    Ok(match verdict {
        Ok(checked) => Attempt::Proved(checked),
        Err(fault) => {
            run.count(Figure::FailedChecks, 1);
            run.note(format_args!("the exact check refuses the prices: {fault}"));
            Attempt::Failed
        }
    })
}

fn integer_prices(
    classes: &Classes,
    knapsack: &Knapsack,
    value: &RoomValue,
    earns: f64,
    scale: f64,
) -> TypePrices {
    let rate = |rate: f64| ((rate * scale) as u64).min(MAX_RATE);
    let rates = |rates: &Vec<f64>| rates.iter().copied().map(rate).collect();
    let priced = |item: &Item| PricedClass {
        price: (item.price * scale) as u128,
        jobs: classes.list[item.class].jobs.clone(),
    };
    // Classes that the search has left out pay f(cost), which is at least their price.
    let searched: Vec<PricedClass> = knapsack.items.iter().map(priced).collect();
    let mut hints: Vec<Vec<u64>> =
        knapsack.hints.iter().filter(|_| !searched.is_empty()).map(rates).collect();
    hints.dedup();
    TypePrices {
        earns: (earns * scale).ceil() as u128,
        rates: rates(&value.rates),
        minima: value.minima.iter().map(|&(a, x, b, y)| (a, rate(x), b, rate(y))).collect(),
        classes: searched,
        hints,
    }
}
