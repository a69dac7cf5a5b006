//! The names and counts of a family's machine types, and the names of its dimensions.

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
