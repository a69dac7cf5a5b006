//! The restricted master: a problem's LP over the patterns found so far.
//!
//! ```text
//! variables  x_P ≥ 0  machines that follow the pattern P
//!            s_i ≥ 0  machines that pool i gets beyond m_i: bought ones, or its share of all that are needed
//! rows       Σ_P q_gP·x_P ≥ n_g                                   with the jobs that branches have placed
//!            Σ_{P in pool i} x_P ≤ m_i + s_i                      an equation once the pool has a placed job
//!            Σ_P ⌊Σ_{g in S} q_gP / 2⌋·x_P ≤ ⌊Σ_{g in S} n_g / 2⌋  the cut of the odd set S
//! ```
//!
//! Placed jobs stay in the rows, so a node starts from its parent's basis, by the dual simplex method.

mod build;
mod solution;

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::objective::Objective;
use crate::base::figures::Figure;
use crate::base::lp::{DenseLp, DenseStatus};
use crate::base::run::Halt;
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::engine::columns::{Auxiliary, Column, Pattern, Row};
use crate::engine::problem::{Goal, Problem};
use crate::model::index::Group;

/// Costs and right sides are perturbed by up to this, which ends ties in the simplex method.
const PERTURBATION: f64 = 2e-7;
/// Amounts below this come from the perturbation.
const NOISE: f64 = 1e-5;

struct Variable {
    column: Column,
    cost: f64,
    /// A pattern that a branch has ruled out stays while it is basic, for the dual method to drive it out.
    is_allowed: bool,
}

/// A group's own row with the entry of one job, and its odd sets' rows.
type GroupRows = (Option<(usize, f32)>, Vec<usize>);

/// The LP's variables are the slacks, the auxiliaries and the patterns, in this order.
pub(super) struct Restricted<'a> {
    pub problem: &'a Problem<'a>,
    pub objective: Objective,
    lp: DenseLp,
    rows: Vec<Row>,
    auxiliaries: Vec<Auxiliary>,
    patterns: Vec<Variable>,
    known: FxHashSet<Pattern>,
    of_group: Vec<GroupRows>,
    of_pool: Vec<Option<usize>>,
    /// Machines in one unit of a variable.
    scale: f64,
    /// For each row, its multiplier in the duals that are kept.
    pub centre: Vec<f64>,
    /// At the last solve: the LP's value, and the groups whose dual the box has held back.
    pub value: f64,
    pub held_back: Vec<Group>,
}

impl<'a> Restricted<'a> {
    /// A small positive number that is always the same for one key.
    fn perturbation(&self, key: impl std::hash::Hash) -> f64 {
        PERTURBATION / self.scale * (1024 + FxBuildHasher.hash_one(key) % 1021) as f64 / 2048.0
    }

    fn entries(&self, pattern: &Pattern) -> Vec<(usize, f32)> {
        let (mut entries, mut sets) = (Vec::with_capacity(pattern.jobs.len() + 4), Vec::new());
        for &(group, count) in pattern.jobs.iter() {
            let (row, odd_sets) = &self.of_group[group];
            entries.extend(row.map(|(row, entry)| (row, -entry * count as f32)));
            odd_sets.iter().for_each(|&row| sets.extend(std::iter::repeat_n(row, count)));
        }
        entries.extend(self.of_pool[pattern.pool].map(|row| (row, 1.0)));
        sets.sort_unstable();
        let pairs = sets.chunk_by(|a, b| a == b).filter(|same| same.len() > 1);
        entries.extend(pairs.map(|same| (same[0], (same.len() / 2) as f32)));
        entries
    }

    /// Returns whether the pattern is new.
    fn add(&mut self, column: Column, is_allowed: bool) -> bool {
        if is_allowed && !self.known.insert(column.pattern.clone()) {
            return false;
        }
        let cost = self.objective.cost(self.problem, &column.pattern);
        let perturbed = cost + self.perturbation(&column.pattern.jobs);
        let variable = self.lp.add(perturbed, self.entries(&column.pattern));
        if !is_allowed {
            self.lp.fix(variable);
        }
        steps::spend(30 + 5 * column.pattern.jobs.len());
        self.patterns.push(Variable { column, cost, is_allowed });
        true
    }

