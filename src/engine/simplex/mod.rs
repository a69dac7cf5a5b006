//! The simplex master, as Gilmore and Gomory use it for cutting stock. It is exact, and nothing in it depends on
//! the number of equal jobs or machines. `restricted` has its LP.
//!
//! Tabled pricing is steadied by a *centre*: the duals of the best bound so far. It looks between the centre and
//! the LP's duals, as Wentges does. At the root those are also kept in a box around the centre, as in the boxstep
//! method of Marsten, Hogan and Blankenship. Without that, patterns of ten jobs and more take hundreds of rounds.

mod objective;
mod odd_sets;
mod pricing;
mod restricted;

use super::columns::{ColumnPool, Duals, Pattern, WarmStart};
use super::master::{Aim, Master, Progress};
use super::pricing::tabled;
use super::problem::{Goal, Problem};
use crate::base::figures::Phase;
use crate::base::run::{Halt, Random};
use crate::base::tuning::TUNING;
use crate::proof::certificate::ProofNode;
use restricted::Restricted;

pub(super) struct Simplex<'a> {
    problem: &'a Problem<'a>,
    is_tabled: bool,
    aim: Aim,
    lp: Restricted<'a>,
    /// The dual side's value: for tabled pricing the centre's, and else an estimate at the last duals.
    dual_value: f64,
    /// For each group, how far the LP's dual may be from the centre's.
    radii: Vec<f64>,
    /// A factor on the effort of pricing. It grows while that finds nothing.
    patience: usize,
    /// The rounds that are left for an LP that is feasible already, and for cuts.
    spare_rounds: usize,
    cut_rounds: usize,
}

impl Master for Simplex<'_> {
    fn round(&mut self, is_late: bool, random: &mut Random) -> Result<Progress, Halt> {
        let run = self.problem.run;
        // The parent's centre often refutes a node before any pivot.
        if self.is_tabled
            && self.dual_value == f64::NEG_INFINITY
            && let Err(leaf) = self.price_exactly(self.lp.centre.clone())?
        {
            return Ok(Progress::Infeasible(leaf));
        }
        if self.lp.is_crowded() {
            self.rebuild(Vec::new());
        }
        if !run.timed(Phase::Master, || self.lp.solve(&self.radii))? {
            return Ok(Progress::Failed);
        }
        let progress = match self.is_tabled {
            true => self.exact_round()?,
            false => self.heuristic_round(is_late, random),
        };
        run.checkpoint_after(300)?;
        Ok(if matches!(progress, Progress::Feasible) && self.cut() {
            Progress::Open
        } else {
            progress
        })
    }

    fn duals(&self) -> Duals {
        self.lp.duals(&self.lp.centre, self.is_tabled)
    }

    fn add(&mut self, patterns: Vec<Pattern>) -> bool {
        self.lp.add_best(patterns, usize::MAX) > 0
    }

    fn columns(&self) -> ColumnPool {
        ColumnPool { duals: self.duals(), dual_value: self.dual_value, ..self.lp.columns() }
    }
}

impl<'a> Simplex<'a> {
    pub fn new(problem: &'a Problem<'a>, is_tabled: bool, aim: Aim, start: &ColumnPool) -> Self {
        let (tuning, is_root) = (&TUNING.simplex, problem.is_root());
        let is_boxed = is_tabled && is_root;
        let radius =
            if is_boxed { tuning.first_radius / problem.goal.unit() } else { f64::INFINITY };
        let cut_rounds = if is_root { tuning.root_cut_rounds } else { tuning.node_cut_rounds };
        Simplex {
            problem,
            is_tabled,
            aim,
            lp: Restricted::new(problem, is_tabled, start),
            dual_value: f64::NEG_INFINITY,
            radii: vec![radius; problem.run.instance.groups().len()],
            patience: 1,
            spare_rounds: tuning.spare_rounds,
            cut_rounds: if is_tabled { cut_rounds } else { 0 },
        }
    }

    /// Builds the LP again without its worst patterns, and with these further cuts.
    fn rebuild(&mut self, cuts: Vec<odd_sets::OddSet>) {
        let mut columns = self.columns();
        if let WarmStart::Simplex { odd_sets, .. } = &mut columns.warm_start {
            odd_sets.extend(cuts.into_iter().map(|set| (set, 0.0)));
        }
        let build = || Restricted::new(self.problem, self.is_tabled, &columns);
        self.lp = self.problem.run.timed(Phase::Master, build);
    }

