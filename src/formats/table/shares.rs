//! Dimensions in different units become comparable as shares of a machine's capacity.

use super::{BARRED, Table};
use crate::formats::capacity::{Amount, Axes, Capacity};
use crate::formats::decimal::Decimal;
use crate::formats::error::{Fault, quoted, shell_word};
use crate::formats::units::Unit;

/// A dimension whose costs add up to this many times another's is likely in another unit.
const SUSPECT_RATIO: f64 = 20.0;

impl Table {
    /// Divides each cost by its capacity, rounding down, and makes the deadline a share. Returns
    /// the decimals from which on rounding cannot make an overfull machine look as if it fits.
    pub(super) fn divide_by(
        &mut self,
        capacity: &Capacity,
        deadline: Option<Amount>,
    ) -> Result<i32, Fault> {
        let axes = self.axes();
        let given = capacity.resolve(&axes)?;
        let deadline = deadline.map(|deadline| deadline.0);
        let mut capacities = Vec::new();
        for (at, capacity) in given.iter().enumerate() {
            // The deadline stands in for a whole dimension, never for a type that was forgotten.
            let mut of_dimension = given.iter().skip(at % self.dimensions).step_by(self.dimensions);
            let stand_in = deadline.filter(|d| d.digits > 0 && of_dimension.all(Option::is_none));
            capacities.push(capacity.or(stand_in).ok_or_else(|| axes.missing(at))?);
        }
        let highest_share = deadline.filter(|_| !given.contains(&None)).unwrap_or(Decimal::ONE);
        self.deadline = Some(highest_share);

        // An overfull machine is over by at least the last digit of a cost or of what it may hold,
        // while rounding takes less than a tick from each job.
        let cost_decimals =
            if self.truncated { i16::MAX.into() } else { self.decimals_needed(i32::MAX) };
        let harmless = |capacity: &Decimal| {
            let room_decimals = -i32::from(capacity.exponent + highest_share.exponent);
            capacity.magnitude() + cost_decimals.max(room_decimals)
        };
        let jobs = Decimal::from_whole(self.jobs() as u128).magnitude();
        let harmless = jobs + capacities.iter().map(harmless).max().unwrap_or(0);

        for (at, &capacity) in (0..self.digits.len()).zip(capacities.iter().cycle()) {
            if self.digits[at] != BARRED {
                let share = self.entry(at).over(capacity);
                (self.digits[at], self.exponents[at]) = (share.digits, share.exponent);
                self.truncated |= share.truncated;
            }
        }
        let discounts = capacities.iter().map(|&capacity| self.bound_discount.over(capacity));
        let largest = discounts.max_by(|a, b| a.approximate().total_cmp(&b.approximate()));
        self.bound_discount = largest.unwrap_or_default();
        Ok(harmless)
    }

    /// Unnamed dimensions come from benchmark sets and generators, where they share a scale.
    pub(super) fn mixed_units_warning(&self) -> Option<String> {
        let names = self.dimension_names.as_ref().filter(|names| names.len() > 1)?;
        let units: Vec<Unit> = names.iter().filter_map(|name| Unit::ending(name)).collect();
        let has_two_units = units.iter().any(|&unit| unit != units[0]);
        if !(self.has_mixed_units || has_two_units || self.has_scales_apart()) {
            return None;
        }
        let names = || names.iter().take(16);
        let example = names().map(|name| format!("{name}=N")).collect::<Vec<_>>().join(",");
        Some(format!(
            "the dimensions {} seem to be in different units, but the makespan compares their \
             numbers as they are; give what a machine holds of each, as in --capacity {}, with \
             TYPE.DIMENSION=N where types differ",
            names().map(|name| quoted(name)).collect::<Vec<_>>().join(", "),
            shell_word(&example)
        ))
    }

    fn has_scales_apart(&self) -> bool {
        let mut sums = vec![0.0; self.dimensions];
        for at in (0..self.digits.len()).filter(|&at| self.digits[at] != BARRED) {
            sums[at % self.dimensions] += self.entry(at).approximate();
        }
        let largest = sums.iter().copied().fold(0.0, f64::max);
        sums.iter().any(|&sum| sum > 0.0 && sum * SUSPECT_RATIO < largest)
    }

    fn axes(&self) -> Axes<'_> {
        let numbers = || (0..self.dimensions).map(|number| number.to_string()).collect();
        Axes {
            types: self.types.iter().map(|(name, _)| name.as_str()).collect(),
            dimensions: self.dimension_names.clone().unwrap_or_else(numbers),
            is_named: self.dimension_names.is_some(),
        }
    }
}
