//! Aimed at the schemes' split into large and small jobs, which differs from type to type.
//!
//! Sizes are shares of a nominal makespan, which the optimum is near from about five jobs a machine.

use crate::draw::Draw;
use crate::error::SpecError;
use crate::family::Family;
use crate::layout::Layout;
use crate::parameter::Parameter;
use crate::shape::Shape;
use crate::sink::{Sink, ticks};

pub(super) const FAMILY: Family = Family {
    name: "large-small",
    about: "adversarial: jobs large on one type and small on another, near the threshold, and dust",
    parameters: &[THRESHOLD, DUST],
    layout: Layout { shares: (1, 2), ..Layout::EVEN },
    generate,
};

const THRESHOLD: Parameter = Parameter::real(
    "threshold",
    0.1,
    [0.005, 0.25],
    "small sizes lie from half to twice this share of the nominal makespan",
);
const DUST: Parameter = Parameter::real(
    "dust",
    0.1,
    [0.001, 1.0],
    "the most that dust adds to the average machine, as a share of the nominal makespan",
);

const NOMINAL_MAKESPAN: f64 = 1_000_000.0;
/// Large sizes straddle a third and a half, where the number that fit on a machine changes.
const LARGE: (f64, f64) = (0.25, 0.55);
/// The share of the capacity that two-faced jobs would fill if all ran where they are small.
const TWO_FACED_VOLUME: f64 = 0.3;

#[derive(Clone, Copy)]
enum Role {
    /// Large on every type.
    Bulky,
    /// Near the threshold on one type, and large on the others.
    TwoFaced,
    /// Far below the threshold on every type.
    Dust,
}

fn generate(shape: &Shape, draw: &mut Draw, sink: &mut Sink) -> Result<Option<u64>, SpecError> {
    let (threshold, machines) = (shape.value(&THRESHOLD), sink.machines());
    let bulky = shape.jobs.div_ceil(2).min(machines * 3 / 2);
    let room = (TWO_FACED_VOLUME / threshold * machines as f64) as usize;
    let two_faced = ((shape.jobs - bulky) * 3).div_ceil(4).min(room);
    let dust = shape.jobs - bulky - two_faced;
    let grain = (shape.value(&DUST) * machines as f64 / dust.max(1) as f64).min(threshold / 8.0);

    let mut roles =
        [vec![Role::Bulky; bulky], vec![Role::TwoFaced; two_faced], vec![Role::Dust; dust]]
            .concat();
    draw.shuffle(&mut roles);
    let scarce = sink.scarcest_type();
    for role in roles {
        // More jobs are small on the scarce type than it has room for, so some must run large.
        let small_on = if draw.chance(0.6) { scarce } else { draw.index(shape.types) };
        sink.job(|kind, cost| {
            let share = match role {
                Role::Dust => grain * draw.between(0.2, 1.8),
                Role::TwoFaced if kind == small_on => threshold * draw.log_between(0.5, 2.0),
                Role::TwoFaced | Role::Bulky => draw.between(LARGE.0, LARGE.1),
            };
            let size = share * NOMINAL_MAKESPAN;
            cost.fill_with(|| ticks(size * draw.between(0.2, 1.0)));
            cost[draw.index(shape.dimensions)] = ticks(size);
            true
        })?;
    }
    Ok(None)
}
