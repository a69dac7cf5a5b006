//! The rows below the header, each read into a name, a count and costs.

use super::columns::Columns;
use super::grid::Grid;
use super::header::Header;
use super::numbers::{Cell, Numbers, is_null};
use super::rows::{Row, Rows};
use super::slurm::Slurm;
use super::summary::{Label, Statistic};
use super::units::{self, Notation};
use crate::formats::error::{Fault, quoted, shell_word};
use crate::formats::machines::fold;
use crate::formats::spreadsheet::unescape_cell;
use crate::formats::table::Table;
use crate::formats::units::{Quantity, quantity};
use crate::model::decimal::Decimal;

/// A job, unless it turns out to be a summary of others.
pub(super) struct Record {
    pub name: Option<String>,
    /// Set if the row is named like a summary.
    pub label: Option<Label>,
    /// The cell of the type, in a long table.
    pub kind: String,
    /// A summary's count may be anything, so a fault here must wait.
    pub copies: Result<usize, Fault>,
    pub costs: Vec<Option<Decimal>>,
    /// The cells of `--pin` and `--together`.
    pub ties: Option<Box<[String; 2]>>,
    /// Where the row starts in the file.
    pub offset: usize,
}

pub(super) struct Records<'a> {
    rows: Rows<'a>,
    pub layout: Layout<'a>,
    pub slurm: Slurm<'a>,
}

/// How to read the cells of one row.
pub(super) struct Layout<'a> {
    pub header: &'a Header<'a>,
    pub columns: &'a Columns,
    grid: &'a Grid,
    needed: usize,
    numbers: Numbers<'a>,
    /// By dimension.
    notations: Vec<Notation>,
}

impl<'a> Records<'a> {
    pub fn new(
        header: &'a Header,
        columns: &'a Columns,
        grid: &'a Grid,
        slurm: Slurm<'a>,
    ) -> Records<'a> {
        let numbers = Numbers::new(header.body, &grid.columns);
        let notations = vec![Notation::default(); grid.dimensions()];
        Records {
            rows: Rows::new(header.body),
            layout: Layout { header, columns, grid, needed: columns.needed(), numbers, notations },
            slurm,
        }
    }

    pub fn text(&self) -> &'a str {
        self.layout.header.body.text
    }

    pub fn next_record(&mut self) -> Result<Option<Record>, Fault> {
        let (header, text) = (self.layout.header, self.text());
        while let Some(row) = self.rows.next_row() {
            let place = |fault: Fault| fault.on_line_at(text, row.offset);
            let is_header = row.cells().eq(header.names.iter().map(String::as_str));
            let Columns { kind, ignored_types: ignored, .. } = self.layout.columns;
            let is_ignored =
                kind.is_some_and(|at| ignored.iter().any(|it| *it == fold(row.cell(at))));
            if !(row.is_comment() || is_header || is_ignored)
                && self.slurm.admits(&row).map_err(place)?
            {
                return self.layout.record(&row).map(Some).map_err(place);
            }
        }
        self.slurm.check_some_completed().map(|()| None)
    }

    /// Tells the table what the rows have shown.
    pub fn report(&self, table: &mut Table) -> Result<(), Fault> {
        let Layout { header, columns, grid, numbers, notations, .. } = &self.layout;
        self.slurm.report(table)?;
        table.warnings.extend(numbers.warnings());
        units::settle(header, columns, grid, notations, table)
    }
}

