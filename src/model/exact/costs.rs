//! Rows of decimal costs. A row stands for so many equal jobs.
//!
//! Where the types differ only in what they hold, the costs are *shared*: a row is stored once, as its sizes.

use std::collections::TryReserveError;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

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
    /// For shared costs: what each column divides a size by. A 0 bars the jobs that need any. Otherwise it is empty.
    divisors: Vec<Decimal>,
}

impl Costs {
    pub fn new(types: usize, dimensions: usize) -> Costs {
        let (digits, exponents, counts, divisors) = Default::default();
        Costs { types, dimensions, digits, exponents, counts, divisors }
    }

    pub fn of(instance: &Instance) -> Result<Costs, TryReserveError> {
        let mut costs = Costs::new(instance.types().len(), instance.dimensions());
        for_each_row(instance, |_, row, count| costs.push(row, count as u32)).map(|()| costs)
    }

    /// The columns: K × D.
    pub fn width(&self) -> usize {
        self.types * self.dimensions
    }

    fn stored_width(&self) -> usize {
        if self.is_shared() { self.dimensions } else { self.width() }
    }

    pub fn is_shared(&self) -> bool {
        !self.divisors.is_empty()
    }

    /// Makes the costs of one type those of so many.
    pub fn share(&mut self, types: usize) {
        assert_eq!(self.stored_width(), self.dimensions);
        (self.types, self.divisors) = (types, vec![Decimal::ONE; types * self.dimensions]);
    }

    /// The costs of one type, if all types have the same.
    pub fn of_any_type(&self) -> Option<Costs> {
        let (mut one, width) = (Costs::new(1, self.dimensions), self.stored_width());
        for (row, &count) in self.counts.iter().enumerate() {
            let stored = |column: usize| self.at(row * width + column);
            let first = Vec::from_iter((0..self.dimensions).map(stored));
            (0..width).all(|at| stored(at) == first[at % self.dimensions]).then_some(())?;
            one.push(&first, count).ok()?;
        }
        self.divisors.iter().all(|&divisor| divisor == Decimal::ONE).then_some(one)
    }

    /// Bars each job from the types that lack something that it needs. Shared costs must not be divided yet.
    pub fn bar_from(&mut self, is_lacking: &[bool]) {
        if !self.is_shared() {
            let by_type = is_lacking.chunks(self.dimensions).cycle();
            for (cost, lacks) in self.digits.chunks_mut(self.dimensions).zip(by_type) {
                if cost.iter().zip(lacks).any(|(&digits, &lacks)| lacks && digits & !TRUNCATED > 0)
                {
                    cost.fill(BARRED);
                }
            }
        }
        let lacking = self.divisors.iter_mut().zip(is_lacking).filter(|(_, lacks)| **lacks);
        lacking.for_each(|(divisor, _)| *divisor = Decimal::default());
    }

    /// Divides each cost by its column's capacity, rounding down.
    pub fn divide(&mut self, capacities: &[Decimal]) {
        if !self.is_shared() {
            return self.change(|cost, column| cost.over(capacities[column]));
        }
        let held = self.divisors.iter_mut().zip(capacities).filter(|(own, _)| own.digits > 0);
        held.for_each(|(divisor, &capacity)| *divisor = capacity);
    }

    /// Which dimensions a type of shared costs lacks.
    fn lacking(&self, kind: usize) -> Vec<bool> {
        let divisors = &self.divisors[kind * self.dimensions..][..self.dimensions];
        divisors.iter().map(|divisor| divisor.digits == 0).collect()
    }

    /// For each column, the first that is known to have the same costs.
    pub fn twins(&self) -> Vec<usize> {
        let mut firsts = FxHashMap::default();
        let twin = |column: usize| {
            let Some(&divisor) = self.divisors.get(column) else { return column };
            let key = (self.lacking(column / self.dimensions), column % self.dimensions, divisor);
            *firsts.entry(key).or_insert(column)
        };
        (0..self.width()).map(twin).collect()
    }

