//! The area bound on a norm, in which a job above its type's level gets a machine of its own.

use super::rates::certify;
use super::{Allotment, attainable, longest_job};
use crate::base::figures::{BoundSource, Phase};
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
    /// Rounded from the last passes.
    pub allotment: Allotment,
}

/// What one pass over the jobs finds.
struct Pass {
    /// A proved bound on the norm, in ticks.
    bound: f64,
    /// The machines' worth of work that each type gets.
    usage: Vec<f64>,
    choices: Vec<u16>,
}

impl NormArea {
    /// Ascends on the levels with a step size that shrinks to `precision`, and raises the run's bound.
    pub fn solve(run: &Run, p: f64, precision: f64) -> Result<NormArea, Halt> {
        run.timed(Phase::Area, || {
            let instance = run.instance;
            let longest = longest_job(instance) as f64;
            let machines = instance.machine_counts();
            let alone = pass(instance, p, &vec![0.0; machines.len()], longest);
            certify(run, longest as u64, &vec![0; machines.len()], BoundSource::LongestJob)?;
            certify_levels(run, p, alone.bound, &[], BoundSource::LongestJob)?;

            let lengths =
                instance.distinct_jobs().map(|(job, count)| instance.length(job) * count as u64);
            let work = lengths.sum::<u64>() as f64;
            let mut levels = vec![work / instance.machines() as f64; machines.len()];
            let (mut best, mut mix) = ((0.0, levels.clone()), Vec::new());
            let (mut step_size, decay) = (
                TUNING.area.first_step_size,
                1.0 - TUNING.area.step_size_decay.of(instance.groups().len() as f64),
            );
            while step_size > attainable(precision) {
                if let Err(halt @ Halt::TimeLimit) = run.checkpoint() {
                    return Err(halt);
                }
                let found = pass(instance, p, &levels, longest);
                if found.bound > best.0 {
                    best = (found.bound, levels.clone());
                }
                for ((level, usage), &machines) in levels.iter_mut().zip(found.usage).zip(&machines)
                {
                    *level *= (step_size * (usage / machines.max(1) as f64 - 1.0).min(1.0)).exp();
                }
                if mix.len() == TUNING.area.mixed_passes {
                    mix.remove(0);
                }
                mix.push((1.0, found.choices));
                step_size *= decay;
            }
            certify_levels(run, p, best.0, &best.1, BoundSource::Area)?;
            Ok(NormArea { p, levels: best.1, allotment: Allotment::of_mix(instance, &mix) })
        })
    }

    /// The prices of each type, with loads measured in `unit` ticks.
    pub fn tangents(&self, unit: f64) -> Vec<Tangent> {
        // No level of a useful bound exceeds the norm, and any levels are sound.
        self.levels.iter().map(|level| Tangent::at((level / unit).min(1.0), self.p)).collect()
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

fn pass(instance: &Instance, p: f64, levels: &[f64], longest: f64) -> Pass {
    // In this unit every job has a type on which its price cannot overflow.
    let unit = levels.iter().copied().fold(longest.max(1.0), f64::max);
    let prices: Vec<_> = levels.iter().map(|level| Tangent::at(level / unit, p)).collect();
    let (mut pay, mut usage) = (0.0, vec![0.0; levels.len()]);
    let mut choices = Vec::with_capacity(instance.groups().len());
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
        choices.push(kind as u16);
    }
    let earns = prices.iter().zip(instance.types());
    let earn: f64 = earns.map(|(price, kind)| price.earns * kind.machines as f64).sum();
    let power = powers::safe_sum(pay - earn, pay + earn, instance.jobs() + levels.len(), p);
    Pass { bound: powers::safe_root(power, unit, p), usage, choices }
}
