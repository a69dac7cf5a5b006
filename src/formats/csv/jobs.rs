//! Collects a table's records: leaves out those that are summaries.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::records::Record;
use super::rows::Lines;
use super::summary::{Label, Statistic, is_near};
use crate::formats::error::{Fault, quoted};
use crate::formats::table::{Table, Tie};
use crate::model::decimal::Decimal;

/// A footer has at most this many rows.
const MAX_FOOTER: usize = 16;

pub(super) struct Jobs<'a> {
    text: &'a str,
    lines: Lines<'a>,
    table: Table,
    /// Rows that are named like summaries. They are the footer unless a job follows.
    held: VecDeque<(Label, Record)>,
    /// By column: of the jobs, and of the summaries too, which a careless total includes.
    sums: [Vec<f64>; 2],
    last_row_is_sum: bool,
}

impl<'a> Jobs<'a> {
    pub fn new(table: Table, text: &'a str) -> Jobs<'a> {
        Jobs {
            text,
            lines: Lines::new(text),
            sums: [vec![0.0; table.width()], vec![0.0; table.width()]],
            table,
            held: VecDeque::new(),
            last_row_is_sum: false,
        }
    }

    pub fn add(&mut self, mut record: Record) -> Result<(), Fault> {
        match record.label.take() {
            Some(label) => {
                self.release(MAX_FOOTER - 1, false)?;
                self.held.push_back((label, record));
                Ok(())
            }
            None => {
                self.release(0, false)?;
                self.last_row_is_sum = self.is_sum(&record.costs);
                self.push(record)
            }
        }
    }

    pub fn finish(mut self) -> Result<Table, Fault> {
        self.release(0, true)?;
        if self.last_row_is_sum && self.table.rows() > 3 {
            let mend = "it was read as a job, so delete it if it is a total";
            self.table.warnings.push(format!("the last row is the sum of those above it; {mend}"));
        }
        Ok(self.table)
    }

    /// Settles all but the last `kept` of the held rows. A row is no job only if both its name and
    /// its numbers say so: kernels are named `sum` and `max` too. Only a total may precede a job.
    fn release(&mut self, kept: usize, is_footer: bool) -> Result<(), Fault> {
        let is_alone = self.held.len() == 1;
        while self.held.len() > kept
            && let Some((Label { text, statistic }, record)) = self.held.pop_front()
        {
            let is_total = statistic == Statistic::Sum;
            let is_summary = is_total && self.is_sum(&record.costs)
                || is_footer
                    && self.is_statistic(statistic, &record.costs)
                    && !(is_alone && self.may_match_by_chance(statistic));
            let verdict = match is_summary {
                true => "sums up those above it, and was skipped; rename it if it is a job",
                false => "was read as a job; delete it if it is a total or another summary",
            };
            if (is_total || is_footer) && self.table.warnings.len() < 10 {
                self.table.warnings.push(format!("the row {} {verdict}", quoted(&text)));
            }
            self.last_row_is_sum = false;
            match is_summary {
                true => {
                    add(&mut self.sums[1], &record.costs);
                    self.table.left_out.push(format!("the row {}", quoted(&text)));
                }
                false => self.push(record)?,
            }
        }
        Ok(())
    }

    fn is_sum(&self, costs: &[Option<Decimal>]) -> bool {
        self.sums.iter().any(|sums| {
            let given = || sums.iter().zip(costs).filter_map(|(&sum, &cost)| Some((sum, cost?)));
            given().all(|(sum, cost)| is_near(cost, sum)) && given().any(|(sum, _)| sum > 0.0)
        })
    }

    fn is_statistic(&self, statistic: Statistic, costs: &[Option<Decimal>]) -> bool {
        let is_shown = |(column, cost): (usize, &Option<Decimal>)| {
            let values =
                self.table.column(column).map(|(cost, copies)| (cost.approximate(), copies));
            cost.is_none_or(|cost| statistic.is_shown_by(cost, &mut values.collect::<Vec<_>>()))
        };
        // Of one row, nearly every statistic is that row, so an equal job would pass for one.
        let fewest_rows = if statistic == Statistic::Mean { 1 } else { 2 };
        self.table.rows() >= fewest_rows && costs.iter().enumerate().all(is_shown)
    }

    /// Whether the jobs are so alike that one more may well equal their statistic.
    fn may_match_by_chance(&self, statistic: Statistic) -> bool {
        let different_values = |column| {
            let values = self.table.column(column).map(|(cost, _)| cost.approximate());
            values.map(f64::to_bits).collect::<FxHashSet<_>>().len()
        };
        (0..self.table.width()).all(|column| different_values(column) < statistic.fewest_values())
    }

    fn push(&mut self, record: Record) -> Result<(), Fault> {
        let Record { name, copies, costs, offset, ties, .. } = record;
        if let Some([pin, group]) = ties.filter(|_| copies != Ok(0)).map(|cells| *cells) {
            self.table.ties.push(Tie { line: Some(self.lines.at(offset)), pin, group });
        }
        let pushed = copies.and_then(|copies| self.table.push(name.as_deref(), &costs, copies));
        self.sums.iter_mut().for_each(|sums| add(sums, &costs));
        pushed.map_err(|fault| fault.on_line_at(self.text, offset))
    }
}

fn add(sums: &mut [f64], costs: &[Option<Decimal>]) {
    let costs = costs.iter().map(|cost| cost.map_or(0.0, Decimal::approximate));
    sums.iter_mut().zip(costs).for_each(|(sum, cost)| *sum += cost);
}
