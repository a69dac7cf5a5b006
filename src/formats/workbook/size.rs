//! The limit on what a workbook unpacks to.

use crate::formats::error::Fault;
use crate::model::limits::MAX_FILE_BYTES;

pub(super) fn check_size(bytes: u64) -> Result<(), Fault> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let limit = MAX_FILE_BYTES >> 30;
    Err(Fault::new(format!(
        "unpacked, the workbook exceeds the limit of {limit} GiB; save the table alone, as CSV"
    )))
}
