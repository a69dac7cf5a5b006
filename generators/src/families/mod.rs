//! The list of families. A new one is a file and a line here.

mod correlated;
mod cpu_gpu;
mod equal_jobs;
mod heavy_tail;
mod large_small;
mod lpt_worst;
mod planted;
mod uniform;

use crate::family::Family;

const ALL: &[Family] = &[
    cpu_gpu::FAMILY,
    uniform::FAMILY,
    correlated::FAMILY,
    large_small::FAMILY,
    lpt_worst::FAMILY,
    heavy_tail::FAMILY,
    planted::FAMILY,
    equal_jobs::FAMILY,
];

impl Family {
    /// Every family.
    pub fn all() -> &'static [Family] {
        ALL
    }

    /// The family of that name.
    pub fn named(name: &str) -> Option<Family> {
        ALL.iter().copied().find(|family| family.name == name)
    }
}
