//! What a family declares about itself.

use std::fmt;

use crate::draw::Draw;
use crate::families::ALL;
use crate::sink::Sink;
use crate::spec::{Spec, SpecError};

/// Adds exactly `spec.jobs` jobs, and returns the optimal makespan if the construction proves it.
pub(crate) type Generate = fn(&Spec, &mut Draw, &mut Sink) -> Result<Option<u64>, SpecError>;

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
    /// Every family.
    pub fn all() -> &'static [Family] {
        ALL
    }

    /// The family of that name.
    pub fn named(name: &str) -> Option<Family> {
        ALL.iter().copied().find(|family| family.name == name)
    }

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

/// A number that shapes a family's instances.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its key in configs and in [`Spec::parameters`].
    pub name: &'static str,
    /// Its value when none is given.
    pub default: f64,
    /// The least value allowed.
    pub min: f64,
    /// The greatest value allowed.
    pub max: f64,
    /// Whether only whole numbers are allowed.
    pub whole: bool,
    /// What it means, in a line.
    pub about: &'static str,
}

impl Parameter {
    pub(crate) const fn real(
        name: &'static str,
        default: f64,
        [min, max]: [f64; 2],
        about: &'static str,
    ) -> Parameter {
        Parameter { name, default, min, max, whole: false, about }
    }

    pub(crate) const fn whole(
        name: &'static str,
        default: u32,
        [min, max]: [u32; 2],
        about: &'static str,
    ) -> Parameter {
        Parameter {
            whole: true,
            ..Self::real(name, default as f64, [min as f64, max as f64], about)
        }
    }

    pub(crate) fn allows(&self, value: f64) -> bool {
        (self.min..=self.max).contains(&value) && !(self.whole && value.fract() != 0.0)
    }
}

/// How a family names its types and dimensions, and splits a total of machines.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// The first type's share of the machines, relative to each other type's.
    pub shares: (usize, usize),
    /// Names of the first types; the others are numbered.
    pub type_names: &'static [&'static str],
    /// Names of the first dimensions; if there are none, dimensions stay unnamed.
    pub dimension_names: &'static [&'static str],
}

impl Layout {
    pub const EVEN: Layout = Layout { shares: (1, 1), type_names: &[], dimension_names: &[] };

    /// One machine for each type, and the rest by share. Needs `total >= types >= 1`.
    pub fn split(&self, total: usize, types: usize) -> Vec<(String, usize)> {
        let (first, other) = self.shares;
        let (spare, shares) = (total - types, first + other * (types - 1));
        let up_to = |kind: usize| (spare * (first + other * kind)).div_ceil(shares);
        let count = |kind: usize| 1 + up_to(kind) - kind.checked_sub(1).map_or(0, up_to);
        (0..types)
            .map(|kind| (name_or_number(self.type_names, "type", kind), count(kind)))
            .collect()
    }
}

pub(crate) fn name_or_number(names: &[&str], stem: &str, index: usize) -> String {
    names.get(index).map_or_else(|| format!("{stem}{}", index + 1), |&name| name.to_owned())
}
