//! The names that a config gives to series.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};

use super::run::Series;
use crate::console::printable;

/// Whether two spellings mean one series, as `ptas ε=0.10` and `ptas eps=0.1` do.
pub fn is_same(one: &str, other: &str) -> bool {
    let word = |word: &str| {
        let spelt = word.replace("ε=", "eps=").replace("δ=", "delta=");
        let number =
            spelt.split_once('=').and_then(|(name, it)| Some((name, it.parse::<f64>().ok()?)));
        number
            .filter(|(name, _)| ["eps", "delta"].contains(name))
            .map_or(spelt.clone(), |(name, it)| format!("{name}={it}"))
    };
    one.split_whitespace().map(word).eq(other.split_whitespace().map(word))
}

/// Gives each series the names that `labels` has for it and for its algorithm.
pub fn rename(all: &mut [Series], labels: &BTreeMap<String, String>) -> Result<()> {
    if labels.is_empty() {
        return Ok(());
    }
    let mut seen = BTreeSet::new();
    for series in all {
        let own = series.plain_label();
        let whole = labels.iter().find(|(name, _)| is_same(name, &own));
        series.printed = whole.map(|(_, label)| printable(label));
        series.printed_algorithm = labels.get(&series.algorithm).map(|label| printable(label));
        if !seen.insert(series.label()) {
            bail!(
                "labels of [report]: two series would be called {:?}; rename one",
                series.label()
            );
        }
    }
    Ok(())
}
