//! Writes a schedule as CSV, for people and spreadsheets.

use std::io::{self, Write};

use super::spreadsheet::escape_cell;
use crate::model::exact::Original;
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::model::schedule::Schedule;

/// Writes a row a job, in input order: `job,type,machine`, then the job's cost there in each
/// dimension. With one dimension `start,end` follow, as each machine runs its jobs in input order.
/// A job without a name has its number; jobs and machines are counted from 0. A [fixed](Instance::fixed) job has no row, and runs first.
///
/// A schedule that is not one for `instance` is refused as [`io::ErrorKind::InvalidInput`].
pub fn write_assignment(
    instance: &Instance,
    schedule: &Schedule,
    writer: impl Write,
) -> io::Result<()> {
    write(instance, None, schedule, &[], writer)
}

/// A column of text, by its heading and what gives each job's cell.
pub(super) type Remark<'a> = (&'a str, &'a dyn Fn(usize) -> String);

/// With the costs in the user's `own` units, if they are given, and the `remarks` last.
pub(super) fn write(
    instance: &Instance,
    own: Option<&Original>,
    schedule: &Schedule,
    remarks: &[Remark],
    writer: impl Write,
) -> io::Result<()> {
    let loads = schedule.loads(instance);
    let loads = loads.map_err(|fault| io::Error::new(io::ErrorKind::InvalidInput, fault))?;
    let mut clocks: Vec<Vec<u64>> = loads.iter().map(|machines| vec![0; machines.len()]).collect();
    for (job, machine) in (instance.free_jobs()..).zip(instance.fixed()) {
        clocks[machine.kind][machine.index] =
            instance.cost(job, machine.kind).map_or(0, |load| load[0]);
    }
    let has_times = instance.dimensions() == 1;
    let mut out = csv::Writer::from_writer(writer);
    let header = ["job", "type", "machine"].map(String::from).into_iter();
    let times = ["start", "end"].map(String::from).into_iter().filter(|_| has_times);
    let amounts = columns(instance, "amount").into_iter().filter(|_| own.is_some());
    let header = header
        .chain(columns(instance, "cost"))
        .chain(times)
        .chain(amounts)
        .chain(remarks.iter().map(|it| it.0.to_owned()));
    out.write_record(header).map_err(io_error)?;
    let mut rows = own.into_iter().flat_map(Original::rows_of_jobs);
    for (job, machine) in schedule.assignment()[..instance.free_jobs()].iter().enumerate() {
        let name =
            instance.job_name(job).map_or_else(|| job.to_string(), |name| escape_cell(name).into());
        let kind = escape_cell(&instance.types()[machine.kind].name).into_owned();
        let cost = instance.one_cost(job, machine.kind).expect("the schedule has been checked");
        let clock = &mut clocks[machine.kind][machine.index];
        let times = [*clock, *clock + cost[0]];
        *clock += cost[0];
        let numbers = cost.iter().chain(times.iter().filter(|_| has_times));
        let numbers = numbers.map(|&ticks| Value::from_ticks(instance, ticks).to_string());
        let cells = [name, kind, machine.index.to_string()].into_iter().chain(numbers);
        let amounts = own.zip(rows.next()).map(|(own, row)| own.amounts(row, machine.kind));
        let cells = cells.chain(amounts.into_iter().flatten().map(|amount| amount.to_string()));
        let cells =
            cells.chain(remarks.iter().map(|(_, cell)| escape_cell(&cell(job)).into_owned()));
        out.write_record(cells).map_err(io_error)?;
    }
    out.flush()
}

/// A heading for each dimension.
pub(crate) fn columns(instance: &Instance, what: &str) -> Vec<String> {
    match (instance.dimension_names(), instance.dimensions()) {
        (Some(names), _) => names.iter().map(|name| format!("{what}.{name}")).collect(),
        (None, 1) => vec![what.to_owned()],
        (None, dimensions) => (0..dimensions).map(|index| format!("{what}.{index}")).collect(),
    }
}

/// The `csv` crate's own conversion hides the kind, by which callers know a closed pipe.
fn io_error(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}
