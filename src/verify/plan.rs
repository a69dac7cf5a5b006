//! Reads a plan as `--format csv` writes it, also once a spreadsheet has sorted and saved it.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::failure::{Failure, wrong};
use crate::formats::assignment::columns;
use crate::formats::csv::{Body, Row, Rows, SEPARATORS};
use crate::formats::error::{Fault, quoted};
use crate::formats::loaded::Loaded;
use crate::formats::machines::{find_name, fold};
use crate::formats::previous::name_of;
use crate::formats::spreadsheet::unescape_cell;
use crate::formats::table::job_label;
use crate::model::decimal::{Decimal, parse_count};
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::model::schedule::{Machine, Schedule};

/// The schedule, once any costs, starts and ends beside it are found true.
pub(super) fn read(text: &str, loaded: &Loaded) -> Result<Schedule, Failure> {
    let instance = &loaded.by_job().instance;
    let own = loaded.by_job().original().map(|own| (own, Vec::from_iter(own.rows_of_jobs())));
    let with = |&separator: &u8| Columns::find(Body { text, start: 0, separator }, instance);
    let (columns, body) = SEPARATORS.iter().find_map(with).ok_or_else(|| {
        Fault::new(
            "this is no JSON, and no plan that starts with a header such as job,type,machine; give \
             what solve or size prints with --format json or --format csv",
        )
    })?;
    let types: Vec<&str> = instance.types().iter().map(|kind| kind.name.as_str()).collect();
    let mut jobs = Unplaced { instance, next: 0, by_name: None };
    let (mut machines, mut spans) = (vec![None; instance.free_jobs()], Vec::new());
    for (job, &machine) in (instance.free_jobs()..).zip(instance.fixed()) {
        let load = instance.cost(job, machine.kind).filter(|_| columns.times.is_some());
        spans.extend(load.map(|load| (machine, 0, load[0], job)));
    }
    let mut rows = Rows::new(body);
    while let Some(row) = rows.next_row() {
        let plan_row = PlanRow { row: &row, text, instance };
        let (name, kind) =
            (unescape_cell(row.cell(columns.job)), unescape_cell(row.cell(columns.kind)));
        let Some(job) = jobs.take(name) else {
            return plan_row.wrong(format!("the instance has no job {}, or no more", quoted(name)));
        };
        let Some(kind) = find_name(&types, kind) else {
            return plan_row.wrong(format!("the instance has no type {}", quoted(kind)));
        };
        let index = parse_count(row.cell(columns.machine));
        let machine =
            Machine { kind, index: index.ok_or_else(|| plan_row.no_number(columns.machine))? };
        machines[job] = Some(machine);
        let host = columns.host.map(|column| unescape_cell(row.cell(column)));
        if let Some((given, own)) =
            host.zip(loaded.host(machine)).filter(|(given, own)| fold(given) != fold(own))
        {
            return plan_row.wrong(format!(
                "the host is {}, but that machine is {}",
                quoted(given),
                quoted(&own)
            ));
        }
        // The schedule's own check refuses a job where it cannot run.
        let Some(cost) = instance.one_cost(job, kind) else { continue };
        for (&column, &ticks) in columns.costs.iter().zip(cost.iter()) {
            column
                .map_or(Ok(()), |column| plan_row.expect(column, ticks, "the job's cost there"))?;
        }
        let amounts = own.iter().flat_map(|(own, rows)| own.amounts(rows[job], kind));
        for (amount, column) in amounts.zip(&columns.amounts) {
            column.map_or(Ok(()), |column| plan_row.expect_amount(column, amount))?;
        }
        if let Some((start, end)) = columns.times {
            let Some(start) = plan_row.ticks(start)? else {
                return plan_row.wrong("the start has more digits than the costs".to_owned());
            };
            let finish = start.saturating_add(cost[0]);
            plan_row.expect(end, finish, "the start plus the cost")?;
            spans.push((machine, start, finish, job));
        }
    }
    let label = |job| job_label(job, instance.job_name(job));
    if let Some(job) = machines.iter().position(Option::is_none) {
        return wrong(format!("the plan has no row for {}", label(job)));
    }
    spans.sort_unstable();
    let mut last: Option<(Machine, u64, usize)> = None;
    for (machine, start, finish, job) in spans {
        match last.filter(|(other, ..)| *other == machine) {
            Some((_, free, other)) if start < free => {
                return wrong(format!("{} starts before {} has ended", label(job), label(other)));
            }
            earlier if start > earlier.map_or(0, |(_, free, _)| free) => {
                return wrong(format!(
                    "the machine of {} idles before it, so it ends later than its load says",
                    label(job)
                ));
            }
            _ => last = Some((machine, finish, job)),
        }
    }
    let placed = machines.into_iter().flatten();
    match loaded.cluster() {
        Some(_) => loaded.instance.gather(placed.collect()).or_else(wrong),
        None => Ok(placed.chain(instance.fixed().iter().copied()).collect()),
    }
}

