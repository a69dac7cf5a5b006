//! `report --only`: which series a report shows.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::run::{Row, Series};
use crate::suggest;

/// Keeps the rows of the series that some item of the `lists` names.
pub fn keep(rows: &mut Vec<Row>, lists: &[String]) -> Result<()> {
    if lists.is_empty() {
        return Ok(());
    }
    let all: BTreeSet<&Series> = rows.iter().map(|row| &row.series).collect();
    let named = |item: &str| Vec::from_iter(all.iter().copied().filter(|one| names(item, one)));
    let mut chosen = BTreeSet::new();
    for list in lists {
        // A name may itself hold a comma.
        let items = if named(list).is_empty() { list.split(',').collect() } else { vec![&**list] };
        for item in items {
            let series = named(item);
            if series.is_empty() {
                bail!("--only: {}", unknown(item.trim(), &all));
            }
            chosen.extend(series.into_iter().cloned());
        }
    }
    rows.retain(|row| chosen.contains(&row.series));
    Ok(())
}

/// An item is an algorithm's name, followed by any of the words of the series' label.
fn names(item: &str, series: &Series) -> bool {
    let Some(rest) = item.trim().strip_prefix(&series.algorithm) else { return false };
    let label = series.label() + " " + &series.plain_label()[series.algorithm.len()..];
    let has = |word| label[series.algorithm.len()..].split(' ').any(|own| is_same(word, own));
    rest.is_empty() || rest.starts_with(' ') && rest.split_whitespace().all(has)
}

/// `eps=0.10` is `eps=0.1`.
fn is_same(one: &str, other: &str) -> bool {
    fn setting(word: &str) -> Option<(&str, f64)> {
        let (name, value) = word.split_once('=')?;
        Some((name, value.parse().ok()?)).filter(|_| ["eps", "ε", "delta", "δ"].contains(&name))
    }
    one == other || setting(one).is_some_and(|one| setting(other) == Some(one))
}

/// Offers the series of the algorithm that `item` starts with, or else the algorithms.
fn unknown(item: &str, all: &BTreeSet<&Series>) -> String {
    let own = all.iter().filter(|one| item.starts_with(&format!("{} ", one.algorithm)));
    let labels: Vec<String> = own.map(|series| series.label()).collect();
    if !labels.is_empty() {
        return suggest::unknown("series", item, labels.iter().map(String::as_str));
    }
    suggest::unknown("algorithm", item, BTreeSet::from_iter(all.iter().map(|one| &*one.algorithm)))
}
