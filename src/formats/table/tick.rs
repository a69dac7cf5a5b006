//! Chooses the tick in which a table's costs are whole numbers.

use super::rows::{Table, job_label};
use crate::formats::error::{Fault, quoted};
use crate::model::decimal::Decimal;
use crate::model::limits::MAX_TOTAL_COST;

/// A tick is at least 10 to the minus this.
const MAX_DECIMALS: i32 = 100;
/// Costs are rounded only if the jobs' cheapest costs keep this many ticks on average.
const MIN_ROUNDED_TICKS: u64 = 1_000_000;
/// Shares of a capacity seldom end. They get this many decimals, unless they need more.
const SHARE_DECIMALS: i32 = 12;

impl Table {
    /// The user's unit if all costs are whole, else the coarsest tick that keeps them exact; failing
    /// that, the finest that fits. Rounding is downwards, so a lower bound holds for the file too.
    /// Shares come with the decimals from which on rounding is `harmless`.
    /// Returns the decimals, and whether they round a cost.
    pub(super) fn choose_decimals(
        &mut self,
        harmless: Option<i32>,
        is_for_mix: bool,
    ) -> Result<(i32, bool), Fault> {
        let exact = (!self.costs.is_truncated()).then(|| self.decimals_needed(i32::MAX));
        let mut finest = exact.map_or(MAX_DECIMALS, |exact| exact.clamp(0, MAX_DECIMALS));
        if let Some(harmless) = harmless {
            let mut enough = harmless.max(SHARE_DECIMALS)..finest;
            finest = enough.find(|&decimals| self.keeps_precision(decimals)).unwrap_or(finest);
        }
        let decimals = (-MAX_DECIMALS..=finest).rev().find(|&decimals| self.fits(decimals));
        let decimals = decimals.unwrap_or(-MAX_DECIMALS);
        if exact.is_some_and(|exact| decimals >= exact) {
            return Ok((decimals, false));
        }
        // Hard limits are solved and checked in the user's own numbers.
        if self.minimised.is_some() {
            return Ok((decimals, true));
        }
        if decimals < 0 || !self.keeps_precision(decimals) {
            return Err(self.too_wide());
        }
        // A mix is found and checked in the user's own numbers.
        if !is_for_mix && harmless.is_none_or(|harmless| decimals < harmless) {
            self.warnings.push(format!(
                "costs were rounded down to {decimals} decimals, to keep their sum exact; lower \
                 bounds hold for the file as it is, and a true load is larger by under \
                 1e-{decimals} a job"
            ));
        }
        Ok((self.decimals_needed(decimals).max(0), true))
    }

    /// A row's longest cost on a type in ticks, saturating.
    fn length(&self, row: usize, kind: usize, decimals: i32) -> Option<u64> {
        let ticks = |cost: Decimal| cost.floor_ticks(decimals).unwrap_or(u64::MAX);
        self.costs.on_type(row, kind)?.map(ticks).max()
    }

    fn fits(&self, decimals: i32) -> bool {
        let kinds = self.costs.dearest_types(0..self.types.len());
        let work = |(row, count): (usize, usize)| {
            let lengths = kinds.iter().filter_map(|&kind| self.length(row, kind, decimals));
            lengths.max().unwrap_or(0).saturating_mul(count as u64)
        };
        let mut works = self.costs.counts().enumerate().map(work);
        // Each fixed job gets a mark, which may be about as long as all jobs.
        works.try_fold(MAX_TOTAL_COST / (1 + self.fixed_jobs() as u64), u64::checked_sub).is_some()
    }

    /// Rounding is harmless beside the costs that every schedule pays: each job's cheapest. A job
    /// that is free on some machine pays nothing, however much it would cost elsewhere.
    fn keeps_precision(&self, decimals: i32) -> bool {
        let kinds = || (0..self.types.len()).filter(|&kind| self.types[kind].1 > 0);
        let is_free =
            |row, kind| self.costs.on_type(row, kind).is_some_and(|mut c| c.all(|c| c.digits == 0));
        let (mut jobs, mut sum) = (0, 0u64);
        for (row, count) in self.costs.counts().enumerate() {
            if !kinds().any(|kind| is_free(row, kind))
                && let Some(cheapest) = kinds().filter_map(|k| self.length(row, k, decimals)).min()
            {
                jobs += count as u64;
                sum = sum.saturating_add(cheapest.saturating_mul(count as u64));
            }
            if sum >= self.jobs as u64 * MIN_ROUNDED_TICKS {
                break;
            }
        }
        sum >= jobs * MIN_ROUNDED_TICKS
    }

    /// The fewest decimals that hold all costs exactly, once they are rounded down to `kept`.
    pub(super) fn decimals_needed(&self, kept: i32) -> i32 {
        let needed = |(_, cost): (_, Decimal)| {
            let decimals = -i32::from(cost.exponent);
            if decimals <= kept {
                return Some(decimals);
            }
            let ticks = cost.floor_ticks(kept).filter(|&ticks| ticks > 0)?;
            let zeros = (1..20).take_while(|&zeros| ticks.is_multiple_of(10u64.pow(zeros)));
            Some(kept - zeros.count() as i32)
        };
        let mut most = None;
        for decimals in self.costs.positive().filter_map(needed) {
            most = most.max(Some(decimals));
            if decimals == kept {
                break;
            }
        }
        most.unwrap_or(0)
    }

    fn too_wide(&self) -> Fault {
        let kinds = self.costs.dearest_types(0..self.types.len());
        let places = (0..self.rows()).flat_map(|row| kinds.iter().map(move |&kind| (row, kind)));
        let costs = places.rev().flat_map(|(row, kind)| {
            self.costs.on_type(row, kind).into_iter().flatten().map(move |cost| (cost, row, kind))
        });
        let largest = costs.max_by(|a, b| a.0.approximate().total_cmp(&b.0.approximate()));
        let (cost, row, kind) = largest.expect("costs of 0 fit any tick");
        let job = self.costs.counts().take(row).sum();
        let job = job_label(job, self.names.get(row).and_then(Option::as_deref));
        let kind = quoted(&self.types[kind].0);
        Fault::new(format!(
            "the costs are too large for their precision: counted in their last digit they add up \
             to more than the limit of 2^53, and {job} has the largest, {cost} on type {kind}; use a \
             coarser unit, or bar a job from a type instead of giving it a huge cost"
        ))
    }
}
