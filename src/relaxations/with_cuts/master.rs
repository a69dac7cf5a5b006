//! A node's LP over the patterns found so far.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::case::Sizes;
use super::node::{NOISE, Node, Pattern, Row};
use super::pricing::Prices;
use super::{odd_sets, tuning};
use crate::base::figures::Figure;
use crate::base::lp::DenseLp;
use crate::base::run::Run;

/// Costs and right sides are perturbed by up to this, which ends ties in the simplex method.
const PERTURBATION: f64 = 2e-7;

/// Its variables are the slacks, then two *sides* for each group, then the patterns. The sides stand for jobs that
/// lack a place and for spare places, and their costs bound the group's price.
pub(crate) struct Master<'a> {
    pub(super) sizes: &'a Sizes,
    pub(super) node: Node,
    lp: DenseLp,
    index: RowIndex,
    /// The machines that are lacking at the last solve; below 0 if some are spare.
    pub lack: f64,
    /// The groups whose price the box has then held back.
    pub(super) held_back: Vec<usize>,
    /// The work outside the present LP, in about ten nanoseconds.
    pub(super) other_work: usize,
}

/// The rows of a node, by what they are about.
struct RowIndex {
    of_group: Vec<Option<usize>>,
    of_pool: Vec<Option<usize>>,
    odd_sets_of_group: Vec<Vec<usize>>,
}

impl RowIndex {
    fn new(node: &Node) -> RowIndex {
        let (groups, pools) = (node.case.open.len(), &node.case.pools);
        let mut index = RowIndex {
            of_group: vec![None; groups],
            of_pool: vec![None; pools.len()],
            odd_sets_of_group: vec![Vec::new(); groups],
        };
        for (at, (row, _)) in node.rows.iter().enumerate() {
            match row {
                Row::Group(group) => index.of_group[*group] = Some(at),
                Row::Machine { pool } => index.of_pool[*pool] = Some(at),
                Row::OddSet { groups, .. } => {
                    groups.iter().for_each(|&g| index.odd_sets_of_group[g].push(at))
                }
            }
        }
        index
    }

    fn entries(&self, pattern: &Pattern) -> Vec<(usize, f32)> {
        let mut entries = Vec::with_capacity(2 * pattern.whole.len() + 2);
        let covered = |same: &[usize]| Some((self.of_group[same[0]]?, -(same.len() as f32)));
        entries.extend(pattern.whole.chunk_by(|a, b| a == b).filter_map(covered));
        entries.extend(self.of_pool[pattern.pool].map(|row| (row, 1.0)));
        let mut sets =
            Vec::from_iter(pattern.whole.iter().flat_map(|&g| &self.odd_sets_of_group[g]));
        sets.sort_unstable();
        let pairs = sets.chunk_by(|a, b| a == b).filter(|same| same.len() > 1);
        entries.extend(pairs.map(|same| (*same[0], (same.len() / 2) as f32)));
        entries
    }
}

/// A small positive number that is always the same for one key.
fn perturbation(key: impl std::hash::Hash) -> f64 {
    PERTURBATION * (1024 + FxBuildHasher.hash_one(key) % 1021) as f64 / 2048.0
}

fn cost(sizes: &Sizes, node: &Node, pattern: &Pattern) -> f64 {
    let kind = node.case.pools[pattern.pool].kind;
    let load = pattern.whole.iter().filter_map(|&group| sizes.of[kind][group]).sum();
    sizes.cost(kind, load) + perturbation(&pattern.whole)
}

impl<'a> Master<'a> {
    pub fn new(sizes: &'a Sizes, node: Node) -> Self {
        let count = |group: usize| sizes.members[group].len();
        let right = |(row, _): &(Row, bool)| match row {
            // Such a row follows from those of the machines, and is dropped once it is slack.
            &Row::Group(group) if node.case.open[group] == 0 => 0.5 - count(group) as f64,
            &Row::Group(group) => perturbation(group) - count(group) as f64,
            Row::Machine { .. } => 1.0,
            Row::OddSet { groups, .. } => {
                (groups.iter().map(|&g| count(g)).sum::<usize>() / 2) as f64 + perturbation(groups)
            }
        };
        let (mut lp, index) =
            (DenseLp::new(node.rows.iter().map(right).collect()), RowIndex::new(&node));
        index.of_pool.iter().flatten().for_each(|&slack| lp.fix(slack));
        for row in &index.of_group {
            lp.add(tuning::SHORTAGE, row.map(|row| (row, -1.0)));
            lp.add(0.0, row.map(|row| (row, 1.0)));
        }
        let slacks = (0..lp.rows()).filter(|&row| node.rows[row].1);
        let mut basic =
            Vec::from_iter(slacks.chain(node.sides.iter().map(|side| lp.rows() + side)));
        for pattern in &node.patterns {
            let variable = lp.add(cost(sizes, &node, pattern), index.entries(pattern));
            basic.extend(pattern.amount.map(|_| variable));
            if pattern.is_doomed {
                lp.fix(variable);
            }
        }
        lp.start_from(&basic);
        let other_work = 2000 + 60 * node.patterns.len();
        Master { sizes, node, lp, index, lack: f64::INFINITY, held_back: Vec::new(), other_work }
    }

