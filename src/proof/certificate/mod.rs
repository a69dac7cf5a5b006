//! Certificates and their checker, which needs no LP. `docs/certificates.md` has the argument.
//!
//! A certificate is a tree. A *branch* asks whether a job runs in a pool of equal machines. At a
//! *leaf* each open job has a price, and the prices show that the jobs do not fit below the bound.
//! In place of a tree it may have a `cover`.

mod cover;
mod list;
mod makespan;
mod mix;
mod node;
mod norm;
mod reduction;
mod refutation;
mod size_cut;
mod tabled;

use serde::{Deserialize, Serialize};
use serde_json::Number;

pub(crate) use super::knapsack::MAX_RATE;
use super::knapsack::Stop;
use super::knapsack::table::Table;
use crate::model::grid::Grid;
use crate::model::instance::Instance;
use crate::model::objective::Value;
pub(crate) use cover::{
    Cover, CoverStep, Listing, MAX_COLUMNS, MAX_COVER_PRICE, MAX_WEIGHT, Question, list_columns,
};
pub(crate) use list::{Appraisal, Column, List, MAX_TRIPLES, Triple};
pub(crate) use mix::{Counts, Cut, MixNode, MixProof, Offer, scaled_for_proof};
use node::{Node, Path};
pub(crate) use norm::NORM_SCALE;
pub(crate) use reduction::Reduction;
pub(crate) use refutation::{Refutation, Remainder};
pub(crate) use size_cut::SizeCut;

/// A proof of a lower bound on the makespan or on a norm, which [`check`](Self::check) redoes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// In ticks: a whole number for the makespan.
    bound: Number,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    norm: Option<Number>,
    /// If given, all else is about the instance that has this cost in one more dimension for each fixed job.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    mark: Option<u64>,
    /// If given, the tree is about the reduced instance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reduction: Option<Reduction>,
    /// Short for a tree that is one leaf with these pools.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    types: Vec<PoolPrices>,
    /// In preorder, the branch's "yes" before its "no".
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tree: Vec<ProofNode>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cover: Option<Box<Cover>>,
}

/// A branch, or else a leaf.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProofNode {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branch: Option<Branch>,
    /// For each open job, in order. Without them, a job has the price that its pool gives it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub prices: Vec<u128>,
    /// In their place: for each group of equal jobs, the price of each.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub group_prices: Vec<u128>,
    /// None are needed where some job fits nowhere.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pools: Vec<PoolPrices>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub odd_sets: Vec<OddSet>,
}

/// These jobs and their twins. A machine is charged for every second one that it holds.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OddSet {
    pub jobs: Vec<usize>,
    pub charge: u128,
}

