//! The `[report]` table of a sweep's config.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use anyhow::anyhow;
use serde::Deserialize;
use serde::de::{Deserializer, Error, IntoDeserializer, SeqAccess, Visitor, value};

use super::factor::Factor;
use super::measure::{Column, Measure};
use super::{labels, parameter};
use crate::suggest;

/// One column of a two-column paper, in points.
pub const USUAL_WIDTH: f64 = 245.0;
/// In inches. Below that, the labels leave no room for the data.
const WIDTHS: RangeInclusive<f64> = 2.0..=20.0;

/// Chooses one more layout of tables, further measures, and the look of the plots.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ReportConfig {
    #[serde(default, deserialize_with = "one_or_many")]
    pub(super) rows: Vec<String>,
    #[serde(default, deserialize_with = "one_or_many")]
    pub(super) columns: Vec<String>,
    #[serde(default, deserialize_with = "one_or_many")]
    measures: Vec<String>,
    #[serde(default, deserialize_with = "positive")]
    time_shift: Option<f64>,
    /// What is printed for an algorithm or a series.
    #[serde(default)]
    pub(super) labels: BTreeMap<String, String>,
    #[serde(default, deserialize_with = "inches")]
    width: Option<f64>,
    /// The two series of the scatter plots.
    #[serde(default)]
    pub(super) scatter: Vec<String>,
}

/// What a sweep has, for `[report]` to speak of. `None` stands for what is not known yet.
#[derive(Default)]
pub struct Names {
    /// The names of parameters.
    pub of_solvers: BTreeSet<String>,
    pub of_families: BTreeSet<String>,
    /// Each series' algorithm and label.
    pub series: Option<Vec<(String, String)>>,
    /// The columns of `runs.csv` that hold numbers. An outside solver may add any.
    pub columns: Option<Vec<&'static str>>,
    pub has_outside_solver: bool,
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

    /// The key that names something unknown, if one does, and what to say of it.
    pub fn fault(&self, names: &Names) -> Option<(&str, String)> {
        let mut known = Vec::from_iter(Factor::all_built_in().map(|f| f.column().to_owned()));
        known.extend(names.of_solvers.iter().map(|name| parameter::key(name)));
        let of_family =
            |name: &String| parameter::family_key(name, names.of_solvers.contains(name));
        known.extend(names.of_families.iter().map(of_family));
        let factors = [("rows", &self.rows), ("columns", &self.columns)];
        let of_factors = factors.into_iter().find_map(|(key, names)| {
            let name = names.iter().find(|name| !known.contains(name))?;
            Some((key, suggest::unknown("factor", name, known.iter().map(String::as_str))))
        });
        of_factors.or_else(|| self.unknown_measure(names)).or_else(|| self.unknown_series(names))
    }

    fn unknown_measure(&self, names: &Names) -> Option<(&str, String)> {
        let (columns, ours) = (names.columns.as_ref()?, Measure::ALL.map(Measure::name));
        let ours = Vec::from_iter(ours.iter().map(String::as_str));
        let is_known = |name: &str| {
            let is_column = columns.contains(&Column::reading(name).1);
            is_column || names.has_outside_solver && suggest::closest(name, &ours).is_none()
        };
        let name = self.column_measures().find(|name| !is_known(name))?;
        Some(("measures", suggest::unknown("measure", name, ours.iter().chain(columns).copied())))
    }

    fn unknown_series(&self, names: &Names) -> Option<(&str, String)> {
        if ![0, 2].contains(&self.scatter.len()) {
            return Some((
                "scatter",
                "scatter takes two series, such as [\"lpt\", \"cbc\"]".into(),
            ));
        }
        let series = names.series.as_ref()?;
        let is_known = |name: &str| {
            series
                .iter()
                .any(|(algorithm, label)| name == algorithm || labels::is_same(name, label))
        };
        let used = self.labels.keys().map(|name| ("labels", name));
        let (key, name) = used
            .chain(self.scatter.iter().map(|name| ("scatter", name)))
            .find(|it| !is_known(it.1))?;
        let known = BTreeSet::from_iter(series.iter().flat_map(|(a, b)| [a.as_str(), b.as_str()]));
        Some((key, suggest::unknown("series", name, known)))
    }

    /// The measures that it names among [`Measure::ALL`], in that order.
    pub(super) fn own_measures(&self) -> impl Iterator<Item = Measure> {
        Measure::ALL.into_iter().filter(|measure| self.measures.contains(&measure.name()))
    }

    /// The names of its other measures, each once.
    pub(super) fn column_measures(&self) -> impl Iterator<Item = &str> {
        let mut seen = BTreeSet::from_iter(Measure::ALL.map(Measure::name));
        self.measures.iter().filter(move |&name| seen.insert(name.clone())).map(String::as_str)
    }

    /// Of a plot, in points.
    pub(super) fn width(&self) -> f64 {
        self.width.map_or(USUAL_WIDTH, |inches| (72.0 * inches * 100.0).round() / 100.0)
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

fn inches<'de, D: Deserializer<'de>>(from: D) -> Result<Option<f64>, D::Error> {
    let (inches, least, most) = (f64::deserialize(from)?, WIDTHS.start(), WIDTHS.end());
    let fault =
        || D::Error::custom(format!("width is {inches}; give inches, from {least} to {most}"));
    WIDTHS.contains(&inches).then_some(Some(inches)).ok_or_else(fault)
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
