//! A sheet of an `.xlsx` or `.ods` workbook, read as the CSV that has a line for each of its rows.

mod archive;
mod cells;
mod ods;

use std::rc::Rc;

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible};
use rustc_hash::FxHashMap;

use self::archive::{Workbook, amounts_with_units, unreadable};
use self::cells::{Cells, Place, text};
use super::csv;
use super::error::{Fault, counted, quoted, suggestion};
use super::machines::find_name;
use super::options::ReadOptions;
use super::table::Table;

/// Stands for a formula that was never computed. It starts like a number, so that its column is not
/// taken for notes, and is none, so that it does harm only where it would be used.
const UNCOMPUTED: &str = "0 (formula)";

#[derive(Default)]
struct Sheet {
    cells: Cells,
    /// The first formula that was never computed.
    uncomputed: Option<Place>,
    /// Whether a formula has a value that the workbook itself does not trust.
    has_stale_values: bool,
    has_merged_numbers: bool,
}

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(super) fn read(bytes: &[u8], options: &ReadOptions) -> Result<Table, Fault> {
    let (sheet, choice) = choose(archive::open(bytes)?, options.sheet.as_deref())?;
    let chosen = choice.as_ref().map(|(name, all)| {
        format!("of {all} sheets, {} was read; --sheet chooses another", quoted(name))
    });
    let doubts = sheet.doubts();
    let table = csv::read(&sheet.cells.into_csv()?, b",", options);
    let uncomputed = sheet.uncomputed.map(|(row, column)| {
        format!(
            "the formula in row {}, column {} has no stored value, or only a 0 in its place; open \
             the workbook in a spreadsheet, recalculate it and save it",
            u64::from(row) + 1,
            u64::from(column) + 1
        )
    });
    let table = match (table, uncomputed) {
        (Ok(table), Some(cause)) if table.has_job_named(UNCOMPUTED) => Err(Fault::new(cause)),
        (Err(fault), Some(cause)) if fault.message.contains(UNCOMPUTED) => Err(Fault::new(cause)),
        (table, cause) => table.map_err(|fault| fault.noting(cause.as_deref())),
    };
    let mut table = table.map_err(|fault| fault.noting(chosen.as_deref()))?;
    table.warnings.extend(doubts);
    table.warnings.extend(chosen);
    table.left_out.extend(choice.map(|(_, all)| counted(all - 1, "other sheet")));
    Ok(table)
}

/// What `read` makes of the first sheet that has cells, and the warnings on the workbook.
pub(super) fn read_first_sheet<T>(
    bytes: &[u8],
    read: impl Fn(&str, &[u8]) -> Result<T, Fault>,
) -> Result<(T, Vec<String>), Fault> {
    let (sheet, choice) = choose(archive::open(bytes)?, None)?;
    let chosen = choice.map(|(name, all)| format!("of {all} sheets, {} was read", quoted(&name)));
    let doubts = sheet.doubts();
    let table =
        read(&sheet.cells.into_csv()?, b",").map_err(|fault| fault.noting(chosen.as_deref()))?;
    Ok((table, doubts.into_iter().chain(chosen).collect()))
}

/// The sheet that is `wanted`, or else the first with cells. If that was a choice, its name and the
/// number of sheets come with it.
fn choose(
    mut workbook: Workbook,
    wanted: Option<&str>,
) -> Result<(Sheet, Option<(String, usize)>), Fault> {
    let all = match &workbook {
        Workbook::Xlsx { cells, .. } => cells.sheets_metadata().to_vec(),
        Workbook::Ods { cells, .. } => cells.sheets_metadata().to_vec(),
    };
    if let Some(wanted) = wanted {
        let names: Vec<&str> = all.iter().map(|sheet| sheet.name.as_str()).collect();
        let index = find_name(&names, wanted).ok_or_else(|| {
            let mend = suggestion(wanted, &names);
            Fault::new(format!("there is no sheet {}; {mend}", quoted(wanted)))
        })?;
        return Ok((Sheet::read(&mut workbook, index, names[index])?, None));
    }
    let is_shown = |&index: &usize| {
        all[index].visible == SheetVisible::Visible && all[index].typ == SheetType::WorkSheet
    };
    let shown: Vec<usize> = (0..all.len()).filter(is_shown).collect();
    for &index in &shown {
        let sheet = Sheet::read(&mut workbook, index, &all[index].name)?;
        if !sheet.cells.is_empty() {
            return Ok((sheet, (shown.len() > 1).then(|| (all[index].name.clone(), shown.len()))));
        }
    }
    Err(Fault::new("the workbook is empty; check how it was saved"))
}

impl Sheet {
    fn read(workbook: &mut Workbook, index: usize, name: &str) -> Result<Sheet, Fault> {
        let mut sheet = Sheet::default();
        let merged = match workbook {
            Workbook::Xlsx { cells, asks_for_recalculation } => {
                let amounts = amounts_with_units(cells, name).map_err(unreadable)?;
                // Cell by cell, as one stray cell in a far corner would make a whole range huge.
                let mut reader = cells.worksheet_cells_reader(name).map_err(unreadable)?;
                let mut shared = FxHashMap::default();
                while let Some(cell) =
                    reader.next_cell_with_formula_metadata().map_err(unreadable)?
                {
                    let value = match cell.value {
                        DataRef::SharedString(stored) => {
                            let new = || text(&Data::String(stored.to_owned()));
                            Rc::clone(shared.entry(std::ptr::from_ref(stored)).or_insert_with(new))
                        }
                        DataRef::Empty if cell.formula.is_some() => UNCOMPUTED.into(),
                        DataRef::DateTime(time) if amounts.contains(&cell.pos) => {
                            text(&Data::Float(time.as_f64()))
                        }
                        value => text(&value.into()),
                    };
                    let is_doubtful = cell.formula.is_some() && *asks_for_recalculation;
                    if *value == *UNCOMPUTED || is_doubtful && ["0", "PT0.000S"].contains(&&*value)
                    {
                        sheet.add_uncomputed(cell.pos)?;
                    } else {
                        sheet.has_stale_values |= is_doubtful;
                        sheet.cells.add(cell.pos, value)?;
                    }
                }
                drop(reader);
                cells.merge_cells_by_sheet_name(name).map_err(unreadable)?
            }
            Workbook::Ods { cells, survey } => {
                let found = survey.sheets.get_mut(index).map(std::mem::take).unwrap_or_default();
                found.uncomputed.iter().try_for_each(|&place| sheet.add_uncomputed(place))?;
                let range = cells.worksheet_range(name).map_err(unreadable)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, value) in range.used_cells() {
                    sheet.cells.add((top + row as u32, left + column as u32), text(value))?;
                }
                found.merged
            }
        };
        sheet.has_merged_numbers = sheet.cells.spread(&merged)?;
        Ok(sheet)
    }

    fn doubts(&self) -> Vec<String> {
        let stale = "the workbook asks to be recalculated, and its formulas were read by their stored \
                     values; if those may be old, open it in a spreadsheet and save it";
        let merged = "a number in merged cells was read as the value of each of them";
        let notes = [(self.has_stale_values, stale), (self.has_merged_numbers, merged)];
        notes.iter().filter(|note| note.0).map(|note| note.1.to_owned()).collect()
    }

    fn add_uncomputed(&mut self, place: Place) -> Result<(), Fault> {
        self.uncomputed.get_or_insert(place);
        self.cells.add(place, UNCOMPUTED.into())
    }
}