    /// Adds odd sets that the solution violates. Returns whether there are any.
    fn cut(&mut self) -> bool {
        let may_cut = self.cut_rounds > 0 && self.lp.value > -TUNING.simplex.most_spare_to_cut;
        if !(may_cut && self.problem.run.uses("odd sets")) {
            return false;
        }
        let sets = odd_sets::violated(self.problem.run.instance, self.lp.used());
        if sets.is_empty() {
            return false;
        }
        self.rebuild(sets);
        (self.cut_rounds, self.spare_rounds) = (self.cut_rounds - 1, TUNING.simplex.spare_rounds);
        self.dual_value = f64::NEG_INFINITY;
        true
    }

    /// Adds the patterns that are best at these multipliers of the rows, and returns their number; or else a leaf.
    fn price_exactly(&mut self, multipliers: Vec<f64>) -> Result<Result<usize, ProofNode>, Halt> {
        let (problem, duals) = (self.problem, self.lp.duals(&multipliers, true));
        let price = || tabled::price(problem, &duals, self.lp.odd_sets(&multipliers));
        let priced = problem.run.timed(Phase::Pricing, price)?;
        if let Some(leaf) = priced.leaf {
            return Ok(Err(leaf));
        }
        let unit = self.lp.objective.unit_of_duals(&priced.machines);
        if priced.excess / unit > self.dual_value {
            self.dual_value = priced.excess / unit;
            self.lp.centre = multipliers.into_iter().map(|it| it / unit).collect();
        }
        Ok(Ok(self.lp.add_best(priced.patterns, usize::MAX)))
    }

    fn exact_round(&mut self) -> Result<Progress, Halt> {
        let (own, tuning) = (self.lp.multipliers(), &TUNING.simplex);
        let between = own.iter().zip(&self.lp.centre).map(|(a, &b)| a.midpoint(b)).collect();
        for (multipliers, is_own) in [(between, false), (own, true)] {
            let added = match self.price_exactly(multipliers)? {
                Ok(added) => added,
                Err(leaf) => return Ok(Progress::Infeasible(leaf)),
            };
            let (is_optimal, gap) = (is_own && added == 0, self.lp.value - self.dual_value);
            let is_boxed_in = !self.lp.held_back.is_empty();
            if is_boxed_in && (is_optimal || gap <= tuning.box_gap * -self.dual_value) {
                self.lp.held_back.iter().for_each(|&group| self.radii[group] *= tuning.box_growth);
                break;
            } else if is_optimal || !is_boxed_in && self.lp.is_feasible() && self.is_far_enough() {
                return Ok(Progress::Feasible);
            } else if added > 0 {
                break;
            }
        }
        Ok(Progress::Open)
    }

    /// Whether the two sides of the LP are near each other, for their distance from the goal.
    fn is_settled(&self) -> bool {
        self.lp.value - self.dual_value <= TUNING.simplex.gap * self.lp.lack().abs()
    }

    /// For a feasible LP: further rounds give better estimates and branches, up to a point.
    fn is_far_enough(&mut self) -> bool {
        self.spare_rounds = self.spare_rounds.saturating_sub(1);
        self.spare_rounds == 0 || self.is_settled()
    }

    fn heuristic_round(&mut self, is_late: bool, random: &mut Random) -> Progress {
        let (problem, tuning) = (self.problem, &TUNING.simplex);
        self.lp.centre = self.lp.multipliers();
        let (duals, patience) = (self.duals(), self.patience);
        let price = || pricing::patterns(&self.lp, &duals, patience, random);
        let (patterns, best) = problem.run.timed(Phase::Pricing, price);
        self.dual_value = self.lp.objective.dual_value(problem, &duals, &best);
        let added = self
            .lp
            .add_best(patterns, tuning.fewest_added + self.lp.rows() / tuning.rows_per_added);
        let is_stuck = added == 0 && patience == tuning.most_patience;
        if added == 0 {
            self.patience = (2 * patience).min(tuning.most_patience);
        }
        let is_within = |gap: f64| {
            let is_near = self.lp.value - self.dual_value <= gap * self.lp.value;
            is_late || is_stuck || is_near && (added > 0 || patience > 1)
        };
        match (self.aim, problem.goal) {
            (Aim::Minimise { gap }, _) if is_within(gap) => {
                Progress::at_sum(problem, self.dual_value, gap)
            }
            (Aim::Patterns { .. }, Goal::PowerSum { .. }) if is_within(tuning.norm_gap) => {
                Progress::Feasible
            }
            (Aim::Minimise { .. }, _) | (Aim::Patterns { .. }, Goal::PowerSum { .. }) => {
                Progress::Open
            }
            _ if self.lp.is_feasible() => match added == 0 || is_late || self.is_far_enough() {
                true => Progress::Feasible,
                false => Progress::Open,
            },
            _ if is_stuck || self.is_settled() => {
                Progress::Provable { goal: problem.goal, is_final: is_stuck }
            }
            _ => Progress::Open,
        }
    }
}
