//! The mode bound: the area bound, with machines told apart by their number of jobs.
//!
//! A *mode* is a type and a range of counts [lo, hi]. The LP splits the jobs over the modes.
//!
//! ```text
//! variables  x_jq ≥ 0  the part of job j in mode q;  y_q ≥ 0  machines in mode q
//! rows       Σ_q x_jq = 1                             dual v_j: a job's price
//!            lo·y_q ≤ Σ_j x_jq ≤ hi·y_q               dual a_q: a base price for each job
//!            Σ_j c_jd·x_jq ≤ T·y_q, for each d        dual r_qd: the price of a tick
//!            Σ_{q of type k} y_q ≤ m_k                dual e_k: what a machine earns
//! ```
//! Only the dual is solved, over e and r. The base a_q is the highest at which no machine earns more
//! than e, and a job pays the least of a_q + r_q · c_j. So an evaluation is one pass over the jobs.

use super::area::Area;
use super::ascent::Ascent;
use super::price_pass::{CostTable, Offer};
use crate::base::figures::{BoundSource, Phase};
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::model::instance::Instance;
use crate::proof::certificate::{Certificate, MAX_RATE, PoolPrices, ProofNode};

#[derive(Clone, Copy)]
struct Mode {
    kind: usize,
    fewest: f64,
    most: f64,
}

/// The price of each group, and the pools.
type Leaf = (Vec<u128>, Vec<PoolPrices>);

/// A dual point has e for each type, and then r·T for each mode and dimension. Signs are ignored.
struct Modes<'a> {
    instance: &'a Instance,
    modes: Vec<Mode>,
    table: CostTable,
    /// How many jobs each one in the table stands for.
    weight: f64,
    /// The options that the table has are those up to this.
    limit: u64,
    threads: usize,
}

/// Raises the run's bound to within `resolution` of the LP's. If that is a gain, returns each group's
/// price, scaled so that an average machine earns 1.
pub(crate) fn raise_bound(
    run: &Run,
    area: &Area,
    resolution: f64,
) -> Result<Option<Vec<f64>>, Halt> {
    let instance = run.instance;
    let evaluations =
        TUNING.area.mode_passes * instance.types().len() * (1 + 4 * instance.dimensions());
    let ascent = Ascent { step_size: 0.3, shortest_move: 1e-4, evaluations };
    if !run.plan().has_mode_bound {
        return Ok(None);
    }
    run.timed(Phase::Area, || {
        let start = run.makespan_bound();
        let limit = run.makespan().min(start + start / TUNING.area.mode_reach_part);
        let modes = Modes::new(run, area, limit);
        let (mut point, mut bound, mut best) = (modes.area_point(area), start, None);
        let (mut stride, mut open) = (resolution, limit);
        // Dinkelbach's method: prices that refute one target mostly refute higher ones too.
        while open > bound + (resolution * bound as f64) as u64
            && run.decisive_target().is_none_or(|decisive| bound <= decisive)
        {
            let target = (bound + (stride * bound as f64) as u64)
                .min(bound.midpoint(open))
                .max(bound + (resolution * bound as f64) as u64);
            let evaluate = |point: &[f64]| {
                run.checkpoint_after(modes.table.steps(modes.modes.len()))
                    .map(|()| modes.ratio(point, target))
            };
            let (ratio, found) = ascent.maximise(point.clone(), evaluate)?;
            run.note(format_args!("T = {target} ticks, by modes: {ratio:.5}"));
            let Some((raised, leaf)) = modes.leaf(&found, target) else {
                open = target;
                continue;
            };
            (bound, best, point, stride) =
                (raised, Some(leaf), found, TUNING.area.mode_stride * (ratio - 1.0));
            let mean = modes.earn(&point) / instance.machines() as f64;
            point.iter_mut().for_each(|price| *price /= mean);
        }
        let Some((prices, pools)) = best else { return Ok(None) };
        let paid = |group| prices[group] as f64 * instance.count(group) as f64;
        let scale = instance.machines() as f64 / instance.groups().map(paid).sum::<f64>();
        let scaled = prices.iter().map(|&price| price as f64 * scale).collect();
        let leaf = ProofNode::by_group(instance, prices, pools);
        run.certify(Certificate::on_makespan(bound, vec![leaf]), BoundSource::Modes)?;
        Ok(Some(scaled))
    })
}

impl<'a> Modes<'a> {
    /// For each type: the two counts around the area LP's mean, all fewer, and all more.
    fn new(run: &'a Run, area: &Area, limit: u64) -> Self {
        let mut jobs = vec![0; run.instance.types().len()];
        area.allotment.0.iter().for_each(|&(_, count, kind)| jobs[kind] += count);
        let mut modes = Vec::new();
        for (kind, machines) in run.instance.machine_counts().into_iter().enumerate() {
            let Some(mean) = usize::checked_div(jobs[kind], machines) else { continue };
            let q = mean.max(2) as f64;
            let ranges = [(1.0, q - 1.0), (q, q), (q + 1.0, q + 1.0), (q + 2.0, f64::INFINITY)];
            modes.extend(ranges.map(|(fewest, most)| Mode { kind, fewest, most }));
        }
        let (jobs, threads) = (run.instance.jobs(), run.settings.threads);
        let (table, weight) = if run.instance.groups().len() <= TUNING.area.mode_sample {
            (CostTable::new(run.instance, limit), 1.0)
        } else {
            let sample =
                rand::seq::index::sample(&mut run.random(0), jobs, TUNING.area.mode_sample);
            let sample = sample.into_iter().map(|job| (job, 1));
            (
                CostTable::of_jobs(run.instance, limit, sample),
                jobs as f64 / TUNING.area.mode_sample as f64,
            )
        };
        Modes { instance: run.instance, modes, table, weight, limit, threads }
    }

