//! Instances as tables, in the ways that people, spreadsheets, pandas, R and Slurm save them.
//!
//! `header` finds the header and `columns` what each column holds. A wide table has a column for
//! each type and dimension (`grid`); a `long` one has a row for each job and type. Both yield
//! `records`, which `jobs` collects, leaving out any `summary`.

mod aligned;
mod columns;
mod content;
mod grid;
mod header;
mod jobs;
mod long;
mod names;
mod numbers;
mod records;
mod rows;
mod summary;

use self::columns::Columns;
use self::grid::Grid;
use self::header::Header;
use self::jobs::Jobs;
use self::long::Long;
use self::records::Records;
use super::error::{Fault, quoted};
use super::machines::Machines;
use super::table::Table;
use super::units::{Quantity, Unit, quantity};

pub(super) const SEPARATORS: &[u8] = b",;\t|";

pub(super) fn read(
    text: &str,
    separators: &[u8],
    machines: Option<&Machines>,
    ignore: &[String],
) -> Result<Table, Fault> {
    let separated = aligned::with_tabs(text);
    let header = match &separated {
        Some(text) => header::find(text, b"\t", machines)?,
        None => header::find(text, separators, machines)?,
    };
    let place = |fault| header.place(fault);
    let columns = Columns::new(&header, machines, ignore).map_err(place)?;
    let (grid, mut records, jobs);
    if let Some(kind) = columns.kind {
        grid = Grid::of_one_type(&header.names, &columns.costs, "").map_err(place)?;
        records = Records::new(&header, &columns, &grid);
        jobs = Long::read(&mut records, kind)?.into_jobs(machines)?;
    } else {
        grid = Grid::new(&header.names, &columns.costs, machines).map_err(place)?;
        records = Records::new(&header, &columns, &grid);
        jobs = read_wide(&mut records, &grid, machines)?;
    }
    let mut table = jobs.finish()?;
    let notes = header.warnings.iter().chain(&columns.warnings).chain(&grid.warning).cloned();
    let notes = notes.chain(records.warnings()).chain(check_units(&header, &grid)?);
    table.warnings.splice(..0, notes);
    table.has_mixed_units = has_mixed_units(&header, &grid);
    table.dimension_names = grid.dimension_names;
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

/// Types must agree on each dimension's unit. A row of units is sure; a name may mean anything.
fn check_units(header: &Header, grid: &Grid) -> Result<Option<String>, Fault> {
    let clash = |unit: &dyn Fn(usize) -> Option<Unit>| {
        (0..grid.dimensions()).find_map(|dimension| {
            let columns = grid.columns.iter().skip(dimension).step_by(grid.dimensions());
            let mut units = columns.filter_map(|&column| Some((column, unit(column)?)));
            let (first, unit) = units.next()?;
            let (other, _) = units.find(|(_, other)| *other != unit)?;
            let [first, other] = [first, other].map(|column| quoted(&header.names[column]));
            Some(format!("the columns {first} and {other} have different units"))
        })
    };
    if let Some(cause) = clash(&|column| header.unit(column)) {
        return Err(header.place(Fault::new(format!("{cause}; convert one to the other's"))));
    }
    let cause = clash(&|column| Unit::ending(&header.names[column]));
    Ok(cause.map(|cause| format!("by their names {cause}, but no number was converted")))
}

fn has_mixed_units(header: &Header, grid: &Grid) -> bool {
    fn differ<T: PartialEq>(mut items: impl Iterator<Item = T>) -> bool {
        items.next().is_some_and(|first| items.any(|item| item != first))
    }
    let names = grid.dimension_names.iter().flatten();
    let quantities: Vec<Option<Quantity>> = names.map(|name| quantity(name)).collect();
    differ(quantities.into_iter()) || differ(grid.columns.iter().filter_map(|&c| header.unit(c)))
}
