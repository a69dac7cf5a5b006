//! The area bound on a norm, in which a job above its type's level gets a machine of its own.

use super::{Kinds, attainable, longest_job, round_mix};
use crate::base::figures::{BoundSource, Phase};
use crate::base::run::{Halt, Run};
use crate::model::instance::Instance;
use crate::proof::powers;

/// A type's prices at the load level t: a job of length c pays g(c), which is p·t^(p−1)·c up to t
/// and c^p + (p−1)·t^p beyond. As g is convex and g(0) = 0, the jobs of one machine pay at most
/// g(load) ≤ load^p + (p−1)·t^p.
#[derive(Debug, Clone, Copy)]
pub(crate) struct NormPrice {
    p: f64,
    level: f64,
    /// The slope of g up to the level.
    pub rate: f64,
    /// The most that a machine earns above its own cost: (p−1)·t^p.
    pub earns: f64,
}

impl NormPrice {
    pub fn at_level(level: f64, p: f64) -> NormPrice {
        NormPrice { p, level, rate: p * level.powf(p - 1.0), earns: (p - 1.0) * level.powf(p) }
    }

    /// The function g.
    pub fn of(&self, length: f64) -> f64 {
        if length <= self.level { self.rate * length } else { length.powf(self.p) + self.earns }
    }
}

/// The best load levels found.
pub(crate) struct NormArea {
    p: f64,
    /// The level of each type, in ticks.
    pub levels: Vec<f64>,
    /// The type of each job, rounded from the last steps.
    pub kinds: Kinds,
}

/// The last steps zigzag about the optimum, so their choices mix to a nearly optimal split.
const MIXED_STEPS: usize = 16;

/// What one pass over the jobs finds.
struct Pass {
    /// A proved bound on the norm, in ticks.
    bound: f64,
    /// The machines' worth of work that each type gets.
    usage: Vec<f64>,
    choices: Vec<u16>,
}

impl NormArea {
    /// Ascends on the levels with shrinking steps, down to `precision`, and raises the run's bound.
    pub fn solve(run: &Run, p: f64, precision: f64) -> Result<NormArea, Halt> {
        run.timed(Phase::Area, || {
            let instance = run.instance;
            let longest = longest_job(instance) as f64;
            let machines = instance.machine_counts();
            let alone = pass(instance, p, &vec![0.0; machines.len()], longest);
            run.raise_norm_bound(alone.bound.max(longest), BoundSource::LongestJob)?;

            let work: f64 = (0..instance.jobs()).map(|job| instance.length(job) as f64).sum();
            let mut levels = vec![work / instance.machines() as f64; machines.len()];
            let (mut best, mut mix) = ((0.0, levels.clone()), Vec::new());
            // Small instances can afford to shrink the step slowly, which crosses ridges better.
            let decay = 1.0 - (instance.jobs() as f64 / 1e6).clamp(0.025, 0.1);
            let mut step = 1.0;
            while step > attainable(precision) {
                if let Err(halt @ Halt::TimeLimit) = run.checkpoint() {
                    return Err(halt);
                }
                let found = pass(instance, p, &levels, longest);
                if found.bound > best.0 {
                    best = (found.bound, levels.clone());
                }
                for ((level, usage), &machines) in levels.iter_mut().zip(found.usage).zip(&machines)
                {
                    *level *= (step * (usage / machines.max(1) as f64 - 1.0).min(1.0)).exp();
                }
                if mix.len() == MIXED_STEPS {
                    mix.remove(0);
                }
                mix.push((1.0, found.choices));
                step *= decay;
            }
            run.raise_norm_bound(best.0, BoundSource::Area)?;
            Ok(NormArea { p, levels: best.1, kinds: round_mix(instance, &mix) })
        })
    }

    /// The prices of each type, with loads measured in `unit` ticks.
    pub fn prices(&self, unit: f64) -> Vec<NormPrice> {
        // No level of a useful bound exceeds the norm, and any levels are sound.
        self.levels
            .iter()
            .map(|level| NormPrice::at_level((level / unit).min(1.0), self.p))
            .collect()
    }
}

fn pass(instance: &Instance, p: f64, levels: &[f64], longest: f64) -> Pass {
    // In this unit every job has a type on which its price cannot overflow.
    let unit = levels.iter().copied().fold(longest.max(1.0), f64::max);
    let prices: Vec<_> = levels.iter().map(|level| NormPrice::at_level(level / unit, p)).collect();
    let (mut pay, mut usage) = (0.0, vec![0.0; levels.len()]);
    let mut choices = Vec::with_capacity(instance.jobs());
    for job in 0..instance.jobs() {
        let priced = instance.options(job).map(|(kind, cost)| {
            let length = cost[0] as f64;
            (prices[kind].of(length / unit), length, kind)
        });
        // Prices that underflow tie; the shorter option then wins.
        let cheapest = priced.reduce(|a, b| if (b.0, b.1) < (a.0, a.1) { b } else { a });
        let (price, length, kind) = cheapest.expect("every job can run somewhere");
        pay += price;
        usage[kind] += length / levels[kind].max(length).max(f64::MIN_POSITIVE);
        choices.push(kind as u16);
    }
    let earns = prices.iter().zip(instance.types());
    let earn: f64 = earns.map(|(price, kind)| price.earns * kind.machines as f64).sum();
    let power = powers::safe_sum(pay - earn, pay + earn, instance.jobs() + levels.len(), p);
    Pass { bound: powers::safe_root(power, unit, p), usage, choices }
}
