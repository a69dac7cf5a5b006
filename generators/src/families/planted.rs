//! A hidden schedule that fills every machine to exactly T in every dimension.
//!
//! Why T is optimal: type k has a speed s(k). A job's *work* on a type is that speed times the sum
//! of its costs there, and no job has less work anywhere than on its planted type. The planted
//! schedule has total work T · D · Σ s(k) m(k); any schedule has at least as much, so some load is at
//! least T. With fewer jobs than machines, one job costs T everywhere instead.
//!
//! Nearly every job is cheapest on the fastest type, which has room for only its share.

use crate::draw::Draw;
use crate::error::SpecError;
use crate::family::Family;
use crate::layout::Layout;
use crate::parameter::Parameter;
use crate::shape::Shape;
use crate::sink::Sink;

pub(super) const FAMILY: Family = Family {
    name: "planted",
    about: "a shuffled perfect schedule: the optimum is known, and the cheapest type often wrong",
    parameters: &[SPEED_RATIO, MARKUP, DECOYS],
    layout: Layout::EVEN,
    generate,
};

const SPEED_RATIO: Parameter = Parameter::real(
    "speed_ratio",
    2.0,
    [1.0, 100.0],
    "the fastest type's speed over the slowest's",
);
const MARKUP: Parameter = Parameter::real(
    "markup",
    0.3,
    [0.0, 10.0],
    "on another type, a job's work grows by a random share up to this",
);
const DECOYS: Parameter = Parameter::real(
    "decoys",
    0.3,
    [0.0, 1.0],
    "chance that another type has no markup, so that prices cannot tell it from the planted one",
);

const MEAN_COST: usize = 10_000;
/// Speeds are integers, so that the proof's inequality is exact.
const SLOWEST: f64 = 1000.0;

fn generate(shape: &Shape, draw: &mut Draw, sink: &mut Sink) -> Result<Option<u64>, SpecError> {
    let makespan = (MEAN_COST * shape.jobs.div_ceil(sink.machines())) as u64;
    let (homes, costs) = plant(shape, draw, sink, makespan);
    let speeds = speeds(shape, draw);
    let (markup, decoys) = (shape.value(&MARKUP), shape.value(&DECOYS));
    let anchor = (shape.jobs < sink.machines()).then_some(0);
    let mut order: Vec<usize> = (0..shape.jobs).collect();
    draw.shuffle(&mut order);
    for job in order {
        let (home, planted) = (homes[job], &costs[job * shape.dimensions..][..shape.dimensions]);
        sink.job(|kind, cost| {
            cost.copy_from_slice(planted);
            if kind != home && anchor != Some(job) {
                let extra = if draw.chance(decoys) { 0.0 } else { draw.between(0.0, markup) };
                for cost in cost.iter_mut() {
                    let same_work = (*cost * speeds[home]).div_ceil(speeds[kind]);
                    *cost = same_work + (same_work as f64 * extra) as u64;
                }
                // The sum stays, but the job no longer fits the gaps it was cut for.
                cost.rotate_left(draw.index(shape.dimensions));
            }
            true
        })?;
    }
    Ok(Some(makespan))
}

/// Evenly spaced speeds, in random order.
fn speeds(shape: &Shape, draw: &mut Draw) -> Vec<u64> {
    let step = (shape.value(&SPEED_RATIO) - 1.0) / (shape.types - 1).max(1) as f64;
    let speed = |rank: usize| (SLOWEST * (1.0 + step * rank as f64)) as u64;
    let mut speeds: Vec<u64> = (0..shape.types).map(speed).collect();
    draw.shuffle(&mut speeds);
    speeds
}

/// Cuts the machines into jobs. Returns each job's type, and its costs there one job after another.
fn plant(shape: &Shape, draw: &mut Draw, sink: &Sink, makespan: u64) -> (Vec<usize>, Vec<u64>) {
    let mut machines: Vec<usize> = (0..shape.types)
        .flat_map(|kind| std::iter::repeat_n(kind, sink.machines_of(kind)))
        .collect();
    draw.shuffle(&mut machines);
    let (each, with_one_more) = (shape.jobs / machines.len(), shape.jobs % machines.len());
    let mut homes = Vec::with_capacity(shape.jobs);
    let mut costs = vec![0; shape.jobs * shape.dimensions];
    for (machine, &kind) in machines.iter().enumerate().take(shape.jobs) {
        let pieces = each + usize::from(machine < with_one_more);
        let sizes: Vec<f64> = (0..pieces).map(|_| draw.between(1.0, 4.0)).collect();
        for dimension in 0..shape.dimensions {
            let weights: Vec<u64> =
                sizes.iter().map(|size| (size * draw.between(400.0, 1000.0)) as u64).collect();
            for (piece, cost) in cut(makespan, &weights).enumerate() {
                costs[(homes.len() + piece) * shape.dimensions + dimension] = cost;
            }
        }
        homes.resize(homes.len() + pieces, kind);
    }
    (homes, costs)
}

/// Pieces in proportion to the weights that add up to exactly `total`.
fn cut(total: u64, weights: &[u64]) -> impl Iterator<Item = u64> {
    let sum = u128::from(weights.iter().sum::<u64>());
    let position = move |weight: u64| (u128::from(total) * u128::from(weight) / sum) as u64;
    weights.iter().scan(0, move |before, weight| {
        let start = position(*before);
        *before += weight;
        Some(position(*before) - start)
    })
}
