//! The parameters of outside solvers, by which series can be laid out.

use std::collections::{BTreeMap, BTreeSet};

use super::factor::{Factor, Level};
use super::run::Series;

/// Every whole number up to this is a float that prints as it was written.
const LARGEST_NUMBER: f64 = 1e15;

#[derive(Debug, PartialEq, Eq)]
pub struct Parameter {
    /// As it stands in `settings`.
    pub name: String,
    /// What configs and headings call it; see [`key`].
    pub key: String,
    /// Its part of file names.
    pub slug: String,
    /// The level of each value, by its spelling.
    levels: BTreeMap<String, Level>,
}

/// A parameter's name, or `parameters.NAME` where another factor has that name.
pub fn key(name: &str) -> String {
    Factor::built_in(name).map_or_else(|| name.to_owned(), |_| format!("parameters.{name}"))
}

impl Parameter {
    /// The parameters of these series. They are few, and are leaked so that a [`Factor`] is `Copy`.
    pub fn all(series: &[Series]) -> Vec<&'static Parameter> {
        let mut values: BTreeMap<&str, BTreeSet<&str>> = BTreeMap::new();
        for (name, value) in series.iter().flat_map(Series::parameters).filter(|p| !p.0.is_empty())
        {
            values.entry(name).or_default().insert(value);
        }
        let mut slugs = Factor::all_built_in().map(|factor| factor.slug().to_owned()).collect();
        let parameter = |(name, values): (&str, BTreeSet<&str>)| {
            let (key, levels) = (key(name), levels(&values));
            let slug = unique_slug(&key, &mut slugs);
            &*Box::leak(Box::new(Parameter { name: name.to_owned(), key, slug, levels }))
        };
        values.into_iter().map(parameter).collect()
    }

    pub fn level(&self, series: &Series) -> &Level {
        let own = series.parameters().find(|(name, _)| *name == self.name);
        own.and_then(|(_, value)| self.levels.get(value)).unwrap_or(&Level::None)
    }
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
fn unique_slug(key: &str, taken: &mut BTreeSet<String>) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() || c == '_' { c } else { '-' };
    let mut slug: String = key.chars().take(60).map(safe).collect();
    while !taken.insert(slug.to_ascii_lowercase()) {
        slug.push('x');
    }
    slug
}
