//! The tree of a search, whose nodes may be settled in any order.

use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Run};
use crate::engine::problem::{Branch, Goal, Problem};
use crate::model::index::{Group, JobId};
use crate::model::instance::Instance;
use crate::proof::certificate::{self, ProofNode};

/// Unit tests get a limit that they can reach.
const MOST_NUMBERS: usize = if cfg!(test) { 100 } else { certificate::MOST_NUMBERS };

/// A node's place in the record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Id(pub usize);

pub(super) const ROOT: Id = Id(0);

pub(super) struct Record {
    /// Each node's step, and a branch's children. Empty once the tree is too large to keep.
    steps: Vec<(ProofNode, Option<[Id; 2]>)>,
    numbers: usize,
    most_numbers: usize,
    pub nodes: usize,
    /// For each group, its jobs. Branches place them from the last to the first.
    members: Vec<Vec<JobId>>,
}

impl Record {
    pub fn new(instance: &Instance) -> Record {
        let mut members = vec![Vec::new(); instance.groups().len()];
        (0..instance.jobs()).for_each(|job| members[instance.group_of(job)].push(JobId::new(job)));
        let steps = vec![Default::default()];
        Record { steps, numbers: 0, most_numbers: MOST_NUMBERS, nodes: 1, members }
    }

    pub fn leaf(&mut self, node: Id, leaf: ProofNode) {
        self.settle(node, leaf, None);
    }

    /// Returns the places of the branch's "yes" and "no".
    pub fn branch(&mut self, node: Id, problem: &Problem, branch: Branch) -> [Id; 2] {
        let job = |group: Group, before: usize| {
            self.members[group][problem.demand_of(group) - 1 - before].index()
        };
        let branch = match branch {
            Branch::Pool(group, pool) => {
                certificate::Branch::Pool { job: job(group, 0), pool: pool.index() }
            }
            Branch::Pair([a, b], pool) => {
                let (job, with) = (job(a, 0), job(b, usize::from(a == b)));
                certificate::Branch::Pair { job, with, pool: pool.index() }
            }
            Branch::Type(group, kind) => {
                certificate::Branch::Type { job: job(group, 0), kind: kind.index() }
            }
        };
        let children = [Id(self.nodes), Id(self.nodes + 1)];
        self.nodes += 2;
        self.settle(
            node,
            ProofNode { branch: Some(branch), ..ProofNode::default() },
            Some(children),
        );
        children
    }

    fn settle(&mut self, Id(node): Id, step: ProofNode, children: Option<[Id; 2]>) {
        self.numbers += step.size();
        if self.numbers > self.most_numbers {
            self.steps = Vec::new();
        } else {
            self.steps.resize_with(self.nodes, Default::default);
            self.steps[node] = (step, children);
        }
    }

    /// The steps in preorder, unless there were too many.
    fn take(&mut self) -> Option<Vec<ProofNode>> {
        let (mut steps, mut pending) = (Vec::new(), vec![ROOT]);
        while let Some(Id(node)) = pending.pop() {
            let (step, children) = std::mem::take(self.steps.get_mut(node)?);
            steps.push(step);
            pending.extend(children.into_iter().flatten().rev());
        }
        Some(steps)
    }

    /// Raises the bound by a tree that is closed.
    pub fn conclude(mut self, run: &Run, goal: Goal) -> Result<(), Halt> {
        let source = BoundSource::BranchAndPrice;
        run.note(format_args!("{goal:?} is infeasible, by {} nodes", self.nodes));
        if let Some(steps) = self.take() {
            return run.certify(goal.certificate(steps), source).map(drop);
        }
        run.explain(format!(
            "the proof of the bound has over {MOST_NUMBERS} numbers, so it is not kept"
        ));
        match goal {
            Goal::Makespan(target) => run.raise_makespan_bound(target + 1, source),
            Goal::PowerSum { unit, .. } => run.raise_norm_bound(unit, source),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_in_preorder_however_it_was_settled_and_gives_up_past_its_limit() {
        let instance = Instance::builder([("cpu", 1)], 1).unwrap().build();
        let leaf = |price, count| ProofNode { prices: vec![price; count], ..ProofNode::default() };
        for (count, is_kept) in [(1, true), (100, false)] {
            let mut record = Record { nodes: 3, most_numbers: 100, ..Record::new(&instance) };
            record.settle(ROOT, ProofNode::default(), Some([Id(1), Id(2)]));
            record.leaf(Id(2), leaf(2, count));
            record.leaf(Id(1), leaf(1, 1));
            let leaves = record.take().map(|steps| steps[1..].to_vec());
            assert_eq!(leaves, is_kept.then(|| vec![leaf(1, 1), leaf(2, 1)]));
        }
    }
}
