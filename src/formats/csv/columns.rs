//! What each column holds: the jobs' names, a cost by type and dimension, or nothing of ours.

use super::header::Header;
use super::numbers::is_value;
use super::rows::{Rows, starts_like_number};
use crate::formats::error::{Fault, quoted, suggestion};
use crate::formats::machines::{Machines, fold};
use crate::formats::spreadsheet::unescape_cell;
use crate::model::limits::{MAX_DIMENSIONS, MAX_TYPES};

/// Headers of a column that names the jobs, folded, the likeliest first.
const JOB_COLUMNS: &[&str] =
    &["job", "jobname", "name", "task", "taskname", "jobs", "tasks", "jobid", "taskid", "id"];

pub(super) struct Columns {
    pub job: Option<usize>,
    pub types: Vec<String>,
    pub dimension_names: Option<Vec<String>>,
    /// The column of each cost, by type and then dimension.
    pub costs: Vec<usize>,
    /// Unnamed columns before this one are margins or row numbers.
    pub first: usize,
    /// The cells that a row must have.
    pub needed: usize,
    ignored: Vec<String>,
}

impl Columns {
    pub fn new(header: &Header, machines: Option<&Machines>) -> Result<Columns, Fault> {
        let (names, types) = (&header.names, named_types(machines));
        let named: Vec<usize> = (0..names.len()).filter(|&c| !is_unnamed(&names[c])).collect();
        if named.len() > MAX_TYPES * MAX_DIMENSIONS + JOB_COLUMNS.len() {
            let limit = format!("{MAX_TYPES} types of {MAX_DIMENSIONS} dimensions");
            return Err(Fault::new(format!("the columns exceed the limit of {limit}; drop some")));
        }
        let first = named.first().copied().unwrap_or(0);
        let is_counted = |column: usize| types.iter().any(|kind| is_of_type(&names[column], kind));
        let content =
            Content::of(header, |column| is_counted(column) || is_job_column(&names[column]));
        let job = job_column(names, first, &content, is_counted);

        let is_cost = |&column: &usize| {
            is_counted(column) || !is_job_column(&names[column]) && !content[column].is_prose()
        };
        let (costs, others): (Vec<usize>, Vec<usize>) =
            named.into_iter().filter(|&column| Some(column) != job).partition(is_cost);
        let Some(&last) = costs.last() else {
            return Err(Fault::new(
                "there is no header with a column of costs; write one such as job,cpu,gpu, separated by \
                 commas, semicolons or tabs",
            ));
        };
        let grid = Grid::new(names, &costs, &types)?;
        Ok(Columns {
            job,
            costs: grid.columns(names)?,
            types: grid.types.names,
            dimension_names: Some(grid.dimensions.names).filter(|names| names[..] != [""]),
            first,
            needed: last + 1,
            ignored: others.into_iter().map(|column| quoted(&names[column])).collect(),
        })
    }

    pub fn dimensions(&self) -> usize {
        self.costs.len() / self.types.len()
    }

    pub fn warning(&self) -> Option<String> {
        let ignored = self.ignored[..self.ignored.len().min(10)].join(", ");
        (!ignored.is_empty()).then(|| format!("columns without costs were skipped: {ignored}"))
    }
}

/// A column with a name for jobs, else an unnamed margin, else a first column that holds words.
fn job_column(
    names: &[String],
    first: usize,
    content: &[Content],
    is_counted: impl Fn(usize) -> bool,
) -> Option<usize> {
    let rank = |column: usize| JOB_COLUMNS.iter().position(|name| *name == fold(&names[column]));
    let ranked = (0..names.len()).filter_map(|column| Some((rank(column)?, column)));
    let by_name = ranked.filter(|&(_, column)| !is_counted(column)).min().map(|(_, column)| column);
    let by_content = content[first].has_words.then_some(first);
    let margin =
        (0..first).rev().find(|&column| content[column].has_words || content[column].has_numbers);
    by_name.or(margin.filter(|&column| content[column].has_words)).or(by_content).or(margin)
}

/// What a column's cells look like.
#[derive(Clone, Copy, Default)]
struct Content {
    has_numbers: bool,
    has_words: bool,
}

impl Content {
    /// Looks at the columns that are not `known` by their names.
    fn of(header: &Header, known: impl Fn(usize) -> bool) -> Vec<Content> {
        let mut content = vec![Content::default(); header.names.len()];
        let unknown: Vec<usize> = (0..content.len()).filter(|&column| !known(column)).collect();
        let mut rows = Rows::new(header.body);
        while let Some(row) = rows.next_row().filter(|_| !unknown.is_empty()) {
            for &column in unknown.iter().take_while(|&&column| column < row.len()) {
                let cell = row.cell(column);
                content[column].has_numbers |= starts_like_number(cell);
                content[column].has_words |=
                    !starts_like_number(cell) && !is_value(cell) && !row.is_comment();
            }
        }
        content
    }

    fn is_prose(self) -> bool {
        self.has_words && !self.has_numbers
    }
}

