//! Finds the files that a config names.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::Result;

/// The files that a pattern matches from `directory`; at least one.
pub fn matching(pattern: &str, directory: &Path) -> Result<Vec<PathBuf>> {
    // A name such as "run[1].json" means itself if there is such a file.
    if directory.join(pattern).is_file() {
        return Ok(vec![directory.join(pattern)]);
    }
    let escaped = PathBuf::from(glob::Pattern::escape(&directory.to_string_lossy()));
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(&escaped.join(pattern).to_string_lossy(), options)
        .map_err(|error| anyhow::anyhow!("{pattern:?} is no valid pattern: {}", error.msg))?;
    let mut paths = found.collect::<Result<Vec<_>, _>>()?;
    paths.retain(|path| path.is_file());
    let base = directory.display();
    anyhow::ensure!(!paths.is_empty(), "no file matches {pattern:?}; paths start from {base}");
    Ok(paths)
}

/// The file that a command starts, if it runs in `directory`.
pub fn find_program(program: &str, directory: &Path) -> Option<PathBuf> {
    let places: Vec<PathBuf> = if program.contains('/') {
        vec![directory.to_owned()]
    } else {
        std::env::split_paths(&std::env::var_os("PATH")?).collect()
    };
    places.iter().map(|place| directory.join(place).join(program)).find(|file| {
        file.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    })
}
