//! Machine counts given beside a file.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::error::{Fault, ParseError, quoted, suggestion};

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
            Machines::PerType(counts) => {
                let entries = counts.iter().map(|(name, count)| format!("{name}={count}"));
                f.pad(&entries.collect::<Vec<_>>().join(","))
            }
        }
    }
}

/// A machine type as a file has it: a name, and perhaps a count.
pub(super) type FileType = (String, Option<usize>);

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
                let cause = format!("{total} machines can be split over the types in many ways");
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
    let alike: Vec<usize> = (0..names.len()).filter(|&k| fold(names[k]) == fold(name)).collect();
    match (names.iter().position(|other| *other == name), &alike[..]) {
        (Some(kind), _) | (None, &[kind]) => Ok(kind),
        _ => Err(Fault::new(format!(
            "--machines names {}, which is not a type of this file; {}",
            quoted(name),
            suggestion(name, &names)
        ))),
    }
}

/// A name without the differences that people do not mean: letter case and spacing.
pub(super) fn fold(name: &str) -> String {
    name.chars().filter(|&c| !c.is_whitespace() && c != '_').flat_map(char::to_lowercase).collect()
}

fn mend(types: &[FileType]) -> String {
    let entry = |(name, _): &FileType| format!("{}=N", name.escape_debug());
    let counts = match types {
        [_] => "N".to_owned(),
        _ => types.iter().take(16).map(entry).collect::<Vec<_>>().join(","),
    };
    format!("give --machines {counts} (in a sweep, `machines` beside `files`)")
}
