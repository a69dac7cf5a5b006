//! The list of families. A new one is a file and a line here.

mod correlated;
mod cpu_gpu;
mod heavy_tail;
mod large_small;
mod lpt_worst;
mod planted;
mod uniform;

use crate::family::Family;

pub(crate) const ALL: &[Family] = &[
    cpu_gpu::FAMILY,
    uniform::FAMILY,
    correlated::FAMILY,
    large_small::FAMILY,
    lpt_worst::FAMILY,
    heavy_tail::FAMILY,
    planted::FAMILY,
];
