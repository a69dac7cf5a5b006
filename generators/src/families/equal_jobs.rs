//! Many copies of a few distinct jobs, as when a cluster runs a handful of programs on inputs of one size.

use crate::draw::Draw;
use crate::error::SpecError;
use crate::family::Family;
use crate::layout::Layout;
use crate::parameter::Parameter;
use crate::shape::Shape;
use crate::sink::Sink;

pub(super) const FAMILY: Family = Family {
    name: "equal-jobs",
    about: "copies of a few distinct jobs, whose costs are independent and uniform",
    parameters: &[DISTINCT, MAX_COST],
    layout: Layout::EVEN,
    generate,
};

const DISTINCT: Parameter = Parameter::whole("distinct", 12, [1, 1000], "the most distinct jobs");
const MAX_COST: Parameter =
    Parameter::whole("max_cost", 1000, [1, 100_000_000], "costs are drawn from 1 to this");

fn generate(shape: &Shape, draw: &mut Draw, sink: &mut Sink) -> Result<Option<u64>, SpecError> {
    let distinct = (shape.value(&DISTINCT) as usize).min(shape.jobs);
    let (max_cost, width) = (shape.value(&MAX_COST) as usize, shape.types * shape.dimensions);
    let costs = Vec::from_iter((0..distinct * width).map(|_| 1 + draw.index(max_cost) as u64));
    for _ in 0..shape.jobs {
        let original = &costs[draw.index(distinct) * width..];
        sink.job(|kind, cost| {
            cost.copy_from_slice(&original[kind * shape.dimensions..][..shape.dimensions]);
            true
        })?;
    }
    Ok(None)
}
