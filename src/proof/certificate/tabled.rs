//! A leaf for the makespan in one dimension, checked by a table. Only this heeds odd sets and pairs.

use std::iter::repeat_n;

use super::node::{Node, Pool};
use super::{CertificateError, ProofNode, require};
use crate::model::grid::Grid;
use crate::proof::knapsack::Stop;
use crate::proof::knapsack::table::{
    Bin, Charges, MAX_CELLS, MAX_PIECE_PRICE, MAX_PIECES, Piece, Table,
};

/// Whether the leaf is *tabled*: its prices are by group, the pools of a type price room alike and linearly, and all is small.
pub(super) fn applies(node: &Node, leaf: &ProofNode, target: u64) -> bool {
    let (jobs, is_low) = (node.instance.jobs(), |&price: &u128| price <= MAX_PIECE_PRICE as u128);
    node.instance.dimensions() == 1
        && jobs.max(leaf.odd_sets.len()) <= MAX_PIECES
        && (target as u128 + 1) * jobs as u128 <= MAX_CELLS as u128
        && !leaf.group_prices.is_empty()
        && leaf.group_prices.iter().chain(leaf.odd_sets.iter().map(|set| &set.charge)).all(is_low)
        && !leaf.pools.is_empty()
        && node.pools.iter().zip(&leaf.pools).all(|(pool, prices)| {
            prices.rates == leaf.pools[pool.kind].rates && prices.minima.is_empty()
        })
}

/// Succeeds only if the node has no schedule within `target`.
pub(super) fn check_leaf(
    node: &Node,
    leaf: &ProofNode,
    grid: &Grid,
    target: u64,
    table: &mut Table,
    stop: Stop,
) -> Result<(), CertificateError> {
    let instance = node.instance;
    let sets = groups_of_sets(node, leaf)?;
    if node.pools.iter().any(|pool| pool.load[0] > target) {
        return Ok(());
    }
    let (groups, id_of) = (instance.groups().len(), |job: usize| instance.group_of(job).index());
    let charged =
        sets.iter().zip(&leaf.odd_sets).map(|(groups, set)| (&groups[..], set.charge as i64));
    let charges = Charges::new(groups, charged);
    // For each odd set: its open jobs, and one for each machine that has an odd number already.
    let mut unpaired = vec![0; sets.len()];
    for open in &node.open {
        charges.sets_of[id_of(open.job)]
            .iter()
            .for_each(|&set| unpaired[set] += open.count as u128);
    }
    let (mut has_place, mut earn) = (vec![false; groups], 0);
    for kind in 0..instance.types().len() {
        let (mut bins, rate) = (Vec::new(), leaf.pools[kind].rates[0]);
        let is_own = |(pool, _): &(&Pool, _)| pool.kind == kind && pool.machines > 0;
        for (pool, prices) in node.pools.iter().zip(&leaf.pools).filter(is_own) {
            let (room, mut bars) = (grid.room(kind, target)[0] - pool.load[0], vec![1; groups]);
            for (rank, _) in node.allowed(pool).filter(|(_, cost)| cost[0] <= room) {
                let id = id_of(node.open[rank].job);
                (bars[id], has_place[id]) = (0, true);
            }
            let is_odd = charges.parities(&pool.placed);
            unpaired
                .iter_mut()
                .zip(&is_odd)
                .for_each(|(count, &is_odd)| *count += u128::from(is_odd));
            let floor = prices
                .earns
                .checked_sub((rate * room).into())
                .ok_or(CertificateError::EarnsMore { kind })?;
            let floor = floor.try_into().unwrap_or(i64::MAX);
            bins.push(Bin { room: room as usize, bars, apart: &pool.apart, is_odd, floor });
            earn += pool.machines as u128 * prices.earns;
        }
        let pieces = node.open.iter().filter_map(|open| {
            let (id, size) =
                (id_of(open.job), instance.cost(open.job, kind)?[0].min(target + 1) as usize);
            Some(repeat_n(
                Piece { id, size, price: leaf.group_prices[id] as i64 - rate as i64 * size as i64 },
                open.count,
            ))
        });
        table.fill(pieces.flatten().collect(), &bins);
        for bin in bins {
            let mut is_exceeded = false;
            let is_complete = table.search(bin, &charges, stop, &mut |_, _| {
                is_exceeded = true;
                None
            });
            if !is_complete {
                return Err(if is_exceeded {
                    CertificateError::EarnsMore { kind }
                } else {
                    CertificateError::Stopped
                });
            }
        }
    }
    earn += unpaired
        .iter()
        .zip(&leaf.odd_sets)
        .map(|(count, set)| count / 2 * set.charge)
        .sum::<u128>();
    let pay =
        node.open.iter().map(|open| open.count as u128 * leaf.group_prices[id_of(open.job)]).sum();
    let is_stranded = node.open.iter().any(|open| !has_place[id_of(open.job)]);
    if is_stranded || pay > earn {
        Ok(())
    } else {
        Err(CertificateError::PaysTooLittle { pay, earn })
    }
}

fn groups_of_sets(node: &Node, leaf: &ProofNode) -> Result<Vec<Vec<usize>>, CertificateError> {
    let of_set = |jobs: &[usize]| {
        require(jobs.iter().all(|&job| job < node.instance.jobs()), "no such job")?;
        let mut groups =
            Vec::from_iter(jobs.iter().map(|&job| node.instance.group_of(job).index()));
        groups.sort_unstable();
        groups.dedup();
        Ok(groups)
    };
    leaf.odd_sets.iter().map(|set| of_set(&set.jobs)).collect()
}
