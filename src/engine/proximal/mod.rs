//! The proximal master, for very many rows. A round takes time linear in the jobs, and its duals are rough.
//!
//! ```text
//! variables  x_P ≥ 0   machines that follow the pattern P
//!            z_gi ≥ 0  jobs of group g that are fluid in pool i
//! rows       Σ_P q_gP·x_P + Σ_i z_gi ≥ α·n_g
//!            Σ_P room(P)·x_P − Σ_g c_gi·z_gi ≥ α·pinned_i   for each pool i and dimension
//!            Σ_{P in pool i} x_P = m_i
//! objective  makespan: maximise α. Below 1, the jobs do not fit.
//!            norm:     α = 1; minimise Σ_P load(P)^p·x_P
//! ```

mod build;
mod columns;
mod method;
mod pricing;

use super::columns::{Column, ColumnPool, Duals, Pattern, WarmStart};
use super::master::{Aim, Master, Progress};
use super::problem::{Goal, Problem};
use crate::base::figures::{Figure, Phase};
use crate::base::run::{Halt, Random};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::model::index::{Group, PoolId};
use method::{Block, Lagrangian, Row};

/// A dual bound from this on survives the rounding of its duals.
const PROVABLE: f64 = 1.0 + 1e-5;

/// What the LP has for one pool. Its patterns are the block of the same index.
#[derive(Debug, Clone, Default)]
struct Side<'a> {
    /// The groups that patterns may hold, with their costs.
    items: Vec<(Row, &'a [u64])>,
    /// A row for each dimension, or none where nothing is fluid.
    fluid_rows: Vec<Row>,
    /// What the best known pattern is worth at the present duals, and the solution's machines on average.
    best: f64,
    mean: f64,
}

pub(super) struct Proximal<'a> {
    problem: &'a Problem<'a>,
    aim: Aim,
    lp: Lagrangian,
    /// The open groups that fit somewhere, with their jobs. Each has the row of its index.
    groups: Vec<(Group, usize)>,
    /// For each entry of the demand.
    rows: Vec<Option<Row>>,
    sides: Vec<Side<'a>>,
    /// For each free column z: its group's row and its pool.
    fluid: Vec<(Row, PoolId)>,
    has_patterns: bool,
    /// The rounds so far, and the last of them in which the LP has looked feasible.
    rounds: usize,
    calm_rounds: usize,
}

impl Master for Proximal<'_> {
    fn round(&mut self, is_late: bool, random: &mut Random) -> Result<Progress, Halt> {
        let (fineness, round) = (self.fineness(), self.rounds as u32);
        self.rounds += 1;
        let step_size = match self.aim {
            Aim::Decide { .. } => fineness * TUNING.proximal.step_size.at(round),
            Aim::Minimise { .. } => TUNING.proximal.minimising_step_size.at(round),
            Aim::Patterns { step_size, .. } => step_size.at(round),
        };
        self.improve(step_size, random)?;
        Ok(match self.aim {
            Aim::Decide { tolerance } => self.decide(tolerance, fineness),
            Aim::Minimise { gap } => self.minimise(gap, is_late),
            Aim::Patterns { rounds, most_rounds, .. } => {
                let spare = (1.0 - self.primal_bound()) * self.problem.machines() as f64;
                let is_settled = self.lp.residual <= TUNING.dive.settled_residual
                    || spare >= TUNING.dive.spare_machines;
                let is_done = self.rounds >= rounds && (is_settled || self.rounds >= most_rounds);
                if is_done { Progress::Feasible } else { Progress::Open }
            }
        })
    }

    fn duals(&self) -> Duals {
        let dual = |(row, &(group, _)): (Row, &(Group, usize))| (group, self.lp.dual(row));
        Duals {
            groups: self.rows.iter().flatten().copied().zip(&self.groups).map(dual).collect(),
            machines: self.problem.pool_ids().map(|pool| self.machine_value(pool)).collect(),
            rooms: self.problem.pool_ids().map(|pool| self.room_duals(pool)).collect(),
        }
    }

    fn add(&mut self, patterns: Vec<Pattern>) -> bool {
        for same in patterns.chunk_by(|a, b| a.pool == b.pool) {
            let rows = |pattern: &Pattern| {
                let rows = pattern.open(self.problem).filter_map(|(g, n)| Some((self.row(g)?, n)));
                rows.flat_map(|(row, count)| std::iter::repeat_n(row, count)).collect()
            };
            self.add_patterns(same[0].pool, same.iter().map(rows).collect());
        }
        true
    }

    fn columns(&self) -> ColumnPool {
        let (problem, mut columns) = (self.problem, Vec::new());
        for (pool, block) in problem.pool_ids().zip(&self.lp.blocks) {
            for column in &block.columns {
                let jobs =
                    self.counts(column).map(|(row, count)| (self.groups[row.index()].0, count));
                let pattern = Pattern::new(problem, pool, jobs);
                columns.push(Column { pattern, amount: column.amount, is_basic: false });
            }
        }
        steps::spend(10 * columns.len());
        let amounts = self.fluid.iter().zip(&self.lp.free);
        let fluid = amounts.map(|(&(row, pool), z)| (self.groups[row.index()].0, pool, z.amount));
        let [value, dual_value] =
            [self.primal_bound(), self.dual_bound()].map(|bound| match problem.goal {
                Goal::Makespan(_) => (bound - 1.0) * problem.machines() as f64,
                Goal::PowerSum { .. } => bound,
            });
        let warm_start = WarmStart::Proximal { alpha: self.lp.alpha, fluid: fluid.collect() };
        ColumnPool { columns, duals: self.duals(), value, dual_value, warm_start }
    }
}

