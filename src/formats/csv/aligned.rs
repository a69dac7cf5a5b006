//! Tables in columns of fixed width under a rule of dashes, as `sacct` prints them.

use std::borrow::Cow;

/// Such a table with tabs, or any other as it is; and the separators that it may have.
pub(super) fn separated<'a>(text: &'a str, separators: &'a [u8]) -> (Cow<'a, str>, &'a [u8]) {
    with_tabs(text).map_or((text.into(), separators), |table| (table.into(), b"\t"))
}

fn with_tabs(text: &str) -> Option<String> {
    let is_rule = |line: &str| {
        line.contains("- -") && line.contains("---") && line.chars().all(|c| "- ".contains(c))
    };
    let mut lines = text.lines().skip_while(|line| line.trim().is_empty());
    let (header, rule) = (lines.next()?, lines.next()?);
    if !is_rule(rule) || header.contains([',', ';', '\t', '|']) {
        return None;
    }
    let gaps: Vec<usize> =
        rule.match_indices(" -").map(|(at, _)| at).filter(|&at| at > 0).collect();
    let mut table = String::with_capacity(text.len());
    for line in text.lines() {
        let mut gaps = gaps.iter().peekable();
        for (at, c) in line.chars().enumerate() {
            let is_gap = gaps.next_if(|&&gap| at >= gap && c == ' ').is_some();
            table.push(if is_gap { '\t' } else { c });
        }
        // The line has lost its trailing spaces, and with them its last, empty cells.
        table.extend(gaps.take(if line.is_empty() { 0 } else { 200 }).map(|_| '\t'));
        table.push('\n');
    }
    Some(table)
}
