//! Hosts, pins and groups. They make two tables of one: with the user's jobs, and with the [`Parts`] that are solved.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::reshape::JOBS;
use super::rows::{Table, Tie, job_label};
use crate::formats::error::{Fault, listed, quoted};
use crate::formats::hosts::{Hosts, Loads, Names};
use crate::formats::machines::{Machines, find_name, fold};
use crate::formats::options::ReadOptions;
use crate::formats::text::composed;
use crate::formats::units::{Unit, is_among};
use crate::model::decimal::Decimal;
use crate::model::parts::Parts;
use crate::model::schedule::Machine;

/// The rows that become one: those of a group, or all that a host has, or else a row alone.
#[derive(Default)]
struct Whole {
    /// With their numbers of jobs.
    rows: Vec<(usize, usize)>,
    pin: Option<Machine>,
    name: Option<Arc<str>>,
    /// A row's copies stay apart unless something ties them.
    is_one_job: bool,
}

impl Table {
    /// Adds a row for each busy host, and returns the table in which jobs are merged, with the machines' names.
    pub(super) fn tie(&mut self, options: &ReadOptions) -> Result<(Table, Names), Fault> {
        self.check_flags(options)?;
        self.ties.resize(self.rows(), Tie::default());
        self.spell_groups_alike();
        if options.previous.is_some() {
            self.check_names()?;
        }
        let (jobs, rows) = (self.jobs, self.rows());
        let (hosts, busy) = match &options.hosts {
            Some(hosts) => self.take_hosts(hosts, options)?,
            None => Default::default(),
        };
        let names = Names::new(&self.types, hosts);
        let merged = self.merged(self.wholes(rows, &busy, &names)?, jobs)?;
        self.parts = (!busy.is_empty())
            .then(|| Arc::new(Parts { of_jobs: (0..jobs).collect(), fixed: busy }));
        Ok((merged, names))
    }

    fn spell_groups_alike(&mut self) {
        let (mut spellings, mut warning) = (FxHashMap::default(), None);
        for Tie { group, .. } in self.ties.iter_mut().filter(|tie| !tie.group.is_empty()) {
            let first = spellings.entry(composed(group).to_lowercase()).or_insert(group.clone());
            if first != group {
                let both = [&*first, &*group].map(|name| quoted(name)).join(" and ");
                warning = Some(format!("{both} were read as one group"));
                group.clone_from(first);
            }
        }
        self.warnings.extend(warning);
    }

    /// Whether each free job has one of the user's, and each fixed job a machine of its own and a cost on no other type.
    pub fn is_made_of(&self, Parts { of_jobs, fixed }: &Parts) -> bool {
        let Some(free) = self.jobs.checked_sub(fixed.len()) else { return false };
        let rows = self
            .costs
            .counts()
            .enumerate()
            .flat_map(|(row, count)| std::iter::repeat_n(row, count));
        let is_fit = |(row, &Machine { kind, index }): (usize, &Machine)| {
            self.types.get(kind).is_some_and(|(_, count)| index < *count)
                && (0..self.types.len())
                    .all(|other| self.costs.runs_on(row, other) == (other == kind))
        };
        of_jobs.iter().all(|&job| job < self.jobs)
            && FxHashSet::from_iter(of_jobs.iter().filter(|&&job| job < free)).len() == free
            && FxHashSet::from_iter(fixed).len() == fixed.len()
            && rows.skip(free).zip(fixed).all(is_fit)
    }

    fn check_flags(&mut self, options: &ReadOptions) -> Result<(), Fault> {
        let has_columns = options.pin.is_some() || options.together.is_some();
        let counts_machines = |machines: &Machines| match machines {
            Machines::PerType(counts) => counts.iter().any(|(_, count)| *count > 0),
            Machines::Total(_) => true,
        };
        Err(Fault::new(if self.parts.is_some() {
            "the file has its groups and hosts already; give the table of jobs that it was made from"
        } else if has_columns && self.ties.len() != self.rows() {
            "--pin and --together name columns, and this input has none; give the jobs as a table"
        } else if options.hosts.is_some() && options.machines.as_ref().is_some_and(counts_machines)
        {
            "--hosts counts the machines; drop --machines, or give it only TYPE=0 for a type without a host"
        } else if self.bound_discount.digits > 0 {
            "hosts, groups and old plans are not for negative sizes; write 0 for them"
        } else if (options.hosts.is_some() || options.pin.is_some()) && options.seeks_machines() {
            "size counts idle machines; drop --hosts and --pin"
        } else {
            return Ok(());
        }))
    }

    fn label(&self, row: usize) -> String {
        job_label(
            self.costs.counts().take(row).sum(),
            self.names.get(row).and_then(Option::as_deref),
        )
    }

    fn fault(&self, row: usize, message: String) -> Fault {
        Fault::new(message).on_line(self.ties[row].line)
    }

