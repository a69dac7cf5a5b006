//! A file's bytes, within the limit on its size.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::error::{Fault, ReadError};
use crate::model::limits::MAX_FILE_BYTES;

/// Reads a file or a pipe whole, refusing one beyond [`MAX_FILE_BYTES`].
pub fn read_file(path: impl AsRef<Path>) -> Result<Vec<u8>, ReadError> {
    let path = path.as_ref();
    let unreadable = |error| Fault::new(format!("cannot be read: {error}; check the path"));
    let read = || -> Result<Vec<u8>, Fault> {
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        check_size(size)?;
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize)?;
        // A pipe has no size to ask for.
        file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        check_size(bytes.len() as u64).map(|()| bytes)
    };
    read().map_err(|fault| fault.in_file(&path.display().to_string()))
}

pub(crate) fn check_size(bytes: u64) -> Result<(), Fault> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let limit = MAX_FILE_BYTES >> 30;
    Err(Fault::new(format!("the file exceeds the limit of {limit} GiB; split or shrink it")))
}
