//! The bulk LP over the patterns found so far.

use rustc_hash::FxHashSet;

use super::market::Market;
use super::order::{Aim, Order};
use super::tuning;
use crate::base::figures::{Figure, Phase};
use crate::base::lp::{Column, Lp, LpStatus, Row};
use crate::base::run::{Halt, Run};
use crate::model::batch::Batch;
use crate::model::jobs::Group;

/// Amounts are counted in units that leave at most so many machines, as Clp's tolerances are absolute.
const SCALED_MACHINES: f64 = 1000.0;
/// What a machine's worth of jobs that have no place costs, over the dearest machine.
const PENALTY: f64 = 1e3;
/// A pattern enters if it gains this much, where a machine earns about 1.
const LEAST_GAIN: f64 = 1e-8;

/// What an LP has found, and the next one can start from.
#[derive(Debug, Clone, Default)]
pub(crate) struct Solution {
    /// Each is a batch of one machine, with the number of machines that follow it.
    pub patterns: Vec<(Batch, f64)>,
    /// The objective: the machines that are lacking, in a market as typical ones; or the sum of powers.
    pub value: f64,
    /// For each group and each type. Empty before the first solve.
    pub(super) prices: Vec<f64>,
    pub(super) earns: Vec<f64>,
}

impl Solution {
    /// Patterns to start from, with no basis.
    pub fn of_patterns(patterns: Vec<(Batch, f64)>) -> Solution {
        Solution { patterns, ..Solution::default() }
    }

    pub fn used(&self) -> impl Iterator<Item = &(Batch, f64)> + Clone {
        self.patterns.iter().filter(|(_, amount)| *amount > 0.0)
    }

    /// The machines in use of each of so many `types`.
    pub fn machines(&self, types: usize) -> Vec<f64> {
        let mut machines = vec![0.0; types];
        self.used().for_each(|(pattern, amount)| machines[pattern.kind] += amount);
        machines
    }
}

pub(crate) struct BulkMaster<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) order: Order,
    pub(super) solution: Solution,
    /// The work done so far, in about ten nanoseconds, by a count that ignores the clock.
    pub work: usize,
    lp: Lp,
    /// Machines in one unit of a variable, and the objective's units in one of [`Solution::value`].
    scale: f64,
    cost_scale: f64,
    /// For each group with open jobs: its row, and one job's entry. A machine's worth of them is about 1.
    group_rows: Vec<Option<(Row, f64)>>,
    type_rows: Vec<Row>,
    /// For each pattern.
    columns: Vec<Column>,
    /// For jobs that have no place.
    artificial: Vec<Column>,
    known: FxHashSet<Batch>,
    entries: usize,
}

impl<'a> BulkMaster<'a> {
    /// Starts from the basis of `start`, whose patterns are cut down to the order. That has a machine.
    pub fn new(run: &'a Run<'a>, order: Order, start: &Solution) -> Self {
        run.timed(Phase::Master, || Self::build(run, order, start))
    }

    fn build(run: &'a Run<'a>, order: Order, start: &Solution) -> Self {
        let (instance, mut lp) = (run.instance, Lp::new());
        let scale = (order.all_machines() as f64 / SCALED_MACHINES).max(1.0);
        let type_rows =
            lp.add_rows_at_most((0..order.machines.len()).map(|k| order.idle(k) as f64 / scale));
        let mut master = BulkMaster {
            run,
            solution: Solution::default(),
            work: 2000 + 20 * instance.groups().len() * type_rows.len(),
            lp,
            scale,
            cost_scale: match order.aim {
                Aim::Fit { .. } => 1.0,
                Aim::PowerSum { .. } => instance.machines().min(instance.jobs()) as f64,
            },
            group_rows: vec![None; instance.groups().len()],
            type_rows,
            order,
            columns: Vec::new(),
            artificial: Vec::new(),
            known: FxHashSet::default(),
            entries: 0,
        };
        let mut basic = master.add_supply(start);
        let (open, growing) = (master.order.open(instance), master.order.growing());
        let plain = open.iter().filter_map(|&(group, _)| master.add_group(group, &growing));
        let plain = Vec::from_iter(plain);
        let kinds = master.order.kinds();
        for (old, amount) in start.patterns.iter().filter(|(old, _)| kinds.contains(&old.kind)) {
            let pattern = master.order.pattern(instance, old.kind, old.jobs.iter().copied());
            let column = pattern.and_then(|pattern| master.add(pattern));
            basic.extend(column.filter(|_| *amount > 0.0));
        }
        plain.into_iter().for_each(|pattern| _ = master.add(pattern));
        if !start.prices.is_empty() {
            let groups = master.group_rows.iter().zip(&start.prices);
            let groups = groups.filter_map(|(row, price)| Some((row.as_ref()?.0, price)));
            let rows = groups.chain(master.type_rows.iter().copied().zip(&start.earns));
            let tight: Vec<Row> =
                rows.filter(|(_, dual)| **dual > 0.0).map(|(row, _)| row).collect();
            master.lp.start_from(&basic, &tight);
        }
        master
    }

