//! VPSolver's bins of several types: D; the number of types, each with D capacities, a price and a count;
//! the number of rows, each with its ways and its demand, then D sizes for each way.

use super::tokens::{self, Tokens};
use crate::formats::error::{Fault, counted, quoted};
use crate::formats::input_format::InputFormat;
use crate::formats::options::ReadOptions;
use crate::formats::table::Table;
use crate::model::decimal::{Decimal, parse_count};
use crate::model::limits::{MAX_DIMENSIONS, MAX_TYPES};

/// As a type's count: there is no end of them.
const ANY: &str = "-1";

/// Whether a file with lines of these widths starts like one.
pub(super) fn has_header(counts: &[Option<usize>], widths: &[usize]) -> bool {
    matches!((counts, widths), ([Some(dimensions @ 1..), ..], [1, 1, width]) if *width - 1 == dimensions.saturating_add(1))
}

/// The words that `text` announces, if it starts like such a file.
pub(super) fn length(text: &str) -> Option<usize> {
    let mut words = tokens::all(text).enumerate();
    let mut count_after = |skipped: usize| {
        let (at, word) = words.nth(skipped)?;
        Some((at, parse_count(word).filter(|&count| count < 1 << 32)?))
    };
    let (dimensions, types) = (count_after(0)?.1, count_after(0)?.1);
    let (mut last, rows) = count_after(types.checked_mul(dimensions + 2)?)?;
    let mut sizes = 0;
    for _ in 0..rows {
        sizes = count_after(sizes)?.1.checked_mul(dimensions)?;
        last = count_after(0)?.0;
    }
    sizes.checked_add(last + 1)
}

pub(in crate::formats) fn read(text: &str, options: &ReadOptions) -> Result<Table, Fault> {
    let mut tokens = Tokens::new(text);
    let dimensions = tokens.count("the number of dimensions")?;
    let kinds = tokens.count("the number of types")?;
    if !(1..=MAX_DIMENSIONS).contains(&dimensions) || !(1..=MAX_TYPES).contains(&kinds) {
        let mend = format!("give 1 to {MAX_DIMENSIONS} dimensions and 1 to {MAX_TYPES} types");
        let (dimensions, kinds) = (counted(dimensions, "dimension"), counted(kinds, "type"));
        return Err(tokens.place(Fault::new(format!("it has {dimensions} and {kinds}; {mend}"))));
    }
    let (mut capacities, mut listed) = (Vec::new(), Vec::new());
    for _ in 0..kinds {
        for _ in 0..dimensions {
            capacities.push(short_number(&mut tokens, "a capacity")?);
        }
        let price = short_number(&mut tokens, "a price")?;
        let what = "a type's count, or -1 for any number,";
        let is_any = tokens.word(what)? == ANY;
        listed.push((Some(price), (!is_any).then(|| tokens.last_as_count(what)).transpose()?));
    }
    let given = options.machines_for(InputFormat::Mvp);
    let named = crate::formats::machines::named_types(options.machines.as_ref()).len();
    let is_counted = listed.iter().all(|(_, most)| most.is_some()) || named == kinds;
    let is_counted = is_counted || kinds == 1 && options.machines.is_some();
    let asks_for_mix = match &options.vary {
        Some(varied) => varied.is_empty(),
        None => options.prices.is_some() || options.is_open_ended && !is_counted,
    };
    let kind = |(kind, (_, most)): (usize, &(_, Option<usize>))| {
        (
            format!("bin{kind}"),
            if asks_for_mix { Some(most.map_or(1, |m| m.min(1))) } else { *most },
        )
    };
    let types = listed.iter().enumerate().map(kind).collect();
    let mut table = Table::new(vec![(String::new(), Some(1))], dimensions, None)?;

    let rows = tokens.count("the row count")?;
    let what = format!("a size in one of the {rows} rows");
    for _ in 0..rows {
        if let ways @ (0 | 2..) = tokens.count("a row's number of ways")? {
            let mend = "keep one, as a job has one size on each type";
            return Err(tokens.place(Fault::new(format!("an item has {ways} ways; {mend}"))));
        }
        let demand = tokens.count("a row's demand")?;
        let sizes =
            (0..dimensions).map(|_| tokens.cost(&what).map(Some)).collect::<Result<Vec<_>, _>>()?;
        table.push(None, &sizes, demand).map_err(|fault| tokens.place(fault))?;
    }
    table.share(types, given.as_ref())?;
    table.capacities = Some(capacities);
    table.listed = asks_for_mix.then_some(listed);
    tokens.end(&format!("{rows} rows"), None).map(|()| table)
}

fn short_number(tokens: &mut Tokens, what: &str) -> Result<Decimal, Fault> {
    let word = tokens.word(what)?;
    let refusal = || format!("{what} is {}; give 0 or more, in up to 18 digits", quoted(word));
    let number = Decimal::parse(word).ok().filter(|number| !number.truncated);
    number.ok_or_else(|| tokens.place(Fault::new(refusal())))
}