    /// Adds up to `most` of the patterns that would improve the last solution, if there is one. Returns how many.
    pub fn add_best(&mut self, patterns: Vec<Pattern>, most: usize) -> usize {
        let reduced = |pattern: Pattern| {
            let rows = self.entries(&pattern).into_iter();
            let uses = rows.map(|(row, entry)| self.lp.multiplier(row) * f64::from(entry));
            (self.objective.cost(self.problem, &pattern) + uses.sum::<f64>(), pattern)
        };
        let mut reduced = Vec::from_iter(patterns.into_iter().map(reduced));
        let least = (PERTURBATION / self.scale).max(1e-8);
        reduced.retain(|(cost, _)| *cost < -least || self.value.is_infinite());
        reduced.sort_by(|a, b| a.0.total_cmp(&b.0));
        let new = reduced.into_iter().map(|(_, pattern)| Column {
            pattern,
            amount: 0.0,
            is_basic: false,
        });
        new.map(|column| self.add(column, true)).filter(|&is_new| is_new).take(most).count()
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    fn first_pattern(&self) -> usize {
        self.rows.len() + self.auxiliaries.len()
    }

    fn unused_kept(&self) -> usize {
        TUNING.simplex.unused.of(self.rows())
    }

    pub fn is_crowded(&self) -> bool {
        let most = self.rows() + TUNING.simplex.rebuild_factor * self.unused_kept();
        self.value.is_finite() && self.patterns.len() > most
    }

    /// Solves with each group's dual within its radius of the centre. Returns whether that has worked.
    pub fn solve(&mut self, radii: &[f64]) -> Result<bool, Halt> {
        let (run, penalty) = (self.problem.run, self.objective.penalty(self.problem));
        let limits = |group: Group| {
            let (row, entry) = self.of_group[group].0.expect("an open group has a row");
            let (centre, radius) = (self.centre[row].min(penalty), radii[group] / f64::from(entry));
            ((centre - radius).max(0.0), (centre + radius).min(penalty))
        };
        for (variable, auxiliary) in (self.rows.len()..).zip(&self.auxiliaries) {
            match *auxiliary {
                Auxiliary::Shortage(group) => self.lp.set_cost(variable, limits(group).1),
                Auxiliary::Surplus(group) => self.lp.set_cost(variable, -limits(group).0),
                _ => {}
            }
        }
        run.count(Figure::LpSolves, 1);
        let pivots = TUNING.simplex.pivots.of(self.rows.len());
        let status = self.lp.solve(pivots, &mut || run.checkpoint_after(1).is_err());
        if status != DenseStatus::Optimal {
            run.checkpoint()?;
            run.note(format_args!("the simplex method has failed: {status:?}"));
            return Ok(false);
        }
        let (first_pattern, mut held_back) = (self.first_pattern(), Vec::new());
        let (mut cost, mut unplaced) = (0.0_f64, 0.0_f64);
        self.patterns
            .iter_mut()
            .for_each(|it| (it.column.amount, it.column.is_basic) = (0.0, false));
        for (variable, value) in self.lp.basic() {
            if let Some(at) = variable.checked_sub(first_pattern) {
                let Variable { column, cost: own, is_allowed } = &mut self.patterns[at];
                let is_used = *is_allowed && value * self.scale > NOISE;
                (column.amount, column.is_basic) =
                    (if is_used { value * self.scale } else { 0.0 }, true);
                cost += *own * value;
                continue;
            }
            cost += self.lp.cost(variable) * value;
            match variable.checked_sub(self.rows.len()).map(|at| self.auxiliaries[at]) {
                Some(Auxiliary::Shortage(group)) if limits(group).1 == penalty => unplaced += value,
                Some(Auxiliary::Surplus(group)) if limits(group).0 == 0.0 => {}
                Some(Auxiliary::Shortage(group) | Auxiliary::Surplus(group)) if value > NOISE => {
                    held_back.push(group)
                }
                _ => {}
            }
        }
        let scale = self.scale / self.objective.factor();
        (self.value, self.held_back) =
            (cost * scale - self.objective.available(self.problem), held_back);
        // Spare machines of one type must not make up for jobs that have no place.
        if unplaced > 1e-8 {
            self.value = self.value.max(unplaced * scale);
        }
        Ok(true)
    }

    /// By how much the last solve has missed the goal.
    pub fn lack(&self) -> f64 {
        self.value - f64::from(matches!(self.problem.goal, Goal::PowerSum { .. }))
    }

    /// Up to what the tolerances and the perturbation can hide.
    pub fn is_feasible(&self) -> bool {
        let hidden =
            1e-6 * self.scale + 2.0 * PERTURBATION * self.problem.machines() as f64 / self.scale;
        self.lack() <= hidden / self.objective.factor()
    }
}
