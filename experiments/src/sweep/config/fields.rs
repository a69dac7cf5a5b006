//! Reads the keys of one TOML table, with errors that name the file and the line.

use std::fmt::Display;
use std::path::Path;

use anyhow::{Error, Result, anyhow};
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue, ValueDeserializer};

use super::keys::home_of;
use crate::suggest;

type Value<'a> = Spanned<DeValue<'a>>;

/// A table of a config.
#[derive(Clone, Copy)]
pub struct Fields<'a> {
    path: &'a Path,
    text: &'a str,
    table: &'a DeTable<'a>,
    /// Where the table starts in the text.
    start: usize,
}

impl<'a> Fields<'a> {
    /// The top level of the file at `path`, which holds `text`.
    pub fn root(path: &'a Path, text: &'a str, table: &'a DeTable<'a>) -> Self {
        Fields { path, text, table, start: 0 }
    }

    /// The keys, in the order in which they were written.
    pub fn keys(&self) -> Vec<&'a str> {
        let mut keys: Vec<_> = self.table.keys().collect();
        keys.sort_by_key(|key| key.span().start);
        keys.into_iter().map(|key| key.get_ref().as_ref()).collect()
    }

    pub fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    /// Refuses every other key.
    pub fn allow(&self, known: &[&str]) -> Result<()> {
        let Some(key) = self.keys().into_iter().find(|key| !known.contains(key)) else {
            return Ok(());
        };
        Err(match home_of(key) {
            Some(home) => self.fault(key, format!("{key} does not belong here; move it {home}")),
            None => self.fault(key, suggest::unknown("key", key, known.iter().copied())),
        })
    }

    /// The value of a key, if it is there.
    pub fn one<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        self.table.get(key).map(|value| self.read(key, value)).transpose()
    }

    /// The values of a key that holds one or a list of them; none if it is absent.
    pub fn list<T: DeserializeOwned>(&self, key: &str) -> Result<Vec<T>> {
        self.list_with(key, |value| self.read(key, value))
    }

    /// As [`list`](Self::list), with a reader for each value.
    pub fn list_with<T>(
        &self,
        key: &str,
        read: impl FnMut(&'a Value<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let Some(value) = self.table.get(key) else { return Ok(Vec::new()) };
        let values = value.get_ref().as_array().map_or(std::slice::from_ref(value), |list| list);
        if values.is_empty() {
            return Err(self.fault(key, format!("{key} is an empty list; give it a value")));
        }
        values.iter().map(read).collect()
    }

    /// The tables under a key, such as each `[[algorithms]]`.
    pub fn tables(&self, key: &str) -> Result<Vec<Fields<'a>>> {
        let fault = || self.fault(key, format!("{key} must be a table; start one with [[{key}]]"));
        self.list_with(key, |value| self.nested(value).ok_or_else(fault))
    }

    /// The one table under a key, such as `[slurm]`.
    pub fn table(&self, key: &str) -> Result<Option<Fields<'a>>> {
        let fault = || self.fault(key, format!("{key} must be a table; start it with [{key}]"));
        self.table.get(key).map(|value| self.nested(value).ok_or_else(fault)).transpose()
    }

    /// The value as a table, if it is one.
    pub fn nested(&self, value: &'a Value<'a>) -> Option<Fields<'a>> {
        Some(Fields { table: value.get_ref().as_table()?, start: value.span().start, ..*self })
    }

    /// Converts one of the values of `key`.
    pub fn read<T: DeserializeOwned>(&self, key: &str, value: &Value<'_>) -> Result<T> {
        T::deserialize(ValueDeserializer::from(value.clone())).map_err(|error| {
            let start = error.span().unwrap_or(value.span()).start;
            self.fault_at(start, format!("{key}: {}", in_plain_words(error.message())))
        })
    }

    /// An error on the line of `key`, or at the start of the table if the key is absent.
    pub fn fault(&self, key: &str, message: impl Display) -> Error {
        self.fault_at(self.table.get(key).map_or(self.start, |value| value.span().start), message)
    }

    fn fault_at(&self, offset: usize, message: impl Display) -> Error {
        let line = 1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        anyhow!("{}, line {line}: {message}", self.path.display())
    }
}

/// Serde names Rust's types, which mean nothing to the writer of a config.
fn in_plain_words(message: &str) -> String {
    let whole = "a whole number, 0 or more";
    let message = [
        ("invalid type: sequence", "found a list"),
        ("invalid type: map", "found a table"),
        ("invalid type: floating point", "found the decimal"),
        ("invalid type:", "found the"),
        ("invalid value:", "found the"),
        ("unknown variant", "unknown name"),
        ("unknown field", "unknown key"),
    ]
    .iter()
    .fold(message.trim().to_owned(), |text, (serde, plain)| text.replacen(serde, plain, 1));
    [
        ("usize", whole),
        ("u64", whole),
        ("u32", whole),
        ("f64", "a number"),
        ("a sequence", "a list"),
    ]
    .iter()
    .fold(message, |text, (rust, plain)| {
        text.replace(&format!("expected {rust}"), &format!("expected {plain}"))
    })
}
