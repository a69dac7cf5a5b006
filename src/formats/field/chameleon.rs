//! Chameleon task lists: a line has an id, a CPU time, one or two GPU times, and any predecessors.

use super::tokens;
use crate::formats::error::{Fault, quoted};
use crate::formats::machines::Machines;
use crate::formats::table::Table;
use crate::model::decimal::parse_count;

pub(in crate::formats) fn read(text: &str, given: Option<&Machines>) -> Result<Table, Fault> {
    let types = type_names(text)?;
    let file_types = types.iter().map(|&name| (name.to_owned(), None)).collect();
    let mut table = Table::new(file_types, 1, given)?;
    let (mut costs, mut has_precedences) = (Vec::new(), false);
    for line in tokens::lines(text) {
        let mut words = line.split_whitespace();
        let id = words.next().unwrap_or(line);
        check_ids(text, id, "a task's id; give a whole number")?;
        costs.clear();
        for word in words.by_ref().take(types.len()) {
            costs.push(if is_barred(word) {
                None
            } else {
                Some(tokens::cost(text, word, Some("-1"))?)
            });
        }
        for word in words {
            check_ids(text, word, "a list of predecessors; give every task equally many times")?;
            has_precedences = true;
        }
        table.push(Some(id), &costs, 1).map_err(|fault| fault.at(text, line))?;
    }
    if has_precedences {
        let warning =
            "precedences between tasks are ignored; the tasks are scheduled as independent jobs";
        table.warnings.push(warning.to_owned());
        table.left_out.push("the precedences".to_owned());
    }
    Ok(table)
}

/// Some task has no predecessor, so the shortest line shows how many times there are.
fn type_names(text: &str) -> Result<&'static [&'static str], Fault> {
    let times =
        |line: &str| line.split_whitespace().skip(1).take_while(|word| !word.contains(',')).count();
    let shortest = tokens::lines(text).min_by_key(|line| times(line)).unwrap_or(text);
    match times(shortest) {
        2 => Ok(&["cpu", "gpu"]),
        3 => Ok(&["cpu", "gpu1", "gpu2"]),
        found => {
            let mend = "give an id, a CPU time and one or two GPU times";
            Err(Fault::new(format!("the task has {found} times; {mend}")).at(text, shortest))
        }
    }
}

fn is_barred(word: &str) -> bool {
    word.strip_prefix('-').and_then(parse_count) == Some(1)
}

fn check_ids(text: &str, word: &str, expected: &str) -> Result<(), Fault> {
    if word.bytes().all(|byte| byte.is_ascii_digit() || byte == b',') {
        return Ok(());
    }
    Err(Fault::new(format!("{} is not {expected}", quoted(word))).at(text, word))
}
