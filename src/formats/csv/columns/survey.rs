//! What the header, the cells and the flags say about each column.

use crate::formats::csv::content::Content;
use crate::formats::csv::header::Header;
use crate::formats::csv::names::{
    has_no_costs, is_count_column, is_job_column, is_of_dimension, is_of_type, is_unnamed,
};
use crate::formats::error::{Fault, quoted, suggestion};
use crate::formats::machines::{Machines, fold, named_types};
use crate::formats::units::{Quantity, quantity};
use crate::model::limits::{MAX_DIMENSIONS, MAX_TYPES};

/// Room for the columns that hold no costs.
const MAX_OTHER_COLUMNS: usize = 16;

/// The evidence for the columns' roles.
pub(super) struct Survey<'a> {
    pub header: &'a Header<'a>,
    pub machines: Option<&'a Machines>,
    /// The columns that have a name and are not to be ignored.
    pub named: Vec<usize>,
    pub ignored: Vec<usize>,
    pub first: usize,
    /// Whether the column is of a type that `--machines` names.
    pub is_counted: Vec<bool>,
    pub content: Vec<Content>,
}

impl<'a> Survey<'a> {
    pub fn new(
        header: &'a Header,
        machines: Option<&'a Machines>,
        ignore: &[String],
    ) -> Result<Survey<'a>, Fault> {
        let (names, types) = (&header.names, named_types(machines));
        let mut named: Vec<usize> = (0..names.len()).filter(|&c| !is_unnamed(&names[c])).collect();
        if named.len() > MAX_TYPES * MAX_DIMENSIONS + MAX_OTHER_COLUMNS {
            let limit = format!("{MAX_TYPES} types of {MAX_DIMENSIONS} dimensions");
            return Err(Fault::new(format!("the columns exceed the limit of {limit}; drop some")));
        }
        let first = named.first().copied().unwrap_or(0);
        let mut ignored = Vec::new();
        for name in ignore {
            let is_ignored = ignored_by(name, names)?;
            ignored.extend(named.extract_if(.., |column| is_ignored[*column]));
        }
        let is_counted: Vec<bool> =
            names.iter().map(|name| types.iter().any(|kind| is_of_type(name, kind))).collect();
        let mut content = Content::of(header, |c| is_counted[c] || is_job_column(&names[c]));
        let has_costs = |&c: &usize| {
            content[c].has_numbers && !has_no_costs(names, c) && !is_count_column(&names[c])
        };
        // Beside memory alone, durations are the times. Beside a time they are notes, and beside
        // other numbers too unless they are named as times.
        let others: Vec<_> =
            named.iter().filter(|c| has_costs(c)).map(|&c| quantity(&names[c])).collect();
        let has_time = others.contains(&Some(Quantity::Time));
        let may_have_time = others.iter().any(|other| *other != Some(Quantity::Memory));
        let (has_types, is_total) =
            (is_counted.contains(&true), matches!(machines, Some(Machines::Total(_))));
        for (name, column) in names.iter().zip(&mut content) {
            let is_outdone = has_time || may_have_time && quantity(name) != Some(Quantity::Time);
            column.settle_durations(has_types || is_total && is_outdone);
        }
        Ok(Survey { header, machines, named, ignored, first, is_counted, content })
    }

    pub fn name(&self, column: usize) -> &str {
        &self.header.names[column]
    }
}

/// Which columns `--ignore name` means: those of that name, or else of that type or dimension.
fn ignored_by(name: &str, columns: &[String]) -> Result<Vec<bool>, Fault> {
    let is_same = |column: &String| fold(column) == fold(name);
    let is_part = |column: &String| is_of_type(column, name) || is_of_dimension(column, name);
    if columns.iter().any(is_same) {
        Ok(columns.iter().map(is_same).collect())
    } else if columns.iter().any(is_part) {
        Ok(columns.iter().map(is_part).collect())
    } else {
        let (mend, name) = (suggestion(name, columns), quoted(name));
        Err(Fault::new(format!("--ignore names {name}, which is no column; {mend}")))
    }
}
