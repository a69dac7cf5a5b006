//! Expected-time-to-compute matrices: `n m c`, then n·m times, job by job. The class c, from 0 to
//! 2, says how consistent the matrix is.

use super::matrix::Matrix;
use super::tokens;
use crate::formats::error::Fault;
use crate::formats::machines::Machines;
use crate::formats::table::Table;
use crate::model::decimal::parse_count;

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

/// The size comes from the header; without one, from the width of the rows or the machines given.
/// Only a file whose format was named `may_be_bare`, without a header.
pub(in crate::formats) fn read(
    text: &str,
    given: Option<&Machines>,
    may_be_bare: bool,
) -> Result<Table, Fault> {
    let width = |line: &str| line.split_whitespace().count();
    let first = tokens::lines(text).next().map_or(0, width);
    let counts: Vec<_> = tokens::all(text).take(3).map(parse_count).collect();
    let total = tokens::all(text).count();
    let is_rectangle = tokens::lines(text).all(|line| width(line) == first);
    let announced = length(&counts, first);
    let bare = |machines: usize| Matrix {
        header: 0,
        jobs: total.div_ceil(machines),
        machines,
        is_numbered: false,
    };
    let matrix = match (&counts[..], given) {
        (&[_, _, Some(1..)], _) if may_be_bare && is_rectangle && first == 3 => bare(first),
        (&[Some(jobs), Some(machines), ..], _)
            if announced.is_some_and(|length| length == total || !is_rectangle) =>
        {
            Matrix { header: first, jobs, machines, is_numbered: false }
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
    let mut table = matrix.read(text, given)?;
    if matrix.header == 0 && announced == Some(total) {
        let mend = "if it is a header, end it in 0 or drop --input-format";
        table.warnings.push(format!("the first line was read as a job; {mend}"));
    }
    Ok(table)
}
