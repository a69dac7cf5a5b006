//! Instances as CSV or TSV: a row a job, a column a type, as people and spreadsheets save them.

mod columns;
mod header;
mod numbers;
mod rows;

use self::columns::Columns;
use self::numbers::{Cell, Numbers};
use self::rows::{Row, Rows};
use super::decimal::Decimal;
use super::error::{Fault, quoted};
use super::machines::{Machines, fold};
use super::spreadsheet::unescape_cell;
use super::table::Table;

/// What spreadsheets call a row of sums, folded.
const TOTAL_NAMES: &[&str] = &[
    "total",
    "totals",
    "grandtotal",
    "sum",
    "summe",
    "gesamt",
    "somme",
    "totale",
    "totaal",
    "suma",
    "итого",
    "合计",
    "合計",
];

pub(super) fn read(text: &str, machines: Option<&Machines>) -> Result<Table, Fault> {
    let header = header::find(text, machines)?;
    let columns = Columns::new(&header, machines).map_err(|fault| header.place(fault))?;
    let types = columns.types.iter().map(|name| (name.clone(), None)).collect();
    let mut table = Table::new(types, columns.dimensions(), machines)?;
    if let Some(names) = &columns.dimension_names {
        table.builder.dimension_names(|dimension| names[dimension].clone());
    }
    table.warnings.extend(header.warning().into_iter().chain(columns.warning()));

    let mut numbers = Numbers::new(header.body, &columns.costs);
    let mut sums = Sums { by_column: vec![0.0; table.width()], last_row_matched: false };
    let (mut rows, mut costs) = (Rows::new(header.body), Vec::new());
    while let Some(row) = rows.next_row() {
        let place = |fault: Fault| fault.on_line_at(text, row.offset);
        if row.is_comment() || row.cells().eq(header.names.iter().map(String::as_str)) {
            continue;
        }
        read_costs(&row, &header.names, &columns, &mut numbers, &mut costs).map_err(place)?;
        let name = columns.job.map(|column| unescape_cell(row.cell(column)));
        let name = name.filter(|name| !name.is_empty());
        if sums.keeps(name, &costs, &mut table) {
            table.push(name, &costs).map_err(place)?;
        }
    }
    if sums.last_row_matched && table.jobs() > 3 {
        let warning = "the last row is the sum of those above it; it was read as a job, so delete it if it is a total";
        table.warnings.push(warning.to_owned());
    }
    Ok(table)
}

fn read_costs(
    row: &Row,
    names: &[String],
    columns: &Columns,
    numbers: &mut Numbers,
    costs: &mut Vec<Option<Decimal>>,
) -> Result<(), Fault> {
    check_shape(row, names, columns)?;
    costs.clear();
    for of_type in columns.costs.chunks(columns.dimensions()) {
        let (start, mut missing, mut is_infinite) = (costs.len(), None, false);
        for &column in of_type {
            let cell = numbers.read(row.cell(column));
            match cell
                .map_err(|cause| Fault::new(format!("under {}, {cause}", quoted(&names[column]))))?
            {
                Cell::Cost(cost) => costs.push(Some(cost)),
                Cell::Missing => missing = Some(column),
                Cell::Infinite => is_infinite = true,
            }
        }
        if let Some(column) = missing.filter(|_| costs.len() > start && !is_infinite) {
            return Err(Fault::new(format!(
                "there is no cost under {}, but the type's other dimensions have one; write 0, or \
                 empty them all where the job cannot run",
                quoted(&names[column])
            )));
        }
        if is_infinite || missing.is_some() {
            costs.truncate(start);
            costs.resize(start + of_type.len(), None);
        }
    }
    Ok(())
}

fn check_shape(row: &Row, names: &[String], columns: &Columns) -> Result<(), Fault> {
    if row.has_open_quote {
        return Err(Fault::new("a quotation mark is never closed; close it, or drop it"));
    }
    if row.len() < columns.needed {
        return Err(Fault::new(format!(
            "the row has {} cells, and the header {}; give each column a cell, an empty one where \
             the job cannot run",
            row.len(),
            columns.needed
        )));
    }
    let is_stray = |&column: &usize| {
        names.get(column).is_none_or(String::is_empty) && !row.cell(column).is_empty()
    };
    match (columns.first..row.len()).find(is_stray) {
        None => Ok(()),
        Some(column) => Err(Fault::new(format!(
            "cell {} holds {}, but its column has no name; name the column, or put quotes around \
             a value that contains the separator",
            column + 1,
            quoted(row.cell(column))
        ))),
    }
}

/// Watches for a row of totals, which read as a job would dominate every schedule.
struct Sums {
    by_column: Vec<f64>,
    last_row_matched: bool,
}

impl Sums {
    /// Whether the row is a job. It is not if both its name and its numbers say that it is a total.
    fn keeps(&mut self, name: Option<&str>, costs: &[Option<Decimal>], table: &mut Table) -> bool {
        let given =
            || self.by_column.iter().zip(costs).filter_map(|(sum, cost)| Some((sum, (*cost)?)));
        // A spreadsheet adds unrounded numbers, so a total may be a little off.
        let matches = given().all(|(sum, cost)| (cost.approximate() - sum).abs() <= 1e-3 * sum)
            && given().any(|(&sum, _)| sum > 0.0);
        let is_total = |name: &&str| {
            name.len() < 16 && TOTAL_NAMES.contains(&fold(name).trim_end_matches(':'))
        };
        if let Some(name) = name.filter(is_total) {
            let warning = match matches {
                true => format!(
                    "the row {} is the sum of those above it, and was skipped",
                    quoted(name)
                ),
                false => format!(
                    "the row {} was read as a job; delete it if it is a total",
                    quoted(name)
                ),
            };
            if table.warnings.len() < 10 {
                table.warnings.push(warning);
            }
            if matches {
                return false;
            }
        }
        self.last_row_matched = matches;
        let costs = costs.iter().map(|cost| cost.map_or(0.0, Decimal::approximate));
        self.by_column.iter_mut().zip(costs).for_each(|(sum, cost)| *sum += cost);
        true
    }
}