/// A question about a job.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub(crate) enum Branch {
    /// Does the job, or an open twin of it, run in this pool?
    Pool { job: usize, pool: usize },
    /// Do the two jobs, or open twins of them, share a machine of this pool?
    Pair { job: usize, with: usize, pool: usize },
    /// Does the job, which has no twin, run on this type?
    Type {
        job: usize,
        #[serde(rename = "type")]
        kind: usize,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PoolPrices {
    /// The most that one machine can earn.
    pub earns: u128,
    /// The linear part of f, the price of room: a rate for each dimension. For a norm, the level.
    pub rates: Vec<u64>,
    /// The rest of f: `[a, x, b, y]` adds min(x · room\[a\], y · room\[b\]).
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub minima: Vec<(usize, u64, usize, u64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<PricedClass>,
    /// Lagrange multipliers that shorten the search. Any are sound.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hints: Vec<Vec<u64>>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PricedClass {
    pub price: u128,
    pub jobs: Vec<usize>,
}

/// Why a certificate proves nothing. Types are counted from 0.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum CertificateError {
    #[error("the certificate does not fit this instance: {0}")]
    Malformed(&'static str),
    #[error("a machine of type {kind} can earn more than the certificate says")]
    EarnsMore { kind: usize },
    #[error("the jobs pay {pay}, which is no more than the {earn} that the machines can earn")]
    PaysTooLittle { pay: u128, earn: u128 },
    #[error("its prices do not prove that norm")]
    NormTooHigh,
    #[error("the check was stopped before its end")]
    Stopped,
}

/// The most numbers in a certificate of ours; each takes some eight bytes of JSON.
pub(crate) const MOST_NUMBERS: usize = 10_000_000;

// With these caps and the instance's own limits, no sum reaches 2^127.
const MAX_BOUND: u64 = 1 << 53;
const MAX_PRICE: u128 = 1 << 100;
const MAX_TERMS: usize = 1 << 10;

/// A certificate that has passed its check. Nothing else can raise a certified bound.
#[derive(Debug)]
pub(crate) struct Checked(Certificate);

impl Checked {
    /// Checks `certificate`, asking `stop` at every step of the search.
    pub fn new(
        certificate: Certificate,
        instance: &Instance,
        stop: Stop,
    ) -> Result<Checked, CertificateError> {
        certificate.check_until(instance, stop).map(|()| Checked(certificate))
    }

    pub fn into_inner(self) -> Certificate {
        self.0
    }
}

impl Certificate {
    /// Claims that no makespan is below `bound`.
    pub(crate) fn on_makespan(bound: u64, mut tree: Vec<ProofNode>) -> Certificate {
        let is_short = |only: &mut ProofNode| !only.has_prices() && !only.pools.is_empty();
        let types = if tree.len() == 1 { tree.pop_if(is_short) } else { None };
        let types = types.unwrap_or_default().pools;
        Certificate {
            bound: bound.into(),
            norm: None,
            mark: None,
            reduction: None,
            types,
            tree,
            cover: None,
        }
    }

    /// The same claim, by a cover.
    pub(crate) fn by_cover(bound: u64, cover: Cover) -> Certificate {
        Certificate { cover: Some(Box::new(cover)), ..Certificate::on_makespan(bound, Vec::new()) }
    }

    /// Claims that no Lp norm is below `bound` ticks.
    pub(crate) fn on_norm(p: f64, bound: f64, tree: Vec<ProofNode>) -> Certificate {
        let number = |real| Number::from_f64(real).expect("a finite number");
        let (bound, norm) = (number(bound), Some(number(p)));
        Certificate {
            bound,
            norm,
            mark: None,
            reduction: None,
            types: Vec::new(),
            tree,
            cover: None,
        }
    }

    /// The same claim for the instance that its own is a `reduction` of. `None` if it has a reduction already that
    /// does more than drop dimensions.
    pub(crate) fn reduced_by(mut self, mut reduction: Reduction) -> Option<Certificate> {
        if let Some(Reduction { unit, types, dimensions }) = &self.reduction {
            let keeps_types =
                types.iter().cloned().eq((0..reduction.types.len()).map(|kind| vec![kind]));
            (*unit == 1 && keeps_types).then_some(())?;
            reduction.dimensions = dimensions.iter().map(|&d| reduction.dimensions[d]).collect();
        }
        if reduction.unit > 1 {
            self.bound = (self.bound() * reduction.unit).into();
        }
        Some(Certificate { reduction: Some(reduction), ..self })
    }

    /// The same claim for the instance that its own is the [`marked`](Instance::marked) one of. Any schedule of that
    /// is one of the marked instance, where its makespan is its own or the mark. So a bound above the mark holds.
    pub(crate) fn for_fixed_jobs(self, mark: u64) -> Option<Certificate> {
        (self.bound() > mark).then_some(Certificate { mark: Some(mark), ..self })
    }

    /// Lets `edit` change its tree, with the instance that the tree is about, or else `edit_cover` its cover.
    pub(crate) fn edit(
        &mut self,
        instance: &Instance,
        edit: impl FnOnce(&mut [ProofNode], &Instance),
        edit_cover: impl FnOnce(&mut Cover),
    ) {
        let reduced = self.reduction.as_ref().and_then(|it| it.checked(instance).ok());
        let instance = reduced.as_ref().unwrap_or(instance);
        if let Some(cover) = &mut self.cover {
            edit_cover(cover);
        } else if self.tree.is_empty() {
            let mut short =
                [ProofNode { pools: std::mem::take(&mut self.types), ..ProofNode::default() }];
            edit(&mut short, instance);
            [ProofNode { pools: self.types, .. }] = short;
        } else {
            edit(&mut self.tree, instance);
        }
    }

    /// With a makespan's bound raised to the grid, which leaves every room as it is.
    pub(crate) fn on_grid(self, grid: &Grid) -> Certificate {
        match self.norm {
            None => Certificate { bound: grid.ceil(self.bound()).into(), ..self },
            Some(_) => self,
        }
    }

    /// The claimed bound on the makespan, in the instance's ticks; 0 in a certificate for a norm.
    pub fn bound(&self) -> u64 {
        self.bound.as_u64().filter(|_| self.norm.is_none()).unwrap_or(0)
    }

    /// In a certificate for the Lp norm: p, and the claimed bound in the instance's ticks.
    pub fn norm_bound(&self) -> Option<(f64, f64)> {
        self.norm.as_ref()?.as_f64().zip(self.bound.as_f64())
    }

    /// The claimed bound in ticks, whatever the objective.
    pub(crate) fn real_bound(&self) -> f64 {
        self.norm_bound().map_or(self.bound() as f64, |(_, bound)| bound)
    }

    /// The bound that it gives for the instance's file, if it passes its check.
    pub(crate) fn discounted_bound(&self, instance: &Instance) -> Value {
        let discount = instance.bound_discount();
        match self.norm_bound() {
            Some((_, bound)) => {
                Value::from_real_ticks(instance, (bound - discount as f64).max(0.0))
            }
            None => Value::from_ticks(instance, self.bound().saturating_sub(discount)),
        }
    }

    /// Succeeds only if no schedule of `instance` has a makespan below [`bound`](Self::bound), or
    /// a norm below [`norm_bound`](Self::norm_bound).
    pub fn check(&self, instance: &Instance) -> Result<(), CertificateError> {
        self.check_until(instance, &mut || false)
    }

    /// As [`check`](Self::check), asking `stop` at every step of the search.
    pub(crate) fn check_until(
        &self,
        instance: &Instance,
        stop: Stop,
    ) -> Result<(), CertificateError> {
        let is_whole = self.bound.as_u64().is_some_and(|bound| bound <= MAX_BOUND);
        require(self.norm.is_some() || is_whole, "the bound is no whole number up to 2^53")?;
        let proofs = [!self.types.is_empty(), !self.tree.is_empty(), self.cover.is_some()];
        require(proofs.iter().filter(|&&it| it).count() == 1, "it needs types, a tree or a cover")?;
        require(
            self.mark.is_none_or(|mark| mark < self.bound()),
            "the mark is not below the bound",
        )?;
        let marked = self.mark.map(|mark| instance.marked(mark)).transpose();
        let marked = marked.map_err(|_| CertificateError::Malformed("the marks pass a limit"))?;
        let instance = marked.as_ref().unwrap_or(instance);
        let unit = self.reduction.as_ref().map_or(1, |reduction| reduction.unit);
        let is_plain = instance.dimensions() == 1 && unit == 1;
        require(self.norm.is_none() || is_plain, "a norm needs one dimension and no unit")?;
        let reduced = self.reduction.as_ref().map(|it| it.checked(instance)).transpose()?;
        let (instance, bound) = (reduced.as_ref().unwrap_or(instance), self.bound().div_ceil(unit));
        if let Some(cover) = &self.cover {
            require(self.norm.is_none() && bound > 0, "a cover needs a makespan above 0")?;
            return cover.check(instance, bound - 1, stop);
        }
        let short = [ProofNode { pools: self.types.clone(), ..ProofNode::default() }];
        let (grid, mut path, mut is_closed) = (Grid::of(instance), Path::default(), false);
        let table = &mut Table::default();
        for step in if self.tree.is_empty() { &short[..] } else { &self.tree } {
            require(!is_closed, "the tree goes on after its last leaf")?;
            if let Some(branch) = step.branch {
                path.descend(branch);
                continue;
            }
            let node = path.node(instance, step, stop)?;
            step.check_shape(instance, &node)?;
            match (self.norm_bound(), bound.checked_sub(1)) {
                (None, Some(target)) if tabled::applies(&node, step, target) => {
                    tabled::check_leaf(&node, step, &grid, target, table, stop)?
                }
                _ if !step.odd_sets.is_empty() => require(false, "odd sets need a tabled leaf")?,
                (Some((p, bound)), _) => norm::check_leaf(&node, step, p, bound, stop)?,
                (None, Some(target)) => makespan::check_leaf(&node, step, &grid, target, stop)?,
                (None, None) => {}
            }
            is_closed = !path.advance();
        }
        require(is_closed, "a branch of the tree has no leaf")
    }
}

impl ProofNode {
    /// A leaf with a price for each group. Where no two jobs are equal, those are the jobs' prices.
    pub fn by_group(instance: &Instance, prices: Vec<u128>, pools: Vec<PoolPrices>) -> ProofNode {
        match prices.len() == instance.jobs() {
            true => ProofNode { prices, pools, ..ProofNode::default() },
            false => ProofNode { group_prices: prices, pools, ..ProofNode::default() },
        }
    }

    fn has_prices(&self) -> bool {
        !self.prices.is_empty() || !self.group_prices.is_empty()
    }

    /// How many numbers it holds, roughly.
    pub fn size(&self) -> usize {
        let of_pool = |pool: &PoolPrices| 1 + pool.rates.len() * (1 + pool.hints.len());
        let of_sets = self.odd_sets.iter().map(|set| 2 + set.jobs.len());
        let prices = self.prices.len() + self.group_prices.len();
        2 + prices + self.pools.iter().map(of_pool).chain(of_sets).sum::<usize>()
    }

    fn check_shape(&self, instance: &Instance, node: &Node) -> Result<(), CertificateError> {
        let dimensions = instance.dimensions();
        let rates =
            |rates: &Vec<u64>| rates.len() == dimensions && rates.iter().all(|&r| r <= MAX_RATE);
        let term = |&(a, x, b, y): &(usize, u64, usize, u64)| {
            a.max(b) < dimensions && x.max(y) <= MAX_RATE
        };
        require([0, node.pools.len()].contains(&self.pools.len()), "wrong number of types")?;
        let mut prices = self.prices.iter().chain(&self.group_prices);
        require(prices.all(|&price| price <= MAX_PRICE), "a price is too large")?;
        for pool in &self.pools {
            require(rates(&pool.rates) && pool.hints.iter().all(rates), "bad rates")?;
            require(pool.minima.len().max(pool.hints.len()) <= MAX_TERMS, "too many terms")?;
            require(pool.minima.iter().all(term), "bad minima")?;
            require(pool.earns <= MAX_PRICE, "a price is too large")?;
            for class in &pool.classes {
                require(class.price <= MAX_PRICE, "a price is too large")?;
                require(class.jobs.iter().all(|&job| job < instance.jobs()), "no such job")?;
            }
        }
        Ok(())
    }
}

fn require(holds: bool, what: &'static str) -> Result<(), CertificateError> {
    holds.then_some(()).ok_or(CertificateError::Malformed(what))
}