/// The cost columns, sorted into types and dimensions. A plain column has the dimension "".
struct Grid {
    types: Axis,
    dimensions: Axis,
    /// Type, dimension and column.
    cells: Vec<(usize, usize, usize)>,
}

#[derive(Default)]
struct Axis {
    names: Vec<String>,
    folded: Vec<String>,
}

impl Axis {
    fn index(&mut self, name: &str, what: &str, limit: usize) -> Result<usize, Fault> {
        let folded = fold(name);
        if let Some(index) = self.folded.iter().position(|other| *other == folded) {
            return Ok(index);
        }
        if self.names.len() == limit {
            return Err(Fault::new(format!("the {what} exceed the limit of {limit}; drop some")));
        }
        self.names.push(name.to_owned());
        self.folded.push(folded);
        Ok(self.names.len() - 1)
    }
}

impl Grid {
    fn new(names: &[String], costs: &[usize], named: &[&str]) -> Result<Grid, Fault> {
        let mut grid =
            Grid { types: Axis::default(), dimensions: Axis::default(), cells: Vec::new() };
        // Where a whole column is a counted type, points belong to names, as in m5.large.
        let is_whole = |column: usize| {
            named.iter().any(|kind| fold(kind) == fold(unescape_cell(&names[column])))
        };
        let is_plain = costs.iter().any(|&column| is_whole(column));
        for &column in costs {
            let name = unescape_cell(&names[column]);
            let (kind, dimension) = if is_plain { (name, "") } else { split(name, named) };
            let kind = grid.types.index(kind, "machine types", MAX_TYPES)?;
            let dimension = grid.dimensions.index(dimension, "dimensions", MAX_DIMENSIONS)?;
            grid.cells.push((kind, dimension, column));
        }
        match named.iter().find(|kind| !grid.types.folded.contains(&fold(kind))) {
            None => Ok(grid),
            Some(kind) => Err(Fault::new(format!(
                "--machines names {}, for which this header has no column; {}",
                quoted(kind),
                suggestion(kind, &grid.types.names)
            ))),
        }
    }

    fn columns(&self, names: &[String]) -> Result<Vec<usize>, Fault> {
        let dimensions = self.dimensions.names.len();
        let mut columns = vec![None; self.types.names.len() * dimensions];
        for &(kind, dimension, column) in &self.cells {
            if columns[kind * dimensions + dimension].replace(column).is_some() {
                return Err(Fault::new(format!(
                    "two columns are named {}; rename one, as in cpu.time and cpu.memory",
                    quoted(&names[column])
                )));
            }
        }
        let missing = |at: usize| {
            let (kind, dimension) =
                (&self.types.names[at / dimensions], &self.dimensions.names[at % dimensions]);
            let cause =
                match self.cells.iter().find(|cell| self.dimensions.names[cell.1].is_empty()) {
                    Some(&(_, _, plain)) => format!(
                        "the column {} names no dimension, but others do",
                        quoted(&names[plain])
                    ),
                    None => {
                        format!("there is no column {}", quoted(&format!("{kind}.{dimension}")))
                    }
                };
            Fault::new(format!(
                "{cause}; give each type a column type.dimension for every dimension"
            ))
        };
        columns.iter().enumerate().map(|(at, column)| column.ok_or_else(|| missing(at))).collect()
    }
}

/// A column's type and dimension. After a counted type, any of `. _ / :` or a space divides them.
fn split<'a>(name: &'a str, named: &[&str]) -> (&'a str, &'a str) {
    let at = cuts(name).rev().find(|&at| named.iter().any(|kind| fold(kind) == fold(&name[..at])));
    match at.or_else(|| name.rfind('.')) {
        Some(at) => (name[..at].trim_end(), name[at + 1..].trim_start_matches(DIVIDERS)),
        None => (name, ""),
    }
}

const DIVIDERS: [char; 5] = ['.', '_', '/', ':', ' '];

/// Where a type's name may end. The cap keeps a cell of prose from costing quadratic time.
fn cuts(name: &str) -> impl DoubleEndedIterator<Item = usize> {
    name[..name.floor_char_boundary(200)].match_indices(DIVIDERS).map(|(at, _)| at)
}

pub(super) fn is_of_type(column: &str, kind: &str) -> bool {
    let (column, kind) = (unescape_cell(column), fold(kind));
    cuts(column).chain([column.len()]).any(|end| fold(&column[..end]) == kind)
}

pub(super) fn is_job_column(name: &str) -> bool {
    name.len() < 16 && JOB_COLUMNS.contains(&fold(name).as_str())
}

/// pandas names its row numbers so when it has read its own output.
fn is_unnamed(name: &str) -> bool {
    name.is_empty() || name == "Unnamed: 0"
}

pub(super) fn named_types(machines: Option<&Machines>) -> Vec<&str> {
    match machines {
        Some(Machines::PerType(counts)) => counts.iter().map(|(name, _)| name.as_str()).collect(),
        _ => Vec::new(),
    }
}
