//! What a family declares about itself.

use std::fmt;

use crate::draw::Draw;
use crate::error::SpecError;
use crate::layout::Layout;
use crate::parameter::Parameter;
use crate::shape::Shape;
use crate::sink::Sink;

/// Adds exactly `shape.jobs` jobs, and returns the optimal makespan if the construction proves it.
pub(crate) type Generate = fn(&Shape, &mut Draw, &mut Sink) -> Result<Option<u64>, SpecError>;

/// One of the built-in instance families.
#[derive(Clone, Copy)]
pub struct Family {
    pub(crate) name: &'static str,
    pub(crate) about: &'static str,
    pub(crate) parameters: &'static [Parameter],
    pub(crate) layout: Layout,
    pub(crate) generate: Generate,
}

impl Family {
    /// Its name in commands, configs and results.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// What it models, in a line.
    pub fn about(self) -> &'static str {
        self.about
    }

    /// What it takes besides the sizes and the seed.
    pub fn parameters(self) -> &'static [Parameter] {
        self.parameters
    }
}

impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Family {}

impl fmt::Debug for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}
