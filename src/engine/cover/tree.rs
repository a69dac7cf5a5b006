//! Branch and bound over a list, depth first. Its steps are the certificate's, in their order.

use super::branching::History;
use super::cuts::violated_triples;
use super::master::Master;
use crate::base::figures::Figure;
use crate::base::run::{Halt, Run};
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::proof::certificate::{Appraisal, Column, CoverStep, List, MAX_TRIPLES, Triple};

pub(super) struct Tree {
    pub triples: Vec<Triple>,
    pub steps: Vec<CoverStep>,
    /// The rounds in which the root may still change its triples.
    pub cut_rounds: usize,
    /// The next one last.
    pending: Vec<Node>,
    history: History,
    /// The share of the tree that is closed, if each answer counts as half of its node.
    pub closed: f64,
}

struct Node {
    /// All that are not ruled out. The master has only the promising ones.
    columns: Vec<Column>,
    master: Master,
    share: f64,
}

pub(super) enum Visit {
    Open,
    /// Every node is closed.
    Refuted,
    /// A node's LP has whole patterns. These are its columns, with their amounts.
    Whole(Vec<(Column, f64)>),
}

impl Tree {
    /// `columns` were listed at the prices of the `first` step.
    pub fn new(run: &Run, list: &List, columns: Vec<Column>, first: CoverStep) -> Tree {
        let mut master = Master::new(list, true, 0);
        let appraisal = list.appraise(first.prices(), columns.iter().copied(), |_, _| {});
        let (slack, cost) = (appraisal.slack(list), |it| appraisal.reduced_cost(list, it));
        let mut ranked = Vec::from_iter(columns.into_iter().map(|column| (cost(column), column)));
        ranked.retain(|&(cost, _)| cost <= slack);
        let columns = ranked.iter().map(|&(_, column)| column).collect();
        let wanted = TUNING.cover.unused.of(master.rows());
        lowest(ranked, wanted).for_each(|column| master.add(list, column));
        let pending = Vec::from_iter((slack >= 0).then_some(Node { columns, master, share: 1.0 }));
        let cut_rounds = if run.uses("subset-row cuts") { TUNING.cover.cut_rounds } else { 0 };
        Tree {
            triples: Vec::new(),
            steps: vec![first],
            cut_rounds,
            pending,
            history: History::default(),
            closed: 0.0,
        }
    }

    pub fn visit(&mut self, run: &Run, list: &mut List) -> Result<Visit, Halt> {
        let Some(mut node) = self.pending.pop() else { return Ok(Visit::Refuted) };
        run.count(Figure::Nodes, 1);
        let (mut step, appraisal) = node.sift(run, list)?;
        let slack = appraisal.slack(list);
        if slack < 0 {
            self.steps.push(step);
            self.closed += node.share;
            return Ok(Visit::Open);
        }
        if self.cut_rounds > 0 {
            self.cut(list, &mut node.master, &step.charges);
            self.pending.push(node);
            return Ok(Visit::Open);
        }
        node.rule_out(|column| appraisal.reduced_cost(list, column) <= slack);
        node.master.shrink(TUNING.cover.unused.of(node.master.rows()));
        let Some((question, first)) = self.history.choose(list, &node.master) else {
            if !node.master.raise_shortage_cost() {
                return Ok(Visit::Whole(node.master.used().collect()));
            }
            self.steps.push(step);
            self.pending.push(node);
            return Ok(Visit::Open);
        };
        node.share /= 2.0;
        let later = Node { columns: node.columns.clone(), master: node.master.clone(), ..node };
        for (mut child, answer) in [(later, !first), (node, first)] {
            child.rule_out(|column| question.admits(answer, list, column));
            self.pending.push(child);
        }
        step.branch = Some((question, first));
        self.steps.push(step);
        Ok(Visit::Open)
    }

    /// Keeps the triples that are charged, and adds violated ones. The last round adds none.
    fn cut(&mut self, list: &mut List, master: &mut Master, charges: &[i64]) {
        let mut charges = charges.iter();
        self.triples.retain(|_| charges.next().is_some_and(|&charge| charge > 0));
        let tight = self.triples.len();
        if self.cut_rounds > 1 {
            self.triples
                .extend(violated_triples(list, master).into_iter().take(MAX_TRIPLES - tight));
        }
        self.cut_rounds = if self.triples.len() > tight { self.cut_rounds - 1 } else { 0 };
        list.set_triples(&self.triples);
        master.shrink(TUNING.cover.unused.of(master.rows()));
        *master = master.with_triples(list, self.triples.len(), tight);
    }
}

impl Node {
    fn rule_out(&mut self, kept: impl Fn(Column) -> bool) {
        steps::spend(self.columns.len() / 2);
        self.columns.retain(|&column| kept(column));
        self.master.rule_out(kept);
    }

    /// Solves the LP, and brings in columns until its prices close the node or are nearly the best.
    fn sift(&mut self, run: &Run, list: &List) -> Result<(CoverStep, Appraisal), Halt> {
        let tuning = &TUNING.cover;
        let mut rounds_left = tuning.sifting_rounds;
        loop {
            let is_solved = self.master.solve(run)?;
            let ((step, gains), mut entering) = (self.master.prices(list), Vec::new());
            let tolerance = (tuning.least_gain * self.master.scale) as i64;
            let appraisal =
                list.appraise(step.prices(), self.columns.iter().copied(), |it, gain| {
                    let reduced_cost = if it.is_fluid { 0 } else { gains[it.kind()] } - gain;
                    if reduced_cost < -tolerance {
                        entering.push((reduced_cost, it));
                    }
                });
            run.checkpoint_after(self.columns.len() / 2 + list.jobs * list.sides.len())?;
            let slack = appraisal.slack(list) as f64 / self.master.scale;
            let is_near = slack <= (1.0 + tuning.node_gap) * self.master.spare();
            rounds_left -= 1;
            if slack < 0.0 || is_near || entering.is_empty() || !is_solved || rounds_left == 0 {
                return Ok((step, appraisal));
            }
            lowest(entering, self.master.rows()).for_each(|column| self.master.add(list, column));
        }
    }
}

/// So many columns with the lowest reduced costs.
fn lowest(mut ranked: Vec<(i64, Column)>, count: usize) -> impl Iterator<Item = Column> {
    if count < ranked.len() {
        ranked.select_nth_unstable_by_key(count, |&(cost, _)| cost);
    }
    ranked.into_iter().take(count).map(|(_, column)| column)
}
