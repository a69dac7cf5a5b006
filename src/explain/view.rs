//! An account beside its instance, with what follows from the two.

use quick_xml::escape::escape;
use rustc_hash::FxHashMap;

use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::model::schedule::{Machine, Schedule};
use crate::model::ticks;
use crate::proof::account::{Account, Class};
use crate::proof::outcome::Outcome;

const LONGEST_NAME: usize = 24;

pub(super) struct View<'a> {
    pub instance: &'a Instance,
    pub outcome: &'a Outcome,
    pub account: &'a Account,
    pub schedule: &'a Schedule,
    /// By type, machine and dimension.
    pub loads: Vec<Vec<Vec<u64>>>,
    /// For each class, its members' least cost in each dimension.
    pub sizes: Vec<Vec<u64>>,
    /// By job and type.
    classes: FxHashMap<(usize, usize), usize>,
}

/// What a job is on a type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Size {
    Small,
    /// In this class.
    Large(usize),
    /// Above the target, or for a norm above every job that shares a machine.
    Longer,
    Barred,
}

impl<'a> View<'a> {
    pub fn new(instance: &'a Instance, outcome: &'a Outcome) -> Option<View<'a>> {
        let (account, schedule) = (outcome.account.as_deref()?, outcome.schedule.as_ref()?);
        let loads = schedule.loads(instance).ok()?;
        let mut classes = FxHashMap::default();
        for (at, Class { kinds, jobs }) in account.classes.iter().enumerate() {
            classes.extend(
                kinds.iter().flat_map(|&kind| jobs.iter().map(move |&job| ((job, kind), at))),
            );
        }
        let size = |Class { kinds, jobs }: &Class| {
            let costs = || jobs.iter().filter_map(|&job| instance.cost(job, kinds[0]));
            (0..instance.dimensions()).map(|d| costs().map(|cost| cost[d]).min()).collect()
        };
        let sizes = account.classes.iter().map(size).collect::<Option<_>>()?;
        Some(View { instance, outcome, account, schedule, loads, sizes, classes })
    }

    pub fn size(&self, job: usize, kind: usize) -> Size {
        let both = self.instance.cost(job, kind).zip(self.account.thresholds[kind]);
        match (self.classes.get(&(job, kind)), both) {
            (Some(&class), _) => Size::Large(class),
            (_, Some((cost, least))) if (ticks::peak(cost) as f64) < least => Size::Small,
            (_, Some(_)) => Size::Longer,
            (_, None) => Size::Barred,
        }
    }

    pub fn in_units(&self, ticks: f64) -> f64 {
        Value::from_real_ticks(self.instance, ticks).to_f64()
    }

    /// In the user's unit, to five digits.
    pub fn number(&self, ticks: f64) -> String {
        rounded(self.in_units(ticks), 5)
    }

    pub fn vector(&self, cost: &[u64]) -> String {
        let parts = Vec::from_iter(cost.iter().map(|&ticks| self.number(ticks as f64)));
        if parts.len() == 1 { parts.concat() } else { format!("({})", parts.join(", ")) }
    }

    /// This and the other names are safe in HTML and SVG.
    pub fn job(&self, job: usize) -> String {
        match job.checked_sub(self.instance.jobs()) {
            Some(merge) => format!("A{}", merge + 1),
            None => self.instance.job_name(job).map_or_else(|| job.to_string(), shown),
        }
    }

    pub fn kind(&self, kind: usize) -> String {
        shown(&self.instance.types()[kind].name)
    }

    pub fn machine(&self, Machine { kind, index }: Machine) -> String {
        format!("{}\u{a0}{index}", self.kind(kind))
    }

    pub fn dimension(&self, dimension: usize) -> String {
        let names = self.instance.dimension_names();
        names.map_or_else(|| format!("dimension {dimension}"), |names| shown(&names[dimension]))
    }
}

/// To so many digits, but with all those before the point.
pub(super) fn rounded(number: f64, digits: usize) -> String {
    let short: f64 = format!("{number:.*e}", digits - 1).parse().expect("it was a number");
    if number.abs() < 10f64.powi(digits as i32) {
        short.to_string()
    } else {
        format!("{number:.0}")
    }
}

fn shown(name: &str) -> String {
    let end = if name.chars().count() > LONGEST_NAME { "…" } else { "" };
    let is_plain = |c: &char| {
        matches!(c, '"' | '\'' | '\\') || c.is_alphanumeric() || c.escape_debug().len() == 1
    };
    let plain = String::from_iter(name.chars().take(LONGEST_NAME).filter(is_plain));
    escape(plain + end).into_owned()
}
