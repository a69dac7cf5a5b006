//! Finds the separator and the header row, below any title.

use std::cmp::Reverse;

use super::levels;
use super::names::{is_job_column, is_of_type, is_type_column};
use super::numbers::is_value;
use super::rows::{Body, Rows};
use crate::formats::error::Fault;
use crate::formats::machines::{Machines, named_types};
use crate::formats::units::Unit;
use crate::model::limits::MAX_CSV_LINE_BYTES;

/// The header is among this many rows that are not empty.
const ROWS_SEARCHED: usize = 50;

pub(super) struct Header<'a> {
    pub names: Vec<String>,
    /// The rows below it.
    pub body: Body<'a>,
    pub warnings: Vec<String>,
    /// From a row of units.
    units: Vec<Option<Unit>>,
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

pub(super) fn find<'a>(
    text: &'a str,
    separators: &[u8],
    machines: Option<&Machines>,
) -> Result<Header<'a>, Fault> {
    if let Some(line) = text.split('\n').find(|line| line.len() > MAX_CSV_LINE_BYTES) {
        let limit = MAX_CSV_LINE_BYTES >> 20;
        let message = format!("the line exceeds the limit of {limit} MiB; put each job on its own");
        return Err(Fault::new(message).at(text, line));
    }
    let (start, separators) =
        declared_separator(text).or(quoted_words(text)).unwrap_or((0, separators));
    let types = named_types(machines);
    // The first separator wins a tie, as the last maximum is the one returned.
    let bodies = separators.iter().rev().map(|&separator| Body { text, start, separator });
    let best =
        bodies.filter_map(|body| best_row(body, &types)).max_by_key(|(evidence, _)| *evidence);
    let (_, mut header) = best.ok_or_else(|| {
        Fault::new("there is no header row; start the table with one such as job,cpu,gpu")
    })?;
    let has_levels = header.join_levels(start, &types).is_some();
    header.join_index(start, has_levels);
    if header.rows_above > 0 {
        let line = header.line_at(header.offset);
        header.warnings.push(format!("line {line} is the header; the text above it was skipped"));
    }
    header.take_units();
    header.allow_for_row_names();
    Ok(header)
}

/// R's `write.table` separates by spaces, and quotes each name.
fn quoted_words(text: &str) -> Option<(usize, &'static [u8])> {
    let names = text.lines().next()?.strip_prefix('"')?.strip_suffix('"')?;
    let is_spaced = names.contains("\" \"") && !names.replace("\" \"", "").contains('"');
    is_spaced.then_some((0, b" "))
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
        // A row of a long table names a type too, but beside a cost.
        let is_cost =
            |cell: &str| is_value(cell) && !types.iter().any(|kind| is_of_type(cell, kind));
        let has_named_types =
            !types.is_empty() && types.iter().all(has_type) && !words().any(is_cost);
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
            is_several_words: is_words && words().any(|word| Some(word) != words().next()),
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
            let (warnings, units, offset) = (Vec::new(), Vec::new(), row.offset);
            let header = Header { names, body: below, warnings, units, offset, rows_above };
            best = Some((evidence, header));
        }
    }
    best
}