    fn check_names(&self) -> Result<(), Fault> {
        let mut firsts = FxHashMap::default();
        for (row, name) in
            self.names.iter().enumerate().filter_map(|(row, name)| Some((row, name.as_deref()?)))
        {
            let first = *firsts.entry(name.trim()).or_insert(row);
            if self.costs.row(first) != self.costs.row(row) {
                let (job, other) = (self.label(row), self.label(first));
                let mend = "--from matches jobs by name, so rename one";
                return Err(self.fault(
                    row,
                    format!("{job} has the name of {other}, but other costs; {mend}"),
                ));
            }
        }
        Ok(())
    }

    /// Returns the hosts' names by type, and the machine of each row that it has added.
    fn take_hosts(
        &mut self,
        hosts: &Hosts,
        options: &ReadOptions,
    ) -> Result<(Vec<Vec<String>>, Vec<Machine>), Fault> {
        let by_type = hosts.by_type(&self.axes().types)?;
        self.types.iter_mut().zip(&by_type).for_each(|((_, count), own)| *count = own.len());
        self.rebuild("--hosts", self.dimensions(), |row, new| new.extend(row))?;
        let (columns, mut busy) = (self.load_columns(hosts)?, Vec::new());
        let speeds = options.speeds.as_ref().map(|speeds| speeds.types().1);
        let time =
            speeds.as_ref().map(|_| self.time_dimension(options.capacity.as_ref())).transpose()?;
        for (kind, (index, &host)) in by_type
            .iter()
            .enumerate()
            .flat_map(|(kind, own)| own.iter().enumerate().map(move |it| (kind, it)))
        {
            let mut row = vec![None; self.width()];
            for (d, column) in columns.iter().enumerate() {
                let load = column.map_or(Decimal::default(), |loads| loads[host]);
                // The host's own time is not to be divided by its speed.
                let speed = speeds.as_ref().filter(|_| time == Some(d)).map(|speeds| speeds[kind]);
                let work = speed.map(|it| {
                    Decimal::of_exact(&(load.exact() * it.exact()), load.exponent + it.exponent)
                });
                row[kind * columns.len() + d] = Some(work.and_then(Result::ok).unwrap_or(load));
            }
            if row.iter().flatten().any(|load| load.digits > 0) {
                self.push(Some(&format!("(load of {})", hosts.names[host])), &row, 1)?;
                busy.push(Machine { kind, index });
            }
        }
        Ok((
            by_type
                .iter()
                .map(|own| own.iter().map(|&host| hosts.names[host].clone()).collect())
                .collect(),
            busy,
        ))
    }

