//! Builds the proximal master of a problem, from the guide and a column pool.

use super::method::{Block, Column, Constraint, Lagrangian, Row};
use super::{Proximal, Side};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::engine::columns::{ColumnPool, Duals, WarmStart};
use crate::engine::master::Aim;
use crate::engine::problem::{Goal, Problem};
use crate::model::index::{Group, PoolId};
use crate::model::ticks;
use crate::proof::powers::level_at;

impl<'a> Proximal<'a> {
    pub fn new(problem: &'a Problem<'a>, aim: Aim, start: &ColumnPool) -> Proximal<'a> {
        debug_assert!(problem.catalogue.is_none(), "only the simplex master buys machines");
        let mut master = Proximal {
            problem,
            aim,
            lp: Lagrangian::default(),
            groups: Vec::new(),
            rows: Vec::new(),
            sides: vec![Side::default(); problem.pools.len()],
            fluid: Vec::new(),
            has_patterns: !start.columns.is_empty(),
            rounds: 0,
            calm_rounds: 0,
        };
        // The duals of a vertex are extreme, and a worse start than the guide's.
        let (duals, alpha, fluid) = match &start.warm_start {
            WarmStart::Proximal { alpha, fluid } => (&start.duals, *alpha, &fluid[..]),
            _ => (&Duals::default(), 1.0, &[][..]),
        };
        master.add_groups(duals);
        master.add_fluid(duals, fluid);
        master.add_blocks(start);
        master.lp.alpha = TUNING.proximal.first_alpha.of(alpha);
        if let Goal::Makespan(_) = problem.goal {
            master.lp.worth = Some(master.lp.worth_of_demands());
        }
        steps::spend(100 + 2 * master.groups.len() * (3 + problem.pools.len()));
        master
    }

    pub(super) fn row(&self, group: Group) -> Option<Row> {
        self.rows[self.problem.position(group).ok()?]
    }

    fn add_groups(&mut self, start: &Duals) {
        let (problem, mut options) = (self.problem, Vec::new());
        let mut inherited = start.groups.iter().peekable();
        for &(group, count) in &problem.demand {
            options.clear();
            options.extend(problem.pool_ids().filter(|_| count > 0).filter_map(|id| {
                let (cost, pool) = (problem.cost_in(group, id)?, &problem.pools[id]);
                let is_fluid = problem.is_fluid(id, cost);
                (pool.machines > 0 || is_fluid && !pool.fluid.spare.is_empty())
                    .then_some((id, cost, is_fluid))
            }));
            let Some(length) = options.iter().map(|(_, cost, _)| ticks::peak(cost)).min() else {
                self.rows.push(None);
                continue;
            };
            let guided = problem.guide.duals[group];
            let typical_dual = match problem.goal {
                Goal::Makespan(_) => (length as f64 / problem.goal.unit())
                    .max(TUNING.proximal.typical_share_of_guide * guided)
                    .max(1e-4),
                Goal::PowerSum { .. } => guided.max(1e-9),
            };
            while inherited.next_if(|old| old.0 < group).is_some() {}
            let centre = inherited.next_if(|old| old.0 == group).map_or(guided, |old| old.1);
            let (demand, centre) = (count as f64, centre.max(1e-3 * typical_dual));
            let row = Constraint { demand, supply: 0.0, typical_dual, typical_sum: demand, centre };
            let row = self.lp.add_row(row);
            for &(pool, cost, is_fluid) in &options {
                match is_fluid {
                    true => self.fluid.push((row, pool)),
                    false => self.sides[pool].items.push((row, cost)),
                }
            }
            self.rows.push(Some(row));
            self.groups.push((group, count));
        }
    }

    /// Adds the rows of the room, and the columns z.
    fn add_fluid(&mut self, start: &Duals, amounts: &[(Group, PoolId, f64)]) {
        let problem = self.problem;
        let guided = |(group, count): (Group, usize), pool: PoolId| {
            if problem.guide.favourites[group].pool() == pool { count as f64 } else { 0.0 }
        };
        let has_pinned = problem.pools.iter().any(|pool| !pool.fluid.pinned.is_empty());
        let pinned = problem.pools.iter().map(|pool| pool.fluid.pinned.first().copied());
        let mut expected = Vec::from_iter(pinned.map(|ticks| ticks.or(has_pinned.then_some(0.0))));
        for &(row, pool) in &self.fluid {
            let length = ticks::peak(self.cost(row, pool)) as f64;
            *expected[pool].get_or_insert(0.0) += guided(self.groups[row.index()], pool) * length;
        }
        for (pool, ticks) in problem.pool_ids().zip(expected) {
            ticks.inspect(|&ticks| self.add_fluid_rows(pool, ticks, start));
        }
        let mut inherited = amounts.iter().peekable();
        for &(row, pool) in &self.fluid {
            let (jobs, cost) = (self.groups[row.index()], self.cost(row, pool));
            let entries = [(row, 1.0)].into_iter().chain(self.fluid_entries(pool, cost, -1.0));
            while inherited.next_if(|old| (old.0, old.1) < (jobs.0, pool)).is_some() {}
            let old = inherited.next_if(|old| (old.0, old.1) == (jobs.0, pool));
            let amount = old.map_or(guided(jobs, pool), |old| old.2);
            self.lp.free.push(Column { entries: entries.collect(), cost: 0.0, amount });
        }
    }

    /// Adds a row for each dimension to a pool that is `expected` to get so many ticks of fluid.
    fn add_fluid_rows(&mut self, id: PoolId, expected: f64, start: &Duals) {
        let (Problem { guide, goal, run, .. }, tuning) = (self.problem, &TUNING.fluid);
        let (pool, unit) = (&self.problem.pools[id], goal.unit());
        let entry = |of: &[f64], d: usize| of.get(d).copied().unwrap_or(0.0);
        let area_dual = guide.rates[pool.kind].iter().sum::<f64>() * unit;
        let (least_dual, load) = match *goal {
            Goal::Makespan(_) => (1.0, 1.0),
            Goal::PowerSum { p, .. } => (1e-9, level_at(area_dual, p).max(1e-9)),
        };
        let typical_dual = area_dual.max(least_dual) / run.instance.dimensions() as f64;
        let capacity = load * pool.machines.max(1) as f64;
        let share = expected / unit / capacity;
        for d in 0..run.instance.dimensions() {
            let inherited = start.rooms.get(id.index()).and_then(|duals| duals.get(d));
            let guided = tuning.first_dual.of(share) * entry(&guide.rates[pool.kind], d);
            let demand = entry(&pool.fluid.pinned, d) / unit;
            let row = self.lp.add_row(Constraint {
                demand,
                supply: entry(&pool.fluid.spare, d) / unit,
                typical_dual,
                typical_sum: (tuning.row_share.of(share) * capacity).max(demand),
                centre: inherited.map_or(guided * unit + 1e-6 * typical_dual, |dual| dual * unit),
            });
            self.sides[id].fluid_rows.push(row);
        }
    }

    /// Gives each pool the patterns of `start` that hold its placed jobs, cut down to those that it may still take;
    /// or else the empty one.
    fn add_blocks(&mut self, start: &ColumnPool) {
        let (problem, mut counts) = (self.problem, Vec::new());
        let mut inherited = vec![Vec::new(); problem.pools.len()];
        for old in &start.columns {
            let (id, pool) = (old.pattern.pool, &problem.pools[old.pattern.pool]);
            steps::spend(10 + 2 * old.pattern.jobs.len());
            if pool.machines == 0 || !old.pattern.holds(&pool.placed) {
                continue;
            }
            counts.clear();
            let (mut lost, mut all) = (0, 0);
            for (group, count) in old.pattern.open(problem) {
                let is_item =
                    problem.cost_in(group, id).is_some_and(|cost| !problem.is_fluid(id, cost));
                let row = self.row(group).filter(|_| is_item);
                let kept = row.map_or(0, |row| count.min(self.groups[row.index()].1));
                counts.extend(row.map(|row| (row, kept as f32)));
                (lost, all) = (lost + count - kept, all + count);
            }
            if lost == 0
                || old.amount > 0.0 && (lost as f64) < TUNING.proximal.most_lost * all as f64
            {
                let column = self.column(id, &counts);
                inherited[id].extend(column.map(|column| Column { amount: old.amount, ..column }));
            }
        }
        for (id, mut columns) in problem.pool_ids().zip(inherited) {
            let total = problem.pools[id].machines as f64;
            let sum: f64 = columns.iter().map(|column| column.amount).sum();
            let scale = if sum > 1e-9 { total / sum } else { 0.0 };
            columns.iter_mut().for_each(|column| column.amount *= scale);
            let empty = self.column(id, &[]).filter(|_| total > 0.0 && scale == 0.0);
            columns.extend(empty.map(|column| Column { amount: total, ..column }));
            self.lp.blocks.push(Block { total, columns, idle: None });
        }
    }
}