impl Layout<'_> {
    fn record(&mut self, row: &Row) -> Result<Record, Fault> {
        self.check_shape(row)?;
        let name = self.columns.job.map(|column| unescape_cell(row.cell(column)));
        let name = name.filter(|name| !name.is_empty());
        // A summary's label may stand in a margin, left of the names.
        let labels = name.into_iter().chain((self.columns.job != Some(0)).then(|| row.cell(0)));
        let label =
            |text: &str| Some(Label { statistic: Statistic::named(text)?, text: text.into() });
        let tie = |column: Option<usize>| {
            let cell = column.map_or("", |column| unescape_cell(row.cell(column)));
            if is_null(cell) || ["-", "NA"].contains(&cell) {
                String::new()
            } else {
                cell.to_owned()
            }
        };
        Ok(Record {
            name: name.map(str::to_owned),
            label: labels.filter_map(label).next(),
            kind: self.columns.kind.map_or("", |column| unescape_cell(row.cell(column))).to_owned(),
            copies: self.columns.count.map_or(Ok(1), |column| self.copies(row, column)),
            costs: self.costs(row)?,
            ties: self.columns.ties.map(|columns| columns.map(tie).into()),
            offset: row.offset,
        })
    }

    fn copies(&mut self, row: &Row, column: usize) -> Result<usize, Fault> {
        self.numbers.count(row.cell(column)).ok_or_else(|| {
            let name = &self.header.names[column];
            Fault::new(format!(
                "under {}, {} is not a number of equal jobs; write a whole number, or add --ignore {}",
                quoted(name),
                quoted(row.cell(column)),
                shell_word(name)
            ))
        })
    }

    fn costs(&mut self, row: &Row) -> Result<Vec<Option<Decimal>>, Fault> {
        let names = &self.header.names;
        // Only dimensions are taken on a guess, and one can be spared only beside the time.
        let grid = self.grid;
        let refusal = |column: usize, cause: String| {
            let is_time = |column: usize| quantity(&names[column]) == Some(Quantity::Time);
            let can_be_spared = !is_time(column) && grid.columns.iter().copied().any(is_time);
            let way_out = (grid.has_guessed_dimensions && can_be_spared)
                .then(|| format!(", or add --ignore {}", shell_word(&names[column])));
            Fault::new(cause + &way_out.unwrap_or_default())
        };
        let mut costs = Vec::with_capacity(self.grid.columns.len());
        for of_type in self.grid.columns.chunks(self.grid.dimensions()) {
            let (start, mut missing, mut is_infinite) = (costs.len(), None, false);
            for (&column, notation) in of_type.iter().zip(&mut self.notations) {
                let under =
                    |cause| refusal(column, format!("under {}, {cause}", quoted(&names[column])));
                let cell = self.numbers.read(row.cell(column), self.header.unit(column));
                match cell.map_err(under)? {
                    Cell::Cost(cost) => {
                        notation.has_numbers |= cost.digits > 0;
                        costs.push(Some(cost));
                    }
                    Cell::Duration(seconds) => {
                        notation.has_durations = true;
                        costs.push(Some(seconds));
                    }
                    Cell::Missing => missing = Some(column),
                    Cell::Infinite => is_infinite = true,
                }
            }
            // A cell that all types share says nothing about this one.
            let shared = &of_type[of_type.len() - grid.shared..];
            let has_own = costs.len() > start + grid.shared;
            let is_hole = |column: &usize| (has_own || shared.contains(column)) && !is_infinite;
            if let Some(column) = missing.filter(is_hole) {
                return Err(refusal(
                    column,
                    format!(
                        "there is no cost under {}, but the type's other dimensions have one; write 0, \
                     or empty them all where the job cannot run",
                        quoted(&names[column])
                    ),
                ));
            }
            if is_infinite || missing.is_some() {
                costs.truncate(start);
                costs.resize(start + of_type.len(), None);
            }
        }
        Ok(costs)
    }

    fn check_shape(&self, row: &Row) -> Result<(), Fault> {
        if row.has_open_quote {
            return Err(Fault::new("a quotation mark is never closed; close it, or drop it"));
        }
        if row.len() < self.needed {
            return Err(Fault::new(format!(
                "the row has {} cells, and the header {}; give each column a cell, an empty one \
                 where the job cannot run",
                row.len(),
                self.needed
            )));
        }
        let is_stray = |&column: &usize| {
            self.header.names.get(column).is_none_or(String::is_empty)
                && self.columns.kind != Some(column)
                && !row.cell(column).is_empty()
        };
        match (self.columns.first..row.len()).find(is_stray) {
            None => Ok(()),
            Some(column) => Err(Fault::new(format!(
                "cell {} holds {}, but its column has no name; name the column, or put quotes \
                 around a value that contains the separator",
                column + 1,
                quoted(row.cell(column))
            ))),
        }
    }
}
