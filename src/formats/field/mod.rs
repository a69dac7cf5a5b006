//! The field's benchmark formats. All are numbers between spaces, so their counts tell them apart.

pub(super) mod bpplib;
pub(super) mod chameleon;
pub(super) mod etc;
pub(super) mod identical;
mod list_or_other;
mod matrix;
pub(super) mod mvp;
mod tokens;
pub(super) mod unrelated;
pub(super) mod vbp;

use super::error::Fault;
use super::input_format::InputFormat;
use super::machines::{Machines, fold, named_types};
use super::options::ReadOptions;
use crate::model::decimal::{Decimal, NumberError, parse_count};

/// The format of `text` if it is one of the field's, and any warning that it may be another.
pub(super) fn recognise(
    text: &str,
    options: &ReadOptions,
) -> Result<Option<(InputFormat, Option<String>)>, Fault> {
    let format = by_counts(text, options.machines_for(InputFormat::Json).as_ref())?;
    if format != Some(InputFormat::List) {
        return Ok(format.map(|format| (format, None)));
    }
    Ok(Some((InputFormat::List, list_or_other::check(text, options)?)))
}

/// A damaged file gets the format that its first lines suggest, whose reader then says what is wrong.
fn by_counts(text: &str, given: Option<&Machines>) -> Result<Option<InputFormat>, Fault> {
    let lines = tokens::lines(text).take(3).map(|line| line.split_whitespace().take(200).collect());
    let lines: Vec<Vec<&str>> = lines.collect();
    let is_number = |token: &&str| Decimal::parse(token) != Err(NumberError::NotANumber);
    let starts_with_numbers = |line: &Vec<&str>| line.iter().take(3).all(is_number);
    match lines.first().map(Vec::as_slice) {
        Some(["p", kind, ..]) if kind.eq_ignore_ascii_case("p_cmax") => {
            return Ok(Some(InputFormat::PCmax));
        }
        // A table may have a year for its title, so the second line counts too.
        Some(_) if lines.iter().take(2).all(starts_with_numbers) => {}
        _ => return Ok(None),
    }
    let total = tokens::all(text).count();
    let counts: Vec<_> = tokens::all(text).take(200).map(parse_count).collect();
    let widths: Vec<usize> = lines.iter().map(Vec::len).collect();
    // A task list's first line may look like an ETC header, but its types must be named.
    let is_counted = |name: &str| named_types(given).iter().any(|kind| fold(kind) == name);
    let is_task_list = is_counted("cpu") && counts.get(2) != Some(&Some(0)) && widths[0] == 3;
    let is_task_list = is_task_list && widths.iter().all(|&width| width >= 3);
    let may_be_mvp = mvp::has_header(&counts, &widths);
    let fits = [
        (InputFormat::Mvp, may_be_mvp.then(|| mvp::length(text)).flatten()),
        (InputFormat::List, identical::list_length(&counts)),
        (InputFormat::Vbp, vbp::length(&counts, &widths)),
        (InputFormat::Etc, etc::length(&counts, widths[0]).filter(|_| !is_task_list)),
    ];
    let mut fits = fits.into_iter().filter(|(_, length)| *length == Some(total)).map(|fit| fit.0);
    Ok(Some(match (fits.next(), fits.next(), &widths[..]) {
        (Some(one), Some(other), _) => {
            let mend = format!("say which with --input-format {one} or --input-format {other}");
            return Err(Fault::new(format!("the numbers fit two formats; {mend}")));
        }
        (Some(format), None, _) => format,
        _ if may_be_mvp && lines[2].last() == Some(&"-1") => InputFormat::Mvp,
        (_, _, [3, ..]) if lines[0][2] == "0" => InputFormat::Etc,
        (_, _, [3, 1, (2..)]) if unrelated::has_header(&counts) => InputFormat::RCmax,
        (_, _, [3, 1, ..]) if etc::length(&counts, 3).is_some() => InputFormat::Etc,
        (_, _, [(3..), ..]) => InputFormat::Chameleon,
        (_, _, [1, (2..), 1]) => InputFormat::Vbp,
        _ => InputFormat::List,
    }))
}
