//! The tree of a search, whose nodes may be settled in any order.

use crate::proof::certificate::{Branch, Step};

/// The most numbers in a certificate; each takes some eight bytes of JSON. Unit tests get a
/// limit that they can reach.
pub(super) const MOST_NUMBERS: usize = if cfg!(test) { 100 } else { 10_000_000 };

/// A node's place in the record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Id(pub usize);

pub(super) const ROOT: Id = Id(0);

pub(super) struct Record {
    /// Each node's step, and a branch's children. Empty once the tree is too large to keep.
    steps: Vec<(Step, Option<[Id; 2]>)>,
    numbers: usize,
    pub nodes: usize,
}

impl Record {
    pub fn new() -> Record {
        Record { steps: vec![Default::default()], numbers: 0, nodes: 1 }
    }

    pub fn leaf(&mut self, node: Id, leaf: Step) {
        self.settle(node, leaf, None);
    }

    /// Returns the places of the branch's "yes" and "no".
    pub fn branch(&mut self, node: Id, branch: Branch) -> [Id; 2] {
        let children = [Id(self.nodes), Id(self.nodes + 1)];
        self.nodes += 2;
        self.settle(node, Step { branch: Some(branch), ..Step::default() }, Some(children));
        children
    }

    fn settle(&mut self, Id(node): Id, step: Step, children: Option<[Id; 2]>) {
        self.numbers += step.size();
        if self.numbers > MOST_NUMBERS {
            self.steps = Vec::new();
        } else {
            self.steps.resize_with(self.nodes, Default::default);
            self.steps[node] = (step, children);
        }
    }

    /// The steps in preorder, unless there were too many.
    pub fn take(&mut self) -> Option<Vec<Step>> {
        let (mut steps, mut pending) = (Vec::new(), vec![ROOT]);
        while let Some(Id(node)) = pending.pop() {
            let (step, children) = std::mem::take(self.steps.get_mut(node)?);
            steps.push(step);
            pending.extend(children.into_iter().flatten().rev());
        }
        Some(steps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_in_preorder_however_it_was_settled_and_gives_up_past_its_limit() {
        let leaf = |price, count| Step { prices: vec![price; count], ..Step::default() };
        for (count, is_kept) in [(1, true), (MOST_NUMBERS, false)] {
            let mut record = Record::new();
            let [yes, no] = record.branch(ROOT, Branch::Pool { job: 0, pool: 0 });
            record.leaf(no, leaf(2, count));
            record.leaf(yes, leaf(1, 1));
            let leaves = record.take().map(|steps| steps[1..].to_vec());
            assert_eq!(leaves, is_kept.then(|| vec![leaf(1, 1), leaf(2, 1)]));
        }
    }
}
