//! Reads an object of names and numbers, as test runners keep their durations: jobs on one type.

use rustc_hash::FxHashSet;
use serde::Deserializer;
use serde_json::value::RawValue;

use super::document::{Any, Entries, Node, Text, duplicate_key, unquoted};
use crate::formats::error::{Fault, quoted};
use crate::formats::machines::{Machines, only_type};
use crate::formats::table::Table;
use crate::model::decimal::Decimal;

/// Whether `text` is an object with a number in it and no list or object. Instance JSON has lists.
pub(in crate::formats) fn is_object_of_times(text: &str) -> bool {
    let mut has_number = false;
    let look = Entries(|key: Text, value: &RawValue| {
        let is_number = unquoted(value.get()).starts_with(|c: char| c.is_ascii_digit() || c == '-');
        has_number |= is_number && key.0 != "version";
        let is_nested = value.get().starts_with(['[', '{']);
        has_number &= !is_nested;
        if is_nested { Err(String::new()) } else { Ok(()) }
    });
    // A fault in the syntax is for the reader to report.
    _ = serde_json::Deserializer::from_str(text).deserialize_map(look);
    has_number
}

pub(in crate::formats) fn read(text: &str, given: Option<&Machines>) -> Result<Table, Fault> {
    let mut table = Table::new(only_type(None, given), 1, given)?;
    let mut seen = FxHashSet::default();
    Node::root(text).parse_with(Any(Entries(|Text(name), value: &RawValue| {
        let time = Decimal::parse(unquoted(value.get()));
        let time = time.map_err(|error| {
            format!("under {}, {}", quoted(&name), error.explain(unquoted(value.get()), None))
        })?;
        table.push(Some(&name), &[Some(time)], 1).map_err(|fault| fault.message)?;
        seen.replace(name).map_or(Ok(()), |name| Err(duplicate_key(&name)))
    })))?;
    Ok(table)
}