impl Header<'_> {
    pub fn place(&self, fault: Fault) -> Fault {
        fault.on_line_at(self.body.text, self.offset)
    }

    pub fn unit(&self, column: usize) -> Option<Unit> {
        *self.units.get(column)?
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.body.text[..offset].matches('\n').count()
    }

    /// The cells, the start and the end of a row, which has so many before it from `start` on.
    fn row_after(&self, start: usize, skipped: usize) -> Option<(Vec<String>, usize, usize)> {
        let mut rows = Rows::new(Body { start, ..self.body });
        (0..skipped).for_each(|_| _ = rows.next_row());
        let row = rows.next_row()?;
        Some((row.cells().map(str::to_owned).collect(), row.offset, row.end))
    }

    /// Makes one header of this row and the next, or of the one before, if they are its two levels.
    /// The table's rows begin at `start`.
    fn join_levels(&mut self, start: usize, types: &[&str]) -> Option<()> {
        let with_next = self.row_after(self.body.start, 0).and_then(|(lower, _, end)| {
            Some((levels::joined(&self.names, &lower, types)?, self.offset, end))
        });
        let (names, offset, end) = with_next.or_else(|| {
            let (upper, offset, _) = self.row_after(start, self.rows_above.checked_sub(1)?)?;
            Some((levels::joined(&upper, &self.names, types)?, offset, self.body.start))
        })?;
        self.rows_above -= usize::from(offset != self.offset);
        (self.names, self.offset, self.body.start) = (names, offset, end);
        let line = self.line_at(offset);
        self.warnings.push(format!("the header on line {line} has two rows: types and dimensions"));
        Some(())
    }

    /// Below the levels of its columns, pandas gives the names of its index a row of their own. That is
    /// this row, as after `groupby`, or a later one, as after `pivot`.
    fn join_index(&mut self, start: usize, has_levels: bool) -> Option<()> {
        let width = self.names.iter().take_while(|name| !name.is_empty()).count();
        let (next, ..) = self.row_after(self.body.start, 0)?;
        while next.iter().skip(width).any(|cell| is_value(cell) && !cell.is_empty())
            && let Some(last) = self.rows_above.checked_sub(1).filter(|_| width > 0)
            && let Some((above, ..)) = self.row_after(start, last)
            && above.iter().take(width).all(String::is_empty)
        {
            for (name, level) in self.names.iter_mut().zip(above).skip(width) {
                *name = format!("{level} {name}").trim().to_owned();
            }
            self.rows_above -= 1;
        }
        let is_level = next[0].is_empty() && next[1..].iter().all(|cell| !is_value(cell));
        let (cells, _, end) = self.row_after(self.body.start, usize::from(is_level))?;
        let is_pivot = self.rows_above > 0 && is_type_column(&self.names[0]);
        let has_no_name = self.names[0].is_empty() && (has_levels || is_level);
        if cells.len() > 1
            && cells[1..].iter().all(String::is_empty)
            && (is_pivot || has_no_name || is_job_column(&cells[0]))
        {
            (self.names[0], self.body.start) = (cells[0].clone(), end);
        }
        Some(())
    }

    /// Moves a row such as `,s,MB` from the body into the header.
    fn take_units(&mut self) {
        let mut rows = Rows::new(self.body);
        let Some(row) = rows.next_row() else { return };
        let units: Vec<Option<Unit>> = row.cells().map(Unit::parse).collect();
        // A job may be named like a unit.
        let is_cost_unit =
            |(name, unit): (&String, &Option<Unit>)| unit.is_some() && !is_job_column(name);
        let has_units =
            self.names.iter().zip(&units).skip(usize::from(row.len() > 1)).any(is_cost_unit);
        let has_digit = |cell: &str| cell.contains(char::is_numeric);
        let has_units = has_units || row.cells().all(|cell| ["", "-", "[-]"].contains(&cell));
        if has_units && !row.cells().any(|cell| has_digit(cell) && is_value(cell)) {
            let line = self.line_at(row.offset);
            self.warnings
                .push(format!("line {line} holds units, and is no job; no number was converted"));
            (self.units, self.body.start) = (units, row.end);
        }
    }

    /// R's `write.table` quotes the row names, and gives them no cell in the header.
    fn allow_for_row_names(&mut self) {
        let (text, mut rows, mut seen) = (self.body.text, Rows::new(self.body), 0);
        let has_job_column = self.names.iter().any(|name| is_job_column(name));
        while let Some(row) = rows.next_row() {
            seen += 1;
            // Beside names of jobs, they are numbers; else the extra cell is a fault in the row.
            let is_row_name =
                !has_job_column || row.cell(0).bytes().all(|byte| byte.is_ascii_digit());
            let is_quoted = text[row.offset..].starts_with('"')
                || self.body.separator == b'\t' && row.cell(0) == seen.to_string();
            if row.len() != self.names.len() + 1
                || row.cell(self.names.len()).is_empty()
                || !(is_row_name && is_quoted)
            {
                return;
            }
        }
        if seen > 0 {
            self.names.insert(0, String::new());
            self.warnings.push(
                "each row has a cell more than the header; the first was read as R's row name"
                    .to_owned(),
            );
        }
    }
}
