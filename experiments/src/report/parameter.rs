//! The parameters of solvers and of families, by which runs can be laid out.

use std::collections::{BTreeMap, BTreeSet};

use super::factor::{Factor, Level};
use super::run::settings_in;

/// Every whole number up to this is a float that prints as it was written.
const LARGEST_NUMBER: f64 = 1e15;

#[derive(Debug, PartialEq, Eq)]
pub struct Parameter {
    /// As it stands in the column `settings` or `parameters`.
    pub name: String,
    /// What configs and headings call it; see [`key`].
    pub key: String,
    /// Its part of file names.
    pub slug: String,
    /// For a family's, its place among a case's levels.
    pub place: Option<usize>,
    /// The level of each value, by its spelling.
    levels: BTreeMap<String, Level>,
}

/// A parameter's name, or `parameters.NAME` where another factor has that name.
pub fn key(name: &str) -> String {
    Factor::built_in(name).map_or_else(|| name.to_owned(), |_| format!("parameters.{name}"))
}

/// The same for a family's, or `instances.NAME` where a solver's has that name.
pub fn family_key(name: &str, is_of_solver_too: bool) -> String {
    if is_of_solver_too { format!("instances.{name}") } else { key(name) }
}

impl Parameter {
    /// Those in the settings of solvers, and then those of families. They are few, and are leaked so that a
    /// [`Factor`] is `Copy`.
    pub fn all<'a>(
        of_solvers: impl Iterator<Item = &'a str>,
        of_families: impl Iterator<Item = &'a str>,
    ) -> Vec<&'static Parameter> {
        let (of_solvers, mut of_families) = (values(of_solvers), values(of_families));
        // The built-in generators name their mix of machines so.
        of_families.retain(|name, values| {
            *name != "machines" || values.iter().all(|it| !it.contains(':'))
        });
        let mut slugs = Factor::all_built_in().map(|factor| factor.slug().to_owned()).collect();
        let mut parameter = |name: &str, key: String, place, values: &BTreeSet<&str>| {
            let (slug, levels) = (unique_slug(&key, &mut slugs), levels(values));
            &*Box::leak(Box::new(Parameter { name: name.to_owned(), key, slug, place, levels }))
        };
        let mut all = Vec::from_iter(
            of_solvers.iter().map(|(name, values)| parameter(name, key(name), None, values)),
        );
        for ((name, values), place) in of_families.iter().zip(Factor::OF_CASE.len()..) {
            all.push(parameter(
                name,
                family_key(name, of_solvers.contains_key(name)),
                Some(place),
                values,
            ));
        }
        all
    }

    pub fn level(&self, settings: &str) -> &Level {
        let own = settings_in(settings).find(|(name, _)| *name == self.name);
        own.and_then(|(_, value)| self.levels.get(value)).unwrap_or(&Level::None)
    }
}

fn values<'a>(settings: impl Iterator<Item = &'a str>) -> BTreeMap<&'a str, BTreeSet<&'a str>> {
    let mut values: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
    for (name, value) in settings.flat_map(settings_in).filter(|(name, _)| !name.is_empty()) {
        values.entry(name).or_default().insert(value);
    }
    values
}

/// Values are numbers where they can be, unless that would make one of two, as of `1` and `1.0`.
fn levels(values: &BTreeSet<&str>) -> BTreeMap<String, Level> {
    let text = |value: &str| Level::Text(value.to_owned());
    let number = |value: &str| {
        let number = value.parse().ok().filter(|number: &f64| number.abs() <= LARGEST_NUMBER);
        number.map_or_else(|| text(value), Level::Number)
    };
    let are_distinct = BTreeSet::from_iter(values.iter().map(|v| number(v))).len() == values.len();
    let level = |value: &str| if are_distinct { number(value) } else { text(value) };
    values.iter().map(|&value| (value.to_owned(), level(value))).collect()
}

/// Safe in `\includegraphics`, and on a file system that ignores case.
pub fn unique_slug(key: &str, taken: &mut BTreeSet<String>) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' };
    let mut slug: String = key.chars().take(60).map(safe).collect();
    while !taken.insert(slug.to_ascii_lowercase()) {
        slug.push('x');
    }
    slug
}
