//! From a split over types to a vertex of the LP over machines, without building its n·m variables.
//!
//! Halving each type's work again and again gives a sparse solution. A vertex of the LP on just
//! those variables is a vertex of the whole LP.

use std::collections::BTreeMap;
use std::ops::Range;

use super::target::Split;
use super::{ZERO, solve_lp};
use crate::base::lp::Lp;
use crate::base::run::{Halt, Run};
use crate::model::schedule::Machine;

/// How far, in units of the LP, a half may be from its due. It absorbs rounding in the totals.
const SLACK: f64 = 1e-8;

/// For each job, the machines that have a share of it.
pub(super) type Support = Vec<Vec<Machine>>;

pub(super) fn support(run: &Run, split: &Split) -> Result<Support, Halt> {
    let mut spread = Spread { run, unit: split.cap.max(1) as f64, support: Vec::new() };
    spread.support.resize(run.instance.jobs(), Vec::new());
    for (kind, shares) in split.shares.iter().enumerate() {
        spread.halve(kind, 0..run.instance.types()[kind].machines, shares)?;
    }
    spread.vertex()
}

struct Spread<'a> {
    run: &'a Run<'a>,
    /// Ticks in one unit of the LPs.
    unit: f64,
    support: Support,
}

impl Spread<'_> {
    fn cost(&self, job: usize, kind: usize) -> impl Iterator<Item = f64> + use<'_> {
        let cost = self.run.instance.cost(job, kind).expect("a job with a share is not barred");
        cost.iter().map(|&ticks| ticks as f64 / self.unit)
    }

    /// Spreads the shares so that each of `machines` gets the same load in every dimension.
    fn halve(
        &mut self,
        kind: usize,
        machines: Range<usize>,
        shares: &[(usize, f64)],
    ) -> Result<(), Halt> {
        // A machine for each job is as good, and ends the halving early where machines are many.
        if machines.len() == 1 || shares.len() <= machines.len() {
            for (&(job, _), index) in shares.iter().zip(machines.cycle()) {
                self.support[job].push(Machine { kind, index });
            }
            return Ok(());
        }
        let middle = machines.start + machines.len() / 2;
        let taken = self.take(kind, shares, (machines.len() / 2) as f64 / machines.len() as f64)?;
        let (mut first, mut second) = (Vec::new(), Vec::new());
        for (&(job, share), taken) in shares.iter().zip(taken) {
            let part = |part: f64| (part > ZERO).then_some((job, share * part));
            first.extend(part(taken));
            second.extend(part(1.0 - taken));
        }
        self.halve(kind, machines.start..middle, &first)?;
        self.halve(kind, middle..machines.end, &second)
    }

    /// How much of each share makes up `fraction` of the load in every dimension. At most D of the
    /// answers are neither 0 nor 1, as they are a vertex of this LP, which has no objective:
    ///
    /// ```text
    /// Σ_j load(j, d) · y_j = fraction · Σ_j load(j, d)   for each d
    /// 0 ≤ y ≤ 1
    /// ```
    fn take(&self, kind: usize, shares: &[(usize, f64)], fraction: f64) -> Result<Vec<f64>, Halt> {
        let load =
            |&(job, share): &(usize, f64)| self.cost(job, kind).map(move |cost| share * cost);
        let mut totals = vec![0.0; self.run.instance.dimensions()];
        for share in shares {
            totals.iter_mut().zip(load(share)).for_each(|(total, load)| *total += load);
        }
        let mut lp = Lp::new();
        let row = |total: &f64| lp.add_row(total * fraction - SLACK, total * fraction + SLACK);
        let rows: Vec<_> = totals.iter().map(row).collect();
        let column =
            |share| lp.add_bounded_column(0.0, 0.0, 1.0, rows.iter().copied().zip(load(share)));
        let columns: Vec<_> = shares.iter().map(column).collect();
        solve_lp(self.run, &mut lp)?;
        Ok(columns.into_iter().map(|column| lp.value(column)).collect())
    }

    /// Minimises the largest load over the support. Jobs that are whole already stay where they
    /// are, and add up to F(i, d) on machine i. Only the vertex matters; no dual is read.
    ///
    /// ```text
    /// minimise  L
    ///           Σ_j c(j, i, d) · x(j, i) − L ≤ −F(i, d)   for each machine i and dimension d
    ///           Σ_i x(j, i)                  = 1          for each split job j
    ///           x, L ≥ 0
    /// ```
    fn vertex(mut self) -> Result<Support, Halt> {
        let dimensions = self.run.instance.dimensions();
        let mut fixed: BTreeMap<Machine, Vec<f64>> = BTreeMap::new();
        for (job, machines) in self.support.iter().enumerate() {
            for &machine in machines {
                let load = fixed.entry(machine).or_insert_with(|| vec![0.0; dimensions]);
                if machines.len() == 1 {
                    load.iter_mut()
                        .zip(self.cost(job, machine.kind))
                        .for_each(|(l, cost)| *l += cost);
                }
            }
        }
        if self.support.iter().all(|machines| machines.len() == 1) {
            return Ok(self.support);
        }
        let mut lp = Lp::new();
        let load_rows: BTreeMap<Machine, Vec<_>> = fixed
            .iter()
            .map(|(&machine, load)| (machine, lp.add_rows_at_most(load.iter().map(|load| -load))))
            .collect();
        let mut columns = Vec::new();
        for (job, machines) in self.support.iter().enumerate().filter(|(_, m)| m.len() > 1) {
            let assigned = (lp.add_row(1.0, 1.0), 1.0);
            for &machine in machines {
                let loads = load_rows[&machine].iter().copied().zip(self.cost(job, machine.kind));
                columns.push((job, machine, lp.add_column(0.0, loads.chain([assigned]))));
            }
        }
        lp.add_column(1.0, load_rows.values().flatten().map(|&row| (row, -1.0)));
        solve_lp(self.run, &mut lp)?;

        columns.iter().for_each(|&(job, ..)| self.support[job].clear());
        for (job, machine, column) in columns {
            self.support[job].extend((lp.value(column) > ZERO).then_some(machine));
        }
        Ok(self.support)
    }
}
