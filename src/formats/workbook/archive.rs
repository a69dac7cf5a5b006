//! Opens a workbook, and refuses one that is too large once unpacked before anything is kept.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use calamine::{Ods, Reader, Xlsx};
use quick_xml::events::Event;

use super::ods;
use super::size::check_size;
use crate::formats::error::Fault;
use crate::model::limits::MAX_FILE_BYTES;

type Bytes<'a> = Cursor<&'a [u8]>;

pub(super) enum Workbook<'a> {
    Xlsx { cells: Box<Xlsx<Bytes<'a>>>, asks_for_recalculation: bool },
    Ods { cells: Ods<Bytes<'a>>, survey: ods::Survey },
}

pub(super) fn open(bytes: &[u8]) -> Result<Workbook<'_>, Fault> {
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
    if let Ok(content) = archive.by_name("content.xml") {
        let survey = ods::Survey::of(BufReader::new(content)).map_err(unreadable)?;
        check_size(survey.bytes)?;
        return Ok(Workbook::Ods {
            cells: Ods::new(Cursor::new(bytes)).map_err(unreadable)?,
            survey,
        });
    }
    let settings = archive.by_name("xl/workbook.xml").map(BufReader::new);
    Ok(Workbook::Xlsx {
        cells: Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?.into(),
        asks_for_recalculation: settings.is_ok_and(asks_for_recalculation),
    })
}

/// Libraries that write formulas without computing them leave that to the spreadsheet.
fn asks_for_recalculation(settings: impl BufRead) -> bool {
    let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(settings), Vec::new());
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) if tag.local_name().as_ref() == "calcPr" => {
                let flag = tag.try_get_attribute("fullCalcOnLoad").ok().flatten();
                return flag.is_some_and(|flag| ["1", "true"].contains(&&*flag.value));
            }
            Ok(Event::Eof) | Err(_) => return false,
            Ok(_) => {}
        }
    }
}

pub(super) fn unreadable(cause: impl Display) -> Fault {
    Fault::new(format!(
        "this is no .xlsx or .ods workbook that can be read ({}); save the sheet as CSV, or unpack \
         the file if it is an archive",
        cause.to_string().chars().take(100).filter(|c| !c.is_control()).collect::<String>()
    ))
}
