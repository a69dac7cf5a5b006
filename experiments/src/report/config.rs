//! The `[report]` table of a sweep's config.

use anyhow::anyhow;
use serde::Deserialize;
use serde::de::{Deserializer, Error, IntoDeserializer, SeqAccess, Visitor, value};

use super::factor::Factor;
use super::measure::Measure;

/// Chooses one more layout of tables, and the shift of the mean time.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReportConfig {
    #[serde(default, deserialize_with = "one_or_many")]
    pub(super) rows: Vec<Factor>,
    #[serde(default, deserialize_with = "one_or_many")]
    pub(super) columns: Vec<Factor>,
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
