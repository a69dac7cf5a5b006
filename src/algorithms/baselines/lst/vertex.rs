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
    /// answers are neither 0 nor 1.
    fn take(&self, kind: usize, shares: &[(usize, f64)], fraction: f64) -> Result<Vec<f64>, Halt> {
        let load =
            |&(job, share): &(usize, f64)| self.cost(job, kind).map(move |cost| share * cost);
        let mut totals = vec![0.0; self.run.instance.dimensions()];
        for share in shares {
            totals.iter_mut().zip(load(share)).for_each(|(total, load)| *total += load);
        }
        let mut lp = Lp::new();
        // The slack absorbs rounding in the totals.
        totals
            .iter()
            .for_each(|total| _ = lp.add_row(total * fraction - SLACK, total * fraction + SLACK));
        shares
            .iter()
            .for_each(|share| _ = lp.add_bounded_column(0.0, 0.0, 1.0, load(share).enumerate()));
        solve_lp(self.run, &mut lp)?;
        Ok(lp.values().to_vec())
    }

    /// Minimises the largest load over the support. Jobs that are whole already stay where they are.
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
        let mut first_row = BTreeMap::new();
        for (&machine, load) in &fixed {
            first_row.insert(machine, lp.rows());
            load.iter().for_each(|load| _ = lp.add_row(f64::NEG_INFINITY, -load));
        }
        let load_rows = lp.rows();
        for (job, machines) in self.support.iter().enumerate().filter(|(_, m)| m.len() > 1) {
            let placed = lp.add_row(1.0, 1.0);
            for machine in machines {
                let loads = (first_row[machine]..).zip(self.cost(job, machine.kind));
                lp.add_column(0.0, loads.chain([(placed, 1.0)]));
            }
        }
        lp.add_column(1.0, (0..load_rows).map(|row| (row, -1.0)));
        solve_lp(self.run, &mut lp)?;

        let mut shares = lp.values().iter();
        for machines in self.support.iter_mut().filter(|machines| machines.len() > 1) {
            machines.retain(|_| shares.next().is_some_and(|&share| share > ZERO));
        }
        Ok(self.support)
    }
}

/// How far, in units of the LP, a half may be from its due.
const SLACK: f64 = 1e-8;
