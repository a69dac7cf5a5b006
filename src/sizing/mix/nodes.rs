//! The lower bound on the price: a tree of nodes of counts, each with the cuts that bound it.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::incumbent::Incumbent;
use super::market::Market;
use super::master::Master;
use super::size_cuts::{self, Candidate};
use crate::base::effort::Effort;
use crate::base::lp::LpStatus;
use crate::base::steps;
use crate::base::tuning::TUNING;
use crate::proof::certificate::{Counts, Cut, MixNode, MixProof, ProofNode, Refutation, SizeCut};

/// The highest weight of a cut in a sum.
const FULL_WEIGHT: f64 = (1_u64 << 52) as f64;

/// A node, by its index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NodeId(usize);

#[derive(Clone)]
pub(super) struct Node {
    pub counts: Counts,
    /// No mix in the node is cheaper; `u64::MAX` if none holds the jobs.
    pub bound: u64,
    /// Counts in the node, of about that price, that the LP cannot refute.
    pub settled: Option<Vec<f64>>,
    /// That of the last try of its highest mix.
    pub effort: Option<Effort>,
    why: MixNode,
    /// The branch, and the first of its two parts.
    parts: Option<(MixNode, NodeId)>,
}

enum Argument {
    Leaf(ProofNode),
    Sizes(SizeCut),
}

pub(super) struct Nodes<'a> {
    market: &'a Market<'a>,
    nodes: Vec<Node>,
    /// The leaves by their bounds, the latest first, but for those that are in hand or set aside.
    queue: BinaryHeap<(Reverse<u64>, NodeId)>,
    aside: Vec<NodeId>,
    cuts: Vec<(Cut, Argument)>,
    /// The size cuts that may be needed, and where each is among the cuts once it was.
    candidates: Vec<Candidate>,
    checked: Vec<Option<usize>>,
    /// The cuts that price single jobs or their shapes, and those that the area LP implies.
    of_jobs: Vec<usize>,
    of_room: Vec<usize>,
    refutations: Vec<Refutation>,
}

impl<'a> Nodes<'a> {
    pub const ROOT: NodeId = NodeId(0);

