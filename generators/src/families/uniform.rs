//! Independent uniform costs: the classic test bed for unrelated machines.

use crate::draw::Draw;
use crate::error::SpecError;
use crate::family::Family;
use crate::layout::Layout;
use crate::parameter::Parameter;
use crate::shape::Shape;
use crate::sink::Sink;

pub(super) const FAMILY: Family = Family {
    name: "uniform",
    about: "every cost independent and uniform",
    parameters: &[MAX_COST, BARRED],
    layout: Layout::EVEN,
    generate,
};

const MAX_COST: Parameter =
    Parameter::whole("max_cost", 1000, [1, 100_000_000], "costs are drawn from 1 to this");
const BARRED: Parameter = Parameter::real(
    "barred",
    0.0,
    [0.0, 1.0],
    "chance that a job cannot run on a type; one random type always stays open",
);

fn generate(shape: &Shape, draw: &mut Draw, sink: &mut Sink) -> Result<Option<u64>, SpecError> {
    let (max_cost, barred) = (shape.value(&MAX_COST) as usize, shape.value(&BARRED));
    for _ in 0..shape.jobs {
        let open = draw.index(shape.types);
        sink.job(|kind, cost| {
            cost.fill_with(|| 1 + draw.index(max_cost) as u64);
            !draw.chance(barred) || kind == open
        })?;
    }
    Ok(None)
}
