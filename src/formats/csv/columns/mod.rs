//! What each column holds: the jobs' names, their copies, their types, costs, or nothing of ours.

mod types;

use super::content::Content;
use super::header::Header;
use super::names::{
    has_no_costs, is_count_column, is_job_column, is_of_dimension, is_of_type, is_unnamed, job_rank,
};
use crate::formats::error::{Fault, quoted, shell_word, suggestion};
use crate::formats::machines::{Machines, fold, named_types};
use crate::formats::units::{Quantity, quantity};
use crate::model::limits::{MAX_DIMENSIONS, MAX_TYPES};

/// Room for the columns that hold no costs.
const MAX_OTHER_COLUMNS: usize = 16;

pub(super) struct Columns {
    pub job: Option<usize>,
    /// Says how many equal jobs a row stands for.
    pub count: Option<usize>,
    /// In a long table, names each row's machine type.
    pub kind: Option<usize>,
    pub costs: Vec<usize>,
    /// Unnamed columns before this one are margins or row numbers.
    pub first: usize,
    /// Those that the user has left out, and those found to hold no costs.
    pub ignored: Vec<usize>,
    skipped: Vec<usize>,
    pub warnings: Vec<String>,
}

/// The evidence for the columns' roles.
struct Survey<'a> {
    header: &'a Header<'a>,
    machines: Option<&'a Machines>,
    /// The columns that have a name and are not to be ignored.
    named: Vec<usize>,
    ignored: Vec<usize>,
    first: usize,
    /// Whether the column is of a type that `--machines` names.
    is_counted: Vec<bool>,
    content: Vec<Content>,
}

impl Columns {
    pub fn new(
        header: &Header,
        machines: Option<&Machines>,
        ignore: &[String],
    ) -> Result<Columns, Fault> {
        let survey = Survey::new(header, machines, ignore)?;
        let (names, kind) = (&header.names, survey.type_column());
        let mut columns = survey.columns(kind);
        if kind.is_none()
            && let Some(kind) = survey.type_column_by_name()
        {
            let long = survey.columns(Some(kind));
            let has_measures = long.costs.len() == 1
                || long.costs.iter().any(|&column| quantity(&names[column]).is_some());
            let repeats = || long.job.is_some_and(|job| survey.has_job_of_two_types(job, kind));
            match machines {
                _ if !has_measures => {}
                None => columns = long,
                // A lone machine is sizing's stand-in for a count, not the user's word.
                Some(Machines::Total(1)) if repeats() => columns = long,
                Some(_) if repeats() => columns.warnings.push(format!(
                    "jobs repeat with another {}, and each row was read as a job; if that column \
                     holds machine types, give --machines for those instead",
                    quoted(&names[kind])
                )),
                _ => {}
            }
        }
        if columns.costs.is_empty() {
            return Err(Fault::new(
                "there is no header with a column of costs; write one such as job,cpu,gpu, separated by \
                 commas, semicolons or tabs",
            ));
        }
        Ok(columns)
    }

    pub fn left_out(&self, names: &[String]) -> impl Iterator<Item = String> {
        let unused = self.ignored.iter().chain(&self.skipped);
        unused.map(|&column| format!("the column {}", quoted(&names[column])))
    }

    /// The cells that a row must have.
    pub fn needed(&self) -> usize {
        self.costs.iter().chain(&self.count).chain(&self.kind).max().map_or(0, |last| last + 1)
    }
}

impl<'a> Survey<'a> {
    fn new(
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

    fn name(&self, column: usize) -> &str {
        &self.header.names[column]
    }

    /// The roles, if `kind` is the column of types.
    fn columns(&self, kind: Option<usize>) -> Columns {
        let is_counted = |column: usize| kind.is_none() && self.is_counted[column];
        let has_named_types = kind.is_some() || !named_types(self.machines).is_empty();
        let job = self.job_column(kind);
        let is_cost = |&column: &usize| {
            let content = self.content[column];
            let is_empty = content.is_blank() && !self.is_counted[column] && has_named_types;
            is_counted(column)
                || !(is_job_column(self.name(column)) || content.is_prose() || is_empty)
        };
        let free = self.named.iter().copied().filter(|&c| Some(c) != job && Some(c) != kind);
        let (mut costs, mut skipped): (Vec<usize>, Vec<usize>) = free.partition(is_cost);
        // Counts must not stand in for a quantity whose cells are all at fault.
        if !costs.is_empty()
            && costs.iter().all(|&c| is_count_column(self.name(c)) && !is_counted(c))
        {
            costs.extend(skipped.extract_if(.., |&mut c| quantity(self.name(c)).is_some()));
        }
        // A name speaks against a column of costs only if another is left.
        let mut take = |is_taken: &dyn Fn(usize) -> bool| {
            let at = costs.iter().position(|&column| !is_counted(column) && is_taken(column));
            at.filter(|_| costs.len() > 1).map(|at| costs.remove(at))
        };
        skipped.extend(std::iter::from_fn(|| take(&|c| has_no_costs(&self.header.names, c))));
        let count = take(&|column| is_count_column(self.name(column)));
        // Numbers before a long table's types, and without a unit, tell its jobs apart.
        let is_key = |c| kind.is_some_and(|kind| c < kind) && quantity(self.name(c)).is_none();
        let job = job
            .filter(|&job| job >= self.first || self.content[job].has_names())
            .or_else(|| take(&is_key))
            .or(job);

        let warnings = self.warnings(&skipped, &costs, count);
        Columns {
            job,
            count,
            kind,
            costs,
            first: self.first,
            ignored: self.ignored.clone(),
            skipped,
            warnings,
        }
    }

    fn warnings(&self, skipped: &[usize], costs: &[usize], count: Option<usize>) -> Vec<String> {
        let mut warnings = Vec::new();
        if !skipped.is_empty() {
            let names: Vec<String> =
                skipped.iter().take(10).map(|&c| quoted(self.name(c))).collect();
            warnings.push(format!("columns without costs were skipped: {}", names.join(", ")));
        }
        let counts = |&column: &usize| is_count_column(self.name(column));
        if let Some(name) = costs.iter().copied().find(counts).map(|column| self.name(column)) {
            warnings.push(format!(
                "the column {} was read as costs; to give the copies of each job, it must stand \
                 beside other costs and not be in --machines",
                quoted(name)
            ));
        }
        if let Some(name) = count.map(|column| self.name(column)) {
            warnings.push(format!(
                "the column {} was read as the number of equal jobs; if it is not, add --ignore {}",
                quoted(name),
                shell_word(name)
            ));
        }
        warnings
    }

    /// A column with a name for jobs, else an unnamed margin, else a first column that holds words.
    fn job_column(&self, kind: Option<usize>) -> Option<usize> {
        let free = || self.named.iter().copied().filter(|&column| Some(column) != kind);
        let ranked = free().filter(|&column| !self.is_counted[column]);
        let by_name =
            ranked.filter_map(|c| Some((job_rank(self.name(c))?, c))).min().map(|(_, c)| c);
        let has_names = |&column: &usize| self.content[column].has_names();
        let is_index =
            |c| has_no_costs(&self.header.names, c) && !has_names(&c) && !self.is_counted[c];
        let by_content = free().find(|&column| !is_index(column)).filter(has_names);
        let margin = (0..self.first).rev().find(|&column| !self.content[column].is_blank());
        by_name.or(margin.filter(has_names)).or(by_content).or(margin)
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
