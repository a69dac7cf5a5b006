//! Log-normal costs with a factor for the job, a factor for the type, and noise.

use crate::draw::Draw;
use crate::error::SpecError;
use crate::family::Family;
use crate::layout::Layout;
use crate::parameter::Parameter;
use crate::shape::Shape;
use crate::sink::{Sink, ticks};

pub(super) const FAMILY: Family = Family {
    name: "correlated",
    about: "costs correlated by job, by type and between dimensions",
    parameters: &[BY_JOB, BY_TYPE, NOISE, BETWEEN_DIMENSIONS],
    layout: Layout::EVEN,
    generate,
};

const BY_JOB: Parameter = Parameter::real(
    "by_job",
    0.5,
    [0.0, 1.5],
    "deviation of the log of a job's factor, which all types share",
);
const BY_TYPE: Parameter = Parameter::real(
    "by_type",
    0.3,
    [0.0, 1.0],
    "deviation of the log of a type's factor, which all jobs share",
);
const NOISE: Parameter =
    Parameter::real("noise", 0.15, [0.0, 1.0], "deviation of the log of each cost's own factor");
const BETWEEN_DIMENSIONS: Parameter = Parameter::real(
    "between_dimensions",
    0.5,
    [-1.0, 1.0],
    "correlation of a job's log factors in neighbouring dimensions",
);

const MEDIAN_COST: f64 = 10_000.0;

fn generate(shape: &Shape, draw: &mut Draw, sink: &mut Sink) -> Result<Option<u64>, SpecError> {
    let [by_job, by_type, noise, correlation] =
        [BY_JOB, BY_TYPE, NOISE, BETWEEN_DIMENSIONS].map(|parameter| shape.value(&parameter));
    let type_terms: Vec<f64> = (0..shape.types).map(|_| by_type * draw.normal()).collect();
    let fresh = (1.0 - correlation * correlation).sqrt();
    let mut job_terms = vec![0.0; shape.dimensions];
    for _ in 0..shape.jobs {
        // An autoregressive chain allows a negative correlation for any number of dimensions.
        job_terms[0] = by_job * draw.normal();
        for next in 1..shape.dimensions {
            job_terms[next] = correlation * job_terms[next - 1] + fresh * by_job * draw.normal();
        }
        sink.job(|kind, cost| {
            for (cost, job_term) in cost.iter_mut().zip(&job_terms) {
                let exponent = job_term + type_terms[kind] + noise * draw.normal();
                *cost = ticks(MEDIAN_COST * libm::exp(exponent));
            }
            true
        })?;
    }
    Ok(None)
}
