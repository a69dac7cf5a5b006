//! P||Cmax, identical machines: `p p_cmax n m`, the plain list, and bare times.

use super::tokens::{self, Tokens};
use crate::formats::error::Fault;
use crate::formats::machines::{Machines, only_type};
use crate::formats::table::Table;

/// `p p_cmax n m`, then n times and a closing 0.
pub(in crate::formats) fn read_p_cmax(
    text: &str,
    given: Option<&Machines>,
) -> Result<Table, Fault> {
    let mut tokens = Tokens::new(text);
    for expected in ["p", "p_cmax"] {
        if !tokens.word("p p_cmax")?.eq_ignore_ascii_case(expected) {
            return Err(tokens.place(Fault::new("the header is missing; start with p p_cmax n m")));
        }
    }
    let (jobs, machines) = (tokens.count("the job count")?, tokens.count("the machine count")?);
    let table = announced_times(&mut tokens, jobs, machines, given)?;
    // Times are positive in this format, so a last time of 0 is the closing one, come early.
    if jobs > 0 && tokens::all(text).skip(3 + jobs).eq(["0"]) {
        let cause = format!("the closing 0 comes after {} times, not {jobs}", jobs - 1);
        return Err(tokens.place(Fault::new(format!("{cause}; mend the count"))));
    }
    tokens.end(&format!("{jobs} times"), Some("0")).map(|()| table)
}

/// m, n, then n times.
pub(in crate::formats) fn read_list(text: &str, given: Option<&Machines>) -> Result<Table, Fault> {
    let mut tokens = Tokens::new(text);
    let (machines, jobs) = (tokens.count("the machine count")?, tokens.count("the job count")?);
    let table = announced_times(&mut tokens, jobs, machines, given)?;
    tokens.end(&format!("{jobs} times"), None).map(|()| table)
}

/// Every number is a job.
pub(in crate::formats) fn read_times(text: &str, given: Option<&Machines>) -> Result<Table, Fault> {
    let mut table = Table::new(only_type(None, given), 1, given)?;
    for word in tokens::all(text) {
        let time = tokens::cost(text, word, None)?;
        table.push(None, &[Some(time)], 1).map_err(|fault| fault.at(text, word))?;
    }
    Ok(table)
}

/// The words in a list that starts with these counts.
pub(super) fn list_length(counts: &[Option<usize>]) -> Option<usize> {
    let &[Some(1..), Some(jobs), ..] = counts else { return None };
    jobs.checked_add(2)
}

fn announced_times(
    tokens: &mut Tokens,
    jobs: usize,
    machines: usize,
    given: Option<&Machines>,
) -> Result<Table, Fault> {
    let mut table = Table::new(only_type(Some(machines), given), 1, given)?;
    table.check_room(jobs).map_err(|fault| tokens.place(fault))?;
    let what = format!("another of the {jobs} times");
    for _ in 0..jobs {
        table.push(None, &[Some(tokens.cost(&what)?)], 1)?;
    }
    Ok(table)
}
