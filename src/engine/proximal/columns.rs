//! Patterns as columns of the master LP.

use rustc_hash::FxHashSet;

use super::Proximal;
use super::method::{Column, Row};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::engine::problem::{Goal, Pool};
use crate::model::index::PoolId;
use crate::model::ticks;
use crate::proof::powers::level_at;

/// No pattern of a norm costs more than this, where a whole schedule costs about 1.
const HIGHEST_COST: f64 = 1e6;

impl<'a> Proximal<'a> {
    /// The cost of a row's jobs in a pool that may take them.
    pub(super) fn cost(&self, row: Row, pool: PoolId) -> &'a [u64] {
        self.problem.cost(self.groups[row.index()].0, pool)
    }

    pub(super) fn fluid_entries<'s>(
        &'s self,
        pool: PoolId,
        size: &'s [u64],
        times: f64,
    ) -> impl Iterator<Item = (Row, f32)> {
        let scale = times / self.problem.goal.unit();
        let entries = size.iter().map(move |&size| (scale * size as f64) as f32);
        self.sides[pool].fluid_rows.iter().copied().zip(entries)
    }

    /// The rows of the groups in a pattern's column, each with its number of jobs.
    pub(super) fn counts(&self, column: &Column) -> impl Iterator<Item = (Row, usize)> {
        let counts = column.entries.iter().map(|&(row, count)| (row, count as usize));
        counts.take_while(|(row, _)| row.index() < self.groups.len())
    }

    /// For a norm: the load, in units, up to which fluid is worth its cost.
    pub(super) fn level(&self, pool: PoolId) -> f64 {
        match (self.problem.goal, self.sides[pool].fluid_rows.first()) {
            (Goal::PowerSum { p, .. }, Some(&row)) => level_at(self.lp.dual(row), p).min(1.0),
            _ => 0.0,
        }
    }

    /// The column of the pattern with these counts, if it fits.
    pub(super) fn column(&self, id: PoolId, counts: &[(Row, f32)]) -> Option<Column> {
        let Pool { room, load: placed, .. } = &self.problem.pools[id];
        let mut size = vec![0; room.len()];
        counts
            .iter()
            .for_each(|&(row, n)| ticks::add_times(&mut size, self.cost(row, id), n as usize));
        // The size becomes that of the room for fluid.
        let cost = match self.problem.goal {
            Goal::Makespan(_) => {
                size.iter_mut().zip(room).try_for_each(|(size, room)| {
                    room.checked_sub(*size).map(|left| *size = left)
                })?;
                0.0
            }
            Goal::PowerSum { p, unit } => {
                let power = |ticks: u64| (ticks as f64 / unit).powf(p).min(HIGHEST_COST);
                let load = placed[0] + size[0];
                size[0] = ((self.level(id) * unit).round() as u64).saturating_sub(load);
                power(load + size[0]) - power(placed[0])
            }
        };
        let entries = counts.iter().copied().chain(self.fluid_entries(id, &size, 1.0));
        Some(Column { entries: entries.collect(), cost, amount: 0.0 })
    }

    /// For each dimension, the value of a tick.
    pub(super) fn room_duals(&self, pool: PoolId) -> Vec<f64> {
        let unit = self.problem.goal.unit();
        self.sides[pool].fluid_rows.iter().map(|&row| self.lp.dual(row) / unit).collect()
    }

    /// Adds those of the patterns that are new and worth more than the pool's average machine, and
    /// forgets the worst unused ones if there are many. Notes what a machine is now known to be worth.
    pub(super) fn add_patterns(&mut self, pool: PoolId, patterns: Vec<Vec<Row>>) {
        let mut columns = std::mem::take(&mut self.lp.blocks[pool].columns);
        let mut values: Vec<f64> = columns.iter().map(|column| self.lp.value(column)).collect();
        let worth: f64 = columns.iter().zip(&values).map(|(c, value)| c.amount * value).sum();
        let average = worth / self.lp.blocks[pool].total;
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
        self.sides[pool].best = values.iter().copied().fold(0.0, f64::max);
        self.sides[pool].mean = average.max(0.0);
        steps::spend(columns.iter().map(|column| 1 + column.entries.len() / 2).sum());

        let unused = columns.iter().zip(&values).filter(|(column, _)| column.amount == 0.0);
        let mut unused: Vec<f64> = unused.map(|(_, value)| *value).collect();
        let kept = TUNING.proximal.unused_per_used * (columns.len() - unused.len())
            + self.problem.pools[pool].machines
            + TUNING.proximal.fewest_unused;
        if unused.len() > kept {
            let worst = *unused.select_nth_unstable_by(kept, |a, b| b.total_cmp(a)).1;
            let mut values = values.into_iter();
            columns.retain(|column| values.next() > Some(worst) || column.amount > 0.0);
        }
        let is_idle = |column: &Column| self.counts(column).next().is_none();
        let is_crowded =
            columns.iter().filter(|column| column.amount > 0.0).count() > TUNING.proximal.crowd;
        let idle = columns.iter().rposition(is_idle).filter(|_| is_crowded);
        self.lp.blocks[pool].idle =
            idle.filter(|_| self.problem.run.uses("idle pattern as a partner"));
        self.lp.blocks[pool].columns = columns;
    }
}
