//! Sets the restricted master up, from a problem and the columns of an earlier LP.

use rustc_hash::FxHashSet;

use super::{Objective, Restricted};
use crate::base::lp::DenseLp;
use crate::base::steps;
use crate::engine::columns::{Auxiliary, Column, ColumnPool, Duals, Pattern, Row, WarmStart};
use crate::engine::problem::{Goal, Problem};
use crate::model::index::{Group, PoolId};
use crate::model::ticks;

/// Amounts are counted in units that leave at most so many machines, as the tolerances are absolute.
const SCALED_MACHINES: f64 = 1000.0;

impl<'a> Restricted<'a> {
    pub fn new(problem: &'a Problem<'a>, is_tabled: bool, start: &ColumnPool) -> Self {
        let mut this = Restricted {
            problem,
            objective: Objective::new(problem),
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
        this.add_auxiliaries(is_tabled);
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

    /// A surplus only serves the box around the duals.
    fn add_auxiliaries(&mut self, has_box: bool) {
        let (problem, mut shares) = (self.problem, Vec::new());
        let mut add = |lp: &mut DenseLp, auxiliary, cost, entries: &[(usize, f32)]| {
            lp.add(cost, entries.iter().copied());
            self.auxiliaries.push(auxiliary);
        };
        for (at, row) in self.rows.iter().enumerate() {
            match (row, &problem.catalogue) {
                (&Row::Group(group), _) if problem.demand_of(group) > 0 => {
                    add(&mut self.lp, Auxiliary::Shortage(group), 0.0, &[(at, -1.0)]);
                    if has_box {
                        add(&mut self.lp, Auxiliary::Surplus(group), 0.0, &[(at, 1.0)]);
                    }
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
}
