//! What calamine does not tell of an `.ods` file: its size, merged cells, and formulas without values.

use std::io::BufRead;

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::cells::Place;

#[derive(Default)]
pub(super) struct Survey {
    /// Of all rows, if repeated cells and rows were written out, as calamine does on opening the
    /// file. The empty ones that pad a sheet to its full size cost nothing.
    pub bytes: u64,
    /// In the file's order.
    pub sheets: Vec<Sheet>,
}

#[derive(Default)]
pub(super) struct Sheet {
    pub merged: Vec<Dimensions>,
    /// Of a cell that is repeated, only the first.
    pub uncomputed: Vec<Place>,
}

impl Survey {
    pub fn of(content: impl BufRead) -> quick_xml::Result<Survey> {
        let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
        xml.config_mut().expand_empty_elements = true;
        let (mut survey, mut sheet) = (Survey::default(), Sheet::default());
        // Where the cell in hand is, and how often it is repeated down and across.
        let (mut place, mut rows, mut columns): (Place, u32, u32) = ((0, 0), 1, 1);
        // The bytes of the row so far, and of the row up to its last cell with a value.
        let (mut row, mut filled, mut has_value) = (0u64, 0, false);
        loop {
            buffer.clear();
            let start = xml.buffer_position();
            let event = xml.read_event_into(&mut buffer)?;
            let mut bytes = xml.buffer_position() - start;
            match event {
                Event::Eof => {
                    return Ok(Survey { bytes: survey.bytes.saturating_add(filled), ..survey });
                }
                Event::Start(tag) => match tag.name().as_ref() {
                    "table:table" => place = (0, 0),
                    "table:table-row" => {
                        (rows, columns, has_value) =
                            (number(&tag, "table:number-rows-repeated"), 1, false);
                        (survey.bytes, row, filled) = (survey.bytes.saturating_add(filled), 0, 0);
                    }
                    "table:table-cell" | "table:covered-table-cell" => {
                        columns = number(&tag, "table:number-columns-repeated");
                        has_value = ["value", "formula"].iter().any(|word| tag.contains(word));
                        sheet.note(&tag, place);
                    }
                    // A formula whose result is empty text has no value, but a paragraph.
                    "text:p" => _ = sheet.uncomputed.pop_if(|last| *last == place),
                    "text:s" => bytes += u64::from(number(&tag, "text:c")),
                    _ => {}
                },
                Event::End(tag) => match tag.name().as_ref() {
                    "table:table" => survey.sheets.push(std::mem::take(&mut sheet)),
                    "table:table-row" => place = (place.0.saturating_add(rows), 0),
                    "table:table-cell" | "table:covered-table-cell" => {
                        place.1 = place.1.saturating_add(columns);
                    }
                    _ => {}
                },
                _ => {}
            }
            row = row.saturating_add(bytes.saturating_mul(u64::from(columns) * u64::from(rows)));
            filled = if has_value { row } else { filled };
        }
    }
}

impl Sheet {
    fn note(&mut self, cell: &BytesStart, start: Place) {
        let has = |name: &str| cell.try_get_attribute(name).is_ok_and(|found| found.is_some());
        let is_value = |kind| has(&format!("office:{kind}value"));
        if has("table:formula")
            && !["", "string-", "time-", "date-", "boolean-"].iter().any(is_value)
        {
            self.uncomputed.push(start);
        }
        let last = |first: u32, span| first.saturating_add(number(cell, span).saturating_sub(1));
        let end = (
            last(start.0, "table:number-rows-spanned"),
            last(start.1, "table:number-columns-spanned"),
        );
        if end != start {
            self.merged.push(Dimensions { start, end });
        }
    }
}

fn number(tag: &BytesStart, name: &str) -> u32 {
    let attribute = tag.try_get_attribute(name).ok().flatten();
    attribute.and_then(|attribute| attribute.value.parse().ok()).unwrap_or(1)
}
