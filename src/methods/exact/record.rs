//! The tree of a search, whose nodes may be settled in any order.

use crate::base::figures::BoundSource;
use crate::base::run::{Halt, Run};
use crate::proof::certificate::{Branch, Certificate, ProofNode};
use crate::relaxations::configuration::Goal;

/// The most numbers in a certificate; each takes some eight bytes of JSON.
pub(super) const MOST_NUMBERS: usize = 10_000_000;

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
}

impl Record {
    pub fn new(most_numbers: usize) -> Record {
        Record { steps: vec![Default::default()], numbers: 0, most_numbers, nodes: 1 }
    }

    pub fn leaf(&mut self, node: Id, leaf: ProofNode) {
        self.settle(node, leaf, None);
    }

    /// Returns the places of the branch's "yes" and "no".
    pub fn branch(&mut self, node: Id, branch: Branch) -> [Id; 2] {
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
    pub fn take(&mut self) -> Option<Vec<ProofNode>> {
        let (mut steps, mut pending) = (Vec::new(), vec![ROOT]);
        while let Some(Id(node)) = pending.pop() {
            let (step, children) = std::mem::take(self.steps.get_mut(node)?);
            steps.push(step);
            pending.extend(children.into_iter().flatten().rev());
        }
        Some(steps)
    }
}

/// Raises the bound by a tree that is closed. It has no `steps` if it was too large to keep.
pub(super) fn conclude(run: &Run, goal: Goal, steps: Option<Vec<ProofNode>>) -> Result<(), Halt> {
    let source = BoundSource::BranchAndPrice;
    if steps.is_none() {
        run.explain(format!(
            "the proof of the bound has over {MOST_NUMBERS} numbers, so it is not kept"
        ));
    }
    let certify = |certificate| run.certify(certificate, source).map(drop);
    match (goal, steps) {
        (Goal::Capacity(target), Some(steps)) => {
            certify(Certificate::on_makespan(target + 1, steps))
        }
        (Goal::PowerSum { p, unit }, Some(steps)) => certify(Certificate::on_norm(p, unit, steps)),
        (Goal::Capacity(target), None) => run.raise_makespan_bound(target + 1, source),
        (Goal::PowerSum { unit, .. }, None) => run.raise_norm_bound(unit, source),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_in_preorder_however_it_was_settled_and_gives_up_past_its_limit() {
        let leaf = |price, count| ProofNode { prices: vec![price; count], ..ProofNode::default() };
        for (count, is_kept) in [(1, true), (100, false)] {
            let mut record = Record::new(100);
            let [yes, no] = record.branch(ROOT, Branch::Pool { job: 0, pool: 0 });
            record.leaf(no, leaf(2, count));
            record.leaf(yes, leaf(1, 1));
            let leaves = record.take().map(|steps| steps[1..].to_vec());
            assert_eq!(leaves, is_kept.then(|| vec![leaf(1, 1), leaf(2, 1)]));
        }
    }
}
