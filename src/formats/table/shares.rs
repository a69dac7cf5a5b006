//! Dimensions in different units become comparable as shares of a machine's capacity.

use super::rows::Table;
use crate::formats::capacity::Capacity;
use crate::formats::error::{Fault, blanks, listed, quoted};
use crate::formats::options::ReadOptions;
use crate::formats::units::Unit;
use crate::model::decimal::Decimal;

/// A dimension whose costs add up to this many times another's is likely in another unit.
const SUSPECT_RATIO: f64 = 20.0;

impl Table {
    /// Takes in the options' deadline and capacity. For a capacity, returns the decimals from which
    /// on rounding cannot make an overfull machine look as if it fits.
    pub(super) fn apply_limits(&mut self, options: &ReadOptions) -> Result<Option<i32>, Fault> {
        let asks_anew = options.catalogue.is_some()
            || options.capacity.is_some()
            || options.deadline.is_some()
            || options.vary.is_some();
        if self.minimised.is_some() && asks_anew {
            return Err(Fault::new("it has hard limits already; read its costs again for others"));
        }
        let limits = [&options.capacity, &options.each_fits].into_iter().flatten();
        let mut amounts = limits.flat_map(Capacity::amounts).chain(options.deadline);
        if amounts.any(|amount| amount.is_duration) && !self.units.contains(&Some(Unit::SECONDS)) {
            let mend = "if they are in another, write the limit as a plain number of that";
            self.warnings.push(format!("the costs have no unit, so seconds were assumed; {mend}"));
        }
        let given = match (&options.capacity, self.capacities.take()) {
            (Some(_), Some(_)) => {
                return Err(Fault::new("the file has its own capacities; drop --capacity"));
            }
            (Some(capacity), _) => Some(capacity.resolve("--capacity", &self.axes())?),
            (_, own) => own.map(|own| own.into_iter().map(Some).collect()),
        };
        let given = match &options.catalogue {
            Some(list) => self.capacities_from(list, given, options.deadline.is_some())?,
            None => given,
        };
        if let Some(given) = given {
            return self.divide_by(&given, options).map(Some);
        }
        if let Some(deadline) = options.deadline {
            let axes = self.axes();
            (0..self.dimensions()).try_for_each(|at| axes.check_deadline(deadline, at))?;
            self.deadline = Some(deadline.number);
        }
        self.warnings.extend(self.mixed_units_warning());
        Ok(None)
    }

    /// Divides each cost by its capacity, rounding down, and makes the deadline a share.
    fn divide_by(
        &mut self,
        given: &[Option<Decimal>],
        options: &ReadOptions,
    ) -> Result<i32, Fault> {
        let (axes, dimensions, deadline) = (self.axes(), self.dimensions(), options.deadline);
        // Only a whole dimension can be left out, never a type that was forgotten.
        let is_left_out = |&dimension: &usize| {
            given.iter().skip(dimension).step_by(dimensions).all(Option::is_none)
        };
        let left_out = Vec::from_iter((0..dimensions).filter(is_left_out));
        let is_open = options.is_open_ended && deadline.is_none() && options.vary.is_none();
        let minimised = left_out.first().copied().filter(|_| is_open && left_out.len() == 1);
        let mut capacities = Vec::new();
        for (at, capacity) in given.iter().enumerate() {
            let dimension = at % dimensions;
            let stand_in = deadline.filter(|_| left_out.contains(&dimension));
            stand_in.map_or(Ok(()), |deadline| axes.check_deadline(deadline, dimension))?;
            let stand_in = stand_in.map(|deadline| deadline.number);
            let own_unit = (minimised == Some(dimension)).then_some(Decimal::ONE);
            let why = match left_out.contains(&dimension) {
                true if is_open => "as only the one dimension to minimise may be left out",
                true if options.vary.is_some() => "or give --deadline",
                _ => "as every dimension needs one on every type",
            };
            let missing = || axes.missing("--capacity", at, why, left_out.contains(&dimension));
            capacities.push(capacity.or(stand_in).or(own_unit).ok_or_else(missing)?);
        }
        if minimised.is_some() && self.bound_discount.digits > 0 {
            return Err(Fault::new("with negative sizes, give a --capacity for every dimension"));
        }
        self.minimised = minimised;
        self.deadline = Some(match deadline.filter(|_| !given.contains(&None)) {
            None => Decimal::ONE,
            Some(share) if options.catalogue.is_some() && share.number.approximate() > 1.0 => {
                return Err(Fault::new(
                    "every dimension has a capacity, so --deadline would be a share of that; drop \
                     it, or give a number up to 1",
                ));
            }
            Some(share) if !share.is_duration => share.number,
            Some(_) => {
                return Err(Fault::new(
                    "every dimension has a capacity, so --deadline is the highest share and no \
                     duration; give a number such as 0.8, or take the time out of --capacity",
                ));
            }
        });

        let is_empty = Vec::from_iter(capacities.iter().map(|capacity| capacity.digits == 0));
        if is_empty.contains(&true) {
            self.bar_from_empty(&is_empty)?;
            let columns = &mut std::sync::Arc::make_mut(self.keep_original()).columns;
            for at in (0..is_empty.len()).filter(|&at| is_empty[at]) {
                (columns[at].holds_nothing, capacities[at]) = (true, Decimal::ONE);
            }
        }

        // An overfull machine is over by at least the last digit of a cost or of what it holds,
        // while rounding takes less than a tick from each job. The highest share plays no part, so
        // that the tick is the same for every command.
        let cost_decimals = if self.costs.is_truncated() {
            i16::MAX.into()
        } else {
            self.decimals_needed(i32::MAX)
        };
        let harmless = |capacity: &Decimal| {
            capacity.magnitude() + cost_decimals.max(-i32::from(capacity.exponent))
        };
        let jobs = Decimal::from_whole(self.jobs as u128).magnitude();
        let harmless = jobs + capacities.iter().map(harmless).max().unwrap_or(0);

        self.rescale(|at| (Decimal::ONE, capacities[at])).divide(&capacities);
        let discounts = capacities.iter().map(|&capacity| self.bound_discount.over(capacity));
        let largest = discounts.max_by(|a, b| a.approximate().total_cmp(&b.approximate()));
        self.bound_discount = largest.unwrap_or_default();
        Ok(harmless)
    }

    /// Unnamed dimensions come from benchmark sets and generators, where they share a scale.
    fn mixed_units_warning(&self) -> Option<String> {
        let names = self.dimension_names.as_ref().filter(|names| names.len() > 1)?;
        let units: Vec<Unit> = names.iter().filter_map(|name| Unit::ending(name)).collect();
        let has_two_units = units.iter().any(|&unit| unit != units[0]);
        if !(self.has_mixed_units || has_two_units || self.has_scales_apart()) {
            return None;
        }
        Some(format!(
            "the dimensions {} seem to be in different units, but the makespan compares their \
             numbers as they are; give what a machine holds of each, as in --capacity {}, with \
             TYPE.DIMENSION=N where types differ",
            listed(names.iter().map(|name| quoted(name))),
            blanks(names)
        ))
    }

    fn has_scales_apart(&self) -> bool {
        let mut sums = vec![0.0; self.dimensions()];
        for column in 0..self.width() {
            let work = self.column(column).map(|(cost, count)| cost.approximate() * count as f64);
            sums[column % self.dimensions()] += work.sum::<f64>();
        }
        let largest = sums.iter().copied().fold(0.0, f64::max);
        sums.iter().any(|&sum| sum > 0.0 && sum * SUSPECT_RATIO < largest)
    }
}
