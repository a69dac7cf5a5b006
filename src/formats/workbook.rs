//! A sheet of an `.xlsx` or `.ods` workbook, turned into CSV with a line for each row.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xlsx};
use quick_xml::events::{BytesStart, Event};

use super::error::{Fault, quoted, suggestion};
use super::machines::find_name;
use crate::model::limits::MAX_FILE_BYTES;

/// A time is stored as days since 1900. Below this it is a duration, and no date that anyone means.
const LONGEST_DAYS: f64 = 10_000.0;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub(super) struct Sheet {
    pub csv: String,
    /// Says which sheet was taken, if there was a choice.
    pub warning: Option<String>,
}

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(super) fn read(bytes: &[u8], wanted: Option<&str>) -> Result<Sheet, Fault> {
    let mut workbook = open(bytes)?;
    let names = workbook.sheet_names();
    if let Some(wanted) = wanted {
        let sheet = find_name(&names, wanted).ok_or_else(|| {
            let mend = suggestion(wanted, &names);
            Fault::new(format!("there is no sheet {}; {mend}", quoted(wanted)))
        })?;
        return Ok(Sheet { csv: cells(&mut workbook, &names[sheet])?.into_csv()?, warning: None });
    }
    let mut shown = workbook.sheets_metadata().to_vec();
    shown.retain(|sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet
    });
    for sheet in &shown {
        let cells = cells(&mut workbook, &sheet.name)?;
        if !cells.filled.is_empty() {
            let (name, all) = (quoted(&sheet.name), shown.len());
            let warning = format!("of {all} sheets, {name} was read; --sheet chooses another");
            return Ok(Sheet { csv: cells.into_csv()?, warning: (all > 1).then_some(warning) });
        }
    }
    Err(Fault::new("the workbook is empty; check how it was saved"))
}

fn unreadable(cause: impl Display) -> Fault {
    Fault::new(format!(
        "this is no .xlsx or .ods workbook that can be read ({}); save the sheet as CSV, or unpack \
         the file if it is an archive",
        cause.to_string().chars().take(100).filter(|c| !c.is_control()).collect::<String>()
    ))
}

/// Refuses a workbook that is too large once unpacked, before anything is kept in memory.
fn open(bytes: &[u8]) -> Result<Workbook<'_>, Fault> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    check_size(archive.decompressed_size().map_or(0, |size| size.min(u64::MAX.into()) as u64))?;
    // The sizes that an archive declares need not be true.
    let mut size = 0;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(unreadable)?;
        size +=
            io::copy(&mut entry.take(MAX_FILE_BYTES + 1), &mut io::sink()).map_err(unreadable)?;
        check_size(size)?;
    }
    match archive.by_name("content.xml") {
        Ok(content) => {
            check_size(size_without_repeats(BufReader::new(content)).map_err(unreadable)?)?;
            Ods::new(Cursor::new(bytes)).map(Sheets::Ods).map_err(unreadable)
        }
        Err(_) => Xlsx::new(Cursor::new(bytes)).map(Sheets::Xlsx).map_err(unreadable),
    }
}

fn check_size(bytes: u64) -> Result<(), Fault> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let limit = MAX_FILE_BYTES >> 30;
    Err(Fault::new(format!(
        "unpacked, the workbook exceeds the limit of {limit} GiB; save the table alone, as CSV"
    )))
}

