//! What the simplex master minimises. A goal is met where the LP's *lack* is at most 0.

use crate::base::tuning::TUNING;
use crate::engine::columns::{Duals, Pattern};
use crate::engine::problem::{Goal, Problem};
use crate::model::index::PoolId;

pub(super) enum Objective {
    /// The machines that are needed. Each pool without placed jobs has this share of them, and all have so many.
    Machines { shares: Vec<f64>, all: f64 },
    /// The price of the machines that are bought, in typical ones.
    Money { typical: f64 },
    /// The sum of powers. The LP has it times a `factor`, so that a machine costs about 1.
    PowerSum { p: f64, unit: f64, factor: f64 },
}

impl Objective {
    pub fn new(problem: &Problem) -> Objective {
        let (instance, pools) = (problem.run.instance, problem.pools.iter());
        if let Goal::PowerSum { p, unit } = problem.goal {
            let factor = instance.machines().min(instance.jobs()) as f64;
            Objective::PowerSum { p, unit, factor }
        } else if let Some(catalogue) = &problem.catalogue {
            Objective::Money { typical: catalogue.typical }
        } else {
            let idle =
                pools.map(|pool| if pool.placed.is_empty() { pool.machines as f64 } else { 0.0 });
            let all: f64 = idle.clone().sum();
            Objective::Machines { shares: idle.map(|count| count / all.max(1.0)).collect(), all }
        }
    }

    /// The LP's costs for each unit of the objective.
    pub fn factor(&self) -> f64 {
        if let Objective::PowerSum { factor, .. } = *self { factor } else { 1.0 }
    }

    /// The share of the needed machines that a pool gets, in place of its own.
    pub fn share(&self, pool: PoolId) -> f64 {
        if let Objective::Machines { shares, .. } = self { shares[pool] } else { 0.0 }
    }

    /// In the LP's costs: a machine's worth of jobs that have no place. No machine is dearer.
    pub fn penalty(&self, problem: &Problem) -> f64 {
        let (shortage, penalty) = (TUNING.simplex.shortage, TUNING.simplex.penalty);
        match self {
            Objective::Machines { shares, .. } => {
                shortage / shares.iter().filter(|&&share| share > 0.0).fold(1.0, |a, &b| b.min(a))
            }
            Objective::Money { typical } => {
                let prices = problem.catalogue.iter().flat_map(|catalogue| &catalogue.prices);
                penalty * prices.map(|&price| price as f64 / typical).fold(1.0, f64::max)
            }
            Objective::PowerSum { p, factor, .. } => p.min(penalty) * (4.0 * factor).max(penalty),
        }
    }

    /// What a machine with this pattern adds to the LP's costs.
    pub fn cost(&self, problem: &Problem, Pattern { pool, jobs }: &Pattern) -> f64 {
        let Objective::PowerSum { p, unit, factor } = *self else { return 0.0 };
        let length =
            |&(group, count): &(_, usize)| count as f64 * problem.cost(group, *pool)[0] as f64;
        ((jobs.iter().map(length).sum::<f64>() / unit).powf(p) * factor).min(self.penalty(problem))
    }

    /// What the problem has of the objective. The LP's value is the excess over this.
    pub fn available(&self, problem: &Problem) -> f64 {
        match self {
            Objective::Machines { all, .. } => *all,
            Objective::Money { typical } => {
                problem.catalogue.as_ref().map_or(0.0, |catalogue| catalogue.money as f64 / typical)
            }
            Objective::PowerSum { .. } => 0.0,
        }
    }

    /// The factor by which duals at which `machines` have these values are higher than the LP's could be.
    pub fn unit_of_duals(&self, machines: &[f64]) -> f64 {
        match self {
            Objective::Machines { shares, all } if *all > 0.0 => shares
                .iter()
                .zip(machines)
                .map(|(share, value)| share * value)
                .sum::<f64>()
                .max(0.01),
            _ => 1.0,
        }
    }

    /// The Lagrangian bound on the LP's value, if no pattern of a pool is worth more than its `best`.
    pub fn dual_value(&self, problem: &Problem, duals: &Duals, best: &[f64]) -> f64 {
        let jobs = duals.groups.iter().map(|&(group, dual)| problem.demand_of(group) as f64 * dual);
        match self {
            Objective::Money { typical } => {
                problem.least_money(best, jobs.sum()) / typical - self.available(problem)
            }
            _ => {
                let excess = jobs.sum::<f64>() - problem.highest_worth(best);
                problem.placed_cost() + excess / self.unit_of_duals(best)
            }
        }
    }
}
