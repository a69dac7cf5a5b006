//! What is minimised, and its values in the user's units.

use std::fmt;

use super::instance::Instance;

/// What a schedule is judged by.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Objective {
    /// The largest load over all machines and dimensions.
    #[default]
    Makespan,
    /// The Lp norm of the machines' loads, for a real p > 1.
    Norm(f64),
}

/// An objective value or a bound. A makespan is exact; a norm is an `f64`.
/// It prints in the user's units, as a valid JSON number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Value {
    amount: Amount,
    decimals: i32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Amount {
    Exact(u64),
    Real(f64),
}

impl Value {
    /// An exact number of the instance's ticks.
    pub fn from_ticks(instance: &Instance, ticks: u64) -> Value {
        Value { amount: Amount::Exact(ticks), decimals: instance.decimals() }
    }

    /// `digits` × 10^−`decimals`, whatever the instance's tick is.
    pub(crate) fn decimal(digits: u64, decimals: i32) -> Value {
        Value { amount: Amount::Exact(digits), decimals }
    }

    pub(crate) fn from_real_ticks(instance: &Instance, ticks: f64) -> Value {
        Value { amount: Amount::Real(ticks), decimals: instance.decimals() }
    }

    pub(crate) fn times(self, factor: u64) -> Value {
        let amount = match self.amount {
            Amount::Exact(ticks) => Amount::Exact(ticks * factor),
            Amount::Real(ticks) => Amount::Real(ticks * factor as f64),
        };
        Value { amount, ..self }
    }

    /// The exact number of ticks; `None` for a norm.
    pub fn ticks(self) -> Option<u64> {
        match self.amount {
            Amount::Exact(ticks) => Some(ticks),
            Amount::Real(_) => None,
        }
    }

    /// The value in ticks, exact for every makespan.
    pub(crate) fn real_ticks(self) -> f64 {
        match self.amount {
            Amount::Exact(ticks) => ticks as f64,
            Amount::Real(ticks) => ticks,
        }
    }

    /// The nearest `f64`, in the user's units.
    pub fn to_f64(self) -> f64 {
        if self.decimals == 0 {
            return self.real_ticks();
        }
        // Moving the point in text rounds once; dividing by a power of ten may round twice.
        let shifted = format!("{}e{}", self.real_ticks(), -self.decimals);
        shifted.parse().expect("a float followed by an exponent is a float")
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Amount::Exact(ticks) = self.amount else { return self.to_f64().fmt(f) };
        let places = self.decimals.unsigned_abs() as usize;
        if self.decimals <= 0 {
            let zeros = if ticks == 0 { 0 } else { places };
            return f.pad_integral(true, "", &format!("{ticks}{}", "0".repeat(zeros)));
        }
        let digits = format!("{ticks:0>width$}", width = places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        match fraction.trim_end_matches('0') {
            "" => f.pad_integral(true, "", whole),
            fraction => f.pad_integral(true, "", &format!("{whole}.{fraction}")),
        }
    }
}
