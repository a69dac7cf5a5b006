//! A proof for the makespan that lists its patterns once, and then needs no knapsack.
//!
//! The first prices leave some slack, and only patterns whose reduced cost is within it can be in a schedule. Each
//! later step strikes out more columns in the same way, or closes its case, or splits it in two.

use serde::{Deserialize, Serialize};

use super::list::{Column, List, MAX_TRIPLES, Prices, Triple};
use super::{CertificateError, require};
use crate::model::grid::Grid;
use crate::model::instance::Instance;
use crate::proof::knapsack::{Stop, list_sets};

/// The most jobs, types and dimensions, each. With these limits no value reaches 2^61.
pub(crate) const MAX_COVER_SIZE: usize = 1 << 10;
pub(crate) const MAX_COVER_PRICE: i64 = 1 << 48;
pub(crate) const MAX_WEIGHT: u64 = 1 << 16;
/// The most columns in the list, and in all cases that are open at one time.
pub(crate) const MAX_COLUMNS: usize = 1 << 20;
const MAX_OPEN_COLUMNS: usize = 1 << 26;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Cover {
    pub types: Vec<Listing>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub triples: Vec<Triple>,
    /// In preorder. The prices of the first give the list.
    pub steps: Vec<CoverStep>,
}

/// How the patterns of a type are listed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Listing {
    /// A job is fluid here if all its costs are below this.
    pub small: u64,
    /// No pattern gains more at the first prices.
    pub gains: i64,
    /// They fold the dimensions into one, which shortens the listing. Any are sound.
    pub weights: Vec<u64>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CoverStep {
    pub prices: Vec<i64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rates: Vec<Vec<i64>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub charges: Vec<i64>,
    /// With the answer whose steps come first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branch: Option<(Question, bool)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(crate) enum Question {
    /// Are the two jobs in one column?
    Pair { job: u16, with: u16 },
    /// Does the job run on this type?
    Type {
        job: u16,
        #[serde(rename = "type")]
        kind: u16,
    },
}

impl Question {
    /// Whether a schedule with this answer may have the column.
    #[inline]
    pub fn admits(self, answer: bool, list: &List, column: Column) -> bool {
        let has = |job| list.members(column).contains(&job);
        match self {
            Question::Pair { job, with } if answer => has(job) == has(with),
            Question::Pair { job, with } => !(has(job) && has(with)),
            Question::Type { job, kind } => {
                (column.kind() == usize::from(kind)) == answer || !has(job)
            }
        }
    }
}

impl CoverStep {
    pub fn prices(&self) -> Prices<'_> {
        Prices { jobs: &self.prices, rates: &self.rates, charges: &self.charges }
    }

    fn check_shape(&self, list: &List, triples: usize) -> Result<(), CertificateError> {
        let is_price = |price: &i64| (-MAX_COVER_PRICE..=MAX_COVER_PRICE).contains(price);
        let is_rate =
            |(rate, &room): (&i64, &u64)| (0..=MAX_COVER_PRICE / room.max(1) as i64).contains(rate);
        require(self.prices.len() == list.jobs, "wrong number of prices")?;
        require(self.prices.iter().all(is_price), "a price is too large")?;
        require([0, list.sides.len()].contains(&self.rates.len()), "wrong number of types")?;
        require([0, triples].contains(&self.charges.len()), "wrong number of charges")?;
        require(self.charges.iter().all(|it| *it >= 0 && is_price(it)), "bad charges")?;
        let mut sides = self.rates.iter().zip(&list.sides).map(|(rates, side)| (rates, &side.room));
        let are_rates = |(rates, room): (&Vec<i64>, &Vec<u64>)| {
            rates.len() == room.len() && rates.iter().zip(room).all(is_rate)
        };
        require(sides.all(are_rates), "bad rates")?;
        let is_job = |job: u16| usize::from(job) < list.jobs;
        let is_question = |(question, _)| match question {
            Question::Pair { job, with } => is_job(job) && is_job(with) && job != with,
            Question::Type { job, kind } => is_job(job) && usize::from(kind) < list.sides.len(),
        };
        require(self.branch.is_none_or(is_question), "a branch names no job or no type")
    }
}