    /// Adds the columns for more machines. Returns those that `start` seems to use.
    fn add_supply(&mut self, start: &Solution) -> Vec<Column> {
        let (order, rows) = (&self.order, self.type_rows.iter().copied().enumerate());
        match (&order.aim, &order.market) {
            (Aim::PowerSum { .. }, _) => Vec::new(),
            (_, None) => {
                let shares = rows.map(|(kind, row)| (row, -order.elasticity(kind)));
                vec![self.lp.add_bounded_column(1.0, f64::NEG_INFINITY, f64::INFINITY, shares)]
            }
            (_, Some(market)) => {
                let used = start.machines(order.machines.len());
                let bought = |(kind, row): (usize, Row)| {
                    let most = market.on_sale(kind, order.machines[kind]);
                    let price = market.prices[kind] as f64 / market.typical;
                    let upper = (most > 0).then(|| most as f64 / self.scale)?;
                    let column = self.lp.add_bounded_column(price, 0.0, upper, [(row, -1.0)]);
                    (used[kind] > order.idle(kind) as f64).then_some(column)
                };
                rows.filter_map(bought).collect()
            }
        }
    }

    /// Adds a group's row, and what keeps it feasible: a pattern of its own on a type that can grow, which
    /// is returned, or else an artificial column.
    fn add_group(&mut self, group: Group, growing: &[bool]) -> Option<Batch> {
        let (instance, order, kinds) = (self.run.instance, &self.order, self.order.kinds());
        let copies = |kind: usize| match order.aim {
            Aim::Fit { .. } => usize::MAX,
            Aim::PowerSum { p, unit } => {
                let length = instance.cost_of(group, kind).map_or(1, |cost| cost[0]) as f64;
                ((unit / self.cost_scale.powf(p.recip()) / length) as usize).max(1)
            }
        };
        let plain = kinds.iter().filter_map(|&k| order.pattern(instance, k, [(group, copies(k))]));
        let best = plain.max_by_key(|plain| (growing[plain.kind], plain.jobs[0].1));
        let entry = 1.0 / best.as_ref().map_or(1, |best| best.jobs[0].1) as f64;
        let demand = order.demands[group.index()] as f64 * entry / self.scale;
        let row = self.lp.add_row(demand, f64::INFINITY);
        self.group_rows[group.index()] = Some((row, entry));
        if best.as_ref().is_none_or(|best| !growing[best.kind]) {
            self.artificial.push(self.lp.add_column(self.highest_cost(), [(row, 1.0)]));
        }
        best
    }

    fn highest_cost(&self) -> f64 {
        match self.order.aim {
            Aim::Fit { .. } => {
                let dearest = |m: &Market| Some(*m.prices.iter().max()? as f64 / m.typical);
                PENALTY * self.order.market.as_ref().and_then(dearest).unwrap_or(1.0).max(1.0)
            }
            Aim::PowerSum { p, .. } => p.min(PENALTY) * (4.0 * self.cost_scale).max(PENALTY),
        }
    }

    /// What a pattern adds to [`Solution::value`].
    fn cost(&self, pattern: &Batch) -> f64 {
        let Aim::PowerSum { p, unit } = self.order.aim else { return 0.0 };
        let power = (pattern.load(self.run.instance)[0] as f64 / unit).powf(p);
        power.min(self.highest_cost() / self.cost_scale)
    }

    /// What a machine earns with a pattern at the last prices.
    pub(super) fn earned(&self, pattern: &Batch) -> f64 {
        let paid = pattern.jobs.iter().map(|&(g, n)| n as f64 * self.solution.prices[g.index()]);
        paid.sum::<f64>() - self.cost(pattern)
    }

    /// What all open jobs pay at the last prices.
    pub(super) fn pay(&self) -> f64 {
        self.solution
            .prices
            .iter()
            .zip(&self.order.demands)
            .map(|(price, &n)| price * n as f64)
            .sum()
    }

