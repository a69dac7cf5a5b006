//! The `[report]` table of a sweep's config.

use std::collections::BTreeSet;

use anyhow::anyhow;
use serde::Deserialize;
use serde::de::{Deserializer, Error, IntoDeserializer, SeqAccess, Visitor, value};

use super::factor::Factor;
use super::measure::Measure;
use super::parameter;
use crate::suggest;

/// Chooses one more layout of tables, and the shift of the mean time.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReportConfig {
    #[serde(default, deserialize_with = "one_or_many")]
    pub(super) rows: Vec<String>,
    #[serde(default, deserialize_with = "one_or_many")]
    pub(super) columns: Vec<String>,
    #[serde(default, deserialize_with = "one_or_many")]
    pub(super) measures: Vec<Measure>,
    #[serde(default, deserialize_with = "positive")]
    time_shift: Option<f64>,
}

impl ReportConfig {
    /// Reads the `[report]` table from a whole config, whose other keys are ignored.
    pub fn from_config(text: &str) -> anyhow::Result<ReportConfig> {
        #[derive(Deserialize)]
        struct Config {
            #[serde(default)]
            report: ReportConfig,
        }
        let config = toml::from_str::<Config>(text);
        config.map(|config| config.report).map_err(|why| anyhow!("{}", why.to_string().trim_end()))
    }

    /// The key that names an unknown factor, if one does, and what to say of it. `parameters` are
    /// the names of the solvers' parameters.
    pub fn fault<'a>(&self, parameters: impl Iterator<Item = &'a str>) -> Option<(&str, String)> {
        let parameters: BTreeSet<&str> = parameters.collect();
        let mut known = Vec::from_iter(Factor::all_built_in().map(|f| f.column().to_owned()));
        known.extend(parameters.into_iter().map(parameter::key));
        [("rows", &self.rows), ("columns", &self.columns)].into_iter().find_map(|(key, names)| {
            let name = names.iter().find(|name| !known.contains(name))?;
            Some((key, suggest::unknown("factor", name, known.iter().map(String::as_str))))
        })
    }

    /// Seconds added to each time before the geometric mean is taken.
    pub(super) fn time_shift(&self) -> f64 {
        self.time_shift.unwrap_or(0.01)
    }

    pub(super) fn chooses_layout(&self) -> bool {
        !(self.rows.is_empty() && self.columns.is_empty() && self.measures.is_empty())
    }
}

fn positive<'de, D: Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
    match f64::deserialize(from)? {
        seconds if seconds > 0.0 && seconds.is_finite() => Ok(Some(seconds)),
        other => Err(D::Error::custom(format!("time_shift is {other}; give seconds above 0"))),
    }
}

/// Unlike an untagged enum, this keeps the error that lists the valid names.
fn one_or_many<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
) -> Result<Vec<T>, D::Error> {
    struct Names<T>(std::marker::PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for Names<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str("a name or a list of names")
        }

        fn visit_str<E: Error>(self, name: &str) -> Result<Vec<T>, E> {
            T::deserialize(name.into_deserializer()).map(|one| vec![one])
        }

        fn visit_seq<A: SeqAccess<'de>>(self, names: A) -> Result<Vec<T>, A::Error> {
            Vec::deserialize(value::SeqAccessDeserializer::new(names))
        }
    }

    from.deserialize_any(Names(std::marker::PhantomData))
}
