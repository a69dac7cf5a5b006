//! Non-negative decimal numbers, read without passing through floating point.

use std::fmt;

use dashu_int::UBig;
use dashu_ratio::RBig;

/// Significant digits kept. A cost in ticks has at most 16, so any more are rounded off anyway.
const PRECISION: u32 = 18;
/// Numbers are below 10 to this power.
const MAX_MAGNITUDE: i64 = 100;
/// Numbers far below any tick are all alike.
const MIN_EXPONENT: i64 = -1000;

/// `digits` × 10^`exponent`, with no trailing zero in `digits`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(crate) struct Decimal {
    pub digits: u64,
    pub exponent: i16,
    /// Whether digits beyond the precision were dropped, so that the true number is larger.
    pub truncated: bool,
}

/// Why text is not a [`Decimal`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NumberError {
    NotANumber,
    Negative,
    TooLarge,
}

impl Decimal {
    pub const ONE: Decimal = Decimal { digits: 1, exponent: 0, truncated: false };

    /// Reads forms such as `12`, `+0.50`, `.5`, `3.` and `1.2E+03`.
    pub fn parse(text: &str) -> Result<Decimal, NumberError> {
        let (negative, text) = split_sign(text.as_bytes());
        let end = text.iter().position(|byte| matches!(byte, b'e' | b'E')).unwrap_or(text.len());
        let mut exponent = text.get(end + 1..).map_or(Ok(0), parse_exponent)?;
        let (mut digits, mut truncated, mut in_fraction) = (0u64, false, false);
        for &byte in &text[..end] {
            match byte {
                b'.' if !in_fraction => in_fraction = true,
                b'0'..=b'9' if digits < 10u64.pow(PRECISION - 1) => {
                    digits = digits * 10 + u64::from(byte - b'0');
                    exponent -= i64::from(in_fraction);
                }
                b'0'..=b'9' => {
                    truncated |= byte != b'0';
                    exponent += i64::from(!in_fraction);
                }
                _ => return Err(NumberError::NotANumber),
            }
        }
        if end == usize::from(in_fraction) {
            return Err(NumberError::NotANumber);
        }
        if digits == 0 {
            return Ok(Decimal::default());
        }
        if negative {
            return Err(NumberError::Negative);
        }
        while digits.is_multiple_of(10) {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        if exponent + i64::from(digits.ilog10()) >= MAX_MAGNITUDE {
            return Err(NumberError::TooLarge);
        }
        Ok(Decimal { digits, exponent: exponent.max(MIN_EXPONENT) as i16, truncated })
    }

    pub fn from_whole(number: u128) -> Decimal {
        Decimal::parse(&number.to_string()).expect("a u128 is below 1e100")
    }

    /// The first 18 digits of a number that has finitely many, and none below 10^`exponent`.
    pub fn of_exact(number: &RBig, exponent: i16) -> Result<Decimal, NumberError> {
        Decimal::parse(&format!("{}e{exponent}", (number / power_of_ten(exponent.into())).floor()))
    }

    /// So many ticks of 10^−`decimals`, up to 10^18.
    pub fn from_ticks(ticks: u64, decimals: i32) -> Decimal {
        if ticks == 0 {
            return Decimal::default();
        }
        let (mut digits, mut exponent) = (ticks, -decimals as i16);
        while digits.is_multiple_of(10) {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Decimal { digits, exponent, truncated: false }
    }

    /// The number as a fraction, without any digits that were dropped.
    pub fn exact(self) -> RBig {
        power_of_ten(self.exponent.into()) * UBig::from(self.digits)
    }

    /// Without the digits that were dropped.
    pub fn rounded_down(self) -> Decimal {
        Decimal { truncated: false, ..self }
    }

    /// The least number within the precision that is not below the true one.
    pub fn rounded_up(self) -> Decimal {
        let Some(last) = self.digits.checked_ilog10().filter(|_| self.truncated) else {
            return self;
        };
        let shift = PRECISION - 1 - last;
        Decimal::from_ticks(
            self.digits * 10u64.pow(shift) + 1,
            shift as i32 - i32::from(self.exponent),
        )
    }

    /// The quotient, rounded down. The divisor is above 0.
    pub fn over(self, divisor: Decimal) -> Decimal {
        let Some(last) = self.digits.checked_ilog10() else { return self };
        // Shifted so, the digits' quotient has at most the precision, and at least one digit less.
        let shift = PRECISION - 1 + divisor.digits.ilog10() - last;
        let (dividend, by) = (u128::from(self.digits) * 10u128.pow(shift), divisor.digits.into());
        let (mut digits, mut exponent) =
            ((dividend / by) as u64, self.exponent - divisor.exponent - shift as i16);
        while digits.is_multiple_of(10) {
            (digits, exponent) = (digits / 10, exponent + 1);
        }
        Decimal { digits, exponent, truncated: self.truncated || !dividend.is_multiple_of(by) }
    }

    /// The number is below 10 to this power.
    pub fn magnitude(self) -> i32 {
        i32::from(self.exponent) + self.digits.checked_ilog10().map_or(0, |last| last as i32 + 1)
    }

    /// For guesses about a file, never for a cost.
    pub fn approximate(self) -> f64 {
        self.digits as f64 * 10f64.powi(self.exponent.into())
    }

    /// The number in ticks of 10^−`decimals`, rounded down; `None` if that overflows.
    pub fn floor_ticks(self, decimals: i32) -> Option<u64> {
        let shift = i32::from(self.exponent) + decimals;
        match 10u64.checked_pow(shift.unsigned_abs()) {
            Some(power) if shift >= 0 => self.digits.checked_mul(power),
            Some(power) => Some(self.digits / power),
            None => (shift < 0 || self.digits == 0).then_some(0),
        }
    }

    /// The number in ticks, if that is a whole number.
    pub fn exact_ticks(self, decimals: i32) -> Option<u64> {
        let whole = self.digits == 0 || i32::from(self.exponent) + decimals >= 0;
        self.floor_ticks(decimals).filter(|_| whole && !self.truncated)
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = usize::from(self.exponent.unsigned_abs());
        match self.exponent {
            0..=9 => write!(f, "{}{}", self.digits, "0".repeat(places)),
            -20..0 => {
                let digits = format!("{:0>width$}", self.digits, width = places + 1);
                let (whole, fraction) = digits.split_at(digits.len() - places);
                write!(f, "{whole}.{fraction}")
            }
            exponent => write!(f, "{}e{exponent}", self.digits),
        }
    }
}

pub(crate) fn power_of_ten(exponent: i32) -> RBig {
    let power = RBig::from(UBig::from(10u8).pow(exponent.unsigned_abs() as usize));
    if exponent < 0 { RBig::ONE / power } else { power }
}

/// Reads a count, which a spreadsheet may have written as `8.0` or `1E+3`.
pub(crate) fn parse_count(text: &str) -> Option<usize> {
    Decimal::parse(text).ok()?.exact_ticks(0)?.try_into().ok()
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn parse_exponent(text: &[u8]) -> Result<i64, NumberError> {
    let (negative, digits) = split_sign(text);
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return Err(NumberError::NotANumber);
    }
    // The cap is beyond the length of any file, so no run of zeros can make up for it.
    let size =
        digits.iter().fold(0, |size, byte| (size * 10 + i64::from(byte - b'0')).min(1 << 40));
    Ok(if negative { -size } else { size })
}
