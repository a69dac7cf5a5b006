//! The master LP of one subproblem, over the patterns found so far.

mod build;
mod columns;

use std::ops::Range;
use std::sync::Arc;

use super::formulation::{Formulation, Goal};
use super::proximal::{Block, Proximal, Row};
use super::subproblem::{Pool, Subproblem};
use crate::base::figures::{Figure, Phase};
use crate::base::run::{Halt, Random};
use crate::relaxations::configuration::tuning;

/// Open jobs with equal costs.
#[derive(Debug, Clone)]
pub(super) struct Group {
    pub row: Row,
    pub first_twin: usize,
    /// Where they are among the subproblem's jobs.
    pub members: Range<usize>,
}

/// What the LP has for one pool. Its patterns are the block of the same index.
#[derive(Debug, Clone, Default)]
pub(super) struct Side<'a> {
    /// The groups that patterns may hold, with their costs.
    pub items: Vec<(Row, &'a [u64])>,
    /// A row for each measure, or none where nothing is fluid.
    pub fluid_rows: Vec<Row>,
    /// The most that a machine is known to earn at the present prices.
    pub earns: f64,
    /// What the solution's machines earn on average.
    pub mean_earnings: f64,
}

impl Side<'_> {
    /// What a proof can hope to allow a machine. With several machines it is cheaper to lower the prices
    /// of the few patterns that earn more than the mean, than to allow that to all.
    pub fn assumed_earnings(&self, goal: Goal, pool: &Pool) -> f64 {
        match goal {
            Goal::Capacity(_) => {
                let excess = (tuning::EARNINGS_SPREAD / (pool.machines as f64).sqrt()).min(1.0);
                self.mean_earnings + excess * (self.earns - self.mean_earnings)
            }
            Goal::PowerSum { .. } => self.earns,
        }
    }
}

/// A pattern that the solution uses.
#[derive(Debug, Clone)]
pub(crate) struct Pattern {
    pub pool: usize,
    /// How many machines follow it.
    pub amount: f64,
    /// The index of its group for each job.
    pub groups: Vec<usize>,
    column: usize,
}

#[derive(Clone)]
pub(crate) struct Master<'a> {
    pub formulation: Arc<Formulation<'a>>,
    pub problem: Subproblem,
    /// The open jobs that fit in no pool. The LP leaves them out.
    pub stranded: Vec<usize>,
    /// The work done so far, in about ten nanoseconds, by a count that ignores the clock.
    pub work: usize,
    pub(super) lp: Proximal,
    /// Group i has the i-th row.
    pub(super) groups: Vec<Group>,
    pub(super) sides: Vec<Side<'a>>,
    /// For each free column z: its group and pool.
    fluid: Vec<(usize, usize)>,
    has_patterns: bool,
}

