//! What a family is asked to generate.

use std::collections::BTreeMap;

use crate::parameter::Parameter;

/// The sizes and parameters of a spec that has been checked.
pub(crate) struct Shape<'a> {
    pub jobs: usize,
    pub types: usize,
    pub dimensions: usize,
    pub parameters: &'a BTreeMap<String, f64>,
}

impl Shape<'_> {
    /// The given value of a parameter, or its default.
    pub fn value(&self, parameter: &Parameter) -> f64 {
        self.parameters.get(parameter.name).copied().unwrap_or(parameter.default)
    }
}
