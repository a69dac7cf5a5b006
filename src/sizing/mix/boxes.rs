//! The lower bound on the price: a tree of boxes of counts, each with the cuts that bound it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::base::lp::{Lp, LpStatus};
use crate::proof::certificate::{Counts, Cut, MixNode, MixProof, Offer, Refutation, Step};

/// A box's LP has the cuts of its bound, and so many of the latest. More are slower, and seldom bind.
const LATEST_CUTS: usize = 60;
/// The highest weight of a cut in a sum.
const FULL_WEIGHT: f64 = (1_u64 << 52) as f64;
/// What it costs a box's LP to miss a cut by all of its pay, over the dearest machines that earn that.
const PENALTY: f64 = 1e4;

/// A box, by its index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place(usize);

#[derive(Clone)]
pub(super) struct Node {
    pub counts: Counts,
    /// No mix in the box is cheaper; `u64::MAX` if none holds the jobs.
    pub bound: u64,
    /// Counts in the box, of about that price, that the LP cannot refute.
    pub settled: Option<Vec<f64>>,
    why: MixNode,
    /// The branch, and the first of its two parts.
    parts: Option<(MixNode, Place)>,
}

pub(super) struct Boxes<'a> {
    offers: &'a [Offer],
    nodes: Vec<Node>,
    /// The leaves by their bounds, the latest first, but for those that are in hand or set aside.
    queue: BinaryHeap<(Reverse<u64>, Place)>,
    aside: Vec<Place>,
    cuts: Vec<(Cut, Step)>,
    refutations: Vec<Refutation>,
}

impl<'a> Boxes<'a> {
    pub const ROOT: Place = Place(0);

