//! Branch and price: can the goal be met whose infeasibility would prove eps? If not, the tree is the proof.
//!
//! Every node is the same kind of problem, and a leaf is one whose LP is infeasible. The search goes depth first,
//! "yes" before "no", so its first descent is a dive. A tree that makes no headway is started afresh, with the
//! branches that have proved useful nearer its root.

mod branching;
mod record;
mod rounding;
#[cfg(test)]
pub(super) mod tests;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::certify::plain_leaf;
use super::columns::ColumnPool;
use super::generation::{Verdict, generate};
use super::master::Aim;
use super::problem::{Branch, Goal, Problem};
use super::root::Root;
use crate::base::figures::{Figure, Phase};
use crate::base::plan::{Method, TreePlan};
use crate::base::run::Halt;
use crate::base::steps::{self, StepLimit};
use crate::base::tuning::TUNING;
use crate::model::objective::Objective;
use crate::model::schedule::Schedule;
use crate::proof::certificate::ProofNode;
use branching::History;
use record::{Id, ROOT, Record};

/// A thread that finds no node waits so long, which counts as so many steps.
const PAUSE: (Duration, usize) = (Duration::from_micros(200), 20_000);

/// It can be paused, and starts a new tree when the goal moves. Threads may share it.
#[derive(Default)]
pub(crate) struct TreeSearch<'a> {
    state: Mutex<State<'a>>,
    history: Mutex<History>,
}

#[derive(Default)]
struct State<'a> {
    tree: Option<Tree<'a>>,
    /// The trees so far, and those that were given up.
    trees: usize,
    restarts: u32,
    /// Those of the last root.
    columns: Option<Arc<ColumnPool>>,
}

struct Tree<'a> {
    goal: Goal,
    plan: TreePlan,
    /// The next one last.
    pending: Vec<Node<'a>>,
    /// The visits that have begun, and have not settled their node. One that ends in a schedule or a halt never
    /// does, and so its tree never concludes.
    unsettled: usize,
    record: Record,
    /// The share of the tree that is closed, if each answer counts as half of its node.
    closed: f64,
    next_review: usize,
}

struct Node<'a> {
    id: Id,
    problem: Problem<'a>,
    columns: Arc<ColumnPool>,
    /// The branch that it answers, and its share of the tree.
    branch: Option<Branch>,
    share: f64,
    /// Those that its LP may still take.
    steps: usize,
}

/// What a visit has come to.
enum Visit {
    Leaf(ProofNode),
    Branch(Branch),
    Paused,
    Found(Schedule),
}

