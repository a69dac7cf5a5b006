//! What a machine holds in each dimension, as given beside a file.

use std::fmt;
use std::str::FromStr;

use super::duration::Duration;
use super::error::{Fault, ParseError, joined, quoted, shell_word, suggestion};
use super::machines::{find_name, fold};
use super::units::{Quantity, Unit, quantity};
use crate::model::decimal::Decimal;

/// An exact number in the user's units, parsed from `3600`, `0.5` or, as seconds, `01:00:00`.
#[derive(Debug, Clone, Copy, Eq)]
pub struct Amount {
    pub(super) number: Decimal,
    /// Then it is in seconds, whatever the unit of the costs.
    pub(super) is_duration: bool,
}

impl PartialEq for Amount {
    fn eq(&self, other: &Amount) -> bool {
        self.number == other.number
    }
}

impl FromStr for Amount {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Amount, ParseError> {
        let text = text.trim();
        let duration = Duration::parse(text);
        let is_duration = duration.is_some();
        let number = match duration {
            Some(duration) => duration.seconds(text).map_err(ParseError)?,
            None => {
                Decimal::parse(text).ok().filter(|number| !number.truncated).ok_or_else(|| {
                    let mend = "give up to 18 digits in the unit of the costs, or hh:mm:ss";
                    ParseError(format!("{} is not a number of 0 or more; {mend}", quoted(text)))
                })?
            }
        };
        Ok(Amount { number, is_duration })
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number.fmt(f)
    }
}

/// Each machine's capacity in each dimension. Parsed from `time=3600,cpu.memory=64000`.
///
/// A name is `type.dimension`, a dimension or a type; a bare number is for everything. Where
/// several apply, the first in that order holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Capacity(Vec<(String, Amount)>);

impl FromStr for Capacity {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Capacity, ParseError> {
        let entry = |entry: &str| {
            let (name, amount) = entry.rsplit_once('=').unwrap_or(("", entry));
            let refusal = |cause| ParseError(format!("{cause}, as in time=3600,gpu.memory=16000"));
            Ok((name.trim().to_owned(), amount.parse().map_err(refusal)?))
        };
        text.split(',').map(entry).collect::<Result<_, _>>().map(Capacity)
    }
}

impl fmt::Display for Capacity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&joined(&self.0))
    }
}

/// The names of an instance's types and dimensions.
pub(super) struct Axes<'a> {
    pub types: Vec<&'a str>,
    pub dimensions: Vec<String>,
    /// Without names, dimensions go by their numbers.
    pub is_named: bool,
    pub units: &'a [Option<Unit>],
}

/// The dimension and the type that a capacity is for; `None` is all of them.
type Scope = (Option<usize>, Option<usize>);

impl Capacity {
    pub(super) fn amounts(&self) -> impl Iterator<Item = Amount> {
        self.0.iter().map(|(_, amount)| *amount)
    }

    /// Whether an entry has just this name.
    pub(super) fn names(&self, name: &str) -> bool {
        self.0.iter().any(|(other, _)| fold(other) == fold(name))
    }

    /// Whether an entry is for a dimension of this name, on one type or all. Any word for memory will do.
    pub(super) fn mentions(&self, name: &str) -> bool {
        let is_memory = |name: &str| quantity(name) == Some(Quantity::Memory);
        let is_meant =
            |other: &str| fold(other) == fold(name) || is_memory(other) && is_memory(name);
        self.0
            .iter()
            .any(|(other, _)| is_meant(other) || other.rsplit('.').next().is_some_and(is_meant))
    }

    /// The capacity by type, then dimension; `None` where none is given.
    pub(super) fn resolve(&self, flag: &str, axes: &Axes) -> Result<Vec<Option<Decimal>>, Fault> {
        let mut scopes: Vec<Scope> = Vec::new();
        for (name, _) in &self.0 {
            let scope = axes.scope(flag, name)?;
            if scopes.contains(&scope) {
                let name = quoted(name);
                return Err(Fault::new(format!("{flag} gives {name} twice; drop one")));
            }
            scopes.push(scope);
        }
        let of = |at: usize| {
            let count = axes.dimensions.len();
            let (dimension, kind) = (Some(at % count), Some(at / count));
            let narrowest_first =
                [(dimension, kind), (dimension, None), (None, kind), (None, None)];
            let given = |scope| scopes.iter().position(|other| *other == scope);
            let Some(entry) = narrowest_first.into_iter().find_map(given) else { return Ok(None) };
            let (name, amount) = &self.0[entry];
            // Only a dimension without a name is found by a name that may have another unit.
            let is_guessed = !axes.is_named && scopes[entry].0.is_some();
            let named = Unit::ending(name).filter(|_| is_guessed);
            let unit = if amount.is_duration { Some(Unit::SECONDS) } else { named };
            axes.check_unit(flag, *amount, unit, at % count).map(|()| Some(amount.number))
        };
        (0..axes.types.len() * axes.dimensions.len()).map(of).collect()
    }
}

