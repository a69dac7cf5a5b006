//! A plain list is only m, n and n numbers. BPPLIB's files and bare times can look just the same.

use super::tokens;
use crate::formats::error::Fault;
use crate::formats::machines::Machines;
use crate::formats::options::ReadOptions;
use crate::model::decimal::{Decimal, parse_count};

/// Refuses a file that would be read as a list but is as likely something else, and returns a
/// warning if it only may be.
pub(super) fn check(text: &str, options: &ReadOptions) -> Result<Option<String>, Fault> {
    let counts: Vec<_> = tokens::all(text).take(2).map(parse_count).collect();
    let [Some(first), Some(second)] = counts[..] else { return Ok(None) };
    let numbers = tokens::all(text).count() - 2;
    let widths = || tokens::lines(text).map(|line| line.split_whitespace().count());
    let is_list = first > 0 && second == numbers;
    let list = format!("for {second} jobs on {first} machines, give --input-format list");
    let times = "if every number is a job, give --input-format times";

    let has_pairs = widths().rev().take(first).all(|width| width == 2);
    let packing = match numbers {
        _ if first == 0 => None,
        _ if numbers == first => Some(("bin packing", "bpp", 1)),
        _ if numbers == first.saturating_mul(2) && has_pairs => Some(("cutting stock", "csp", 2)),
        _ => None,
    };
    if let Some((problem, format, stride)) = packing {
        let is_within = |word| Decimal::parse(word).is_ok_and(|s| s.approximate() <= second as f64);
        if !is_list || tokens::all(text).skip(2).step_by(stride).all(is_within) {
            return Err(Fault::new(format!(
                "the numbers read two ways: for BPPLIB's {problem} with a capacity of {second}, \
                 give --input-format {format}; {}",
                if is_list { &list } else { times }
            )));
        }
    }

    // Bare times have no line that stands apart, and their machines come from elsewhere.
    let width = widths().next();
    let is_counted_elsewhere = match &options.machines {
        Some(Machines::Total(total)) => *total != first,
        Some(Machines::PerType(_)) => true,
        None => options.vary.is_some(),
    };
    if !is_list || !widths().all(|other| Some(other) == width) {
        return Ok(None);
    }
    if is_counted_elsewhere && first >= second {
        return Err(Fault::new(format!("the numbers read two ways: {times}; {list}")));
    }
    Ok((is_counted_elsewhere || options.machines.is_some() || width == Some(2)).then(|| {
        format!("the numbers read two ways, and the first two were taken for m and n; {times}")
    }))
}
