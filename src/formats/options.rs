//! What the user says about a file.

use rustc_hash::FxHashSet;

use super::by_type::{Prices, Speeds};
use super::capacity::{Amount, Capacity};
use super::error::{Fault, ReadError, quoted, suggestion};
use super::hosts::Hosts;
use super::input_format::InputFormat;
use super::machines::{Machines, find_name, fold};
use super::previous::Plan;
use super::price_list::PriceList;

/// What the user says about a file. Start from the default and set the fields.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format; `None` recognises it by content.
    pub format: Option<InputFormat>,
    /// Machine counts, which override the file's own.
    pub machines: Option<Machines>,
    /// Columns of a table to leave out.
    pub ignore: Vec<String>,
    /// The sheet of a workbook; `None` takes the first that has cells.
    pub sheet: Option<String>,
    /// Turns every cost into a share of its machine's capacity.
    pub capacity: Option<Capacity>,
    /// For sizing: the type whose count is sought, and so need not be given. An empty name stands
    /// for the only type. See [`Loaded::varied`](super::Loaded::varied).
    pub vary: Option<String>,
    /// For sizing: the highest load allowed. Beside `capacity` it is the capacity of each dimension
    /// that has none, or if all have one, the highest share. See
    /// [`Loaded::deadline`](super::Loaded::deadline).
    pub deadline: Option<Amount>,
    /// Limits on a dimension that does not add up: a job that needs more cannot run on that type.
    pub each_fits: Option<Capacity>,
    /// The types, for an input with one time for each job: it takes that time divided by the speed.
    pub speeds: Option<Speeds>,
    /// For [the cheapest mix](crate::sizing::cheapest_mix). A priced type needs no count in `machines`; one
    /// there is the most that can be had.
    pub prices: Option<Prices>,
    /// In place of `prices`, and of `capacity` for the resources that it lists. An input with one size for each job
    /// gets its types.
    pub catalogue: Option<PriceList>,
    /// Lets the input leave open what a planner seeks: `capacity` may leave out [one
    /// dimension](super::Loaded::minimised), and a file with prices needs no counts.
    pub is_open_ended: bool,
    /// In place of `machines`, which may then only give a type no machine.
    pub hosts: Option<Hosts>,
    /// The column of a table that names the host on which a job must run.
    pub pin: Option<String>,
    /// The column of a table whose equal cells make jobs share a machine. The instance has them as one job.
    pub together: Option<String>,
    /// The plan that [`replan`](crate::sizing::replan) moves few jobs from.
    pub previous: Option<Plan>,
}

impl ReadOptions {
    /// The counts to read a file with. Speeds give their types to a file that has one.
    pub(super) fn machines_for(&self, format: InputFormat) -> Option<Machines> {
        if self.speeds.is_some() { Some(Machines::Total(1)) } else { self.counts(format) }
    }

    /// The given counts, in which a varied or priced type has a machine, so that jobs can run on it.
    pub(super) fn counts(&self, format: InputFormat) -> Option<Machines> {
        use InputFormat::{Bpp, Csp, Csv, Times, Vbp};
        let stand_in =
            matches!(format, Csv | Times | Vbp | Bpp | Csp).then_some(Machines::Total(1));
        if self.catalogue.is_some() {
            return stand_in;
        } else if let Some(hosts) = &self.hosts {
            return Some(hosts.machines(self.machines.as_ref()));
        }
        let priced = Vec::from_iter(self.prices.iter().flat_map(Prices::types));
        let Some(varied) = self.vary.as_deref().or(self.prices.as_ref().map(|_| "")) else {
            return self.machines.clone();
        };
        let mut counts = match &self.machines {
            Some(Machines::Total(total)) => return Some(Machines::Total(1.max(*total))),
            None if varied.is_empty() && priced.is_empty() => return stand_in,
            None => Vec::new(),
            Some(Machines::PerType(counts)) => counts.clone(),
        };
        match counts.iter_mut().find(|(name, _)| fold(name) == fold(varied)) {
            Some((_, count)) => *count = 1.max(*count),
            None if varied.is_empty() => {}
            None => counts.push((varied.to_owned(), 1)),
        }
        Some(with_types(counts, priced, 1))
    }

    /// Whether any job or machine matters by its name.
    pub(super) fn has_ties(&self) -> bool {
        self.hosts.is_some()
            || self.pin.is_some()
            || self.together.is_some()
            || self.previous.is_some()
    }

    pub(super) fn seeks_machines(&self) -> bool {
        self.vary.is_some() || self.prices.is_some() || self.catalogue.is_some()
    }

    /// Whether a capacity or the catalogue limits a dimension of this name.
    pub(super) fn limits(&self, name: &str) -> bool {
        self.capacity.as_ref().is_some_and(|capacity| capacity.mentions(name))
            || self.catalogue.as_ref().is_some_and(|list| list.resource(name).is_some())
    }

    pub(super) fn refusal(&self, mut fault: Fault, label: &str) -> ReadError {
        // Readers take a varied or priced type for one of `--machines`, and would blame that flag.
        let priced = self.prices.iter().flat_map(Prices::types).map(|name| ("price", name));
        let listed = self.catalogue.iter().flat_map(|list| &list.types);
        let priced = priced.chain(listed.map(|name| ("catalogue", name.as_str())));
        for (flag, name) in priced.chain(self.vary.as_deref().map(|name| ("vary", name))) {
            let [wrong, right] =
                ["machines", flag].map(|flag| format!("--{flag} names {}", quoted(name)));
            fault.message = fault.message.replace(&wrong, &right);
        }
        if let Some(hosts) = self.hosts.as_ref().filter(|_| self.machines.is_none()) {
            fault.message =
                fault.message.replace("--machines names", &format!("{} names", hosts.label));
            let remark = "--hosts counts the machines by its column type; beside it, --machines gives 0 to a type without a host";
            let is_about_counts = fault.message.contains("--machines");
            fault = fault.noting(is_about_counts.then_some(remark));
        }
        fault.in_file(label)
    }

    pub(super) fn varied_type(&self, types: &[(String, usize)]) -> Result<Option<usize>, Fault> {
        let Some(varied) = &self.vary else { return Ok(None) };
        let names: Vec<&str> = types.iter().map(|(name, _)| name.as_str()).collect();
        let kind = find_name(&names, varied).or((names.len() == 1).then_some(0));
        kind.map(Some).ok_or_else(|| {
            let mend = suggestion(varied, &names);
            Fault::new(format!("--vary must name the type whose machines to count; {mend}"))
        })
    }
}

/// These counts, and so many `machines` of each further type.
pub(super) fn with_types<'a>(
    mut counts: Vec<(String, usize)>,
    types: impl IntoIterator<Item = &'a str>,
    machines: usize,
) -> Machines {
    let mut known = FxHashSet::from_iter(counts.iter().map(|(name, _)| fold(name)));
    counts.extend(
        types
            .into_iter()
            .filter(|name| known.insert(fold(name)))
            .map(|name| (name.into(), machines)),
    );
    Machines::PerType(counts)
}
