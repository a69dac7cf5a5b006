//! Reads the restricted master's last solution: its columns, and its duals.

use super::Restricted;
use crate::base::steps;
use crate::engine::columns::{Column, ColumnPool, Duals, Pattern, Row, WarmStart};
use crate::model::index::{Group, PoolId};

impl Restricted<'_> {
    pub fn used(&self) -> impl Iterator<Item = &Column> {
        self.patterns.iter().map(|it| &it.column).filter(|column| column.amount > 0.0)
    }

    /// Those of the last solve. None is negative but that of an equation, which pricing does not use.
    pub fn multipliers(&self) -> Vec<f64> {
        (0..self.rows.len()).map(|row| self.lp.multiplier(row).max(0.0)).collect()
    }

    pub fn odd_sets(&self, multipliers: &[f64]) -> impl Iterator<Item = (&[Group], f64)> {
        self.rows.iter().zip(multipliers).filter_map(|(row, &dual)| match row {
            Row::OddSet(set) => Some((&set[..], dual)),
            _ => None,
        })
    }

    /// What a machine with these entries and this cost is worth, at some multipliers of the rows.
    fn worth(
        &self,
        entries: impl Iterator<Item = (usize, f32)>,
        cost: f64,
        multipliers: &[f64],
    ) -> f64 {
        let entries = entries.filter(|&(row, _)| !matches!(self.rows[row], Row::Pool(_)));
        let jobs: f64 = entries.map(|(row, entry)| -multipliers[row] * f64::from(entry)).sum();
        (jobs - cost) / self.objective.factor()
    }

    /// What a pattern's open jobs add to a machine's worth.
    pub fn worth_of(&self, pattern: &Pattern, multipliers: &[f64]) -> f64 {
        let cost = self.objective.cost(self.problem, pattern);
        self.worth(self.entries(pattern).into_iter(), cost, multipliers)
            - self.worth_without_open_jobs(pattern.pool, multipliers)
    }

    fn worth_without_open_jobs(&self, id: PoolId, multipliers: &[f64]) -> f64 {
        if self.problem.pools[id].placed.is_empty() {
            return 0.0;
        }
        let bare = Pattern::new(self.problem, id, []);
        let cost = self.objective.cost(self.problem, &bare);
        self.worth(self.entries(&bare).into_iter(), cost, multipliers)
    }

    /// The duals at some multipliers. A machine is worth its best known pattern; if the multipliers are not
    /// `smoothed`, at least what its row says.
    pub fn duals(&self, multipliers: &[f64], are_smoothed: bool) -> Duals {
        let (problem, factor) = (self.problem, self.objective.factor());
        let dual = |(group, _): (Group, usize)| {
            let (row, entry) = self.of_group[group].0?;
            Some((group, multipliers[row] * f64::from(entry) / factor))
        };
        let of_row = |id: PoolId| match self.of_pool[id] {
            Some(_) if !problem.pools[id].placed.is_empty() => f64::NEG_INFINITY,
            Some(row) if !are_smoothed => multipliers[row] / factor,
            _ => 0.0,
        };
        let mut best = Vec::from_iter(problem.pool_ids().map(of_row));
        for (at, it) in (self.first_pattern()..).zip(&self.patterns).filter(|(_, it)| it.is_allowed)
        {
            let worth = self.worth(self.lp.entries(at), it.cost, multipliers);
            best[it.column.pattern.pool] = worth.max(best[it.column.pattern.pool]);
        }
        steps::spend(2 * self.patterns.len());
        let machine =
            |id: PoolId| (best[id] - self.worth_without_open_jobs(id, multipliers)).max(0.0);
        Duals {
            groups: problem.open().filter_map(dual).collect(),
            machines: problem.pool_ids().map(machine).collect(),
            rooms: vec![Vec::new(); problem.pools.len()],
        }
    }

    /// The last solution and its basis, with the best of the unused patterns.
    pub fn columns(&self) -> ColumnPool {
        let mut is_basic = vec![false; self.first_pattern() + self.patterns.len()];
        self.lp.basic().for_each(|(variable, _)| is_basic[variable] = true);
        let patterns = (self.first_pattern()..).zip(&self.patterns);
        let (basic, mut others): (Vec<_>, Vec<_>) = patterns
            .filter(|&(at, it)| it.is_allowed || is_basic[at])
            .partition(|it| is_basic[it.0]);
        others.sort_by(|a, b| self.lp.reduced_cost(a.0).total_cmp(&self.lp.reduced_cost(b.0)));
        let kept = basic.into_iter().chain(others.into_iter().take(self.unused_kept()));
        let columns = kept.map(|(at, it)| Column { is_basic: is_basic[at], ..it.column.clone() });
        let tight = (0..self.rows.len()).filter(|&row| !is_basic[row]);
        let odd_set = |row: usize| match &self.rows[row] {
            Row::OddSet(set) => Some((set.clone(), self.centre[row])),
            _ => None,
        };
        let auxiliaries = self.auxiliaries.iter().zip(&is_basic[self.rows.len()..]);
        let warm_start = WarmStart::Simplex {
            tight: tight.clone().map(|row| self.rows[row].clone()).collect(),
            basic: auxiliaries.filter_map(|(&auxiliary, &is)| is.then_some(auxiliary)).collect(),
            odd_sets: tight.filter_map(odd_set).collect(),
        };
        ColumnPool {
            columns: columns.collect(),
            value: self.value,
            warm_start,
            ..ColumnPool::default()
        }
    }
}
