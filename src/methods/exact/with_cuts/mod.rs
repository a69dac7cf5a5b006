//! Branch and cut, on the exact configuration LP: is there a schedule within a target? If not, the tree is the proof.
//!
//! The search goes depth first, "yes" before "no", so its first descent is a dive. A tree that makes no headway is
//! started afresh, with the questions that have proved useful nearer its root.

mod questions;
mod rounding;
#[cfg(test)]
mod tests;
mod tuning;

use super::record::{Id, MOST_NUMBERS, ROOT, Record, conclude};
use crate::base::figures::{Figure, Phase, ScheduleSource};
use crate::base::run::{Halt, Run};
use crate::methods::bounds::Bounding;
use crate::model::schedule::Schedule;
use crate::proof::certificate::ProofNode;
use crate::proof::knapsack::table::{MAX_PIECES, Table};
use crate::relaxations::configuration::{Goal, Verdict};
use crate::relaxations::with_cuts::{Master, Node, Question, Sizes};
use questions::History;

/// Decides the target whose refutation would prove eps. It can be paused, and starts a new tree when that target moves.
#[derive(Default)]
pub(crate) struct CutSearch {
    tree: Option<Tree>,
    learnt: Learnt,
    restarts: i32,
}

/// What outlasts a tree.
#[derive(Default)]
struct Learnt {
    root: Option<Node>,
    history: History,
    table: Table,
}

struct Tree {
    target: u64,
    sizes: Sizes,
    /// The next one last.
    pending: Vec<Pending>,
    record: Record,
    /// The share of the tree that is closed, if each answer counts as half of its node.
    closed: f64,
    next_review: usize,
}

struct Pending {
    id: Id,
    node: Node,
    /// The question that it answers, and its share of the tree.
    question: Option<Question>,
    share: f64,
    cut_rounds: usize,
}

impl CutSearch {
    /// On several types of several machines, branch and price does better: it also branches on types.
    pub fn applies(run: &Run) -> bool {
        let (instance, counts) = (run.instance, run.instance.machine_counts());
        let types = counts.iter().filter(|&&count| count > 0).count();
        let cells = |target: u64| (target as u128 + 1) * instance.jobs() as u128;
        instance.dimensions() == 1
            && (types == 1 || types == instance.machines())
            && instance.jobs() <= MAX_PIECES
            && instance.groups().len() + types <= tuning::MOST_ROWS
            && run
                .decisive_target()
                .is_some_and(|target| cells(target) <= tuning::MOST_CELLS as u128)
    }

    /// Goes on for about `steps`, and returns the work.
    pub fn resume(&mut self, bounding: &Bounding, steps: usize) -> Result<usize, Halt> {
        let (run, mut work) = (bounding.run, 0);
        while work < steps {
            run.checkpoint()?;
            let target = run.decisive_target().unwrap_or(0);
            self.tree.take_if(|tree| tree.target != target);
            if self
                .tree
                .take_if(|tree| tree.fails_review() && run.uses("restarts of branch and cut"))
                .is_some()
            {
                run.note(format_args!("the tree for {target} ticks starts afresh"));
                self.restarts += 1;
            }
            let review = tuning::first_review(self.restarts);
            let start = || Tree::new(bounding, target, self.learnt.root.clone(), review);
            let tree = self.tree.get_or_insert_with(start);
            let Some(next) = tree.pending.pop() else {
                run.note(format_args!("{target} ticks are refuted in {} nodes", tree.record.nodes));
                let proof = self.tree.take().and_then(|mut tree| tree.record.take());
                conclude(run, Goal::Capacity(target), proof)?;
                break;
            };
            // A tree that has lost a node, to a halt or a schedule, must not conclude.
            let visit = run.timed(Phase::Search, || tree.visit(run, next, &mut self.learnt, steps));
            self.tree.take_if(|_| !matches!(visit, Ok((_, None))));
            let (spent, found) = visit?;
            work += spent;
            found.map(|schedule| run.offer(schedule, ScheduleSource::ExactSearch)).transpose()?;
        }
        run.checkpoint().map(|()| work)
    }
}

impl Tree {
    fn new(bounding: &Bounding, target: u64, root: Option<Node>, next_review: usize) -> Tree {
        let sizes = Sizes::new(bounding.run, target, &bounding.guide.rates);
        let node = match root {
            Some(root) => root.at_target(&sizes),
            None => Node::root(&sizes, &bounding.run.schedule().expect("there is a schedule")),
        };
        let root = Pending {
            id: ROOT,
            node,
            question: None,
            share: 1.0,
            cut_rounds: tuning::ROOT_CUT_ROUNDS,
        };
        Tree {
            target,
            sizes,
            pending: vec![root],
            record: Record::new(MOST_NUMBERS),
            closed: 0.0,
            next_review,
        }
    }

    fn fails_review(&mut self) -> bool {
        let is_due = self.record.nodes >= self.next_review;
        self.next_review *= 1 + usize::from(is_due);
        is_due && self.closed < tuning::LEAST_CLOSED
    }

    /// Makes a leaf or a branch of a node, unless its LP takes more than `steps` or rounds to a schedule. Returns
    /// the work, and that schedule.
    fn visit(
        &mut self,
        run: &Run,
        pending: Pending,
        learnt: &mut Learnt,
        steps: usize,
    ) -> Result<(usize, Option<Schedule>), Halt> {
        let (Pending { id, node, question, share, mut cut_rounds }, sizes) = (pending, &self.sizes);
        run.count(Figure::Nodes, 1);
        let is_stranded = node.case.has_stranded_job(sizes);
        let mut master = Master::new(sizes, node);
        let verdict = loop {
            if is_stranded {
                break Verdict::Refuted(ProofNode::default());
            }
            let verdict = master.decide(run, &mut learnt.table, steps)?;
            let may_cut = cut_rounds > 0 && master.lack > -tuning::MOST_SPARE_TO_CUT;
            if !(matches!(verdict, Verdict::Stands)
                && may_cut
                && run.uses("odd sets")
                && master.cut())
            {
                break verdict;
            }
            cut_rounds -= 1;
        };
        let work = master.work();
        match verdict {
            Verdict::Refuted(leaf) => {
                question.inspect(|&question| learnt.history.note_leaf(question));
                self.record.leaf(id, leaf);
                self.closed += share;
            }
            Verdict::OutOfSteps => {
                self.pending.push(Pending {
                    id,
                    node: master.into_node(),
                    question,
                    share,
                    cut_rounds,
                });
            }
            Verdict::Stands => {
                let node = master.into_node();
                if id == ROOT {
                    learnt.root = Some(node.clone());
                }
                if let Some(schedule) = rounding::rounded(sizes, &node) {
                    return Ok((work, Some(schedule)));
                }
                let question = learnt.history.choose(sizes, &node);
                let [yes, no] = self.record.branch(id, node.case.branch(sizes, question));
                self.pending.extend([(no, false), (yes, true)].map(|(id, is_yes)| Pending {
                    id,
                    node: node.child(sizes, question, is_yes),
                    question: Some(question),
                    share: share / 2.0,
                    cut_rounds: tuning::NODE_CUT_ROUNDS,
                }));
            }
        }
        Ok((work, None))
    }
}
