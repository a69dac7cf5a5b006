//! Constructions on which greedy rules are provably bad. The seed only shuffles the jobs.
//!
//! A job costs the same in every dimension. Jobs beyond those that a construction needs are dust of
//! one tick; with too few jobs it is cut short, and no optimum is claimed.

use std::iter::repeat_n;

use crate::draw::Draw;
use crate::error::SpecError;
use crate::family::Family;
use crate::layout::Layout;
use crate::parameter::Parameter;
use crate::shape::Shape;
use crate::sink::Sink;

pub(super) const FAMILY: Family = Family {
    name: "lpt-worst",
    about: "adversarial: Graham's tight family, or a typed one that misleads greedy type choice",
    parameters: &[TYPED],
    layout: Layout { shares: (1, 4), ..Layout::EVEN },
    generate,
};

const TYPED: Parameter = Parameter::whole(
    "typed",
    1,
    [0, 1],
    "1: the typed family; 0: Graham's, with all types alike (always so with one type)",
);

/// A job's cost on the scarce type, and on every other type if it can run there.
#[derive(Clone, Copy)]
struct Job {
    on_scarce: u64,
    elsewhere: Option<u64>,
}

fn generate(shape: &Shape, draw: &mut Draw, sink: &mut Sink) -> Result<Option<u64>, SpecError> {
    let scarce = sink.scarcest_type();
    let (mut jobs, optimum) = if shape.types > 1 && shape.value(&TYPED) == 1.0 {
        typed(shape.jobs, sink.machines(), sink.machines_of(scarce))
    } else {
        graham(shape.jobs, sink.machines())
    };
    let complete = jobs.len() == shape.jobs;
    jobs.truncate(shape.jobs);
    draw.shuffle(&mut jobs);
    for job in jobs {
        sink.job(|kind, cost| {
            let size = if kind == scarce { Some(job.on_scarce) } else { job.elsewhere };
            size.inspect(|&size| cost.fill(size)).is_some()
        })?;
    }
    Ok(complete.then_some(optimum))
}

/// Two jobs each of 2m − 1, …, m + 1 units and three of m. They fill every machine to exactly 3m,
/// and the dust spreads evenly, so the area bound is met. LPT needs 4m − 1.
fn graham(jobs: usize, machines: usize) -> (Vec<Job>, u64) {
    let dust = jobs.saturating_sub(2 * machines + 1);
    let (m, dust_layer) = (machines as u64, dust.div_ceil(machines) as u64);
    let unit = unit_above(dust_layer);
    let units = (m..2 * m).rev().flat_map(|size| [size, size]).chain([m]);
    let sizes = units.map(|size| size * unit).chain(repeat_n(1, dust));
    let jobs = sizes.map(|size| Job { on_scarce: size, elsewhere: Some(size) });
    (jobs.collect(), 3 * m * unit + dust_layer)
}

/// Short jobs and dust that run only on the scarce type fill it evenly, which bounds the makespan.
/// Long jobs fill the other machines no higher, but are 1% cheaper on the scarce type: a greedy rule
/// sends them there before it has seen the short ones.
fn typed(jobs: usize, machines: usize, scarce: usize) -> (Vec<Job>, u64) {
    let rounds = (jobs / (machines + scarce)).max(1);
    let dust = jobs.saturating_sub(rounds * (machines + scarce));
    let dust_layer = dust.div_ceil(scarce) as u64;
    let unit = unit_above(dust_layer);
    let long = Job { on_scarce: 2 * unit / 100 * 99, elsewhere: Some(2 * unit) };
    let jobs = repeat_n(Job { on_scarce: unit, elsewhere: None }, 2 * rounds * scarce)
        .chain(repeat_n(long, rounds * (machines - scarce)))
        .chain(repeat_n(Job { on_scarce: 1, elsewhere: None }, dust));
    (jobs.collect(), 2 * rounds as u64 * unit + dust_layer)
}

/// A unit of size beside which the dust on one machine is at most 1%.
fn unit_above(dust_layer: u64) -> u64 {
    100 * dust_layer.max(10)
}