impl Axes<'_> {
    /// Refuses a duration as the deadline for times that are not in seconds.
    pub fn check_deadline(&self, deadline: Amount, dimension: usize) -> Result<(), Fault> {
        let unit = self.units[dimension].filter(|own| deadline.is_duration && own.is_time());
        self.check_unit("--deadline", deadline, unit.and(Some(Unit::SECONDS)), dimension)
    }

    /// Refuses an amount in another unit than its dimension's. That is known only from a heading,
    /// which is too little to convert by.
    fn check_unit(
        &self,
        flag: &str,
        amount: Amount,
        unit: Option<Unit>,
        dimension: usize,
    ) -> Result<(), Fault> {
        let Some((given, own)) = unit.zip(self.units[dimension]).filter(|(a, b)| a != b) else {
            return Ok(());
        };
        let under = self.is_named.then(|| format!(" in {}", quoted(&self.dimensions[dimension])));
        Err(Fault::new(format!(
            "{flag} has {amount} {given}, but the costs{} are in {own}; write it as a plain number \
             of {own}",
            under.unwrap_or_default()
        )))
    }

    /// The refusal for a type and dimension without a capacity, or for a dimension that has none `at_all`.
    pub fn missing(&self, flag: &str, at: usize, why: &str, at_all: bool) -> Fault {
        let count = self.dimensions.len();
        let (kind, dimension) = (self.types[at / count], &self.dimensions[at % count]);
        let name = if count == 1 { kind.to_owned() } else { format!("{kind}.{dimension}") };
        let (name, unused) = match at_all && self.is_named {
            true => (
                dimension,
                format!("; if it is no resource, add --ignore {}", shell_word(dimension)),
            ),
            false => (&name, String::new()),
        };
        let (entry, name) = (shell_word(&format!("{name}=N")), quoted(name));
        Fault::new(format!("{flag} has none for {name}; add {entry}, {why}{unused}"))
    }

    fn scope(&self, flag: &str, name: &str) -> Result<Scope, Fault> {
        let both = |(at, _): (usize, &str)| {
            let kind = find_name(&self.types, &name[..at])?;
            Some((Some(self.dimension(&name[at + 1..])?), Some(kind)))
        };
        let scope = (name.is_empty().then_some((None, None)))
            .or_else(|| Some((Some(find_name(&self.dimensions, name)?), None)))
            .or_else(|| Some((None, Some(find_name(&self.types, name)?))))
            .or_else(|| name.match_indices(['.', '_']).take(32).find_map(both))
            .or_else(|| Some((Some(self.dimension(name)?), None)));
        scope.ok_or_else(|| {
            let of_type = |kind| self.dimensions.iter().map(move |name| format!("{kind}.{name}"));
            let mut known = self.dimensions.clone();
            known.extend(self.types.iter().take(16).flat_map(of_type));
            Fault::new(format!(
                "{flag} names {}, which is no dimension or type here; {}",
                quoted(name),
                suggestion(name, &known)
            ))
        })
    }

    /// By its name, or else by what it measures: `memory` finds `mem_mb`.
    fn dimension(&self, name: &str) -> Option<usize> {
        find_name(&self.dimensions, name).or_else(|| {
            let wanted = quantity(name)?;
            if !self.is_named {
                return (self.dimensions.len() == 1).then_some(0);
            }
            let is_vague = ["time", "mem", "memory"].contains(&fold(name).as_str());
            let is_meant = |&dimension: &usize| {
                let other = &self.dimensions[dimension];
                let has_its_unit =
                    Unit::ending(name).is_some_and(|u| Unit::ending(other) == Some(u));
                quantity(other) == Some(wanted) && (is_vague || has_its_unit)
            };
            let mut meant = (0..self.dimensions.len()).filter(is_meant);
            meant.next().filter(|_| meant.next().is_none())
        })
    }
}
