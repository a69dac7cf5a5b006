//! Builds the master LP of a subproblem, from the guide or from the master before it.

use std::sync::Arc;

use super::{Group, Master, Side};
use crate::base::figures::Phase;
use crate::model::ticks;
use crate::proof::powers::level_at;
use crate::relaxations::configuration::formulation::{Formulation, Goal};
use crate::relaxations::configuration::proximal::{Block, Column, Constraint, Proximal, Row};
use crate::relaxations::configuration::subproblem::{Pool, Subproblem};
use crate::relaxations::configuration::tuning;

impl<'a> Master<'a> {
    /// Starts from the guide's prices, or from what `previous` has found.
    pub fn new(
        formulation: Arc<Formulation<'a>>,
        problem: Subproblem,
        previous: Option<&Master>,
    ) -> Master<'a> {
        let mut master = Master {
            formulation: formulation.clone(),
            stranded: Vec::new(),
            work: 100 + 2 * problem.jobs.len() * (3 + problem.pools.len()),
            lp: Proximal::default(),
            groups: Vec::new(),
            sides: vec![Side::default(); problem.pools.len()],
            problem,
            fluid: Vec::new(),
            has_patterns: previous.is_some_and(|previous| previous.has_patterns),
        };
        formulation.run.timed(Phase::Master, || {
            let new_rows = master.add_groups(previous);
            master.add_fluid(previous, &new_rows);
            for pool in 0..master.sides.len() {
                master.add_block(pool, previous, &new_rows);
            }
        });
        master.lp.alpha = previous.map_or(1.0, |previous| {
            previous.lp.alpha.clamp(tuning::LEAST_FIRST_ALPHA, tuning::MOST_FIRST_ALPHA)
        });
        if let Goal::Capacity(_) = formulation.goal {
            master.lp.worth = Some(master.lp.worth_of_demands());
        }
        master
    }

    /// Adds a row for each group. Returns the new row of each group of `previous`.
    fn add_groups(&mut self, previous: Option<&Master>) -> Vec<Option<Row>> {
        let Formulation { run, guide, goal, .. } = &*self.formulation;
        let instance = run.instance;
        let old_groups = previous.map_or(&[][..], |previous| &previous.groups);
        let (mut new_rows, mut old, mut end) = (vec![None; old_groups.len()], 0, 0);
        let mut options = Vec::new();
        for jobs in
            self.problem.jobs.chunk_by(|&a, &b| instance.group_of(a) == instance.group_of(b))
        {
            let (first_twin, members) = (instance.first_twin(jobs[0]), end..end + jobs.len());
            end = members.end;
            options.clear();
            options.extend(self.problem.pools.iter().enumerate().filter_map(|(index, pool)| {
                let cost = self.formulation.cost_in(first_twin, pool)?;
                let is_fluid = self.formulation.is_fluid(pool.kind, cost);
                (pool.machines > 0 || is_fluid && !pool.spare.is_empty())
                    .then_some((index, cost, is_fluid))
            }));
            let Some(length) = options.iter().map(|(_, cost, _)| ticks::peak(cost)).min() else {
                self.stranded.extend(jobs);
                continue;
            };
            old += old_groups[old..].partition_point(|group| group.first_twin < first_twin);
            let known = old_groups.get(old).filter(|group| group.first_twin == first_twin);
            let guided = guide.job_prices[first_twin];
            let typical_price = match goal {
                Goal::Capacity(_) => (length as f64 / goal.unit())
                    .max(tuning::TYPICAL_SHARE_OF_GUIDE * guided)
                    .max(1e-4),
                Goal::PowerSum { .. } => guided.max(1e-9),
            };
            let inherited = known.zip(previous).map(|(group, old)| old.lp.price(group.row));
            let centre = inherited.unwrap_or(guided).max(1e-3 * typical_price);
            let demand = jobs.len() as f64;
            let constraint =
                Constraint { demand, supply: 0.0, typical_price, typical_sum: demand, centre };
            let row = self.lp.add_row(constraint);
            known.inspect(|_| new_rows[old] = Some(row));
            for &(pool, cost, is_fluid) in &options {
                if is_fluid {
                    self.fluid.push((self.groups.len(), pool));
                } else {
                    self.sides[pool].items.push((row, cost));
                }
            }
            self.groups.push(Group { row, first_twin, members });
        }
        new_rows
    }

    /// Adds the rows of the measures, and the columns z.
    fn add_fluid(&mut self, previous: Option<&Master>, new_rows: &[Option<Row>]) {
        let formulation = self.formulation.clone();
        let is_favourite =
            |group: &Group, pool| formulation.guide.favourites[group.first_twin] == pool;
        let has_pinned = self.problem.pools.iter().any(|pool| !pool.pinned.is_empty());
        let pinned = |pool: &Pool| has_pinned.then(|| pool.pinned.first().copied().unwrap_or(0.0));
        let mut expected: Vec<Option<f64>> = self.problem.pools.iter().map(pinned).collect();
        for &(index, pool) in &self.fluid {
            let group = &self.groups[index];
            let jobs = if is_favourite(group, pool) { group.members.len() } else { 0 };
            *expected[pool].get_or_insert(0.0) +=
                jobs as f64 * ticks::peak(self.cost(index, pool)) as f64;
        }
        for (pool, ticks) in expected.into_iter().enumerate() {
            ticks.inspect(|&ticks| self.add_fluid_rows(pool, ticks, previous));
        }
        for &(index, pool) in &self.fluid {
            let (group, cost) = (&self.groups[index], self.cost(index, pool));
            let entries =
                [(group.row, 1.0)].into_iter().chain(self.fluid_entries(pool, cost, -1.0));
            let amount = if is_favourite(group, pool) { group.members.len() as f64 } else { 0.0 };
            self.lp.free.push(Column { entries: entries.collect(), cost: 0.0, amount });
        }
        for (&(group, pool), old) in
            previous.iter().flat_map(|old| old.fluid.iter().zip(&old.lp.free))
        {
            let found = new_rows[group].map(|row| self.fluid.binary_search(&(row.index(), pool)));
            if let Some(Ok(column)) = found {
                self.lp.free[column].amount = old.amount;
            }
        }
    }

    /// Adds a row for each measure to a pool that is `expected` to get so many ticks of fluid.
    fn add_fluid_rows(&mut self, index: usize, expected: f64, previous: Option<&Master>) {
        let Formulation { guide, goal, measures, .. } = &*self.formulation;
        let (pool, unit) = (&self.problem.pools[index], goal.unit());
        let entry = |of: &[f64], measure: usize| of.get(measure).copied().unwrap_or(0.0);
        let area_price = guide.rates[pool.kind].iter().sum::<f64>() * unit;
        let (least_price, load) = match *goal {
            Goal::Capacity(_) => (1.0, 1.0),
            Goal::PowerSum { p, .. } => (1e-9, level_at(area_price, p).max(1e-9)),
        };
        let typical_price = area_price.max(least_price) / measures.len() as f64;
        let capacity = load * pool.machines.max(1) as f64;
        let share = expected / unit / capacity;
        let typical_sum = (2.0 * share)
            .clamp(tuning::LEAST_FLUID_ROW_SHARE, tuning::MOST_FLUID_ROW_SHARE)
            * capacity;
        for measure in 0..measures.len() {
            let inherited = previous.and_then(|previous| {
                Some(previous.lp.price(*previous.sides.get(index)?.fluid_rows.get(measure)?))
            });
            let guided = (share / tuning::SCARCE_ROOM).min(tuning::HIGHEST_START)
                * entry(&guide.rates[pool.kind], measure)
                * unit;
            let demand = entry(&pool.pinned, measure) / unit;
            let row = self.lp.add_row(Constraint {
                demand,
                supply: entry(&pool.spare, measure) / unit,
                typical_price,
                typical_sum: typical_sum.max(demand),
                centre: inherited.unwrap_or(guided + 1e-6 * typical_price),
            });
            self.sides[index].fluid_rows.push(row);
        }
    }

    /// Gives a pool the patterns that it inherits, or else the empty one.
    fn add_block(&mut self, pool: usize, previous: Option<&Master>, new_rows: &[Option<Row>]) {
        let total = self.problem.pools[pool].machines as f64;
        let previous = previous.filter(|_| total > 0.0);
        let mut columns =
            previous.map_or(Vec::new(), |previous| self.inherit(pool, previous, new_rows));
        let sum: f64 = columns.iter().map(|column| column.amount).sum();
        let scale = if sum > 1e-9 { total / sum } else { 0.0 };
        columns.iter_mut().for_each(|column| column.amount *= scale);
        let empty = self.column(pool, &[]).filter(|_| total > 0.0 && scale == 0.0);
        columns.extend(empty.map(|column| Column { amount: total, ..column }));
        self.lp.blocks.push(Block { total, columns, idle: None });
    }

    /// The patterns of `previous`, cut down to the jobs that the pool may still take. If a branch has
    /// just placed a job in the pool, only those that held it.
    fn inherit(
        &mut self,
        index: usize,
        previous: &Master,
        new_rows: &[Option<Row>],
    ) -> Vec<Column> {
        let pool = &self.problem.pools[index];
        let source = if index < previous.sides.len() { index } else { pool.parent };
        let placed = pool.jobs.get(previous.problem.pools[source].jobs.len());
        let placed = placed.map(|&job| self.formulation.run.instance.first_twin(job));
        let (mut columns, mut counts) = (Vec::new(), Vec::new());
        for old in &previous.lp.blocks[source].columns {
            counts.clear();
            let (mut holds_placed, mut lost, mut all) = (placed.is_none(), 0, 0);
            for (group, mut count) in previous.counts(old) {
                if placed == Some(previous.groups[group].first_twin) {
                    (holds_placed, count) = (true, count - 1);
                }
                let row = new_rows[group].filter(|&row| self.is_item(row, pool));
                let kept = row.map_or(0, |row| count.min(self.lp.row(row).demand as usize));
                counts.extend(row.filter(|_| kept > 0).map(|row| (row, kept as f32)));
                (lost, all) = (lost + count - kept, all + count);
            }
            let is_useful =
                lost == 0 || old.amount > 0.0 && (lost as f64) < tuning::MOST_LOST * all as f64;
            if holds_placed && is_useful {
                let column = self.column(index, &counts);
                columns.extend(column.map(|column| Column { amount: old.amount, ..column }));
            }
            self.work += 10 + 2 * old.entries.len();
        }
        columns
    }

    fn is_item(&self, row: Row, pool: &Pool) -> bool {
        let cost = self.formulation.cost_in(self.groups[row.index()].first_twin, pool);
        cost.is_some_and(|cost| !self.formulation.is_fluid(pool.kind, cost))
    }
}
