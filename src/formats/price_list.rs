//! The machines that can be bought, as a table beside the jobs has them.

use rustc_hash::FxHashMap;

use super::catalogue::Listing;
use super::error::Fault;
use super::machines::{find_name, fold};
use super::units::{Quantity, Unit, is_among, quantity};
use crate::model::decimal::Decimal;

/// The types of machines that can be bought: what each costs and holds, and how many there are.
///
/// [`parse_price_list`](super::parse_price_list) reads one, for [`ReadOptions::catalogue`](super::ReadOptions::catalogue).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PriceList {
    /// What was guessed or skipped. They join those of the instance that is read with it.
    pub(super) warnings: Vec<String>,
    pub(super) label: String,
    pub(super) types: Vec<String>,
    /// By the type's folded name.
    pub(super) rows: FxHashMap<String, usize>,
    pub(super) listings: Vec<Listing>,
    pub(super) resources: Vec<Resource>,
}

/// Any further column. It must hold numbers only if the jobs need it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Resource {
    pub name: String,
    pub unit: Option<Unit>,
    pub amounts: Result<Vec<Decimal>, Fault>,
    pub has_numbers: bool,
}

impl PriceList {
    pub(super) fn row_of(&self, kind: &str) -> Option<usize> {
        self.rows.get(&fold(kind)).copied()
    }

    /// The column of this name, or else the only one for processors, memory or time, if the name is for that.
    pub(super) fn resource(&self, name: &str) -> Option<&Resource> {
        let names = Vec::from_iter(self.resources.iter().map(|resource| &resource.name));
        let by_meaning = || {
            let meant = meaning(name)?;
            let mut alike = (0..names.len()).filter(|&at| meaning(names[at]) == Some(meant));
            alike.next().filter(|_| alike.next().is_none())
        };
        find_name(&names, name).or_else(by_meaning).map(|at| &self.resources[at])
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Processors,
    Memory,
    Time,
}

pub(super) fn may_be_time(name: &str) -> bool {
    meaning(name).is_none_or(|meant| meant == Meaning::Time)
}

fn meaning(name: &str) -> Option<Meaning> {
    let folded = fold(name);
    match quantity(name) {
        _ if is_among("cpu cpus vcpu vcpus cores cpucores", &folded) => Some(Meaning::Processors),
        // A GPU's memory and a disk are counted in bytes too.
        Some(Quantity::Memory) if folded.contains("mem") || folded.starts_with("ram") => {
            Some(Meaning::Memory)
        }
        Some(Quantity::Time) => Some(Meaning::Time),
        _ => None,
    }
}
