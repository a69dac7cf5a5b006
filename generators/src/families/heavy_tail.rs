//! Bounded Pareto sizes: most jobs are short, and a few carry much of the work.

use crate::draw::Draw;
use crate::error::SpecError;
use crate::family::Family;
use crate::layout::Layout;
use crate::parameter::Parameter;
use crate::shape::Shape;
use crate::sink::{Sink, ticks};

pub(super) const FAMILY: Family = Family {
    name: "heavy-tail",
    about: "Pareto sizes: many short jobs and a few giants",
    parameters: &[ALPHA, RANGE, AFFINITY],
    layout: Layout::EVEN,
    generate,
};

const ALPHA: Parameter =
    Parameter::real("alpha", 1.1, [0.1, 10.0], "the tail's exponent; smaller is heavier");
const RANGE: Parameter =
    Parameter::real("range", 40.0, [1.0, 10_000.0], "the largest size over the smallest");
const AFFINITY: Parameter = Parameter::real(
    "affinity",
    2.0,
    [1.0, 10.0],
    "a type makes a job up to this many times faster or slower",
);

const SMALLEST: f64 = 1000.0;

fn generate(shape: &Shape, draw: &mut Draw, sink: &mut Sink) -> Result<Option<u64>, SpecError> {
    let [alpha, range, affinity] =
        [ALPHA, RANGE, AFFINITY].map(|parameter| shape.value(&parameter));
    let mass = 1.0 - libm::pow(range, -alpha);
    let mut demand = vec![0.0; shape.dimensions];
    for _ in 0..shape.jobs {
        let size = SMALLEST * libm::pow(1.0 - mass * draw.unit(), -1.0 / alpha);
        demand.fill_with(|| size * draw.between(0.2, 1.0));
        demand[draw.index(shape.dimensions)] = size;
        sink.job(|_, cost| {
            let factor = draw.log_between(1.0 / affinity, affinity);
            cost.iter_mut().zip(&demand).for_each(|(cost, demand)| *cost = ticks(demand * factor));
            true
        })?;
    }
    Ok(None)
}