    pub fn new(offers: &'a [Offer], counts: Counts) -> Boxes<'a> {
        let (bound, why) = (counts.least_price(offers, &[]), MixNode::Cuts { cuts: Vec::new() });
        let nodes = vec![Node { counts, bound, settled: None, why, parts: None }];
        let (queue, aside) = (BinaryHeap::new(), vec![Self::ROOT]);
        Boxes { offers, nodes, queue, aside, cuts: Vec::new(), refutations: Vec::new() }
    }

    pub fn node(&mut self, Place(at): Place) -> &mut Node {
        &mut self.nodes[at]
    }

    /// What the tree proves, while no leaf is in hand.
    pub fn bound(&self) -> u64 {
        let lowest = self.aside.iter().chain(self.queue.peek().map(|(_, place)| place));
        lowest.map(|place| self.nodes[place.0].bound).min().unwrap_or(0).max(self.nodes[0].bound)
    }

    /// Takes the lowest leaf in hand, if its bound is below `enough`. It must be queued, set aside or split.
    pub fn take_lowest(&mut self, enough: u64) -> Option<Place> {
        self.queue.peek().filter(|(Reverse(bound), _)| *bound < enough)?;
        self.queue.pop().map(|(_, place)| place)
    }

    pub fn queue(&mut self, place: Place) {
        self.queue.push((Reverse(self.nodes[place.0].bound), place));
    }

    /// Until the next round, which has more effort.
    pub fn set_aside(&mut self, place: Place) {
        self.aside.push(place);
    }

    pub fn start_round(&mut self) {
        std::mem::take(&mut self.aside).into_iter().for_each(|place| self.queue(place));
    }

    /// Splits a leaf into the mixes with at most so many machines of a type, and the others.
    pub fn split(&mut self, place: Place, kind: usize, at_most: usize) {
        let parent = self.nodes[place.0].clone();
        self.node(place).parts = Some((MixNode::Branch { kind, at_most }, Place(self.nodes.len())));
        for counts in parent.counts.split(kind, at_most).expect("both parts have a mix") {
            let range = counts.low[kind] as f64..=counts.high[kind] as f64;
            let settled = parent.settled.clone().filter(|settled| range.contains(&settled[kind]));
            self.nodes.push(Node { counts, settled, ..parent.clone() });
            let part = Place(self.nodes.len() - 1);
            if let MixNode::Cuts { cuts } = &parent.why {
                self.raise(part, cuts.clone());
            }
            self.queue(part);
        }
    }

    /// Keeps a cut that has passed its check. It may raise a box's bound.
    pub fn add_cut(&mut self, place: Place, cut: Cut, leaf: Step) {
        self.cuts.push((cut, leaf));
        self.raise(place, vec![(self.cuts.len() - 1, 1)]);
    }

    /// Keeps a refutation that has passed its check, and closes a box that lies within it.
    pub fn add_refutation(&mut self, place: Place, refutation: Refutation) {
        let (why, node) =
            (MixNode::Refuted { refutation: self.refutations.len() }, self.node(place));
        assert!(node.counts.is_within(&refutation.machines));
        (node.bound, node.why) = (u64::MAX, why);
        self.refutations.push(refutation);
    }

    fn raise(&mut self, place: Place, weights: Vec<(usize, u64)>) {
        let cuts = Vec::from_iter(weights.iter().map(|&(at, weight)| (&self.cuts[at].0, weight)));
        let bound = self.nodes[place.0].counts.least_price(self.offers, &cuts);
        let node = self.node(place);
        if bound > node.bound {
            (node.bound, node.why) = (bound, MixNode::Cuts { cuts: weights });
        }
    }

    /// Finds the cheapest real counts in a box that meet the cuts, and raises its bound by their duals.
    /// A mix has about so many `machines`, at a `typical` price.
    pub fn relax(&mut self, place: Place, machines: f64, typical: f64) -> Vec<f64> {
        let (Node { counts, why, .. }, mut lp) = (&self.nodes[place.0], Lp::new());
        let latest = self.cuts.len().saturating_sub(LATEST_CUTS);
        let own = if let MixNode::Cuts { cuts } = why { &cuts[..] } else { &[] };
        let own = own.iter().map(|&(at, _)| at).filter(|&at| at < latest);
        let cuts = Vec::from_iter(own.chain(latest..self.cuts.len()));
        let rows = Vec::from_iter(cuts.iter().map(|_| lp.add_row(machines, f64::INFINITY)));
        let share = |at: usize| machines / self.cuts[at].0.pay.max(1) as f64;
        let price = |offer: &Offer| offer.price as f64 / typical;
        let column = |(kind, offer): (usize, &Offer)| {
            let entry = |&at: &usize| self.cuts[at].0.earns[kind] as f64 * share(at);
            let (low, high) = (counts.low[kind] as f64, counts.high[kind] as f64);
            lp.add_bounded_column(
                price(offer),
                low,
                high,
                rows.iter().copied().zip(cuts.iter().map(entry)),
            )
        };
        let columns = Vec::from_iter(self.offers.iter().enumerate().map(column));
        let dearest = self.offers.iter().map(price).fold(1.0, f64::max);
        lp.add_column(PENALTY * dearest, rows.iter().map(|&row| (row, 1.0)));
        if cuts.is_empty() || lp.solve(None) != LpStatus::Optimal {
            return counts.low.iter().map(|&low| low as f64).collect();
        }
        let dual = |(&at, &row): (&usize, _)| (at, lp.dual(row).max(0.0) * share(at));
        let duals = Vec::from_iter(cuts.iter().zip(&rows).map(dual));
        let highest = duals.iter().fold(f64::MIN_POSITIVE, |highest, dual| highest.max(dual.1));
        let weights =
            duals.into_iter().map(|(at, dual)| (at, (dual / highest * FULL_WEIGHT) as u64));
        self.raise(place, weights.filter(|&(_, weight)| weight > 0).collect());
        columns.into_iter().map(|column| lp.value(column)).collect()
    }

    /// The proof of [`bound`](Self::bound), with no more of the tree and the cuts than that needs.
    pub fn into_proof(self) -> MixProof {
        let (bound, mut proof, mut open) = (self.bound(), MixProof::default(), vec![Self::ROOT]);
        let mut kept = BTreeMap::new();
        while let Some(node) = open.pop().map(|place| &self.nodes[place.0]) {
            let step = match (&node.parts, &node.why) {
                (Some((branch, yes)), _) if node.bound < bound => {
                    open.extend([Place(yes.0 + 1), *yes]);
                    branch.clone()
                }
                (_, MixNode::Cuts { cuts }) => {
                    let renumber = |&(at, weight): &(usize, u64)| {
                        let new = kept.entry(at).or_insert_with(|| {
                            proof.cuts.push(self.cuts[at].1.clone());
                            proof.cuts.len() - 1
                        });
                        (*new, weight)
                    };
                    MixNode::Cuts { cuts: cuts.iter().map(renumber).collect() }
                }
                (_, &MixNode::Refuted { refutation }) => {
                    proof.refutations.push(self.refutations[refutation].clone());
                    MixNode::Refuted { refutation: proof.refutations.len() - 1 }
                }
                (_, MixNode::Branch { .. }) => unreachable!("a branch bounds nothing"),
            };
            proof.tree.push(step);
        }
        proof
    }
}
