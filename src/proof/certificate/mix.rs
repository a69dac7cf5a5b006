//! A proof that no mix of machines below some price holds the jobs.
//!
//! Prices for the jobs give a *cut*: the machines of every mix that holds them earn what they pay. A tree
//! splits the counts into boxes. In each, a sum of cuts needs a mix that is too dear, or the jobs do not fit
//! even on the box's highest counts. A type is *set aside* if another can always take its place.

use dashu_int::UBig;
use serde::{Deserialize, Serialize};

use super::node::Path;
use super::size_cut::SizeCut;
use super::{Certificate, CertificateError, ProofNode, Refutation, makespan, require};
use crate::model::exact::{Rooms, Rounding, Scale, Sizes};
use crate::model::grid::Grid;
use crate::model::instance::Instance;
use crate::proof::knapsack::Stop;

/// What a type costs in whole units, and how many machines of it a mix may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Offer {
    pub price: u64,
    pub least: usize,
    /// `None` is any number.
    pub most: Option<usize>,
}

impl Offer {
    /// The price of so many machines of each type.
    pub fn total(offers: &[Offer], counts: &[usize]) -> u64 {
        offers.iter().zip(counts).map(|(offer, &count)| offer.price * count as u64).sum()
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MixProof {
    /// Leaves for the root, with every type that can be had.
    pub cuts: Vec<ProofNode>,
    /// The tree numbers them after the others.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub size_cuts: Vec<SizeCut>,
    /// Each such type, and the one that takes its place.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub set_aside: Vec<(usize, usize)>,
    pub refutations: Vec<Refutation>,
    /// In preorder, a branch's "yes" before its "no".
    pub tree: Vec<MixNode>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(crate) enum MixNode {
    /// Has the mix at most so many machines of this type?
    Branch {
        #[serde(rename = "type")]
        kind: usize,
        at_most: usize,
    },
    /// Cuts by their index, each with its weight.
    Cuts {
        cuts: Vec<(usize, u64)>,
    },
    Refuted {
        refutation: usize,
    },
}

/// A box: the lowest and the highest count of each type.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Counts {
    pub low: Vec<usize>,
    pub high: Vec<usize>,
}

/// Σ `earns`\[k\] × machines\[k\] ≥ `pay`.
#[derive(Debug, Clone)]
pub(crate) struct Cut {
    pub earns: Vec<u128>,
    pub pay: u128,
}

impl Cut {
    /// Checks a leaf on the types that have machines in `instance`.
    pub fn new(
        instance: &Instance,
        room: u64,
        leaf: &ProofNode,
        stop: Stop,
    ) -> Result<Cut, CertificateError> {
        require(leaf.branch.is_none() && !leaf.pools.is_empty(), "a cut is a leaf with pools")?;
        let node = Path::default().node(instance, leaf, stop)?;
        leaf.check_shape(instance, &node)?;
        let pay = makespan::checked_pay(&node, leaf, &Grid::of(instance), room, stop)?;
        let pay = pay.ok_or(CertificateError::Malformed("a cut has a job that fits nowhere"))?;
        Ok(Cut { earns: leaf.pools.iter().map(|pool| pool.earns).collect(), pay })
    }
}

impl Certificate {
    /// If it is one leaf: that leaf for a smaller `room`, in which a machine earns less by f of what it loses.
    pub(crate) fn leaf_within(&self, grid: &Grid, room: u64) -> Option<ProofNode> {
        let mut leaf = match &self.tree[..] {
            _ if self.reduction.is_some() || self.cover.is_some() => return None,
            [] => ProofNode { pools: self.types.clone(), ..ProofNode::default() },
            [only] if !only.pools.is_empty() => only.clone(),
            _ => return None,
        };
        let target = self.bound().checked_sub(1).filter(|&target| target >= room)?;
        for (kind, pool) in leaf.pools.iter_mut().enumerate() {
            let lost = grid.usable(kind, target).zip(grid.usable(kind, room)).map(|(a, b)| a - b);
            pool.earns = pool.earns.saturating_sub(pool.of_room(&Vec::from_iter(lost)));
        }
        Some(leaf)
    }
}

impl Counts {
    /// All mixes worth a look: none needs more machines of a type than there are `jobs`.
    pub fn all(offers: &[Offer], jobs: usize) -> Counts {
        let high = |offer: &Offer| offer.most.unwrap_or(jobs).min(jobs).max(offer.least);
        let low = offers.iter().map(|offer| offer.least).collect();
        Counts { low, high: offers.iter().map(high).collect() }
    }

    /// Whether the type `by` can take the place of every machine of another, at no higher price. `usable` is the
    /// room of each column in its steps.
    pub fn replaces(
        &self,
        by: usize,
        kind: usize,
        offers: &[Offer],
        sizes: &Sizes,
        usable: &[UBig],
    ) -> bool {
        let columns = || sizes.columns(kind).zip(sizes.columns(by));
        let amount = |at: usize, steps: &UBig| &sizes.steps[at] * steps;
        let is_no_longer = |row: usize| {
            let fits = |at: usize| sizes.cost(row, at).is_some_and(|cost| *cost <= usable[at]);
            let cost = |at: usize| sizes.cost(row, at).map(|cost| amount(at, cost));
            !sizes.columns(kind).all(fits)
                || columns().all(|(own, other)| cost(other).is_some() && cost(other) <= cost(own))
        };
        by != kind
            && self.low[kind] == 0
            && self.high[by] >= sizes.like.jobs()
            && offers[by].price <= offers[kind].price
            && columns()
                .all(|(own, other)| amount(other, &usable[other]) >= amount(own, &usable[own]))
            && (sizes.has_equal_costs(by, kind) || (0..sizes.copies.len()).all(is_no_longer))
    }

    /// Those with at most so many machines of a type, and the others. `None` unless both have a mix.
    pub fn split(&self, kind: usize, at_most: usize) -> Option<[Counts; 2]> {
        (*self.low.get(kind)?..self.high[kind]).contains(&at_most).then_some(())?;
        let (mut yes, mut no) = (self.clone(), self.clone());
        (yes.high[kind], no.low[kind]) = (at_most, at_most + 1);
        Some([yes, no])
    }

    pub fn is_within(&self, machines: &[Option<usize>]) -> bool {
        self.high.iter().zip(machines).all(|(&high, most)| most.is_none_or(|most| high <= most))
    }

    /// The least price at which counts in the box meet a weighted sum of cuts; `u64::MAX` if none do. Parts
    /// of machines are bought, the best buys first, and the price is rounded up.
    pub fn least_price(&self, offers: &[Offer], cuts: &[(&Cut, u64)]) -> u64 {
        let sum = |part: &dyn Fn(&Cut) -> u128| -> UBig {
            cuts.iter().map(|&(cut, weight)| UBig::from(part(cut)) * weight).sum()
        };
        let earns = Vec::from_iter((0..offers.len()).map(|kind| sum(&|cut| cut.earns[kind])));
        let pay = sum(&|cut| cut.pay);
        let mut earned: UBig = earns.iter().zip(&self.low).map(|(earns, &low)| earns * low).sum();
        let mut price = Offer::total(offers, &self.low);
        let mut kinds = Vec::from_iter((0..offers.len()).filter(|&kind| !earns[kind].is_zero()));
        kinds.sort_by(|&a, &b| (&earns[b] * offers[a].price).cmp(&(&earns[a] * offers[b].price)));
        for kind in kinds {
            if earned >= pay {
                break;
            }
            let more = self.high[kind] - self.low[kind];
            let gain = (&earns[kind] * more).min(&pay - &earned);
            let cost = (&gain * offers[kind].price + &earns[kind] - 1u8) / &earns[kind];
            price += u64::try_from(cost).expect("at most the price of all the type's machines");
            earned += gain;
        }
        if earned >= pay { price } else { u64::MAX }
    }
}

impl MixProof {
    /// The price that it proves necessary; `u64::MAX` if no mix will do.
    pub fn least_price(
        &self,
        sizes: &Sizes,
        rooms: &Rooms,
        scale: &Scale,
        offers: &[Offer],
        stop: Stop,
    ) -> Result<u64, CertificateError> {
        let malformed = CertificateError::Malformed;
        let (mut all, usable) = (Counts::all(offers, sizes.like.jobs()), sizes.in_steps(rooms));
        for &(kind, by) in &self.set_aside {
            let is_replaced =
                kind.max(by) < offers.len() && all.replaces(by, kind, offers, sizes, &usable);
            require(is_replaced, "a type is set aside for one that cannot take its place")?;
            all.high[kind] = 0;
        }
        let mut cuts = Vec::new();
        // Only these two need the costs on every type.
        if !(self.cuts.is_empty() && self.refutations.is_empty()) {
            let (instance, room) = scaled_for_proof(sizes, rooms, scale)?;
            let on_offer =
                instance.with_machines(&Vec::from_iter(all.high.iter().map(|&high| high.min(1))));
            for leaf in &self.cuts {
                let instance =
                    on_offer.as_ref().or(Err(malformed("a job has no type on offer")))?;
                cuts.push(Cut::new(instance, room, leaf, stop)?);
            }
            self.refutations.iter().try_for_each(|proof| proof.check(&instance, room, stop))?;
        }
        for cut in &self.size_cuts {
            cuts.push(cut.checked(sizes, &usable)?);
            if stop() {
                return Err(CertificateError::Stopped);
            }
        }
        let (mut open, mut least) = (vec![all], u64::MAX);
        for node in &self.tree {
            let counts = open.pop().ok_or(malformed("the tree goes on after its last leaf"))?;
            match node {
                &MixNode::Branch { kind, at_most } => {
                    let parts = counts.split(kind, at_most);
                    open.extend(
                        parts.ok_or(malformed("a branch splits nothing"))?.into_iter().rev(),
                    );
                }
                MixNode::Cuts { cuts: weights } => {
                    let weighted =
                        weights.iter().map(|&(at, weight)| Some((cuts.get(at)?, weight)));
                    let weighted = weighted.collect::<Option<Vec<_>>>();
                    let weighted = weighted.ok_or(malformed("no such cut"))?;
                    least = least.min(counts.least_price(offers, &weighted));
                }
                &MixNode::Refuted { refutation } => {
                    let proof = self.refutations.get(refutation);
                    let covers = proof.is_some_and(|proof| counts.is_within(&proof.machines));
                    require(covers, "a refutation is for fewer machines than its leaf has")?;
                }
            }
            if stop() {
                return Err(CertificateError::Stopped);
            }
        }
        require(open.is_empty(), "a branch of the tree has no leaf").map(|()| least)
    }
}

/// The instance on a scale, and the highest makespan on it of a schedule that fits the `rooms`.
pub(crate) fn scaled_for_proof(
    sizes: &Sizes,
    rooms: &Rooms,
    scale: &Scale,
) -> Result<(Instance, u64), CertificateError> {
    let instance = sizes.scaled(rooms, scale, Rounding::Down).ok();
    let scaled = instance.zip(Some(sizes.room(rooms, scale)).filter(|&room| room < 1 << 53));
    scaled.ok_or(CertificateError::Malformed("on its scale the costs add up to more than 2^53"))
}