/// The fluid columns, and each pattern whose reduced cost at `prices` is within the slack. More than `most` are an error.
pub(crate) fn list_columns(
    list: &mut List,
    types: &[Listing],
    prices: Prices,
    most: usize,
    stop: Stop,
) -> Result<Vec<Column>, CertificateError> {
    let mut columns = Vec::from_iter(list.fluid_columns());
    let mut appraisal = list.appraise(prices, columns.iter().copied(), |_, _| {});
    appraisal.of_patterns = types.iter().map(|it| it.gains).collect();
    let slack = appraisal.slack(list);
    for (kind, Listing { gains, weights, .. }) in types.iter().enumerate() {
        let (mut fault, mut jobs, mut ends) = (CertificateError::Stopped, Vec::new(), Vec::new());
        let mut take = |set: &[u16], gain: i64| {
            if gain > *gains {
                fault = CertificateError::EarnsMore { kind };
            } else if columns.len() + ends.len() >= most {
                fault = CertificateError::Malformed("a cover has too many patterns");
            } else {
                jobs.extend(set);
                ends.push(jobs.len() - set.len()..jobs.len());
                return Some(gains - slack);
            }
            None
        };
        let (items, room) = (list.candidates(kind, &appraisal), &list.sides[kind].room);
        if !list_sets(items, room, weights, gains - slack, stop, &mut take) {
            return Err(fault);
        }
        // Passes over the columns are twice as fast where the next length can be predicted.
        ends.sort_by_key(ExactSizeIterator::len);
        columns.extend(ends.into_iter().map(|set| list.pattern(kind, &jobs[set])));
    }
    Ok(columns)
}

impl Cover {
    /// Succeeds only if `instance` has no schedule within `target`.
    pub(super) fn check(
        &self,
        instance: &Instance,
        target: u64,
        stop: Stop,
    ) -> Result<(), CertificateError> {
        let sizes = [instance.jobs(), instance.types().len(), instance.dimensions()];
        require(sizes.iter().all(|&size| size <= MAX_COVER_SIZE), "it is too large for a cover")?;
        require(self.types.len() == instance.types().len(), "wrong number of types")?;
        for Listing { gains, weights, .. } in &self.types {
            let are_weights = weights.iter().all(|&weight| weight <= MAX_WEIGHT);
            require(are_weights && weights.len() == instance.dimensions(), "bad weights")?;
            require((0..=MAX_COVER_PRICE << 10).contains(gains), "a price is too large")?;
        }
        let small = Vec::from_iter(self.types.iter().map(|it| it.small));
        let list = &mut List::new(instance, &Grid::of(instance), target, &small);
        self.steps.iter().try_for_each(|step| step.check_shape(list, self.triples.len()))?;
        let is_triple = |&[a, b, c]: &Triple| {
            a != b && b != c && a != c && usize::from(a.max(b).max(c)) < list.jobs
        };
        require(
            self.triples.len() <= MAX_TRIPLES && self.triples.iter().all(is_triple),
            "bad triples",
        )?;
        list.set_triples(&self.triples);
        let first = self.steps.first().ok_or(CertificateError::Malformed("a cover has no step"))?;
        require(first.charges.is_empty(), "a cover's first step has charges")?;
        let mut open = vec![list_columns(list, &self.types, first.prices(), MAX_COLUMNS, stop)?];
        for step in &self.steps {
            let Some(mut columns) = open.pop() else {
                return require(false, "a cover goes on after its last case");
            };
            if (0..=(columns.len() + list.jobs) / 2).any(|_| stop()) {
                return Err(CertificateError::Stopped);
            }
            let appraisal = list.appraise(step.prices(), columns.iter().copied(), |_, _| {});
            let slack @ 0.. = appraisal.slack(list) else { continue };
            columns.retain(|&column| appraisal.reduced_cost(list, column) <= slack);
            if let Some((question, first)) = step.branch {
                let later = columns.iter().filter(|&&it| question.admits(!first, list, it));
                open.push(later.copied().collect());
                columns.retain(|&column| question.admits(first, list, column));
            }
            open.push(columns);
            let held = open.iter().map(|case| case.len() + list.jobs).sum::<usize>();
            require(held <= MAX_OPEN_COLUMNS, "the tree is too deep")?;
        }
        require(open.is_empty(), "a case of the cover stays open")
    }
}
