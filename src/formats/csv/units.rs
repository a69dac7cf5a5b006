//! The unit of each dimension, as the header and the cells show it. Nothing is ever converted.

use super::columns::Columns;
use super::grid::Grid;
use super::header::Header;
use super::names::is_listed;
use super::rows::{Row, Rows};
use crate::formats::error::{Fault, quoted};
use crate::formats::table::Table;
use crate::formats::units::{Unit, quantity};

/// How a dimension's costs above 0 are written.
#[derive(Clone, Copy, Default)]
pub(super) struct Notation {
    pub has_numbers: bool,
    pub has_durations: bool,
}

/// Tells the table its units, and refuses a dimension that has two.
pub(super) fn settle(
    header: &Header,
    columns: &Columns,
    grid: &Grid,
    notations: &[Notation],
    table: &mut Table,
) -> Result<(), Fault> {
    // A row of units is sure; a name may mean anything.
    if let Some(cause) = clash(header, grid, |column| header.unit(column)) {
        return Err(header.place(Fault::new(format!("{cause}; convert one to the other's"))));
    }
    let by_name = clash(header, grid, |column| Unit::ending(&header.names[column]));
    table.warnings.extend(
        by_name.map(|cause| format!("by their names {cause}, but no number was converted")),
    );
    let beside = if grid.dimensions() == 1 { unit_in_rows(header, columns)? } else { None };
    for (dimension, notation) in notations.iter().enumerate() {
        let names: Vec<&str> =
            grid.columns_of(dimension).map(|c| header.names[c].as_str()).collect();
        let stated = grid.columns_of(dimension).find_map(|column| header.unit(column));
        table.units[dimension] = match (stated.or(beside).or(Unit::shared_by(&names)), notation) {
            (Some(unit), Notation { has_numbers: true, has_durations: true })
                if unit.is_time() && unit != Unit::SECONDS =>
            {
                return Err(header.place(Fault::new(format!(
                    "under {}, numbers in {unit} stand among durations, which are read as seconds; \
                     write them all in one way",
                    quoted(names[0])
                ))));
            }
            (_, Notation { has_durations: true, .. }) => Some(Unit::SECONDS),
            (unit, _) => unit,
        };
    }
    let quantities = grid.dimension_names.iter().flatten().map(|name| quantity(name));
    table.has_mixed_units =
        differ(quantities) || differ(grid.columns.iter().filter_map(|&column| header.unit(column)));
    Ok(())
}

/// Names two columns of one dimension that differ in their `unit`.
fn clash(header: &Header, grid: &Grid, unit: impl Fn(usize) -> Option<Unit>) -> Option<String> {
    (0..grid.dimensions()).find_map(|dimension| {
        let mut units =
            grid.columns_of(dimension).filter_map(|column| Some((column, unit(column)?)));
        let (first, unit) = units.next()?;
        let (other, _) = units.find(|(_, other)| *other != unit)?;
        let [first, other] = [first, other].map(|column| quoted(&header.names[column]));
        Some(format!("the columns {first} and {other} have different units"))
    })
}

/// The one unit in a column `unit`, if there is such a column.
fn unit_in_rows(header: &Header, columns: &Columns) -> Result<Option<Unit>, Fault> {
    let column = header.names.iter().position(|name| is_listed("unit units timeunit", name));
    let Some(column) = column.filter(|column| !columns.ignored.contains(column)) else {
        return Ok(None);
    };
    let unit = |row: &Row| Unit::parse(row.cell(column)).filter(|unit| unit.is_time());
    let (mut rows, mut first) = (Rows::new(header.body), None);
    while let Some(row) = rows.next_row() {
        first = first.or(unit(&row));
        if let Some((first, other)) = first.zip(unit(&row)).filter(|(a, b)| a != b) {
            let cause = format!("this row is in {other}, and an earlier one in {first}");
            let fault = Fault::new(format!("{cause}; convert all to one unit"));
            return Err(fault.on_line_at(header.body.text, row.offset));
        }
    }
    Ok(first)
}

fn differ<T: PartialEq>(mut items: impl Iterator<Item = T>) -> bool {
    items.next().is_some_and(|first| items.any(|item| item != first))
}
