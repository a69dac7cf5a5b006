//! BPPLIB's formats: a row count, the capacity, then rows of a size and, in cutting stock, a demand.

use super::tokens::Tokens;
use crate::formats::error::Fault;
use crate::formats::machines::{Machines, only_type};
use crate::formats::table::Table;

pub(in crate::formats) fn read(
    text: &str,
    given: Option<&Machines>,
    has_demands: bool,
) -> Result<Table, Fault> {
    let mut tokens = Tokens::new(text);
    let mut table = Table::new(only_type(None, given), 1, given)?;
    let rows = tokens.count("the row count")?;
    let capacity = tokens.cost("the capacity")?;
    if capacity.digits == 0 || capacity.truncated {
        return Err(tokens.place(Fault::new("give a capacity above 0, with up to 18 digits")));
    }
    table.deadline = Some(capacity);
    let what = format!("another of the {rows} sizes");
    for _ in 0..rows {
        let size = tokens.cost(&what)?;
        let demand = if has_demands { tokens.count("a size's demand")? } else { 1 };
        table.push(None, &[Some(size)], demand).map_err(|fault| tokens.place(fault))?;
    }
    tokens.end(&format!("{rows} sizes"), None).map(|()| table)
}
