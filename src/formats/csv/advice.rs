//! What to tell a user whose flags leave open which columns hold the costs.
//!
//! Following the advice must never drop the costs. So `--ignore` is advised only for a column that
//! is plainly something else, or that stands beside one which plainly holds them.

use super::names::{is_attribute, is_hardware};
use super::summary::Statistic;
use crate::formats::capacity::Capacity;
use crate::formats::error::{Fault, blanks, listed, quoted, shell_word};
use crate::formats::machines::{advice, fold};
use crate::formats::units::{Quantity, quantity};

/// What a heading suggests.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// A time, or a column that `--capacity` names.
    Costs,
    /// Another quantity, such as memory.
    Measure,
    /// Costs only if no other column has any, such as `weight` or `mean`.
    Reserve,
    /// Such as `priority`.
    Note,
    /// Perhaps a machine type.
    Unknown,
}

use Role::{Costs, Measure, Note, Reserve, Unknown};

/// Headings that might be machine types, and have no count.
pub(super) struct Uncounted<'a>(Vec<(&'a str, Role)>);

impl<'a> Uncounted<'a> {
    pub fn new(names: Vec<&'a str>, capacity: Option<&Capacity>) -> Uncounted<'a> {
        let role = |name: &str| match quantity(name) {
            Some(Quantity::Time) => Costs,
            _ if capacity.is_some_and(|given| given.names(name)) && !is_hardware(name) => Costs,
            Some(_) => Measure,
            None if fold(name) == "weight" || Statistic::named(name).is_some() => Reserve,
            None if is_attribute(name) => Note,
            None => Unknown,
        };
        Uncounted(names.into_iter().map(|name| (name, role(name))).collect())
    }

    /// The refusal where `--machines` names no type.
    pub fn alone(&self) -> Fault {
        let unknown = self.with(&[Unknown]);
        let as_types = advice(unknown.iter().copied());
        let has_hardware = unknown.len() > 1 && unknown.iter().any(|name| is_hardware(name));
        if !self.with(&[Costs]).is_empty() && !has_hardware {
            let otherwise = (unknown.len() > 1).then(|| {
                format!("; if instead {} are machine types, give {as_types}", names(&unknown))
            });
            let flags = self.as_one_type(&[Costs, Measure]);
            return Fault::new(flags + &otherwise.unwrap_or_default());
        }
        if unknown.len() > 1 {
            let otherwise = (!self.with(&[Costs, Measure]).is_empty()).then_some(
                "; if instead the columns are dimensions of one type, name them in --capacity",
            );
            return Fault::new(format!(
                "{}; give {as_types}{}, and move any column that is no machine type from \
                 --machines to --ignore{}",
                no_count(unknown[0]),
                ignore(&self.with(&[Note, Reserve])),
                otherwise.unwrap_or_default()
            ));
        }
        let has_one_quantity = self.with(&[Unknown, Measure]).len() == 1;
        let has_measures = !self.with(&[Measure]).is_empty();
        Fault::new(match self.with(&[Unknown, Measure, Reserve]).len() {
            0 => self.as_one_type(&[Note]),
            _ if has_one_quantity && has_measures => self.as_one_type(&[Measure]),
            _ => self.as_one_type(&[Unknown, Measure, Reserve]),
        })
    }

    /// The refusal where `--machines` names these types, but not all.
    pub fn beside(&self, named: &[&str]) -> Fault {
        let (unknown, costs) = (self.with(&[Unknown]), self.with(&[Costs]));
        let all: Vec<&str> = self.0.iter().map(|(name, _)| *name).collect();
        if let ([only], [_, ..]) = (named, &costs[..]) {
            let others = [named, &self.with(&[Unknown, Reserve, Note])].concat();
            return Fault::new(format!(
                "the column {} is no machine type; to read it as costs, give --machines N{}; only \
                 if {} holds the costs, add{}",
                quoted(costs[0]),
                ignore(&others),
                quoted(only),
                ignore(&all)
            ));
        }
        Fault::new(match unknown.first() {
            None => format!(
                "the column {} seems to be no machine type; add{}, or if it is a dimension, give \
                 each type a column type.dimension for it",
                quoted(all[0]),
                ignore(&all)
            ),
            Some(kind) => format!(
                "{}; if it is no machine type, add{}; if it is one, add {} to --machines",
                no_count(kind),
                ignore(&all),
                blanks(&unknown)
            ),
        })
    }

    /// How to read the columns of these roles as the costs of one type.
    fn as_one_type(&self, roles: &[Role]) -> String {
        let kept = self.with(roles);
        let others = self.0.iter().filter(|(_, role)| !roles.contains(role));
        let others = ignore(&others.map(|(name, _)| *name).collect::<Vec<_>>());
        let cause = "the table does not say which columns hold the costs";
        if kept.len() == 1 || kept.iter().all(|name| quantity(name).is_some()) {
            return format!("{cause}; to read {}, give --machines N{others}", names(&kept));
        }
        format!(
            "{cause}; to read {} as dimensions, give --machines N{others} --capacity {}, or move \
             each that holds no costs to --ignore",
            names(&kept),
            blanks(&kept)
        )
    }

    fn with(&self, roles: &[Role]) -> Vec<&'a str> {
        self.0.iter().filter(|(_, role)| roles.contains(role)).map(|(name, _)| *name).collect()
    }
}

pub(super) fn no_count(kind: &str) -> String {
    format!("the file does not say how many machines type {} has", quoted(kind))
}

fn names(names: &[&str]) -> String {
    listed(names.iter().map(|name| quoted(name)))
}

/// The flag after a space, or nothing.
fn ignore(names: &[&str]) -> String {
    if names.is_empty() {
        return String::new();
    }
    format!(" --ignore {}", shell_word(&names.join(",")))
}
