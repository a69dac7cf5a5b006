//! The area bound on a norm, in which a job above its type's level gets a machine of its own.
//!
//! As for the makespan, a column s gives every job one type. A job of length c on a type with the level t takes
//! the share c / max(c, t) of a machine, at the load max(c, t). That gives the column's usage U(s, k) and cost C(s).
//!
//! ```text
//! minimise  Σ_s λ_s · C(s)                               dual
//!           Σ_s λ_s · U(s, k) ≤ m_k   for each type k    what a machine earns: (p − 1) · t_k^p
//!           Σ_s λ_s           = 1
//! ```
//!
//! Subgradient steps on the levels give the first columns. They stall where many jobs change their type together,
//! as on machines that differ only in speed. Dantzig–Wolfe does not.

use super::rates::certify;
use super::{Allotment, LARGEST_ENTRY, LEAST_WEIGHT, attainable, longest_job};
use crate::base::figures::{BoundSource, Figure, Phase};
use crate::base::lp::{Lp, LpStatus};
use crate::base::run::{Halt, Run};
use crate::base::tuning::TUNING;
use crate::model::instance::Instance;
use crate::proof::certificate::{Certificate, NORM_SCALE, PoolPrices, ProofNode};
use crate::proof::powers::{self, Tangent};

/// The best load levels found.
pub(crate) struct NormArea {
    p: f64,
    /// The level of each type, in ticks.
    pub levels: Vec<f64>,
    pub allotment: Allotment,
}

/// What one pass over the jobs finds at some levels: a bound, and a column.
#[derive(Clone)]
struct Pass {
    levels: Vec<f64>,
    /// A proved bound on the norm, and the p-th root of the column's cost, in ticks.
    bound: f64,
    norm: f64,
    /// The machines' worth of work that each type gets.
    usage: Vec<f64>,
}

struct Search<'a> {
    run: &'a Run<'a>,
    p: f64,
    longest: f64,
    passes: Vec<Pass>,
    best: Pass,
}

impl NormArea {
    /// Solves the relaxation to the relative `precision`, and raises the run's bound.
    pub fn solve(run: &Run, p: f64, precision: f64) -> Result<NormArea, Halt> {
        run.timed(Phase::Area, || {
            let (instance, types) = (run.instance, run.instance.types().len());
            let longest = longest_job(instance) as f64;
            let alone = pass(instance, p, vec![0.0; types], longest, |_| {});
            certify(run, longest as u64, &vec![0; types], BoundSource::LongestJob)?;
            certify_levels(run, p, alone.bound, &[], BoundSource::LongestJob)?;

            let lengths =
                instance.distinct_jobs().map(|(job, count)| instance.length(job) * count as u64);
            let mean_load = lengths.sum::<u64>() as f64 / instance.machines() as f64;
            let first = pass(instance, p, vec![mean_load; types], longest, |_| {});
            let mut search = Search { run, p, longest, passes: vec![first.clone()], best: first };
            search.ascend(attainable(precision))?;
            let weights = search.mix(attainable(precision))?;
            let Search { passes, best, .. } = search;
            certify_levels(run, p, best.bound, &best.levels, BoundSource::Area)?;

            let choices = |(weight, Pass { levels, .. })| {
                let mut kinds = Vec::with_capacity(instance.groups().len());
                pass(instance, p, levels, longest, |kind| kinds.push(kind as u16));
                (weight, kinds)
            };
            let used = weights.into_iter().zip(passes).filter(|(weight, _)| *weight > LEAST_WEIGHT);
            let allotment = Allotment::of_mix(instance, &Vec::from_iter(used.map(choices)));
            Ok(NormArea { p, levels: best.levels, allotment })
        })
    }

    /// The prices of each type, with loads measured in `unit` ticks.
    pub fn tangents(&self, unit: f64) -> Vec<Tangent> {
        // No level of a useful bound exceeds the norm, and any levels are sound.
        self.levels.iter().map(|level| Tangent::at((level / unit).min(1.0), self.p)).collect()
    }
}

