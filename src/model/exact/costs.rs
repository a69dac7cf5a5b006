//! Rows of decimal costs. A row stands for so many equal jobs.

use std::collections::TryReserveError;

use crate::model::decimal::Decimal;
use crate::model::instance::Instance;

/// Stands for the digits of a cost where the job cannot run.
const BARRED: u64 = u64::MAX;
/// Set in the digits of a cost that is [`truncated`](Decimal::truncated).
const TRUNCATED: u64 = 1 << 62;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Costs {
    pub types: usize,
    pub dimensions: usize,
    /// Indexed by row, type and dimension. Apart, they take 10 bytes a cost and not 16.
    digits: Vec<u64>,
    exponents: Vec<i16>,
    counts: Vec<u32>,
}

impl Costs {
    pub fn new(types: usize, dimensions: usize) -> Costs {
        Costs { types, dimensions, digits: Vec::new(), exponents: Vec::new(), counts: Vec::new() }
    }

    pub fn of(instance: &Instance) -> Result<Costs, TryReserveError> {
        let mut costs = Costs::new(instance.types().len(), instance.dimensions());
        for_each_row(instance, |_, row, count| costs.push(row, count as u32)).map(|()| costs)
    }

    /// The columns: K × D.
    pub fn width(&self) -> usize {
        self.types * self.dimensions
    }

    pub fn rows(&self) -> usize {
        self.counts.len()
    }

    /// The number of jobs in each row.
    pub fn counts(&self) -> impl Iterator<Item = usize> {
        self.counts.iter().map(|&count| count as usize)
    }

    /// Each row's first job and its number of jobs.
    pub fn jobs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.counts().scan(0, |next, count| Some((std::mem::replace(next, *next + count), count)))
    }

    pub fn push(&mut self, row: &[Option<Decimal>], count: u32) -> Result<(), TryReserveError> {
        self.digits.try_reserve(row.len())?;
        self.exponents.try_reserve(row.len())?;
        self.counts.try_reserve(1)?;
        self.digits.extend(row.iter().map(|cost| cost.map_or(BARRED, marked_digits)));
        self.exponents.extend(row.iter().map(|cost| cost.map_or(0, |cost| cost.exponent)));
        self.counts.push(count);
        Ok(())
    }

    /// Drops the rows that stand for no job, and their items in a list that goes `beside` them.
    pub fn drop_empty_rows<T>(&mut self, beside: &mut Vec<T>) {
        fn retain<T>(items: &mut Vec<T>, width: usize, counts: &[u32]) {
            let mut at = 0..;
            items.retain(|_| at.next().is_some_and(|at: usize| counts[at / width] > 0));
        }
        if self.counts.contains(&0) {
            let width = self.width();
            retain(&mut self.digits, width, &self.counts);
            retain(&mut self.exponents, width, &self.counts);
            retain(beside, 1, &self.counts);
            self.counts.retain(|&count| count > 0);
        }
    }

    /// Replaces each cost, given its column.
    pub fn change(&mut self, change: impl Fn(Decimal, usize) -> Decimal) {
        for (at, column) in (0..self.digits.len()).zip((0..self.width()).cycle()) {
            if let Some(cost) = self.at(at).map(|cost| change(cost, column)) {
                (self.digits[at], self.exponents[at]) = (marked_digits(cost), cost.exponent);
            }
        }
    }

    pub fn is_truncated(&self) -> bool {
        self.digits.iter().any(|&digits| digits != BARRED && digits & TRUNCATED != 0)
    }

    pub fn get(&self, row: usize, column: usize) -> Option<Decimal> {
        self.at(row * self.width() + column)
    }

    /// Equal for rows with equal costs.
    pub fn row(&self, row: usize) -> (&[u64], &[i16]) {
        let all = row * self.width()..(row + 1) * self.width();
        (&self.digits[all.clone()], &self.exponents[all])
    }

    /// Each row's cost in one column.
    pub fn column(&self, column: usize) -> impl Iterator<Item = Option<Decimal>> {
        (0..self.rows()).map(move |row| self.get(row, column))
    }

    /// A row's cost on a type, in each dimension.
    pub fn on_type(&self, row: usize, kind: usize) -> Option<impl Iterator<Item = Decimal>> {
        let start = row * self.width() + kind * self.dimensions;
        let costs = (start..start + self.dimensions).filter_map(|at| self.at(at));
        (self.digits[start] != BARRED).then_some(costs)
    }

    /// The costs above 0, each after its index: row × width + column.
    pub fn positive(&self) -> impl DoubleEndedIterator<Item = (usize, Decimal)> {
        let all = (0..self.digits.len()).filter_map(|at| Some((at, self.at(at)?)));
        all.filter(|(_, cost)| cost.digits > 0)
    }

    fn at(&self, at: usize) -> Option<Decimal> {
        let (digits, exponent) = (self.digits[at], self.exponents[at]);
        let truncated = digits & TRUNCATED != 0;
        (digits != BARRED).then_some(Decimal { digits: digits & !TRUNCATED, exponent, truncated })
    }
}

/// Visits each run of equal jobs that have one name: that name, their costs and their number.
pub(crate) fn for_each_row<E>(
    instance: &Instance,
    mut visit: impl FnMut(Option<&str>, &[Option<Decimal>], usize) -> Result<(), E>,
) -> Result<(), E> {
    let decimal = |ticks| Decimal::from_ticks(ticks, instance.decimals());
    // A run of equal jobs has its name stored once, so the address tells it apart.
    let look = |job| (instance.group_of(job), instance.job_name(job).map(str::as_ptr));
    let (mut job, mut row) = (0, Vec::new());
    while job < instance.jobs() {
        let first = look(job);
        let count = (job..instance.jobs()).take_while(|&other| look(other) == first).count();
        row.clear();
        for cost in (0..instance.types().len()).map(|kind| instance.cost(job, kind)) {
            row.extend((0..instance.dimensions()).map(|at| Some(decimal(cost?[at]))));
        }
        visit(instance.job_name(job), &row, count)?;
        job += count;
    }
    Ok(())
}

fn marked_digits(cost: Decimal) -> u64 {
    if cost.truncated { cost.digits | TRUNCATED } else { cost.digits }
}