impl Master<'_> {
    /// One round of column generation: the proximal method at that step size, and pricing.
    pub fn improve(&mut self, step_size: f64, random: &mut Random) -> Result<(), Halt> {
        let run = self.formulation.run;
        if !std::mem::replace(&mut self.has_patterns, true) {
            run.timed(Phase::Pricing, || self.price(random))?;
            // The first patterns of a pool share no job, and so are nearly a solution.
            for Block { total, columns, .. } in &mut self.lp.blocks {
                let Some((empty, first @ [_, ..])) = columns.split_first_mut() else { continue };
                let each = (*total / first.len() as f64).min(1.0);
                empty.amount = (*total - each * first.len() as f64).max(0.0);
                first.iter_mut().for_each(|column| column.amount = each);
            }
        }
        self.solve(step_size, random);
        run.timed(Phase::Pricing, || self.price(random))
    }

    /// A round of the proximal method over the patterns that there are.
    fn solve(&mut self, step_size: f64, random: &mut Random) {
        let run = self.formulation.run;
        run.count(Figure::LpSolves, 1);
        let step_size = match self.formulation.goal {
            Goal::Capacity(_) => step_size,
            Goal::PowerSum { p, .. } => (tuning::NORM_STEP_SIZE * step_size * (p - 1.0)).min(1.0),
        };
        self.work +=
            50 + run.timed(Phase::Master, || self.lp.solve(step_size, tuning::SWEEPS, random)) / 6;
    }

    /// By what share the rows miss their demands, as a root mean square.
    pub fn residual(&self) -> f64 {
        self.lp.residual
    }

    /// Each group's price: its row's, or what it would pay as fluid if that is less.
    pub(super) fn group_prices(&self) -> Vec<f64> {
        let mut prices: Vec<f64> = self.groups.iter().map(|g| self.lp.price(g.row)).collect();
        for (&(group, _), column) in self.fluid.iter().zip(&self.lp.free) {
            let as_fluid = self.lp.price(self.groups[group].row) - self.lp.value(column);
            prices[group] = prices[group].min(as_fluid.max(0.0));
        }
        prices
    }

    /// The Lagrangian bound at the present prices, which is too high where the pricing has missed a
    /// pattern. For the makespan it is what the jobs pay over what the machines earn, and for a norm
    /// the sum of powers. Either way the subproblem has no solution if it is above 1.
    pub fn dual_bound(&self) -> f64 {
        let prices = self.groups.iter().zip(self.group_prices());
        let mut pay: f64 = prices.map(|(group, price)| price * group.members.len() as f64).sum();
        let mut earn = f64::MIN_POSITIVE;
        for (side, pool) in self.sides.iter().zip(&self.problem.pools) {
            earn += pool.machines as f64 * side.assumed_earnings(self.formulation.goal, pool);
            for row in side.fluid_rows.iter().map(|&row| self.lp.row(row)) {
                (pay, earn) = (pay + row.centre * row.demand, earn + row.centre * row.supply);
            }
        }
        match self.formulation.goal {
            Goal::Capacity(_) => pay / earn,
            Goal::PowerSum { .. } => self.fixed_cost() + pay - earn,
        }
    }

    /// For a norm, the cost of the loads that branches have placed.
    pub(super) fn fixed_cost(&self) -> f64 {
        let Goal::PowerSum { p, unit } = self.formulation.goal else { return 0.0 };
        self.problem.pools.iter().map(|pool| (pool.load[0] as f64 / unit).powf(p)).sum()
    }

    /// The LP's value as the primal side sees it, up to the [`residual`](Self::residual): 1/α, or the sum
    /// of powers. The [`dual_bound`](Self::dual_bound) approaches it.
    pub fn primal_bound(&self) -> f64 {
        if let Goal::Capacity(_) = self.formulation.goal {
            return self.lp.alpha.max(1e-3).recip();
        }
        let columns = self.lp.blocks.iter().flat_map(|block| &block.columns);
        self.fixed_cost() + columns.map(|column| column.amount * column.cost).sum::<f64>()
    }

    pub fn used_patterns(&self) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        for (pool, block) in self.lp.blocks.iter().enumerate() {
            for (index, column) in block.columns.iter().enumerate().filter(|c| c.1.amount > 0.0) {
                let groups =
                    self.counts(column).flat_map(|(g, count)| std::iter::repeat_n(g, count));
                let (amount, groups) = (column.amount, groups.collect());
                patterns.push(Pattern { pool, amount, groups, column: index });
            }
        }
        patterns
    }

    /// Takes one machine off a pattern's amount, for the master that will follow this one.
    pub fn withdraw(&mut self, pattern: &Pattern) {
        let amount = &mut self.lp.blocks[pattern.pool].columns[pattern.column].amount;
        *amount = (*amount - 1.0).max(0.0);
    }

    /// The open jobs of each group.
    pub fn members(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        self.groups.iter().map(|group| &self.problem.jobs[group.members.clone()])
    }

    /// Each group and pool in which the group may be fluid, with the number of its jobs that are.
    pub fn fluid_amounts(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.fluid.iter().zip(&self.lp.free).map(|(&(group, pool), z)| (group, pool, z.amount))
    }

    /// Each open job with its price.
    pub fn job_prices(&self) -> impl Iterator<Item = (usize, f64)> {
        let prices = self.members().zip(self.group_prices());
        prices.flat_map(|(jobs, price)| jobs.iter().map(move |&job| (job, price)))
    }
}