impl Search<'_> {
    fn try_levels(&mut self, levels: Vec<f64>) -> Result<(), Halt> {
        if let Err(halt @ Halt::TimeLimit) = self.run.checkpoint() {
            return Err(halt);
        }
        let found = pass(self.run.instance, self.p, levels, self.longest, |_| {});
        if found.bound > self.best.bound {
            self.best = found.clone();
        }
        self.passes.push(found);
        Ok(())
    }

    /// Subgradient steps on the levels' logarithms, of a size that shrinks to `precision`. Keeps the last passes,
    /// which zigzag about the optimum.
    fn ascend(&mut self, precision: f64) -> Result<(), Halt> {
        let (instance, tuning) = (self.run.instance, &TUNING.area);
        let decay = 1.0 - tuning.step_size_decay.of(instance.groups().len() as f64);
        let mut step_size = tuning.first_step_size;
        while step_size > precision {
            let Pass { levels, usage, .. } = self.passes.last().expect("there is a first pass");
            let next =
                levels.iter().zip(usage).zip(instance.types()).map(|((level, usage), kind)| {
                    level * (step_size * (usage / kind.machines.max(1) as f64 - 1.0).min(1.0)).exp()
                });
            self.try_levels(next.collect())?;
            step_size *= decay;
        }
        let kept = tuning.first_columns.of(instance.types().len());
        self.passes.drain(..self.passes.len().saturating_sub(kept));
        Ok(())
    }

    /// Dantzig–Wolfe. Returns the weights of the passes.
    fn mix(&mut self, precision: f64) -> Result<Vec<f64>, Halt> {
        let (run, p, machines) = (self.run, self.p, self.run.instance.machine_counts());
        let (mut lp, unit) = (Lp::new(), self.best.bound.max(1.0));
        let rows = lp.add_rows_at_most(machines.iter().map(|_| 1.0));
        let convexity = lp.add_row(1.0, 1.0);
        // The first columns may not mix to a solution.
        lp.add_column(LARGEST_ENTRY, rows.iter().map(|&row| (row, -1.0)));
        let (mut columns, mut weights) = (Vec::new(), vec![1.0; self.passes.len()]);
        for _ in 0..TUNING.area.norm_passes.of(machines.len() as f64) as usize {
            for Pass { norm, usage, .. } in &self.passes[columns.len()..] {
                let shares = usage.iter().zip(&machines).map(|(usage, &m)| usage / m.max(1) as f64);
                let entries = rows.iter().copied().zip(shares).chain([(convexity, 1.0)]);
                columns.push(lp.add_column((norm / unit).powf(p).min(LARGEST_ENTRY), entries));
            }
            run.count(Figure::LpSolves, 1);
            if lp.solve(run.time_left()) != LpStatus::Optimal {
                break;
            }
            weights = columns.iter().map(|&column| lp.value(column)).collect();
            if unit * lp.objective().powf(p.recip()) <= (1.0 + precision) * self.best.bound {
                break;
            }
            // In what all machines of a type earn, the bound is concave.
            let earns = |(level, &m): (&f64, &usize)| m as f64 * Tangent::at(level / unit, p).earns;
            let centre = Vec::from_iter(self.best.levels.iter().zip(&machines).map(earns));
            let asked = Vec::from_iter(rows.iter().map(|&row| lp.multiplier(row).max(0.0)));
            let reach = centre.iter().sum::<f64>() / asked.iter().sum::<f64>();
            let share = (1.0 - TUNING.area.smoothing).min(reach);
            let level = |((centre, asked), &m): ((f64, f64), &usize)| {
                let earns = (centre + share * (asked - centre)) / m.max(1) as f64;
                unit * (earns / (p - 1.0)).powf(p.recip())
            };
            let levels = Vec::from_iter(centre.into_iter().zip(asked).zip(&machines).map(level));
            // At a huge P the powers overflow.
            if !levels.iter().all(|level| level.is_finite()) {
                break;
            }
            self.try_levels(levels)?;
        }
        Ok(weights)
    }
}

/// Raises the run's bound to nearly `bound`, with these levels in ticks as its certificate.
fn certify_levels(
    run: &Run,
    p: f64,
    bound: f64,
    levels: &[f64],
    source: BoundSource,
) -> Result<(), Halt> {
    // Covers the checker's own margin, and the rounding of the levels.
    let bound = bound * (1.0 - 1e-9 - 4.0 * powers::margin(2.0, run.instance.jobs(), p));
    let pool = |level: &f64| PoolPrices {
        rates: vec![((level / bound).min(1.0) * NORM_SCALE) as u64],
        ..PoolPrices::default()
    };
    if bound > run.lower_bound() {
        let leaf = ProofNode { pools: levels.iter().map(pool).collect(), ..ProofNode::default() };
        run.certify(Certificate::on_norm(p, bound, vec![leaf]), source)?;
    }
    Ok(())
}

/// `chosen` gets the type of each group.
fn pass(
    instance: &Instance,
    p: f64,
    levels: Vec<f64>,
    longest: f64,
    mut chosen: impl FnMut(usize),
) -> Pass {
    // In this unit every job has a type on which its price cannot overflow.
    let unit = levels.iter().copied().fold(longest.max(1.0), f64::max);
    let prices: Vec<_> = levels.iter().map(|level| Tangent::at(level / unit, p)).collect();
    let (mut pay, mut usage) = (0.0, vec![0.0; levels.len()]);
    for (job, count) in instance.distinct_jobs() {
        let priced = instance.options(job).map(|(kind, cost)| {
            let length = cost[0] as f64;
            (prices[kind].of(length / unit), length, kind)
        });
        // Prices that underflow tie; the shorter option then wins.
        let cheapest = priced.reduce(|a, b| if (b.0, b.1) < (a.0, a.1) { b } else { a });
        let (price, length, kind) = cheapest.expect("every job can run somewhere");
        pay += count as f64 * price;
        usage[kind] += count as f64 * length / levels[kind].max(length).max(f64::MIN_POSITIVE);
        chosen(kind);
    }
    let earns = prices.iter().zip(instance.types());
    let earn: f64 = earns.map(|(price, kind)| price.earns * kind.machines as f64).sum();
    let power = powers::safe_sum(pay - earn, pay + earn, instance.jobs() + levels.len(), p);
    // A job pays its cost, and what its share of a machine earns.
    let earned: f64 = prices.iter().zip(&usage).map(|(price, usage)| price.earns * usage).sum();
    let norm = unit * (pay - earned).max(0.0).powf(p.recip());
    Pass { levels, bound: powers::safe_root(power, unit, p), norm, usage }
}
