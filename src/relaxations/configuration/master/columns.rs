//! Patterns as columns of the master LP.

use rustc_hash::FxHashSet;

use super::Master;
use crate::model::ticks;
use crate::proof::powers::level_at;
use crate::relaxations::configuration::formulation::Goal;
use crate::relaxations::configuration::measures::RoomPrice;
use crate::relaxations::configuration::proximal::{Column, Row};
use crate::relaxations::configuration::tuning;

/// No pattern of a norm costs more than this, where a whole schedule costs about 1.
const HIGHEST_COST: f64 = 1e6;

impl<'a> Master<'a> {
    /// The cost of a group's jobs in a pool that may take them.
    pub(in crate::relaxations::configuration) fn cost(
        &self,
        group: usize,
        pool: usize,
    ) -> &'a [u64] {
        let (job, kind) = (self.groups[group].first_twin, self.problem.pools[pool].kind);
        self.formulation.run.instance.cost(job, kind).expect("the job can run there")
    }

    pub(super) fn fluid_entries<'s>(
        &'s self,
        pool: usize,
        size: &'s [u64],
        times: f64,
    ) -> impl Iterator<Item = (Row, f32)> + 's {
        let scale = times / self.formulation.goal.unit();
        let measures = self.formulation.measures.of(size).map(move |size| (scale * size) as f32);
        self.sides[pool].fluid_rows.iter().copied().zip(measures)
    }

    /// The groups in a pattern's column, each with its number of jobs.
    pub(in crate::relaxations::configuration) fn counts<'s>(
        &'s self,
        column: &'s Column,
    ) -> impl Iterator<Item = (usize, usize)> + 's {
        let counts = column.entries.iter().map(|&(row, count)| (row.index(), count as usize));
        counts.take_while(|&(group, _)| group < self.groups.len())
    }

    /// What a machine with this load has for fluid; `None` if the load does not fit.
    pub fn room(&self, pool: usize, mut load: Vec<u64>) -> Option<Vec<u64>> {
        match self.formulation.goal {
            Goal::Capacity(capacity) => {
                (ticks::peak(&load) <= capacity).then_some(())?;
                let usable =
                    self.formulation.run.grid.usable(self.problem.pools[pool].kind, capacity);
                load.iter_mut().zip(usable).for_each(|(load, usable)| *load = usable - *load);
            }
            Goal::PowerSum { unit, .. } => {
                load[0] = ((self.level(pool) * unit).round() as u64).saturating_sub(load[0]);
            }
        }
        Some(load)
    }

    /// For a norm: the load, in units, up to which fluid is worth its cost.
    pub(in crate::relaxations::configuration) fn level(&self, pool: usize) -> f64 {
        match (self.formulation.goal, self.sides[pool].fluid_rows.first()) {
            (Goal::PowerSum { p, .. }, Some(&row)) => level_at(self.lp.price(row), p).min(1.0),
            _ => 0.0,
        }
    }

    /// The column of the pattern with these counts, if it fits.
    pub(super) fn column(&self, pool: usize, counts: &[(Row, f32)]) -> Option<Column> {
        let before = &self.problem.pools[pool].load;
        let mut load = before.clone();
        for &(row, count) in counts {
            let cost = self.cost(row.index(), pool);
            ticks::add_times(&mut load, cost, count as usize);
        }
        let (first, room) = (load[0], self.room(pool, load)?);
        let cost = match self.formulation.goal {
            Goal::Capacity(_) => 0.0,
            Goal::PowerSum { p, unit } => {
                let power = |ticks: u64| (ticks as f64 / unit).powf(p).min(HIGHEST_COST);
                power(first + room[0]) - power(before[0])
            }
        };
        let entries = counts.iter().copied().chain(self.fluid_entries(pool, &room, 1.0));
        Some(Column { entries: entries.collect(), cost, amount: 0.0 })
    }

    pub(in crate::relaxations::configuration) fn room_price(&self, pool: usize) -> RoomPrice {
        let unit = self.formulation.goal.unit();
        let prices = self.sides[pool].fluid_rows.iter().map(|&row| self.lp.price(row) / unit);
        self.formulation.measures.priced(prices)
    }

    /// Adds those of the patterns that are new and worth more than the pool's average machine, and
    /// forgets the worst unused ones if there are many. Notes what a machine is now known to earn.
    pub(in crate::relaxations::configuration) fn add_patterns(
        &mut self,
        pool: usize,
        patterns: Vec<Vec<Row>>,
    ) {
        let mut columns = std::mem::take(&mut self.lp.blocks[pool].columns);
        let mut values: Vec<f64> = columns.iter().map(|column| self.lp.value(column)).collect();
        let earned: f64 = columns.iter().zip(&values).map(|(c, value)| c.amount * value).sum();
        let average = earned / self.lp.blocks[pool].total;
        let key = |column: &Column| {
            let mix = |key: u64, &(row, entry): &(Row, f32)| {
                let entry = (row.index() as u64) << 32 | u64::from(entry.to_bits());
                (key.rotate_left(23) ^ entry).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            };
            column.entries.iter().fold(1, mix)
        };
        let good = columns.iter().zip(&values).filter(|(_, value)| **value >= average);
        let mut known: FxHashSet<u64> = good.map(|(column, _)| key(column)).collect();
        for mut rows in patterns {
            rows.sort_unstable();
            let counts = rows.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as f32));
            let Some(column) = self.column(pool, &counts.collect::<Vec<_>>()) else { continue };
            let value = self.lp.value(&column);
            if value > average && known.insert(key(&column)) {
                columns.push(column);
                values.push(value);
            }
        }
        self.sides[pool].earns = values.iter().copied().fold(0.0, f64::max);
        self.sides[pool].mean_earnings = average.max(0.0);
        self.work += columns.iter().map(|column| 1 + column.entries.len() / 2).sum::<usize>();

        let unused = columns.iter().zip(&values).filter(|(column, _)| column.amount == 0.0);
        let mut unused: Vec<f64> = unused.map(|(_, value)| *value).collect();
        let kept = tuning::UNUSED_PER_USED * (columns.len() - unused.len())
            + self.problem.pools[pool].machines
            + tuning::FEWEST_UNUSED;
        if unused.len() > kept {
            let worst = *unused.select_nth_unstable_by(kept, |a, b| b.total_cmp(a)).1;
            let mut values = values.into_iter();
            columns.retain(|column| values.next() > Some(worst) || column.amount > 0.0);
        }
        let is_idle = |column: &Column| self.counts(column).next().is_none();
        let is_crowded =
            columns.iter().filter(|column| column.amount > 0.0).count() > tuning::CROWD;
        let idle = columns.iter().rposition(is_idle).filter(|_| is_crowded);
        self.lp.blocks[pool].idle =
            idle.filter(|_| self.formulation.run.uses("idle pattern as a partner"));
        self.lp.blocks[pool].columns = columns;
    }
}
