//! Numbers in cells: with a decimal point or comma and perhaps grouped in thousands, or durations.

use std::borrow::Cow;

use super::rows::{Body, Rows};
use crate::formats::duration::Duration;
use crate::formats::error::quoted;
use crate::formats::text::narrow;
use crate::formats::units::Unit;
use crate::model::decimal::{Decimal, NumberError};

const MISSING: &[&str] = &["", "-", "–", "—", "na", "n/a"];
/// Missing too, but these may also come of a computation that failed.
const NULL: &[&str] = &["nan", "nat", "<na>", "#n/a", "null", "none"];
const INFINITE: &[&str] = &["inf", "+inf", "infinity", "∞"];
/// Marks that can only group thousands.
const SPACERS: [char; 6] = [' ', '\u{A0}', '\u{2009}', '\u{202F}', '\'', '’'];

pub(super) enum Cell {
    Cost(Decimal),
    /// In seconds.
    Duration(Decimal),
    Missing,
    Infinite,
}

fn barred(cell: &str) -> Option<Cell> {
    let missing = is_among(MISSING, cell).then_some(Cell::Missing);
    missing.or(is_among(INFINITE, cell).then_some(Cell::Infinite))
}

fn is_among(words: &[&str], cell: &str) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

pub(super) fn is_null(cell: &str) -> bool {
    is_among(NULL, cell)
}

fn narrowed(cell: &str) -> Cow<'_, str> {
    if cell.is_ascii() { cell.into() } else { cell.chars().map(narrow).collect() }
}

/// Whether a cell could stand in a column of costs.
pub(in crate::formats) fn is_value(cell: &str) -> bool {
    let cell = &narrowed(cell);
    barred(cell).is_some()
        || Duration::parse(cell).is_some()
        || ['.', ','].into_iter().any(|mark| parse(cell, mark) != Err(NumberError::NotANumber))
}

/// Reads the cells of one table. `1.234` and `1,234` have two readings; the other cells decide.
pub(super) struct Numbers<'a> {
    body: Body<'a>,
    columns: &'a [usize],
    /// Whether some cell can only have a decimal point, and some only a comma. Found on demand.
    marks_seen: Option<(bool, bool)>,
    /// The first cell of each kind.
    null: Option<String>,
    duration: Option<String>,
}

impl<'a> Numbers<'a> {
    pub fn new(body: Body<'a>, columns: &'a [usize]) -> Self {
        Numbers { body, columns, marks_seen: None, null: None, duration: None }
    }

    /// Reads a cost, in a column whose `unit` a row of units may have given.
    pub fn read(&mut self, cell: &str, unit: Option<Unit>) -> Result<Cell, String> {
        let cell: &str = &narrowed(cell);
        match (parse(cell, '.'), parse(cell, ',')) {
            (Ok(point), Ok(comma)) if point != comma => match self.decimal_mark(cell) {
                Some(mark) => Ok(Cell::Cost(if mark == '.' { point } else { comma })),
                None => Err(format!(
                    "{} may have three decimals or a thousands separator; save the numbers \
                     without separators, or add a 0 to the decimals of one",
                    quoted(cell)
                )),
            },
            (Ok(cost), _) | (_, Ok(cost)) => Ok(Cell::Cost(cost)),
            (Err(NumberError::NotANumber), Err(error)) | (Err(error), _) => {
                let refusal = || error.explain(cell, Some("leave the cell empty"));
                self.read_other(cell, unit)?.ok_or_else(refusal)
            }
        }
    }

    /// Reads what is no plain number.
    fn read_other(&mut self, cell: &str, unit: Option<Unit>) -> Result<Option<Cell>, String> {
        if is_null(cell) {
            self.null.get_or_insert_with(|| quoted(cell));
            return Ok(Some(Cell::Missing));
        }
        let Some(duration) = Duration::parse(cell) else { return Ok(barred(cell)) };
        let seconds = duration.seconds(cell)?;
        if unit.is_some_and(|unit| unit != Unit::SECONDS) {
            let mend = "write a number in the column's unit";
            return Err(format!("{} would be read as seconds; {mend}", quoted(cell)));
        }
        self.duration.get_or_insert_with(|| format!("{} is {seconds}", quoted(cell)));
        Ok(Some(Cell::Duration(seconds)))
    }

    /// Reads a whole number. `1.000` is a thousand only where the decimal mark is a comma.
    pub fn count(&mut self, cell: &str) -> Option<usize> {
        let cell: &str = &narrowed(cell);
        let whole = |mark| parse(cell, mark).ok()?.exact_ticks(0)?.try_into().ok();
        match (whole('.'), whole(',')) {
            (Some(point), Some(comma)) if point != comma => {
                let usual = if self.body.separator == b';' { ',' } else { '.' };
                Some(if self.decimal_mark(cell).unwrap_or(usual) == '.' { point } else { comma })
            }
            (point, comma) => point.or(comma),
        }
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let null =
            self.null.iter().map(|cell| format!("{cell} was read as \"cannot run on this type\""));
        null.chain(self.duration.iter().map(|it| format!("durations were read as seconds: {it}")))
    }

    fn decimal_mark(&mut self, cell: &str) -> Option<char> {
        let (body, columns) = (self.body, self.columns);
        match *self.marks_seen.get_or_insert_with(|| marks_seen(body, columns)) {
            (true, false) => Some('.'),
            (false, true) => Some(','),
            (true, true) => None,
            // Spreadsheets separate by semicolons exactly where the decimal mark is a comma.
            (false, false) => Some(if body.separator == b';' { ',' } else { '.' })
                .filter(|&mark| cell.contains(mark)),
        }
    }
}

fn marks_seen(body: Body, columns: &[usize]) -> (bool, bool) {
    let (mut rows, mut point, mut comma) = (Rows::new(body), false, false);
    while let Some(row) = rows.next_row() {
        for cell in columns.iter().map(|&column| narrowed(row.cell(column))) {
            let readings = (parse(&cell, '.').is_ok(), parse(&cell, ',').is_ok());
            point |= readings == (true, false);
            comma |= readings == (false, true);
        }
    }
    (point, comma)
}

/// Reads a cell whose decimal mark is `mark`.
fn parse(cell: &str, mark: char) -> Result<Decimal, NumberError> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'.' && mark == '.';
    if cell.bytes().all(is_plain) {
        return Decimal::parse(cell);
    }
    let (whole, fraction) = cell.split_once(mark).map_or((cell, None), |(w, f)| (w, Some(f)));
    let is_grouping = |c: char| matches!(c, '.' | ',') || SPACERS.contains(&c);
    let mut groups = whole.split(is_grouping);
    let mut plain = groups.next().unwrap_or_default().replace('−', "-");
    let leading = plain.trim_start_matches(['+', '-']);
    let may_be_grouped = (1..=3).contains(&leading.len()) && !leading.starts_with('0');
    for group in groups {
        if !may_be_grouped || group.len() != 3 || !group.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(NumberError::NotANumber);
        }
        plain += group;
    }
    if let Some(fraction) = fraction {
        plain.extend([".", fraction]);
    }
    Decimal::parse(&plain)
}