    pub fn work(&self) -> usize {
        self.other_work + self.lp.work
    }

    fn first_pattern(&self) -> usize {
        self.lp.rows() + 2 * self.node.case.open.len()
    }

    /// Whether the last solve has placed all jobs on the machines that there are.
    pub(super) fn stands(&self) -> bool {
        self.held_back.is_empty() && self.lack <= 2.0 * PERTURBATION * self.sizes.all_machines()
    }

    pub(super) fn prices(&self) -> Prices {
        Prices::of_rows(&self.node, |row| self.lp.multiplier(row))
    }

    /// Solves over the patterns that there are. Returns whether that has worked.
    pub(super) fn solve(&mut self, run: &Run) -> bool {
        if self.lack.is_finite() && self.node.patterns.len() > tuning::most_patterns(self.lp.rows())
        {
            self.thin();
            self.rebuild();
        }
        let (rows, first_pattern) = (self.lp.rows(), self.first_pattern());
        let Node { rows: slacks, patterns, sides, centre, radii, .. } = &mut self.node;
        let highest = |group: usize| (centre[group] + radii[group]).min(tuning::SHORTAGE);
        let lowest = |group: usize| (centre[group] - radii[group]).max(0.0);
        for group in 0..centre.len() {
            self.lp.set_cost(rows + 2 * group, highest(group));
            self.lp.set_cost(rows + 2 * group + 1, -lowest(group));
        }
        run.count(Figure::LpSolves, 1);
        let is_optimal = self.lp.solve(tuning::most_pivots(rows));

        slacks.iter_mut().for_each(|(_, is_slack)| *is_slack = false);
        patterns.iter_mut().for_each(|pattern| pattern.amount = None);
        (*sides, self.held_back) = (Vec::new(), Vec::new());
        for (variable, value) in self.lp.basic() {
            if variable >= first_pattern {
                patterns[variable - first_pattern].amount = Some(value);
            } else if let Some(side) = variable.checked_sub(rows) {
                let group = side / 2;
                let is_of_box = if side % 2 == 0 {
                    highest(group) < tuning::SHORTAGE
                } else {
                    lowest(group) > 0.0
                };
                sides.push(side);
                self.held_back.extend((is_of_box && value > NOISE).then_some(group));
            } else {
                slacks[variable].1 = true;
            }
        }
        self.lack = self.lp.objective() - self.sizes.budget();
        is_optimal
    }

    /// Adds the patterns, or only those that would improve the last solution. Returns whether it adds any.
    pub(super) fn add_patterns(&mut self, patterns: Vec<Pattern>, only_gainful: bool) -> bool {
        let before = self.node.patterns.len();
        for pattern in patterns {
            let (cost, entries) =
                (cost(self.sizes, &self.node, &pattern), self.index.entries(&pattern));
            let uses =
                entries.iter().map(|&(row, entry)| self.lp.multiplier(row) * f64::from(entry));
            if !only_gainful || cost + uses.sum::<f64>() < -PERTURBATION {
                self.lp.add(cost, entries);
                self.node.patterns.push(pattern);
            }
        }
        self.node.patterns.len() > before
    }

    /// Adds odd sets that the last solution violates. Returns whether there are any.
    pub fn cut(&mut self) -> bool {
        let (sets, work) = odd_sets::violated(self.sizes, &self.node);
        self.other_work += work;
        if sets.is_empty() {
            return false;
        }
        self.thin();
        self.node.drop_slack_rows();
        let row = |set: Vec<usize>| (Row::OddSet { groups: set.into(), charge: 0.0 }, true);
        self.node.rows.extend(sets.into_iter().map(row));
        self.rebuild();
        true
    }

    fn rebuild(&mut self) {
        let fresh = Master::new(self.sizes, self.node.clone());
        *self = Master { other_work: self.work() + fresh.other_work, ..fresh };
    }

    /// Drops the worst patterns. The LP is then out of date.
    fn thin(&mut self) {
        let first = self.first_pattern();
        let mut patterns = Vec::from_iter((first..).zip(std::mem::take(&mut self.node.patterns)));
        patterns.retain(|(_, pattern)| pattern.amount.is_some() || !pattern.is_doomed);
        // A machine's row needs a pattern, which at worst is the one without further jobs.
        let is_needed = |pattern: &Pattern| pattern.amount.is_some() || pattern.further.is_empty();
        let needed = patterns.iter().filter(|(_, pattern)| is_needed(pattern)).count();
        // Floats that are not negative order as their bits do.
        patterns.sort_by_cached_key(|(variable, pattern)| {
            (!is_needed(pattern), (self.lp.reduced_cost(*variable).max(0.0) + 0.0).to_bits())
        });
        patterns.truncate(needed + tuning::UNUSED_PER_ROW * self.lp.rows());
        self.node.patterns = patterns.into_iter().map(|(_, pattern)| pattern).collect();
    }

    /// The node with its last solution.
    pub fn into_node(mut self) -> Node {
        self.thin();
        self.node.drop_slack_rows();
        self.node
    }
}
