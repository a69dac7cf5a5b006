//! The tables that say where a cluster stands: its hosts, and an earlier plan.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{has_no_costs, is_listed, is_type_column, is_unnamed};
use super::numbers::{Cell, Numbers};
use super::rows::{Body, Lines, Row, Rows};
use super::summary::skipped_total;
use crate::formats::error::{Fault, quoted};
use crate::formats::hosts::{Hosts, Loads};
use crate::formats::machines::fold;
use crate::formats::previous::{Place, Plan};
use crate::formats::spreadsheet::unescape_cell;
use crate::formats::units::Unit;
use crate::model::decimal::{Decimal, parse_count};
use crate::model::limits::{MAX_MACHINES, MAX_TYPES};

/// Folded, the likeliest first.
const HOST: &str = "host hostname hosts node nodename name";
const ROWS_SEARCHED: usize = 50;

struct Headed<'a> {
    names: Vec<String>,
    body: Body<'a>,
}

impl<'a> Headed<'a> {
    /// Below the first row that has a cell of the list, by the separator that gives it most cells.
    fn find(text: &'a str, separators: &[u8], list: &str) -> Option<Headed<'a>> {
        let by = |&separator: &u8| {
            let mut rows = Rows::new(Body { text, start: 0, separator });
            let mut found: Option<Headed> = None;
            for _ in 0..ROWS_SEARCHED {
                let Some(row) = rows.next_row() else { break };
                let names = Vec::from_iter(row.cells().map(|cell| unescape_cell(cell).to_owned()));
                let width = |names: &[String]| names.iter().filter(|name| !name.is_empty()).count();
                // A title may be that very word.
                let is_better =
                    found.as_ref().is_none_or(|it| width(&it.names) == 1 && width(&names) > 1);
                if is_better && names.iter().any(|name| is_listed(list, name)) {
                    found = Some(Headed { names, body: Body { text, start: row.end, separator } });
                }
            }
            found
        };
        separators.iter().rev().filter_map(by).max_by_key(|headed| headed.names.len())
    }

    fn column(&self, list: &str) -> Option<usize> {
        list.split(' ').find_map(|known| self.names.iter().position(|name| fold(name) == known))
    }

    /// `visit` also gets the row's line, on which its fault is placed.
    fn each_row(
        &self,
        mut visit: impl FnMut(&Row, usize) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (mut rows, mut lines) = (Rows::new(self.body), Lines::new(self.body.text));
        while let Some(row) = rows.next_row() {
            let line = lines.at(row.offset);
            let has_more = row.cells().skip(self.names.len()).any(|cell| !cell.is_empty());
            let read = match row.is_comment()
                || row.cells().eq(self.names.iter().map(String::as_str))
            {
                true => Ok(()),
                false if row.has_open_quote || has_more => Err(Fault::new(
                    "the row does not match the header; put quotes around a value that contains the separator, and close them",
                )),
                false => visit(&row, line),
            };
            read.map_err(|fault| fault.on_line(Some(line)))?;
        }
        Ok(())
    }
}

pub(in crate::formats) fn read_hosts(
    text: &str,
    separators: &[u8],
    label: &str,
) -> Result<Hosts, Fault> {
    let missing = || {
        Fault::new("there is no column host; start the table with a header such as host,type,busy")
    };
    let table = Headed::find(text, separators, HOST).ok_or_else(missing)?;
    let (names, host) = (&table.names, table.column(HOST).ok_or_else(missing)?);
    let mut seen = FxHashSet::default();
    if let Some(name) = names.iter().find(|name| !name.is_empty() && !seen.insert(fold(name))) {
        return Err(Fault::new(format!("two columns are named {}; rename one", quoted(name))));
    }
    let others = || (0..names.len()).filter(|&column| column != host);
    let kind =
        table.column("type").or_else(|| others().find(|&column| is_type_column(&names[column])));
    let is_load = |&c: &usize| Some(c) != kind && !is_unnamed(&names[c]) && !has_no_costs(names, c);
    let further = Vec::from_iter(others().filter(is_load));
    let loads = |&c: &usize| Loads {
        name: names[c].clone(),
        unit: Unit::ending(&names[c]),
        amounts: Ok(Vec::new()),
    };
    let columns = further.iter().map(loads).collect();
    let mut hosts = Hosts {
        warnings: Vec::new(),
        label: label.into(),
        names: Vec::new(),
        types: Vec::new(),
        columns,
    };
    let (mut numbers, mut seen, mut types) =
        (Numbers::new(table.body, &further), FxHashSet::default(), FxHashMap::default());
    table.each_row(|row, line| {
        let (name, kind_name) = (unescape_cell(row.cell(host)), kind.map_or("", |it| unescape_cell(row.cell(it))));
        if let Some(warning) = skipped_total(name) {
            hosts.warnings.push(warning);
            return Ok(());
        }
        let at = *types.entry(fold(kind_name)).or_insert(hosts.types.len());
        let refusal = match name {
            "" => Some("the row names no host; name it, or delete the row".to_owned()),
            _ if !seen.insert(fold(name)) => Some(format!("the host {} has a row already; rename or drop one", quoted(name))),
            _ if kind.is_some() && kind_name.is_empty() => Some(format!("the host {} has no type; fill it in", quoted(name))),
            _ if at == MAX_TYPES || hosts.names.len() == MAX_MACHINES => {
                Some(format!("it exceeds the limit of {MAX_MACHINES} hosts or {MAX_TYPES} types; drop some"))
            }
            _ => None,
        };
        refusal.map_or(Ok(()), |refusal| Err(Fault::new(refusal)))?;
        hosts.types.extend((at == hosts.types.len()).then(|| (kind_name.to_owned(), Vec::new())));
        hosts.types[at].1.push(hosts.names.len());
        hosts.names.push(name.to_owned());
        for (loads, &column) in hosts.columns.iter_mut().zip(&further) {
            let Ok(amounts) = &mut loads.amounts else { continue };
            match numbers.read(row.cell(column), loads.unit) {
                Ok(Cell::Cost(amount)) => amounts.push(amount),
                Ok(Cell::Duration(seconds)) if loads.unit.is_none_or(|unit| unit == Unit::SECONDS) => {
                    loads.unit = Some(Unit::SECONDS);
                    amounts.push(seconds);
                }
                Ok(Cell::Missing) => amounts.push(Decimal::default()),
                _ => {
                    let (name, cell) = (quoted(&loads.name), quoted(row.cell(column)));
                    let mend = "write a plain number of 0 or more, or leave the cell empty for an idle host";
                    let fault = Fault::new(format!("under {name}, {cell} is no load; {mend}"));
                    loads.amounts = Err(fault.on_line(Some(line)).of_file(label));
                }
            }
        }
        Ok(())
    })?;
    if hosts.names.is_empty() {
        return Err(Fault::new("the table has a header but no hosts; add a row for each"));
    }
    Ok(hosts)
}

pub(in crate::formats) fn read_plan(text: &str, separators: &[u8]) -> Result<Plan, Fault> {
    let missing = || {
        Fault::new(
            "this is no plan with the columns job and host, or job, type and machine; give what solve prints with --format csv",
        )
    };
    let table = Headed::find(text, separators, "job").ok_or_else(missing)?;
    let [job, host, kind, machine] =
        ["job", "host", "type", "machine"].map(|name| table.column(name));
    let job = job.filter(|_| host.or(machine).is_some()).ok_or_else(missing)?;
    let (mut plan, mut known) =
        (Plan { warnings: Vec::new(), jobs: Vec::new(), places: Vec::new() }, FxHashMap::default());
    table.each_row(|row, _| {
        let cell = |column: Option<usize>| {
            Some(unescape_cell(row.cell(column?)).trim()).filter(|cell| !cell.is_empty())
        };
        let kind = cell(kind).unwrap_or_default().to_owned();
        let place = Place {
            host: cell(host).map(str::to_owned),
            kind,
            index: cell(machine).and_then(parse_count),
        };
        let name = cell(Some(job)).filter(|_| place.host.is_some() || place.index.is_some());
        let name = name.ok_or_else(|| {
            Fault::new(
                "the row needs a job, and a host or a machine's number; fill it in, or delete it",
            )
        })?;
        let at = *known.entry(place.clone()).or_insert(plan.places.len());
        plan.places.extend((at == plan.places.len()).then_some(place));
        plan.jobs.push((name.to_owned(), at));
        Ok(())
    })?;
    Ok(plan)
}
