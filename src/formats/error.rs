//! Refusals that name the file, the place and the mend.

use std::collections::TryReserveError;
use std::fmt;

use crate::model::decimal::NumberError;
use crate::model::instance::InstanceError;

/// Why a file was refused. It prints as `file, line 3, column 7: cause; mend`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReadError {
    file: String,
    fault: Fault,
}

impl ReadError {
    /// The line at fault, from 1, if one is.
    pub fn line(&self) -> Option<usize> {
        self.fault.line
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if let Some(line) = self.fault.line {
            write!(f, ", line {line}")?;
        }
        if let Some(column) = self.fault.column {
            write!(f, ", column {column}")?;
        }
        write!(f, ": {}", self.fault.message)
    }
}

impl std::error::Error for ReadError {}

/// Why text is not the setting that it should be, such as [`Machines`](super::Machines).
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(pub(super) String);

/// A [`ReadError`] that does not know its file yet.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Fault {
    pub message: String,
    line: Option<usize>,
    column: Option<usize>,
    /// Set for a fault in another file than the one that is being read.
    file: Option<String>,
}

impl Fault {
    pub fn new(message: impl Into<String>) -> Fault {
        Fault { message: message.into(), line: None, column: None, file: None }
    }

    /// Places the fault at a byte of `text`.
    pub fn at_offset(self, text: &str, offset: usize) -> Fault {
        let before = &text[..text.floor_char_boundary(offset)];
        let line = 1 + before.bytes().filter(|&byte| byte == b'\n').count();
        let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
        Fault { line: Some(line), column: Some(column), ..self }
    }

    /// Places the fault on the line that holds a byte of `text`.
    pub fn on_line_at(self, text: &str, offset: usize) -> Fault {
        Fault { column: None, ..self.at_offset(text, offset) }
    }

    pub fn on_line(self, line: Option<usize>) -> Fault {
        Fault { line, ..self }
    }

    /// Places the fault where `part`, a slice of `text`, starts.
    pub fn at(self, text: &str, part: &str) -> Fault {
        self.at_offset(text, offset_in(text, part))
    }

    /// Adds a remark in brackets.
    pub fn noting(mut self, remark: Option<&str>) -> Fault {
        self.message.extend(remark.map(|remark| format!(" ({remark})")));
        self
    }

    pub fn of_file(self, label: &str) -> Fault {
        Fault { file: Some(label.to_owned()), ..self }
    }

    pub fn in_file(mut self, label: &str) -> ReadError {
        ReadError { file: self.file.take().unwrap_or_else(|| label.to_owned()), fault: self }
    }
}

impl From<InstanceError> for Fault {
    fn from(error: InstanceError) -> Fault {
        Fault::new(error.to_string())
    }
}

impl From<TryReserveError> for Fault {
    fn from(_: TryReserveError) -> Fault {
        Fault::new("it does not fit in memory; allow more, or split or shrink the instance")
    }
}

/// Where `part`, a slice of `text`, starts.
pub(super) fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr().addr().saturating_sub(text.as_ptr().addr())
}

impl NumberError {
    /// Cause and mend for a cost; `barred` is how the format says that a job cannot run.
    pub fn explain(self, text: &str, barred: Option<&str>) -> String {
        let text = quoted(text);
        let cause = match self {
            NumberError::NotANumber => "is not a number; write one such as 12 or 0.5",
            NumberError::Negative => "is negative; give a cost of 0 or more",
            NumberError::TooLarge => "is 1e100 or more; use a coarser unit",
        };
        match barred {
            Some(barred) => format!("{text} {cause}, or {barred} where the job cannot run"),
            None => format!("{text} {cause}"),
        }
    }
}

/// The user's text for a message: quoted, short, and free of control characters.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// "1 job", "2 jobs".
pub(crate) fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first few items for a message, and how many more there are.
pub(crate) fn listed<S: AsRef<str>>(items: impl IntoIterator<Item = S>) -> String {
    let mut items = items.into_iter();
    let first: Vec<String> = items.by_ref().take(10).map(|item| item.as_ref().into()).collect();
    match items.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// The user's text as one word of a command that a message advises.
pub(super) fn shell_word(text: &str) -> String {
    let text: String = text.chars().take(400).filter(|c| !c.is_control()).collect();
    if text.chars().all(|c| c.is_alphanumeric() || "=,._-+/:%@".contains(c)) {
        return text;
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// As a flag has them: `name=number`, or the number alone, between commas.
pub(super) fn joined(entries: &[(String, impl fmt::Display)]) -> String {
    let entry = |(name, number): &(String, _)| match name.as_str() {
        "" => format!("{number}"),
        name => format!("{name}={number}"),
    };
    Vec::from_iter(entries.iter().map(entry)).join(",")
}

/// The first few names with an amount to fill in, as one word of a command.
pub(super) fn blanks(names: impl IntoIterator<Item = impl fmt::Display>) -> String {
    shell_word(&Vec::from_iter(names.into_iter().take(16).map(|it| format!("{it}=N"))).join(","))
}

/// The mend for a name that is not among the `known`: the nearest, or else the first few.
pub(super) fn suggestion<S: AsRef<str>>(name: &str, known: &[S]) -> String {
    let name: String = name.to_lowercase().chars().take(100).collect();
    let known = || known.iter().map(AsRef::as_ref);
    let likeness = |other: &str| strsim::jaro_winkler(&name, &other.to_lowercase());
    match known().map(|other| (likeness(other), other)).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, nearest)) if likeness > 0.8 => format!("did you mean {}?", quoted(nearest)),
        _ => format!("use one of {}", known().take(16).map(quoted).collect::<Vec<_>>().join(", ")),
    }
}
