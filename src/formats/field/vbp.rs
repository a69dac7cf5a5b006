//! Vector bin packing: D, D capacities, a row count, then rows of D sizes and a multiplicity.

use dashu_int::ops::Gcd;

use super::tokens::Tokens;
use crate::formats::error::Fault;
use crate::formats::machines::{Machines, only_type};
use crate::formats::table::Table;
use crate::model::decimal::{Decimal, parse_count};

/// Capacities with no common multiple up to this are scaled to it, rounding sizes down.
const MAX_COMMON_CAPACITY: u128 = 1_000_000_000;

/// The words in a file that starts with these counts, on lines of these widths.
pub(super) fn length(counts: &[Option<usize>], widths: &[usize]) -> Option<usize> {
    let dimensions = (*counts.first()?).filter(|&dimensions| widths == [1, dimensions, 1])?;
    let rows = (*counts.get(1 + dimensions)?)?;
    rows.checked_mul(dimensions + 1)?.checked_add(dimensions + 2)
}

pub(in crate::formats) fn read(text: &str, given: Option<&Machines>) -> Result<Table, Fault> {
    let mut tokens = Tokens::new(text);
    let dimensions = tokens.count("the number of dimensions")?;
    let mut table = Table::new(only_type(None, given), dimensions, given)?;
    let capacities =
        (0..dimensions).map(|_| capacity(&mut tokens)).collect::<Result<Vec<_>, _>>()?;
    let common = common_capacity(&capacities, &mut table);
    table.deadline = Some(Decimal::from_whole(common));
    let rows = tokens.count("the row count")?;
    let what = format!("a size in one of the {rows} rows");
    let (mut sizes, mut negative) = (Vec::new(), 0u128);
    for _ in 0..rows {
        sizes.clear();
        let mut negative_in_row = 0;
        for &capacity in &capacities {
            let (size, below_zero) = size(&mut tokens, &what, capacity, common)?;
            sizes.push(Some(size));
            negative_in_row += below_zero;
        }
        let copies = tokens.count("a row's multiplicity")?;
        table.push(None, &sizes, copies).map_err(|fault| tokens.place(fault))?;
        negative += negative_in_row * copies as u128;
    }
    if capacities.iter().any(|&capacity| capacity != common) {
        table
            .rescale(|at| (Decimal::from_whole(common), Decimal::from_whole(capacities[at])))
            .change(|size, at| scaled(size, capacities[at], common));
    }
    if negative > 0 {
        table.bound_discount = Decimal::from_whole(negative);
        table.warnings.push(format!(
            "negative sizes were read as 0; a true load is up to {negative} smaller, and lower \
             bounds are lowered by {negative} so that they hold for the file as it is"
        ));
    }
    tokens.end(&format!("{rows} rows"), None).map(|()| table)
}

/// A size, and how far below 0 it is on the `common` scale: published triplet instances have a few
/// negative sizes, which the model cannot hold.
fn size(
    tokens: &mut Tokens,
    what: &str,
    capacity: u128,
    common: u128,
) -> Result<(Decimal, u128), Fault> {
    Ok(match tokens.word(what)?.strip_prefix('-').and_then(parse_count) {
        Some(size) if capacity == common => (Decimal::default(), size as u128),
        Some(size) => (Decimal::default(), (size as u128 * common).div_ceil(capacity)),
        None if capacity == common => (tokens.last_as_cost()?, 0),
        None => tokens.last_as_count(what).and_then(|_| Ok((tokens.last_as_cost()?, 0)))?,
    })
}

/// A size on the `common` scale, rounded down. It is whole unless its capacity is the common one.
fn scaled(size: Decimal, capacity: u128, common: u128) -> Decimal {
    let Some(whole) = size.exact_ticks(0).filter(|_| capacity != common) else { return size };
    match u128::from(whole) * common {
        // Rounded down, the size would vanish.
        scaled if scaled < capacity => {
            Decimal::from_whole(scaled).over(Decimal::from_whole(capacity))
        }
        scaled => Decimal::from_whole(scaled / capacity),
    }
}

fn capacity(tokens: &mut Tokens) -> Result<u128, Fault> {
    match tokens.count("a capacity")? {
        0 => Err(tokens.place(Fault::new("a capacity is 0; give one above 0"))),
        capacity => Ok(capacity as u128),
    }
}

/// The makespan compares dimensions, so all must have one capacity.
fn common_capacity(capacities: &[u128], table: &mut Table) -> u128 {
    if capacities.iter().all(|&capacity| capacity == capacities[0]) {
        return capacities[0];
    }
    let with = |multiple: u128, &capacity: &u128| {
        Some(multiple / Gcd::gcd(multiple, capacity) * capacity)
            .filter(|&m| m <= MAX_COMMON_CAPACITY)
    };
    let exact = capacities.iter().try_fold(1, with);
    let common = exact.unwrap_or(MAX_COMMON_CAPACITY);
    let rounded = if exact.is_some() { "" } else { ", and rounded down" };
    table.warnings.push(format!(
        "the capacities differ, so sizes were scaled to a capacity of {common} in every dimension{rounded}"
    ));
    common
}
