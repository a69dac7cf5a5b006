//! Independent uniform costs: the classic test bed for unrelated machines.

use crate::draw::Draw;
use crate::family::{Family, Layout, Parameter};
use crate::sink::Sink;
use crate::spec::{Spec, SpecError};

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

fn generate(spec: &Spec, draw: &mut Draw, sink: &mut Sink) -> Result<Option<u64>, SpecError> {
    let (max_cost, barred) = (spec.value(&MAX_COST) as usize, spec.value(&BARRED));
    for _ in 0..spec.jobs {
        let open = draw.index(spec.types);
        sink.job(|kind, cost| {
            cost.fill_with(|| 1 + draw.index(max_cost) as u64);
            !draw.chance(barred) || kind == open
        })?;
    }
    Ok(None)
}
