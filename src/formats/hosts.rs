//! The machines of a cluster by name, with the load that each has already.

use rustc_hash::FxHashMap;

use super::error::{Fault, quoted, suggestion};
use super::machines::{Machines, find_name, fold};
use super::units::Unit;
use crate::model::decimal::{Decimal, parse_count};
use crate::model::schedule::Machine;

/// A table of hosts. [`parse_hosts`](super::parse_hosts) reads one, for [`ReadOptions::hosts`](super::ReadOptions::hosts).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hosts {
    pub(super) warnings: Vec<String>,
    pub(super) label: String,
    pub(super) names: Vec<String>,
    /// Each type's name and hosts; the only name is empty if the table has no types.
    pub(super) types: Vec<(String, Vec<usize>)>,
    pub(super) columns: Vec<Loads>,
}

/// Any further column. It must hold numbers only if it is named for a dimension.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Loads {
    pub name: String,
    pub unit: Option<Unit>,
    pub amounts: Result<Vec<Decimal>, Fault>,
}

impl Hosts {
    /// The names in its column of types, in order; none if it has no such column.
    pub fn types(&self) -> impl Iterator<Item = &str> {
        self.types.iter().map(|(name, _)| name.as_str()).filter(|name| !name.is_empty())
    }

    /// Its counts, and the `others`, which are for types without a host.
    pub(super) fn machines(&self, others: Option<&Machines>) -> Machines {
        if self.types[0].0.is_empty() {
            return Machines::Total(self.names.len());
        }
        let mut counts =
            Vec::from_iter(self.types.iter().map(|(name, hosts)| (name.clone(), hosts.len())));
        if let Some(Machines::PerType(others)) = others {
            let names = Vec::from_iter(self.types.iter().map(|(name, _)| name));
            counts.extend(
                others.iter().filter(|(name, _)| find_name(&names, name).is_none()).cloned(),
            );
        }
        Machines::PerType(counts)
    }

    /// For each of an instance's types, its hosts.
    pub(super) fn by_type(&self, types: &[&str]) -> Result<Vec<&[usize]>, Fault> {
        let mut hosts = vec![&[][..]; types.len()];
        for (name, own) in &self.types {
            let fault = || {
                Fault::new(format!("the jobs have {} types; add a column type", types.len()))
                    .of_file(&self.label)
            };
            hosts[find_type(types, name).ok_or_else(fault)?] = own;
        }
        Ok(hosts)
    }
}

/// The only type needs no name.
fn find_type(types: &[&str], name: &str) -> Option<usize> {
    find_name(types, name).or((name.is_empty() && types.len() == 1).then_some(0))
}

/// What people call each machine: its host's name, or else its type and number, as in `gpu 0`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Names {
    types: Vec<(String, usize)>,
    /// By type and number; empty without a table of hosts.
    hosts: Vec<Vec<String>>,
    by_name: FxHashMap<String, Machine>,
}

impl Names {
    pub(super) fn new(types: &[(String, usize)], hosts: Vec<Vec<String>>) -> Names {
        let named = hosts.iter().enumerate().flat_map(|(kind, names)| {
            names.iter().enumerate().map(move |(index, name)| (name, Machine { kind, index }))
        });
        let alike = named.clone().map(|(name, machine)| (fold(name), machine));
        let by_name = alike.chain(named.map(|(name, machine)| (name.clone(), machine))).collect();
        Names { types: types.to_vec(), by_name, hosts }
    }

    pub fn has_hosts(&self) -> bool {
        !self.hosts.is_empty()
    }

    pub fn of(&self, Machine { kind, index }: Machine) -> String {
        let host = self.hosts.get(kind).and_then(|names| names.get(index));
        host.cloned().unwrap_or_else(|| format!("{} {index}", self.types[kind].0))
    }

    pub fn find(&self, name: &str) -> Option<Machine> {
        if self.has_hosts() {
            return self.by_name.get(name).or_else(|| self.by_name.get(&fold(name))).copied();
        }
        let (kind, index) = name.rsplit_once(' ').unwrap_or(("", name));
        self.numbered(kind, parse_count(index)?)
    }

    pub fn numbered(&self, kind: &str, index: usize) -> Option<Machine> {
        let types = Vec::from_iter(self.types.iter().map(|(name, _)| name.as_str()));
        let kind = find_type(&types, kind)?;
        (index < self.types[kind].1).then_some(Machine { kind, index })
    }

    /// The mend for a name that it lacks.
    pub(super) fn advice(&self, name: &str) -> String {
        match self.has_hosts() {
            true => suggestion(name, &self.hosts.concat()),
            false => format!(
                "give --hosts, or write a type and a number such as {}",
                quoted(&self.of(Machine { kind: 0, index: 0 }))
            ),
        }
    }
}
