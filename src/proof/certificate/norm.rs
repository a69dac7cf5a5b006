//! A leaf for a norm. With loads in units of the bound, their p-th powers must add up to at least 1.
//!
//! Powers are irrational, so this is floating point, and the sum must hold by [`margin`].

use super::node::Node;
use super::{CertificateError, MAX_RATE, ProofNode, require};
use crate::proof::knapsack::{LoadItem, LoadKnapsack, Stop, bundles};
use crate::proof::powers::{Tangent, margin};

/// Prices, earnings and levels are given in parts of this, so no level is above 1.
pub(crate) const NORM_SCALE: f64 = MAX_RATE as f64;
/// A lower price is as sound, and this one overflows no sum.
const HIGHEST_PRICE: f64 = 1e200;

/// Succeeds only if the node has no schedule with a norm below `bound`.
pub(super) fn check_leaf(
    node: &Node,
    leaf: &ProofNode,
    p: f64,
    bound: f64,
    stop: Stop,
) -> Result<(), CertificateError> {
    require(p > 1.0 && bound > 0.0, "a norm needs p above 1 and a bound above 0")?;
    let mut lowest_price = vec![HIGHEST_PRICE; node.open.len()];
    let open_jobs: usize = node.open.iter().map(|open| open.count).sum();
    let (mut sum, mut magnitude) = (0.0, 1.0);
    for (index, pool) in node.pools.iter().enumerate().filter(|(_, pool)| pool.machines > 0) {
        if stop() {
            return Err(CertificateError::Stopped);
        }
        let given = leaf.pools.get(index).map(|prices| (prices.rates[0], prices.earns));
        let (level, earns) = given.unwrap_or_default();
        let tangent = Tangent::at(level as f64 / NORM_SCALE, p);
        let (machines, load) = (pool.machines as f64, pool.load[0] as f64 / bound);
        if load.powf(p) > 2.0 + 1e-15 * p {
            return Ok(());
        }
        let lengths = node.allowed(pool).map(|(rank, cost)| (rank, cost[0] as f64));
        let (cost, earns) = if !leaf.has_prices() {
            let before = tangent.of(load);
            for (rank, length) in lengths {
                lowest_price[rank] = lowest_price[rank]
                    .min(tangent.of((pool.load[0] as f64 + length) / bound) - before);
            }
            magnitude += before * open_jobs as f64;
            (before, tangent.earns)
        } else {
            let item = |(id, length): (usize, f64)| {
                lowest_price[id] = node.open[id].price.unwrap_or(0) as f64 / NORM_SCALE;
                LoadItem { id, copies: node.open[id].count, length, price: lowest_price[id] }
            };
            let (cost, earns) = (load.powf(p), earns as f64 / NORM_SCALE);
            let knapsack = LoadKnapsack::new(lengths.map(item), tangent, bound, pool.load[0]);
            match knapsack.best(earns - cost, stop) {
                (Some(_), _) => return Err(CertificateError::EarnsMore { kind: pool.kind }),
                (None, false) => return Err(CertificateError::Stopped),
                (None, true) => {}
            }
            // The search compares sums of prices, once for each machine.
            magnitude += machines * (knapsack.total_price() + tangent.rate);
            (cost, earns)
        };
        sum += machines * (cost - earns);
        magnitude += machines * (cost + earns);
    }
    let pays = lowest_price.iter().zip(&node.open).map(|(price, open)| price * open.count as f64);
    let pay: f64 = pays.sum();
    // A group has a term for each of its bundles.
    let terms =
        node.open.iter().map(|open| bundles(open.count).count()).sum::<usize>() + node.pools.len();
    let is_proved = sum + pay - margin(magnitude + pay, terms, p) >= 1.0;
    is_proved.then_some(()).ok_or(CertificateError::NormTooHigh)
}
