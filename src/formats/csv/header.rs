//! Finds the separator and the header row, below any title.

use std::cmp::Reverse;

use super::columns::{is_job_column, is_of_type, named_types};
use super::numbers::is_value;
use super::rows::{Body, Rows};
use crate::formats::error::Fault;
use crate::formats::machines::Machines;
use crate::model::limits::MAX_CSV_LINE_BYTES;

const SEPARATORS: &[u8] = b",;\t|";
/// The header is among this many rows that are not empty.
const ROWS_SEARCHED: usize = 50;

pub(super) struct Header<'a> {
    pub names: Vec<String>,
    /// The rows below it.
    pub body: Body<'a>,
    offset: usize,
    rows_above: usize,
}

/// Signs that a row is the header, the strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Evidence {
    has_named_types: bool,
    is_several_words: bool,
    has_job_column: bool,
    is_as_long_as_next: bool,
    is_split: bool,
    earlier: Reverse<usize>,
}

pub(super) fn find<'a>(text: &'a str, machines: Option<&Machines>) -> Result<Header<'a>, Fault> {
    if let Some(line) = text.split('\n').find(|line| line.len() > MAX_CSV_LINE_BYTES) {
        let limit = MAX_CSV_LINE_BYTES >> 20;
        let message = format!("the line exceeds the limit of {limit} MiB; put each job on its own");
        return Err(Fault::new(message).at(text, line));
    }
    let (start, separators) = declared_separator(text).unwrap_or((0, SEPARATORS));
    let types = named_types(machines);
    // The first separator wins a tie, as the last maximum is the one returned.
    let bodies = separators.iter().rev().map(|&separator| Body { text, start, separator });
    let best =
        bodies.filter_map(|body| best_row(body, &types)).max_by_key(|(evidence, _)| *evidence);
    best.map(|(_, header)| header).ok_or_else(|| {
        Fault::new("there is no header row; start the table with one such as job,cpu,gpu")
    })
}

/// Excel's first line `sep=;`: where the table starts, and the separator.
fn declared_separator(text: &str) -> Option<(usize, &[u8])> {
    let line = text.split_inclusive('\n').next()?;
    let (key, separator) = line.trim_end_matches(['\r', '\n']).trim_matches('"').split_once('=')?;
    let separator = separator.as_bytes().get(..1)?;
    let is_usable = separator[0].is_ascii_punctuation() || b"\t ".contains(&separator[0]);
    (key.eq_ignore_ascii_case("sep") && is_usable).then_some((line.len(), separator))
}

fn best_row<'a>(body: Body<'a>, types: &[&str]) -> Option<(Evidence, Header<'a>)> {
    let mut rows = Rows::new(body);
    let mut best: Option<(Evidence, Header)> = None;
    let mut is_below_values = false;
    for rows_above in 0..ROWS_SEARCHED {
        let Some(row) = rows.next_row() else { break };
        let words = || row.cells().filter(|cell| !cell.is_empty());
        let is_words = !words().any(is_value);
        let has_job_column = words().any(is_job_column);
        let has_type = |kind: &&str| words().any(|cell| is_of_type(cell, kind));
        let has_named_types = !types.is_empty() && types.iter().all(has_type);
        // Below rows of values, mere words are a fault in the table, not its header.
        let is_candidate = has_named_types
            || has_job_column && (is_words || !is_below_values)
            || is_words && !is_below_values;
        is_below_values |= words().skip(1).any(is_value);
        if !is_candidate {
            continue;
        }
        let below = Body { start: row.end, ..body };
        let evidence = Evidence {
            has_named_types,
            is_several_words: is_words && words().count() > 1,
            has_job_column,
            is_as_long_as_next: Rows::new(below)
                .next_row()
                .is_none_or(|next| next.len() == row.len())
                && row.len() > 1,
            is_split: row.len() > 1,
            earlier: Reverse(row.offset),
        };
        if best.as_ref().is_none_or(|(other, _)| evidence > *other) {
            let names = row.cells().map(str::to_owned).collect();
            best = Some((evidence, Header { names, body: below, offset: row.offset, rows_above }));
        }
    }
    best
}

impl Header<'_> {
    pub fn place(&self, fault: Fault) -> Fault {
        fault.on_line_at(self.body.text, self.offset)
    }

    pub fn warning(&self) -> Option<String> {
        let line = 1 + self.body.text[..self.offset].matches('\n').count();
        (self.rows_above > 0)
            .then(|| format!("line {line} is the header; the text above it was skipped"))
    }
}
