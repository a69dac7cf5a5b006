//! What the header, the cells and the flags say about each column.

use crate::formats::csv::content::Content;
use crate::formats::csv::header::Header;
use crate::formats::csv::names::{
    has_no_costs, is_count_column, is_job_column, is_of_dimension, is_of_type, is_unnamed,
};
use crate::formats::error::{Fault, quoted, suggestion};
use crate::formats::machines::{Machines, find_name, fold, named_types};
use crate::formats::options::ReadOptions;
use crate::formats::units::{Quantity, quantity};
use crate::model::limits::{MAX_DIMENSIONS, MAX_TYPES};

/// Room for the columns that hold no costs.
const MAX_OTHER_COLUMNS: usize = 16;

/// The evidence for the columns' roles.
pub(super) struct Survey<'a> {
    pub header: &'a Header<'a>,
    pub machines: Option<&'a Machines>,
    pub options: &'a ReadOptions,
    /// The columns that have a name and are not to be ignored.
    pub named: Vec<usize>,
    pub ignored: Vec<usize>,
    /// What `--ignore` names beside columns.
    pub ignored_others: Vec<&'a String>,
    /// Those of `--pin` and `--together`.
    pub ties: [Option<usize>; 2],
    pub first: usize,
    /// Whether the column is of a type that `--machines` names.
    pub is_counted: Vec<bool>,
    pub content: Vec<Content>,
}

impl<'a> Survey<'a> {
    pub fn new(
        header: &'a Header,
        machines: Option<&'a Machines>,
        options: &'a ReadOptions,
    ) -> Result<Survey<'a>, Fault> {
        let (names, types) = (&header.names, named_types(machines));
        let mut named: Vec<usize> = (0..names.len()).filter(|&c| !is_unnamed(&names[c])).collect();
        if named.len() > MAX_TYPES * MAX_DIMENSIONS + MAX_OTHER_COLUMNS {
            let limit = format!("{MAX_TYPES} types of {MAX_DIMENSIONS} dimensions");
            return Err(Fault::new(format!("the columns exceed the limit of {limit}; drop some")));
        }
        let first = named.first().copied().unwrap_or(0);
        let mut tie = |flag: &str, name: &String| {
            let column = find_name(names, name).ok_or_else(|| {
                let (mend, name) = (suggestion(name, names), quoted(name));
                Fault::new(format!("{flag} names {name}, which is no column; {mend}"))
            })?;
            // The names of the jobs may serve too, to keep their copies together.
            named.retain(|&other| other != column || is_job_column(name));
            Ok::<_, Fault>(column)
        };
        let pin = options.pin.as_ref().map(|name| tie("--pin", name)).transpose()?;
        let ties =
            [pin, options.together.as_ref().map(|name| tie("--together", name)).transpose()?];
        let (mut ignored, mut ignored_others) = (Vec::new(), Vec::new());
        for name in &options.ignore {
            // It means the columns of that name, or else those of that type or dimension.
            let is_same = |column: &String| fold(column) == fold(name);
            let is_part = |of: &String| is_of_type(of, name) || is_of_dimension(of, name);
            let is_meant: &dyn Fn(&String) -> bool =
                if names.iter().any(is_same) { &is_same } else { &is_part };
            ignored.extend(named.extract_if(.., |column| is_meant(&names[*column])));
            ignored_others.extend((!names.iter().any(is_meant)).then_some(name));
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
        Ok(Survey {
            header,
            machines,
            options,
            named,
            ignored,
            ignored_others,
            ties,
            first,
            is_counted,
            content,
        })
    }

    pub fn name(&self, column: usize) -> &str {
        &self.header.names[column]
    }
}
