//! Opens a workbook, and refuses one that is too large once unpacked before anything is kept.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use calamine::{Ods, Reader, Style, Xlsx, XlsxError};
use quick_xml::events::Event;
use rustc_hash::FxHashSet;

use super::cells::{Place, check_size};
use super::ods;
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

/// The cells in a format such as `0.0 GB`, whose letters calamine takes for those of a date. No date or time has
/// a digit before its point.
pub(super) fn amounts_with_units(
    workbook: &mut Xlsx<Bytes>,
    sheet: &str,
) -> Result<FxHashSet<Place>, XlsxError> {
    let (mut reader, mut places) = (workbook.worksheet_cells_reader(sheet)?, FxHashSet::default());
    let is_amount = |style: &Style| {
        let code = style.number_format.as_ref().map_or("", |format| &format.format_code);
        let whole = code.split([';', '.']).next().and_then(|whole| whole.rsplit(']').next());
        code.contains(char::is_alphabetic) && whole.is_some_and(|it| it.contains(['0', '#']))
    };
    let is_amount = Vec::from_iter(reader.styles().iter().map(is_amount));
    while is_amount.contains(&true)
        && let Some((row, column, style)) = reader.next_style_id()?
    {
        places.extend(is_amount[style].then_some((row, column)));
    }
    Ok(places)
}

pub(super) fn unreadable(cause: impl Display) -> Fault {
    Fault::new(format!(
        "this is no .xlsx or .ods workbook that can be read ({}); save the sheet as CSV, or unpack \
         the file if it is an archive",
        cause.to_string().chars().take(100).filter(|c| !c.is_control()).collect::<String>()
    ))
}
