//! The rows below the header, each read into a name, a count and costs.

use super::columns::Columns;
use super::grid::Grid;
use super::header::Header;
use super::names::slurm_ids;
use super::numbers::{Cell, Numbers};
use super::rows::{Row, Rows};
use super::summary::{Label, Statistic};
use crate::formats::decimal::Decimal;
use crate::formats::error::{Fault, quoted, shell_word};
use crate::formats::spreadsheet::unescape_cell;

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
    /// Where the row starts in the file.
    pub offset: usize,
}

pub(super) struct Records<'a> {
    rows: Rows<'a>,
    pub layout: Layout<'a>,
    slurm_ids: Option<usize>,
    skipped_steps: usize,
}

/// How to read the cells of one row.
pub(super) struct Layout<'a> {
    pub header: &'a Header<'a>,
    pub columns: &'a Columns,
    grid: &'a Grid,
    needed: usize,
    numbers: Numbers<'a>,
}

impl<'a> Records<'a> {
    pub fn new(header: &'a Header, columns: &'a Columns, grid: &'a Grid) -> Records<'a> {
        let numbers = Numbers::new(header.body, &grid.columns);
        Records {
            rows: Rows::new(header.body),
            layout: Layout { header, columns, grid, needed: columns.needed(), numbers },
            slurm_ids: slurm_ids(&header.names),
            skipped_steps: 0,
        }
    }

    pub fn text(&self) -> &'a str {
        self.layout.header.body.text
    }

    pub fn next_record(&mut self) -> Result<Option<Record>, Fault> {
        let (header, text) = (self.layout.header, self.text());
        while let Some(row) = self.rows.next_row() {
            if self.slurm_ids.is_some_and(|ids| is_job_step(row.cell(ids))) {
                self.skipped_steps += 1;
            } else if !row.is_comment() && !row.cells().eq(header.names.iter().map(String::as_str))
            {
                let record = self.layout.record(&row);
                return record.map(Some).map_err(|fault| fault.on_line_at(text, row.offset));
            }
        }
        Ok(None)
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let steps = (self.skipped_steps > 0).then(|| {
            format!("{} rows are steps of Slurm jobs, and were skipped", self.skipped_steps)
        });
        steps.into_iter().chain(self.layout.numbers.warnings())
    }
}

/// As in `4711.batch` or `4711_2.0`. The job's own row includes its steps.
fn is_job_step(id: &str) -> bool {
    id.starts_with(|c: char| c.is_ascii_digit())
        && id
            .split_once('.')
            .is_some_and(|(job, _)| job.chars().all(|c| c.is_ascii_digit() || "_+".contains(c)))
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
        Ok(Record {
            name: name.map(str::to_owned),
            label: labels.filter_map(label).next(),
            kind: self.columns.kind.map_or("", |column| unescape_cell(row.cell(column))).to_owned(),
            copies: self.columns.count.map_or(Ok(1), |column| self.copies(row, column)),
            costs: self.costs(row)?,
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
        // Only dimensions are taken on a guess; a type has been counted by the user.
        let is_guessed = self.grid.warning.is_some();
        let refusal = |column: usize, cause: String| {
            let way_out =
                is_guessed.then(|| format!(", or add --ignore {}", shell_word(&names[column])));
            Fault::new(cause + &way_out.unwrap_or_default())
        };
        let mut costs = Vec::with_capacity(self.grid.columns.len());
        for of_type in self.grid.columns.chunks(self.grid.dimensions()) {
            let (start, mut missing, mut is_infinite) = (costs.len(), None, false);
            for &column in of_type {
                let under =
                    |cause| refusal(column, format!("under {}, {cause}", quoted(&names[column])));
                match self
                    .numbers
                    .read(row.cell(column), self.header.unit(column))
                    .map_err(under)?
                {
                    Cell::Cost(cost) => costs.push(Some(cost)),
                    Cell::Missing => missing = Some(column),
                    Cell::Infinite => is_infinite = true,
                }
            }
            if let Some(column) = missing.filter(|_| costs.len() > start && !is_infinite) {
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