    /// Some of these types, on which each row has its largest cost among them.
    pub fn dearest_types(&self, kinds: impl Iterator<Item = usize>) -> Vec<usize> {
        if !self.is_shared() {
            return kinds.collect();
        }
        let mut smallest = FxHashMap::default();
        for (kind, d) in kinds.flat_map(|kind| (0..self.dimensions).map(move |d| (kind, d))) {
            let own = (self.divisors[kind * self.dimensions + d].exact(), kind);
            let least = smallest.entry((self.lacking(kind), d)).or_insert_with(|| own.clone());
            *least = own.min(least.clone());
        }
        let mut dearest = Vec::from_iter(smallest.into_values().map(|(_, kind)| kind));
        dearest.sort_unstable();
        dearest.dedup();
        dearest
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
            let width = self.stored_width();
            retain(&mut self.digits, width, &self.counts);
            retain(&mut self.exponents, width, &self.counts);
            retain(beside, 1, &self.counts);
            self.counts.retain(|&count| count > 0);
        }
    }

    pub fn with_rows(&self, rows: &[usize]) -> Costs {
        Costs {
            digits: rows.iter().flat_map(|&row| self.row(row).0).copied().collect(),
            exponents: rows.iter().flat_map(|&row| self.row(row).1).copied().collect(),
            counts: rows.iter().map(|&row| self.counts[row]).collect(),
            divisors: self.divisors.clone(),
            ..*self
        }
    }

    /// A row for each list, with the sum of so many jobs of each of its rows. It is barred where one of them is.
    /// `None` if a sum is too large, or a cost has lost digits.
    pub fn summed(&self, lists: &[Vec<(usize, usize)>]) -> Option<Costs> {
        let mut sums =
            Costs { divisors: self.divisors.clone(), ..Costs::new(self.types, self.dimensions) };
        let width = self.stored_width();
        for list in lists {
            let sum = |column: usize| {
                let costs =
                    list.iter().map(|&(row, count)| Some((self.at(row * width + column)?, count)));
                let Some(costs) = costs.collect::<Option<Vec<_>>>() else { return Some(None) };
                if let [(cost, 1)] = costs[..] {
                    return Some(Some(cost));
                }
                let finest = costs.iter().map(|(cost, _)| cost.exponent).min()?;
                let exact = costs
                    .iter()
                    .fold(RBig::ZERO, |sum, (cost, count)| sum + cost.exact() * RBig::from(*count));
                let is_known = costs.iter().all(|(cost, _)| !cost.truncated);
                Decimal::of_exact(&exact, finest).ok().filter(|_| is_known).map(Some)
            };
            sums.push(&(0..width).map(sum).collect::<Option<Vec<_>>>()?, 1).ok()?;
        }
        Some(sums)
    }

    /// Bars a row of costs that are not shared from all types but one.
    pub fn bar_from_others(&mut self, row: usize, kind: usize) {
        let width = self.width();
        for at in (0..width).filter(|column| column / self.dimensions != kind) {
            (self.digits[row * width + at], self.exponents[row * width + at]) = (BARRED, 0);
        }
    }

    pub fn set_count(&mut self, row: usize, count: usize) {
        self.counts[row] = count as u32;
    }

    /// Replaces each cost, given its column.
    pub fn change(&mut self, change: impl Fn(Decimal, usize) -> Decimal) {
        assert!(!self.is_shared());
        for (at, column) in (0..self.digits.len()).zip((0..self.width()).cycle()) {
            if let Some(cost) = self.at(at).map(|cost| change(cost, column)) {
                (self.digits[at], self.exponents[at]) = (marked_digits(cost), cost.exponent);
            }
        }
    }

    pub fn is_truncated(&self) -> bool {
        self.positive().any(|(_, cost)| cost.truncated)
    }

    pub fn get(&self, row: usize, column: usize) -> Option<Decimal> {
        if !self.is_shared() {
            return self.at(row * self.width() + column);
        }
        self.runs_on(row, column / self.dimensions).then(|| self.share_of(row, column))
    }

    pub fn runs_on(&self, row: usize, kind: usize) -> bool {
        let (stored, first) = (self.row(row).0, kind * self.dimensions);
        match self.divisors.get(first..first + self.dimensions) {
            Some(held) => stored.iter().zip(held).all(|(&size, held)| size == 0 || held.digits > 0),
            None => stored[first] != BARRED,
        }
    }

    fn share_of(&self, row: usize, column: usize) -> Decimal {
        let size = self.at(row * self.dimensions + column % self.dimensions);
        let (size, divisor) = (size.expect("a size is not barred"), self.divisors[column]);
        if divisor == Decimal::ONE { size } else { size.over(divisor) }
    }

    /// Equal for rows with equal costs.
    pub fn row(&self, row: usize) -> (&[u64], &[i16]) {
        let all = row * self.stored_width()..(row + 1) * self.stored_width();
        (&self.digits[all.clone()], &self.exponents[all])
    }

    /// Each row's cost in one column.
    pub fn column(&self, column: usize) -> impl Iterator<Item = Option<Decimal>> {
        (0..self.rows()).map(move |row| self.get(row, column))
    }

    /// A row's cost on a type, in each dimension.
    pub fn on_type(&self, row: usize, kind: usize) -> Option<impl Iterator<Item = Decimal>> {
        let columns = kind * self.dimensions..(kind + 1) * self.dimensions;
        let cost = move |column: usize| match self.is_shared() {
            true => Some(self.share_of(row, column)),
            false => self.at(row * self.width() + column),
        };
        self.runs_on(row, kind).then_some(columns.filter_map(cost))
    }

    /// The costs above 0, each after its row and column. Of [`twins`](Self::twins) it has only the first.
    pub fn positive(&self) -> impl Iterator<Item = ((usize, usize), Decimal)> {
        let twins = self.twins();
        let columns = Vec::from_iter((0..twins.len()).filter(|&column| twins[column] == column));
        let (rows, width) = (0..self.rows(), columns.len());
        let cells = rows.flat_map(move |row| (0..width).map(move |at| (row, at)));
        let all = cells
            .filter_map(move |(row, at)| Some(((row, columns[at]), self.get(row, columns[at])?)));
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
