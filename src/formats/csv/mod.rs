//! Instances as tables, in the ways that people, spreadsheets, pandas, R and Slurm save them.
//!
//! `header` finds the header and `columns` what each column holds. A wide table has a column for
//! each type and dimension (`grid`); a `long` one has a row for each job and type. Both yield
//! `records`, which `jobs` collects, leaving out any `summary` and what `slurm` did not measure.

mod advice;
mod aligned;
pub(super) mod cluster;
mod columns;
mod content;
mod grid;
mod header;
mod jobs;
mod levels;
mod long;
mod names;
mod numbers;
pub(super) mod prices;
mod records;
mod rows;
mod slurm;
mod summary;
mod units;

use self::columns::Columns;
use self::grid::Grid;
use self::jobs::Jobs;
use self::long::Long;
use self::names::{is_of_type, is_type_column};
pub(super) use self::numbers::is_value;
use self::records::Records;
pub(crate) use self::rows::{Body, Row, Rows};
use self::slurm::Slurm;
use super::error::Fault;
use super::input_format::InputFormat;
use super::machines::Machines;
use super::options::{ReadOptions, with_types};
use super::table::Table;

pub(crate) const SEPARATORS: &[u8] = b",;\t|";

pub(super) fn read(text: &str, separators: &[u8], options: &ReadOptions) -> Result<Table, Fault> {
    let machines = options.machines_for(InputFormat::Csv);
    let machines = machines.as_ref();
    let (text, separators) = aligned::separated(text, separators);
    let header = header::find(&text, separators, machines)?;
    let place = |fault| header.place(fault);
    let listed = listed_types(&header.names, options);
    let with_vanished = with_vanished_types(&header.names, machines, options);
    let machines = listed.as_ref().or(with_vanished.as_ref()).or(machines);
    let columns = Columns::new(&header, machines, options).map_err(place)?;
    let slurm = Slurm::new(&header, &columns, machines, options).map_err(place)?;
    let grid = match columns.kind {
        Some(_) => Grid::of_one_type(&header.names, &columns.costs, ""),
        None if options.catalogue.is_some() && listed.is_none() => {
            let grid = Grid::of_one_type(&header.names, &columns.costs, "");
            grid.map(|grid| Grid { has_guessed_dimensions: false, ..grid })
        }
        None => Grid::new(&header.names, &columns.costs, machines, options),
    };
    let grid = grid.map_err(place)?;
    let mut records = Records::new(&header, &columns, &grid, slurm);
    let jobs = match columns.kind {
        Some(kind) => Long::read(&mut records, kind)?.into_jobs(machines)?,
        None => read_wide(&mut records, &grid, machines)?,
    };
    let mut table = jobs.finish()?;
    let doubt = grid.doubt(options.capacity.as_ref());
    let notes = header.warnings.iter().chain(&columns.warnings).chain(&doubt).cloned();
    table.warnings.splice(..0, notes);
    table.left_out.splice(..0, columns.left_out(&header.names));
    if table.rows() == 0 {
        let cause = "the table has a header but no jobs";
        // Columns without cells were left out, and `--each-fits` would be blamed for naming them.
        let is_hopeless = options.each_fits.is_some() && !table.left_out.is_empty();
        if is_hopeless || !header.names.concat().contains(char::is_alphabetic) {
            return Err(place(Fault::new(format!("{cause}; write each job on a line of its own"))));
        }
        table.warnings.push(format!("{cause}; each job needs a line of its own"));
    }
    records.report(&mut table)?;
    table.dimension_names = grid.dimension_names.clone();
    let only = grid.columns.first().filter(|first| grid.columns.iter().all(|c| c == *first));
    let heading = only.map(|&column| &header.names[column]);
    table.heading = heading.filter(|name| !grid.types.contains(name)).cloned();
    if !grid.sharing.is_empty() {
        table.share(grid.sharing.iter().map(|name| (name.clone(), None)).collect(), machines)?;
    }
    Ok(table)
}

/// The catalogue's types, if the table has costs for each type and not one size for each job.
fn listed_types(names: &[String], options: &ReadOptions) -> Option<Machines> {
    let list = options.catalogue.as_ref()?;
    let has_type = |name: &String| {
        list.resource(name).is_none() && list.types.iter().any(|kind| is_of_type(name, kind))
    };
    let is_long = list.resources.is_empty() && names.iter().any(|name| is_type_column(name));
    let counts = match &options.machines {
        Some(Machines::PerType(counts)) => counts.clone(),
        _ => Vec::new(),
    };
    (is_long || names.iter().any(has_type))
        .then(|| with_types(counts, list.types.iter().map(String::as_str), 1))
}

/// With no machine of those types of the old plan that the table has and the hosts no longer have.
fn with_vanished_types(
    names: &[String],
    machines: Option<&Machines>,
    options: &ReadOptions,
) -> Option<Machines> {
    let (Machines::PerType(counts), plan) = (machines?, options.previous.as_ref()?) else {
        return None;
    };
    let is_there =
        |kind: &&str| names.iter().any(|name| is_of_type(name, kind) || is_type_column(name));
    let old = plan
        .places
        .iter()
        .map(|place| place.kind.as_str())
        .filter(|kind| !kind.is_empty())
        .filter(is_there);
    options.hosts.is_some().then(|| with_types(counts.clone(), old, 0))
}

fn read_wide<'a>(
    records: &mut Records<'a>,
    grid: &Grid,
    machines: Option<&Machines>,
) -> Result<Jobs<'a>, Fault> {
    let types = grid.types.iter().map(|name| (name.clone(), None)).collect();
    let machines = if grid.sharing.is_empty() { machines } else { Some(&Machines::Total(1)) };
    let mut jobs = Jobs::new(Table::new(types, grid.dimensions(), machines)?, records.text());
    while let Some(record) = records.next_record()? {
        jobs.add(record)?;
    }
    Ok(jobs)
}
