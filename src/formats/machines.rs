//! Machine counts given beside a file.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::error::{Fault, ParseError, blanks, joined, quoted, suggestion};
use super::text::{composed, narrow};

/// Machine counts for a file that has none, in place of its own, or for a generator.
/// Parsed from `cpu=8,gpu=2` or `20`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Machines {
    /// The count of a file with one type, or a total that a generator splits over the types.
    Total(usize),
    /// Counts by type name. A file's types match in any order and letter case, and one that is
    /// left out keeps its count.
    PerType(Vec<(String, usize)>),
}

impl FromStr for Machines {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Machines, ParseError> {
        if let Ok(total) = text.trim().parse() {
            return Ok(Machines::Total(total));
        }
        let entry = |entry: &str| {
            let (name, count) = entry.rsplit_once('=')?;
            let name = Some(name.trim()).filter(|name| !name.is_empty())?;
            Some((name.to_owned(), count.trim().parse().ok()?))
        };
        let refusal = |part: &str| {
            let mend = "write whole numbers by type, such as cpu=8,gpu=2, or one total such as 20";
            ParseError(format!("{} is not a machine count; {mend}", quoted(part)))
        };
        let entries = text.split(',').map(|part| entry(part).ok_or_else(|| refusal(part)));
        entries.collect::<Result<_, _>>().map(Machines::PerType)
    }
}

impl fmt::Display for Machines {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Machines::Total(total) => total.fmt(f),
            Machines::PerType(counts) => f.pad(&joined(counts)),
        }
    }
}

/// The types that `machines` counts by name.
pub(super) fn named_types(machines: Option<&Machines>) -> Vec<&str> {
    match machines {
        Some(Machines::PerType(counts)) => counts.iter().map(|(name, _)| name.as_str()).collect(),
        _ => Vec::new(),
    }
}

/// A machine type as a file has it: a name, and perhaps a count.
pub(super) type FileType = (String, Option<usize>);

/// The one type of an input that has no names: it takes the user's name for it, if there is one.
pub(super) fn only_type(count: Option<usize>, given: Option<&Machines>) -> Vec<FileType> {
    match given {
        Some(Machines::PerType(counts)) if counts.len() == 1 => vec![(counts[0].0.clone(), count)],
        _ => vec![("machine".to_owned(), count)],
    }
}

/// Settles each type's count from the file's own and the `given` ones.
pub(super) fn resolve(
    mut types: Vec<FileType>,
    given: Option<&Machines>,
) -> Result<Vec<(String, usize)>, Fault> {
    match (given, &mut types[..]) {
        (None, _) | (_, []) => {}
        (Some(Machines::Total(total)), [(_, count)]) => *count = Some(*total),
        (Some(Machines::Total(total)), types) => {
            if types.iter().try_fold(0, |sum: usize, kind| sum.checked_add(kind.1?)) != Some(*total)
            {
                let cause = format!("each of the {} types needs its own count", types.len());
                return Err(Fault::new(format!("{cause}; {}", mend(types))));
            }
        }
        (Some(Machines::PerType(counts)), types) => override_counts(types, counts)?,
    }
    if let Some((name, _)) = types.iter().find(|(_, count)| count.is_none()) {
        let cause = format!("the file does not say how many machines type {} has", quoted(name));
        return Err(Fault::new(format!("{cause}; {}", mend(&types))));
    }
    Ok(types.into_iter().map(|(name, count)| (name, count.unwrap_or(0))).collect())
}

fn override_counts(types: &mut [FileType], counts: &[(String, usize)]) -> Result<(), Fault> {
    let mut is_set = vec![false; types.len()];
    for (name, count) in counts {
        let kind = find_type(types, name)?;
        if std::mem::replace(&mut is_set[kind], true) {
            let name = quoted(name);
            return Err(Fault::new(format!("--machines counts type {name} twice; drop one")));
        }
        types[kind].1 = Some(*count);
    }
    Ok(())
}

fn find_type(types: &[FileType], name: &str) -> Result<usize, Fault> {
    let names: Vec<&str> = types.iter().map(|(name, _)| name.as_str()).collect();
    find_name(&names, name).ok_or_else(|| {
        let (mend, name) = (suggestion(name, &names), quoted(name));
        Fault::new(format!("--machines names {name}, which is not a type of this file; {mend}"))
    })
}

/// Where `name` is among `names`: spelled the same, or else as the only one that is alike.
pub(crate) fn find_name<S: AsRef<str>>(names: &[S], name: &str) -> Option<usize> {
    names.iter().position(|other| other.as_ref() == name).or_else(|| {
        let folded = fold(name);
        // A long list is searched for each of its entries, and most names differ in their first letters.
        let may_be_alike = |other: &str| {
            let letters =
                other.bytes().filter(u8::is_ascii_alphanumeric).map(|it| it.to_ascii_lowercase());
            !other.is_ascii() || letters.eq(folded.bytes().filter(u8::is_ascii_alphanumeric))
        };
        let is_alike = |other: &str| may_be_alike(other) && fold(other) == folded;
        let mut alike = (0..names.len()).filter(|&at| is_alike(names[at].as_ref()));
        alike.next().filter(|_| alike.next().is_none())
    })
}

/// A name without the differences that people do not mean: letter case, width, spacing, and how
/// accents are encoded.
pub(crate) fn fold(name: &str) -> String {
    let name = composed(name);
    let letters = name.chars().map(narrow).filter(|&c| !c.is_whitespace() && c != '_');
    letters.flat_map(char::to_lowercase).collect()
}

/// The flag that counts these types.
pub(super) fn advice<'a>(types: impl ExactSizeIterator<Item = &'a str>) -> String {
    format!("--machines {}", if types.len() == 1 { "N".to_owned() } else { blanks(types) })
}

fn mend(types: &[FileType]) -> String {
    let flag = advice(types.iter().map(|(name, _)| name.as_str()));
    format!("give {flag} (in a sweep, `machines` beside `files`)")
}