impl Proximal<'_> {
    /// The proximal method at that step size, and pricing.
    fn improve(&mut self, step_size: f64, random: &mut Random) -> Result<(), Halt> {
        let run = self.problem.run;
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
        run.count(Figure::LpSolves, 1);
        let step_size = match self.problem.goal {
            Goal::Makespan(_) => step_size,
            Goal::PowerSum { p, .. } => {
                (TUNING.proximal.norm_step_size * step_size * (p - 1.0)).min(1.0)
            }
        };
        let solve = || self.lp.solve(step_size, TUNING.proximal.sweeps, random);
        steps::spend(50 + run.timed(Phase::Master, solve) / 6);
        run.timed(Phase::Pricing, || self.price(random))
    }

    /// Where next to nothing may be wasted, duals must be finer than that waste. Step sizes and margins shrink by this.
    fn fineness(&self) -> f64 {
        let Problem { run, guide, goal, .. } = self.problem;
        let fineness = TUNING.proximal.fineness.of(guide.slack(goal.unit()));
        let is_tight = fineness < 1.0 && run.uses("finer duals for little slack");
        if is_tight { fineness } else { 1.0 }
    }

    /// Neither side of the LP is a bound yet. Above 1, the jobs do not fit.
    fn decide(&mut self, tolerance: f64, fineness: f64) -> Progress {
        let [primal, dual] =
            [self.primal_bound(), self.dual_bound()].map(|it| 1.0 + (it - 1.0) / fineness);
        let has_margin = |share: f64| dual > PROVABLE && dual - 1.0 > share * (primal - 1.0);
        let (tuning, residual) = (&TUNING.proximal, self.lp.residual);
        // Not while the dual side is ahead, as the primal side is then still rising.
        let is_calm =
            !has_margin(1.0) && residual < tuning.calm_residual && primal < 1.0 + tolerance;
        self.calm_rounds = if is_calm { self.calm_rounds + 1 } else { 0 };
        let is_settled = residual < tuning.highest_residual;
        if has_margin(tuning.margin_share) && is_settled && self.calm_rounds <= tuning.calm_rounds {
            let is_final =
                has_margin(tuning.clear_share) || !self.problem.run.plan().has_dear_proofs;
            return Progress::Provable { goal: self.problem.goal, is_final };
        }
        if self.calm_rounds >= tuning.calm_rounds { Progress::Feasible } else { Progress::Open }
    }

    fn minimise(&self, gap: f64, is_late: bool) -> Progress {
        let (primal, dual) = (self.primal_bound(), self.dual_bound());
        let is_settled = (primal - dual).abs() < gap * dual
            && self.lp.residual < TUNING.proximal.settled_residual;
        if is_settled || is_late {
            Progress::at_sum(self.problem, dual, gap)
        } else {
            Progress::Open
        }
    }

    /// What a proof can hope to allow a machine. With several machines it is cheaper to lower the values of the few
    /// patterns above the mean, than to allow that to all.
    fn machine_value(&self, pool: PoolId) -> f64 {
        let Side { best, mean, .. } = self.sides[pool];
        let Goal::Makespan(_) = self.problem.goal else { return best };
        let spread = TUNING.proximal.spread / (self.problem.pools[pool].machines as f64).sqrt();
        mean + spread.min(1.0) * (best - mean)
    }

    /// The Lagrangian bound at the present duals, which is too high where the pricing has missed a pattern. For the
    /// makespan it is the worth of the jobs over that of the machines, and for a norm the sum of powers.
    fn dual_bound(&self) -> f64 {
        let mut duals = Vec::from_iter(self.rows.iter().flatten().map(|&row| self.lp.dual(row)));
        // No job is worth more than the room that it would take as fluid.
        for (&(row, _), column) in self.fluid.iter().zip(&self.lp.free) {
            let as_fluid = self.lp.dual(row) - self.lp.value(column);
            duals[row.index()] = duals[row.index()].min(as_fluid.max(0.0));
        }
        let mut jobs: f64 =
            self.groups.iter().zip(duals).map(|(it, dual)| it.1 as f64 * dual).sum();
        let mut machines = f64::MIN_POSITIVE;
        for pool in self.problem.pool_ids() {
            machines += self.problem.pools[pool].machines as f64 * self.machine_value(pool);
            for row in self.sides[pool].fluid_rows.iter().map(|&row| self.lp.row(row)) {
                jobs += row.centre * row.demand;
                machines += row.centre * row.supply;
            }
        }
        match self.problem.goal {
            Goal::Makespan(_) => jobs / machines,
            Goal::PowerSum { .. } => self.problem.placed_cost() + jobs - machines,
        }
    }

    /// The LP's value as the primal side sees it, up to the residual: 1/α, or the sum of powers.
    fn primal_bound(&self) -> f64 {
        if let Goal::Makespan(_) = self.problem.goal {
            return self.lp.alpha.max(1e-3).recip();
        }
        let columns = self.lp.blocks.iter().flat_map(|block| &block.columns);
        self.problem.placed_cost() + columns.map(|column| column.amount * column.cost).sum::<f64>()
    }
}
