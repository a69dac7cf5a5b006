//! A mixed cluster: many CPUs and a few accelerators, running calls of a few kernels.

use crate::draw::Draw;
use crate::error::SpecError;
use crate::family::Family;
use crate::layout::Layout;
use crate::parameter::Parameter;
use crate::shape::Shape;
use crate::sink::{Sink, ticks};

pub(super) const FAMILY: Family = Family {
    name: "cpu-gpu",
    about: "kernel classes with their own speed-up on each accelerator; some are CPU-only",
    parameters: &[CLASSES, SPEEDUP, CPU_ONLY, SPREAD],
    layout: Layout {
        shares: (4, 1),
        type_names: &["cpu", "gpu", "fpga", "tpu"],
        dimension_names: &["time", "memory", "bandwidth", "energy", "io"],
    },
    generate,
};

const CLASSES: Parameter = Parameter::whole("classes", 12, [1, 1000], "number of kernel classes");
const SPEEDUP: Parameter = Parameter::real(
    "speedup",
    16.0,
    [1.0, 1000.0],
    "the most that an accelerator speeds a class up; the least is 0.7",
);
const CPU_ONLY: Parameter =
    Parameter::real("cpu_only", 0.2, [0.0, 1.0], "share of the classes that run only on the CPU");
const SPREAD: Parameter = Parameter::real(
    "spread",
    0.3,
    [0.0, 1.5],
    "deviation of the log of a job's size within its class",
);

/// Transfers can make a kernel slower on an accelerator.
const LEAST_SPEEDUP: f64 = 0.7;
/// Two calls of the same size differ by up to this share in each cost.
const JITTER: f64 = 0.08;

/// A kernel's typical costs on each type, or `None` where it has no implementation.
type Class = Vec<Option<Vec<f64>>>;

fn generate(shape: &Shape, draw: &mut Draw, sink: &mut Sink) -> Result<Option<u64>, SpecError> {
    let cpu = sink.type_named("cpu").unwrap_or(0);
    let count = shape.value(&CLASSES) as usize;
    let cpu_only = (shape.value(&CPU_ONLY) * count as f64 + 0.5) as usize;
    let classes: Vec<Class> =
        (0..count).map(|index| class(shape, draw, cpu, index < cpu_only)).collect();
    let spread = shape.value(&SPREAD);
    for _ in 0..shape.jobs {
        let class = &classes[draw.index(count)];
        let size = draw.log_normal(spread);
        sink.job(|kind, cost| {
            let Some(typical) = &class[kind] else { return false };
            for (cost, typical) in cost.iter_mut().zip(typical) {
                *cost = ticks(typical * size * draw.between(1.0 - JITTER, 1.0 + JITTER));
            }
            true
        })?;
    }
    Ok(None)
}

fn class(shape: &Shape, draw: &mut Draw, cpu: usize, cpu_only: bool) -> Class {
    // The kernels left on the CPU are the shorter ones; a long one would be the makespan by itself.
    let time = draw.log_between(4000.0, 16_000.0) * if cpu_only { 0.5 } else { 1.0 };
    let mut on_cpu = vec![time];
    on_cpu.resize_with(shape.dimensions, || time * draw.log_between(0.4, 1.5));
    let on_type = |kind: usize| match (kind == cpu, cpu_only) {
        (true, _) => Some(on_cpu.clone()),
        (false, true) => None,
        (false, false) => Some(accelerated(&on_cpu, shape.value(&SPEEDUP), draw)),
    };
    (0..shape.types).map(on_type).collect()
}

/// Time gains the whole speed-up; each other resource gains only a power of it.
fn accelerated(on_cpu: &[f64], greatest_speedup: f64, draw: &mut Draw) -> Vec<f64> {
    let speedup = draw.log_between(LEAST_SPEEDUP, greatest_speedup);
    let mut costs = vec![on_cpu[0] / speedup];
    costs.extend(on_cpu[1..].iter().map(|cost| cost / libm::pow(speedup, draw.between(0.4, 1.0))));
    costs
}
