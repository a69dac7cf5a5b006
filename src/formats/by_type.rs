//! Speeds and prices: a number above 0 for each type, as given beside a file.

use std::fmt;
use std::str::FromStr;

use super::error::{ParseError, joined, quoted};
use super::machines::{FileType, fold};
use crate::model::decimal::Decimal;

/// The types' speeds, for jobs that have one time each. Parsed from `a100=1,l4=0.25`, or from `1,2,2`,
/// which is a machine for each number.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Speeds(pub(super) Entries);

/// What a machine of each type costs. Parsed from `l4=0.8,a100=3.7`, or from one number for the only type.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Prices(pub(crate) Entries);

/// Either all have names, or none has.
type Entries = Vec<(String, Decimal)>;

impl FromStr for Speeds {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Speeds, ParseError> {
        parse(text, "speed", "a100=4,l4=1", "leave out a type that does no work").map(Speeds)
    }
}

impl FromStr for Prices {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Prices, ParseError> {
        let (example, free) =
            ("l4=0.8,a100=3.7", "a type that is free has only a count in --machines");
        match parse(text, "price", example, free)? {
            entries if entries.len() > 1 && entries[0].0.is_empty() => Err(ParseError(format!(
                "{} names no types; write each before its price, with a decimal point, as in {example}",
                quoted(text)
            ))),
            entries => Ok(Prices(entries)),
        }
    }
}

fn parse(text: &str, what: &str, example: &str, if_zero: &str) -> Result<Entries, ParseError> {
    let mut entries = Entries::new();
    for entry in text.split(',') {
        let (name, number) = entry.rsplit_once('=').unwrap_or(("", entry));
        let (name, number) = (name.trim(), Decimal::parse(number.trim()));
        let refusal = |cause: String| Err(ParseError(format!("{}: {cause}", quoted(entry))));
        match number.ok().filter(|number| !number.truncated && number.magnitude() > -100) {
            None => {
                return refusal(format!(
                    "give a {what} as a plain number above 0, of up to 18 digits, as in {example}"
                ));
            }
            Some(number) if number.digits == 0 => {
                return refusal(format!("give a {what} above 0; {if_zero}"));
            }
            _ if entries.first().is_some_and(|first| first.0.is_empty() != name.is_empty()) => {
                return refusal(format!(
                    "give each {what} its type's name, and a decimal point, as in {example}"
                ));
            }
            _ if !name.is_empty() && entries.iter().any(|other| fold(&other.0) == fold(name)) => {
                return refusal(format!("the type has a {what} already; drop one"));
            }
            Some(number) => entries.push((name.to_owned(), number)),
        }
    }
    Ok(entries)
}

impl fmt::Display for Speeds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&joined(&self.0))
    }
}

impl fmt::Display for Prices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&joined(&self.0))
    }
}

impl Speeds {
    /// Each type with its speed. Machines without names are of one type if their speeds are equal.
    pub(super) fn types(&self) -> (Vec<FileType>, Vec<Decimal>) {
        let (mut types, mut speeds): (Vec<FileType>, Vec<Decimal>) = Default::default();
        for (name, speed) in &self.0 {
            let is_bare = name.is_empty();
            match speeds.iter().position(|other| is_bare && other == speed) {
                Some(kind) => types[kind].1 = types[kind].1.map(|count| count + 1),
                None => {
                    let name = if is_bare { format!("speed-{speed}") } else { name.clone() };
                    types.push((name, is_bare.then_some(1)));
                    speeds.push(*speed);
                }
            }
        }
        (types, speeds)
    }
}

impl Prices {
    /// The types that it names, in order.
    pub fn types(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str()).filter(|name| !name.is_empty())
    }
}
