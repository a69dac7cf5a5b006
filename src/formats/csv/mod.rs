//! Instances as tables, in the ways that people, spreadsheets, pandas, R and Slurm save them.
//!
//! `header` finds the header and `columns` what each column holds. A wide table has a column for
//! each type and dimension (`grid`); a `long` one has a row for each job and type. Both yield
//! `records`, which `jobs` collects, leaving out any `summary` and what `slurm` did not measure.

mod advice;
mod aligned;
mod columns;
mod content;
mod grid;
mod header;
mod jobs;
mod levels;
mod long;
mod names;
mod numbers;
mod records;
mod rows;
mod slurm;
mod summary;
mod units;

use self::columns::Columns;
use self::grid::Grid;
use self::jobs::Jobs;
use self::long::Long;
pub(super) use self::numbers::is_value;
use self::records::Records;
pub(crate) use self::rows::{Body, Row, Rows};
use self::slurm::Slurm;
use super::error::Fault;
use super::input_format::InputFormat;
use super::machines::Machines;
use super::options::ReadOptions;
use super::table::Table;

pub(crate) const SEPARATORS: &[u8] = b",;\t|";

pub(super) fn read(text: &str, separators: &[u8], options: &ReadOptions) -> Result<Table, Fault> {
    let machines = options.machines_for(InputFormat::Csv);
    let machines = machines.as_ref();
    let separated = aligned::with_tabs(text);
    let header = match &separated {
        Some(text) => header::find(text, b"\t", machines)?,
        None => header::find(text, separators, machines)?,
    };
    let place = |fault| header.place(fault);
    let columns = Columns::new(&header, machines, &options.ignore).map_err(place)?;
    let slurm = Slurm::new(&header.names, &columns, machines, options).map_err(place)?;
    let grid = match columns.kind {
        Some(_) => Grid::of_one_type(&header.names, &columns.costs, ""),
        None => Grid::new(&header.names, &columns.costs, machines, options),
    };
    let grid = grid.map_err(place)?;
    let mut records = Records::new(&header, &columns, &grid, slurm);
    let jobs = match columns.kind {
        Some(kind) => Long::read(&mut records, kind)?.into_jobs(machines)?,
        None => read_wide(&mut records, &grid, machines)?,
    };
    let mut table = jobs.finish()?;
    let notes = header.warnings.iter().chain(&columns.warnings).chain(&grid.warning).cloned();
    table.warnings.splice(..0, notes);
    table.left_out.splice(..0, columns.left_out(&header.names));
    records.report(&mut table)?;
    table.dimension_names = grid.dimension_names.clone();
    let only = grid.columns.first().filter(|first| grid.columns.iter().all(|c| c == *first));
    let heading = only.map(|&column| &header.names[column]);
    table.heading = heading.filter(|name| !grid.types.contains(name)).cloned();
    Ok(table)
}

fn read_wide<'a>(
    records: &mut Records<'a>,
    grid: &Grid,
    machines: Option<&Machines>,
) -> Result<Jobs<'a>, Fault> {
    let types = grid.types.iter().map(|name| (name.clone(), None)).collect();
    let mut jobs = Jobs::new(Table::new(types, grid.dimensions(), machines)?, records.text());
    while let Some(record) = records.next_record()? {
        jobs.add(record)?;
    }
    Ok(jobs)
}
