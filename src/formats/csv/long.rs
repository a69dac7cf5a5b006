//! Tables in long form: a row for each job and type, in any order.

use rustc_hash::{FxHashMap, FxHashSet};

use super::grid::Axis;
use super::jobs::Jobs;
use super::names::is_job_column;
use super::records::{Record, Records};
use crate::formats::error::{Fault, quoted, shell_word};
use crate::formats::machines::{Machines, find_name, fold, named_types};
use crate::formats::table::Table;
use crate::formats::text::{composed, narrow};
use crate::model::limits::MAX_TYPES;

pub(super) struct Long<'a> {
    text: &'a str,
    names: &'a [String],
    job_column: Option<usize>,
    type_column: usize,
    dimensions: usize,
    types: Axis,
    /// Each row with the numbers of its job and its type. A job has that of its first row.
    rows: Vec<(usize, usize, Record)>,
    /// The labels of rows that name no type.
    summaries: Vec<String>,
    warnings: Vec<String>,
}

impl<'a> Long<'a> {
    pub fn read(records: &mut Records<'a>, type_column: usize) -> Result<Long<'a>, Fault> {
        let mut long = Long {
            text: records.text(),
            names: &records.layout.header.names,
            job_column: records.layout.columns.job,
            type_column,
            dimensions: records.layout.columns.costs.len(),
            types: Axis::default(),
            rows: Vec::new(),
            summaries: Vec::new(),
            warnings: Vec::new(),
        };
        while let Some(record) = records.next_record()? {
            let offset = record.offset;
            long.add(record).map_err(|fault| fault.on_line_at(long.text, offset))?;
        }
        long.number_jobs();
        long.rows.sort_by_key(|(job, ..)| *job);
        Ok(long)
    }

    /// Rows of one name are one job. Letter case counts only if that keeps two rows of a type apart.
    fn number_jobs(&mut self) {
        let numbered = |key: fn(&str) -> String| {
            let mut first_rows = FxHashMap::default();
            let number = |(row, (.., record)): (usize, &(usize, usize, Record))| {
                record
                    .name
                    .as_deref()
                    .map_or(row, |name| *first_rows.entry(key(name)).or_insert(row))
            };
            self.rows.iter().enumerate().map(number).collect::<Vec<usize>>()
        };
        let exact = numbered(|name| composed(name).into_owned());
        let loose = numbered(|name| {
            composed(name).chars().map(narrow).flat_map(char::to_lowercase).collect()
        });
        let mut seen = FxHashSet::default();
        let is_loose = loose != exact
            && loose.iter().zip(&self.rows).all(|(job, row)| seen.insert((job, row.1)));
        if is_loose {
            self.warnings.push("names that differ only in letter case were read as one job".into());
        }
        let jobs = if is_loose { &loose } else { &exact };
        self.rows.iter_mut().zip(jobs).for_each(|(row, &job)| row.0 = job);
    }

    fn add(&mut self, record: Record) -> Result<(), Fault> {
        let column = || quoted(&self.names[self.type_column]);
        if let (Some(label), "") = (&record.label, record.kind.as_str()) {
            self.summaries.push(quoted(&label.text));
            return Ok(());
        }
        if record.kind.is_empty() {
            let mend = "fill it in, or delete the row if it is no job";
            return Err(Fault::new(format!("there is no type under {}; {mend}", column())));
        }
        if record.name.is_none() && self.job_column.is_some() {
            return Err(Fault::new(
                "the row names no job; repeat a job's name in each of its rows",
            ));
        }
        let kind = self.types.index(&record.kind, "machine types", MAX_TYPES)?;
        self.rows.push((self.rows.len(), kind, record));
        Ok(())
    }

    /// Merges each job's rows into one.
    pub fn into_jobs(mut self, machines: Option<&Machines>) -> Result<Jobs<'a>, Fault> {
        let (named, column) = (named_types(machines), &self.names[self.type_column]);
        let is_uncounted = |kind: &&String| !named.is_empty() && find_name(&named, kind).is_none();
        let uncounted = Vec::from_iter(self.types.names.iter().filter(is_uncounted).cloned());
        for kind in named.iter().filter(|_| uncounted.is_empty()) {
            if self.types.names.len() == self.types.index(kind, "machine types", MAX_TYPES)? {
                self.warnings.push(format!("no job has a cost on type {}", quoted(kind)));
            }
        }
        let doubt = match (1..self.types.names.len()).contains(&uncounted.len()) {
            true => {
                format!("to leave out such rows, add --ignore {}", shell_word(&uncounted.join(",")))
            }
            false => format!(
                "the column {} was read as machine types; if it is not, add --ignore {}",
                quoted(column),
                shell_word(column)
            ),
        };
        let types = self.types.names.iter().map(|name| (name.clone(), None)).collect();
        let table = Table::new(types, self.dimensions, machines);
        let mut table = table.map_err(|fault| fault.noting(Some(&doubt)))?;
        let skipped = |label| format!("the row {label} names no type, and was skipped");
        table.warnings.extend(self.summaries.iter().take(10).map(skipped));
        table.warnings.append(&mut self.warnings);
        table.left_out.extend(self.summaries.iter().map(|label| format!("the row {label}")));
        let (width, mut jobs) = (table.width(), Jobs::new(table, self.text));
        let mut rows = std::mem::take(&mut self.rows).into_iter().peekable();
        while let Some((job, kind, mut merged)) = rows.next() {
            let (mut costs, mut is_given) = (vec![None; width], vec![false; width]);
            let mut put = |kind: usize, record: &Record| {
                costs[kind * self.dimensions..][..self.dimensions].copy_from_slice(&record.costs);
                !std::mem::replace(&mut is_given[kind], true)
            };
            put(kind, &merged);
            while let Some((_, kind, record)) = rows.next_if(|(other, ..)| *other == job) {
                let place = |fault: Fault| fault.on_line_at(self.text, record.offset);
                if !put(kind, &record) {
                    return Err(place(self.repeated(&record)));
                }
                for (own, other) in merged
                    .ties
                    .iter_mut()
                    .zip(&record.ties)
                    .flat_map(|(a, b)| a.iter_mut().zip(&**b))
                {
                    if own.is_empty() {
                        own.clone_from(other);
                    } else if !other.is_empty() && fold(own) != fold(other) {
                        let (own, other) = (quoted(own), quoted(other));
                        return Err(place(Fault::new(format!(
                            "the job has {other} here, and {own} in an earlier row; make them agree"
                        ))));
                    }
                }
                if record.copies != merged.copies && merged.label.is_none() {
                    record.copies.clone().map_err(place)?;
                    return Err(place(Fault::new(
                        "the count differs from that in the job's first row; make them agree, or \
                         --ignore the column if it does not count equal jobs",
                    )));
                }
            }
            merged.costs = costs;
            jobs.add(merged)?;
        }
        Ok(jobs)
    }

    fn repeated(&self, record: &Record) -> Fault {
        let name = self.job_column.map_or("", |column| &self.names[column]);
        let has_ids = self.names.iter().any(|other| other != name && is_job_column(other));
        let tell_apart = match has_ids {
            true => format!("add --ignore {} to go by their ids", shell_word(name)),
            false => "give each its own name".to_owned(),
        };
        Fault::new(format!(
            "job {} has a second row for type {}; if these are different jobs, {tell_apart}; if \
             they are repeated measurements, keep one",
            quoted(record.name.as_deref().unwrap_or_default()),
            quoted(&record.kind)
        ))
    }
}
