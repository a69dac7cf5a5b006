//! Expected-time-to-compute matrices: `n m c`, then n·m times, job by job. The class c, from 0 to
//! 2, says how consistent the matrix is.

use rustc_hash::FxHashMap;

use super::tokens::{self, Tokens};
use crate::formats::decimal::{Decimal, parse_count};
use crate::formats::error::Fault;
use crate::formats::machines::Machines;
use crate::formats::table::Table;
use crate::model::limits::{MAX_JOBS, MAX_MACHINES};

/// The words in a file that starts with these counts, `width` of them on its first line.
pub(super) fn length(counts: &[Option<usize>], width: usize) -> Option<usize> {
    match (counts, width) {
        // With one job and no class it would be a plain list, which is far likelier.
        (&[Some(jobs), Some(machines), Some(0..=2), ..], 3)
        | (&[Some(jobs @ 2..), Some(machines), ..], 2) => {
            Some(jobs.saturating_mul(machines).saturating_add(width))
        }
        _ => None,
    }
}

/// A type is named after its first column: `m0`, `m3`, and so on. Only a file whose format was
/// named `may_be_bare`, without a header.
pub(in crate::formats) fn read(
    text: &str,
    given: Option<&Machines>,
    may_be_bare: bool,
) -> Result<Table, Fault> {
    let shape = Shape::of(text, given, may_be_bare)?;
    // Each column's leader is the first column that has equalled it in every row so far.
    let mut leaders = vec![0; shape.machines];
    let mut seen = FxHashMap::default();
    shape.for_each_row(text, |times| {
        seen.clear();
        for (column, (leader, &time)) in leaders.iter_mut().zip(times).enumerate() {
            *leader = *seen.entry((*leader, time)).or_insert(column);
        }
        Ok(())
    })?;
    let mut counts = vec![0; shape.machines];
    leaders.iter().for_each(|&leader| counts[leader] += 1);
    let columns: Vec<usize> = (0..shape.machines).filter(|&column| counts[column] > 0).collect();

    let types = columns.iter().map(|&column| (format!("m{column}"), Some(counts[column])));
    let mut table = Table::new(types.collect(), 1, given)?;
    table.check_room(shape.jobs)?;
    if shape.may_have_header {
        let mend = "if it is a header, end it in 0 or drop --input-format";
        table.warnings.push(format!("the first line was read as a job; {mend}"));
    }
    let mut costs = Vec::new();
    shape.for_each_row(text, |times| {
        costs.clear();
        costs.extend(columns.iter().map(|&column| Some(times[column])));
        table.push(None, &costs)
    })?;
    Ok(table)
}

struct Shape {
    /// The words of the header.
    header: usize,
    jobs: usize,
    machines: usize,
    /// Whether the first job of a bare matrix would also do as the header of the rest.
    may_have_header: bool,
}

impl Shape {
    /// From the header; without one, from the width of the rows or the machines given.
    fn of(text: &str, given: Option<&Machines>, may_be_bare: bool) -> Result<Shape, Fault> {
        let width = |line: &str| line.split_whitespace().count();
        let first = tokens::lines(text).next().map_or(0, width);
        let counts: Vec<_> = tokens::all(text).take(3).map(parse_count).collect();
        let total = tokens::all(text).count();
        let is_rectangle = tokens::lines(text).all(|line| width(line) == first);
        let announced = length(&counts, first);
        let may_have_header = announced == Some(total);
        let bare = |machines: usize| Shape {
            header: 0,
            jobs: total.div_ceil(machines),
            machines,
            may_have_header,
        };
        let shape = match (&counts[..], given) {
            (&[_, _, Some(1..)], _) if may_be_bare && is_rectangle && first == 3 => bare(first),
            (&[Some(jobs), Some(machines), ..], _)
                if announced.is_some_and(|length| length == total || !is_rectangle) =>
            {
                Shape { header: first, jobs, machines, may_have_header: false }
            }
            _ if is_rectangle && first > 1 => bare(first),
            (_, Some(&Machines::Total(machines @ 1..))) if is_rectangle => bare(machines),
            _ => {
                return Err(Fault::new(
                    "the size of the matrix is unknown; start with a line `n m 0`, put each job \
                     on one line, or give --machines m",
                ));
            }
        };
        if shape.jobs > MAX_JOBS || !(1..=MAX_MACHINES).contains(&shape.machines) {
            return Err(Fault::new(format!(
                "the matrix is {} × {}; the limits are {MAX_JOBS} jobs and 1 to {MAX_MACHINES} machines",
                shape.jobs, shape.machines
            )));
        }
        Ok(shape)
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
            for _ in 0..self.machines {
                times.push(tokens.cost(&what)?);
            }
            visit(&times)?;
        }
        tokens.end(&announced, None)
    }
}
