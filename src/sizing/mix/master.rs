//! The LP over the counts in a node: the least price at which they meet some cuts, and hold some work.

use super::incumbent::Incumbent;
use crate::base::lp::{Column, Lp, Row};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::proof::certificate::{Counts, Cut};

/// Money is counted in typical machines.
pub(super) struct Master {
    pub lp: Lp,
    /// For each type and dimension: the machines that some work fills, less the type's count.
    pub work_rows: Vec<Row>,
    /// For each cut: its row, and the factor that scales it so that about a mix's machines are on its right.
    cut_rows: Vec<(Row, f64)>,
    /// For each type that the node has.
    columns: Vec<Option<Column>>,
    prices: Vec<f64>,
    counts: Counts,
}

impl Master {
    pub fn new(incumbent: &Incumbent, counts: &Counts, cuts: &[&Cut], dimensions: usize) -> Master {
        let (mut lp, machines, typical) =
            (Lp::new(), incumbent.machines() as f64, incumbent.typical_price());
        let prices = Vec::from_iter(
            incumbent.market.offers.iter().map(|offer| offer.price as f64 / typical),
        );
        let work_rows = lp.add_rows_at_most((0..prices.len() * dimensions).map(|_| 0.0));
        let row =
            |cut: &&Cut| (lp.add_row(machines, f64::INFINITY), machines / cut.pay.max(1) as f64);
        let cut_rows = Vec::from_iter(cuts.iter().map(row));
        let penalty = TUNING.mix.penalty * prices.iter().copied().fold(1.0, f64::max);
        lp.add_column(penalty, cut_rows.iter().map(|&(row, _)| (row, 1.0)));
        let column = |(kind, &price): (usize, &f64)| {
            let holds = work_rows[kind * dimensions..][..dimensions].iter().map(|&row| (row, -1.0));
            (dimensions > 0).then(|| lp.add_column(penalty, holds.clone()));
            let earns = |(cut, &(row, factor)): (&&Cut, &(Row, f64))| {
                (row, cut.earns[kind] as f64 * factor)
            };
            let entries = holds.chain(cuts.iter().zip(&cut_rows).map(earns));
            let (low, high) = (counts.low[kind] as f64, counts.high[kind] as f64);
            (high > 0.0).then(|| lp.add_bounded_column(price, low, high, entries))
        };
        let columns = prices.iter().enumerate().map(column).collect();
        steps::spend(10_000 + 5 * lp.rows() * lp.columns());
        Master { lp, work_rows, cut_rows, columns, prices, counts: counts.clone() }
    }

    /// Those of the last solve; the node's lowest if there was none.
    pub fn counts(&self) -> Vec<f64> {
        let is_solved = self.lp.values().len() == self.lp.columns();
        let count = |(&column, &low): (&Option<Column>, &usize)| {
            column.filter(|_| is_solved).map_or(0.0, |it| self.lp.value(it)).max(low as f64)
        };
        self.columns.iter().zip(&self.counts.low).map(count).collect()
    }

    /// The cuts' weights in the last solve.
    pub fn weights(&self) -> Vec<f64> {
        self.cut_rows.iter().map(|&(row, factor)| self.lp.dual(row).max(0.0) * factor).collect()
    }

    /// The least that counts in the node cost, if each machine gets the `rents` of its dimensions back.
    pub fn least_net_price(&self, rents: &[f64]) -> f64 {
        let net = |(kind, rents): (usize, &[f64])| {
            let net = self.prices[kind] - rents.iter().sum::<f64>();
            net * if net < 0.0 { self.counts.high[kind] } else { self.counts.low[kind] } as f64
        };
        rents.chunks(rents.len() / self.prices.len()).enumerate().map(net).sum()
    }
}