struct Columns {
    job: usize,
    kind: usize,
    machine: usize,
    host: Option<usize>,
    /// By dimension.
    costs: Vec<Option<usize>>,
    amounts: Vec<Option<usize>>,
    /// Those of the start and the end.
    times: Option<(usize, usize)>,
}

impl Columns {
    /// With the rows below the header.
    fn find<'a>(file: Body<'a>, instance: &Instance) -> Option<(Columns, Body<'a>)> {
        let mut rows = Rows::new(file);
        let header = rows.next_row()?;
        let names: Vec<String> = header.cells().map(fold).collect();
        let column = |name: &str| names.iter().position(|other| *other == fold(name));
        let columns = Columns {
            job: column("job")?,
            kind: column("type")?,
            machine: column("machine")?,
            host: column("host"),
            costs: columns(instance, "cost").iter().map(|name| column(name)).collect(),
            amounts: columns(instance, "amount").iter().map(|name| column(name)).collect(),
            times: column("start").zip(column("end")).filter(|_| instance.dimensions() == 1),
        };
        Some((columns, Body { start: header.end, ..file }))
    }
}

struct PlanRow<'a> {
    row: &'a Row<'a>,
    text: &'a str,
    instance: &'a Instance,
}

impl PlanRow<'_> {
    /// `None` for a number that is no whole number of ticks.
    fn ticks(&self, column: usize) -> Result<Option<u64>, Fault> {
        let number = Decimal::parse(&self.row.cell(column).replace(',', "."));
        Ok(number.map_err(|_| self.no_number(column))?.exact_ticks(self.instance.decimals()))
    }

    fn expect(&self, column: usize, ticks: u64, what: &str) -> Result<(), Failure> {
        if self.ticks(column)? == Some(ticks) {
            return Ok(());
        }
        let (found, expected) = (self.row.cell(column), Value::from_ticks(self.instance, ticks));
        self.wrong(format!("{} is given where {what} is {expected}", quoted(found)))
    }

    fn expect_amount(&self, column: usize, amount: Value) -> Result<(), Failure> {
        let found = self.row.cell(column);
        if Decimal::parse(&found.replace(',', ".")) == Decimal::parse(&amount.to_string()) {
            return Ok(());
        }
        self.wrong(format!("{} is given where the job's amount there is {amount}", quoted(found)))
    }

    fn no_number(&self, column: usize) -> Fault {
        let cause = format!("cell {} holds {}", column + 1, quoted(self.row.cell(column)));
        let fault = Fault::new(format!("{cause}; write a number as --format csv does"));
        fault.on_line_at(self.text, self.row.offset)
    }

    fn wrong<T>(&self, cause: String) -> Result<T, Failure> {
        let line = 1 + self.text[..self.row.offset].matches('\n').count();
        wrong(format!("on line {line}, {cause}"))
    }
}

/// The jobs that have no row yet. Those of one name take their rows in order.
struct Unplaced<'a> {
    instance: &'a Instance,
    /// While the rows are in the jobs' order, no names need looking up.
    next: usize,
    by_name: Option<FxHashMap<Cow<'a, str>, Vec<usize>>>,
}

impl<'a> Unplaced<'a> {
    fn take(&mut self, name: &str) -> Option<usize> {
        let (instance, next) = (self.instance, self.next);
        if self.by_name.is_none()
            && next < instance.free_jobs()
            && name_of(instance, next) == name.trim()
        {
            self.next += 1;
            return Some(next);
        }
        let by_name = self.by_name.get_or_insert_with(|| {
            let mut by_name = FxHashMap::<_, Vec<usize>>::default();
            (next..instance.free_jobs())
                .rev()
                .for_each(|job| by_name.entry(name_of(instance, job)).or_default().push(job));
            by_name
        });
        by_name.get_mut(name.trim())?.pop()
    }
}