/// The bytes of an `.ods` file's rows if repeated cells and rows were written out, as calamine
/// does on opening it. The empty ones that pad a sheet to its full size cost nothing.
fn size_without_repeats(content: impl BufRead) -> quick_xml::Result<u64> {
    let number = |tag: &BytesStart, name: &str| {
        let attribute = tag.try_get_attribute(name).ok().flatten();
        attribute.and_then(|attribute| attribute.value.parse::<u32>().ok()).map_or(1, u128::from)
    };
    let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
    xml.config_mut().expand_empty_elements = true;
    let (mut total, mut rows, mut columns) = (0u128, 1, 1);
    // The bytes of the row so far, and of the row up to its last cell with a value.
    let (mut row, mut filled, mut has_value) = (0u128, 0, false);
    loop {
        buffer.clear();
        let start = xml.buffer_position();
        let event = xml.read_event_into(&mut buffer)?;
        let mut bytes = u128::from(xml.buffer_position() - start);
        match event {
            Event::Eof => return Ok(total.saturating_add(filled).try_into().unwrap_or(u64::MAX)),
            Event::Start(tag) => match tag.name().as_ref() {
                "table:table-row" => {
                    (rows, columns, has_value) =
                        (number(&tag, "table:number-rows-repeated"), 1, false);
                    (total, row, filled) = (total.saturating_add(filled), 0, 0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    columns = number(&tag, "table:number-columns-repeated");
                    has_value = ["value", "formula"].iter().any(|word| tag.contains(word));
                }
                "text:s" => bytes += number(&tag, "text:c"),
                _ => {}
            },
            _ => {}
        }
        row = row.saturating_add(bytes * columns * rows);
        filled = if has_value { row } else { filled };
    }
}

/// The cells of a sheet that are not empty.
#[derive(Default)]
struct Cells {
    /// Row, column and text.
    filled: Vec<(usize, usize, String)>,
    bytes: u64,
}

fn cells(workbook: &mut Workbook, sheet: &str) -> Result<Cells, Fault> {
    let mut cells = Cells::default();
    if let Sheets::Xlsx(workbook) = workbook {
        // Cell by cell, as one stray cell in a far corner would make a whole range huge.
        let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
            let (row, column, value) =
                (cell.pos.0 as usize, cell.pos.1 as usize, cell.value.into());
            if value == Data::Empty && cell.formula.is_some() {
                return Err(Fault::new(format!(
                    "the formula in row {}, column {} has no stored value; open the workbook in a \
                     spreadsheet and save it",
                    row + 1,
                    column + 1
                )));
            }
            cells.add(row, column, &value)?;
        }
    } else {
        let range = workbook.worksheet_range(sheet).map_err(unreadable)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            cells.add(top as usize + row, left as usize + column, value)?;
        }
    }
    Ok(cells)
}

impl Cells {
    fn add(&mut self, row: usize, column: usize, value: &Data) -> Result<(), Fault> {
        let text = text(value);
        self.bytes += text.len() as u64;
        if !text.is_empty() {
            self.filled.push((row, column, text));
        }
        check_size(self.bytes)
    }

    fn into_csv(mut self) -> Result<String, Fault> {
        self.filled.sort_unstable();
        let width = self.filled.iter().map(|(_, column, _)| column + 1).max().unwrap_or(0);
        let rows = || self.filled.chunk_by(|a, b| a.0 == b.0);
        let height = self.filled.last().map_or(0, |(row, ..)| row + 1);
        check_size(self.bytes + (rows().count() * width + height) as u64)?;
        let (mut csv, mut line) = (String::new(), 0);
        for row in rows() {
            csv.extend(std::iter::repeat_n('\n', row[0].0 - line));
            line = row[0].0;
            let mut cells = vec![Cow::Borrowed(""); width];
            for (_, column, text) in row {
                cells[*column] = format!("\"{}\"", text.replace('"', "\"\"")).into();
            }
            csv += &cells.join(",");
        }
        Ok(csv)
    }
}

fn text(value: &Data) -> String {
    match value {
        Data::Float(number) => {
            let text = number.to_string();
            // With exactly three decimals, the point could be taken for a thousands separator.
            let has_three = text.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 3);
            if has_three { text + "0" } else { text }
        }
        Data::DateTime(time) if (0.0..LONGEST_DAYS).contains(&time.as_f64()) => {
            // A day's fraction is inexact, and spreadsheets keep times to the millisecond.
            format!("PT{:.3}S", time.as_f64() * 86_400.0)
        }
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        other => other.to_string().replace(['\r', '\n'], " "),
    }
}