    fn area_point(&self, area: &Area) -> Vec<f64> {
        let of_type = |kind: usize| {
            let prices =
                &area.prices[kind * self.instance.dimensions()..][..self.instance.dimensions()];
            prices
                .iter()
                .map(|price| price * self.instance.machines() as f64 + TUNING.area.mode_lift)
        };
        let earns = (0..self.instance.types().len()).map(|kind| of_type(kind).sum());
        earns.chain(self.modes.iter().flat_map(|mode| of_type(mode.kind))).collect()
    }

    fn earn(&self, point: &[f64]) -> f64 {
        self.instance
            .types()
            .iter()
            .zip(point)
            .map(|(kind, e)| kind.machines as f64 * e.abs())
            .sum()
    }

    /// Each mode's offer, with the count that limits its base.
    fn offers(&self, point: &[f64], target: u64) -> (Vec<Offer>, Vec<f64>) {
        let rates = point[self.instance.types().len()..].chunks_exact(self.instance.dimensions());
        let offer = |(&Mode { kind, fewest, most }, rates): (&Mode, &[f64])| {
            let left = point[kind].abs() - rates.iter().map(|rate| rate.abs()).sum::<f64>();
            let count = if left >= 0.0 { most } else { fewest };
            let rates = rates.iter().map(|rate| rate.abs() / target as f64).collect();
            (Offer { kind, base: left / count, rates }, count)
        };
        self.modes.iter().zip(rates).map(offer).unzip()
    }

    /// What the jobs pay over what the machines earn, and a subgradient.
    fn ratio(&self, point: &[f64], target: u64) -> (f64, Vec<f64>) {
        let (offers, counts) = self.offers(point, target);
        let (mut pay, mut slope) = (0.0, vec![0.0; self.instance.types().len()]);
        let tallies = self.table.tally(&offers, self.threads);
        for ((offer, count), tally) in offers.iter().zip(counts).zip(tallies) {
            pay += offer.base * tally.jobs;
            pay += offer.rates.iter().zip(&tally.work).map(|(rate, work)| rate * work).sum::<f64>();
            slope[offer.kind] += tally.jobs / count;
            slope.extend(tally.work.iter().map(|work| work / target as f64 - tally.jobs / count));
        }
        let ratio = self.weight * pay / self.earn(point);
        slope
            .iter_mut()
            .zip(self.instance.types())
            .for_each(|(s, k)| *s -= ratio * k.machines as f64 / self.weight);
        slope.iter_mut().zip(point).for_each(|(slope, price)| *slope *= price.signum());
        (ratio, slope)
    }

    /// The highest bound that the point proves in integers, with its leaf, if that is above `target`.
    fn leaf(&self, point: &[f64], target: u64) -> Option<(u64, Leaf)> {
        let (offers, _) = self.offers(point, target);
        let highest = offers.iter().flat_map(|offer| &offer.rates).fold(0.0, |a: f64, &b| a.max(b));
        let mean = self.earn(point) / self.instance.machines() as f64;
        let scale = (MAX_RATE as f64 / highest).min(target as f64 * 2_f64.powi(18) / mean);
        let whole = |offer: &Offer| -> (i128, Vec<u64>) {
            let rates = offer.rates.iter().map(|rate| (rate * scale) as u64);
            ((offer.base * scale).floor() as i128, rates.collect())
        };
        let whole: Vec<(i128, Vec<u64>)> = offers.iter().map(whole).collect();
        let price = |job: usize| {
            let prices = self.modes.iter().zip(&whole).filter_map(|(mode, (base, rates))| {
                let cost = self.instance.cost(job, mode.kind)?;
                let fits = cost.iter().all(|&cost| cost <= self.limit);
                fits.then(|| base + crate::proof::knapsack::dot(rates, cost))
            });
            prices.min().unwrap_or(0).max(0) as u128
        };
        let prices: Vec<u128> = self.instance.distinct_jobs().map(|(job, _)| price(job)).collect();
        let pools = |target: u64| {
            let zero =
                PoolPrices { rates: vec![0; self.instance.dimensions()], ..Default::default() };
            let mut pools = vec![zero; self.instance.types().len()];
            for (mode, (base, rates)) in self.modes.iter().zip(&whole) {
                let count = if *base > 0 { mode.most } else { mode.fewest };
                let room = rates.iter().map(|&rate| i128::from(rate) * i128::from(target));
                let earns = (count as i128 * base + room.sum::<i128>()).max(0) as u128;
                pools[mode.kind].earns = pools[mode.kind].earns.max(earns);
                pools[mode.kind].hints.push(rates.clone());
            }
            pools
        };
        let counts = self.instance.distinct_jobs().map(|(_, count)| count as u128);
        let pay: u128 = prices.iter().zip(counts).map(|(price, count)| price * count).sum();
        let is_refuted = |target: u64| {
            let earns = pools(target).into_iter().zip(self.instance.machine_counts());
            earns.map(|(pool, machines)| pool.earns * machines as u128).sum::<u128>() < pay
        };
        let (mut refuted, mut standing) =
            (Some(target).filter(|&t| is_refuted(t))?, self.limit + 1);
        while standing - refuted > 1 {
            let middle = refuted.midpoint(standing);
            *if is_refuted(middle) { &mut refuted } else { &mut standing } = middle;
        }
        Some((refuted + 1, (prices, pools(refuted))))
    }
}
