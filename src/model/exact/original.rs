//! The user's own numbers, where an instance has them scaled or rounded, and exact sums of them.

use dashu_int::UBig;
use dashu_int::ops::Gcd;
use dashu_ratio::RBig;

use super::costs::Costs;
use crate::model::decimal::{Decimal, power_of_ten};
use crate::model::fraction::shown;
use crate::model::instance::Instance;
use crate::model::objective::Value;
use crate::model::schedule::{Machine, Schedule};

/// Of the jobs that tie for the longest once rounded, so many are measured exactly.
const LONGEST_JOBS: usize = 100;

/// All results are in the instance's unit, which is not its tick.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Original {
    pub costs: Costs,
    pub columns: Vec<Column>,
}

/// One dimension of one type. Counted in their finest digit, its costs are whole numbers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Column {
    /// That of the finest digit.
    exponent: i16,
    /// What the finest digit is in the instance's unit.
    pub digit: RBig,
    /// What the instance takes it for, before each cost is rounded down to a tick.
    pub as_read: RBig,
    /// What it is in the user's own unit, which a speed changes and a capacity does not.
    pub own: RBig,
    has_speed: bool,
    /// Its capacity is 0, so all its costs are, and no share says that.
    pub holds_nothing: bool,
}

impl Column {
    pub fn divide_own(&mut self, speed: Decimal) {
        (self.own, self.has_speed) = (&self.own / speed.exact(), true);
    }

    /// What the instance's unit is in the user's own.
    pub fn capacity(&self) -> RBig {
        if self.holds_nothing { RBig::ZERO } else { &self.own / &self.digit }
    }

    /// So many digits in the user's own unit.
    pub fn value(&self, digits: UBig) -> Value {
        match u64::try_from(&digits) {
            Ok(digits) if !self.has_speed => Value::decimal(digits, (-self.exponent).into()),
            _ => shown(&(&self.own * digits)),
        }
    }

    /// The cost in the finest digit. One whose last digits were dropped is rounded up.
    pub fn digits(&self, cost: Decimal) -> UBig {
        let Decimal { digits, exponent, .. } = cost.rounded_up();
        match usize::try_from(exponent - self.exponent) {
            Ok(shift @ ..=19) => UBig::from(u128::from(digits) * 10u128.pow(shift as u32)),
            Ok(shift) => UBig::from(digits) * UBig::from(10u8).pow(shift),
            Err(_) => UBig::ZERO,
        }
    }

    /// In digits, the largest number that divides all these costs.
    pub(super) fn step(&self, costs: impl Iterator<Item = Decimal>) -> UBig {
        let mut step = UBig::ZERO;
        for cost in costs.filter(|cost| cost.digits > 0) {
            step = step.gcd(self.digits(cost));
            if step == UBig::ONE {
                break;
            }
        }
        step.max(UBig::ONE)
    }

    /// In digits, the costs of all jobs in these rows, each of which has so many.
    pub(super) fn total(&self, rows: impl Iterator<Item = (Option<Decimal>, usize)>) -> UBig {
        rows.filter_map(|(cost, count)| Some(self.digits(cost?) * UBig::from(count))).sum()
    }
}

impl Original {
    pub fn new(costs: Costs) -> Original {
        let mut exponents = vec![None; costs.width()];
        for ((_, at), cost) in costs.positive() {
            let (finest, exponent) =
                (&mut exponents[at], cost.rounded_up().exponent.min(cost.exponent));
            *finest = Some(exponent.min(finest.unwrap_or(exponent)));
        }
        let column = |twin: usize| {
            let exponent = exponents[twin].unwrap_or(0);
            let own = power_of_ten(exponent.into());
            Column {
                exponent,
                digit: own.clone(),
                as_read: own.clone(),
                own,
                has_speed: false,
                holds_nothing: false,
            }
        };
        Original { columns: costs.twins().into_iter().map(column).collect(), costs }
    }

    /// Multiplies each column by the quotient of its two `factors`.
    pub fn rescale(&mut self, factors: impl Fn(usize) -> (Decimal, Decimal)) {
        for (at, column) in self.columns.iter_mut().enumerate() {
            let (times, over) = factors(at);
            let factor = times.exact() / over.exact();
            column.digit *= &factor;
            column.as_read *= factor;
        }
    }

    /// The row of each job.
    pub fn rows_of_jobs(&self) -> impl Iterator<Item = usize> {
        self.costs.counts().enumerate().flat_map(|(row, count)| std::iter::repeat_n(row, count))
    }

    /// A row's costs on a type in the user's own units; none where it is barred.
    pub fn amounts(&self, row: usize, kind: usize) -> impl Iterator<Item = Value> {
        let costs = self.costs.on_type(row, kind).into_iter().flatten();
        let costs = costs.zip(&self.columns[kind * self.costs.dimensions..]);
        costs.map(|(cost, column)| column.value(column.digits(cost.rounded_down())))
    }

    /// The makespan of a schedule that has been checked.
    pub fn makespan(&self, instance: &Instance, schedule: &Schedule) -> RBig {
        let peak = |(at, loads): (usize, Vec<UBig>)| {
            &self.columns[at].digit * loads.into_iter().max().unwrap_or_default()
        };
        self.loads(instance, schedule).map(peak).max().unwrap_or_default()
    }

