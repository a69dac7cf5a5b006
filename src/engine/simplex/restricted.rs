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

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::objective::Objective;
use crate::base::figures::Figure;
use crate::base::lp::{DenseLp, DenseStatus};
use crate::base::plan::Variant;
use crate::base::run::Halt;
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::engine::columns::{Auxiliary, Column, ColumnPool, Duals, Pattern, Row, WarmStart};
use crate::engine::problem::{Goal, Problem};
use crate::model::index::{Group, PoolId};
use crate::model::ticks;

/// Amounts are counted in units that leave at most so many machines, as the tolerances are absolute.
const SCALED_MACHINES: f64 = 1000.0;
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

/// The LP's variables are the slacks, the auxiliaries and the patterns, in this order.
pub(super) struct Restricted<'a> {
    pub problem: &'a Problem<'a>,
    pub objective: Objective,
    lp: DenseLp,
    rows: Vec<Row>,
    auxiliaries: Vec<Auxiliary>,
    patterns: Vec<Variable>,
    known: FxHashSet<Pattern>,
    /// For each group: its row with the entry of one job, and its odd sets' rows.
    of_group: Vec<(Option<(usize, f32)>, Vec<usize>)>,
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
    pub fn new(problem: &'a Problem<'a>, variant: Variant, start: &ColumnPool) -> Self {
        let mut this = Restricted {
            problem,
            objective: Objective::new(problem, variant),
            lp: DenseLp::new(Vec::new()),
            rows: Vec::new(),
            auxiliaries: Vec::new(),
            patterns: Vec::new(),
            known: FxHashSet::default(),
            of_group: vec![Default::default(); problem.run.instance.groups().len()],
            of_pool: vec![None; problem.pools.len()],
            scale: (problem.machines() as f64 / SCALED_MACHINES).max(1.0),
            centre: Vec::new(),
            value: f64::INFINITY,
            held_back: Vec::new(),
        };
        let (tight, basic, odd_sets) = match &start.warm_start {
            WarmStart::Simplex { tight, basic, odd_sets } => {
                (&tight[..], &basic[..], &odd_sets[..])
            }
            _ => Default::default(),
        };
        let (tight, basic) = (FxHashSet::from_iter(tight), FxHashSet::from_iter(basic));
        this.add_rows(&tight, odd_sets, (!tight.is_empty()).then_some(&start.duals));
        this.add_auxiliaries();
        this.inherit(start, !tight.is_empty());
        let slacks = this.rows.iter().map(|row| !tight.contains(row));
        let auxiliaries = this.auxiliaries.iter().map(|auxiliary| basic.contains(auxiliary));
        let all =
            slacks.chain(auxiliaries).chain(this.patterns.iter().map(|it| it.column.is_basic));
        let basis = Vec::from_iter((0..).zip(all).filter_map(|(at, is)| is.then_some(at)));
        this.lp.start_from(&basis);
        steps::spend(2000 + 10 * this.of_group.len() * problem.pools.len().min(8));
        this
    }

    /// A small positive number that is always the same for one key.
    fn perturbation(&self, key: impl std::hash::Hash) -> f64 {
        PERTURBATION / self.scale * (1024 + FxBuildHasher.hash_one(key) % 1021) as f64 / 2048.0
    }

    /// The pattern with most jobs of a group and no other.
    fn plain_pattern(&self, group: Group) -> Option<(PoolId, usize)> {
        let (problem, factor) = (self.problem, self.objective.factor());
        let copies = |pool: PoolId| {
            let room = match problem.goal {
                Goal::Makespan(_) => &problem.pools[pool].room[..],
                Goal::PowerSum { p, unit } => &[(unit / factor.powf(p.recip())) as u64],
            };
            (
                pool,
                ticks::copies_within(problem.cost(group, pool), room)
                    .min(problem.demand_of(group))
                    .max(1),
            )
        };
        problem.pools_for(group).map(copies).max_by_key(|&(_, copies)| copies)
    }

    fn add_rows(
        &mut self,
        tight: &FxHashSet<&Row>,
        odd_sets: &[(std::sync::Arc<[Group]>, f64)],
        duals: Option<&Duals>,
    ) {
        let (problem, instance) = (self.problem, self.problem.run.instance);
        let mut placed = vec![0; self.of_group.len()];
        problem
            .pools
            .iter()
            .flat_map(|pool| &pool.placed)
            .for_each(|&(group, n)| placed[group] += n);
        let mut rows = Vec::new();
        for group in instance.groups() {
            let (open, placed) = (problem.demand_of(group), placed[group] as f64);
            // Without open jobs the row follows from those of the pools, and is dropped once it is slack.
            if open == 0 && !(placed > 0.0 && tight.contains(&Row::Group(group))) {
                continue;
            }
            // A machine's worth of the group's jobs is about 1.
            let copies = if open > 1 { self.plain_pattern(group).map_or(1, |it| it.1) } else { 1 };
            let entry = f64::from(1 << copies.ilog2()).recip();
            let relief = if open == 0 { 0.5 } else { self.perturbation(group) };
            let area_dual = |pool| {
                ticks::priced(
                    problem.cost(group, pool),
                    &problem.guide.rates[problem.pools[pool].kind],
                )
            };
            let dual = match duals {
                Some(duals) => duals.of(group),
                None => problem.pools_for(group).map(area_dual).reduce(f64::min),
            };
            self.of_group[group].0 = Some((rows.len(), entry as f32));
            let multiplier = dual.unwrap_or(0.0) * self.objective.factor() / entry;
            rows.push((Row::Group(group), (relief - open as f64 - placed) * entry, multiplier));
        }
        for id in problem.usable_pools() {
            self.of_pool[id] = Some(rows.len());
            let machines =
                if self.objective.share(id) > 0.0 { 0 } else { problem.pools[id].machines };
            rows.push((Row::Pool(id), machines as f64, 0.0));
            if (1..instance.jobs()).contains(&problem.on_sale(id)) {
                rows.push((Row::Supply(id), problem.on_sale(id) as f64, 0.0));
            }
        }
        for (set, dual) in odd_sets {
            set.iter().for_each(|&group| self.of_group[group].1.push(rows.len()));
            let pairs = set.iter().map(|&group| instance.count(group)).sum::<usize>() / 2;
            rows.push((Row::OddSet(set.clone()), pairs as f64 + self.perturbation(set), *dual));
        }
        self.lp = DenseLp::new(rows.iter().map(|row| row.1 / self.scale).collect());
        (self.rows, self.centre) = rows.into_iter().map(|(row, _, centre)| (row, centre)).unzip();
    }

    fn add_auxiliaries(&mut self) {
        let (problem, mut shares) = (self.problem, Vec::new());
        let mut add = |lp: &mut DenseLp, auxiliary, cost, entries: &[(usize, f32)]| {
            lp.add(cost, entries.iter().copied());
            self.auxiliaries.push(auxiliary);
        };
        for (at, row) in self.rows.iter().enumerate() {
            match (row, &problem.catalogue) {
                (&Row::Group(group), _) if problem.demand_of(group) > 0 => {
                    add(&mut self.lp, Auxiliary::Shortage(group), 0.0, &[(at, -1.0)]);
                    add(&mut self.lp, Auxiliary::Surplus(group), 0.0, &[(at, 1.0)]);
                }
                (&Row::Pool(id), Some(catalogue)) if problem.on_sale(id) > 0 => {
                    let price = catalogue.prices[problem.pools[id].kind] as f64 / catalogue.typical;
                    let is_limited = self.rows.get(at + 1) == Some(&Row::Supply(id));
                    let entries = &[(at, -1.0), (at + 1, 1.0)][..1 + usize::from(is_limited)];
                    add(&mut self.lp, Auxiliary::Bought(id), price, entries);
                }
                (&Row::Pool(id), _) if !problem.pools[id].placed.is_empty() => self.lp.fix(at),
                (&Row::Pool(id), _) => shares.push((at, -self.objective.share(id))),
                _ => {}
            }
        }
        // Whole numbers are exact in single precision, and shares are not.
        if let Objective::Machines { all: all @ 1.0.., .. } = self.objective {
            let unit = f64::from(1 << (all as u32).ilog2()) / all;
            let entries =
                Vec::from_iter(shares.into_iter().map(|(at, share)| (at, (share / unit) as f32)));
            add(&mut self.lp, Auxiliary::Machines, unit.recip(), &entries);
        }
    }

    /// Takes the patterns of `start`, cut down to the problem. At a node, a basic one that is ruled out also stays.
    fn inherit(&mut self, start: &ColumnPool, has_basis: bool) {
        let (problem, is_node) = (self.problem, !self.problem.is_root());
        let mut is_covered = vec![false; self.of_group.len()];
        let mut later = Vec::new();
        for old @ Column { pattern, amount, is_basic } in &start.columns {
            let id = pattern.pool;
            if self.of_pool[id].is_none() || !has_basis && *amount == 0.0 {
                continue;
            }
            let kept = problem.fitting(id, pattern.open(problem));
            kept.iter().for_each(|&(group, _)| is_covered[group] = true);
            if pattern.holds(&problem.pools[id].placed)
                && pattern.open(problem).eq(kept.iter().copied())
            {
                self.add(old.clone(), true);
            } else if is_node {
                later.extend((*amount > 0.0).then(|| Pattern::new(problem, id, kept)));
                is_basic.then(|| self.add(old.clone(), false));
            } else {
                self.add(Column { pattern: Pattern::new(problem, id, kept), ..old.clone() }, true);
            }
        }
        let bare = problem.pool_ids().filter(|&id| !problem.pools[id].placed.is_empty());
        later.extend(bare.map(|id| Pattern::new(problem, id, [])));
        for (group, _) in problem.open().filter(|&(group, _)| !has_basis || !is_covered[group]) {
            let plain =
                |(id, copies)| Pattern::new(problem, id, problem.fitting(id, [(group, copies)]));
            later.extend(self.plain_pattern(group).map(plain));
        }
        for pattern in later {
            self.add(Column { pattern, amount: 0.0, is_basic: false }, true);
        }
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

    /// What a pattern's open jobs and the room that they leave add to a machine's worth.
    pub fn worth_of(&self, pattern: &Pattern, multipliers: &[f64]) -> f64 {
        let cost = self.objective.cost(self.problem, pattern);
        self.worth(self.entries(pattern).into_iter(), cost, multipliers)
            - self.worth_without_open_jobs(pattern.pool, multipliers)
    }

    /// Less the value of the pool's room.
    fn worth_without_open_jobs(&self, id: PoolId, multipliers: &[f64]) -> f64 {
        let pool = &self.problem.pools[id];
        let room = ticks::priced(&pool.room, self.objective.rates(id));
        if pool.placed.is_empty() {
            return -room;
        }
        let bare = Pattern::new(self.problem, id, []);
        let cost = self.objective.cost(self.problem, &bare);
        self.worth(self.entries(&bare).into_iter(), cost, multipliers) - room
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
            rooms: problem.pool_ids().map(|id| self.objective.rates(id).to_vec()).collect(),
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
