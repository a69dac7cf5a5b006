//! What a sweep can vary, and the values that it takes.

use std::cmp::Ordering;
use std::fmt;

use super::parameter::Parameter;

/// A column of `runs.csv`, or a part of its `settings` or `parameters`, by which runs can be grouped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Factor {
    Generator,
    Parameters,
    Jobs,
    Machines,
    MachineMix,
    Types,
    Dimensions,
    Norm,
    Instance,
    Algorithm,
    Eps,
    Delta,
    Parameter(&'static Parameter),
}

impl Factor {
    /// The built-in factors that describe a case. The rest describe a series.
    pub const OF_CASE: [Factor; 9] = [
        Factor::Generator,
        Factor::Parameters,
        Factor::Jobs,
        Factor::Machines,
        Factor::MachineMix,
        Factor::Types,
        Factor::Dimensions,
        Factor::Norm,
        Factor::Instance,
    ];

    const OF_SERIES: [Factor; 3] = [Factor::Algorithm, Factor::Eps, Factor::Delta];

    /// All factors but the parameters.
    pub fn all_built_in() -> impl Iterator<Item = Factor> {
        Self::OF_CASE.into_iter().chain(Self::OF_SERIES)
    }

    pub fn built_in(column: &str) -> Option<Factor> {
        Self::all_built_in().find(|factor| factor.column() == column)
    }

    /// Its place among a case's levels: those of [`Factor::OF_CASE`], and then the families' parameters.
    pub fn place(self) -> Option<usize> {
        match self {
            Factor::Parameter(parameter) => parameter.place,
            _ => Self::OF_CASE.iter().position(|&factor| factor == self),
        }
    }

    pub fn is_of_case(self) -> bool {
        self.place().is_some()
    }

    /// Whether lower levels are finer.
    pub fn is_precision(self) -> bool {
        matches!(self, Factor::Eps | Factor::Delta)
    }

    /// Its name in file names.
    pub fn slug(self) -> &'static str {
        match self {
            Factor::Parameter(parameter) => &parameter.slug,
            _ => self.column(),
        }
    }

    /// Its column in `runs.csv`, and its name in a config.
    pub fn column(self) -> &'static str {
        self.names().0
    }

    /// Its name over a table column or under an axis.
    pub fn heading(self) -> &'static str {
        self.names().1
    }

    /// The last word of its heading, such as `n`.
    pub fn symbol(self) -> &'static str {
        match self {
            Factor::Parameter(_) => self.heading(),
            _ => self.heading().rsplit(' ').next().unwrap_or_default(),
        }
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Factor::Generator => ("generator", "family"),
            Factor::Parameters => ("parameters", "parameters"),
            Factor::Jobs => ("jobs", "jobs n"),
            Factor::Machines => ("machines", "machines m"),
            Factor::MachineMix => ("machine_mix", "machine mix"),
            Factor::Types => ("types", "types K"),
            Factor::Dimensions => ("dimensions", "dimensions D"),
            Factor::Norm => ("norm", "norm P"),
            Factor::Instance => ("instance", "instance"),
            Factor::Algorithm => ("algorithm", "algorithm"),
            Factor::Eps => ("eps", "ε"),
            Factor::Delta => ("delta", "δ"),
            Factor::Parameter(parameter) => (&parameter.key, &parameter.key),
        }
    }

    /// A parameter counts as numeric, since its levels too say little without its name.
    pub fn is_numeric(self) -> bool {
        use Factor::{Algorithm, Generator, Instance, MachineMix, Parameters};
        !matches!(self, Generator | Parameters | MachineMix | Instance | Algorithm)
    }

    /// A level as it is shown to a reader.
    pub fn show(self, level: &Level) -> String {
        match (self, level) {
            (Factor::Generator, Level::None) => "files".to_owned(),
            (Factor::Parameters, Level::None) => "defaults".to_owned(),
            (Factor::MachineMix, Level::None) => "not given".to_owned(),
            (_, Level::None) => "none".to_owned(),
            _ => level.to_string(),
        }
    }
}

/// The level of each of [`Factor::OF_CASE`].
pub type Levels = [Level; Factor::OF_CASE.len()];

/// A factor's value. It prints as it stands in a CSV cell.
#[derive(Debug, Clone, PartialEq, PartialOrd)]
pub enum Level {
    /// Always finite.
    Number(f64),
    Text(String),
    None,
}

impl Level {
    pub fn text(&self) -> &str {
        if let Level::Text(text) = self { text } else { "" }
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Level::Number(number) => Some(*number),
            _ => None,
        }
    }
}

impl Eq for Level {}

#[allow(clippy::derive_ord_xor_partial_ord, reason = "numbers are finite, so the order is total")]
impl Ord for Level {
    fn cmp(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Level::Number(number) => number.fmt(f),
            Level::Text(text) => text.fmt(f),
            Level::None => Ok(()),
        }
    }
}
