//! The cells of a sheet that are not empty, as the text that a CSV file would have.

use std::collections::BTreeSet;
use std::rc::Rc;

use calamine::{Data, Dimensions};

use crate::formats::csv::is_value;
use crate::formats::error::Fault;
use crate::formats::file;

/// A time is stored as days since 1900. Below this it is a duration, and no date that anyone means.
const LONGEST_DAYS: f64 = 10_000.0;
/// The quotes around a cell, and the comma after it.
const BYTES_AROUND: u64 = 3;

/// Row and column, from 0.
pub(super) type Place = (u32, u32);

#[derive(Default)]
pub(super) struct Cells {
    filled: Vec<(Place, Rc<str>)>,
    bytes: u64,
}

impl Cells {
    pub fn is_empty(&self) -> bool {
        self.filled.is_empty()
    }

    pub fn add(&mut self, place: Place, text: Rc<str>) -> Result<(), Fault> {
        if !text.is_empty() {
            self.bytes += text.len() as u64 + BYTES_AROUND;
            self.filled.try_reserve(1)?;
            self.filled.push((place, text));
        }
        check_size(self.bytes)
    }

    /// Gives a merged cell's value to the empty cells that it covers, and says whether any is a
    /// number. Rows and columns with nothing of their own are only layout. Words go down but not
    /// across, where they are titles.
    pub fn spread(&mut self, merged: &[Dimensions]) -> Result<bool, Fault> {
        if merged.is_empty() {
            return Ok(false);
        }
        self.filled.sort_unstable_by_key(|(place, _)| *place);
        let (own, mut has_spread_number) = (self.filled.len(), false);
        let rows: BTreeSet<u32> = self.filled.iter().map(|((row, _), _)| *row).collect();
        let columns: BTreeSet<u32> = self.filled.iter().map(|((_, column), _)| *column).collect();
        for &Dimensions { start, end } in
            merged.iter().filter(|m| m.start.0 <= m.end.0 && m.start.1 <= m.end.1)
        {
            let find = |cells: &Cells, place| {
                cells.filled[..own].binary_search_by_key(&place, |cell| cell.0)
            };
            let Ok(first) = find(self, start) else { continue };
            let text = Rc::clone(&self.filled[first].1);
            let mut around = self.filled[first.saturating_sub(1)..own.min(first + 2)].iter();
            let is_title = !around.any(|(place, _)| place.0 == start.0 && *place != start);
            let is_number = is_value(&text) && !is_title;
            for &row in rows.range(start.0..=end.0) {
                // The merges that pandas writes reach into the next ones.
                if row > start.0 && find(self, (row, start.1)).is_ok() {
                    break;
                }
                for &column in columns.range(start.1..=if is_number { end.1 } else { start.1 }) {
                    if column > start.1 && find(self, (start.0, column)).is_ok() {
                        break;
                    } else if find(self, (row, column)).is_err() {
                        self.add((row, column), Rc::clone(&text))?;
                        has_spread_number |= is_number;
                    }
                }
            }
        }
        Ok(has_spread_number)
    }

    /// A line for each row of the sheet.
    pub fn into_csv(mut self) -> Result<String, Fault> {
        self.filled.sort_by_key(|(place, _)| *place);
        self.filled.dedup_by_key(|(place, _)| *place);
        let width =
            self.filled.iter().map(|((_, column), _)| *column as usize + 1).max().unwrap_or(0);
        let rows = || self.filled.chunk_by(|a, b| a.0.0 == b.0.0);
        let height = self.filled.last().map_or(0, |((row, _), _)| *row as usize + 1);
        let bytes = self.bytes + (rows().count() * width + height) as u64;
        check_size(bytes)?;
        let (mut csv, mut line) = (String::new(), 0);
        csv.try_reserve_exact(bytes as usize)?;
        for row in rows() {
            let (number, mut cell) = (row[0].0.0 as usize, 0);
            csv.extend(std::iter::repeat_n('\n', number - line));
            line = number;
            for ((_, column), text) in row {
                csv.extend(std::iter::repeat_n(',', *column as usize - cell));
                cell = *column as usize;
                csv.extend(["\"", &text.replace('"', "\"\""), "\""]);
            }
            csv.extend(std::iter::repeat_n(',', width - 1 - cell));
        }
        Ok(csv)
    }
}

pub(super) fn check_size(bytes: u64) -> Result<(), Fault> {
    let mend = "that is the workbook once it is unpacked, so save the table alone, as CSV";
    file::check_size(bytes).map_err(|fault| fault.noting(Some(mend)))
}

pub(super) fn text(value: &Data) -> Rc<str> {
    Rc::from(match value {
        Data::Float(number) => {
            let text = number.to_string();
            // With exactly three decimals, the point could be taken for a thousands separator.
            let has_three = text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3);
            if has_three { text + "0" } else { text }
        }
        Data::DateTime(time) if (0.0..LONGEST_DAYS).contains(&time.as_f64()) => {
            // A day's fraction is inexact. The difference of two dates is off by up to 0.7 µs.
            let seconds = time.as_f64() * 86_400.0;
            let error = |digits| {
                (seconds - (seconds * 10f64.powi(digits)).round() / 10f64.powi(digits)).abs()
            };
            let digits = [3, 6].into_iter().find(|&d| error(d) <= (1e-4 * seconds).min(0.7e-6));
            format!("PT{seconds:.*}S", digits.unwrap_or(9) as usize)
        }
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        other => other.to_string().replace(['\r', '\n'], " "),
    })
}