impl<'a> TreeSearch<'a> {
    fn state(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn history(&self) -> MutexGuard<'_, History> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Goes on for about `steps`. `take` gets each schedule found, and says if the run has gained.
    pub fn resume(
        &self,
        root: &Root<'a>,
        steps: usize,
        mut take: impl FnMut(Schedule) -> Result<bool, Halt>,
    ) -> Result<(), Halt> {
        let (run, limit) = (root.run, StepLimit::after(steps));
        while !limit.is_reached() && run.has_schedule() {
            run.checkpoint_after(1000)?;
            let mut state = self.state();
            let Some(number) = state.prepare(root) else { break };
            let tree = state.tree.as_mut().expect("it is prepared");
            let Some(mut node) = tree.pending.pop() else {
                if let Some(tree) = state.tree.take_if(|tree| tree.unsettled == 0) {
                    drop(state);
                    tree.record.conclude(run, tree.goal)?;
                    break;
                }
                drop(state);
                std::thread::sleep(PAUSE.0);
                steps::spend(PAUSE.1);
                continue;
            };
            tree.unsettled += 1;
            let plan = tree.plan;
            drop(state);
            let visit = self.visit(&mut node, plan.method, steps)?;
            let mut state = self.state();
            if node.id == ROOT {
                state.columns = Some(node.columns.clone());
            }
            let is_current = state.trees == number;
            if let Visit::Found(schedule) = visit {
                state.tree.take_if(|_| is_current);
                drop(state);
                if !take(schedule)? {
                    break;
                }
            } else if let Some(tree) = state.tree.as_mut().filter(|_| is_current) {
                run.timed(Phase::Search, || tree.settle(node, visit));
            }
        }
        run.checkpoint()
    }

    /// Solves a node's LP for up to `steps`, and leaves it the columns.
    fn visit(&self, node: &mut Node, method: Method, steps: usize) -> Result<Visit, Halt> {
        let (problem, run) = (&node.problem, node.problem.run);
        run.count(Figure::Nodes, 1);
        let mut leaf = plain_leaf(problem);
        if leaf.is_none() && !problem.is_done() {
            let (aim, random) = (
                Aim::Decide { tolerance: TUNING.tree.tolerance },
                &mut run.random(node.id.0 as u64),
            );
            let allowed = node.steps.min(steps);
            let (solved, spent) =
                steps::counted(|| generate(problem, method, aim, &node.columns, allowed, random));
            let (verdict, columns) = solved?;
            (node.columns, node.steps) = (Arc::new(columns), node.steps.saturating_sub(spent));
            match verdict {
                Verdict::Infeasible(_, proof) => leaf = Some(proof),
                Verdict::Undecided if spent >= allowed && node.steps > 0 => {
                    return Ok(Visit::Paused);
                }
                // A branch is sound whatever the LP has come to.
                Verdict::Feasible | Verdict::Undecided | Verdict::LpFailed => {}
            }
        }
        if let Some(leaf) = leaf {
            node.branch.inspect(|&branch| self.history().note_leaf(branch));
            return Ok(Visit::Leaf(leaf));
        }
        Ok(run.timed(Phase::Search, || match rounding::rounded(problem, &node.columns) {
            Some(schedule) => Visit::Found(schedule),
            None => {
                Visit::Branch(branching::choose(problem, &node.columns, method, &self.history()))
            }
        }))
    }
}

impl<'a> State<'a> {
    /// Sees to it that the tree is one for the run's present goal, and returns its number; `None` if none applies.
    fn prepare(&mut self, root: &Root<'a>) -> Option<usize> {
        let run = root.run;
        let goal = match run.settings.objective {
            Objective::Makespan => Goal::Makespan(run.decisive_target()?),
            Objective::Norm(p) => Goal::PowerSum { p, unit: run.decisive_norm() },
        };
        self.tree.take_if(|tree| tree.goal != goal);
        if self.tree.take_if(|tree| tree.fails_review()).is_some() {
            run.note(format_args!("the tree for {goal:?} starts afresh"));
            self.restarts += 1;
        }
        if self.tree.is_none() {
            let (plan, problem) = (run.plan().tree?, root.problem(goal));
            let columns = match (&self.columns, plan.method) {
                (_, Method::Proximal) => root.columns(),
                (Some(columns), _) => columns.clone(),
                (None, _) => {
                    let mut columns = ColumnPool::clone(&root.columns());
                    run.schedule()?
                        .batches(run.instance)
                        .iter()
                        .for_each(|batch| columns.add(batch));
                    Arc::new(columns)
                }
            };
            let steps = plan.node_steps.saturating_mul(TUNING.tree.root_patience);
            self.trees += 1;
            self.tree = Some(Tree {
                goal,
                plan,
                pending: vec![Node { id: ROOT, problem, columns, branch: None, share: 1.0, steps }],
                unsettled: 0,
                record: Record::new(run.instance),
                closed: 0.0,
                next_review: TUNING.tree.first_review.at(self.restarts) as usize,
            });
        }
        Some(self.trees)
    }
}

impl<'a> Tree<'a> {
    fn fails_review(&mut self) -> bool {
        let is_due = self.plan.restarts && self.record.nodes >= self.next_review;
        self.next_review *= 1 + usize::from(is_due);
        is_due && self.closed < TUNING.tree.least_closed
    }

    fn settle(&mut self, node: Node<'a>, visit: Visit) {
        self.unsettled -= 1;
        match visit {
            Visit::Leaf(leaf) => {
                self.record.leaf(node.id, leaf);
                self.closed += node.share;
            }
            Visit::Branch(branch) => {
                let [yes, no] = self.record.branch(node.id, &node.problem, branch);
                let after_yes = Arc::new(node.columns.after_yes(&node.problem, branch));
                let answers = [(no, false, node.columns), (yes, true, after_yes)];
                self.pending.extend(answers.map(|(id, is_yes, columns)| Node {
                    id,
                    problem: node.problem.child(branch, is_yes),
                    columns,
                    branch: Some(branch),
                    share: node.share / 2.0,
                    steps: self.plan.node_steps,
                }));
            }
            Visit::Paused => self.pending.push(node),
            Visit::Found(_) => unreachable!("a schedule ends its tree"),
        }
    }
}
