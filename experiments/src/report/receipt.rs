//! Remembers what a sweep's report was made from, so that a finished sweep need not make it again.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::render::render;
use super::{folder, output};

/// Only a cache: one that is missing, damaged or of another build is simply made anew.
const RECEIPT: &str = "store/report.json";

#[derive(Serialize, Deserialize)]
struct Receipt {
    build: String,
    /// The checksum of each file that was read or written; `None` for one that was absent.
    files: BTreeMap<String, Option<u32>>,
    terminal: String,
}

/// As [`write_report`](super::write_report) into the results folder itself, unless the report there
/// is whole and this `build` has made it from the same inputs. Also returns whether it was written.
pub fn update_report(dir: &Path, build: &str) -> Result<(String, bool)> {
    let checksum = |name: &str| std::fs::read(dir.join(name)).ok().map(|b| crc32fast::hash(&b));
    let holds = |receipt: &Receipt| {
        receipt.build == build && receipt.files.iter().all(|(name, sum)| checksum(name) == *sum)
    };
    let stored = std::fs::read(dir.join(RECEIPT)).unwrap_or_default();
    if let Some(receipt) = serde_json::from_slice(&stored).ok().filter(holds) {
        return Ok((receipt.terminal, false));
    }
    // Taken first, so that an input that changes meanwhile voids the receipt.
    let inputs = folder::INPUTS.map(|name| (name.to_owned(), checksum(name)));
    let (written, terminal) = render(&[dir.to_owned()], &[])?;
    output::replace_all(dir, &written)?;
    let outputs = written.into_iter().map(|(name, bytes)| (name, Some(crc32fast::hash(&bytes))));
    let receipt =
        Receipt { build: build.to_owned(), files: outputs.chain(inputs).collect(), terminal };
    output::write(&dir.join(RECEIPT), serde_json::to_string(&receipt)?)?;
    Ok((receipt.terminal, true))
}
