//! A matrix of times, a row a job and a column a machine. Identical columns form one type.

use rustc_hash::FxHashMap;

use super::tokens::Tokens;
use crate::formats::error::Fault;
use crate::formats::machines::Machines;
use crate::formats::table::Table;
use crate::model::decimal::Decimal;
use crate::model::limits::{MAX_JOBS, MAX_MACHINES};

/// How the matrix lies in its file.
pub(super) struct Matrix {
    /// The words of the header.
    pub header: usize,
    pub jobs: usize,
    pub machines: usize,
    /// Whether its machine's number stands before each time.
    pub is_numbered: bool,
}

impl Matrix {
    /// A type is named after its first column: `m0`, `m3`, and so on.
    pub fn read(&self, text: &str, given: Option<&Machines>) -> Result<Table, Fault> {
        if self.jobs > MAX_JOBS || !(1..=MAX_MACHINES).contains(&self.machines) {
            return Err(Fault::new(format!(
                "the matrix is {} × {}; the limits are {MAX_JOBS} jobs and 1 to {MAX_MACHINES} machines",
                self.jobs, self.machines
            )));
        }
        // Each column's leader is the first column that has equalled it in every row so far.
        let mut leaders = vec![0; self.machines];
        let mut seen = FxHashMap::default();
        self.for_each_row(text, |times| {
            seen.clear();
            for (column, (leader, &time)) in leaders.iter_mut().zip(times).enumerate() {
                *leader = *seen.entry((*leader, time)).or_insert(column);
            }
            Ok(())
        })?;
        let mut counts = vec![0; self.machines];
        leaders.iter().for_each(|&leader| counts[leader] += 1);
        let columns: Vec<usize> = (0..self.machines).filter(|&column| counts[column] > 0).collect();

        let types = columns.iter().map(|&column| (format!("m{column}"), Some(counts[column])));
        let mut table = Table::new(types.collect(), 1, given)?;
        table.check_room(self.jobs)?;
        let mut costs = Vec::new();
        self.for_each_row(text, |times| {
            costs.clear();
            costs.extend(columns.iter().map(|&column| Some(times[column])));
            table.push(None, &costs, 1)
        })?;
        Ok(table)
    }

    fn for_each_row(
        &self,
        text: &str,
        mut visit: impl FnMut(&[Decimal]) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let announced = format!("{} × {} times", self.jobs, self.machines);
        let what = format!("another of the {announced}");
        let (mut tokens, mut times) = (Tokens::new(text), Vec::new());
        (0..self.header).try_for_each(|_| tokens.word("the header").map(drop))?;
        for _ in 0..self.jobs {
            times.clear();
            for machine in 0..self.machines {
                if self.is_numbered {
                    check_number(&mut tokens, machine)?;
                }
                times.push(tokens.cost(&what)?);
            }
            visit(&times)?;
        }
        tokens.end(&announced, None)
    }
}

fn check_number(tokens: &mut Tokens, machine: usize) -> Result<(), Fault> {
    let found = tokens.count("a machine's number")?;
    if found == machine {
        return Ok(());
    }
    let mend = "give each job a time on every machine, in order from 0";
    Err(tokens.place(Fault::new(format!("machine {found} stands where {machine} is due; {mend}"))))
}