    fn add(&mut self, pattern: Batch) -> Option<Column> {
        self.known.insert(pattern.clone()).then_some(())?;
        let entries = pattern.jobs.iter().filter_map(|&(group, count)| {
            self.group_rows[group.index()].map(|(row, entry)| (row, entry * count as f64))
        });
        let entries = entries.chain([(self.type_rows[pattern.kind], 1.0)]);
        let column = self.lp.add_column(self.cost(&pattern) * self.cost_scale, entries);
        self.entries += 1 + pattern.jobs.len();
        self.work += 40 + 10 * pattern.jobs.len();
        self.columns.push(column);
        self.solution.patterns.push((pattern, 0.0));
        Some(column)
    }

    /// Adds up to `most` of the patterns that earn more than their type's machines. Returns how many.
    pub(super) fn add_best(&mut self, patterns: Vec<Batch>, most: usize) -> usize {
        let gain =
            |pattern: Batch| (self.earned(&pattern) - self.solution.earns[pattern.kind], pattern);
        let mut gains: Vec<(f64, Batch)> = patterns.into_iter().map(gain).collect();
        gains.retain(|(gain, _)| gain * self.cost_scale > LEAST_GAIN);
        gains.sort_by(|a, b| b.0.total_cmp(&a.0));
        gains.into_iter().filter_map(|(_, pattern)| self.add(pattern)).take(most).count()
    }

    pub(super) fn rows(&self) -> usize {
        self.lp.rows()
    }

    /// The machines that Clp's tolerances can hide.
    pub(super) fn tolerance(&self) -> f64 {
        1e-6 * self.scale
    }

    /// Solves over the patterns that there are. Returns whether Clp has found the optimum.
    pub(super) fn solve(&mut self) -> Result<bool, Halt> {
        let run = self.run;
        let unused = self.columns.len().saturating_sub(self.rows());
        if unused > tuning::REBUILD_FACTOR * self.kept() && !self.solution.prices.is_empty() {
            let fresh = BulkMaster::new(run, self.order.clone(), &self.solution());
            *self = BulkMaster { work: self.work + fresh.work, ..fresh };
        }
        run.count(Figure::LpSolves, 1);
        let status = run.timed(Phase::Master, || self.lp.solve_feasible(run.time_left()));
        let work = 3000 + (8 + self.lp.pivots()) * (50 + 2 * self.rows() + self.entries / 8);
        self.work += work;
        run.checkpoint_after(work)?;
        if status != LpStatus::Optimal {
            return run.checkpoint().map(|()| false);
        }
        let Solution { patterns, value, prices, earns } = &mut self.solution;
        for ((_, amount), &column) in patterns.iter_mut().zip(&self.columns) {
            *amount = Some(self.lp.value(column)).filter(|&x| x > 1e-9).unwrap_or(0.0) * self.scale;
        }
        let price = |(row, entry): (Row, f64)| self.lp.dual(row).max(0.0) * entry / self.cost_scale;
        *prices = self.group_rows.iter().map(|row| row.map_or(0.0, price)).collect();
        *earns =
            self.type_rows.iter().map(|&row| self.lp.multiplier(row) / self.cost_scale).collect();
        *value = self.lp.objective() * self.scale / self.cost_scale;
        *value -= self.order.market.as_ref().map_or(0.0, |m| m.money() as f64 / m.typical);
        // Spare machines of one type must not make up for jobs that have no place.
        let unplaced: f64 = self.artificial.iter().map(|&column| self.lp.value(column)).sum();
        if unplaced > 1e-8 {
            *value = value.max(unplaced * self.scale / self.cost_scale);
        }
        Ok(true)
    }

    fn kept(&self) -> usize {
        tuning::FEWEST_UNUSED + tuning::UNUSED_PER_ROW * self.rows()
    }

    /// The last solution, with the best of the unused patterns.
    pub fn solution(&self) -> Solution {
        let mut solution = self.solution.clone();
        if !solution.prices.is_empty() {
            let loss = |pattern: &Batch| self.solution.earns[pattern.kind] - self.earned(pattern);
            // Floats that are not negative order as their bits do.
            solution.patterns.sort_by_cached_key(|(pattern, amount)| {
                (*amount == 0.0, (loss(pattern).max(0.0) + 0.0).to_bits())
            });
            solution.patterns.truncate(solution.used().count() + self.kept());
        }
        solution
    }
}