    /// The Lp norm of a schedule that has been checked, in ticks.
    pub fn norm(&self, instance: &Instance, schedule: &Schedule, p: f64) -> f64 {
        let mut ticks = Vec::new();
        for (at, loads) in self.loads(instance, schedule) {
            let digit = &self.columns[at].digit * power_of_ten(instance.decimals());
            ticks.extend(loads.into_iter().map(|load| (&digit * load).to_f64().value()));
        }
        let unit = ticks.iter().copied().fold(1.0, f64::max);
        unit * ticks.iter().map(|load| (load / unit).powf(p)).sum::<f64>().powf(p.recip())
    }

    /// A lower bound: the true length of a job whose length is `ticks` for the instance.
    pub fn longest_job(&self, instance: &Instance, ticks: u64) -> Option<RBig> {
        let length = |(row, (job, _)): (usize, (usize, usize))| {
            let on_type = |(kind, _)| {
                let columns = &self.columns[kind * self.costs.dimensions..];
                let costs = self.costs.on_type(row, kind)?.zip(columns);
                costs.map(|(cost, column)| &column.digit * column.digits(cost)).max()
            };
            instance.options(job).filter_map(on_type).min()
        };
        let rows = self.costs.jobs().enumerate();
        let longest = rows.filter(|(_, (job, _))| instance.length(*job) == ticks);
        longest.take(LONGEST_JOBS).filter_map(length).max().filter(|_| !self.costs.is_truncated())
    }

    /// For a lower bound in ticks, the least that the optimum can be: it is a load, and so a
    /// multiple of some column's step.
    pub fn raising(&self, instance: &Instance) -> impl Fn(u64) -> RBig {
        let tick = power_of_ten(-instance.decimals());
        let steps = if self.costs.is_truncated() { Vec::new() } else { self.steps() };
        move |ticks| {
            let bound = &tick * UBig::from(ticks);
            steps.iter().map(|step| (&bound / step).ceil() * step).min().unwrap_or(bound)
        }
    }

    /// For a makespan in ticks, the most that it can be. A machine has lost no more by rounding
    /// than all the jobs together.
    pub fn unrounding(&self, instance: &Instance) -> impl Fn(u64) -> RBig {
        let tick = power_of_ten(-instance.decimals());
        let lost = |at: usize| {
            let (kind, dimension) = (at / self.costs.dimensions, at % self.costs.dimensions);
            let work = |(job, count): (usize, usize)| {
                Some(instance.cost(job, kind)?[dimension] * count as u64)
            };
            let rounded: u64 = self.costs.jobs().filter_map(work).sum();
            let total = self.columns[at].total(self.costs.column(at).zip(self.costs.counts()));
            &self.columns[at].digit * total - &tick * UBig::from(rounded)
        };
        let columns: Vec<_> = (0..self.columns.len()).map(lost).zip(self.steps()).collect();
        move |ticks| {
            let makespan = &tick * UBig::from(ticks);
            let most = |(lost, step): &(RBig, RBig)| ((&makespan + lost) / step).floor() * step;
            columns.iter().map(most).max().unwrap_or_default()
        }
    }

    fn steps(&self) -> Vec<RBig> {
        let step = |(at, column): (usize, &Column)| {
            &column.digit * column.step(self.costs.column(at).flatten())
        };
        self.columns.iter().enumerate().map(step).collect()
    }

    /// Each column with the load of each of its machines, in digits. They come a dimension at a time.
    pub fn loads(
        &self,
        instance: &Instance,
        schedule: &Schedule,
    ) -> impl Iterator<Item = (usize, Vec<UBig>)> {
        let placed = self.placed(instance, schedule);
        (0..self.costs.dimensions).flat_map(move |dimension| {
            let at = move |kind: usize| kind * self.costs.dimensions + dimension;
            let idle = |machines| vec![UBig::ZERO; machines];
            let mut loads: Vec<_> = instance.machine_counts().into_iter().map(idle).collect();
            for &(row, Machine { kind, index }, copies) in &placed {
                let cost = self.costs.get(row, at(kind)).expect("the schedule has been checked");
                loads[kind][index] += self.columns[at(kind)].digits(cost) * UBig::from(copies);
            }
            loads.into_iter().enumerate().map(move |(kind, loads)| (at(kind), loads))
        })
    }

    /// Each row with each of its machines, and its copies there.
    fn placed(&self, instance: &Instance, schedule: &Schedule) -> Vec<(usize, Machine, usize)> {
        let counts = instance.machine_counts();
        let mut latest = Vec::from_iter(counts.into_iter().map(|count| vec![usize::MAX; count]));
        let mut placed: Vec<(usize, Machine, usize)> = Vec::new();
        for (row, &machine) in self.rows_of_jobs().zip(schedule.assignment()) {
            let latest = &mut latest[machine.kind][machine.index];
            match placed.get_mut(*latest).filter(|entry| entry.0 == row) {
                Some((.., copies)) => *copies += 1,
                None => {
                    *latest = placed.len();
                    placed.push((row, machine, 1));
                }
            }
        }
        placed
    }
}
