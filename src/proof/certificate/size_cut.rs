//! A cut on a mix that takes one pass over the jobs and one over the types.
//!
//! It prices a size by f: the least of ⌊factor × size⌋ over the dimensions that have a factor, or 0 unless the size
//! is above each threshold. So f never falls, and f(a) + f(b) ≤ f(a + b): a machine's jobs pay at most f(room).

use dashu_int::UBig;
use dashu_int::ops::UnsignedAbs;
use dashu_ratio::RBig;
use serde::{Deserialize, Serialize};

use super::{CertificateError, Cut, MAX_PRICE, require};
use crate::model::exact::Sizes;
use crate::model::fraction::{self, floor};

/// Exact numbers in the user's units, for each dimension.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SizeCut {
    pub factors: Vec<Option<String>>,
    pub above: Vec<Option<String>>,
}

/// The same for one column, whose amounts are counted in its steps.
struct Term {
    factor: Option<(UBig, UBig)>,
    above: Option<UBig>,
}

impl SizeCut {
    /// `usable` is the room of each column in its steps. A job pays the least that it would on any type.
    pub fn checked(&self, sizes: &Sizes, usable: &[UBig]) -> Result<Cut, CertificateError> {
        let dimensions = sizes.like.dimensions();
        let numbers = |texts: &[Option<String>]| {
            let number = |text: &Option<String>| {
                text.as_deref().map_or(Some(None), |it| fraction::parse(it).map(Some))
            };
            let all = texts.iter().map(number).collect::<Option<Vec<Option<RBig>>>>();
            let all = all.filter(|all| all.len() == dimensions);
            all.ok_or(CertificateError::Malformed(
                "a size cut needs a number or null for each dimension",
            ))
        };
        let (factors, above) = (numbers(&self.factors)?, numbers(&self.above)?);
        require(factors.iter().any(Option::is_some), "a size cut has no factor")?;
        let term = |(at, step): (usize, &RBig)| {
            let factor =
                factors[at % dimensions].as_ref().map(|factor| (factor * step).into_parts());
            let above = above[at % dimensions].as_ref().map(|above| floor(&(above / step)));
            Term { factor: factor.map(|(times, over)| (times.unsigned_abs(), over)), above }
        };
        let terms = Vec::from_iter(sizes.steps.iter().enumerate().map(term));
        let kinds = sizes.distinct_types();
        let mut pay = UBig::ZERO;
        for (row, &copies) in sizes.copies.iter().enumerate() {
            let on_type = |&kind: &usize| {
                price(sizes.columns(kind).map(|at| (&terms[at], sizes.cost(row, at))))
            };
            pay += kinds.iter().filter_map(on_type).min().unwrap_or_default() * copies;
        }
        let short = |number: UBig| {
            let number = u128::try_from(number).ok().filter(|&number| number <= MAX_PRICE);
            number.ok_or(CertificateError::Malformed("a price is too large"))
        };
        let earns = |kind: usize| {
            short(
                price(sizes.columns(kind).map(|at| (&terms[at], Some(&usable[at]))))
                    .unwrap_or_default(),
            )
        };
        Ok(Cut {
            earns: (0..sizes.like.types().len()).map(earns).collect::<Result<_, _>>()?,
            pay: short(pay.min(MAX_PRICE.into()))?,
        })
    }
}

/// The function f; `None` where the job cannot run.
fn price<'a>(amounts: impl Iterator<Item = (&'a Term, Option<&'a UBig>)>) -> Option<UBig> {
    let mut least: Option<UBig> = None;
    for (Term { factor, above }, amount) in amounts {
        let amount = amount?;
        if above.as_ref().is_some_and(|above| amount <= above) {
            return Some(UBig::ZERO);
        } else if let Some((times, over)) = factor {
            least = least.into_iter().chain([amount * times / over]).min();
        }
    }
    least
}
