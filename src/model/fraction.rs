//! Exact fractions as text, and as the values that are printed.

use dashu_int::UBig;
use dashu_int::ops::UnsignedAbs;
use dashu_ratio::RBig;

use super::decimal::{Decimal, power_of_ten};
use crate::model::objective::Value;

/// A fraction that has no decimal of 18 digits is rounded down to about so many.
const SHOWN_DIGITS: i32 = 15;
/// No fraction of ours is longer, and a longer one would only be slow to read.
const LONGEST_TEXT: usize = 5000;

/// The number if it has a short decimal, and else a little less.
pub(crate) fn shown(number: &RBig) -> Value {
    short_decimal(number).unwrap_or_else(|| {
        let decimals = SHOWN_DIGITS - magnitude(number);
        Value::decimal(
            u64::try_from(floor(&(number * power_of_ten(decimals)))).unwrap_or(0),
            decimals,
        )
    })
}

/// A decimal where that is short, and else as in `10/3`.
pub(crate) fn text(number: &RBig) -> String {
    short_decimal(number).map_or_else(|| number.to_string(), |value| value.to_string())
}

/// Reads [`text`], and numbers with an exponent.
pub(crate) fn parse(text: &str) -> Option<RBig> {
    let whole = |text: &str| text.parse::<UBig>().ok();
    match Some(text).filter(|text| text.len() <= LONGEST_TEXT)?.split_once('/') {
        Some((above, below)) => {
            Some(RBig::from(whole(above)?) / whole(below).filter(|below| !below.is_zero())?)
        }
        None => {
            let (units, decimals) = text.split_once('.').unwrap_or((text, ""));
            let digits = whole(&format!("{units}{decimals}"));
            let plain = digits.map(|digits| power_of_ten(-(decimals.len() as i32)) * digits);
            plain.or_else(|| Decimal::parse(text).ok().filter(|n| !n.truncated).map(Decimal::exact))
        }
    }
}

/// Of a number that is not negative.
pub(crate) fn floor(number: &RBig) -> UBig {
    number.floor().unsigned_abs()
}

/// The digits before the point, or one more or less.
fn magnitude(number: &RBig) -> i32 {
    use dashu_int::ops::BitTest;
    let bits = number.numerator().bit_len() as f64 - number.denominator().bit_len() as f64;
    (bits * std::f64::consts::LOG10_2).ceil() as i32
}

fn short_decimal(number: &RBig) -> Option<Value> {
    let mut decimals = 18 - magnitude(number);
    let shifted = Some(number * power_of_ten(decimals)).filter(RBig::is_int)?;
    let mut digits = u128::try_from(floor(&shifted)).ok()?;
    while decimals > 0 && digits.is_multiple_of(10) {
        (digits, decimals) = (digits / 10, decimals - 1);
    }
    Some(Value::decimal(digits.try_into().ok()?, decimals))
}
