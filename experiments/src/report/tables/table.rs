//! A table, ready to be written in any format.

use serde::Serialize;

use super::entry::Entry;
use super::records::Records;

#[derive(Default)]
pub struct Table {
    /// The file name without its extension.
    pub name: String,
    pub caption: String,
    /// Whether it is printed at the end of a sweep.
    pub headline: bool,
    /// Whether the page shows it unfolded, if it is no headline.
    pub is_common: bool,
    pub label_headings: Vec<String>,
    pub headings: Vec<Heading>,
    pub lines: Vec<Line>,
    pub notes: Vec<String>,
    /// The same figures unrounded, one record for each cell.
    pub records: Records,
}

/// The heading of a column of figures. Neighbours with the same `group` share it.
#[derive(Clone)]
pub struct Heading {
    pub group: String,
    pub name: String,
}

impl Heading {
    pub fn new(group: &str, name: &str) -> Heading {
        Heading { group: group.to_owned(), name: name.to_owned() }
    }
}

#[derive(Serialize)]
pub struct Line {
    pub labels: Vec<String>,
    pub entries: Vec<Entry>,
}

/// Each group's name and number of columns; empty if no heading has a group.
pub fn groups(headings: &[Heading]) -> Vec<(String, usize)> {
    if headings.iter().all(|heading| heading.group.is_empty()) {
        return Vec::new();
    }
    let runs = headings.chunk_by(|a, b| a.group == b.group);
    runs.map(|run| (run[0].group.clone(), run.len())).collect()
}

pub fn length(text: &str) -> usize {
    text.chars().count()
}

impl Table {
    /// The longest tail in a column. Padding all to it aligns the decimal points.
    pub fn longest_tail(&self, column: usize) -> &str {
        let tails = self.lines.iter().map(|line| line.entries[column].tail.as_str());
        tails.max_by_key(|tail| length(tail)).unwrap_or("")
    }

    /// The length of the aligned figures in a column.
    pub fn figure_width(&self, column: usize) -> usize {
        let heads = self.lines.iter().map(|line| length(&line.entries[column].head));
        heads.max().unwrap_or(0) + length(self.longest_tail(column))
    }
}

/// A table as the page's template takes it.
#[derive(Serialize)]
pub struct TableView {
    name: String,
    caption: String,
    label_headings: Vec<String>,
    groups: Vec<(String, usize)>,
    headings: Vec<String>,
    tail_widths: Vec<usize>,
    lines: Vec<Line>,
    pub notes: Vec<String>,
}

impl From<Table> for TableView {
    fn from(table: Table) -> TableView {
        let columns = 0..table.headings.len();
        TableView {
            tail_widths: columns.map(|column| length(table.longest_tail(column))).collect(),
            groups: groups(&table.headings),
            headings: table.headings.into_iter().map(|heading| heading.name).collect(),
            name: table.name,
            caption: table.caption,
            label_headings: table.label_headings,
            lines: table.lines,
            notes: table.notes,
        }
    }
}
