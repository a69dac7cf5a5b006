//! What each column holds: the jobs' names, their copies, their types, costs, or nothing of ours.

mod survey;
mod types;

use self::survey::Survey;
use super::header::Header;
use super::names::{
    NOTE, has_no_costs, is_count_column, is_job_column, is_listed, job_rank, may_be_size,
};
use crate::formats::error::{Fault, listed, quoted, shell_word, suggestion};
use crate::formats::machines::{Machines, fold, named_types};
use crate::formats::options::ReadOptions;
use crate::formats::units::quantity;

pub(super) struct Columns {
    pub job: Option<usize>,
    /// Says how many equal jobs a row stands for.
    pub count: Option<usize>,
    /// In a long table, names each row's machine type.
    pub kind: Option<usize>,
    pub costs: Vec<usize>,
    /// Those of `--pin` and `--together`, if rows matter by their names at all.
    pub ties: Option<[Option<usize>; 2]>,
    /// Unnamed columns before this one are margins or row numbers.
    pub first: usize,
    /// Those that the user has left out, and those found to hold no costs.
    pub ignored: Vec<usize>,
    skipped: Vec<usize>,
    /// Folded. A long table's rows of these types are left out.
    pub ignored_types: Vec<String>,
    pub warnings: Vec<String>,
}

impl Columns {
    pub fn new(
        header: &Header,
        machines: Option<&Machines>,
        options: &ReadOptions,
    ) -> Result<Columns, Fault> {
        let survey = Survey::new(header, machines, options)?;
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
        for name in &survey.ignored_others {
            if !columns.kind.is_some_and(|kind| survey.has_cell(kind, name)) {
                let (mend, name) = (suggestion(name, names), quoted(name));
                return Err(Fault::new(format!(
                    "--ignore names {name}, which is no column; {mend}"
                )));
            }
            columns.ignored_types.push(fold(name));
        }
        if columns.costs.is_empty() {
            let has_no_rows = names.len() > 1 && survey.content.iter().all(|it| it.is_blank());
            return Err(Fault::new(if has_no_rows {
                "the table has a header but no jobs; write each job on a line of its own"
            } else {
                "there is no header with a column of costs; write one such as job,cpu,gpu, separated by \
                 commas, semicolons or tabs"
            }));
        }
        Ok(columns)
    }

    pub fn left_out(&self, names: &[String]) -> impl Iterator<Item = String> {
        let unused = self.ignored.iter().chain(&self.skipped);
        let types = self.ignored_types.iter().map(|kind| format!("the type {}", quoted(kind)));
        unused.map(|&column| format!("the column {}", quoted(&names[column]))).chain(types)
    }

    /// The cells that a row must have.
    pub fn needed(&self) -> usize {
        self.costs.iter().chain(&self.count).chain(&self.kind).max().map_or(0, |last| last + 1)
    }
}

impl Survey<'_> {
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
        let is_unlimited = |column: usize| !self.options.limits(self.name(column));
        let has_limits = self.options.capacity.is_some() || self.options.catalogue.is_some();
        let is_note = |c| has_limits && is_listed(NOTE, self.name(c)) && is_unlimited(c);
        let is_no_cost = |column| has_no_costs(&self.header.names, column) || is_note(column);
        skipped.extend(std::iter::from_fn(|| take(&is_no_cost)));
        let count = take(&|column| is_count_column(self.name(column)) && is_unlimited(column));
        // Numbers before a long table's types, and without a unit, tell its jobs apart.
        let is_key = |c| kind.is_some_and(|kind| c < kind) && quantity(self.name(c)).is_none();
        let job = job
            .filter(|&job| job >= self.first || self.content[job].has_names())
            .or_else(|| take(&is_key))
            .or(job);

        let warnings = self.warnings(&skipped, &costs, count);
        let (first, ignored, ignored_types) = (self.first, self.ignored.clone(), Vec::new());
        let ties = self.options.has_ties().then_some(self.ties);
        Columns { job, count, kind, costs, ties, first, ignored, skipped, ignored_types, warnings }
    }

    fn warnings(&self, skipped: &[usize], costs: &[usize], count: Option<usize>) -> Vec<String> {
        let mut warnings = Vec::new();
        if !skipped.is_empty() {
            let names = listed(skipped.iter().map(|&column| quoted(self.name(column))));
            warnings.push(format!("columns without costs were skipped: {names}"));
        }
        let counts = |&column: &usize| is_count_column(self.name(column));
        if let Some(name) = costs.iter().copied().find(counts).map(|column| self.name(column)) {
            warnings.push(format!(
                "the column {} was read as costs; to give the copies of each job, it must stand \
                 beside other costs and not be in --machines",
                quoted(name)
            ));
        }
        if let Some(name) = count.map(|column| self.name(column)).filter(|name| may_be_size(name)) {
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
