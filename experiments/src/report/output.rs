//! Writes a report's files, and removes those of an earlier report that no longer apply.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// Lists the files of the last report, so that the user's own files beside them are left alone.
const MANIFEST: &str = ".report-files";

/// `files` maps a path within `dir` to its contents.
pub fn replace_all(dir: &Path, files: &BTreeMap<String, Vec<u8>>) -> Result<()> {
    let earlier = fs::read_to_string(dir.join(MANIFEST)).unwrap_or_default();
    for stale in earlier.lines().filter(|name| is_ours(name) && !files.contains_key(*name)) {
        // Already gone is as good as removed.
        let _ = fs::remove_file(dir.join(stale));
    }
    let names: String = files.keys().map(|name| format!("{name}\n")).collect();
    write(&dir.join(MANIFEST), &names)?;
    files.iter().try_for_each(|(name, contents)| write(&dir.join(name), contents))
}

/// A folder from elsewhere may carry any manifest; it must not name files outside the report.
fn is_ours(name: &str) -> bool {
    let file = name.strip_prefix("tables/").or_else(|| name.strip_prefix("plots/"));
    file.is_some_and(|file| file.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c)))
}

/// Replaces the file in one step, so that a reader never sees half of it.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let draft = path.with_added_extension(format!("{}.tmp", std::process::id()));
    let parent = path.parent().map_or(Ok(()), fs::create_dir_all);
    let written = parent.and_then(|()| fs::write(&draft, contents));
    written
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| drop(fs::remove_file(&draft)))
        .with_context(|| format!("cannot write {}", path.display()))
}