    /// For each dimension, the load of each host, if the table has it.
    fn load_columns<'a>(&mut self, hosts: &'a Hosts) -> Result<Vec<Option<&'a [Decimal]>>, Fault> {
        let names = self.dimension_names.clone().unwrap_or_else(|| match &self.heading {
            Some(heading) if self.dimensions() == 1 => vec![heading.clone()],
            _ => self.axes().dimensions,
        });
        let is_lone = names.iter().filter(|name| *name != JOBS).count() <= 1;
        let (mut columns, all) =
            (vec![None; names.len()], listed(names.iter().map(|name| quoted(name))));
        let fault = |message: String| Err(Fault::new(message).of_file(&hosts.label));
        for Loads { name, unit, amounts } in &hosts.columns {
            let is_busy = ["busy", "load"].iter().any(|word| {
                fold(name).starts_with(word)
                    && (unit.is_some() || is_among("busy load", &fold(name)))
            });
            let name_in_quotes = quoted(name);
            let Some(d) = find_name(&names, name).or((is_busy && is_lone).then_some(0)) else {
                if is_busy {
                    return fault(format!(
                        "the jobs have several dimensions; in place of {name_in_quotes}, name a column for each of {all}"
                    ));
                } else if amounts.as_ref().is_ok_and(|all| all.iter().any(|load| load.digits > 0)) {
                    let mend = if is_lone { "busy".to_owned() } else { format!("one of {all}") };
                    self.warnings.push(format!(
                        "{name_in_quotes} of {} was not read as a load; for that, name it {mend}",
                        hosts.label
                    ));
                }
                continue;
            };
            if let Some((own, other)) = self.units[d]
                .or(Unit::ending(&names[d]))
                .zip(*unit)
                .filter(|(own, other)| own != other)
            {
                return fault(format!(
                    "{name_in_quotes} is in {other}, but the jobs' costs are in {own}; convert one to the other's unit"
                ));
            } else if columns[d].replace(&amounts.as_ref().map_err(Fault::clone)?[..]).is_some() {
                return fault(format!(
                    "{name_in_quotes} is a second column for one load; drop one of the two"
                ));
            }
        }
        Ok(columns)
    }

    /// The free ones, and then one for each host that has a load or a pinned job. The `busy` hosts' rows follow the user's `rows`.
    fn wholes(&self, rows: usize, busy: &[Machine], names: &Names) -> Result<Vec<Whole>, Fault> {
        let (mut wholes, mut groups) = (Vec::<Whole>::new(), FxHashMap::default());
        for (row, (count, Tie { pin, group, .. })) in
            self.costs.counts().zip(&self.ties).take(rows).enumerate()
        {
            let at = if group.is_empty() {
                wholes.len()
            } else {
                *groups.entry(group).or_insert(wholes.len())
            };
            if at == wholes.len() {
                let name = if group.is_empty() {
                    self.names.get(row).cloned().flatten()
                } else {
                    Some(group.as_str().into())
                };
                wholes.push(Whole { name, is_one_job: !group.is_empty(), ..Whole::default() });
            }
            wholes[at].rows.push((row, count));
            if pin.is_empty() {
                continue;
            }
            let unknown = || {
                self.fault(
                    row,
                    format!(
                        "{} is pinned to {}, which is no host; {}",
                        self.label(row),
                        quoted(pin),
                        names.advice(pin)
                    ),
                )
            };
            let machine = names.find(pin).ok_or_else(unknown)?;
            if let Some(other) = wholes[at].pin.replace(machine).filter(|&other| other != machine) {
                let (group, hosts) =
                    (quoted(group), [other, machine].map(|it| quoted(&names.of(it))).join(" and "));
                return Err(self.fault(row, format!("the group {group} is pinned to both {hosts}; keep one pin, or split the group")));
            }
        }
        wholes.iter().try_for_each(|whole| self.check_runs(whole, names))?;
        let (mut free, pinned): (Vec<Whole>, Vec<Whole>) =
            wholes.into_iter().partition(|whole| whole.pin.is_none());
        let loads = busy.iter().zip(rows..).map(|(&machine, row)| (machine, vec![(row, 1)]));
        let mut hosts = std::collections::BTreeMap::<Machine, Vec<(usize, usize)>>::new();
        for (machine, rows) in
            pinned.into_iter().filter_map(|it| Some((it.pin?, it.rows))).chain(loads)
        {
            hosts.entry(machine).or_default().extend(rows);
        }
        free.extend(hosts.into_iter().map(|(machine, rows)| Whole {
            rows,
            pin: Some(machine),
            name: Some(format!("all that {} has", names.of(machine)).into()),
            is_one_job: true,
        }));
        Ok(free)
    }

    /// Refuses the first row with which the jobs have no type left in common.
    fn check_runs(&self, whole: &Whole, names: &Names) -> Result<(), Fault> {
        if whole.pin.is_none() && whole.rows.len() == 1 {
            return Ok(());
        }
        let is_open =
            |&kind: &usize| whole.pin.map_or(self.types[kind].1 > 0, |pin| pin.kind == kind);
        let mut kinds = Vec::from_iter((0..self.types.len()).filter(is_open));
        for &(row, _) in &whole.rows {
            kinds.retain(|&kind| self.costs.runs_on(row, kind));
            let cause = match whole.pin {
                _ if !kinds.is_empty() => continue,
                Some(pin) => {
                    let (host, kind) = (quoted(&names.of(pin)), quoted(&self.types[pin.kind].0));
                    format!(
                        "must run on {host}, but cannot run on its type {kind}; change the pin, or give it a cost there"
                    )
                }
                None => format!(
                    "shares no type with the rest of the group {}; split the group",
                    quoted(&self.ties[row].group)
                ),
            };
            return Err(self.fault(row, format!("{} {cause}", self.label(row))));
        }
        Ok(())
    }

    /// `jobs` counts the user's.
    fn merged(&self, wholes: Vec<Whole>, jobs: usize) -> Result<Table, Fault> {
        let mut table = self.clone();
        if wholes.iter().all(|whole| !whole.is_one_job) {
            return Ok(table);
        }
        let fixed = Vec::from_iter(wholes.iter().filter_map(|whole| whole.pin));
        if !fixed.is_empty() {
            table.rebuild("--pin", self.dimensions(), |row, new| new.extend(row))?;
        }
        let list = |whole: &Whole| {
            if whole.is_one_job { whole.rows.clone() } else { vec![(whole.rows[0].0, 1)] }
        };
        let sums = table.costs.summed(&Vec::from_iter(wholes.iter().map(list)));
        table.costs = sums.filter(|_| table.original.is_none()).ok_or_else(|| {
            Fault::new("the costs of jobs that stay together cannot be added up exactly; round them to 18 digits")
        })?;
        let firsts = Vec::from_iter(self.costs.jobs().map(|(first, _)| first));
        let (mut of_jobs, mut next) = (vec![0; self.jobs], 0);
        for (at, Whole { rows, pin, is_one_job, .. }) in wholes.iter().enumerate() {
            for &(row, count) in rows {
                let own = &mut of_jobs[firsts[row]..][..count];
                own.iter_mut()
                    .zip(0..)
                    .for_each(|(job, copy)| *job = if *is_one_job { next } else { next + copy });
            }
            let count = if *is_one_job { 1 } else { rows[0].1 };
            table.costs.set_count(at, count);
            pin.inspect(|pin| table.costs.bar_from_others(at, pin.kind));
            next += count;
        }
        of_jobs.truncate(jobs);
        (table.names, table.jobs) = (wholes.into_iter().map(|whole| whole.name).collect(), next);
        table.parts = Some(Arc::new(Parts { of_jobs, fixed }));
        Ok(table)
    }
}
