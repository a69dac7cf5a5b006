//! A header on two rows, as pandas writes columns on two levels: types above, dimensions below.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::is_job_column;
use super::numbers::is_value;
use crate::formats::machines::fold;

/// The names `type.dimension`, if the two rows are such a header. A type stands above each of its
/// dimensions or above the first. With the named `types` in the lower row, the levels are swapped.
pub(super) fn joined(upper: &[String], lower: &[String], types: &[&str]) -> Option<Vec<String>> {
    if lower.iter().any(|cell| !cell.is_empty() && is_value(cell)) {
        return None;
    }
    let types: Vec<String> = types.iter().map(|kind| fold(kind)).collect();
    let mut repeats = FxHashMap::<String, usize>::default();
    lower.iter().for_each(|cell| *repeats.entry(fold(cell)).or_default() += 1);

    let (mut names, mut pairs, mut groups) =
        (Vec::new(), FxHashSet::default(), FxHashSet::default());
    let (mut group, mut is_only_type) = ("", false);
    for (column, below) in lower.iter().enumerate() {
        let above = upper.get(column).map_or("", String::as_str);
        if !above.is_empty() {
            // In the first column, it would be a title.
            (group, is_only_type) = (above, column > 0 && types == [fold(above)]);
        }
        let is_type = types.contains(&fold(below));
        let is_dimension = is_only_type && !is_type && !is_job_column(below);
        if group.is_empty() || below.is_empty() || repeats[&fold(below)] == 1 && !is_dimension {
            names.push(if below.is_empty() { above } else { below }.to_owned());
            continue;
        }
        if !pairs.insert((fold(group), fold(below))) {
            return None;
        }
        groups.insert(fold(group));
        names.push(if is_type { format!("{below}.{group}") } else { format!("{group}.{below}") });
    }
    names.extend(upper.iter().skip(lower.len()).cloned());
    (pairs.len() > groups.len()).then_some(names)
}