    pub fn new(market: &'a Market<'a>, candidates: Vec<Candidate>) -> Nodes<'a> {
        let (offers, counts, checked) =
            (market.offers, market.all.clone(), vec![None; candidates.len()]);
        let (bound, why) = (counts.least_price(offers, &[]), MixNode::Cuts { cuts: Vec::new() });
        let nodes = vec![Node { counts, bound, settled: None, effort: None, why, parts: None }];
        let (queue, aside) = (BinaryHeap::new(), vec![Self::ROOT]);
        let (cuts, of_jobs, of_room, refutations) = Default::default();
        Nodes {
            market,
            nodes,
            queue,
            aside,
            cuts,
            candidates,
            checked,
            of_jobs,
            of_room,
            refutations,
        }
    }

    pub fn node(&mut self, NodeId(at): NodeId) -> &mut Node {
        &mut self.nodes[at]
    }

    /// What the tree proves, while no leaf is in hand.
    pub fn bound(&self) -> u64 {
        let lowest = self.aside.iter().chain(self.queue.peek().map(|(_, id)| id));
        lowest.map(|id| self.nodes[id.0].bound).min().unwrap_or(0).max(self.nodes[0].bound)
    }

    /// Takes the lowest leaf in hand, if its bound is below `enough`. It must be queued, set aside or split.
    pub fn take_lowest(&mut self, enough: u64) -> Option<NodeId> {
        self.queue.peek().filter(|(Reverse(bound), _)| *bound < enough)?;
        self.queue.pop().map(|(_, id)| id)
    }

    pub fn queue(&mut self, id: NodeId) {
        self.queue.push((Reverse(self.nodes[id.0].bound), id));
    }

    /// Until the next round, which has more effort.
    pub fn set_aside(&mut self, id: NodeId) {
        self.aside.push(id);
    }

    /// For a stronger LP, which may refute the counts that have settled.
    pub fn unsettle(&mut self) {
        self.nodes.iter_mut().for_each(|node| node.settled = None);
    }

    pub fn start_round(&mut self) {
        std::mem::take(&mut self.aside).into_iter().for_each(|id| self.queue(id));
    }

    /// Splits a leaf into the mixes with at most so many machines of a type, and the others.
    pub fn split(&mut self, id: NodeId, kind: usize, at_most: usize) {
        let parent = self.nodes[id.0].clone();
        self.node(id).parts = Some((MixNode::Branch { kind, at_most }, NodeId(self.nodes.len())));
        for counts in parent.counts.split(kind, at_most).expect("both parts have a mix") {
            let range = counts.low[kind] as f64..=counts.high[kind] as f64;
            let settled = parent.settled.clone().filter(|settled| range.contains(&settled[kind]));
            self.nodes.push(Node { counts, settled, ..parent.clone() });
            let part = NodeId(self.nodes.len() - 1);
            if let MixNode::Cuts { cuts } = &parent.why {
                self.raise(part, cuts.clone());
            }
            self.queue(part);
        }
    }

    /// Keeps a cut that has passed its check. It may raise a node's bound.
    pub fn add_cut(&mut self, id: NodeId, cut: Cut, leaf: ProofNode) {
        let is_area = leaf.prices.is_empty() && leaf.group_prices.is_empty();
        if is_area { &mut self.of_room } else { &mut self.of_jobs }.push(self.cuts.len());
        self.cuts.push((cut, Argument::Leaf(leaf)));
        self.raise(id, vec![(self.cuts.len() - 1, 1)]);
    }

    /// Keeps a refutation that has passed its check, and closes a node that lies within it.
    pub fn add_refutation(&mut self, id: NodeId, refutation: Refutation) {
        let (why, node) = (MixNode::Refuted { refutation: self.refutations.len() }, self.node(id));
        assert!(node.counts.is_within(&refutation.machines));
        (node.bound, node.why) = (u64::MAX, why);
        self.refutations.push(refutation);
    }

    fn raise(&mut self, id: NodeId, weights: Vec<(usize, u64)>) {
        let cuts = Vec::from_iter(weights.iter().map(|&(at, weight)| (&self.cuts[at].0, weight)));
        let bound = self.nodes[id.0].counts.least_price(self.market.offers, &cuts);
        steps::spend(10 * self.market.offers.len() * (2 + cuts.len()));
        let node = self.node(id);
        if bound > node.bound {
            (node.bound, node.why) = (bound, MixNode::Cuts { cuts: weights });
        }
    }

    /// The cuts for a node's LP: the latest that price jobs, and unless it `has_work`, those of its bound and the
    /// latest that price room alone.
    fn cuts_for(&self, id: NodeId, has_work: bool) -> Vec<usize> {
        let latest =
            |all: &[usize]| all[all.len().saturating_sub(TUNING.mix.latest_cuts)..].to_vec();
        let mut cuts = latest(&self.of_jobs);
        if !has_work {
            cuts.extend(latest(&self.of_room));
            if let MixNode::Cuts { cuts: own } = &self.nodes[id.0].why {
                cuts.extend(own.iter().map(|&(at, _)| at));
            }
        }
        cuts.sort_unstable();
        cuts.dedup();
        cuts
    }

    /// A node's LP, with work rows for so many `dimensions`.
    pub fn master(&self, id: NodeId, incumbent: &Incumbent, dimensions: usize) -> Master {
        let cuts = self.cuts_for(id, dimensions > 0).into_iter().map(|at| &self.cuts[at].0);
        Master::new(incumbent, &self.nodes[id.0].counts, &Vec::from_iter(cuts), dimensions)
    }

    /// Raises a node's bound by the best sum of the cuts, with the size cuts that it needs. Returns the LP's counts.
    pub fn relax(&mut self, id: NodeId, incumbent: &Incumbent) -> Vec<f64> {
        // An LP has only the latest cuts, so old ones could come back for ever.
        let mut rounds = 0..self.candidates.len();
        loop {
            let (cuts, mut master) = (self.cuts_for(id, false), self.master(id, incumbent, 0));
            if !cuts.is_empty() && master.lp.solve(None) == LpStatus::Optimal {
                let weights = master.weights();
                let highest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
                let whole =
                    weights.into_iter().map(|weight| (weight / highest * FULL_WEIGHT) as u64);
                self.raise(id, cuts.iter().copied().zip(whole).filter(|cut| cut.1 > 0).collect());
            }
            let counts = master.counts();
            let mut missed = size_cuts::violated(&self.candidates, &counts);
            missed.retain(|&at| self.checked[at].is_none_or(|cut| !cuts.contains(&cut)));
            let is_late = !cuts.is_empty() && incumbent.runner.ending().is_some();
            let is_closed = self.nodes[id.0].bound >= incumbent.best_price();
            if missed.is_empty() || is_closed || is_late || rounds.next().is_none() {
                return counts;
            }
            missed
                .into_iter()
                .take(TUNING.mix.size_cuts_per_solve)
                .for_each(|at| self.use_size_cut(at));
        }
    }

    /// Makes a candidate the latest cut.
    fn use_size_cut(&mut self, at: usize) {
        let index = *self.checked[at].get_or_insert_with(|| {
            let (market, argument) = (self.market, self.candidates[at].exact(self.market));
            let cut =
                argument.checked(&market.sizes, &market.usable).expect("its prices are small");
            steps::spend(10 * (market.cells(1) + 10 * market.usable.len()));
            self.cuts.push((cut, Argument::Sizes(argument)));
            self.cuts.len() - 1
        });
        self.of_room.retain(|&other| other != index);
        self.of_room.push(index);
    }

    /// For each cut that is known or may be needed, the share of the jobs' pay that a machine of each type earns.
    pub fn shares(&self) -> Vec<Vec<f64>> {
        let latest = self.cuts_for(Self::ROOT, false).into_iter().map(|at| &self.cuts[at]);
        let leaves = latest.filter(|(cut, why)| cut.pay > 0 && matches!(why, Argument::Leaf(_)));
        let share = |(cut, _): &(Cut, _)| {
            cut.earns.iter().map(|&earns| earns as f64 / cut.pay as f64).collect()
        };
        leaves.map(share).chain(self.candidates.iter().map(|cut| cut.earns.clone())).collect()
    }

    /// For each type, about the least by which one machine more or less raises the root's bound.
    pub fn reduced_costs(&self) -> Vec<f64> {
        let (root, offers) = (&self.nodes[Self::ROOT.0], self.market.offers);
        let weights = if let MixNode::Cuts { cuts } = &root.why { &cuts[..] } else { &[] };
        let sum = |part: &dyn Fn(&Cut) -> u128| {
            weights
                .iter()
                .map(|&(at, weight)| part(&self.cuts[at].0) as f64 * weight as f64)
                .sum::<f64>()
        };
        let earns = Vec::from_iter((0..offers.len()).map(|kind| sum(&|cut| cut.earns[kind])));
        let rate = |kind: usize| offers[kind].price as f64 / earns[kind];
        let mut kinds = Vec::from_iter((0..offers.len()).filter(|&kind| earns[kind] > 0.0));
        kinds.sort_by(|&a, &b| rate(a).total_cmp(&rate(b)));
        let mut short = sum(&|cut| cut.pay);
        let last = kinds.into_iter().find(|&kind| {
            short -= earns[kind] * root.counts.high[kind] as f64;
            short <= 0.0
        });
        let rate = last.map_or(0.0, rate);
        offers
            .iter()
            .zip(&earns)
            .map(|(offer, earns)| (offer.price as f64 - rate * earns).abs())
            .collect()
    }

    /// The proof of [`bound`](Self::bound), with no more of the tree and the cuts than that needs.
    pub fn into_proof(self) -> MixProof {
        let (bound, mut proof, mut open) = (self.bound(), MixProof::default(), vec![Self::ROOT]);
        while let Some(node) = open.pop().map(|id| &self.nodes[id.0]) {
            let kept_node = match (&node.parts, &node.why) {
                (Some((branch, yes)), _) if node.bound < bound => {
                    open.extend([NodeId(yes.0 + 1), *yes]);
                    branch.clone()
                }
                (_, MixNode::Cuts { .. }) => node.why.clone(),
                (_, &MixNode::Refuted { refutation }) => {
                    proof.refutations.push(self.refutations[refutation].clone());
                    MixNode::Refuted { refutation: proof.refutations.len() - 1 }
                }
                (_, MixNode::Branch { .. }) => unreachable!("a branch bounds nothing"),
            };
            proof.tree.push(kept_node);
        }
        let mut used = Vec::new();
        for node in &mut proof.tree {
            if let MixNode::Cuts { cuts } = node {
                used.extend(cuts.iter_mut().map(|(at, _)| at));
            }
        }
        let key = |at: usize| (matches!(self.cuts[at].1, Argument::Sizes(_)), at);
        let kept = Vec::from_iter(BTreeSet::from_iter(used.iter().map(|at| key(**at))));
        used.into_iter().for_each(|at| *at = kept.partition_point(|&other| other < key(*at)));
        for (_, at) in kept {
            match &self.cuts[at].1 {
                Argument::Leaf(leaf) => proof.cuts.push(leaf.clone()),
                Argument::Sizes(cut) => proof.size_cuts.push(cut.clone()),
            }
        }
        MixProof { set_aside: self.market.set_aside.clone(), ..proof }
    }
}
