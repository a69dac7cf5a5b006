//! The project's own formats: instance JSON and solution JSON.

pub(crate) mod document;
pub(super) mod instance;
mod jobs;
pub(crate) mod planning;
pub(crate) mod solution;
pub(super) mod times;
pub(super) mod write;

/// JSON below a comment or in a list is still JSON, and is best refused as that.
pub(crate) fn is_json(text: &str) -> bool {
    let is_preamble = |line: &&str| {
        line.is_empty() || ["//", "/*", "#", "```"].iter().any(|mark| line.starts_with(mark))
    };
    let first = text.lines().map(str::trim).find(|line| !is_preamble(line)).unwrap_or_default();
    let opening = first.trim_start_matches(['[', ' ']);
    opening.starts_with('{') || opening.is_empty() && !first.is_empty()
}
