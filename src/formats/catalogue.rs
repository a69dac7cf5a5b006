//! The machines that a mix may have, with their prices.

use dashu_int::UBig;
use dashu_int::ops::Gcd;
use dashu_ratio::RBig;

use super::by_type::Prices;
use super::error::{Fault, quoted, suggestion};
use super::machines::{Machines, find_name};
use crate::model::decimal::{Decimal, power_of_ten};
use crate::model::limits::MAX_MACHINES;
use crate::proof::certificate::Offer;

/// A type's price if it is for sale, and the most machines that can be had of it.
pub(super) type Listing = (Option<Decimal>, Option<usize>);

/// The dearest mix stays below this many units, so that no sum of prices overflows.
const MOST_UNITS: u64 = 1 << 62;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Catalogue {
    /// For each type. One that is not for sale has the price 0, and its count as least and most.
    pub offers: Vec<Offer>,
    /// What the offers' prices count: the largest amount that divides all prices.
    pub unit: RBig,
}

impl Catalogue {
    /// `given` prices and `counted` limits take the place of those that a file has `listed`.
    pub(super) fn new(
        types: &[(String, usize)],
        mut listed: Vec<Listing>,
        given: Option<&Prices>,
        counted: Option<&Machines>,
        jobs: usize,
    ) -> Result<Catalogue, Fault> {
        let names: Vec<&str> = types.iter().map(|(name, _)| name.as_str()).collect();
        listed.resize(types.len(), (None, None));
        for (name, price) in given.map_or(&[][..], |prices| &prices.0) {
            let only = (name.is_empty() && names.len() == 1).then_some(0);
            let kind = only.or(find_name(&names, name)).ok_or_else(|| {
                let (mend, name) = (suggestion(name, &names), quoted(name));
                Fault::new(format!("--price names {name}, which is no type here; {mend}"))
            })?;
            listed[kind].0 = Some(*price);
        }
        match counted {
            Some(Machines::Total(total)) if types.len() == 1 => listed[0].1 = Some(*total),
            Some(Machines::PerType(counts)) => {
                for (name, count) in counts {
                    find_name(&names, name).inspect(|&kind| listed[kind].1 = Some(*count));
                }
            }
            _ => {}
        }
        let prices = || listed.iter().filter_map(|(price, _)| price.filter(|p| p.digits > 0));
        let digit = power_of_ten(prices().map(|price| price.exponent).min().unwrap_or(0).into());
        let in_digits = |price: Decimal| UBig::try_from((price.exact() / &digit).floor());
        let divisor = prices().flat_map(in_digits).reduce(Gcd::gcd).unwrap_or(UBig::ONE);
        let unit = digit * divisor;
        let dearest = MOST_UNITS / (types.len() * jobs.max(MAX_MACHINES)) as u64;
        let offer = |(&(price, most), &(_, count)): (&Listing, &(String, usize))| {
            let Some(price) = price else {
                return Some(Offer { price: 0, least: count, most: Some(count) });
            };
            let price = u64::try_from((price.exact() / &unit).floor()).ok()?;
            (price <= dearest).then_some(Offer { price, least: 0, most })
        };
        let offers = listed.iter().zip(types).map(offer).collect::<Option<_>>();
        let too_fine = "the prices have too many digits to add up; round them to six decimals";
        Ok(Catalogue { offers: offers.ok_or_else(|| Fault::new(too_fine))?, unit })
    }

    pub fn money(&self, units: u64) -> RBig {
        &self.unit * UBig::from(units)
    }

    /// The price of so many machines of each type, in units.
    pub fn price(&self, counts: &[usize]) -> u64 {
        Offer::total(&self.offers, counts)
    }
}

impl Offer {
    /// Whether a mix has as many as it uses, and not a fixed count.
    pub(crate) fn varies(&self) -> bool {
        self.price > 0 || self.most != Some(self.least)
    }
}
