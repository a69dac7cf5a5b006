//! Turns artificial jobs back into real ones (Lemmas 3 and 4).
//!
//! The merges form a forest. Any one leaf of a tree can take the root's place; the other leaves
//! then fill the slots that the tree has disposed of.

use std::collections::BTreeMap;

use super::{Place, Rounding, SNAP, lemmas};
use crate::base::lp::{Column, Lp};
use crate::base::run::{Halt, Run};
use crate::proof::account::StepKind;

/// Added to each right side of Art-LP, so that rounding in the mixes leaves them feasible.
const MIX_SLACK: f64 = 1e-9;

impl Rounding {
    pub(super) fn unmerge(&mut self, run: &Run) -> Result<(), Halt> {
        let is_real = |&(job, _): &(usize, Place)| self.jobs[job].children.is_none();
        let (real, artificial): (Vec<_>, Vec<_>) = self.placed.iter().copied().partition(is_real);
        self.placed = real;
        let mut in_rooms: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (root, place) in artificial {
            match place {
                Place::Room(machine) => in_rooms.entry(machine).or_default().push(root),
                // On a huge machine, the cheapest job of a mix costs no more than the mix.
                _ => self.expand(root, self.lightest_leaf(root, place), place),
            }
        }
        for (machine, roots) in in_rooms {
            for (&root, leaf) in roots.iter().zip(self.art_lp(run, machine, &roots)?) {
                self.charge(machine, root, -1.0);
                self.charge(machine, leaf, 1.0);
                self.expand(root, leaf, Place::Room(machine));
            }
        }
        Ok(())
    }

    /// The real jobs whose mix the root is at `place`: only those that had a share there.
    fn leaves(&self, root: usize, place: Place) -> Vec<usize> {
        let (mut leaves, mut pending) = (Vec::new(), vec![root]);
        while let Some(job) = pending.pop() {
            match self.jobs[job].children {
                _ if self.jobs[job].share(place).is_none() => {}
                Some((first, second, _)) => pending.extend([first, second]),
                None => leaves.push(job),
            }
        }
        leaves
    }

    fn lightest_leaf(&self, root: usize, place: Place) -> usize {
        let weight = |leaf: usize| self.jobs[leaf].weight(place).iter().sum::<f64>();
        let lightest =
            self.leaves(root, place).into_iter().min_by(|&a, &b| weight(a).total_cmp(&weight(b)));
        lightest.expect("a share of an artificial job comes from a real one")
    }

    /// Puts `leaf` in the root's place. On its way up to the root, each sibling takes the slot that
    /// the two had competed for.
    fn expand(&mut self, root: usize, leaf: usize, place: Place) {
        self.begin(StepKind::Unmerge, Some(place), &[root]);
        let mut pending = vec![(root, leaf, place)];
        while let Some((root, leaf, place)) = pending.pop() {
            self.settle(leaf, place);
            let mut job = leaf;
            while let Some(parent) = self.jobs[job].parent.filter(|_| job != root) {
                let (first, second, slot) =
                    self.jobs[parent].children.expect("a parent is artificial");
                let (sibling, slot) =
                    (if job == first { second } else { first }, Place::Slot(slot));
                pending.push((sibling, self.lightest_leaf(sibling, slot), slot));
                job = parent;
            }
        }
    }

    /// Art-LP: a leaf for each artificial job in one room. At a vertex at most D of them are still
    /// mixes, so taking the largest part of each adds at most D small jobs.
    ///
    /// ```text
    /// minimise  Σ_j Σ_d size(j, d) · x_j
    ///           Σ_j size(j, d) · x_j ≤ Σ_a size(a, d)   for each dimension d, over the roots a
    ///           Σ_j x_j              = 1                for each root, over its leaves j
    ///           x ≥ 0
    /// ```
    ///
    /// The roots' own mixes are feasible. Any vertex would do, and no dual is read.
    fn art_lp(&self, run: &Run, machine: usize, roots: &[usize]) -> Result<Vec<usize>, Halt> {
        let place = Place::Room(machine);
        let mut lp = Lp::new();
        let taken = |d| roots.iter().map(|&root| self.jobs[root].weight(place)[d]).sum::<f64>();
        let rows = lp.add_rows_at_most((0..self.dimensions).map(|d| taken(d) + MIX_SLACK));
        let mut columns: Vec<Vec<(usize, Column)>> = Vec::new();
        for &root in roots {
            let assigned = (lp.add_row(1.0, 1.0), 1.0);
            let column = |leaf: usize| {
                let size = self.jobs[leaf].weight(place);
                let entries = rows.iter().copied().zip(size.iter().copied());
                (leaf, lp.add_column(size.iter().sum(), entries.chain([assigned])))
            };
            columns.push(self.leaves(root, place).into_iter().map(column).collect());
        }
        run.solve_feasible_lp(&mut lp)?;
        let amount = |&(_, column): &(usize, Column)| lp.value(column);
        let largest = columns
            .iter()
            .filter_map(|leaves| leaves.iter().max_by(|a, b| amount(a).total_cmp(&amount(b))));
        let mixes = largest.clone().filter(|leaf| amount(leaf) < 1.0 - SNAP).count();
        lemmas::require(mixes <= self.dimensions, "a vertex of Art-LP has more than D mixes")?;
        Ok(largest.map(|&(leaf, _)| leaf).collect())
    }
}
