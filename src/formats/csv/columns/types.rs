//! Finds the column of machine types, which makes a table a long one.

use rustc_hash::FxHashMap;

use super::survey::Survey;
use crate::formats::csv::names::{is_job_column, is_of_type, is_type_column};
use crate::formats::csv::rows::Rows;
use crate::formats::machines::{fold, named_types};

/// The types that `--machines` names are looked for in this many rows.
const ROWS_SAMPLED: usize = 1000;

impl Survey<'_> {
    /// The column in which the types of `--machines` stand, if the header does not have them.
    pub(super) fn type_column(&self) -> Option<usize> {
        let types = named_types(self.machines);
        let has_column = |kind: &&str| self.named.iter().any(|&c| is_of_type(self.name(c), kind));
        if types.iter().all(has_column) {
            return None;
        }
        let ignored = self.ignored_others.iter().map(|kind| kind.as_str());
        let folded: Vec<String> = types.iter().copied().chain(ignored).map(fold).collect();
        // A stacked pandas frame gives its types no heading.
        let unnamed = (self.first..self.header.names.len()).filter(|&c| self.name(c).is_empty());
        let mut candidates: Vec<usize> = self.named.iter().copied().chain(unnamed).collect();
        candidates.sort_unstable();
        let has_some = types.iter().any(has_column);
        candidates
            .retain(|&c| is_type_column(self.name(c)) || !has_some && !is_job_column(self.name(c)));
        let mut matches = vec![0; self.header.names.len()];
        let (mut rows, mut seen) = (Rows::new(self.header.body), 0);
        while let Some(row) = rows.next_row().filter(|_| seen < ROWS_SAMPLED) {
            seen += 1;
            for &column in candidates.iter().take_while(|&&column| column < row.len()) {
                matches[column] += usize::from(folded.contains(&fold(row.cell(column))));
            }
        }
        // A few jobs may be named like a type.
        let least = |column| if is_type_column(self.name(column)) { 0 } else { seen / 2 };
        let matching = candidates.into_iter().rev().filter(|&c| matches[c] > least(c));
        let best = matching.max_by_key(|&c| (is_type_column(self.name(c)), matches[c]));
        best.or_else(|| self.type_column_by_name().filter(|_| !has_some))
    }

    pub(super) fn type_column_by_name(&self) -> Option<usize> {
        let holds_types = |&c: &usize| is_type_column(self.name(c)) && self.content[c].has_names();
        self.named.iter().copied().find(holds_types)
    }

    pub(super) fn has_cell(&self, column: usize, text: &str) -> bool {
        let mut rows = Rows::new(self.header.body);
        std::iter::from_fn(|| Some(fold(rows.next_row()?.cell(column)))).any(|it| it == fold(text))
    }

    pub(super) fn has_job_of_two_types(&self, job: usize, kind: usize) -> bool {
        let (mut rows, mut seen) = (Rows::new(self.header.body), FxHashMap::default());
        while let Some(row) = rows.next_row() {
            let (name, kind) = (row.cell(job), row.cell(kind));
            if !name.is_empty()
                && *seen.entry(name.to_owned()).or_insert_with(|| fold(kind)) != fold(kind)
            {
                return true;
            }
        }
        false
    }
}
